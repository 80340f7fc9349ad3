"""Numbers as people write them: 1,234.5 and 1.234,5, with currency signs, percent signs and brackets."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from riskcore.market.guessing.words import CURRENCIES
from riskcore.readers.common.grid import INVISIBLE, Column, Grid, mask, shortened
from riskcore.readers.common.options import AmbiguityError, ask, flag, spelled
from riskcore.text import Note, message, note, warning

# These patterns serve both Python, for one cell, and Arrow, for a whole column.
_BLANK = (
    r"(?i)^(|[-–—.*?_:…]+|#+|#n[/ .]?[adv]\b.*|<?\.?n[./ ]?[adec]\.?>?|nan|nat|null|none|nil|s[./]?d\.?|missing|n/a n/a"
    r"|no data|sin datos?|no disponible|\$ *-)$"
)
# A spreadsheet's errors in any language, a column too narrow to show its number, and a formula with no result.
_ERROR = (
    r"^(#[nN][/ .]?[aAdDvVB]\b.*|#[¡¿]?[A-ZÀ-Ý][A-ZÀ-Ý0-9/_. ]*[!?]|#(REF|DIV/0|VALUE|VALOR|GETTING_DATA)"
    r"|#{3,}|Err: ?[0-9]{3}|=[^\"=].*)$"
)
_CURRENCY = rf"(?:US|MX|COL|CA|AU|NZ|HK|[RCAS])?\$|[€£¥₹₩₡₱₿]|S/\.?|zł|{'|'.join(sorted(CURRENCIES))}"
_TIDYING = (
    ("[\xa0\u2007\u2009\u202f'’]", " "),
    ("[−–]", "-"),
    (r'^="(.*)"$', r"\1"),
    (rf"^([-+(]?) *(?:(?:{_CURRENCY}) *){{1,2}}", r"\1"),
    (rf" *(?:%|{_CURRENCY})(\)?)$", r"\1"),
    (r"^\( *(.*?) *\)$", r"-\1"),
    (r"^([0-9].*)-$", r"-\1"),
    (r"^\+? *", ""),
    (r"^- +", "-"),
)
_OTHER_MARK = {".": ",", ",": "."}
_VALID = {
    mark: (
        rf"^-?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} ][0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}})"
        rf"(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?$"
    )
    for mark, group in _OTHER_MARK.items()
}
_DOUBTFUL = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
# Most cells are settled at once: no currency's sign or code has two small letters.
_BARE, _WORDY = re.compile(r"-?[0-9]+(\.[0-9]+)?%?"), re.compile(r".*[a-z]{2}")
_COMMON_BLANKS = ("null", "NA", "N/A", "N/E", "ND", ".", "-", "#N/A", "#N/A N/A", "")
_COMPILED_TIDYING = [(re.compile(pattern), replacement) for pattern, replacement in _TIDYING]
_COMPILED_BLANK = re.compile(_BLANK)
_MAX_NUMBER_LENGTH = 60
# The headings of central banks' SDMX tables, which never group thousands.
_SDMX = re.compile("TIME[ _]PERIOD|OBS_VALUE")


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or one of the many spellings of “no value”."""
    return _COMPILED_BLANK.match(text) is not None


def is_error(text: str) -> bool:
    """Whether a cell holds what a spreadsheet shows when a formula fails, such as #N/A or #¡REF!."""
    return text.startswith(("#", "E", "=")) and re.match(_ERROR, text) is not None


def errors_in(column: Column) -> np.ndarray:
    """Which of a column's cells are errors."""
    return mask(pc.match_substring_regex(pc.utf8_trim(column.text, INVISIBLE), _ERROR))


def is_number(text: str) -> bool:
    """Whether a cell is a number with either decimal mark, allowing for currency and percent signs."""
    if len(text) > _MAX_NUMBER_LENGTH or not re.search("[0-9]", text):
        return False
    if _BARE.fullmatch(text):
        return True
    if _WORDY.match(text):
        return False
    text = text.strip(INVISIBLE)
    for pattern, replacement in _COMPILED_TIDYING:
        text = pattern.sub(replacement, text)
    return any(re.match(pattern, text) for pattern in _VALID.values())


@dataclass(frozen=True, eq=False)
class NumberColumn:
    """Cells as numbers: NaN where blank or `unreadable`. A cell with a percent sign keeps its digits."""

    values: np.ndarray
    unreadable: np.ndarray
    percent: np.ndarray


class _Cells:
    """One column's cells under each decimal mark."""

    def __init__(self, column: Column) -> None:
        self.column = column
        self.plain = self._plain()

    def _plain(self) -> tuple[str, np.ndarray] | None:
        """The mark and the values, if the cells are bare numbers whose first few leave no doubt."""
        text = self.column.text
        if text.null_count == len(text):
            return "", np.full(len(text), np.nan)
        first = (text.drop_null() if text.null_count else text)[:6].to_pylist()
        decimals = (cell for cell in first if re.fullmatch(r"-?[0-9]+[.,][0-9]+", cell))
        telling = next((cell for cell in decimals if not _DOUBTFUL.fullmatch(cell)), "")
        if not telling:
            whole = first[0].isdecimal() and pc.all(pc.ascii_is_decimal(text)).as_py()
            return ("", _floats(text)) if whole else None
        mark = "," if "," in telling else "."
        if mark == ",":
            if pc.any(pc.match_substring(text, ".")).as_py():
                return None
            text = pc.replace_substring(text, ",", ".")
        for attempt in range(2):
            try:
                if attempt:
                    text = pc.if_else(pc.is_in(text, pa.array(_COMMON_BLANKS)), None, text)
                return mark, _floats(text)
            except pa.ArrowInvalid:
                continue
        return None

    @cached_property
    def trimmed(self) -> pa.Array:
        return pc.utf8_trim(self.column.text, INVISIBLE)

    @cached_property
    def readings(self) -> dict[str, np.ndarray]:
        text = self.trimmed
        if pc.any(pc.match_substring_regex(text, r"[^-0-9.,]|[0-9]-$")).as_py():
            for pattern, replacement in _TIDYING:
                text = pc.replace_substring_regex(text, pattern, replacement)
        readings = {}
        for mark, group in _OTHER_MARK.items():
            valid = pc.if_else(pc.match_substring_regex(text, _VALID[mark]), text, None)
            for old, new in ((group, ""), (" ", ""), (",", ".")):
                valid = pc.replace_substring(valid, old, new)
            readings[mark] = _floats(valid)
        return readings

    @cached_property
    def evidence(self) -> dict[str, int]:
        """For each mark, the first cell that is a number with that mark only."""
        if self.plain:
            return {self.plain[0]: 0} if self.plain[0] else {}
        missing = {mark: np.isnan(values) for mark, values in self.readings.items()}
        only = {mark: ~missing[mark] & missing[other] for mark, other in _OTHER_MARK.items()}
        return {mark: int(cells.argmax()) for mark, cells in only.items() if cells.any()}

    @cached_property
    def doubtful(self) -> np.ndarray:
        """The cells, such as 1.234, that the two marks read differently."""
        if self.plain:
            return np.array([], dtype=int)
        point, comma = self.readings.values()
        return np.flatnonzero((point != comma) & ~np.isnan(point) & ~np.isnan(comma))

    @cached_property
    def has_numbers(self) -> bool:
        if self.plain:
            stored = self.column.stored
            return not np.isnan(self.plain[1]).all() or (stored is not None and not np.isnan(stored).all())
        point, comma = self.read("."), self.read(",")
        numbers = ~np.isnan(point.values) | ~np.isnan(comma.values)
        words = point.unreadable & ~numbers & ~errors_in(self.column)
        return bool(numbers.any() and numbers.sum() >= words.sum())

    def read(self, mark: str) -> NumberColumn:
        if self.plain and self.plain[0] in (mark, ""):
            values = self.plain[1]
            unreadable = percent = np.zeros(len(values), dtype=bool)
        else:
            values = self.readings[mark]
            written = mask(pc.invert(pc.match_substring_regex(self.trimmed, _BLANK)))
            unreadable = written & np.isnan(values)
            percent = mask(pc.match_substring(self.trimmed, "%")) & ~np.isnan(values)
        if self.column.stored is not None:
            values = np.where(np.isnan(self.column.stored), values, self.column.stored)
        if self.column.percent is not None:
            percent = percent | self.column.percent
        if (infinite := np.isinf(values)).any():
            values, unreadable = np.where(infinite, np.nan, values), unreadable | infinite
        return NumberColumn(values, unreadable, percent)


class NumberReader:
    """Reads some rows of a grid as numbers. A column whose decimal mark is in doubt follows the others."""

    def __init__(self, grid: Grid, rows: np.ndarray, columns: Iterable[int], decimal: str | None) -> None:
        self.grid, self.rows, self.columns, self.decimal = grid, rows, list(columns), decimal
        self.marks: set[str] = set()
        self._cells: dict[int, _Cells] = {}
        self._overruled = False

    def has_numbers(self, column: int) -> bool:
        """Whether most of a column's written cells are numbers, with whichever mark."""
        return self._column(column).has_numbers

    def read(self, column: int) -> NumberColumn:
        """A column's numbers. Raises AmbiguityError if nothing settles its decimal mark."""
        cells = self._column(column)
        mark = self.decimal or self._mark(cells, self.grid.notes)
        if self.decimal and not self._overruled:
            self._check_option(cells, self.decimal)
        if mark:
            self.marks.add(mark)
        return cells.read(mark or ".")

    def _column(self, column: int) -> _Cells:
        if column not in self._cells:
            self._cells[column] = _Cells(self.grid.columns[column].take(self.rows))
        return self._cells[column]

    def _check_option(self, cells: _Cells, given: str) -> None:
        """Warn if the file, left to itself, would have been read with the other mark and no doubt."""
        assumed: list[Note] = []
        try:
            own = self._mark(cells, assumed)
        except AmbiguityError:
            return
        if own in (None, given) or assumed:
            return
        theirs, ours = cells.read(given).values, cells.read(_OTHER_MARK[given]).values
        # A number misread matters more than one left unread, which has a warning of its own.
        differs = (theirs != ours) & ~np.isnan(ours)
        misread = differs & ~np.isnan(theirs)
        row = int((misread if misread.any() else differs).argmax())
        self._overruled = True
        overruled = warning(
            "{place}: {option} overrules the file, which plainly uses the other decimal mark, as in “{text}”. "
            "Figures may be 1,000 times off. Leave that option out unless you are sure.",
            place=self.grid.place(self.rows[row]),
            text=shortened(cells.column.cell(row)),
            option=f"{flag('decimal', self.grid.flag_prefix)} {spelled('decimal', given)}",
        )
        self.grid.notes.append(overruled)

    def _mark(self, cells: _Cells, notes: list[Note]) -> str | None:
        if len(cells.evidence) == 2:
            first, second = sorted(cells.evidence.values())
            problem = message(
                "{place}: “{text}” has another decimal mark than “{other}” on line {line:d}. "
                "Correct one of them, or say which mark is right.",
                place=self.grid.place(self.rows[second]),
                text=shortened(cells.column.cell(second)),
                other=shortened(cells.column.cell(first)),
                line=self.grid.line(self.rows[first]),
            )
            raise ask(problem, "decimal", ".,", self.grid.flag_prefix)
        if cells.evidence or not len(cells.doubtful):
            return next(iter(cells.evidence), None)
        if len(self._table_marks) == 1:
            return next(iter(self._table_marks))
        row = cells.doubtful[0]
        text = cells.column.cell(row)
        if self.grid.separator == "," and not self._table_marks:
            if self._is_bare_decimal(cells, text):
                return "."
            # Nobody pads every decimal with zeros, but round thousands are common.
            if all(re.search(r",\d\d0", cells.column.cell(row)) for row in cells.doubtful):
                assumed = note(
                    "{place}: the comma in “{text}” is taken to separate thousands. If not, use {flag} comma.",
                    flag=flag("decimal", self.grid.flag_prefix),
                    place=self.grid.place(self.rows[row]),
                    text=text,
                )
                notes.append(assumed)
                return "."
        problem = message(
            "{place}: the mark in “{text}” can separate decimals or thousands, and nothing else in the file "
            "tells which.",
            place=self.grid.place(self.rows[row]),
            text=text,
        )
        raise ask(problem, "decimal", ".,", self.grid.flag_prefix)

    def _is_bare_decimal(self, cells: _Cells, text: str) -> bool:
        """Between commas, programs write 1.234. With quotation marks or a sign, or beside 987, it may be formatted."""
        if any(_SDMX.search(line) for line in self.grid.text_lines[:1]):
            return "." in text
        quoted = any(f'"{text}"' in line for line in self.grid.text_lines)
        hundreds = pc.any(pc.match_substring_regex(cells.trimmed, r"^-?[0-9]{3}$")).as_py()
        small = abs(cells.readings["."][cells.doubtful[0]]) < 10
        return bool(re.fullmatch(r"[-+]?[0-9.]+%?", text)) and not quoted and not (hundreds and small)

    @cached_property
    def _table_marks(self) -> set[str]:
        numeric = filter(self.has_numbers, self.columns)
        return {mark for column in numeric for mark in self._column(column).evidence}


def _floats(text: pa.Array) -> np.ndarray:
    return text.cast(pa.float64()).to_numpy(zero_copy_only=False)
