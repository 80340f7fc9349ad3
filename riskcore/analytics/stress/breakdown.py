"""What happened in a scenario: to each position, group and factor."""

import numpy as np
import pandas as pd

from riskcore.analytics.attribution.parts import split_of
from riskcore.analytics.stress.outcome import StressOutcome
from riskcore.market.factors import Role
from riskcore.risk.result import RiskResult


def pnl_by(result: RiskResult, outcome: StressOutcome, by: str = "position") -> pd.DataFrame:
    """The `value` today and the `pnl` of each position, or of each group `by` book or tag, largest loss first."""
    columns = {"value": result.inputs.holdings.values, "pnl": outcome.position_pnl}
    frame = pd.DataFrame(columns, index=result.portfolio.labels)
    if grouping := split_of(result, by, ["position"])[1]:
        groups = grouping.partition()
        sums = {name: [values[rows].sum() for rows in groups.values()] for name, values in columns.items()}
        frame = pd.DataFrame(sums, index=list(groups))
    return frame.sort_values("pnl", kind="stable")


def factor_moves(result: RiskResult, outcome: StressOutcome) -> pd.DataFrame:
    """Each factor's level `today` and `after`, and its `move`: in `bp` for a rate, else in `percent`."""
    factors, today = result.inputs.factors, result.inputs.holdings.levels
    is_rate = np.array([role is Role.RATE for role in factors.roles], dtype=bool)
    moves = (outcome.levels - today) * np.where(is_rate, 10_000, 100 / np.where(is_rate, 1, today))
    columns = {"role": factors.roles, "today": today, "after": outcome.levels, "move": moves}
    return pd.DataFrame(columns | {"unit": np.where(is_rate, "bp", "percent")}, index=factors.names)
