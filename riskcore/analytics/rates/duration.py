"""Prices, yields, durations and DV01 of the debt and swaps that are held.

With present values PVₜ that add up to the price P at the yield y, Macaulay duration is Σₜ t PVₜ / P, modified
duration −P′(y) / P, convexity P″(y) / P, and DV01 the value × modified duration × 0.0001. A floating leg has
no yield, so its figures are for a parallel move of the continuous zero rates, which its coupons follow.

References
----------
Macaulay (1938), Some Theoretical Problems Suggested by the Movements of Interest Rates, Bond Yields and Stock
    Prices in the United States since 1856, National Bureau of Economic Research.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskcore.analytics.rates.factor_tenors import factor_tenors
from riskcore.analytics.rates.legs import HeldLeg, PresentValues, held_legs, present_values
from riskcore.arrays import Floats
from riskcore.curves.cash_flows import CashFlows
from riskcore.curves.compounding import DAYS_IN_YEAR
from riskcore.portfolio.holdings import Holdings
from riskcore.risk.result import MIN_NET_SHARE

BASIS_POINT = 1e-4
COLUMNS = (
    *("days", "value", "clean", "accrued", "dirty", "yield", "macaulay", "modified", "convexity", "dv01"),
    *("spread", "spread_dv01"),
)


@dataclass(frozen=True, eq=False)
class RateRisk:
    """The interest-rate risk of the debt and swaps held.

    `positions` has one row a leg of known payments, such as a bond, by label, and COLUMNS.

    Prices are of one unit in its own currency, and `value` and `dv01` of the position in the base currency.
    Durations, convexity and DV01 are with respect to its own yield. A DV01 is positive where a rise loses.
    `spread_dv01` is that of its credit spread alone. Both it and `spread` are NaN for a leg that bears none.
    """

    positions: pd.DataFrame
    holdings: Holdings
    legs: tuple[tuple[HeldLeg, PresentValues], ...] = field(default=(), repr=False)

    @cached_property
    def total(self) -> dict[str, float]:
        """The portfolio's value, DV01, spread DV01, and value-weighted durations and convexity.

        The last are NaN where longs and shorts nearly cancel.
        """
        values = self.positions["value"]
        net = float(values.sum())
        weights = values / (net if abs(net) > MIN_NET_SHARE * values.abs().sum() else np.nan)
        means = {
            name: float(weights @ self.positions[name]) for name in ("macaulay", "modified", "convexity")
        }
        spread_dv01 = float(self.positions["spread_dv01"].sum())
        return {
            "value": net,
            "dv01": float(self.positions["dv01"].sum()),
            **means,
            "spread_dv01": spread_dv01,
        }

    @property
    def has_spreads(self) -> bool:
        """Whether any leg bears a credit spread."""
        return bool(self.positions["spread"].notna().any())

    @property
    def has_floating(self) -> bool:
        """Whether any leg floats, so that more than bills and bonds are held."""
        return not all(leg.flows.has_yield for leg, _values in self.legs)

    def price_against_yield(self, moves: ArrayLike, label: str | None = None) -> pd.DataFrame:
        """The price-yield curve: the `exact` value after each move, and its `duration` and `convexity` estimates.

        For one position, that is the dirty price of a unit; otherwise the value of them all.
        """
        moves = np.asarray(moves, dtype=float)
        rows = self.positions if label is None else self.positions.loc[[label]]
        values = rows["value" if label is None else "dirty"]
        legs = dict(zip(self.positions.index, self.legs, strict=True))
        exact = np.zeros(len(moves))
        held, yields = values / rows["dirty"], rows["yield"].fillna(0)
        for name, units, rate in zip(rows.index, held, yields, strict=True):
            leg, paid = legs[name]
            if leg.flows.has_yield:
                exact += units * leg.flows.present_values(rate + moves).sum(axis=-1)
            else:
                exact += units * np.exp(-np.outer(moves, paid.days / DAYS_IN_YEAR)) @ paid.values
        linear = values.sum() - values @ rows["modified"] * moves
        curved = linear + values @ rows["convexity"] * moves**2 / 2
        return pd.DataFrame({"exact": exact, "duration": linear, "convexity": curved}, index=moves)


def rate_risk(holdings: Holdings) -> RateRisk:
    """The price, yield, durations and DV01 of every leg that is held."""
    legs, column = held_legs(holdings), holdings.valuation.factors.column
    valued, rows = tuple(zip(legs, present_values(legs, holdings), strict=True)), []
    for leg, paid in valued:
        flows, dirty = leg.flows, float(paid.values.sum())
        rate, macaulay, modified, convexity = (
            _at_yield(flows, dirty) if flows.has_yield else _on_curve(paid, dirty)
        )
        spread = holdings.levels[column[flows.spread]] if isinstance(flows.spread, str) else flows.spread
        value, prices = dirty * leg.units, (dirty - flows.accrued, flows.accrued, dirty)
        risks = macaulay, modified, convexity, value * modified * BASIS_POINT
        rows.append(
            (flows.days[-1], value, *prices, rate, *risks, spread, -paid.by_spread * leg.units * BASIS_POINT)
        )
    frame = pd.DataFrame(rows, [leg.label for leg in legs], list(COLUMNS), dtype=float)
    return RateRisk(frame, holdings, valued)


def _at_yield(flows: CashFlows, dirty: float) -> tuple[float | Floats, ...]:
    rate = flows.yield_from_price(dirty)
    # With no time left by its day count, it has no yield, and no duration at any.
    own, days, known = flows.compounding, flows.yield_days, np.nan_to_num(rate)
    shares = flows.present_values(known) / dirty
    return (
        rate,
        shares @ days / own.year,
        shares @ own.duration(known, days),
        shares @ own.convexity(known, days),
    )


def _on_curve(paid: PresentValues, dirty: float) -> tuple[float | Floats, ...]:
    years, shares = paid.days / DAYS_IN_YEAR, paid.values / dirty
    return np.nan, shares @ years, shares @ years, shares @ years**2


def key_rate_dv01(holdings: Holdings) -> pd.DataFrame:
    """Key-rate DV01: what each position loses if one quoted yield alone rises a basis point.

    The rows are positions, and the columns rates by tenor. Options and forwards that take a rate from the
    market are among them.

    References
    ----------
    Ho (1992), Key Rate Durations: Measures of Interest Rate Risks, Journal of Fixed Income 2(2).
    """
    valuation = holdings.valuation
    names = list(factor_tenors(valuation))
    columns = [valuation.factors.column[name] for name in names]
    rows, entry_columns, amounts = holdings.sensitivities
    place = np.full(len(valuation.factors), -1)
    place[columns] = np.arange(len(columns))
    chosen = place[entry_columns] >= 0
    slopes = amounts / valuation.factors.level_per_change(holdings.levels)[entry_columns]
    matrix = np.zeros((len(valuation.instruments), len(names)))
    np.subtract.at(matrix, (rows[chosen], place[entry_columns[chosen]]), slopes[chosen] * BASIS_POINT)
    return pd.DataFrame(matrix, index=valuation.portfolio.labels, columns=names).iloc[np.unique(rows[chosen])]
