"""The tables of a VaR result."""

import numpy as np

from riskcore.present.common.filled import filled_columns
from riskcore.present.common.sentences import method_name, share_columns, terms, with_unit
from riskcore.present.common.table import Table
from riskcore.risk.diversification import Diversification
from riskcore.risk.result import RiskResult
from riskcore.risk.scenario_views import filled_shares, normal_reading, simulation_of, worst_scenarios
from riskcore.text import _


def methods_table(result: RiskResult) -> Table:
    """Each method's VaR and ES, with the VaR's 95% interval where it has one."""
    rows, currency = result.results, result.portfolio.currency
    low, high = zip(*(row.interval or (np.nan, np.nan) for row in rows), strict=True)
    return Table.of(
        (f"{_('Method')} ({terms(result)})", [method_name(row.method) for row in rows]),
        (with_unit(_("VaR"), currency), [row.var for row in rows], "money"),
        *share_columns(result, (row.var for row in rows), f"{_('VaR')}, "),
        (with_unit(_("ES"), currency), [row.es for row in rows], "money"),
        *share_columns(result, (row.es for row in rows), f"{_('ES')}, "),
        (_("VaR's 95% interval, from"), low, "money"),
        (_("VaR's 95% interval, to"), high, "money"),
    )


def worst_table(result: RiskResult, method: str, count: int) -> Table:
    """A method's `count` worst scenarios, with the one that sets the VaR in bold."""
    worst, currency = worst_scenarios(result, method, count), result.portfolio.currency
    dated = simulation_of(result, method).dates is not None
    return Table.of(
        (_("Rank"), worst.index),
        (_("Date"), worst["date"]) if dated else (_("Scenario"), worst["scenario"]),
        (with_unit(_("P&L"), currency), worst["pnl"], "money"),
        *share_columns(result, worst["pnl"]),
        (_("Position that lost most"), worst["worst_position"]),
        (with_unit(_("Its P&L"), currency), worst["worst_position_pnl"], "money"),
        *filled_columns(filled_shares(result, method)[worst["scenario"] - 1].tolist()),
        (_("Remark"), [_("Sets the VaR") if sets else "" for sets in worst["sets_var"]]),
        emphasis=tuple(np.flatnonzero(worst["sets_var"]).tolist()),
    )


def diversification_table(parts: Diversification, heading: str, currency: str) -> Table:
    """The stand-alone VaRs, their sum, the diversification benefit and the portfolio's VaR."""
    own = parts.standalone.sort_values(ascending=False)
    return Table.of(
        (
            heading,
            [
                *own.index,
                _("Undiversified VaR (the sum)"),
                _("Diversification benefit"),
                _("Diversified VaR"),
            ],
        ),
        (
            with_unit(_("VaR"), currency),
            [*own, parts.undiversified, -parts.benefit, parts.diversified],
            "money",
        ),
        emphasis=(-3, -1),
    )


def readings_table(result: RiskResult, method: str) -> Table:
    """The VaR as a percentile of the scenarios, beside the normal readings F × σ of the same ones."""
    readings = {
        _("Percentile of the scenarios"): result[method].var,
        _("F × σ − mean"): normal_reading(result, method, mean=True),
        _("F × σ, with a mean of zero"): normal_reading(result, method),
    }
    if simulation_of(result, method).dates is not None:
        readings[_("F × σ − mean, with EWMA weights")] = normal_reading(result, method, mean=True, ewma=True)
        readings[_("F × σ, with a mean of zero and EWMA weights")] = normal_reading(result, method, ewma=True)
    return Table.of(
        (_("Reading"), readings), (with_unit(_("VaR"), result.portfolio.currency), readings.values(), "money")
    )
