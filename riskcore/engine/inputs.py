"""What a method is given for one day."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from riskcore.arrays import Floats
from riskcore.errors import InputError
from riskcore.estimators.covariance import Covariance, Weighting
from riskcore.estimators.factorisation import Factorisation, factorise, factorise_wide
from riskcore.market.factors import Factors
from riskcore.market.history import History
from riskcore.portfolio.holdings import Holdings
from riskcore.settings import Settings

Estimate = TypeVar("Estimate")

# Called with the share of the work that is done, from 0 to 1.
Progress = Callable[[float], object]


def no_progress(done: float) -> None:
    """For callers that show none."""


@dataclass(frozen=True, eq=False)
class ForecastInputs:
    """Today's holdings and the `window` of history up to today.

    Where a covariance and means are `given`, the window holds today's levels alone.
    """

    holdings: Holdings
    window: History
    settings: Settings
    given: tuple[Floats, Floats] | None = None
    progress: Progress = field(default=no_progress, repr=False)
    estimates: dict[object, Any] = field(default_factory=dict, repr=False)

    @property
    def factors(self) -> Factors:
        """The risk factors, in the order of every array's last axis."""
        return self.window.factors

    @property
    def exposures(self) -> Floats:
        """x: the P&L per unit of each factor's change, (F)."""
        return self.holdings.exposures

    @property
    def changes(self) -> Floats:
        """The window's changes over one period, oldest first: (W, F)."""
        if self.given:
            raise InputError(
                "This method replays history, so it needs past prices and not only volatilities."
            )
        return self.window.changes

    @property
    def sigma(self) -> Covariance:
        """Σ: the covariance of the changes over one period, for whatever needs only part of it."""
        if self.given:
            return Covariance.stated(self.given[0])
        return self.cached("sigma", lambda: Covariance.of(self.changes, self.settings))

    @property
    def covariance(self) -> Floats:
        """Σ as a whole matrix, (F, F)."""
        return self.given[0] if self.given else self.cached("covariance", self.sigma.part)

    @cached_property
    def means(self) -> Floats:
        """The mean change over one period: zero unless the settings include it."""
        if not self.settings.include_mean:
            return np.zeros(len(self.factors))
        return self.given[1] if self.given else self.changes.mean(axis=0)

    @property
    def factorisation(self) -> Factorisation:
        """L, with L·Lᵀ the covariance."""
        if self.given:
            return factorise(self.given[0])
        if len(self.factors) > len(self.changes) and self._weighting:
            return self.cached("factor", lambda: factorise_wide(self.sigma.root))
        return self.cached("factor", lambda: factorise(self.covariance))

    @property
    def variance(self) -> float:
        """xᵀΣx."""
        if weighting := self._weighting:
            return float(weighting.variance(self.changes @ self.exposures))
        return float(self.exposures @ self.sigma.times(self.exposures))

    @property
    def _weighting(self) -> Weighting | None:
        """None where the covariance is not a weighted sum over the window."""
        if self.given or self.settings.covariance == "shrinkage":
            return None
        return Weighting.of(len(self.changes), self.settings.covariance, self.settings.decay)

    def cached(self, name: str, estimate: Callable[[], Estimate]) -> Estimate:
        """An estimate from the window alone, shared by the copies that differ in holdings or confidence."""
        key = (name, self.window, self.settings.covariance, self.settings.decay)
        if key not in self.estimates:
            self.estimates[key] = estimate()
        return self.estimates[key]

    @cached_property
    def ageing_days(self) -> float:
        """The calendar days that pass in a scenario: none without time decay."""
        return self.holdings.valuation.ageing_days(self.window, self.settings)

    @cached_property
    def decay(self) -> Floats:
        """What each position gains from the passing of those days alone, (P)."""
        return self.holdings.decay(self.ageing_days)

    def pnl(self, changes: Floats) -> Floats:
        """Revalue as the settings ask: (S, F) → (S)."""
        if self.settings.revaluation == "linear":
            return changes @ self.exposures + self.decay.sum()
        return self.holdings.pnl(changes, self.holdings.valuation.blocks_after(self.ageing_days))

    def position_pnl(self, changes: Floats) -> Floats:
        """The same by position: (S, F) → (S, P)."""
        if self.settings.revaluation == "linear":
            return changes @ self.holdings.sparse_exposures().T + self.decay
        return self.holdings.position_pnl(changes, self.holdings.valuation.blocks_after(self.ageing_days))

    def only(self, rows: Sequence[int]) -> "ForecastInputs":
        """The same day and window for some of the positions."""
        return replace(self, holdings=self.holdings.only(rows))

    def change(self, **changes: object) -> "ForecastInputs":
        """The same under other settings. Those that shape the window or the changes have no effect here."""
        before, settings = self.settings, self.settings.change(**changes)
        same_estimates = (settings.covariance, settings.decay) == (before.covariance, before.decay)
        return replace(self, settings=settings, estimates=self.estimates if same_estimates else {})

    def with_window(self, window: History) -> "ForecastInputs":
        """The same holdings against another stretch of the same factors' history."""
        return replace(self, window=window, estimates={})

    def with_progress(self, progress: Progress) -> "ForecastInputs":
        """The same, reporting its progress to a callback."""
        return replace(self, progress=progress)
