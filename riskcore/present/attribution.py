"""The sentences, charts and tables that say where the risk comes from."""

import re
from collections.abc import Iterable

import pandas as pd
import plotly.graph_objects as go

from riskcore.analytics.attribution import Components, WhatIf
from riskcore.portfolio.grouping import group_label, split_label
from riskcore.present.common import style
from riskcore.present.common.bars import largest_and_rest, signed_bars
from riskcore.present.common.sentences import amount, method_name, terms, with_unit
from riskcore.present.common.table import Column, Table
from riskcore.risk.result import RiskResult
from riskcore.text import Message, _, message


def part_names(labels: Iterable[str], by: str) -> list[str]:
    """The labels of a split's parts, with a name for the positions that are in no group."""
    return [str(group_label(by, label)) for label in labels]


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
    facts = {"name": names[0], "terms": terms(result), "var": amount(split.var, currency)}
    if len(frame) == 1:
        return message("All of the VaR of {var} ({terms}) comes from **{name}**.", **facts)
    facts |= {"part": amount(frame["var"].iloc[0], currency), "share": frame["var_share"].iloc[0]}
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
        saved=amount(-frame["var"].iloc[-1], currency),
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
    colours = (style.method_colour(split.method), style.GAIN)
    return signed_bars(names, sizes, with_unit(title, result.portfolio.currency), colours)


def components_table(split: Components, result: RiskResult) -> Table:
    """Each part's component and marginal VaR and ES, with the total."""
    frame, currency, by_factor = split.frame, result.portfolio.currency, split.by == "factor"

    def column(name: str, total: float = float("nan")) -> list[float]:
        return [*frame[name], total]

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
        (_("Marginal VaR"), column("marginal_var"), ".3%"),
        (with_unit(_("Component ES"), currency), column("es", split.es), "money"),
        (_("% of ES"), column("es_share", whole), ".1%"),
        (_("Marginal ES"), column("marginal_es"), ".3%"),
        emphasis=(-1,),
    )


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
    colours = (style.method_colour(split.method), style.GAIN)
    return signed_bars(part_names(frame.index, split.by), frame["var"].tolist(), title, colours)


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


def hedges_headline(frame: pd.DataFrame, result: RiskResult) -> Message:
    """The trade in a single position that lowers the VaR most, in words."""
    if frame.empty or not frame["var_change"].iloc[0] < 0:
        return message("No trade in a single position was found that lowers the VaR.")
    best, currency = frame.iloc[0], result.portfolio.currency
    facts = {
        "name": frame.index[0],
        "units": abs(best["quantity"]),
        "value": amount(abs(best["value"]), currency),
        "terms": terms(result),
        "before": amount(result.var, currency),
        "after": amount(best["var_after"], currency),
    }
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


def hedges_table(frame: pd.DataFrame, result: RiskResult) -> Table:
    """Each position's best hedge, with the VaR and ES that it would leave."""
    currency = result.portfolio.currency
    return Table.of(
        (_("Position"), frame.index),
        (with_unit(_("Value"), currency), frame["held"], "money"),
        (_("Units to trade"), frame["quantity"], "money"),
        (with_unit(_("Value of the trade"), currency), frame["value"], "money"),
        (with_unit(_("VaR after"), currency), frame["var_after"], "money"),
        (_("Change in VaR"), frame["var_change"], "+.1%"),
        (with_unit(_("ES after"), currency), frame["es_after"], "money"),
    )


def what_if_headline(trial: WhatIf) -> Message:
    """What a proposed trade does to the VaR, in words."""
    currency, after = trial.before.portfolio.currency, trial.after.results[0]
    before = trial.before[after.method]
    facts = {
        "terms": terms(trial.before),
        "change": amount(abs(after.var - before.var), currency),
        "before": amount(before.var, currency),
        "after": amount(after.var, currency),
    }
    if facts["before"] == facts["after"]:
        return message("This trade leaves the VaR ({terms}) at **{after}**.", **facts)
    if after.var > before.var:
        return message(
            "This trade **raises** the VaR ({terms}) by **{change}**, from {before} to {after}.", **facts
        )
    return message(
        "This trade **lowers** the VaR ({terms}) by **{change}**, from {before} to {after}.", **facts
    )


def what_if_table(trial: WhatIf) -> Table:
    """The value, and each method's VaR and ES, before and after a proposed trade."""
    rows = {_("Value of the positions"): (trial.before.value, trial.after.value)}
    for after in trial.after.results:
        before, name = trial.before[after.method], f"{method_name(after.method)}, {terms(trial.before)}"
        rows[f"{_('VaR')} · {name}"] = (before.var, after.var)
        rows[f"{_('ES')} · {name}"] = (before.es, after.es)
    currency = trial.before.portfolio.currency
    return Table.of(
        (_("Figure"), rows),
        (with_unit(_("Before"), currency), [before for before, _after in rows.values()], "money"),
        (with_unit(_("After"), currency), [after for _before, after in rows.values()], "money"),
        (with_unit(_("Change"), currency), [after - before for before, after in rows.values()], "money"),
    )


def what_if_chart(before: Components, after: Components, result: RiskResult) -> go.Figure:
    """Bars of component VaR before and after a proposed trade."""
    return changed_components_chart(before, after, result, (_("Before"), _("After")))


def changed_components_chart(
    before: Components, after: Components, result: RiskResult, names: tuple[str, str], most: int = 10
) -> go.Figure:
    """Paired bars of the component VaRs that differ most between two splits, called `names`."""
    new = after.frame["var"]
    old = before.frame["var"].reindex(new.index, fill_value=0.0)
    shown = (new - old).abs().sort_values(ascending=False, kind="stable").index[:most]
    places = list(range(len(shown)))
    hover = f"%{{x:{style.money_format(max(after.var, before.var))}}}"
    traces = [
        {"type": "bar", "orientation": "h", "name": name, "y": places, "x": amounts[shown].tolist()}
        | {"marker": marker, "hovertemplate": hover}
        for name, amounts, marker in (
            (names[0], old, {"color": style.NEUTRAL, "pattern": {"shape": "/"}}),
            (names[1], new, {"color": style.method_colour(after.method)}),
        )
    ]
    return style.chart(
        traces,
        x=with_unit(_("Component VaR, {terms}", terms=terms(result)), result.portfolio.currency),
        y=style.rows_axis(style.labels(shown), autorange="reversed"),
        height=130 + 38 * len(shown),
    )
