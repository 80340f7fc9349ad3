"""VaR explain: why the VaR differs from an earlier day's.

The earlier run is walked to today's in steps, changing one thing at a time and computing the VaR in full
after each. `docs/methodology/daily-review.md` explains the order.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from riskcore.engine.inputs import ForecastInputs
from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.market.history import History, align
from riskcore.portfolio.fill_rule import fill_rule
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.portfolio import Portfolio
from riskcore.review import roll_forward
from riskcore.review.contributions import contributions
from riskcore.review.maturities import has_matured
from riskcore.review.repricing import Rows, as_priced, repricings, security, with_proxies_of
from riskcore.review.roll_forward import Trade
from riskcore.review.runs import RunInputs
from riskcore.review.splits import carry_over, find_rescaling
from riskcore.risk.prepare import value_on_history
from riskcore.risk.result import RiskResult, assess
from riskcore.settings import DEFAULT_WINDOW, Settings
from riskcore.text import Note, message

PART_LABELS = {
    "trades": message("Trades"),
    "levels": message("Market levels"),
    "volatility": message("Volatility and correlation"),
    "time": message("Passing of time"),
    "revisions": message("Revised past prices"),
    "settings": message("Settings and method"),
}
# Shown even when they are zero.
MAIN_PARTS = ("trades", "levels", "volatility")
MAX_LISTED = 25
ROUNDING = 1e-11


@dataclass(frozen=True)
class PositionChange:
    """A position's component VaR before and after, and each part of its change. No label means the others."""

    label: str | None
    before: float
    after: float
    parts: Mapping[str, float]


@dataclass(frozen=True)
class VarExplain:
    """The change in VaR between two dates, split by cause and by position.

    `parts`, keyed as PART_LABELS, add up to `after − before`. `trades` has the weightiest first.

    Unless `is_stored`, `before` is the VaR that today's positions would have had on the date before.
    """

    since: date
    is_stored: bool
    before: float
    after: float
    parts: Mapping[str, float]
    positions: tuple[PositionChange, ...]
    trades: tuple[Trade, ...]
    trade_count: int

    @property
    def total(self) -> float:
        """The whole change in VaR: after − before."""
        return self.after - self.before

    @property
    def main_part(self) -> str:
        """The part that pushed hardest the way the VaR went."""
        return max(self.parts, key=lambda part: self.parts[part] * (1 if self.total >= 0 else -1))


def explain_change(
    earlier: RunInputs, today: RunInputs, stored_var: float | None = None, notes: list[Note] | None = None
) -> VarExplain:
    """Split the change in VaR from `earlier` to `today` by cause, in successive full revaluations.

    With VaR_0 the earlier figure and VaR_k the one after step k, that step's part is VaR_k − VaR_{k−1}, so
    the parts add up to the whole change. The steps are settings, revised prices, market levels, volatility
    and correlation, time, the rows' own prices and marks, and trades.
    The parts depend on that order, which is this project's own.

    With `stored_var`, a figure that this release computes differently counts as a change of method.
    What should be said about splits is added to `notes`.
    """
    before, after = earlier.result.var if stored_var is None else stored_var, today.result.var
    first = contributions(earlier.result)
    parts = dict.fromkeys(PART_LABELS, 0.0) | {"settings": earlier.result.var - before}
    moves: dict[str, list[pd.Series]] = {part: [] for part in PART_LABELS}
    var, shares, trades = earlier.result.var, first, list[Trade]()
    for part, result in _steps(earlier, today, trades, [] if notes is None else notes):
        new_var, new_shares = (result.var, contributions(result)) if result else (0.0, first.iloc[:0])
        parts[part] += new_var - var
        moves[part] += [new_shares, -shares]
        var, shares = new_var, new_shares
    least = ROUNDING * max(abs(before), abs(after))
    parts = {part: amount if abs(amount) > least else 0.0 for part, amount in parts.items()}
    parts = {part: amount for part, amount in parts.items() if amount or part in MAIN_PARTS}
    columns = {part: pd.concat(moves[part] or [first * 0]).groupby(level=0).sum() for part in parts}
    table = pd.DataFrame({"before": first, "after": shares} | columns).fillna(0.0)
    effect = table["trades"].to_dict()
    trades.sort(key=lambda trade: -np.sign(parts["trades"]) * effect.get(trade.label, 0.0))
    return VarExplain(
        earlier.result.as_of,
        stored_var is not None,
        before,
        after,
        parts,
        tuple(_largest(table, list(parts))),
        tuple(trades[:MAX_LISTED]),
        len(trades),
    )


def _largest(table: pd.DataFrame, parts: list[str]) -> Iterator[PositionChange]:
    ordered = table.iloc[np.argsort(-table[parts].abs().sum(axis=1).to_numpy(), kind="stable")]
    listed = ordered.iloc[:MAX_LISTED].to_dict("index")
    rows: dict[str | None, dict] = {str(label): row for label, row in listed.items()}
    if len(ordered) > MAX_LISTED:
        rows[None] = ordered.iloc[MAX_LISTED:].sum().to_dict()
    for label, row in rows.items():
        yield PositionChange(label, row["before"], row["after"], {part: row[part] for part in parts})


def _steps(
    earlier: RunInputs, today: RunInputs, trades: list[Trade], notes: list[Note]
) -> Iterator[tuple[str, RiskResult | None]]:
    """Each part with the result after it, or None while nothing is held. It adds to `trades` and `notes`."""
    then, now, method = earlier.result.as_of, today.result.as_of, today.method
    settings = today.settings.change(as_of=then)
    first, held = (
        roll_forward.labelled(as_priced(one.prepared.holdings.valuation)) for one in (earlier, today)
    )
    step = RunInputs(earlier.market, first, settings, method)
    if (earlier.settings.change(as_of=then), earlier.method) != (settings, method):
        yield "settings", step.result

    # A curve or a proxy is a way of pricing. One that the earlier data lacks waits for a later step.
    for change in (
        lambda one: replace(one, curves=today.portfolio.curves),
        lambda one: replace(one, positions=with_proxies_of(one.positions, held)),
    ):
        if (changed := change(step.portfolio)) != step.portfolio:
            with suppress(InputError):
                redrawn = replace(step, portfolio=changed)
                yield "settings", redrawn.result
                step = redrawn

    still_held = set(map(security, (*held.positions, *held.left_out)))
    for part in ("time", "settings", "trades"):
        # Without today's price a row cannot be carried to today, so it leaves first: matured, priced in
        # another way from now on, or else sold.
        positions, left_out = step.portfolio.positions, step.portfolio.left_out
        gone = {
            row
            for row in _unpriced(step.prepared, today)
            if part == "trades"
            or (part == "time" and has_matured(positions[row], now, (now - then).days))
            or (part == "settings" and security(positions[row]) in still_held)
        }
        if not gone:
            continue
        if part == "trades":
            trades += roll_forward.trades(step.prepared.holdings.only(list(gone)), None)
        elif part == "settings":
            left_out += tuple(positions[row] for row in sorted(gone))
        rows = tuple(row for number, row in enumerate(positions) if number not in gone)
        if not rows:
            yield part, None
            yield from _last_steps(
                None, tuple(roll_forward.aged(left_out, held, then, now)), today, held, trades
            )
            return
        step = replace(step, portfolio=replace(step.portfolio, positions=rows, left_out=left_out))
        yield part, step.result

    if (old := _as_told_today(step, today, notes)) is not step.prepared:
        yield "revisions", assess(old, method)

    portfolio = roll_forward.untraded(old.holdings, held)
    window = _window_today(old, today)
    holdings = Holdings.at(replace(old.holdings.valuation, portfolio=portfolio), window.levels[-1])
    yield "levels", assess(replace(old, holdings=holdings), method)
    yield "volatility", assess(ForecastInputs(holdings, window, today.settings), method)

    rows, left_out = (
        tuple(roll_forward.aged(one, held, then, now)) for one in (portfolio.positions, portfolio.left_out)
    )
    untraded: Holdings | None = holdings
    if not rows:
        untraded = None
        yield "time", None
    elif rows != portfolio.positions or any(
        line.days is not None or line.maturity for line in map(roll_forward.stated_line, rows)
    ):
        step = RunInputs(today.market, replace(portfolio, positions=rows), settings.change(as_of=now), method)
        untraded = step.prepared.holdings
        yield "time", step.result
    yield from _last_steps(untraded, left_out, today, held, trades)


def _last_steps(
    untraded: Holdings | None, left_out: Rows, today: RunInputs, held: Portfolio, trades: list[Trade]
) -> Iterator[tuple[str, RiskResult | None]]:
    """From the earlier positions on today's data to today's own: first their prices and marks, and then trades."""
    portfolio = untraded.valuation.portfolio if untraded else held
    settings = today.settings.change(as_of=today.result.as_of)
    for part, rows in repricings(portfolio.positions if untraded else (), left_out, held):
        if not rows:
            untraded = None
            yield part, None
            continue
        step = RunInputs(
            today.market,
            replace(portfolio, positions=rows, curves=held.curves or portfolio.curves),
            settings,
            today.method,
        )
        # Rows that cannot be valued together leave the difference with the trades.
        with suppress(InputError):
            result, untraded = step.result, step.prepared.holdings
            yield part, result
    trades += roll_forward.trades(untraded, today.prepared.holdings)
    yield "trades", today.result


def _window_today(old: ForecastInputs, today: RunInputs) -> History:
    return align(
        today.market,
        old.factors,
        as_of=today.result.as_of,
        carry_forward=today.settings.carry_forward,
        last_changes=today.settings.window or DEFAULT_WINDOW,
        fill=fill_rule(old.holdings.valuation, today.settings),
    )


def _unpriced(old: ForecastInputs, today: RunInputs) -> list[int]:
    """The positions that depend on a series with no value today. One that has ended and is still held has its last."""
    recent = today.market.until(today.result.as_of).frame.iloc[-1 - today.settings.carry_forward :]
    missing = set(old.factors.names) - {*recent.columns[recent.notna().any()], *today.prepared.factors.names}
    if not missing:
        return []
    valuation = old.holdings.valuation
    return [
        row
        for row, (instrument, fx) in enumerate(zip(valuation.instruments, valuation.fx, strict=True))
        if missing & {*(factor.name for factor in instrument.factors), *(name for name, _power in fx.powers)}
    ]


def _as_told_today(step: RunInputs, today: RunInputs, notes: list[Note]) -> ForecastInputs:
    """The earlier day in today's version of its prices, and in today's shares; itself if nothing differs."""
    old, settings = step.prepared, step.settings
    if step.market is today.market:
        return old
    held = today.prepared.holdings.valuation
    rescaling = find_rescaling(old, today.market, today.result.as_of, now=held)
    portfolio, found = carry_over(old.holdings.valuation, held, rescaling)
    notes += found
    is_revised = _is_revised(old.window, today.market, portfolio, settings)
    if not (is_revised or rescaling.splits):
        return old
    market = today.market if is_revised else step.market
    valuation, window = value_on_history(market, portfolio, settings, settings.window or DEFAULT_WINDOW)
    return ForecastInputs(Holdings.at(valuation, rescaling.last_levels(window)), window, settings)


def _is_revised(old: History, market: MarketData, portfolio: Portfolio, settings: Settings) -> bool:
    """Whether `market` tells the earlier window differently. A download that starts later, or a refit, does not."""
    try:
        new = value_on_history(market, portfolio, settings, settings.window or DEFAULT_WINDOW)[1]
    except InputError:
        return False
    count = len(new.dates)
    if count > len(old.dates) or not new.dates.equals(old.dates[-count:]):
        return True
    if set(new.factors.names) != set(old.factors.names):
        return True
    columns = [old.factors.column[name] for name in new.factors.names]
    return not np.array_equal(new.real_levels, old.real_levels[-count:, columns], equal_nan=True)
