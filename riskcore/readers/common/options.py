"""What a reader is given, and the question it asks when a file can be read in two ways."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from riskcore.errors import InputError
from riskcore.market.data import KIND_LABELS
from riskcore.readers.common import size_limits
from riskcore.text import Message, message

ALL_SHEETS = "*"
# What the flags for the positions file start with.
POSITIONS_FLAGS = "--positions-"

# The options that take one of a few values, with a label for each value.
OPTION_CHOICES: dict[str, dict[str, Message]] = {
    "separator": {
        ",": message("Comma"),
        ";": message("Semicolon"),
        "\t": message("Tab"),
        "|": message("Vertical bar"),
        " ": message("Spaces"),
    },
    "decimal": {".": message("Decimal point: 1,234.56"), ",": message("Decimal comma: 1.234,56")},
    "date_order": {"dmy": message("Day first"), "mdy": message("Month first"), "ymd": message("Year first")},
    "layout": {
        "wide": message("One column a series"),
        "long": message("One row a series and date"),
        "ohlc": message("Open, high, low and close"),
    },
    "kind": {kind.value: label for kind, label in KIND_LABELS.items()},
    "rate_unit": {"percent": message("Percent: 5.25"), "fraction": message("Fraction: 0.0525")},
    "row_order": {"oldest-first": message("Oldest row first"), "newest-first": message("Newest row first")},
}
_SPELLED_OUT = {
    "separator": {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "bar": "|", "space": " "},
    "decimal": {"point": ".", "dot": ".", "comma": ","},
}


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file: one field for each guess that the reader makes, and None to let it guess.

    `header_row` is the line, counted from 1, of the last heading above the data; 0 means no headings.
    A column is given by its heading or as "#3". A `date_column` of "none" means the table has no dates.
    A `sheet` of "*" reads every sheet. `OPTION_CHOICES` lists the values of the other fields.
    """

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    header_row: int | None = None
    date_column: str | None = None
    layout: str | None = None
    name_column: str | None = None
    value_column: str | None = None
    kind: str | None = None
    rate_unit: str | None = None
    row_order: str | None = None

    def __post_init__(self) -> None:
        for option in OPTION_CHOICES:
            if (given := getattr(self, option)) is not None:
                object.__setattr__(self, option, chosen_value(option, given))
        if self.header_row is not None and not (isinstance(self.header_row, int) and self.header_row >= 0):
            raise InputError("--header-row must be a line number, or 0 for a table without headings.")

    def overridden(self, **options: Any) -> "ReadOptions":
        """These options with the given ones in their place; a None changes nothing."""
        known = [option.name for option in fields(self)]
        for option in options.keys() - known:
            raise TypeError(f"Unknown reading option {option!r}. The options are {', '.join(known)}.")
        return replace(self, **{option: value for option, value in options.items() if value is not None})


@dataclass(frozen=True)
class Upload:
    """A file's name and bytes, and how to read it. A pasted table is an upload of its text."""

    name: str
    content: bytes = field(repr=False)
    options: ReadOptions = ReadOptions()

    @classmethod
    def of(cls, source: "str | Path | Upload", **options: Any) -> "Upload":
        """The upload for a path, or the same upload with more options."""
        if isinstance(source, Upload):
            return replace(source, options=source.options.overridden(**options))
        chosen = ReadOptions().overridden(**options)
        path = Path(source)
        try:
            size_limits.check_bytes(path.name, path.stat().st_size)
            with path.open("rb") as file:
                # A pipe states no size, so the limit also applies while reading.
                content = file.read() if path.is_file() else file.read(size_limits.MAX_BYTES + 1)
        except FileNotFoundError:
            raise InputError("There is no file {path}. Check its name and folder.", path=str(path)) from None
        except IsADirectoryError:
            raise InputError("{path} is a folder. Give the files in it.", path=str(path)) from None
        except (OSError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(
                "{path} cannot be opened: {reason}.", path=str(path), reason=str(error)
            ) from None
        return cls(path.name, content, chosen)

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of the name, the options and the content, to key caches on."""
        digest = hashlib.sha256(repr((self.name, astuple(self.options))).encode())
        digest.update(self.content)
        return digest.hexdigest()


class AmbiguityError(InputError):
    """The InputError for a file that can fairly be read in several ways. One reading option settles it.

    Attributes
    ----------
    option : str
        The reading option to set, such as "date_order" or "decimal".
    choices : dict of str to Message
        The values that fit the file, each with a label.
    question : Message
        The doubt alone, for a page with buttons.
    advice : Message
        The flags that settle it. The error's text is the question and then the advice.

    Examples
    --------
    >>> from riskcore.readers import Upload
    >>> try:
    ...     riskcore.read_market(Upload("a.csv", b"date,A\\n01/02/2024,10.5\\n02/01/2024,10.7"))
    ... except riskcore.AmbiguityError as error:
    ...     print(error.option, list(error.choices))
    date_order ['dmy', 'mdy']
    """

    def __init__(
        self, question: Message, option: str, choices: Mapping[str, Message], advice: Message
    ) -> None:
        super().__init__(message("{question} {advice}", question=question, advice=advice))
        self.question, self.advice = question, advice
        self.option = option
        self.choices = dict(choices)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.question, self.option, self.choices, self.advice)


class NoTableError(InputError):
    """A sheet or file without the kind of table that was wanted, as opposed to a faulty one."""


def flag(option: str, prefix: str = "--") -> str:
    """The command-line flag of an option: `date_order` is `--date-order`."""
    return prefix + option.replace("_", "-")


def chosen_value(option: str, given: object, prefix: str = "--") -> str:
    """The value in `OPTION_CHOICES` that was typed, as itself or spelled out: “comma” is ","."""
    value = _SPELLED_OUT.get(option, {}).get(str(given).lower(), str(given).lower())
    if value not in OPTION_CHOICES[option]:
        raise InputError(
            "{flag} cannot be “{value}”. Use one of {choices}.",
            flag=flag(option, prefix),
            value=str(given),
            choices=[spelled(option, choice) for choice in OPTION_CHOICES[option]],
        )
    return value


def ask(question: Message, option: str, values: Iterable[str], prefix: str) -> AmbiguityError:
    """The AmbiguityError for a question that one of these values of an option answers."""
    choices = {value: OPTION_CHOICES[option][value] for value in values}
    *others, last = (f"{flag(option, prefix)} {spelled(option, value)}" for value in choices)
    advice = message("Choose with {others} or {last}.", others=others, last=last)
    return AmbiguityError(question, option, choices, advice)


def spelled(option: str, value: str) -> str:
    """An option's value as one types it on the command line."""
    return next((word for word, meant in _SPELLED_OUT.get(option, {}).items() if meant == value), value)
