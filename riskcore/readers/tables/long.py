"""Tables with one row a series and date: which column names the series."""

import numpy as np
import pandas as pd

from riskcore.errors import InputError
from riskcore.readers.cells.number_cells import NumberReader, is_error
from riskcore.readers.common.grid import Grid
from riskcore.readers.common.options import ReadOptions
from riskcore.readers.common.vocabulary import ColumnRole, name_rank, role_of
from riskcore.readers.tables.headings import ColumnHeading
from riskcore.readers.tables.locate import TableBody, find_column


def find_name_columns(
    grid: Grid, body: TableBody, headings: list[ColumnHeading], reader: NumberReader, options: ReadOptions
) -> list[int]:
    """The column, or failing that the two, that say which series each row belongs to."""
    if options.name_column is not None:
        return [find_column(grid, options.name_column, body.header)]
    if body.dates is None:
        return []
    ranks = {heading.column: name_rank(heading.field or heading.name) for heading in headings}
    if (title := _title_column(grid, body)) is not None:
        ranks[title] = 1
    days = pd.factorize(body.dates)[0]
    repeated = len(days) - days.max() - 1
    titled = sorted(
        (column for column, rank in ranks.items() if rank is not None), key=lambda column: ranks[column] or 0
    )
    if repeated < max(1, 0.1 * len(days)) and options.layout != "long":
        for column in titled:
            if not reader.has_numbers(column) or (
                ranks[column] == 0 and len(names_in(grid, body, [column])[1]) == 1
            ):
                count = len(names_in(grid, body, [column])[1])
                if count == 1 or (count and ranks[column] == 0):
                    return [column]
        return []
    worded = [column for column in ranks if column not in titled and not reader.has_numbers(column)]
    candidates = [*titled, *worded][:12]
    # In Mexico an issuer and its series make one ticker, so a pair comes before a lesser column alone.
    leading = candidates[:1] if titled and len(names_in(grid, body, titled[:1])[1]) > 1 else []
    for columns in [
        *([one] for one in leading),
        *([one, two] for one in leading for two in candidates[1:]),
        *([one] for one in candidates),
        *([one, two] for one in candidates[:3] for two in candidates if one != two),
    ]:
        codes, names = names_in(grid, body, columns)
        clashes = len(days) - len(pd.unique(days.astype(np.int64) * (len(names) + 1) + codes))
        varied = 1 < len(names) <= max(len(days) / 2, 2 if columns[0] not in titled else len(days))
        if varied and clashes <= repeated / 5:
            return columns
    if titled and not reader.has_numbers(titled[0]):
        return titled[:1]
    if options.layout == "long":
        raise InputError(
            "{file} has no column with the names of the series. Set --name-column.", file=grid.name
        )
    return []


def names_in(grid: Grid, body: TableBody, columns: list[int]) -> tuple[np.ndarray, list[str]]:
    """The names in these columns, and for each row which of them it has; -1 if none."""
    codes, names = np.zeros(len(body.rows), dtype=np.int64), [""]
    for column in columns:
        more, texts = grid.columns[column].take(body.rows).distinct()
        texts = ["" if is_error(text) else text for text in texts]
        codes, pairs = pd.factorize(codes * len(texts) + more)
        names = [f"{names[pair // len(texts)]} {texts[pair % len(texts)]}".strip() for pair in pairs]
    renumbered, distinct = pd.factorize(np.array([name or None for name in names], dtype=object))
    return renumbered[codes], list(distinct)


def titles_of(grid: Grid, body: TableBody, codes: np.ndarray, names: list[str]) -> dict[str, str]:
    """The title that an SDMX table gives beside each key."""
    column = _title_column(grid, body)
    if column is None:
        return {}
    firsts = zip(*np.unique(codes, return_index=True), strict=True)
    titles = {names[code]: grid.columns[column].cell(body.rows[row]) for code, row in firsts if code >= 0}
    return {name: title for name, title in titles.items() if title != name}


def _title_column(grid: Grid, body: TableBody) -> int | None:
    headings = [heading.upper() for heading in grid.headings(body.header)]
    return headings.index("TITLE") if {"TITLE", "OBS_VALUE"} <= set(headings) else None


def tickers_of_quotes(
    grid: Grid, body: TableBody, columns: list[int], codes: np.ndarray, names: list[str]
) -> dict[str, str | None]:
    """Where a second column holds words such as close and volume: each name's ticker, or None to drop it."""
    if len(columns) != 2 or len(names) < 2:
        return {}
    field_codes, fields = names_in(grid, body, columns[1:])
    roles = [role_of(field) for field in fields]
    quotes = [role for role in roles if role is not None and role <= ColumnRole.RATE]
    if None in roles or not quotes:
        return {}
    best = roles.index(min(quotes))
    kept = {names[code] for code in np.unique(codes[field_codes == best])}
    return {name: name.removesuffix(fields[best]).strip() if name in kept else None for name in names}
