"""The positions and scenarios that a review lists."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from riskcore.market.data import MarketData
from riskcore.risk.result import RiskResult
from riskcore.text import Message, Note

MOST_LISTED = 10


@dataclass(frozen=True)
class Contributor:
    """A position's value and its share of the VaR. No label means all the others."""

    label: str | None
    value: float
    var: float


@dataclass(frozen=True)
class StressLoss:
    label: Message | str
    pnl: float


def contributions(result: RiskResult) -> pd.Series:
    """Each position's share of the first method's VaR, by label."""
    situation = result.situation
    shares = situation.holdings.position_exposures() @ (situation.covariance @ situation.exposures)
    return pd.Series(result.var * shares / (shares.sum() or 1), index=result.portfolio.labels)


def largest_contributors(result: RiskResult) -> tuple[Contributor, ...]:
    shares, values = contributions(result).to_numpy(), result.situation.holdings.values
    by_size = np.argsort(-np.abs(shares), kind="stable")
    listed, others = sorted(by_size[:MOST_LISTED], key=lambda row: -shares[row]), by_size[MOST_LISTED:]
    rows = [
        Contributor(result.portfolio.labels[row], float(values[row]), float(shares[row])) for row in listed
    ]
    if len(others):
        rows.append(Contributor(None, float(values[others].sum()), float(shares[others].sum())))
    return tuple(rows)


def worst_stress(
    result: RiskResult, market: MarketData, scenarios: Iterable[Any], notes: list[Note]
) -> tuple[StressLoss, ...]:
    return ()
