"""The sentences, charts and tables that say where the risk comes from."""

import re
from collections.abc import Iterable
from itertools import compress

import pandas as pd
import plotly.graph_objects as go

from riskcore.analytics.attribution import Components
from riskcore.analytics.attribution.parts import split_of
from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.base import BUY_AND_SELL
from riskcore.instruments.position import Position
from riskcore.portfolio.grouping import group_label, split_label
from riskcore.present.common import style
from riskcore.present.common.bars import largest_and_rest, risk_bars
from riskcore.present.common.sentences import about, amount, terms, with_unit
from riskcore.present.common.table import Column, Table
from riskcore.risk.result import RiskResult
from riskcore.text import Message, _, message
from riskcore.text.messages import written


def part_names(labels: Iterable[str], by: str) -> list[str]:
    """The labels of a split's parts, with a name for the positions that are in no group."""
    return [written(group_label(by, label)) for label in labels]


def split_heading(by: str, others: Iterable[str]) -> str:
    """The heading over a split's parts. A tag's is told apart from the table's `others`, such as Value."""
    label = str(split_label(by))
    return _("{heading} (tag)", heading=label) if label in others else label


def split_choices(keys: Iterable[str]) -> dict[str, str]:
    """The label of each split, for a list to choose from."""
    choices: dict[str, str] = {}
    for key in keys:
        choices[key] = split_heading(key, choices.values())
    return choices


def file_word(by: str) -> str:
    """A split's key as part of a file's name."""
    return "_".join(re.findall(r"[^\W_]+", by.lower()))[:40] or "tag"


def parts_table(by: str, names: list[str], *columns: Column, emphasis: tuple[int, ...] = ()) -> Table:
    """A table with a row for each of a split's parts."""
    heading = split_heading(by, [column[0] for column in columns])
    return Table.of((heading, names), *columns, emphasis=emphasis)


def components_headline(split: Components, result: RiskResult) -> Message:
    """The part with the largest component VaR, and the largest hedge, in words."""
    frame, currency = split.frame, result.portfolio.currency
    if split.var <= 0 or frame["var_share"].isna().all():
        return message("At {terms}, the portfolio has **no loss to split**.", terms=terms(result))
    names = part_names(frame.index, split.by)
    facts = {"name": names[0], "terms": terms(result), "var": about(split.var, currency)}
    if len(frame) == 1:
        return message("All of the VaR of {var} ({terms}) comes from **{name}**.", **facts)
    facts |= {"part": about(frame["var"].iloc[0], currency), "share": frame["var_share"].iloc[0]}
    if frame["var_share"].iloc[-1] > -0.005:
        return message(
            "**{name}** adds the most risk: **{part}**, or {share:.0%} of the VaR of {var} ({terms}).",
            **facts,
        )
    return message(
        "**{name}** adds the most risk: **{part}**, or {share:.0%} of the VaR of {var} ({terms}). "
        "{hedge} offsets the most, taking off {saved}.",
        **facts,
        hedge=names[-1],
        saved=about(-frame["var"].iloc[-1], currency),
    )


def components_chart(split: Components, result: RiskResult, measure: str = "var") -> go.Figure:
    """Bars of the largest components of the `measure`, var or es."""
    title = (
        _("Component VaR, {terms}", terms=terms(result))
        if measure == "var"
        else _("Component ES, {terms}", terms=terms(result))
    )
    amounts = split.frame[measure].set_axis(part_names(split.frame.index, split.by))
    names, sizes = largest_and_rest(amounts.sort_values(ascending=False, kind="stable"))
    return risk_bars(names, sizes, with_unit(title, result.portfolio.currency), split.method)


def components_table(split: Components, result: RiskResult) -> Table:
    """Each part's component and marginal VaR and ES, with the total."""
    frame, currency, by_factor = split.frame, result.portfolio.currency, split.by == "factor"

    def column(name: str, total: float = float("nan")) -> list[float]:
        return [*frame[name], total]

    def marginal(name: str) -> list[float]:
        return [*frame[name].mask(is_unfunded), float("nan")]

    is_unfunded = frame.index.isin(unfunded_parts(result, split))
    whole = frame["var_share"].sum(min_count=1)
    size = (
        (with_unit(_("Exposure"), currency), column("size"), "money")
        if by_factor
        else (with_unit(_("Value"), currency), column("size", result.value), "money")
    )
    return parts_table(
        split.by,
        [*part_names(frame.index, split.by), _("Total")],
        size,
        (with_unit(_("Component VaR"), currency), column("var", split.var), "money"),
        (_("% of VaR"), column("var_share", whole), ".1%"),
        (_("Marginal VaR"), marginal("marginal_var"), ".3%"),
        (with_unit(_("Component ES"), currency), column("es", split.es), "money"),
        (_("% of ES"), column("es_share", whole), ".1%"),
        (_("Marginal ES"), marginal("marginal_es"), ".3%"),
        emphasis=(-1,),
    )


def unfunded_parts(result: RiskResult, split: Components) -> list[str]:
    """The parts that hold only swaps, forwards and futures. Their value is a gain so far, and no size."""
    flags = [one.is_unfunded for one in result.inputs.holdings.valuation.instruments]
    if split.by == "factor" or not any(flags):
        return []
    if grouping := split_of(result, split.by)[1]:
        return [
            name for name, rows in grouping.partition(split.depth).items() if all(flags[row] for row in rows)
        ]
    return list(compress(result.portfolio.labels, flags))


def incremental_headline(frame: pd.DataFrame, split: Components, result: RiskResult) -> Message:
    """The part whose removal would lower the VaR most, in words."""
    if frame.empty or frame["var"].iloc[0] <= 0:
        return message("Removing any one of these alone would not lower the VaR.")
    currency = result.portfolio.currency
    return message(
        "Without **{name}**, the VaR ({terms}) would fall the most: by **{saved}**, from {before} to {after}.",
        name=part_names(frame.index, split.by)[0],
        terms=terms(result),
        saved=amount(frame["var"].iloc[0], currency),
        before=amount(split.var, currency),
        after=amount(frame["var_without"].iloc[0], currency),
    )


def incremental_chart(frame: pd.DataFrame, split: Components, result: RiskResult) -> go.Figure:
    """Bars of incremental VaR: how far the VaR would fall without each part."""
    title = with_unit(_("Incremental VaR, {terms}", terms=terms(result)), result.portfolio.currency)
    return risk_bars(part_names(frame.index, split.by), frame["var"].tolist(), title, split.method)


def incremental_table(frame: pd.DataFrame, split: Components, result: RiskResult) -> Table:
    """Each part's incremental VaR and ES, and the portfolio's without it."""
    currency = result.portfolio.currency
    return parts_table(
        split.by,
        part_names(frame.index, split.by),
        (with_unit(_("Incremental VaR"), currency), frame["var"], "money"),
        (with_unit(_("VaR without it"), currency), frame["var_without"], "money"),
        (with_unit(_("Incremental ES"), currency), frame["es"], "money"),
        (with_unit(_("ES without it"), currency), frame["es_without"], "money"),
    )


def notionals(result: RiskResult) -> dict[str, float]:
    """By label, the notional of one unit of each position that has one, in its own currency."""
    portfolio, instruments = result.portfolio, result.inputs.holdings.valuation.instruments
    return {
        label: one.cash_flows[0].face * (row.multiplier or 1)
        for label, row, one in zip(portfolio.labels, portfolio.positions, instruments, strict=True)
        if one.has_notional
    }


def notional_currency(row: Position, base: str) -> str:
    """The currency of a row's notional; blank where only its exchange rate is known."""
    return row.currency or ("" if row.fx else base)


def hedges_headline(frame: pd.DataFrame, result: RiskResult) -> Message:
    """The trade in a single position that lowers the VaR most, rounded. `hedges_table` has it exactly."""
    if frame.empty or not frame["var_change"].iloc[0] < 0:
        return message("No trade in a single position was found that lowers the VaR.")
    best, currency = frame.iloc[0], result.portfolio.currency
    facts = {
        "name": frame.index[0],
        "units": abs(best["quantity"]),
        "value": about(abs(best["value"]), currency),
        "terms": terms(result),
        "before": about(result.var, currency),
        "after": about(best["var_after"], currency),
    }
    if (side := _named_sides(frame, result)[0]) and (per_unit := notionals(result).get(frame.index[0])):
        row = result.portfolio.positions[result.portfolio.labels.index(frame.index[0])]
        return message(
            "The best single hedge is **{side}, on a notional of {notional}** with the terms of {name}. "
            "The VaR ({terms}) would fall from {before} to **{after}**.",
            side=side,
            notional=about(abs(best["quantity"]) * per_unit, notional_currency(row, currency)),
            **facts,
        )
    if best["quantity"] < 0:
        return message(
            "The best single hedge is to **sell {units:number} units of {name}**, worth {value}. "
            "The VaR ({terms}) would fall from {before} to **{after}**.",
            **facts,
        )
    return message(
        "The best single hedge is to **buy {units:number} units of {name}**, worth {value}. "
        "The VaR ({terms}) would fall from {before} to **{after}**.",
        **facts,
    )


def _named_sides(frame: pd.DataFrame, result: RiskResult) -> list[str]:
    """Each hedge's side, where that is not a plain purchase or sale."""
    types = dict(zip(result.portfolio.labels, (row.type for row in result.portfolio.positions), strict=True))
    pairs = (INSTRUMENTS[types[name]].sides for name in frame.index)
    return [
        "" if sides == BUY_AND_SELL else str(sides[int(quantity < 0)])
        for sides, quantity in zip(pairs, frame["quantity"], strict=True)
    ]


def hedges_table(frame: pd.DataFrame, result: RiskResult) -> Table:
    """Each position's best hedge, with the VaR and ES that it would leave."""
    currency, sides = result.portfolio.currency, _named_sides(frame, result)
    return Table.of(
        (_("Position"), frame.index),
        (with_unit(_("Value"), currency), frame["held"], "money"),
        (_("Units to trade"), frame["quantity"], "money"),
        *[(_("Side"), sides)] * any(sides),
        (with_unit(_("Value of the trade"), currency), frame["value"], "money"),
        (with_unit(_("VaR after"), currency), frame["var_after"], "money"),
        (_("Change in VaR"), frame["var_change"], "+.1%"),
        (with_unit(_("ES after"), currency), frame["es_after"], "money"),
    )


def changed_components_chart(
    before: Components, after: Components, result: RiskResult, names: tuple[str, str], most: int = 10
) -> go.Figure:
    """Paired bars of the component VaRs that differ most between two splits, called `names`."""
    new = after.frame["var"]
    old = before.frame["var"].reindex(new.index, fill_value=0.0)
    shown = (new - old).abs().sort_values(ascending=False, kind="stable").index[:most]
    hover = f"%{{x:{style.money_format(max(after.var, before.var))}}}"
    old, new = (one[shown].reset_index(drop=True) for one in (old, new))
    traces = [
        {"type": "bar", "orientation": "h", "name": name, "y": amounts.index.tolist(), "x": amounts.tolist()}
        | {"marker": marker, "hovertemplate": hover, "offsetgroup": group}
        for name, group, amounts, marker in (
            (names[0], "before", old, {"color": style.NEUTRAL, "pattern": {"shape": "/"}}),
            (names[1], "after", new[new >= 0], {"color": style.method_colour(after.method)}),
            (f"{names[1]} ({_('hedge')})", "after", new[new < 0], {"color": style.HEDGE}),
        )
        if len(amounts)
    ]
    return style.chart(
        traces,
        x=with_unit(_("Component VaR, {terms}", terms=terms(result)), result.portfolio.currency),
        y=style.rows_axis(style.labels(shown), autorange="reversed"),
        height=130 + 38 * len(shown),
    )
