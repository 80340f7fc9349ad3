"""The tables of the interest-rate analytics, and of options' Greeks."""

import math

import numpy as np
import pandas as pd

from riskcore.analytics.greeks import option_greeks
from riskcore.analytics.rates import CashFlowMapping, Gap, RateRisk, Split
from riskcore.portfolio.holdings import Holdings
from riskcore.present.common.sentences import terms, with_unit
from riskcore.present.common.table import Table
from riskcore.risk.result import RiskResult
from riskcore.text import _, formats, message

SPLITS = {
    Split.ONE_NODE: message("All to one node"),
    Split.ONE_ROOT: message("One root"),
    Split.TWO_ROOTS: message("Two roots: the nearer node"),
    Split.ANY_SHARE: message("Any share fits: split by time"),
    Split.NO_ROOT: message("No root: the closest variance"),
}
BASIS_POINTS = 10_000


def _largest_first(risk: RateRisk) -> pd.DataFrame:
    """The legs of one position stay together."""
    sizes = (
        risk.positions["dv01"]
        .abs()
        .groupby(np.array([leg.row for leg, _values in risk.legs]))
        .transform("max")
    )
    return risk.positions.iloc[np.argsort(-sizes.to_numpy(), kind="stable")]


def prices_table(risk: RateRisk) -> Table:
    """Each leg's yield, spread, clean and dirty price and value, the largest DV01 first."""
    rows = _largest_first(risk)
    return Table.of(
        (_("Position"), rows.index),
        (_("Days to maturity"), rows["days"], ",.0f"),
        (_("Yield"), rows["yield"], ".4%"),
        *([(_("Credit spread (bp)"), rows["spread"] * BASIS_POINTS, ",.1f")] if risk.has_spreads else []),
        (_("Clean price"), rows["clean"], ",.6f"),
        (_("Accrued interest"), rows["accrued"], ",.6f"),
        (_("Dirty price"), rows["dirty"], ",.6f"),
        (with_unit(_("Value"), risk.holdings.valuation.portfolio.currency), rows["value"], "money"),
    )


def durations_table(risk: RateRisk) -> Table:
    """The durations, convexity and DV01 of the total and of each leg."""
    rows, currency = _largest_first(risk), risk.holdings.valuation.portfolio.currency

    def column(name: str) -> list[float]:
        return [risk.total.get(name, np.nan), *rows[name]]

    return Table.of(
        (_("Position"), [_("Total"), *rows.index]),
        (with_unit(_("Value"), currency), column("value"), "money"),
        (_("Yield"), column("yield"), ".3%"),
        (_("Macaulay duration (years)"), column("macaulay"), ",.3f"),
        (_("Modified duration"), column("modified"), ",.3f"),
        (_("Convexity"), column("convexity"), ",.2f"),
        (with_unit("DV01", currency), column("dv01"), "money"),
        *(
            [(with_unit(_("Spread DV01"), currency), column("spread_dv01"), "money")]
            if risk.has_spreads
            else []
        ),
        emphasis=(0,),
    )


def key_rates_table(key_rates: pd.DataFrame, currency: str) -> Table:
    """The DV01 at each node, of the total and of each position."""
    rows = key_rates.iloc[np.argsort(-key_rates.abs().sum(axis=1).to_numpy(), kind="stable")]
    amounts = np.vstack([rows.sum(), rows])
    return Table.of(
        (_("Position"), [_("Total"), *rows.index]),
        (with_unit(_("All rates"), currency), amounts.sum(axis=1), ",.2f"),
        *((name, amounts[:, column], ",.2f") for column, name in enumerate(rows.columns)),
        emphasis=(0,),
    )


def curve_table(structure: pd.DataFrame) -> Table:
    """Each node's quoted yield, zero rate and discount factor."""
    return Table.of(
        (_("Node"), structure.index),
        (_("Days"), structure["days"], ",.0f"),
        (_("Quoted yield"), structure["quoted"], ".3%"),
        (
            _("Change in a month (bp)"),
            (structure["quoted"] - structure["month_before"]) * BASIS_POINTS,
            "+,.1f",
        ),
        (_("Zero rate, compounded annually"), structure["zero"], ".3%"),
        (_("Discount factor"), structure["discount"], ".6f"),
    )


def price_yield_table(values: pd.DataFrame, heading: str) -> Table:
    """The value after each move in yield, with its approximations. `values` must include a move of zero."""
    today = values["exact"].loc[0.0]
    changes = (values - today) / (abs(today) or np.nan)
    return Table.of(
        (_("Move of the yield (bp)"), values.index * BASIS_POINTS, "+,.0f"),
        (heading, values["exact"], "money" if abs(today) >= 1e4 else ",.4f"),
        (_("Exact change"), changes["exact"], "percent"),
        (_("By duration"), changes["duration"], "percent"),
        (_("By duration and convexity"), changes["convexity"], "percent"),
    )


def flows_table(mapping: CashFlowMapping, result: RiskResult, position: str | None = None) -> Table:
    """The cash flow mapping of one position or of all: each payment's split between two nodes."""
    flows, currency = mapping.flows, result.portfolio.currency
    flows = flows if position is None else flows[flows["position"] == position]
    splits = {split: str(label) for split, label in SPLITS.items()}
    return Table.of(
        *([(_("Position"), flows["position"])] if position is None else []),
        (_("Days"), flows["days"], ",.0f"),
        (with_unit(_("Payment"), currency), flows["amount"], "money"),
        (_("Zero rate"), flows["rate"], ".4%"),
        (with_unit(_("Present value"), currency), flows["value"], "money"),
        (with_unit("∂V/∂r", currency), flows["sensitivity"], "money"),
        (_("σ of the rate (bp)"), flows["volatility"] * BASIS_POINTS, ",.2f"),
        (_("Shorter node"), flows["shorter"]),
        (_("Longer node"), flows["longer"]),
        ("ρ", flows["correlation"], ".3f"),
        (_("Share to the shorter, α"), flows["share"], ".4f"),
        (_("Solution"), flows["split"].map(splits)),
    )


def nodes_table(mapping: CashFlowMapping, result: RiskResult) -> Table:
    """The present value, sensitivity and stand-alone VaR that the mapping leaves at each node."""
    nodes, currency = mapping.nodes, result.portfolio.currency
    return Table.of(
        (_("Node"), nodes["node"]),
        (_("Zero rate"), nodes["rate"], ".4%"),
        (_("σ of the rate (bp)"), nodes["volatility"] * BASIS_POINTS, ",.2f"),
        (with_unit(_("Present value"), currency), nodes["value"], "money"),
        (with_unit("∂V/∂r", currency), nodes["sensitivity"], "money"),
        (with_unit(_("VaR alone, {terms}", terms=terms(result)), currency), nodes["var"], "money"),
    )


def band_names(gap: Gap) -> list[str]:
    """The repricing bands' labels, in days: "31–90", "Over 360"."""
    return [
        _("Over {days:,.0f}", days=after)
        if math.isinf(days)
        else f"{formats.number(after + 1)}–{formats.number(days)}"
        for after, days in zip(gap.bands["after"], gap.bands["days"], strict=True)
    ]


def gap_table(gap: Gap, currency: str) -> Table:
    """The repricing gap of each band, its ratios, and its effect on the interest margin."""

    def column(name: str) -> list[float]:
        return [*gap.bands[name], gap.total[name]]

    return Table.of(
        (_("Days"), [*band_names(gap), _("Total")]),
        (with_unit(_("Assets"), currency), column("assets"), "money"),
        (_("Liabilities"), column("liabilities"), "money"),
        (_("Gap"), column("gap"), "money"),
        (_("Cumulative gap"), column("cumulative"), "money"),
        (_("Assets ÷ liabilities"), column("ratio"), ",.3f"),
        (_("Gap ÷ assets"), column("to_assets"), "percent"),
        (_("Gap ÷ capital"), column("to_capital"), "percent"),
        (_("Margin, a full year"), column("margin"), "money"),
        (_("Margin, next 360 days"), column("first_year"), "money"),
        emphasis=(-1,),
    )


def greeks_table(holdings: Holdings) -> Table:
    """Each option's price, delta, gamma, vega, theta and rho."""
    greeks, currency = option_greeks(holdings), holdings.valuation.portfolio.currency
    return Table.of(
        (_("Position"), greeks.index),
        (_("Price of one option"), greeks["price"], "number"),
        (_("Delta of one option"), greeks["unit_delta"], ".4f"),
        (_("Delta (units of the underlying)"), greeks["delta"], "money"),
        (_("Gamma (delta per 1 of price)"), greeks["gamma"], "money"),
        (with_unit(_("Vega per point"), currency), greeks["vega"], "money"),
        (with_unit(_("Theta per day"), currency), greeks["theta"], "money"),
        (with_unit(_("Rho per point"), currency), greeks["rho"], "money"),
    )
