"""VaR explain: why the VaR differs from an earlier day's.

The earlier run is walked to today's in steps, changing one thing at a time and computing the VaR in full
after each. `docs/methodology/daily-review.md` explains the order.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import numpy as np

from riskcore.arrays import Floats
from riskcore.engine.inputs import ForecastInputs
from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.market.history import History, align
from riskcore.portfolio.fill_rule import fill_rule
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.portfolio import Portfolio
from riskcore.review import roll_forward
from riskcore.review.contributions import contributions
from riskcore.review.data_used import DataUsed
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
    "model": message("This release's model"),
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
    `unpaid` is what purchases added to the portfolio's value, for want of a matching fall in its cash.
    """

    since: date
    is_stored: bool
    before: float
    after: float
    parts: Mapping[str, float]
    positions: tuple[PositionChange, ...]
    trades: tuple[Trade, ...]
    trade_count: int
    unpaid: float = 0.0

    @property
    def total(self) -> float:
        """The whole change in VaR: after − before."""
        return self.after - self.before

    @property
    def restated(self) -> float:
        """The earlier VaR as today's settings, method and model measure it."""
        return self.before + self.parts.get("settings", 0.0) + self.parts.get("model", 0.0)

    @property
    def main_part(self) -> str:
        """The part that pushed hardest the way the VaR went."""
        return max(self.parts, key=lambda part: self.parts[part] * (1 if self.total >= 0 else -1))


def explain_change(
    earlier: RunInputs, today: RunInputs, stored_var: float | None = None, notes: list[Note] | None = None
) -> VarExplain:
    """Split the change in VaR from `earlier` to `today` by cause, in successive full revaluations.

    With VaR_0 the earlier figure and VaR_k the one after step k, that step's part is VaR_k − VaR_{k−1}, so
    the parts add up to the whole change. The steps are the model, settings, revised prices, market levels, volatility
    and correlation, time, the rows' own prices and marks, and trades.
    The parts depend on that order, which is this project's own.

    With `stored_var`, a figure that this release computes differently counts as a change of model.
    What should be said about splits is added to `notes`.
    """
    start = _result_of(earlier)
    before, after = start.var if stored_var is None else stored_var, today.result.var
    first = _shares(start)
    parts = dict.fromkeys(PART_LABELS, 0.0) | {"model": start.var - before}
    moves: dict[str, dict[str, float]] = {part: defaultdict(float) for part in PART_LABELS}
    var, shares, trades = start.var, first, list[Trade]()
    steps: list[tuple[str, RiskResult | None]] = [("", start)]
    for part, result in _steps(earlier, today, trades, [] if notes is None else notes):
        steps.append((part, result))
        new_var, new_shares = (result.var, _shares(result)) if result else (0.0, {})
        parts[part] += new_var - var
        for label in new_shares.keys() | shares.keys():
            moves[part][label] += new_shares.get(label, 0.0) - shares.get(label, 0.0)
        var, shares = new_var, new_shares
    least = ROUNDING * max(abs(before), abs(after))
    parts = {part: amount if abs(amount) > least else 0.0 for part, amount in parts.items()}
    parts = {part: amount for part, amount in parts.items() if amount or part in MAIN_PARTS}
    trades.sort(key=lambda trade: -np.sign(parts["trades"]) * moves["trades"].get(trade.label, 0.0))
    return VarExplain(
        start.as_of,
        stored_var is not None,
        before,
        after,
        parts,
        tuple(_largest(first, shares, {part: moves[part] for part in parts})),
        tuple(trades[:MAX_LISTED]),
        len(trades),
        _unpaid(steps) if trades else 0.0,
    )


def _worth(result: RiskResult | None) -> Floats:
    """The value of the cash, and that of everything else."""
    if result is None:
        return np.zeros(2)
    values = result.inputs.holdings.values
    is_cash = np.array([row.type == "cash" for row in result.portfolio.positions])
    return np.array([values[is_cash].sum(), values[~is_cash].sum()])


def _unpaid(steps: list[tuple[str, RiskResult | None]]) -> float:
    """What the last step's trades added to the value. Cash that came in is no purchase."""
    cash, bought = _worth(steps[-1][1]) - _worth(steps[-2][1])
    # What matured, or was sold before it could be carried to today, paid for as much.
    proceeds = sum(
        max((before.value if before else 0.0) - (after.value if after else 0.0), 0.0)
        for (_last, before), (part, after) in pairwise(steps[:-1])
        if part in ("time", "trades")
    )
    return float(max(min(bought, bought + cash - proceeds), 0.0))


def _shares(result: RiskResult) -> dict[str, float]:
    return dict(zip(result.portfolio.labels, contributions(result).tolist(), strict=True))


def _largest(
    before: Mapping[str, float], after: Mapping[str, float], parts: Mapping[str, Mapping[str, float]]
) -> Iterator[PositionChange]:
    columns = before, after, *parts.values()
    labels = sorted({label for column in columns for label in column})
    table = np.array([[column.get(label, 0.0) for label in labels] for column in columns]).T
    order = np.argsort(-np.abs(table[:, 2:]).sum(axis=1), kind="stable")
    rows: dict[str | None, Floats] = {labels[row]: table[row] for row in order[:MAX_LISTED]}
    if len(order) > MAX_LISTED:
        rows[None] = table[order[MAX_LISTED:]].sum(axis=0)
    for label, row in rows.items():
        first, last, *moves = row.tolist()
        yield PositionChange(label, first, last, dict(zip(parts, moves, strict=True)))


def _steps(
    earlier: RunInputs, today: RunInputs, trades: list[Trade], notes: list[Note]
) -> Iterator[tuple[str, RiskResult | None]]:
    """Each part with the result after it, or None while nothing is held. It adds to `trades` and `notes`."""
    then, now, method = earlier.prepared.window.dates[-1].date(), today.result.as_of, today.method
    settings = today.settings.change(as_of=then)
    first, held = (
        roll_forward.labelled(as_priced(one.prepared.holdings.valuation)) for one in (earlier, today)
    )
    step = RunInputs(earlier.market, first, settings, method)
    own = replace(earlier.settings, as_of=then, model_version=settings.model_version)
    is_remodelled = earlier.settings.model_version != settings.model_version
    if is_remodelled:
        yield "model", _assess(replace(earlier.prepared, settings=own, estimates={}), earlier.method)
    if (own, earlier.method) != (settings, method):
        yield "settings", _result_of(step)
    elif not is_remodelled:
        _reuse(earlier, step)

    # A curve or a proxy is a way of pricing. One that the earlier data lacks waits for a later step.
    for change in (
        lambda one: replace(one, curves=today.portfolio.curves),
        lambda one: replace(one, positions=with_proxies_of(one.positions, held)),
    ):
        if (changed := change(step.portfolio)) != step.portfolio:
            with suppress(InputError):
                redrawn = replace(step, portfolio=changed)
                yield "settings", _result_of(redrawn)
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
        yield part, _result_of(step)

    if (old := _as_told_today(step, today, notes)) is not step.prepared:
        yield "revisions", _assess(old, method)

    portfolio = roll_forward.untraded(old.holdings, held)
    moved = _with_todays_window(old, today)
    holdings = Holdings.at(old.holdings.valuation.resized(portfolio), moved.window.levels[-1])
    yield "levels", _assess(replace(old, holdings=holdings), method)
    yield "volatility", _assess(replace(moved, holdings=holdings), method)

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
        _reuse(today, step)
        untraded = step.prepared.holdings
        yield "time", today.result if step.prepared is today.prepared else _result_of(step)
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
            result, untraded = _result_of(step), step.prepared.holdings
            yield part, result
    if untraded is not today.prepared.holdings:
        trades += roll_forward.trades(untraded, today.prepared.holdings)
    yield "trades", today.result


def _assess(inputs: ForecastInputs, method: str) -> RiskResult:
    return assess(inputs, method, check_time_decay=False)


def _result_of(step: RunInputs) -> RiskResult:
    return _assess(step.prepared, step.method)


def _reuse(known: RunInputs, step: RunInputs) -> None:
    """Give a step what was prepared for `known`, whose data, date and settings it has, if both hold the same."""
    held, ends = known.prepared.holdings.valuation.portfolio, known.prepared.window.dates[-1]
    # Kinds and units are guessed from the dates up to the one asked for.
    is_read_alike = known.settings.as_of == ends.date() or known.market.frame.index[-1] == ends
    lines, known_lines = ([row.given for row in one.positions] for one in (step.portfolio, held))
    if is_read_alike and (step.portfolio, lines) == (held, known_lines):
        vars(step)["prepared"] = known.prepared


def _with_todays_window(old: ForecastInputs, today: RunInputs) -> ForecastInputs:
    """The earlier holdings with today's window of their factors, and its estimates where it is today's own."""
    window = today.prepared.window
    if window.factors == old.factors and not (window.filling or window.is_filling_refused):
        return replace(today.prepared, holdings=old.holdings)
    window = align(
        today.market,
        old.factors,
        as_of=today.result.as_of,
        carry_forward=today.settings.carry_forward,
        last_changes=today.settings.window or DEFAULT_WINDOW,
        fill=fill_rule(old.holdings.valuation, today.settings),
    )
    return ForecastInputs(old.holdings, window, today.settings)


def _unpriced(old: ForecastInputs, today: RunInputs) -> list[int]:
    """The positions that depend on a series with no value today. One that has ended and is still held has its last."""
    if missing := set(old.factors.names) - set(today.prepared.factors.names):
        recent = today.market.until(today.result.as_of).frame.iloc[-1 - today.settings.carry_forward :]
        missing -= set(recent.columns[recent.notna().any()])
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
    is_revised = _may_differ(old, today.market) and _is_revised(old.window, today.market, portfolio, settings)
    if not (is_revised or rescaling.splits):
        return old
    market = today.market if is_revised else step.market
    valuation, window = value_on_history(market, portfolio, settings, settings.window or DEFAULT_WINDOW)
    return ForecastInputs(Holdings.at(valuation, rescaling.last_levels(window)), window, settings)


def _may_differ(old: ForecastInputs, market: MarketData) -> bool:
    """False if `market` plainly has what the earlier window was made of, which saves valuing the rows again."""
    source = DataUsed.by(
        old.window, old.holdings.valuation, old.settings, old.settings.window or DEFAULT_WINDOW
    )
    return source is None or not source.is_in(market)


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
