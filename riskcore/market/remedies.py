"""Changes that a user makes to the data. They are kept as a list and applied afresh, so any can be undone."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from riskcore.errors import InputError
from riskcore.market.currencies import currency_code
from riskcore.market.data import KIND_LABELS, RETURN_KINDS, MarketData, SeriesKind, dates_of, unknown_series
from riskcore.market.frequency import Frequency
from riskcore.text import Message, message, note, warning

PERIODS = {Frequency.WEEKLY: "W-SUN", Frequency.MONTHLY: "M", Frequency.QUARTERLY: "Q", Frequency.YEARLY: "Y"}
MAX_SHIFT = 30


@dataclass(frozen=True)
class Remedy:
    """A correction to the data: one of `ACTIONS`, on a `series` or on all. Its fields are plain, for storing.

    `date` is in ISO form. `amount` is a split's new shares per old share, or a shift in rows (negative is
    earlier). `text` is a new name, a frequency, a currency, or a kind with an optional unit (`rate:percent`).
    """

    action: str
    series: str | None = None
    date: str | None = None
    amount: float | None = None
    text: str | None = None

    @property
    def day(self) -> pd.Timestamp:
        """The remedy's `date` as a timestamp; an InputError if it is missing or not in ISO form."""
        day = pd.to_datetime(self.date or "", format="ISO8601", errors="coerce")
        if pd.isna(day):
            raise InputError("“{text}” is not a date. Write it as 2024-12-31.", text=str(self.date))
        return day


_Remedied = tuple[MarketData, Message]


def _with_values(market: MarketData, name: str, values: pd.Series) -> MarketData:
    frame = market.frame.copy()
    frame[name] = values
    return replace(market, frame=frame)


def _name(market: MarketData, remedy: Remedy) -> str:
    if remedy.series is None or remedy.series not in market.names:
        raise unknown_series(remedy.series or "", market.names)
    return remedy.series


def _blank(market: MarketData, where: pd.DataFrame) -> tuple[MarketData, Mapping[str, object]]:
    """The data without the values marked in `where`, and how many of which series those were."""
    where = where.reindex_like(market.frame).eq(True) & market.frame.notna()
    facts = {"count": int(where.to_numpy().sum()), "names": list(where.columns[where.any()]) or "–"}
    frame = market.frame.mask(where)
    return replace(market, frame=frame[frame.notna().any(axis=1) | ~where.any(axis=1)]), facts


def _chosen(market: MarketData, remedy: Remedy) -> pd.DataFrame:
    return market.frame if remedy.series is None else market.frame[[_name(market, remedy)]]


def _drop_value(market: MarketData, remedy: Remedy) -> _Remedied:
    values = market.frame[name := _name(market, remedy)]
    if pd.isna(dropped := values.get(remedy.day, np.nan)):
        raise InputError(
            "{name} has no value on {date}. Choose a date that it has.", name=name, date=remedy.day
        )
    done = message(
        "The value {value} of {name} on {date} was dropped.", value=dropped, name=name, date=remedy.day
    )
    return _with_values(market, name, values.mask(values.index == remedy.day)), done


def _drop_nonpositive(market: MarketData, remedy: Remedy) -> _Remedied:
    frame, priced = _chosen(market, remedy), (SeriesKind.PRICE, SeriesKind.EXCHANGE_RATE)
    prices = frame[[name for name in frame.columns if market.describe(name).kind in priced]]
    market, facts = _blank(market, prices <= 0)
    return market, message("Zero or negative prices dropped: {count}, in {names}.", **facts)


def _drop_repeats(market: MarketData, remedy: Remedy) -> _Remedied:
    frame = _chosen(market, remedy)
    market, facts = _blank(market, frame == frame.ffill().shift())
    return market, message("Values dropped for repeating the one before: {count}, in {names}.", **facts)


def _drop_weekends(market: MarketData, remedy: Remedy) -> _Remedied:
    frame = _chosen(market, remedy)
    market, facts = _blank(market, frame.notna().mul(dates_of(frame).day_of_week >= 5, axis=0).astype(bool))
    return market, message("Weekend values dropped: {count}, in {names}.", **facts)


def _split(market: MarketData, remedy: Remedy) -> _Remedied:
    values, ratio = market.frame[name := _name(market, remedy)], remedy.amount or 0.0
    if not (math.isfinite(ratio) and ratio > 0):
        raise InputError("A split's ratio must be above zero: 2 for two new shares per old one.")
    done = message(
        "Prices of {name} before {date} were divided by {ratio}, for a split.",
        name=name,
        date=remedy.day,
        ratio=ratio,
    )
    return _with_values(market, name, values.where(values.index >= remedy.day, values / ratio)), done


def _shift(market: MarketData, remedy: Remedy) -> _Remedied:
    values, rows = market.frame[name := _name(market, remedy)], remedy.amount or 0.0
    if not (1 <= abs(rows) <= MAX_SHIFT and float(rows).is_integer()):
        raise InputError("Shift by a whole number of dates, from 1 to {most} either way.", most=MAX_SHIFT)
    # A daily series moves by weekdays, so that a rate dated Saturday lands on the Friday when it traded.
    own = values.dropna()
    moved = own.shift(int(rows))
    if Frequency.of(own.index) is Frequency.DAILY and not _trades_at_weekends(own):
        moved = _by_weekdays(own, int(rows))
    frame = market.frame.reindex(market.frame.index.union(moved.index))
    frame[name] = moved
    frame = frame[frame.notna().any(axis=1) | ~frame.index.isin(own.index)]
    if rows < 0:
        done = message("{name} was moved earlier by {count} of its dates.", name=name, count=int(-rows))
    else:
        done = message("{name} was moved later by {count} of its dates.", name=name, count=int(rows))
    return replace(market, frame=frame), done


def _trades_at_weekends(values: pd.Series) -> bool:
    moved = values.diff().ne(0)
    return bool((moved & (dates_of(values).day_of_week == 6)).sum() > 0.05 * len(values))


def _by_weekdays(values: pd.Series, rows: int) -> pd.Series:
    days = values.index.to_numpy("datetime64[D]")
    moved = np.busday_offset(days, rows, roll="forward" if rows < 0 else "backward")
    shifted = values.set_axis(pd.DatetimeIndex(moved).as_unit(dates_of(values).unit))
    return shifted[~shifted.index.duplicated(keep="first" if rows < 0 else "last")]


def _invert(market: MarketData, remedy: Remedy) -> _Remedied:
    values = market.frame[name := _name(market, remedy)]
    if (values == 0).any():
        raise InputError("{name} has a zero, which cannot be inverted. Drop that value first.", name=name)
    done = message("{name} was inverted: each value is 1 ÷ the file's.", name=name)
    info = replace(known := market.describe(name), is_inverted=not known.is_inverted, currency="")
    return replace(_with_values(market, name, 1 / values), info={**market.info, name: info}), done


def _rename(market: MarketData, remedy: Remedy) -> _Remedied:
    old, new = _name(market, remedy), (remedy.text or "").strip()
    if not new or new in market.names:
        raise InputError("Give {name} a name that no series has yet.", name=old)
    notes = [entry.about(*(new if name == old else name for name in entry.series)) for entry in market.notes]
    info = {new if name == old else name: known for name, known in market.info.items()}
    info[new] = replace(market.describe(old), is_inverted=False)
    renamed = replace(market, frame=market.frame.rename(columns={old: new}), info=info, notes=tuple(notes))
    return renamed, message("{old} was renamed {new}.", old=old, new=new)


def _remove(market: MarketData, remedy: Remedy) -> _Remedied:
    name = _name(market, remedy)
    if len(market.names) == 1:
        raise InputError("{name} is the only series, so it cannot be left out.", name=name)
    return replace(market, frame=market.frame.drop(columns=name)), message("{name} was left out.", name=name)


def _declare(market: MarketData, remedy: Remedy) -> _Remedied:
    name = _name(market, remedy)
    kind, _separator, unit = (remedy.text or "").partition(":")
    if kind not in list(SeriesKind) or unit not in ("", "percent", "fraction"):
        raise InputError(
            "“{kind}” is not a kind of series. Use one of {kinds}.", kind=remedy.text, kinds=list(SeriesKind)
        )
    info = replace(
        market.describe(name),
        kind=SeriesKind(kind),
        in_percent=unit == "percent" if unit else None,
        clues=None,
    )
    facts = {"name": name, "kind": KIND_LABELS[info.kind]}
    done = (
        message("{name} was declared as: {kind}, in percent.", **facts)
        if info.in_percent
        else message("{name} was declared as: {kind}.", **facts)
    )
    return replace(market, info={**market.info, name: info}), done


def _set_currency(market: MarketData, remedy: Remedy) -> _Remedied:
    name = _name(market, remedy)
    if (code := currency_code(remedy.text)) is None:
        raise InputError(
            "“{text}” is not a currency. Write its code, such as USD or MXN.", text=remedy.text or ""
        )
    done = message("The prices of {name} were declared to be in {currency}.", name=name, currency=code)
    return replace(market, info={**market.info, name: replace(market.describe(name), currency=code)}), done


def _resample(market: MarketData, remedy: Remedy) -> _Remedied:
    """Each series' last value in each period, dated at the period's last date in the data."""
    if remedy.text not in PERIODS:
        raise InputError("Resample to one of {choices}.", choices=list(PERIODS))
    if returns := [name for name in market.names if market.describe(name).kind in RETURN_KINDS]:
        raise InputError("Returns cannot be resampled: {names}. Load prices instead.", names=returns)
    frequency = Frequency(remedy.text)
    known = market.frame.dropna(how="all")
    periods = dates_of(known).to_period(PERIODS[frequency])
    last_dates = pd.DatetimeIndex(known.index.to_series().groupby(periods).max().to_numpy())
    done = message(
        "The data was made {frequency}, with each series' last value in each period.",
        frequency=frequency.label,
    )
    return replace(market, frame=known.groupby(periods).last().set_axis(last_dates)), done


@dataclass(frozen=True)
class Action:
    """A kind of remedy: its label, and the function that changes the data and says what it did.

    With `moves_closes`, the same is done to the closes of an adjusted series. The others only drop or describe.
    """

    label: Message
    apply: Callable[[MarketData, Remedy], _Remedied]
    moves_closes: bool = False


ACTIONS = {
    "drop-value": Action(message("Drop a value"), _drop_value),
    "drop-nonpositive": Action(message("Drop zero and negative prices"), _drop_nonpositive),
    "drop-repeats": Action(message("Drop repeated values"), _drop_repeats),
    "drop-weekends": Action(message("Drop weekends"), _drop_weekends),
    "split": Action(message("Adjust for a split"), _split, moves_closes=True),
    "shift": Action(message("Shift the dates"), _shift, moves_closes=True),
    "invert": Action(message("Invert"), _invert, moves_closes=True),
    "rename": Action(message("Rename"), _rename, moves_closes=True),
    "declare": Action(message("Change the kind of series"), _declare),
    "currency": Action(message("Set the currency"), _set_currency),
    "remove": Action(message("Leave the series out"), _remove, moves_closes=True),
    "resample": Action(message("Resample"), _resample, moves_closes=True),
}


def apply_remedy(market: MarketData, remedy: Remedy) -> MarketData:
    """The changed data, whose last note says what was done."""
    if remedy.action not in ACTIONS:
        raise InputError(
            "“{action}” is not a remedy. Use one of {choices}.", action=remedy.action, choices=list(ACTIONS)
        )
    action = ACTIONS[remedy.action]
    changed, done = action.apply(market, remedy)
    if action.moves_closes and market.closes is not None:
        closes, _done = action.apply(replace(market, frame=market.closing_prices, closes=None), remedy)
        changed = changed.with_closes(closes.frame)
    about = (remedy.text or "").strip() if remedy.action == "rename" else remedy.series
    return replace(changed, notes=(*changed.notes, note(done).about(*[about] if about else [])))


def apply_remedies(market: MarketData, remedies: Iterable[Remedy]) -> MarketData:
    """Apply a stored list in order. Each adds exactly one note: a warning if it no longer fits the data."""
    for remedy in remedies:
        try:
            market = apply_remedy(market, remedy)
        except InputError as error:
            skipped = warning("A remedy was skipped. {reason}", reason=error.problems[0])
            market = replace(market, notes=(*market.notes, skipped))
    return market
