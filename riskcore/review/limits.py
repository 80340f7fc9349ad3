"""Limits on the VaR or the ES of the whole portfolio, a book or a tag's value, and how much of each is used."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from statistics import NormalDist

from riskcore.backtest.basel_rules import FACTOR_ROUNDING, HISTORY_USES, HistoryUse
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.method import MethodResult
from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.portfolio.grouping import Grouping, group_label, groupings, identity, rows_in, split_label
from riskcore.review import ucits
from riskcore.risk.result import RiskResult, assess
from riskcore.settings import DEFAULT_SCENARIOS, DEFAULT_WINDOW, Settings
from riskcore.text import Message, Note, message, warning

DEFAULT_WARN_FROM = 0.8
MEASURES = {"var": message("VaR"), "es": message("ES")}
# From best to worst. A limit is unchecked when its group is gone or its figure cannot be computed.
STATUS_LABELS = {
    "fine": message("Fine"),
    "unchecked": message("Not checked"),
    "warning": message("Warning"),
    "breach": message("Breach"),
}
_UCITS_TERMS = ucits.NAME, None, "var", True, ucits.CONFIDENCE, ucits.HOLDING_DAYS


@dataclass(frozen=True)
class Limit:
    """The most that the `measure` of a `book` or a `tag` may be; with neither, of the whole portfolio.

    `tag` is a heading and a value, such as ("Sector", "Energy") or ("currency", "USD").
    `amount` is in the base currency or, with `is_share`, a fraction of the whole portfolio's value.
    A limit keeps its own confidence and horizon, so that trying other settings cannot hide a breach.
    One that a `rule` sets is a fraction of the net value or, with a `reference`, a multiple of that portfolio's VaR.
    """

    amount: float
    book: str | None = None
    measure: str = field(default="var", kw_only=True)
    is_share: bool = field(default=False, kw_only=True)
    confidence: float = field(default=0.99, kw_only=True)
    horizon: int = field(default=1, kw_only=True)
    tag: tuple[str, str] | None = field(default=None, kw_only=True)
    rule: str | None = field(default=None, kw_only=True)
    reference: ucits.Reference | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if not 0 < self.amount <= 1e18:
            raise InputError("A limit must be above 0 and at most 1e18, not {amount}.", amount=self.amount)
        if self.measure not in MEASURES:
            raise InputError("A limit is on var or es, not on “{measure}”.", measure=self.measure)
        Settings(confidence=self.confidence, horizon=self.horizon)
        if self.tag is not None:
            is_pair = isinstance(self.tag, tuple | list) and len(self.tag) == 2
            if not (is_pair and all(isinstance(text, str) and text.strip() for text in self.tag)):
                raise InputError("A limit's tag is a heading and a value, such as Sector and Energy.")
            if self.book is not None:
                raise InputError("A limit is on a book or on a tag, not on both.")
            object.__setattr__(self, "tag", tuple(self.tag))
        terms = self.rule, self.group, self.measure, self.is_share, self.confidence, self.horizon
        if (self.rule or self.reference) and terms != _UCITS_TERMS:
            raise InputError("The only rule is ucits, which limits the whole fund's VaR at 99% over 20 days.")

    @classmethod
    def of_ucits(cls, reference: ucits.Reference | None = None) -> "Limit":
        """A UCITS fund's absolute limit, or the one relative to a `reference` portfolio."""
        return cls(
            ucits.MAX_MULTIPLE if reference else ucits.MAX_SHARE,
            is_share=True,
            confidence=ucits.CONFIDENCE,
            horizon=ucits.HOLDING_DAYS,
            rule=ucits.NAME,
            reference=reference,
        )

    @property
    def group(self) -> tuple[str, str] | None:
        """The grouping's key and the group that is limited; None for the whole portfolio."""
        return self.tag if self.book is None else ("book", self.book)

    @property
    def scope(self) -> Message | str:
        """What the limit is on, in words: Total, a book, Sector = Energy, or a rule's VaR."""
        if self.rule:
            return message("UCITS relative VaR") if self.reference else message("UCITS absolute VaR")
        if self.tag is None:
            return self.book or message("Total")
        return message("{heading} = {value}", heading=split_label(self.tag[0]), value=group_label(*self.tag))

    @property
    def order(self) -> tuple[tuple[str, ...], list[str], bool]:
        """Sorts the whole portfolio first, then a rule, each book before those inside it, and the tags."""
        return self.tag or (), (self.book or "").split("/"), bool(self.rule)

    def has_terms_of(self, settings: Settings) -> bool:
        """Whether the limit is at these settings' confidence and horizon."""
        return (self.confidence, self.horizon) == (settings.confidence, settings.horizon)

    @property
    def subject(self) -> tuple[tuple[str, str] | None, str, float, int]:
        """What is limited, whatever the amount. A fund goes by one form of its rule at a time."""
        group = ("", self.rule) if self.rule else self.group and identity(*self.group)
        return group, self.measure, self.confidence, self.horizon


@dataclass(frozen=True, eq=False)
class LimitUse:
    """A limit's utilisation on one day.

    `allowed` and `used` are in the base currency. `status` is a key of STATUS_LABELS.
    A rule's limit has a `basis`. `allowed` is NaN where there is nothing for the limit to be a share of.
    """

    limit: Limit
    allowed: float
    used: float | None
    status: str
    basis: ucits.Basis | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LimitUse) and self._compared == other._compared

    def __hash__(self) -> int:
        return hash(self._compared)

    @property
    def _compared(self) -> tuple[object, ...]:
        # NaN is not equal to itself, and a review must be found equal to its stored run.
        return (
            self.limit,
            None if math.isnan(self.allowed) else self.allowed,
            self.used,
            self.status,
            self.basis,
        )

    @property
    def share(self) -> float:
        """The utilisation, used ÷ allowed; NaN if the limit was not checked or allows nothing."""
        return math.nan if self.used is None or not self.allowed else self.used / self.allowed


def check_warn_from(share: float) -> float:
    """The utilisation from which to warn, once checked to be in (0, 1]."""
    if not 0 < share <= 1:
        raise InputError(
            "The warning level must be above 0% and at most 100%, not {share:level}.", share=share
        )
    return share


def with_limit(limits: Iterable[Limit], new: Limit) -> tuple[Limit, ...]:
    """The limits, with `new` in place of any on the same group, measure and terms."""
    return (new, *(old for old in limits if old.subject != new.subject))


def check_limits(
    result: RiskResult,
    limits: Iterable[Limit],
    warn_from: float = DEFAULT_WARN_FROM,
    matured: Sequence[Position] = (),
    *,
    net_assets: float | None = None,
) -> tuple[LimitUse, ...]:
    """Each limit's utilisation by the result's first method, the whole portfolio first.

    A group is measured stand-alone. A limit is breached when used > allowed, and warns from
    used ≥ `warn_from` × allowed. One whose rows have all `matured`, and were set aside, uses nothing.
    A rule goes by the result's net value, unless `net_assets` are given: a trade that is paid for leaves them
    as they were.
    """
    headline, settings = result.results[0], result.settings
    valued, gone, left_out = (
        _members(result, rows) for rows in (result.portfolio.positions, matured, result.portfolio.left_out)
    )

    @cache
    def at(confidence: float) -> ForecastInputs:
        return _at_confidence(result.inputs, headline.method, confidence)

    @cache
    def figures(rows: tuple[int, ...], confidence: float, horizon: int) -> MethodResult | None:
        inputs = at(confidence)
        if horizon != settings.horizon:
            inputs = inputs.change(horizon=horizon)
        if rows:
            inputs = inputs.only(rows)
        if inputs is result.inputs:
            return headline
        try:
            return assess(inputs, headline.method).results[0]
        except InputError:
            return None

    def status(used: float, allowed: float) -> str:
        return "breach" if used > allowed else "warning" if used >= warn_from * allowed > 0 else "fine"

    def use_of_rule(limit: Limit) -> LimitUse:
        net = result.value if net_assets is None else net_assets
        unit, used, basis = ucits.measure(result, limit.reference, net)
        allowed = limit.amount * unit
        return LimitUse(limit, allowed, used, "unchecked" if used is None else status(used, allowed), basis)

    def use(limit: Limit) -> LimitUse:
        if limit.rule:
            return use_of_rule(limit)
        if limit.is_share and result.inputs.holdings.is_unfunded:
            return LimitUse(limit, math.nan, None, "unchecked")
        allowed = limit.amount * (result.base if limit.is_share else 1)
        rows = valued(limit)
        if not rows and gone(limit) and not left_out(limit):
            return LimitUse(limit, allowed, 0.0, "fine")
        if (limit.group and not rows) or (found := figures(rows, limit.confidence, limit.horizon)) is None:
            return LimitUse(limit, allowed, None, "unchecked")
        used = float(getattr(found, limit.measure))
        return LimitUse(limit, allowed, used, status(used, allowed))

    return tuple(map(use, sorted(limits, key=lambda limit: limit.order)))


def _at_confidence(inputs: ForecastInputs, method: str, confidence: float) -> ForecastInputs:
    """The inputs at a limit's confidence, without any setting under which a figure would stand for a lower one.

    Those are another confidence's normal factor, and a window or a simulation too small to have one case in the tail.
    """
    settings, least = inputs.settings, math.ceil(round(1 / (1 - confidence), 6))
    if confidence != settings.confidence:
        inputs = inputs.change(confidence=confidence, normal_factor=None)
    elif (factor := settings.normal_factor) and abs(
        factor - NormalDist().inv_cdf(confidence)
    ) > FACTOR_ROUNDING:
        inputs = inputs.change(normal_factor=None)
    if settings.scenarios and settings.scenarios < min(least, DEFAULT_SCENARIOS):
        inputs = inputs.change(scenarios=min(least, DEFAULT_SCENARIOS))
    if HISTORY_USES.get(method, HistoryUse.COVARIANCE) is HistoryUse.COVARIANCE:
        return inputs
    return ucits.with_window_of(inputs, min(least, DEFAULT_WINDOW))


def limit_warnings(uses: Iterable[LimitUse], result: RiskResult) -> Iterator[Note]:
    """Why a limit was not checked, or was checked without some of its group, and what a check assumed."""
    portfolio = result.portfolio
    valued, left_out = _members(result, portfolio.positions), _members(result, portfolio.left_out)
    for use in uses:
        limit = use.limit
        if use.basis:
            yield from use.basis.notes
            continue
        if limit.is_share and result.inputs.holdings.is_unfunded:
            yield warning(
                "The limit on {name} was not checked: it is a percentage of the value, and that of swaps, forwards "
                "and futures says nothing of their size. Make it an amount, or add the cash behind them.",
                name=limit.scope,
            )
            continue
        is_on_headline = limit.group is None and limit.has_terms_of(result.settings)
        if is_on_headline and use.used not in (None, getattr(result.results[0], limit.measure)):
            yield warning(
                "The normal factor, the window or the number of scenarios does not suit a confidence of "
                "{confidence:level}. The limit on {name} keeps that confidence, so it counts {used:money}.",
                confidence=limit.confidence,
                name=limit.scope,
                used=use.used,
            )
        if missing := [portfolio.left_out[row].label for row in left_out(limit)]:
            yield warning(
                "The limit on {name} does not count these lines, which cannot be priced: {lines}.",
                name=limit.scope,
                lines=missing,
            )
        if use.used is not None or (missing and not valued(limit)):
            continue
        if limit.book is not None and not valued(limit):
            yield warning(
                "No position is in the book {book}, so its limit was not checked. "
                "If the book was renamed, move the limit.",
                book=limit.book,
            )
        elif limit.tag and not valued(limit):
            yield warning(
                "No position has {name}, so its limit was not checked. "
                "If the column or the value was renamed, move the limit.",
                name=limit.scope,
            )
        else:
            yield warning(
                "A limit was not checked: its VaR at {confidence:level} over {horizon} cannot be computed.",
                confidence=limit.confidence,
                horizon=result.inputs.window.frequency.span(limit.horizon),
            )


def _members(result: RiskResult, rows: Sequence[Position]) -> Callable[[Limit], tuple[int, ...]]:
    """A function that gives those of `rows` that are in a limit's group."""

    @cache
    def found() -> dict[str, Grouping]:
        market = result.inputs.holdings.valuation.context.market
        return groupings(replace(result.portfolio, positions=tuple(rows)), market) if rows else {}

    return lambda limit: rows_in(found(), *limit.group) if limit.group else ()


def worst_first(uses: Iterable[LimitUse]) -> list[LimitUse]:
    """The limits by status, from breach to fine, and then by utilisation."""
    order = list(STATUS_LABELS)
    return sorted(uses, key=lambda use: (-order.index(use.status), -use.share if use.used else 0.0))
