"""Today's holdings at other levels of the risk factors."""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from riskcore.analytics.stress.scenario import Scenario
from riskcore.arrays import Floats
from riskcore.errors import InputError
from riskcore.portfolio.valuation import Valuation
from riskcore.risk.result import RiskResult
from riskcore.text import Message, Note


@dataclass(frozen=True, eq=False)
class StressOutcome:
    """The factors' `levels` in a scenario, and each position's P&L there, positive for a gain.

    `key` names the scenario in any language. `kind` is own, shock, crisis, worst, adverse or reverse.
    A replay has the `start` and `end` that were used; `scenario` is there if it can be saved as one.
    `filled_share` is the share of the risk whose moves rest on filled-in data.
    """

    key: str
    kind: str
    name: Message
    levels: Floats = field(repr=False)
    position_pnl: Floats = field(repr=False)
    start: date | None = None
    end: date | None = None
    scenario: Scenario | None = None
    notes: tuple[Note, ...] = ()
    filled_share: float = 0.0

    @property
    def pnl(self) -> float:
        """The portfolio's P&L in the scenario, in the base currency; negative for a loss."""
        return float(self.position_pnl.sum())

    @classmethod
    def at(
        cls,
        result: RiskResult,
        levels: Floats,
        key: str,
        kind: str,
        name: Message,
        valuation: Valuation | None = None,
    ) -> "StressOutcome":
        """The outcome of revaluing today's holdings in full at these `levels`.

        It takes levels and not changes, since a price of zero or a rate that crosses zero has no log change.
        `valuation` is the portfolio's with some terms shocked, such as an option's volatility.
        """
        holdings = result.inputs.holdings
        stressed = replace(holdings, valuation=valuation or holdings.valuation, levels=levels)
        with np.errstate(all="ignore"):
            pnl = holdings.gains_to(stressed)
        if not np.isfinite(pnl).all():
            raise InputError(
                "The move is too extreme to value {names}. Make it smaller.",
                names=[result.portfolio.labels[row] for row in np.flatnonzero(~np.isfinite(pnl))],
            )
        return cls(key, kind, name, levels, pnl)


def times_var(result: RiskResult, pnl: float) -> float:
    """A loss as a multiple of the first method's VaR; NaN for a gain, or where there is no VaR."""
    return -pnl / result.var if pnl < 0 and result.var > 1e-12 * result.gross_value else float("nan")
