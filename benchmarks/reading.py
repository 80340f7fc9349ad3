"""Time the reader against pandas, on simulated prices.

python benchmarks/reading.py          500 series × 3,000 days, and 100 as xlsx; fails above 3 times pandas
python benchmarks/reading.py --large  also 2,000 series × 30 years, as CSV and as Parquet
"""

import io
import sys
import time
from collections.abc import Callable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv as arrow_csv

from riskcore.readers import Upload, read_market

TARGET = 3.0


def prices(series: int, days: int) -> pd.DataFrame:
    changes = np.random.default_rng(0).normal(0, 0.01, (days, series))
    dates = pd.bdate_range("1995-01-02", periods=days, name="date")
    return pd.DataFrame(100 * np.exp(changes.cumsum(axis=0)), dates, [f"S{n}" for n in range(series)])


def as_csv(frame: pd.DataFrame) -> bytes:
    text = io.BytesIO()
    text.write(",".join(["date", *frame.columns]).encode() + b"\n")
    table = pa.table({"date": frame.index.date, **{name: frame[name].to_numpy() for name in frame}})
    arrow_csv.write_csv(table, text, arrow_csv.WriteOptions(include_header=False))
    return text.getvalue()


def seconds(work: Callable[[], object], runs: int) -> float:
    """The least processor time of several runs, which other programs disturb less than the clock."""
    times = []
    for _run in range(runs):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def compare(label: str, frame: pd.DataFrame, runs: int = 5) -> float:
    content = as_csv(frame)
    np.testing.assert_array_equal(read_market(Upload("prices.csv", content)).frame, frame)
    ours = seconds(lambda: read_market(Upload("prices.csv", content)), runs)
    theirs = seconds(lambda: pd.read_csv(io.BytesIO(content), index_col=0, parse_dates=True), runs)
    print(
        f"{label} ({len(content) / 1e6:.0f} MB): {ours:.2f} s, pandas {theirs:.2f} s, ratio {ours / theirs:.1f}"
    )
    return ours / theirs


def compare_workbook(label: str, frame: pd.DataFrame) -> float:
    """Against pandas' fastest engine, which reads neither formats nor errors."""
    file = io.BytesIO()
    frame.to_excel(file, engine="xlsxwriter")
    content = file.getvalue()
    ours = seconds(lambda: read_market(Upload("prices.xlsx", content)), 3)
    theirs = seconds(lambda: pd.read_excel(io.BytesIO(content), index_col=0, engine="calamine"), 3)
    print(f"{label}: {ours:.2f} s, pandas {theirs:.2f} s, ratio {ours / theirs:.1f}")
    return ours / theirs


def main() -> int:
    frame = prices(500, 3_000)
    worst = max(compare("500 × 3,000, every digit", frame), compare("500 × 3,000, cents", frame.round(2)))
    worst = max(worst, compare_workbook("100 × 3,000, xlsx", prices(100, 3_000)))
    if "--large" in sys.argv:
        frame = prices(2_000, 7_560)
        compare("2,000 × 7,560, every digit", frame, runs=1)
        content = frame.to_parquet()
        print(f"2,000 × 7,560, Parquet: {seconds(lambda: read_market(Upload('prices', content)), 1):.2f} s")
    return int(worst > TARGET)


if __name__ == "__main__":
    sys.exit(main())
