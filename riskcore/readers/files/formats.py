"""Tell a file's format from its bytes, unpack it, and give its tables as grids."""

import gzip
import io
import json
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePosixPath
from typing import TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

from riskcore.errors import InputError
from riskcore.readers.cells.number_cells import is_number
from riskcore.readers.common import size_limits
from riskcore.readers.common.grid import Column, Grid
from riskcore.readers.common.options import ALL_SHEETS, NoTableError, ReadOptions, Upload
from riskcore.readers.files.delimited import split_text
from riskcore.readers.files.encoding import not_a_table, to_utf8
from riskcore.readers.files.html_xml import table_cells
from riskcore.readers.files.workbooks.sheet import Sheet
from riskcore.text import Message, Note, message, note, warning

Result = TypeVar("Result")

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP = b"\x1f\x8b"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_MAX_ARCHIVE_DEPTH = 2
_UTF8_NAME_FLAG = 0x800


@dataclass(frozen=True)
class OpenedFile:
    """The tables of one file by sheet, each loaded when it is called. A text file has one, named None."""

    name: str
    tables: dict[str | None, Callable[[], Grid]]
    hidden: tuple[str, ...] = ()

    @property
    def sheets(self) -> tuple[str, ...]:
        """The names of a workbook's sheets; empty for any other file."""
        return tuple(sheet for sheet in self.tables if sheet is not None)

    def read(self, sheet: str | None, interpret: Callable[[Grid], Result]) -> Iterator[Result]:
        """What `interpret` makes of the chosen sheet, or else of each visible one that has its kind of table.

        Hidden sheets are read, with a warning, only where the visible ones have no figures at all.
        """
        if self.sheets and sheet not in (None, ALL_SHEETS):
            yield interpret(self.tables[self._sheet_named(str(sheet))]())
            return
        refusals: list[Message] = []
        too_large: list[Message] = []
        grids = self._candidates(too_large)
        found = False
        # Where all are wanted, a sheet that is too large must be known before the first reading is given.
        for grid in list(grids) if sheet == ALL_SHEETS else grids:
            if not found:
                grid.notes += self._notes_on_sheets(grid, too_large, sheet == ALL_SHEETS)
            try:
                yield interpret(grid)
                found = True
            except NoTableError as refusal:
                refusals.append(refusal.problems[0])
        if not found:
            problems = (too_large or refusals or list(empty(self.name).problems))[:1]
            raise NoTableError(problems + ([self._hidden_unread()] if self.hidden else []))

    def _candidates(self, too_large: list[Message]) -> Iterator[Grid]:
        has_figures = False
        for name in sorted(self.tables, key=lambda name: name in self.hidden):
            if name in self.hidden and (has_figures or too_large):
                return
            try:
                grid = self.tables[name]()
            except size_limits.SheetTooLargeError as error:
                if len(self.tables) == 1:
                    raise
                too_large.append(
                    message("Sheet {sheet} was not read: {problem}", sheet=name, problem=error.problems[0])
                )
                continue
            if self.hidden and name not in self.hidden:
                has_figures |= any(is_number(cell) for column in grid.columns for cell in column.sample())
            yield grid

    def _notes_on_sheets(self, grid: Grid, too_large: list[Message], every_sheet: bool) -> list[Note]:
        notes = [warning(problem) for problem in too_large]
        if grid.sheet in self.hidden:
            notes.append(
                warning(
                    "{file}: the hidden sheet {sheet} was read, as no visible one has figures. Check that it is "
                    "up to date.",
                    file=self.name,
                    sheet=grid.sheet,
                )
            )
        elif self.hidden and every_sheet:
            notes.append(note(self._hidden_unread()))
        return notes

    def _hidden_unread(self) -> Message:
        return message(
            "{file}: hidden sheets were left out: {sheets}. To use one, unhide it.",
            file=self.name,
            sheets=self.hidden,
        )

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


def open_single(upload: Upload) -> OpenedFile:
    """The one document in an upload, which may be an archive of it."""
    files = unpack(upload)
    if len(files) > 1:
        raise InputError("{file} holds several files. Give only the one with the table.", file=upload.name)
    return open_document(files[0])


def read_single(upload: Upload, interpret: Callable[[Grid], Result]) -> Result:
    """What `interpret` makes of the first sheet that has its kind of table."""
    document = open_single(upload)

    def with_note(grid: Grid) -> Result:
        if upload.options.sheet is None and len(document.sheets) > 1:
            others = [sheet for sheet in document.sheets if sheet != grid.sheet]
            grid.notes.append(
                note(
                    "{file}: the sheet {sheet} was read, and not {others}.",
                    file=document.name,
                    sheet=grid.sheet,
                    others=others,
                )
            )
        return interpret(grid)

    return next(document.read(upload.options.sheet, with_note))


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
            replace(upload, name=_member_name(entry), content=archive.open(entry).read(entry.file_size))
            for entry in sorted(entries, key=lambda entry: entry.filename)
            if not entry.is_dir() and not _is_system_file(entry.filename)
        ]


def _member_name(entry: zipfile.ZipInfo) -> str:
    """Without the flag for UTF-8, a name is in UTF-8 all the same (macOS) or in the code page of DOS (Windows)."""
    name = entry.filename
    if not entry.flag_bits & _UTF8_NAME_FLAG:
        with suppress(UnicodeEncodeError):
            written = name.encode("cp437")
            try:
                name = written.decode()
            except UnicodeDecodeError:
                name = written.decode("cp850")
    return unicodedata.normalize("NFC", name)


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
        cells = table_cells(name, text.decode())
        if not cells.rows:
            problem = message(
                "{file} is a web page with no table in it: the download probably failed. Download it again.",
                file=name,
            )
            raise NoTableError(problem)
        grid = Grid(name, cells.columns())
    elif re.match(rb'\s*(\{\s*"|\[\s*[\[{])', text):
        raise not_a_table(name)
    else:
        grid = _resplit(split_text(name, text, options.separator), options)
    grid.encoding = encoding
    grid.notes += notes
    return grid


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
    from riskcore.readers.files.workbooks import ods, xls, xlsx

    with _reporting_damage(name):
        read_sheets = xls.sheets
        if content.startswith(_ZIP):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                size_limits.check_unpacked(name, sum(entry.file_size for entry in archive.infolist()))
                read_sheets = ods.sheets if "content.xml" in archive.namelist() else xlsx.sheets
        sheets = sorted(read_sheets(name, content), key=lambda sheet: sheet.hidden)

    def load(sheet: Sheet) -> Grid:
        with _reporting_damage(name):
            columns = sheet.load().columns()
        return replace(_resplit(Grid(name, columns), options), sheet=sheet.name, from_1904=sheet.from_1904)

    hidden = tuple(sheet.name for sheet in sheets if sheet.hidden)
    return OpenedFile(name, {sheet.name: partial(load, sheet) for sheet in sheets}, hidden)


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
            zip(table.schema, table.columns, strict=True), key=lambda pair: pair[0].name not in index
        )
        nothing = pa.nulls(table.num_rows, pa.string())
        return Grid(
            name, [_parquet_column(field, cells.combine_chunks(), nothing) for field, cells in columns]
        )


def _period_starts(field: pa.Field, cells: pa.Array) -> pa.Array | None:
    """The first day of each period, if the column has pandas' periods, which are stored as counts from 1970."""
    metadata = field.metadata or {}
    # Arrow knows the type only once pandas has registered it.
    if getattr(cells.type, "extension_name", None) == "pandas.period":
        frequency, cells = cells.type.freq, cells.storage
    elif metadata.get(b"ARROW:extension:name") == b"pandas.period":
        frequency = json.loads(metadata[b"ARROW:extension:metadata"])["freq"]
    else:
        return None
    ordinals = cells.fill_null(np.iinfo(np.int64).min).to_numpy()
    return pa.array(pd.PeriodIndex.from_ordinals(ordinals, freq=frequency).to_timestamp())


def _parquet_column(field: pa.Field, cells: pa.Array, nothing: pa.Array) -> Column:
    top = pa.array([None if field.name.startswith("__index_level_") else field.name], pa.string())
    if (starts := _period_starts(field, cells)) is not None:
        cells = starts
    if pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type) or pa.types.is_decimal(cells.type):
        numbers = cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        return Column(pa.concat_arrays([top, nothing]), np.r_[np.nan, numbers])
    text = nothing if pa.types.is_nested(cells.type) else cells.cast(pa.string())
    text.validate(full=True)
    return Column(pa.concat_arrays([top, text]))
