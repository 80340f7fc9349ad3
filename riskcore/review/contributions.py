"""The largest contributors to the VaR and the worst stress results, as a review lists them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskcore.analytics.attribution import components
from riskcore.analytics.stress import Scenario, standard_stress
from riskcore.errors import InputError
from riskcore.risk.result import RiskResult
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


def contributions(result: RiskResult) -> pd.Series:
    """Each position's component VaR by the result's first method, indexed by label."""
    return components(result).frame["var"].reindex(result.portfolio.labels)


def largest_contributors(result: RiskResult) -> tuple[Contributor, ...]:
    """The positions with the largest component VaR of either sign, and then the others in one row."""
    shares, values = contributions(result).to_numpy(), result.inputs.holdings.values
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
    try:
        test = standard_stress(result, scenarios)
    except InputError as error:
        return (), tuple(map(note, error.problems))
    return tuple(
        StressLoss(one.name, one.pnl, one.filled_share) for one in test.outcomes[:MAX_SCENARIOS]
    ), test.notes
