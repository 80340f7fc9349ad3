"""Where the P&L is not a straight line: options' Greeks, and what delta-normal misses."""

from collections import defaultdict

import numpy as np
import pandas as pd

from riskcore.curves.compounding import DAYS_IN_YEAR
from riskcore.errors import InputError
from riskcore.instruments.base import Instrument
from riskcore.methods import delta_normal, monte_carlo
from riskcore.portfolio.holdings import Holdings
from riskcore.risk.result import RiskResult
from riskcore.text import Note, note, warning

# The share of the larger VaR by which the two must differ.
MATERIAL = 0.05
SCENARIOS = 4_096
# The positions named are the fewest that account for this share of the difference.
EXPLAINED = 0.8
_PER_POINT_OR_DAY = {"vega": 0.01, "theta": 1 / DAYS_IN_YEAR, "rho": 0.01, "foreign_rho": 0.01}


def option_greeks(holdings: Holdings) -> pd.DataFrame:
    """The Greeks of the options held: one row an option, by label.

    `price` and `unit_delta` are of one option. The rest are the position's: `delta` in units of the
    underlying, `gamma` its change per 1 of the underlying's price, and in the base currency `vega`, `rho` and
    `foreign_rho` per percentage point and `theta` per calendar day.
    """
    valuation, fx = holdings.valuation, holdings.unit_values
    groups: dict[tuple[type[Instrument], object], dict[int, Instrument]] = defaultdict(dict)
    for row, option in enumerate(valuation.instruments):
        if option.has_optionality:
            groups[type(option), option.group][row] = option
    parts, multipliers = [], np.array([row.multiplier or 1.0 for row in valuation.portfolio.positions])
    for (kind, _group), options in groups.items():
        rows, pricer = list(options), kind.pricer(list(options.values()), valuation.factors.names)
        greeks, quantities = pricer.greeks(holdings.levels), holdings.quantities[rows]
        columns = {"price": pricer.prices(holdings.levels), "unit_delta": greeks["delta"]}
        columns |= {name: greeks[name] * quantities * multipliers[rows] for name in ("delta", "gamma")}
        columns |= {
            name: greeks[name] * step * quantities * fx[rows] for name, step in _PER_POINT_OR_DAY.items()
        }
        parts.append(pd.DataFrame(columns, index=rows))
    if not parts:
        return pd.DataFrame(
            columns=["price", "unit_delta", "delta", "gamma", *_PER_POINT_OR_DAY], dtype=float
        )
    return pd.concat(parts).sort_index().rename(index=valuation.portfolio.labels.__getitem__)


def nonlinearity_note(result: RiskResult) -> Note | None:
    """A note naming the positions responsible, if full revaluation moves the VaR materially from delta-normal's.

    Both use the same normal changes, so fat tails, which also part the methods, are not taken for curvature.
    """
    inputs = result.inputs.change(revaluation="full", sampling="stratified", normal_factor=None)
    holdings, settings = inputs.holdings, result.settings
    has_enough = (settings.scenarios or SCENARIOS) >= SCENARIOS
    if monte_carlo.NAME in result and settings == inputs.settings and has_enough:
        full = result[monte_carlo.NAME]
    else:
        count = max(SCENARIOS, round(40 / (1 - settings.confidence)))
        try:
            full = monte_carlo.simulate(inputs.change(scenarios=count))
        except InputError:
            return None
    linear, simulation = delta_normal.forecast(inputs).var, full.simulation
    assert simulation is not None
    rounding = 1e-12 * result.gross_value
    if not abs(full.var - linear) > MATERIAL * max(abs(full.var), abs(linear), full.volatility) + rounding:
        return None
    changes = simulation.changes(simulation.tail.scenarios[-200:]).astype(float)
    linear_pnl = holdings.position_exposures() @ changes.mean(axis=0)
    missed = linear_pnl - holdings.position_pnl(changes).mean(axis=0)
    # With few scenarios the two can differ by chance, where no position curves enough to explain it.
    if not abs(missed.sum()) > MATERIAL / 4 * max(abs(full.var), abs(linear)):
        return None
    understates = full.var > linear
    errors = np.maximum(missed if understates else -missed, 0)
    order = np.argsort(-errors, kind="stable")
    causes = order[: int(np.searchsorted(errors[order].cumsum(), EXPLAINED * errors.sum())) + 1]
    facts = {
        "confidence": settings.confidence,
        "horizon": result.horizon,
        "linear": linear,
        "full": full.var,
        "positions": [result.portfolio.labels[row] for row in causes],
        "reason": holdings.valuation.instruments[causes[0]].curvature(holdings.quantities[causes[0]] < 0),
    }
    if understates:
        return warning(
            "Delta-normal understates the risk: its VaR ({confidence:level}, {horizon}) is {linear:money}, and "
            "revaluing in full under the same normal changes gives {full:money}. The cause is {positions}. {reason}",
            **facts,
        )
    return note(
        "Delta-normal overstates the risk: its VaR ({confidence:level}, {horizon}) is {linear:money}, and "
        "revaluing in full under the same normal changes gives {full:money}. The cause is {positions}. {reason}",
        **facts,
    )
