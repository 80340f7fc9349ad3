"""The recommended method: filtered historical simulation, with each factor at its own volatility of today.

    scenario t = (r′ₜ − r̄′) × σ(horizon) / σₜ × k × aₜ

r′ are the past changes at today's mix of volatilities (`todays_mix`), and σ is the portfolio's volatility
(`tarch_ensemble`). The one number k gives the scenarios the mean square that the unmixed ones have, times the
variance ratio over the horizon (`autocorrelation`). aₜ steadies the tail, and a fitted one continues it beyond
the worst scenario (`tail_model`). The filtering is that of the source; the rest is our own.

References
----------
Hull and White (1998), Incorporating volatility updating into the historical simulation method for
    value-at-risk, Journal of Risk 1(1).
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypedDict

import numpy as np
import pandas as pd

from riskcore.arrays import Floats, quotient
from riskcore.engine.confidence_intervals import widened, with_interval
from riskcore.engine.filtering import Filter, FilteredScenarios, Rescaling, multipliers_of, sizes_of
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import rank_weights, sample_measures, tail_size
from riskcore.engine.method import Method, MethodResult
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.engine.tail_model import (
    MEAN_SHARES,
    MEAN_WEIGHTS,
    fit_stretch,
    student_weight,
    tail_adjustments,
)
from riskcore.engine.todays_mix import with_todays_mix
from riskcore.engine.windows import Windows
from riskcore.engine.worst_outcomes import WorstOutcomes
from riskcore.estimators.autocorrelation import variance_ratio
from riskcore.estimators.ewma import ewma_error
from riskcore.estimators.factor_volatility import MEMORY
from riskcore.estimators.tarch_ensemble import MODELS, averaged_volatility
from riskcore.methods import monte_carlo_t
from riskcore.settings import Settings
from riskcore.text import Note, message, note, warning

NAME = "recommended"

# A shorter window shows too little of the tail to be replayed, so the tail is assumed.
MIN_CHANGES = 2 * MEMORY
FALLBACK_DECAY = 0.96
FALLBACK = {"covariance": "ewma", "decay": FALLBACK_DECAY, "degrees_of_freedom": 5}
# The relative error of the averaged volatility, on simulated GARCH series.
VOLATILITY_ERROR = 0.1

# Autocorrelation that changes the figure by more than this share is pointed out.
NOTABLE_CHANGE = 0.1


class EnsembleWorking(TypedDict):
    """Beside a filter's working: the weight of each volatility model."""

    model_weights: pd.Series


class MixWorking(TypedDict):
    """The changes at today's mix, the variance ratio VR, the one scale k, and each date's tail adjustment a."""

    mix: Windows
    variance_ratio: float
    scale: float
    tail_adjustments: Floats


class StretchWorking(TypedDict):
    """The fitted tail's ξ and b, and the worst scenario's enlargements and losses: for the VaR, then the mean."""

    tail_shape: float
    tail_scale: float
    stretches: Floats
    stretched_losses: Floats


def rescale(moves: Floats, sizes: Floats, settings: Settings) -> Rescaling:
    """The multipliers σ(horizon) / σₜ."""
    volatility, weights = averaged_volatility(moves, sizes, settings.horizon)
    working = EnsembleWorking(model_weights=pd.Series(weights[-1], index=MODELS))
    return Rescaling(
        volatility, multipliers_of(volatility, sizes, settings.horizon), VOLATILITY_ERROR, working
    )


class RecommendedFilter(Filter):
    """The portfolio's filter sets the size of the whole, and each factor's own volatility its part in it."""

    def scenarios(self, rolling: RollingInputs, days: slice) -> FilteredScenarios:
        scenarios = plain = super().scenarios(rolling, days)
        ratio: Floats = np.ones(len(plain.moves))
        scale = ratio
        if rolling.settings.model_version > 1:
            scenarios = _at_todays_mix(plain)
            ratio = variance_ratio(plain.moves, plain.moves * plain.multipliers, rolling.settings.horizon)
            # Autocorrelation was measured on the linear P&L, and says nothing of the curvature.
            wanted = np.square(plain.sizes) + (ratio[:, None] - 1) * np.square(plain.moves)
            weights = np.square(plain.multipliers)
            wanted, found = ((weights * one).sum(axis=1) for one in (wanted, np.square(scenarios.sizes)))
            scale = np.sqrt(quotient(np.maximum(wanted, 0), found, 1.0))
        multipliers = plain.multipliers * scale[:, None]
        adjustments = tail_adjustments(
            scenarios.moves * multipliers, student_weight(plain.moves, plain.sizes)
        )
        multipliers *= adjustments
        mix = MixWorking(
            mix=scenarios.windows,
            variance_ratio=float(ratio[-1]),
            scale=float(scale[-1]),
            tail_adjustments=adjustments[-1],
        )
        working = {
            **plain.working,
            **mix,
            "multipliers": multipliers[-1],
            "removed_means": scenarios.windows.means[-1],
        }
        return replace(scenarios, multipliers=multipliers, working=working)

    def worst(
        self, scenarios: FilteredScenarios, pnl: Floats, depth: int
    ) -> tuple[WorstOutcomes, Mapping[str, object]]:
        """The worst scenario stands for all that lies beyond the data, so the fitted tail takes its place."""
        sample, working = super().worst(scenarios, pnl, depth)
        settings, count = scenarios.rolling.settings, pnl.shape[1]
        if settings.model_version == 1:
            return sample, working
        share, tail = (
            min(tail_size(count, settings.confidence), 1),
            fit_stretch(scenarios.sizes * scenarios.multipliers),
        )
        stretches = tail.loss(share * np.array([1, *MEAN_SHARES]))
        worst, loss = np.broadcast_to(pnl.argmin(axis=1)[:, None], stretches.shape), -pnl.min(axis=1)
        stretched = scenarios.rolling.pnl(scenarios.days, scenarios.changes(worst, stretches))
        # A move further the same way may lose less, as beyond the far strike of a spread.
        losses = np.maximum.accumulate(np.maximum(0.0 - stretched, loss[:, None]), axis=1)
        working = StretchWorking(
            tail_shape=float(tail.shape[-1, 0]),
            tail_scale=float(tail.scale[-1, 0]),
            stretches=stretches[-1],
            stretched_losses=losses[-1],
        )
        return replace(sample, stretched=losses), working

    def read(self, worst: WorstOutcomes, settings: Settings) -> Forecasts:
        sample, count, losses = super().read(worst, settings), worst.count, worst.stretched
        if losses is None:
            return sample
        es = sample.es + rank_weights(count, settings)[1][0] * (
            losses[:, 1:] @ MEAN_WEIGHTS + worst.pnl[:, 0]
        )
        if tail_size(count, settings.confidence) >= 1:
            return replace(sample, es=np.maximum(es, sample.var))
        beyond = warning(
            "At {confidence:level} the figure lies beyond the worst of the {count} scenarios, on a fitted tail, "
            "so it is imprecise. A longer window would steady it.",
            confidence=settings.confidence,
            count=count,
        )
        return Forecasts(losses[:, 0], np.maximum(es, losses[:, 0]), (beyond,))


def _at_todays_mix(plain: FilteredScenarios) -> FilteredScenarios:
    rolling, days = plain.rolling, plain.days
    exposures = rolling.exposures[days]
    weights = np.abs(exposures) if plain.slopes is None else np.hypot(exposures, plain.slopes)
    if np.count_nonzero(weights.any(axis=0)) < 2:
        return plain
    windows = with_todays_mix(rolling.history, rolling.window_rows(days), weights, rolling.settings.horizon)
    moves = windows.moves(exposures)
    return replace(plain, windows=windows, moves=moves, sizes=sizes_of(moves, windows, plain.slopes))


_FILTER = RecommendedFilter(NAME, rescale, centered=True, unread=("confidence", "decay"))


def forecast(inputs: ForecastInputs) -> MethodResult:
    """Today's VaR and ES from the rescaled window, or from a Student's t where the window is short."""
    if (count := len(inputs.changes)) >= MIN_CHANGES:
        result = _FILTER.forecast(inputs)
        ratio = result.working_as(MixWorking)["variance_ratio"]
        return replace(result, notes=(*result.notes, *_autocorrelation_notes(ratio, is_allowed_for=True)))
    result = monte_carlo_t.forecast(inputs.change(**FALLBACK))
    # A singular covariance is handled exactly, and belongs to a model that the user did not choose.
    kept = [entry for entry in result.notes if entry.is_warning]
    moves = (inputs.changes @ inputs.exposures)[None]
    ratio = float(variance_ratio(moves, moves, inputs.settings.horizon)[0])
    notes = (_fallback_note(count), *kept, *_autocorrelation_notes(ratio, is_allowed_for=False))
    result = replace(result, method=NAME, notes=notes)
    assert result.interval is not None
    return with_interval(result, *widened(result.var, *result.interval, ewma_error(count, FALLBACK_DECAY)))


def at_confidences(inputs: ForecastInputs, confidences: Sequence[float]) -> list[tuple[float, float]]:
    """The VaR and ES at each confidence, from one set of scenarios."""
    each = [inputs.settings.change(confidence=confidence) for confidence in confidences]
    if len(inputs.changes) < MIN_CHANGES:
        simulation = monte_carlo_t.forecast(inputs.change(**FALLBACK)).simulation
        assert simulation is not None
        return [(float(var), float(es)) for var, es in (sample_measures(simulation.pnl, one) for one in each)]
    scenarios = _FILTER.scenarios(RollingInputs.of_one_day(inputs), slice(0, 1))
    pnl = inputs.pnl(scenarios.changes(np.arange(len(inputs.changes))[None])[0])[None]
    found = [
        _FILTER.measures(replace(scenarios, rolling=replace(scenarios.rolling, settings=one)), pnl)[0]
        for one in each
    ]
    return [(float(one.var[0]), float(one.es[0])) for one in found]


def roll(rolling: RollingInputs) -> Forecasts:
    """The same for every day of a backtest."""
    if rolling.window >= MIN_CHANGES:
        return _FILTER.roll(rolling)
    forecasts = monte_carlo_t.roll(replace(rolling, settings=rolling.settings.change(**FALLBACK)))
    return replace(forecasts, notes=(_fallback_note(rolling.window), *forecasts.notes))


def _autocorrelation_notes(ratio: float, *, is_allowed_for: bool) -> Iterator[Note]:
    if abs((factor := ratio**0.5) - 1) < NOTABLE_CHANGE:
        return
    if is_allowed_for:
        yield note(
            "The P&L is autocorrelated, as a smoothed price or a hedge across time zones makes it. Over the "
            "horizon its volatility is taken as {factor:.2f} times that of independent periods.",
            factor=factor,
        )
    else:
        yield warning(
            "The P&L is autocorrelated, and so short a history cannot allow for it. Over the horizon the VaR "
            "may be about {factor:.1f} times the one shown.",
            factor=factor,
        )


def _fallback_note(count: int) -> Note:
    return note(
        "{count} changes are too few to show the tail, which takes {needed}. The figure comes instead from a "
        "fat-tailed simulation (Student's t) at today's volatility.",
        count=count,
        needed=MIN_CHANGES,
    )


METHOD = Method(
    NAME,
    message("Recommended"),
    message(
        "Replays past changes at today's volatility. Keeps the real fat tails, and reacts quickly. "
        "With under {count} changes, it simulates a fat tail instead.",
        count=MIN_CHANGES,
    ),
    forecast,
    roll,
    at_confidences=at_confidences,
)
