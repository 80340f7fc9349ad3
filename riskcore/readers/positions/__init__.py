"""The positions file: in our own layout, or as a broker, a fund or a custodian exports it.

The steps, a module each: `tables`, `columns`, `trades`, `rows`, `cells`, `sides`; `own_rows`, or for a statement
`repeats`, `securities` and `amounts`; then `assembly` and `omissions`. `steps` runs them into a `reading`.
"""

from pathlib import Path
from typing import Any

from riskcore.portfolio.portfolio import Portfolio
from riskcore.readers.common.options import Upload
from riskcore.readers.positions.reading import PositionsReading, ReadingChoices
from riskcore.readers.positions.steps import PositionsReader


def read_positions(source: str | Path | Upload, **options: Any) -> Portfolio:
    """Read a positions file: one with the fields of `Position` as headings, or a broker's or a fund's export.

    Parameters
    ----------
    source : str, Path or Upload
        The file, in any format that `read_market` reads.
    **options
        Reading options, as for `read_market`: `sheet`, `decimal`, `date_order` and so on. Also `columns`, which
        says what columns mean by heading, as {"Held": "quantity"}, and `rows`, which says what rows are by their
        symbol or text, as {"SWEEP1": "cash", "XYZ": "ignored"}.

    Returns
    -------
    Portfolio
        Its `notes` say what was left out or assumed. Contract terms are checked later, when they are priced.

    Raises
    ------
    InputError
        Listing the rows that cannot be read, or saying that the file is a list of trades.

    Examples
    --------
    >>> portfolio = riskcore.read_positions("sample_data/shares_positions.csv")
    >>> [(position.series, position.quantity) for position in portfolio.positions]
    [('ALFA-A', 1000.0), ('CEMEX-B', 1000.0), ('TELMEX-L', 1000.0)]
    """
    choices = ReadingChoices(options.pop("columns", None) or {}, options.pop("rows", None) or {})
    return understand_positions(Upload.of(source, **options), choices).portfolio


def understand_positions(upload: Upload, choices: ReadingChoices) -> PositionsReading:
    """How each column and row of a positions file is understood, with its portfolio or the reason for none."""
    return PositionsReader(upload, choices).read()
