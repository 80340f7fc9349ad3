"""Tell a file's format from its bytes, unpack it, and give its tables as grids."""

import gzip
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import zip_longest
from pathlib import PurePosixPath
from typing import TypeVar

import numpy as np
import pyarrow as pa

from riskcore.errors import InputError
from riskcore.readers.common import size_limits
from riskcore.readers.common.grid import Column, Grid
from riskcore.readers.common.options import ALL_SHEETS, NoTableError, ReadOptions, Upload
from riskcore.readers.files.delimited import split_text
from riskcore.readers.files.encoding import not_a_table, to_utf8
from riskcore.readers.files.html_xml import table_rows
from riskcore.text import Message, message, note

Result = TypeVar("Result")

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP = b"\x1f\x8b"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_MAX_ARCHIVE_DEPTH = 2


@dataclass(frozen=True)
class OpenedFile:
    """The tables of one file by sheet, each loaded when it is called. A text file has one, named None."""

    name: str
    tables: dict[str | None, Callable[[], Grid]]

    @property
    def sheets(self) -> tuple[str, ...]:
        """The names of a workbook's sheets; empty for any other file."""
        return tuple(sheet for sheet in self.tables if sheet is not None)

    def read(self, sheet: str | None, interpret: Callable[[Grid], Result]) -> Iterator[Result]:
        """What `interpret` makes of the chosen sheet, or else of each sheet that has its kind of table."""
        chosen: Sequence[str | None] = list(self.tables)
        if self.sheets and sheet not in (None, ALL_SHEETS):
            chosen = [self._sheet_named(str(sheet))]
        refusals: list[Message] = []
        for name in chosen:
            try:
                yield interpret(self.tables[name]())
            except NoTableError as refusal:
                refusals.append(refusal.problems[0])
        if len(refusals) == len(chosen):
            raise NoTableError(refusals[:1] or empty(self.name).problems)

    def _sheet_named(self, wanted: str) -> str:
        known = {str(number): name for number, name in enumerate(self.sheets, 1)}
        known |= {name.strip().casefold(): name for name in self.sheets}
        if wanted.strip().casefold() not in known:
            raise InputError(
                "{file} has no sheet named “{sheet}”. Its sheets are {sheets}.",
                file=self.name,
                sheet=wanted,
                sheets=self.sheets,
            )
        return known[wanted.strip().casefold()]


def empty(name: str) -> NoTableError:
    """The error for a file with nothing in it."""
    return NoTableError(message("{file} is empty. Download or save it again.", file=name))


def unpack(upload: Upload) -> list[Upload]:
    """The files in a ZIP or gzip archive; any other upload is its own only file."""
    size_limits.check_bytes(upload.name, len(upload.content))
    files: list[Upload] = []
    waiting = [(upload, 0)]
    unpacked = 0
    while waiting:
        file, depth = waiting.pop(0)
        with _reporting_damage(file.name):
            members = (
                _members(file, unpacked, len(files) + len(waiting)) if depth < _MAX_ARCHIVE_DEPTH else None
            )
        if members is None:
            files.append(file)
        else:
            unpacked += sum(len(member.content) for member in members)
            waiting[:0] = [(member, depth + 1) for member in members]
    if not files:
        raise empty(upload.name)
    return files


def open_document(upload: Upload) -> OpenedFile:
    """A workbook, Parquet or text file, told apart by its first bytes, with its tables not yet loaded."""
    name, content = upload.name, upload.content
    if content.startswith((*_ZIP, _OLD_EXCEL)):
        return _workbook(name, content, upload.options)
    if content.startswith(b"PAR1"):
        return OpenedFile(name, {None: partial(_parquet, name, content)})
    if content.startswith(b"%PDF"):
        raise not_a_table(name)
    return OpenedFile(name, {None: partial(_text, name, content, upload.options)})


def read_single(upload: Upload, interpret: Callable[[Grid], Result]) -> Result:
    """What `interpret` makes of the first sheet that has its kind of table."""
    files = unpack(upload)
    if len(files) > 1:
        raise InputError("{file} holds several files. Give only the one with the table.", file=upload.name)
    return next(open_document(files[0]).read(upload.options.sheet, interpret))


@contextmanager
def _reporting_damage(name: str) -> Iterator[None]:
    """Libraries report a damaged file in many ways, and Rust's panics are not even an Exception."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(
            "{file} is damaged, cut short or protected by a password. Download or save it again.", file=name
        ) from error


def _members(upload: Upload, unpacked: int, files: int) -> list[Upload] | None:
    if upload.content.startswith(_GZIP):
        content = io.BytesIO()
        with gzip.open(io.BytesIO(upload.content)) as stream:
            while block := stream.read(1 << 24):
                size_limits.check_unpacked(upload.name, unpacked + content.tell() + len(block))
                content.write(block)
        return [replace(upload, name=upload.name.removesuffix(".gz"), content=content.getvalue())]
    if not upload.content.startswith(_ZIP):
        return None
    with zipfile.ZipFile(io.BytesIO(upload.content)) as archive:
        entries = archive.infolist()
        size_limits.check_unpacked(
            upload.name, unpacked + sum(entry.file_size for entry in entries), files + len(entries)
        )
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            return None
        return [
            replace(upload, name=entry.filename, content=archive.open(entry).read(entry.file_size))
            for entry in sorted(entries, key=lambda entry: entry.filename)
            if not entry.is_dir() and not _is_system_file(entry.filename)
        ]


def _is_system_file(path: str) -> bool:
    parts = PurePosixPath(path).parts
    return (
        "__MACOSX" in parts or parts[-1].startswith((".", "~$")) or parts[-1] in ("Thumbs.db", "desktop.ini")
    )


def _text(name: str, content: bytes, options: ReadOptions) -> Grid:
    text, encoding, notes = to_utf8(name, content, options.encoding)
    if not re.search(rb"\S", text):
        raise empty(name)
    if re.match(rb"\s*<(!doctype|html|head|body|table|meta|div|style|script|\?xml)", text, re.IGNORECASE):
        rows = table_rows(name, text.decode())
        if not rows:
            problem = message(
                "{file} is a web page with no table in it: the download probably failed. Download it again.",
                file=name,
            )
            raise NoTableError(problem)
        grid = _from_rows(name, rows)
    elif re.match(rb'\s*(\{\s*"|\[\s*[\[{])', text):
        raise not_a_table(name)
    else:
        grid = _resplit(split_text(name, text, options.separator), options)
    grid.encoding = encoding
    grid.notes += notes
    return grid


def _from_rows(name: str, rows: Sequence[Sequence[object]]) -> Grid:
    size_limits.check_sheet(name, len(rows), max(map(len, rows), default=0))
    return Grid(name, [Column.of(cells) for cells in zip_longest(*rows)])


def _resplit(grid: Grid, options: ReadOptions) -> Grid:
    """Excel leaves a CSV of another locale with each whole line in one cell, and saves it so."""
    used = [column for column in grid.columns if column.filled.any()]
    if len(used) != 1 or not all(re.search(r".[,;\t].", cell) for cell in used[0].sample()[-3:]):
        return grid
    lines = "\n".join(used[0].cell(row) for row in range(grid.height))
    split = split_text(grid.name, lines.encode(), options.separator)
    if len(split.columns) < 2:
        return grid
    split.notes.append(note("{file} has each line in one cell, so the lines were split.", file=grid.name))
    return split


def _workbook(name: str, content: bytes, options: ReadOptions) -> OpenedFile:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _reporting_damage(name):
        if content.startswith(_ZIP):
            _check_extent(name, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]

    def load(sheet: str) -> Grid:
        with _reporting_damage(name):
            cells = book.get_sheet_by_name(sheet)
            last_row, last_column = cells.end or (0, 0)
            size_limits.check_sheet(name, last_row + 1, last_column + 1)
            rows = cells.to_python(skip_empty_area=False)
        return replace(_resplit(_from_rows(name, rows), options), sheet=sheet)

    sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
    return OpenedFile(name, {sheet.name: partial(load, sheet.name) for sheet in sheets})


def _check_extent(name: str, content: bytes) -> None:
    """One stray cell at the far corner would have the library lay out billions of empty ones."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size_limits.check_unpacked(name, sum(entry.file_size for entry in archive.infolist()))
        for part in archive.namelist():
            if part.startswith("xl/worksheets/") and part.endswith(".xml"):
                rows = columns = 0
                for letters, row in re.findall(rb' r="([A-Z]{1,3})(\d+)"[^>/]*>', archive.read(part)):
                    rows = max(rows, int(row))
                    columns = max(columns, _column_number(letters))
                size_limits.check_sheet(name, rows, columns)


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _parquet(name: str, content: bytes) -> Grid:
    import pyarrow.parquet as parquet

    with _reporting_damage(name):
        file = parquet.ParquetFile(pa.BufferReader(content))
        layout = file.metadata
        size_limits.check_table(name, layout.num_rows, layout.num_columns)
        groups = range(layout.num_row_groups)
        size_limits.check_unpacked(name, sum(layout.row_group(number).total_byte_size for number in groups))
        table = file.read()
        # pandas writes its index last, and an unnamed one under a name of its own.
        index = (table.schema.pandas_metadata or {}).get("index_columns", [])
        columns = sorted(
            zip(table.column_names, table.columns, strict=True), key=lambda pair: pair[0] not in index
        )
        nothing = pa.nulls(table.num_rows, pa.string())
        return Grid(
            name, [_parquet_column(heading, cells.combine_chunks(), nothing) for heading, cells in columns]
        )


def _parquet_column(heading: str, cells: pa.Array, nothing: pa.Array) -> Column:
    top = pa.array([None if heading.startswith("__index_level_") else heading], pa.string())
    if pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type) or pa.types.is_decimal(cells.type):
        numbers = cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        return Column(pa.concat_arrays([top, nothing]), np.r_[np.nan, numbers])
    text = nothing if pa.types.is_nested(cells.type) else cells.cast(pa.string())
    text.validate(full=True)
    return Column(pa.concat_arrays([top, text]))
