"""CSV and its relatives: find the separator and split the lines."""

import csv
import io
import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from riskcore.errors import InputError
from riskcore.readers.cells.date_cells import is_date
from riskcore.readers.cells.number_cells import is_number
from riskcore.readers.common import size_limits
from riskcore.readers.common.grid import SHOWN_LINES, Column, Grid, shortened
from riskcore.readers.common.options import OPTION_CHOICES, AmbiguityError
from riskcore.text import message

# Never in a text file, so that each line stays one cell.
_NO_SEPARATOR = "\x1f"
_DECLARED = re.compile(r'"?sep=([,;\t|])"?[,;\t]*$', re.IGNORECASE)
_LINE_END = re.compile(r"\r*\n|\r")
_SPACED_FIELD = re.compile(r'"([^"]*)"|(\d{4}-\d\d-\d\d \d\d:\S+|Adj Close|\S+)')
# A whole line quoted as one cell. Its end may have been cut off.
_WRAPPED = re.compile(r'"(?:[^"]|"")*+"?')
_CELLS_AT_ONCE = 500_000


def split_text(name: str, text: bytes, separator: str | None) -> Grid:
    """The cells of UTF-8 text."""
    head = _head(text)
    if declared := _DECLARED.match(head[0]):
        separator = separator or declared[1]
    separator = separator or _guess_separator(name, [line for line in head if line.strip()])
    breaks = _count(text, "\n") or _count(text, "\r")
    height = breaks + (not text.endswith((b"\n", b"\r")))
    size_limits.check_table(name, height, 1)
    grid = _regular(name, text, head, separator, height) or _ragged(name, text, separator)
    grid.separator = None if separator == _NO_SEPARATOR else separator
    grid.text_lines = tuple(head[: min(SHOWN_LINES, height)])
    return grid


def _count(text: bytes, character: str) -> int:
    """Several times faster than bytes.count."""
    codes = np.frombuffer(text, dtype=np.uint8)
    step = 1 << 20
    return sum(
        int(np.count_nonzero(codes[at : at + step] == ord(character))) for at in range(0, len(codes), step)
    )


def _head(text: bytes) -> list[str]:
    """The first lines: enough to get past any titles, however wide the table is."""
    size = 16_000
    while True:
        start = text[:size].decode(errors="ignore")
        lines = _LINE_END.split(start) if "\r" in start else start.split("\n")
        if size >= len(text):
            return lines[:200]
        if sum(map(bool, lines)) > 50 or size > 4_000_000:
            return lines[:-1][:200] or lines
        size *= 4


def _fields(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [quoted or bare for quoted, bare in _SPACED_FIELD.findall(line)]
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _guess_separator(name: str, lines: list[str]) -> str:
    # Titles and footnotes have commas of their own, so the lines with figures have the say.
    figures = [line for line in lines if re.search(r"\d", line[:2000])] or lines
    figures = [line[:5000] for line in figures[-30:]]
    if sum(bool(_WRAPPED.fullmatch(line.strip())) for line in figures) > len(figures) / 2:
        return _NO_SEPARATOR
    support = {separator: sum(len(_fields(line, separator)) > 1 for line in figures) for separator in "\t;|,"}
    enough = max(0.6 * max(support.values()), 0.3 * len(figures), 1)
    found = [separator for separator, count in support.items() if count >= enough]
    if found and found[0] != ",":
        # Commas in numbers and names cut the lines unevenly, however much the pieces look like values.
        if _evenness(figures, ",") < 0.7 < _evenness(figures, found[0]):
            found = [separator for separator in found if separator != ","]
        return max(found, key=lambda separator: _share_of_values(figures, separator))
    spaced = sum(len(_fields(line, " ")) > 1 for line in figures) > len(figures) / 2
    rival = "," if found else _NO_SEPARATOR
    if (
        spaced
        and (len(lines) > 1 or not found)
        and _share_of_values(figures, " ") > _share_of_values(figures, rival) + 0.2
    ):
        return " "
    return _NO_SEPARATOR if not found or _is_one_column(name, lines, figures) else ","


def _evenness(lines: list[str], separator: str) -> float:
    """The share of the lines that are split at all which have the commonest number of fields."""
    widths = [width for line in lines if (width := len(_fields(line, separator))) > 1]
    return max(map(widths.count, widths), default=0) / max(len(widths), 1)


def _share_of_values(lines: list[str], separator: str) -> float:
    cells = [cell.strip() for line in lines for cell in _fields(line, separator)[:8] if cell.strip()]
    return sum(is_number(cell) or is_date(cell) for cell in cells) / max(len(cells), 1)


def _is_one_column(name: str, lines: list[str], figures: list[str]) -> bool:
    """Whether the commas are those of numbers, such as 12,5, in a single column."""
    if not all(is_number(line) for line in figures[1:]) or re.match(r"\d{8}", figures[-1]):
        return False
    headings = [line for line in lines if not is_number(line)]
    if headings or len({line.count(",") for line in lines}) > 1:
        return not headings or "," not in headings[-1]
    question = message("{file}: “{text}” can be one number or two.", file=name, text=shortened(lines[0]))
    advice = message("Say which with --separator comma (two) or --separator semicolon (one).")
    choices = {separator: OPTION_CHOICES["separator"][separator] for separator in ",;"}
    raise AmbiguityError(question, "separator", choices, advice)


def _regular(name: str, text: bytes, head: list[str], separator: str, height: int) -> Grid | None:
    """The fast way, for text with the same number of fields on every line."""
    if separator == " " or any(f'{separator} "' in line for line in head[:3]):
        return None
    width = len(_fields(head[0], separator))
    if len(_fields(head[len(head) // 2], separator)) != width or _count(text, '"') % 2:
        return None
    size_limits.check_table(name, height, width)
    names = [str(number) for number in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(text),
            arrow_csv.ReadOptions(column_names=names, block_size=1 << 24, use_threads=False),
            arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != height:
        return None
    columns = table.columns
    del table
    # One at a time, so that the whole table is never held twice.
    return Grid(name, [Column(columns.pop(0).combine_chunks()) for _number in names])


def _ragged(name: str, text: bytes, separator: str) -> Grid:
    chunks, pending, widths, lines = [], [], [], []
    widest = 1
    for line, record in _records(name, text, separator):
        lines.append(line)
        widths.append(len(record))
        pending += record
        widest = max(widest, len(record))
        if len(pending) > _CELLS_AT_ONCE:
            size_limits.check_table(name, len(lines), widest)
            chunks.append(pa.array([cell or None for cell in pending], pa.string()))
            pending = []
    size_limits.check_table(name, len(lines), widest)
    cells = pa.concat_arrays([*chunks, pa.array([cell or None for cell in pending], pa.string())])
    counts = np.array(widths, dtype=np.int64)
    starts = counts.cumsum() - counts
    columns = [
        Column(cells.take(pa.array(starts + number, mask=counts <= number))) for number in range(widest)
    ]
    return Grid(name, columns, np.array(lines), counts)


def _records(name: str, text: bytes, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each record, with the line on which it starts."""
    stream = io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", newline="")
    if separator == " ":
        yield from ((number, _fields(line, " ")) for number, line in enumerate(stream, 1))
        return
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for record in reader:
            if reader.line_num > line and any(_swallows_rows(cell, separator) for cell in record):
                raise csv.Error
            yield line, record
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            "{file}, line {line:d}: a quotation mark is never closed, or a cell is far too long. Correct "
            "that line.",
            file=name,
            line=line,
        ) from None


def _swallows_rows(cell: str, separator: str) -> bool:
    later = _LINE_END.split(cell)[1:]
    return any(
        is_number(part) or is_date(part)
        for line in later
        if separator in line
        for part in line.split(separator)
    )
