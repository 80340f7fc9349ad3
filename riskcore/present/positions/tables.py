"""Tables of what is held and what it is sensitive to."""

from collections import defaultdict

import numpy as np
import pandas as pd

from riskcore.analytics.exposure import BASE_CURRENCY, by_position, unit_moves
from riskcore.analytics.rates.factor_tenors import spread_factors
from riskcore.arrays import Floats
from riskcore.instruments import INSTRUMENTS
from riskcore.market.currencies import currency_code, main_unit
from riskcore.market.factors import ROLE_LABELS, Role
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.sanity_checks import level_of
from riskcore.present.common.sentences import terms, with_unit
from riskcore.present.common.table import Table
from riskcore.risk.result import RiskResult
from riskcore.text import _


def standalone_heading(result: RiskResult) -> str:
    """The heading of a column of stand-alone VaRs, with their terms and currency."""
    return with_unit(_("Stand-alone VaR, {terms}", terms=terms(result)), result.portfolio.currency)


def futures_exposures(holdings: Holdings) -> Floats:
    """Each future's quantity × multiplier × price, in the base currency. NaN for any other position."""
    valuation = holdings.valuation
    prices = [
        level_of(one.underlying.price, valuation.factors, holdings.levels)
        if one.is_margined and one.underlying
        else np.nan
        for one in valuation.instruments
    ]
    return np.array(prices) * holdings.quantities * holdings.unit_values


def contract_columns(holdings: Holdings) -> list[tuple[str, pd.Series, str]]:
    """The multipliers and the futures' exposures, by label, where any position has one."""
    portfolio = holdings.valuation.portfolio
    columns = (
        (_("Multiplier"), [row.multiplier for row in portfolio.positions], ",.12g"),
        (with_unit(_("Futures' exposure"), portfolio.currency), futures_exposures(holdings), "money"),
    )
    by_label = [(title, pd.Series(cells, portfolio.labels, float), form) for title, cells, form in columns]
    return [column for column in by_label if column[1].notna().any()]


def exchange_rates_table(holdings: Holdings) -> Table:
    """Each foreign currency held, the series that convert it, their level, and the value that they convert."""
    valuation, values = holdings.valuation, defaultdict(list)
    for row, fx, value in zip(valuation.portfolio.positions, valuation.fx, holdings.values, strict=True):
        if fx.powers:
            values[main_unit(currency_code(row.currency) or "")[0], fx].append(value)
    base, rates = valuation.portfolio.currency, sorted(values, key=lambda rate: -abs(sum(values[rate])))
    return Table.of(
        (_("Currency"), [code or None for code, _fx in rates]),
        (_("Exchange rate"), [str(fx) for _code, fx in rates]),
        (
            with_unit(_("One unit on {date}", date=valuation.context.as_of), base),
            [level_of(fx, valuation.factors, holdings.levels) for _code, fx in rates],
            "number",
        ),
        (_("Positions"), [len(values[rate]) for rate in rates]),
        (with_unit(_("Value"), base), [sum(values[rate]) for rate in rates], "money"),
    )


def positions_table(result: RiskResult, standalone: pd.Series) -> Table:
    """Each position's value, sensitivities and stand-alone VaR.

    Largest risk first. A kind of sensitivity that no position has is left out.
    """
    currency, positions = result.portfolio.currency, result.portfolio.positions
    held = by_position(result.inputs.holdings).assign(
        type=[str(INSTRUMENTS[one.type].label) for one in positions], var=standalone
    )
    held = held.sort_values("var", ascending=False, kind="stable")
    moves = {
        Role.PRICE.value: _("Prices +1%"),
        Role.EXCHANGE_RATE.value: _("Currencies +1%"),
        Role.RATE.value: _("Rates +1 bp"),
        "spread": _("Spreads +1 bp"),
        Role.VOLATILITY.value: _("Volatilities +1 point"),
    }
    return Table.of(
        (_("Position"), held.index),
        (_("Type"), held["type"]),
        (_("Quantity"), held["quantity"], "number"),
        *(
            (title, cells[held.index], form)
            for title, cells, form in contract_columns(result.inputs.holdings)
        ),
        *(
            [(_("Exchange rate applied"), held["fx_level"], "number")]
            if held["fx_level"].notna().any()
            else []
        ),
        (with_unit(_("Value"), currency), held["value"], "money"),
        *((with_unit(move, currency), held[key], "money") for key, move in moves.items() if held[key].any()),
        (standalone_heading(result), held["var"], "money"),
    )


def factors_table(result: RiskResult, standalone: pd.Series) -> Table:
    """Each risk factor's level, the P&L of a small move in it, and its stand-alone VaR."""
    holdings, roles = result.inputs.holdings, result.inputs.factors.roles
    moves = {Role.RATE: _("+1 bp"), Role.VOLATILITY: _("+1 point")}
    spreads, names = spread_factors(holdings.valuation), result.inputs.factors.names
    columns = {
        "kind": [
            _("Credit spread") if name in spreads else str(ROLE_LABELS[role])
            for name, role in zip(names, roles, strict=True)
        ],
        "level": holdings.levels * [100 if role in moves else 1 for role in roles],
        "unit": ["%" if role in moves else "" for role in roles],
        "move": [moves.get(role, "+1%") for role in roles],
        "pnl": holdings.exposures * unit_moves(holdings),
        "var": standalone,
    }
    rows = pd.DataFrame(columns, index=standalone.index).sort_values("var", ascending=False, kind="stable")
    return Table.of(
        (_("Risk factor"), rows.index),
        (
            _("Kind"),
            [
                f"{kind} ({unit})" if unit else kind
                for kind, unit in zip(rows["kind"], rows["unit"], strict=True)
            ],
        ),
        (_("Level"), rows["level"], "number"),
        (_("Small move"), rows["move"]),
        (with_unit(_("Its P&L"), result.portfolio.currency), rows["pnl"], "money"),
        (standalone_heading(result), rows["var"], "money"),
    )


def currency_names(exposures: pd.DataFrame) -> list[str]:
    """The labels of a table of currency exposures, with the base currency's translated."""
    return [_("Base currency") if name == BASE_CURRENCY else name for name in exposures.index]


def long_and_short_table(result: RiskResult, heading: str, names: list[str], amounts: pd.DataFrame) -> Table:
    """Long, short and net amounts by group, with the stand-alone VaR if `amounts` has it."""
    titles = {"long": _("Long"), "short": _("Short"), "net": _("Net")}
    columns = [
        (with_unit(title, result.portfolio.currency), amounts[key], "money") for key, title in titles.items()
    ]
    if "var" in amounts:
        columns.append((standalone_heading(result), amounts["var"], "money"))
    return Table.of((heading, names), *columns)
