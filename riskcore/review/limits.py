"""Limits on the VaR or the ES of the whole portfolio or of a book, and how much of each is used."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cache

from riskcore.engine.method import MethodResult
from riskcore.errors import InputError
from riskcore.risk.result import RiskResult, assess
from riskcore.settings import Settings
from riskcore.text import message

DEFAULT_WARN_FROM = 0.8
MEASURES = {"var": message("VaR"), "es": message("ES")}
# From best to worst. A limit is unchecked when its book is gone or its figure cannot be computed.
STATUS_LABELS = {
    "fine": message("Fine"),
    "unchecked": message("Not checked"),
    "warning": message("Warning"),
    "breach": message("Breach"),
}


@dataclass(frozen=True)
class Limit:
    """The most that the `measure` of a `book` may be; without a book, of the whole portfolio.

    `amount` is in the base currency or, with `is_share`, a fraction of the whole portfolio's value.
    A limit keeps its own confidence and horizon, so that trying other settings cannot hide a breach.
    """

    amount: float
    book: str | None = None
    measure: str = field(default="var", kw_only=True)
    is_share: bool = field(default=False, kw_only=True)
    confidence: float = field(default=0.99, kw_only=True)
    horizon: int = field(default=1, kw_only=True)

    def __post_init__(self) -> None:
        if not 0 < self.amount <= 1e18:
            raise InputError("A limit must be above 0 and at most 1e18, not {amount}.", amount=self.amount)
        if self.measure not in MEASURES:
            raise InputError("A limit is on var or es, not on “{measure}”.", measure=self.measure)
        Settings(confidence=self.confidence, horizon=self.horizon)

    def has_terms_of(self, settings: Settings) -> bool:
        """Whether the limit is at these settings' confidence and horizon."""
        return (self.confidence, self.horizon) == (settings.confidence, settings.horizon)

    @property
    def subject(self) -> tuple[str | None, str, float, int]:
        """What is limited, whatever the amount."""
        return self.book, self.measure, self.confidence, self.horizon


@dataclass(frozen=True)
class LimitUse:
    """A limit's utilisation on one day.

    `allowed` and `used` are in the base currency. `status` is a key of STATUS_LABELS.
    """

    limit: Limit
    allowed: float
    used: float | None
    status: str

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
    """The limits, with `new` in place of any on the same book, measure and terms."""
    return (new, *(old for old in limits if replace(old, amount=new.amount, is_share=new.is_share) != new))


def check_limits(
    result: RiskResult,
    limits: Iterable[Limit],
    warn_from: float = DEFAULT_WARN_FROM,
    matured_books: Collection[str] = (),
) -> tuple[LimitUse, ...]:
    """Each limit's utilisation by the result's first method, the whole portfolio first.

    A book is measured stand-alone. A limit is breached when used > allowed, and warns from
    used ≥ `warn_from` × allowed. The `matured_books` had only rows that were set aside, and use nothing.
    """
    headline, settings, books = result.results[0], result.settings, result.portfolio.books
    base = result.gross_value if result.percent_is_of_gross else result.value

    @cache
    def figures(book: str | None, confidence: float, horizon: int) -> MethodResult | None:
        inputs = result.inputs
        if confidence != settings.confidence:
            inputs = inputs.change(confidence=confidence, normal_factor=None)
        if horizon != settings.horizon:
            inputs = inputs.change(horizon=horizon)
        if book is not None:
            if book not in books:
                return None
            inputs = inputs.only(books[book])
        if inputs is result.inputs:
            return headline
        try:
            return assess(inputs, headline.method).results[0]
        except InputError:
            return None

    def use(limit: Limit) -> LimitUse:
        allowed = limit.amount * (base if limit.is_share else 1)
        if limit.book in matured_books:
            return LimitUse(limit, allowed, 0.0, "fine")
        if (found := figures(limit.book, limit.confidence, limit.horizon)) is None:
            return LimitUse(limit, allowed, None, "unchecked")
        used = float(getattr(found, limit.measure))
        status = "breach" if used > allowed else "warning" if used >= warn_from * allowed > 0 else "fine"
        return LimitUse(limit, allowed, used, status)

    return tuple(map(use, sorted(limits, key=lambda limit: (limit.book or "").split("/"))))


def worst_first(uses: Iterable[LimitUse]) -> list[LimitUse]:
    """The limits by status, from breach to fine, and then by utilisation."""
    order = list(STATUS_LABELS)
    return sorted(uses, key=lambda use: (-order.index(use.status), -use.share if use.used else 0.0))
