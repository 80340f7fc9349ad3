"""The largest contributors to the VaR and the worst stress results, as a review lists them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from riskcore.analytics.attribution.euler import allocate
from riskcore.analytics.stress import Scenario, standard_stress
from riskcore.arrays import Floats
from riskcore.engine.inputs import no_progress
from riskcore.errors import InputError
from riskcore.risk.result import RiskResult
from riskcore.settings import Settings
from riskcore.text import Message, Note, note

MAX_LISTED = 10
MAX_SCENARIOS = 8


@dataclass(frozen=True)
class Contributor:
    """A position's value and its component VaR. No label means all the others."""

    label: str | None
    value: float
    var: float


@dataclass(frozen=True)
class StressLoss:
    """A stress scenario's name and the portfolio's P&L under it, and the share that rests on filled-in data."""

    label: Message
    pnl: float
    filled_share: float = 0.0


def contributions(result: RiskResult) -> Floats:
    """Each position's component VaR by the result's first method."""
    return allocate(result, result.results[0], False, no_progress, [])[0]


def largest_contributors(result: RiskResult) -> tuple[Contributor, ...]:
    """The positions with the largest component VaR of either sign, and then the others in one row."""
    shares, values = contributions(result), result.inputs.holdings.values
    by_size = np.argsort(-np.abs(shares), kind="stable")
    listed, others = sorted(by_size[:MAX_LISTED], key=lambda row: -shares[row]), by_size[MAX_LISTED:]
    rows = [
        Contributor(result.portfolio.labels[row], float(values[row]), float(shares[row])) for row in listed
    ]
    if len(others):
        rows.append(Contributor(None, float(values[others].sum()), float(shares[others].sum())))
    return tuple(rows)


def worst_stress(
    result: RiskResult, scenarios: Iterable[Scenario]
) -> tuple[tuple[StressLoss, ...], tuple[Note, ...]]:
    """The worst of the standard scenarios and the user's own, and the notes on them."""
    own, portfolio = tuple(scenarios), result.portfolio
    # Only a scenario of the user's may follow the covariance, and none reads the confidence.
    settings = result.settings.change(
        confidence=Settings.confidence, decay=result.settings.decay if own else Settings.decay
    )
    key = (
        "stress",
        settings,
        own,
        portfolio,
        result.inputs.window.notes,
        result.inputs.holdings.quantities.tobytes(),
    )
    return result.inputs.holdings.valuation.context.market.recent.get(key, lambda: _worst_stress(result, own))


def _worst_stress(
    result: RiskResult, scenarios: Iterable[Scenario]
) -> tuple[tuple[StressLoss, ...], tuple[Note, ...]]:
    try:
        test = standard_stress(result, scenarios)
    except InputError as error:
        return (), tuple(map(note, error.problems))
    return tuple(
        StressLoss(one.name, one.pnl, one.filled_share) for one in test.outcomes[:MAX_SCENARIOS]
    ), test.notes
