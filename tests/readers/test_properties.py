import csv
import io
import random

import numpy as np
import pandas as pd
import pytest

from riskcore.errors import InputError
from riskcore.readers import AmbiguityError, Upload, read_market, read_pnl, read_positions

DATE_STYLES = {
    "%Y-%m-%d": None, "%Y%m%d": None, "%d-%b-%y": "dmy", "%b %d, %Y": None, "%Y-%m-%dT16:00:00-05:00": None,
    "%d/%m/%Y": "dmy", "%m/%d/%Y": "mdy", "%d.%m.%y": "dmy", "%m/%d/%y": "mdy",
}  # fmt: skip


def random_file(chance):
    """A table, a file of it in some dialect, and the true answer to each question about that file."""
    start = pd.Timestamp("1995-01-01") + pd.Timedelta(days=chance.randrange(11_000))
    dates = pd.date_range(
        start, periods=chance.randint(1, 40), freq=chance.choice(["B", "D", "W", "MS", "ME"])
    )
    names = chance.sample(["A", "Peñoles", "0700", "NA", "S&P 500", "BRK,B", "LOW"], chance.randint(1, 4))
    decimals, scale = chance.choice([0, 2, 3, 3, 6]), 10 ** chance.randint(1, 6)
    values = [[round(scale * chance.uniform(0.5, 2), decimals) for _name in names] for _day in dates]
    frame = pd.DataFrame(values, index=dates, columns=names)
    if len(dates) > 3 and len(names) > 1:
        frame.iloc[2, 0] = np.nan
    style, mark = chance.choice(list(DATE_STYLES)), chance.choice(".,")
    group = chance.choice(["", " ", "," if mark == "." else "."])
    separator = chance.choice(",;\t|")
    # Unquoted between commas, 1.234 is by convention a decimal, so that dialect quotes its cells.
    must_quote = separator == "," and group == "."
    quoting = csv.QUOTE_ALL if must_quote else chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    money, blank = chance.choice(["{}", "{}", "${}", "{} €"]), chance.choice(["", "N/E", "null", "#N/A", "-"])

    def written(value):
        text = f"{value:,.{decimals}f}".translate({ord(","): group, ord("."): mark})
        return blank if np.isnan(value) else money.format(text)

    ordered = frame.iloc[:: chance.choice([1, -1])]
    if chance.random() < 0.3:
        header = ["Date", "Ticker", "Close"]
        rows = [
            [f"{day:{style}}", name, written(row[name])] for day, row in ordered.iterrows() for name in names
        ]
    else:
        header = [chance.choice(["Date", "FECHA"]), *names]
        rows = [[f"{day:{style}}", *map(written, row)] for day, row in ordered.iterrows()]
    titles = chance.choice([[], [["Prices, as downloaded"], []]])
    footer = chance.choice([[], [[], ["Source: a vendor"]]])
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=separator,
        quoting=quoting,
        lineterminator=chance.choice(["\n", "\r\n", "\r"]),
    ).writerows([*titles, header, *rows, *footer])
    content = text.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return frame, Upload("f.csv", content), {"decimal": mark, "date_order": DATE_STYLES[style]}


@pytest.mark.parametrize("seed", range(3))
def test_random_dialects_read_back_or_ask(seed):
    chance = random.Random(seed)
    for _attempt in range(60):
        frame, upload, truth = random_file(chance)
        answers = {}
        while True:
            try:
                found = read_market(upload, **answers).frame
                break
            except AmbiguityError as question:
                assert question.option not in answers
                assert truth[question.option] in question.choices
                answers[question.option] = truth[question.option]
        assert list(found.columns) == list(frame.columns), upload.content
        assert list(found.index) == list(frame.index), upload.content
        np.testing.assert_equal(found.to_numpy(), frame.to_numpy(), repr(upload.content))


def damaged(chance, content):
    content = bytearray(content)
    for _cut in range(chance.randint(1, 6)):
        start = chance.randrange(len(content) + 1)
        insert = chance.choice(
            [b"", b'"', b"\n", b",", b";", b"9" * 30, b"-", "²".encode(), chance.randbytes(2)]
        )
        content[start : start + chance.choice([0, 1, 5, 200])] = insert
    return bytes(content)


@pytest.mark.parametrize("seed", range(3))
def test_any_bytes_give_a_result_or_a_clear_error(seed):
    chance = random.Random(seed)
    samples = [
        b"series,quantity,maturity,coupon,side\nA,1,2030-01-31,5%,long\nB,2,,,\n",
        b"date,pnl,var\n2024-01-15,1,2\n2024-01-16,-1,2\n",
        b"Price,Close,Close\nTicker,A,B\nDate,,\n2024-01-15,1,2\n",
        b"A B\n1.5 2\n2.5 3\n",
        pd.DataFrame({"date": ["2024-01-15"], "A": [1.0]}).to_parquet(),
    ]
    for _attempt in range(80):
        content = chance.choice([*samples, random_file(chance)[1].content, chance.randbytes(50)])
        upload = Upload("f", damaged(chance, content))
        for reader in (read_market, read_positions, read_pnl):
            try:
                reader(upload)
            except InputError as error:
                assert str(error).startswith(("f", "Left out"))
