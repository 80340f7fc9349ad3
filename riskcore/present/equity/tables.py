"""The tables of the market model."""

import numpy as np
import pandas as pd

from riskcore.analytics.equity.factor_model import FactorModel
from riskcore.analytics.equity.frontier import Efficient, Frontier
from riskcore.analytics.equity.market_model import MarketModel
from riskcore.analytics.equity.markowitz import EfficientPortfolio
from riskcore.analytics.equity.relative import RelativeRisk
from riskcore.present.common.sentences import method_name, with_unit
from riskcore.present.common.table import Table
from riskcore.present.equity.sentences import currency_of
from riskcore.text import _


def by_size(model: MarketModel, most: int | None = None) -> pd.DataFrame:
    """The market model's rows: the portfolio, then its positions from the largest."""
    order = np.argsort(-model.positions["value"].abs().to_numpy(), kind="stable")[:most]
    return pd.concat([model.portfolio.to_frame(_("Portfolio")).T, model.positions.iloc[order]])


def beta_table(model: MarketModel) -> Table:
    """Each position's beta and alpha, with their standard errors and the R²."""
    rows, currency = by_size(model), currency_of(model.replay)
    return Table.of(
        (_("Position"), rows.index),
        (with_unit(_("Value"), currency), rows["value"], "money"),
        (_("Beta"), rows["beta"], ",.3f"),
        (_("Standard error of beta"), rows["beta_error"], ",.3f"),
        (_("Alpha a year"), rows["alpha"], "percent"),
        (_("Standard error of alpha"), rows["alpha_error"], "percent"),
        ("R²", rows["r_squared"], ".1%"),
        (with_unit(_("Index equivalent"), currency), rows["exposure"], "money"),
        emphasis=(0,),
    )


def split_table(model: MarketModel) -> Table:
    """Each position's volatility, split into systematic and specific."""
    rows = by_size(model)
    return Table.of(
        (_("Position"), rows.index),
        (_("Volatility a year"), rows["volatility"], "percent"),
        (_("Systematic"), rows["systematic"], "percent"),
        (_("Specific"), rows["specific"], "percent"),
        (_("Systematic share of the variance"), rows["r_squared"], ".1%"),
        emphasis=(0,),
    )


def line_table(model: MarketModel) -> Table:
    """Each position's mean return beside the one that the security market line requires."""
    rows = by_size(model)
    return Table.of(
        (_("Position"), rows.index),
        (_("Beta"), rows["beta"], ",.3f"),
        (_("Return on the line"), rows["required"], "percent"),
        (_("Mean return a year"), rows["mean"], "percent"),
        (_("Its 95% margin, ±"), rows["mean_error"] * model.t_critical, "percent"),
        (_("Alpha a year"), rows["alpha"], "percent"),
        emphasis=(0,),
    )


def factor_table(model: FactorModel) -> Table:
    """The portfolio's beta to each factor, its significance, and its share of the variance."""
    rows = model.factors
    moves = [_("Rises 1 point") if is_rate else _("Rises 1%") for is_rate in model.replay.is_rate]
    return Table.of(
        (_("Risk factor"), rows.index),
        (_("Beta"), rows["beta"], ",.3f"),
        (_("Standard error of beta"), rows["beta_error"], ",.3f"),
        (_("p-value"), rows["p_value"], ".4f"),
        (_("Share of the variance"), rows["variance_share"], ".1%"),
        (_("If it alone"), moves),
        (with_unit(_("P&L"), currency_of(model.replay)), rows["pnl"], "money"),
    )


def loadings_table(model: FactorModel) -> Table:
    """Each position's beta to each factor, the largest position first."""
    order = np.argsort(-np.abs(model.replay.values), kind="stable")
    betas = model.betas.iloc[order]
    return Table.of(
        (_("Position"), betas.index),
        *((f"β {name}", betas[name], ",.3f") for name in betas),
        ("R²", model.position_r_squared.iloc[order], ".1%"),
    )


def relative_table(risk: RelativeRisk) -> Table:
    """Each method's active VaR and ES, beside the VaRs of the portfolio and the benchmark."""
    methods, currency = [one.method for one in risk.relative.results], risk.relative.portfolio.currency
    return Table.of(
        (_("Method"), map(method_name, methods)),
        (with_unit(_("Active VaR"), currency), [risk.relative[one].var for one in methods], "money"),
        (with_unit(_("Active ES"), currency), [risk.relative[one].es for one in methods], "money"),
        (with_unit(_("Portfolio's VaR"), currency), [risk.portfolio[one].var for one in methods], "money"),
        (with_unit(_("Benchmark's VaR"), currency), [risk.benchmark[one].var for one in methods], "money"),
    )


def named_portfolios(frontier: Frontier, efficient: Efficient) -> dict[str, EfficientPortfolio]:
    """Today's portfolio and the notable efficient ones that exist, by their labels."""
    mixes = {
        _("Today's portfolio"): frontier.today,
        _("Least risk for today's mean"): efficient.same_mean,
        _("Minimum variance"): efficient.min_variance,
        _("Tangency portfolio"): efficient.tangency,
    }
    return {name: mix for name, mix in mixes.items() if mix}


def mixes_table(frontier: Frontier, efficient: Efficient) -> Table:
    """The mean, volatility and Sharpe ratio of each of the `named_portfolios`."""
    mixes = named_portfolios(frontier, efficient)
    return Table.of(
        (_("Portfolio"), mixes),
        (_("Mean return a year"), [mix.mean for mix in mixes.values()], "percent"),
        (_("Volatility a year"), [mix.volatility for mix in mixes.values()], "percent"),
        (_("Sharpe ratio"), [mix.sharpe(frontier.risk_free) for mix in mixes.values()], ",.2f"),
    )


def weights_table(frontier: Frontier, efficient: Efficient) -> Table:
    """Each asset's mean and volatility, and its weight in each of the `named_portfolios`."""
    assets = frontier.assets
    return Table.of(
        (_("Asset"), assets.index),
        (_("Mean return a year"), assets["mean"], ".1%"),
        (_("Its 95% margin, ±"), assets["mean_error"] * frontier.t_critical, ".1%"),
        (_("Volatility a year"), assets["volatility"], ".1%"),
        *(
            (_("Weight: {portfolio}", portfolio=name), mix.weights, ",.1%")
            for name, mix in named_portfolios(frontier, efficient).items()
        ),
    )
