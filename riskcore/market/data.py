"""Dated series, with the numbers as their source gave them."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd

from riskcore.arrays import Floats
from riskcore.errors import InputError, nearest_names
from riskcore.market.closes import complete_closes
from riskcore.market.guessing.classify import describe_table, guess_again
from riskcore.market.names import SeriesNames
from riskcore.market.recent import Recent
from riskcore.market.series import KIND_LABELS as KIND_LABELS
from riskcore.market.series import RETURN_KINDS as RETURN_KINDS
from riskcore.market.series import Clues
from riskcore.market.series import SeriesInfo as SeriesInfo
from riskcore.market.series import SeriesKind as SeriesKind
from riskcore.text import Note, note, warning

# Rows without dates are laid on weekdays from here: early enough that nobody takes them for real dates.
PLACEHOLDER_START = "1900-01-02"


class _Undeclared(str):
    """The default of `kinds`, told apart from a "price" that the caller declared."""


_PRICE_UNLESS_GUESSED = _Undeclared("price")
_UNDESCRIBED = SeriesInfo()


@dataclass(frozen=True, eq=False)
class MarketData:
    """The history of some prices, exchange rates, yields or returns, as their source gave it.

    Build it with `from_frame` or `riskcore.read_market`, which check the data.

    Attributes
    ----------
    frame : DataFrame
        One column a series and one row a date, oldest first, each date once. A gap is NaN, never zero.
        Treat it as read-only.
    info : mapping of str to SeriesInfo
        The kind, unit and source of each series.
    notes : tuple of Note
        What was dropped, repaired or assumed in reading.
    dated : bool
        False if the source had no dates, so that the index holds placeholders from 1900.
    closes : DataFrame or None
        The closing prices of the series that `frame` holds adjusted for dividends and splits. Holdings are
        valued at these, and changes come from `frame`.
    legacy : bool
        True for the data of a run in version 1 of the store. Units and tenors are then guessed as they were
        at the time, so that the run recomputes the same.

    Examples
    --------
    >>> market = riskcore.MarketData.from_frame(prices)
    >>> market.names
    ('ALFA-A', 'CEMEX-B', 'TELMEX-L')
    >>> len(market.until("2003-02-04").frame)
    2
    """

    frame: pd.DataFrame
    info: Mapping[str, SeriesInfo] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    dated: bool = True
    closes: pd.DataFrame | None = None
    legacy: bool = False

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame | pd.Series,
        kinds: str | Mapping[str, str] = _PRICE_UNLESS_GUESSED,
        rate_unit: str | None = None,
        closes: pd.DataFrame | pd.Series | None = None,
    ) -> "MarketData":
        """Market data from a pandas table, checked, copied and sorted by date.

        Parameters
        ----------
        frame : DataFrame or Series
            One column a series. The index, or the first column, holds the dates.
        kinds : str or mapping of str to str, optional
            One of "price", "fx", "rate", "return" and "log-return", for all series or by name. A series that
            is not declared is a price, unless its name or its numbers say otherwise, as in a file.
        rate_unit : {"percent", "fraction"}, optional
            The unit of rates and returns. Without it, the unit is guessed as in a file, but declared
            returns are fractions unless they are clearly in percent.
        closes : DataFrame or Series, optional
            Where `frame` holds adjusted prices, the closing prices to value holdings at, under the same names.

        Returns
        -------
        MarketData
        """
        if rate_unit not in (None, "percent", "fraction"):
            raise InputError("The rate unit must be percent or fraction, not “{unit}”.", unit=rate_unit)
        frame, dated, notes = _with_dates(pd.DataFrame(frame))
        names = [str(name) for name in frame.columns]
        if len(set(names)) < len(names):
            repeated = sorted({name for name in names if names.count(name) > 1})
            raise InputError("Several series are named {names}. Give each its own name.", names=repeated)
        frame = pd.DataFrame(_numbers(frame), index=frame.index, columns=names, copy=False)
        if frame.index.has_duplicates:
            repeated_dates = list(frame.index[frame.index.duplicated()].unique())
            notes.append(
                warning(
                    "Some dates appear twice; the last value of each is used: {dates}.", dates=repeated_dates
                )
            )
            frame = frame.groupby(level=0).last()
        kinds = {} if kinds is _PRICE_UNLESS_GUESSED else kinds
        by_name = dict.fromkeys(names, kinds) if isinstance(kinds, str) else kinds
        for name in set(by_name) - set(names):
            raise unknown_series(name, names)
        in_percent = None if rate_unit is None else rate_unit == "percent"
        declared = {name: _kind(kind) for name, kind in by_name.items()}
        clues = [Clues(name, kind=declared.get(name), in_percent=in_percent) for name in names]
        frame, info, guessed = describe_table(frame.sort_index(), clues, dated)
        market = cls(frame, info, (*notes, *guessed), dated)
        if closes is None:
            return market
        quoted = cls.from_frame(closes, "price").frame
        for name in quoted.columns.difference(names):
            raise unknown_series(name, names)
        return market.with_closes(quoted)

    @cached_property
    def names(self) -> SeriesNames:
        """The names of the series, in the order of the columns."""
        return SeriesNames(self.frame.columns.tolist())

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of the whole content, to key caches on."""
        content = hashlib.sha256(np.ascontiguousarray(self.frame.to_numpy().T).data)
        content.update(self.frame.index.to_numpy("datetime64[D]").tobytes())
        if self.closes is not None:
            content.update(np.ascontiguousarray(self.closing_prices.to_numpy().T).data)
        notes = [(entry.template, entry.values, entry.series) for entry in self.notes]
        clues = [info.clues for info in self.info.values()]
        content.update(repr((self.names, dict(self.info), clues, notes, self.dated, self.legacy)).encode())
        return content.hexdigest()

    @cached_property
    def closing_prices(self) -> pd.DataFrame:
        """`frame` with each adjusted series replaced by its closes."""
        if self.closes is None:
            return self.frame
        closes = complete_closes(self.frame, self.closes.loc[:, self.closes.columns.isin(self.names)])
        return pd.concat([self.frame.drop(columns=closes.columns), closes], axis=1)[self.frame.columns]

    @property
    def last_values(self) -> pd.Series:
        """Each series' last value; NaN if it has none."""
        last = self.frame.iloc[-1]
        return last.fillna(self.frame.loc[:, last.isna()].ffill().iloc[-1])

    def with_closes(self, closes: pd.DataFrame) -> "MarketData":
        """The same data with these closes for some of its series. Only those that differ from it are kept."""
        closes = complete_closes(self.frame, closes)
        closes = closes.loc[:, (closes - self.frame[closes.columns]).abs().gt(0).any()]
        return replace(self, closes=None if closes.empty else closes)

    def describe(self, name: str) -> SeriesInfo:
        """The kind, unit and source of the series `name`; by default, a price."""
        return self.info.get(name) or _UNDESCRIBED

    def notes_about(self, names: Iterable[str]) -> tuple[Note, ...]:
        """The notes that a result which uses the series `names` must carry."""
        used = set(names)
        return tuple(entry for entry in self.notes if not entry.series or used.intersection(entry.series))

    def until(self, last: date) -> "MarketData":
        """The same data without the dates after `last`, and without what was guessed from them."""
        return replace(self.as_read_on(last), frame=self.frame.loc[: pd.Timestamp(last)])

    def as_read_on(self, last: date | None) -> "MarketData":
        """All the data, with the kinds and units that its dates up to `last` would have been given."""
        known = self.frame if last is None else self.frame.loc[: pd.Timestamp(last)]
        if (count := len(known)) == len(self.frame):
            return self

        def read() -> MarketData:
            info, notes = guess_again(known, self.info, self.notes, self.dated)
            market = replace(self, info=info, notes=notes)
            vars(market)["_dates_read"] = count
            return market

        return self if count == self._dates_read else self.recent.get(count, read)

    @cached_property
    def _dates_read(self) -> int:
        """How many of the dates the kinds and units were guessed from."""
        return len(self.frame)

    @cached_property
    def recent(self) -> Recent:
        """What was lately worked out from this data: one review asks for the same many times."""
        return Recent()


def dates_of(table: pd.DataFrame | pd.Series) -> pd.DatetimeIndex:
    """The dates of a market's frame, or of one of its series. The pandas stubs type every index as `Index`."""
    return cast(pd.DatetimeIndex, table.index)


def unknown_series(name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is no series, with the nearest known ones."""
    return InputError(
        "There is no series named “{name}”. Nearest names: {nearest}.",
        name=name,
        nearest=nearest_names(name, known),
    )


def placeholder_dates(count: int) -> pd.DatetimeIndex:
    """Consecutive weekdays from 1900, to index a table that has no dates."""
    return pd.DatetimeIndex(
        np.busday_offset(np.datetime64(PLACEHOLDER_START), np.arange(count)).astype("datetime64[s]")
    )


def undated_note() -> Note:
    """The note that a table had no dates and was given placeholders."""
    return note(
        "The table has no dates. Its rows are taken as consecutive days, oldest first, "
        "and shown with placeholder dates from 1900."
    )


def _kind(name: str) -> SeriesKind:
    if name not in list(SeriesKind):
        raise InputError(
            "“{kind}” is not a kind of series. Use one of {kinds}.", kind=name, kinds=list(SeriesKind)
        )
    return SeriesKind(name)


def _with_dates(frame: pd.DataFrame) -> tuple[pd.DataFrame, bool, list[Note]]:
    if frame.empty:
        raise InputError("The table of prices is empty. Give it one column a series and one row a date.")
    if pd.api.types.is_numeric_dtype(frame.index):
        first = frame.columns[0]
        named_as_dates = str(first).casefold() in ("date", "fecha")
        if frame.shape[1] > 1 and (named_as_dates or not pd.api.types.is_numeric_dtype(frame.iloc[:, 0])):
            frame = frame.set_index(first)
        elif not 1800_01_01 < frame.index.min() <= frame.index.max() < 2200_01_01:
            return frame.set_axis(placeholder_dates(len(frame))), False, [undated_note()]
    return frame.set_axis(_dates(frame.index)), True, []


def _dates(index: pd.Index) -> pd.DatetimeIndex:
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif pd.api.types.is_numeric_dtype(index):
        index = index.astype(str)
    dates = pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601", errors="coerce"))
    if dates.hasnans:
        raise InputError(
            "“{text}” is not a date in the form 2024-12-31. Convert the dates first, "
            "or let riskcore.read_market read the file.",
            text=str(index[dates.isna()][0]),
        )
    return dates.tz_localize(None).normalize().as_unit("s").rename(None)


def _numbers(frame: pd.DataFrame) -> Floats:
    try:
        values = frame.to_numpy(dtype=float, na_value=np.nan, copy=True)
    except (TypeError, ValueError):
        coerced = frame.apply(pd.to_numeric, errors="coerce")
        values = coerced.to_numpy(dtype=float, na_value=np.nan, copy=True)
        values[coerced.isna().to_numpy() & frame.notna().to_numpy()] = np.inf
    if np.isinf(values).any():
        row, column = np.argwhere(np.isinf(values))[0]
        raise InputError(
            "{name} on {date} is “{text}”, which is not a number. Correct it or leave it blank.",
            name=str(frame.columns[column]),
            date=frame.index[row],
            text=str(frame.iat[row, column]),
        )
    return values
