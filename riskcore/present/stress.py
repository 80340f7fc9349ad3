"""The sentences, charts and tables of stress tests."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from riskcore.analytics.stress import Scenario, StressOutcome, StressTest
from riskcore.analytics.stress.breakdown import factor_moves, pnl_by
from riskcore.analytics.stress.historical import CRISES, SkippedCrisis
from riskcore.analytics.stress.outcome import times_var
from riskcore.analytics.stress.reverse import ReverseStress
from riskcore.analytics.stress.scenario import UNITS
from riskcore.analytics.stress.stressed_var import StressedVar
from riskcore.market.factors import ROLE_LABELS, Role
from riskcore.present.attribution import changed_components_chart, part_names, parts_table
from riskcore.present.common import style
from riskcore.present.common.bars import MAX_BARS, largest_and_rest, signed_bars
from riskcore.present.common.filled import filled_columns, scenario_bars
from riskcore.present.common.sentences import amount, method_name, share_columns, terms, with_unit
from riskcore.present.common.table import Table
from riskcore.risk.result import RiskResult
from riskcore.text import Message, _, formats, message


def stress_headline(test: StressTest) -> Message:
    """The worst scenario's loss, against the VaR, in words."""
    if test.worst.pnl >= 0:
        return message("The portfolio **loses in none** of the {count} scenarios.", count=len(test.outcomes))
    return message(
        "The worst of {count} scenarios is “{name}”: a loss of **{loss}**, {scale}.",
        count=len(test.outcomes),
        name=test.worst.name,
        loss=amount(-test.worst.pnl, test.result.portfolio.currency),
        scale=_scale(test.result, test.worst.pnl),
    )


def skipped_lines(skipped: Sequence[SkippedCrisis]) -> list[str]:
    """The crises that cannot be replayed, by name: one line for each reason."""
    return [
        _(
            "Because {reason}: {names}.",
            reason=reason,
            names="; ".join(str(CRISES[key].label) for key in keys),
        )
        for reason, keys in _by_reason(skipped).items()
    ]


def skipped_sentence(skipped: Sequence[SkippedCrisis]) -> Message:
    """The crises that cannot be replayed, by key, and why, on one line."""
    groups = (f"{', '.join(keys)} ({reason})" for reason, keys in _by_reason(skipped).items())
    return message("Crises that cannot be replayed: {crises}.", crises="; ".join(groups))


def _by_reason(skipped: Sequence[SkippedCrisis]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for crisis in skipped:
        groups.setdefault(str(crisis.reason), []).append(crisis.key)
    return groups


def outcome_headline(outcome: StressOutcome, result: RiskResult) -> Message:
    """One scenario's P&L and the position that loses most, in words."""
    size = amount(abs(outcome.pnl), result.portfolio.currency)
    if abs(outcome.pnl) <= 1e-12 * result.gross_value:
        return message("“{name}” leaves the portfolio's value **unchanged**.", name=outcome.name)
    if outcome.pnl > 0:
        return message("In “{name}” the portfolio **gains {gain}**.", name=outcome.name, gain=size)
    return message(
        "In “{name}” the portfolio **loses {loss}**, {scale}. {position} loses the most.",
        name=outcome.name,
        loss=size,
        scale=_scale(result, outcome.pnl),
        position=result.portfolio.labels[int(outcome.position_pnl.argmin())],
    )


def _scale(result: RiskResult, pnl: float) -> Message:
    facts = {"var": amount(result.var, result.portfolio.currency), "terms": terms(result)}
    if np.isnan(times := times_var(result, pnl)):
        return message("beside a VaR of {var} ({terms})", **facts)
    return message("{times:,.1f} times the VaR of {var} ({terms})", times=times, **facts)


def stress_table(test: StressTest) -> Table:
    """The P&L in every scenario of a stress test, the worst first."""
    return outcomes_table(test.outcomes, test.result)


def outcomes_table(outcomes: Sequence[StressOutcome], result: RiskResult) -> Table:
    """Each scenario's P&L, as an amount, a share of the value and a multiple of the VaR."""
    labels = result.portfolio.labels
    return Table.of(
        (_("Scenario"), [str(one.name) for one in outcomes]),
        (_("From"), [one.start for one in outcomes]),
        (_("To"), [one.end for one in outcomes]),
        (with_unit(_("P&L"), result.portfolio.currency), [one.pnl for one in outcomes], "money"),
        *share_columns(result, (one.pnl for one in outcomes)),
        (
            _("Loss ÷ VaR ({terms})", terms=terms(result)),
            [times_var(result, one.pnl) for one in outcomes],
            ",.1f",
        ),
        (
            _("Position that lost most"),
            [
                labels[int(one.position_pnl.argmin())] if one.position_pnl.min() < 0 else None
                for one in outcomes
            ],
        ),
        *filled_columns([one.filled_share for one in outcomes]),
    )


def stress_chart(test: StressTest, most: int = MAX_BARS) -> go.Figure:
    """The `most` worst scenarios, with a line at the VaR."""
    shown, result = test.outcomes[:most], test.result
    return scenario_bars(
        [str(one.name) for one in shown],
        [one.pnl for one in shown],
        [one.filled_share for one in shown],
        with_unit(_("P&L"), result.portfolio.currency),
        **_var_line(result),
    )


def breakdown_chart(outcome: StressOutcome, result: RiskResult, by: str = "position") -> go.Figure:
    """Bars of one scenario's P&L, split `by` position or the key of a grouping."""
    pnl = pnl_by(result, outcome, by)["pnl"]
    pnl = pnl[pnl != 0] if pnl.any() else pnl
    names, amounts = largest_and_rest(pnl.set_axis(part_names(pnl.index, by)))
    return signed_bars(
        names, amounts, with_unit(_("P&L"), result.portfolio.currency), (style.GAIN, style.LOSS)
    )


def _var_line(result: RiskResult) -> style.Spec:
    if result.var <= 0:
        return {}
    colour = style.method_colour(result.results[0].method)
    label = {"x": -result.var, "yref": "paper", "y": 1, "yanchor": "bottom", "showarrow": False}
    return {
        "reaching": -result.var,
        "shapes": [style.vertical_line(-result.var, {"color": colour, "dash": "dash", "width": 2})],
        "annotations": [label | {"text": f"{_('VaR')}, {terms(result)}", "font": {"color": colour}}],
    }


def breakdown_table(
    outcome: StressOutcome, result: RiskResult, by: str = "position", most: int | None = None
) -> Table:
    """One scenario's values and P&L, split `by` position or the key of a grouping.

    With `most`, only the largest losses and gains have their own row.
    """
    frame, currency = pnl_by(result, outcome, by), result.portfolio.currency
    if most and len(frame) > most + 1:
        shown = frame["pnl"].abs().rank(ascending=False, method="first") <= most
        rest = frame[~shown].sum().to_frame(_("{count} others", count=len(frame) - most)).T
        frame = pd.concat([frame[shown], rest])
    values, pnl = np.append(frame["value"], result.value), np.append(frame["pnl"], outcome.pnl)
    return parts_table(
        by,
        [*part_names(frame.index, by), _("Total")],
        (with_unit(_("Value today"), currency), values, "money"),
        (with_unit(_("Value in the scenario"), currency), values + pnl, "money"),
        (with_unit(_("P&L"), currency), pnl, "money"),
        emphasis=(-1,),
    )


def moves_table(outcome: StressOutcome, result: RiskResult) -> Table:
    """Each risk factor's level today and in a scenario, and the move between them."""
    moves = factor_moves(result, outcome)
    scale = np.where(moves["role"].isin([Role.RATE, Role.VOLATILITY]), 100, 1)
    is_rate = moves["unit"] == "bp"
    sizes = [
        (_("Move (%)"), moves["move"].where(~is_rate), "+,.2f"),
        (_("Move (bp)"), moves["move"].where(is_rate), "+,.1f"),
    ]
    return Table.of(
        (_("Risk factor"), moves.index),
        (
            _("Kind"),
            [
                f"{ROLE_LABELS[role]}{' (%)' * (one > 1)}"
                for role, one in zip(moves["role"], scale.tolist(), strict=True)
            ],
        ),
        (_("Level today"), moves["today"] * scale, "number"),
        (_("Level in the scenario"), moves["after"] * scale, "number"),
        *(column for column in sizes if column[1].notna().any()),
    )


def describe(scenario: Scenario) -> str:
    """What a scenario does, on one line."""
    if not scenario.shocks:
        return _("Replay of {start} to {end}", start=scenario.start, end=scenario.end)
    shocks = "; ".join(_move(shock.label, shock.size, shock.unit) for shock in scenario.shocks)
    return _("{shocks}; spread to the other factors", shocks=shocks) if scenario.spread else shocks


def stressed_var_headline(figures: StressedVar) -> Message:
    """The stressed VaR beside today's by the same method, in words."""
    currency = figures.usual.portfolio.currency
    facts = {
        "terms": terms(figures.usual),
        "stressed": amount(figures.stressed.var, currency),
        "usual": amount(figures.usual.var, currency),
    }
    if figures.start:
        return message(
            "In the worst year, {start} to {end}, the VaR ({terms}) would be **{stressed}**, against {usual} "
            "by the same historical simulation today.",
            **facts,
            start=figures.start,
            end=figures.end,
        )
    return message(
        "With these volatilities and correlations, the VaR ({terms}) would be **{stressed}**, against {usual} "
        "by the same Monte Carlo simulation today.",
        **facts,
    )


def stressed_var_chart(figures: StressedVar) -> go.Figure:
    """Bars of component VaR today and in the stressed market."""
    names = (_("VaR today"), _("Stressed VaR"))
    return changed_components_chart(figures.usual_parts, figures.stressed_parts, figures.usual, names)


def stressed_var_table(figures: StressedVar) -> Table:
    """The components of the VaR and ES in both markets."""
    stressed, usual = figures.stressed_parts, figures.usual_parts
    today, currency = usual.frame.loc[stressed.frame.index], figures.usual.portfolio.currency
    return Table.of(
        (_("Position"), [*today.index, _("Total, {method}", method=method_name(usual.method))]),
        (with_unit(_("VaR today"), currency), [*today["var"], usual.var], "money"),
        (with_unit(_("Stressed VaR"), currency), [*stressed.frame["var"], stressed.var], "money"),
        (with_unit(_("ES today"), currency), [*today["es"], usual.es], "money"),
        (with_unit(_("Stressed ES"), currency), [*stressed.frame["es"], stressed.es], "money"),
        emphasis=(-1,),
    )


def reverse_headline(found: ReverseStress, result: RiskResult) -> Message:
    """The moves that lead the most plausible scenario with a given loss, in words."""
    moves = factor_moves(result, found.outcome)
    leading = moves.iloc[list(found.leading)]
    return message(
        "The most plausible way to lose **{loss}** is led by **{moves}**.",
        loss=amount(-found.outcome.pnl, result.portfolio.currency),
        moves=[_move(name, round(row["move"], 1), row["unit"]) for name, row in leading.iterrows()],
    )


def _move(name: object, size: float, unit: str) -> str:
    return f"{name} {formats.formatted(size, '+,.6g')}{' ' * (unit == 'bp')}{UNITS[unit]}"


def plausibility(found: ReverseStress, result: RiskResult) -> Message:
    """A reverse stress scenario's size in standard deviations, and how often history lost as much."""
    facts = {"distance": found.distance, "horizon": result.horizon}
    if found.periods is None:
        return message(
            "That takes a move of **{distance:,.1f} standard deviations** over {horizon}.", **facts
        )
    return message(
        "That takes a move of **{distance:,.1f} standard deviations** over {horizon}. Today's portfolio would "
        "have lost as much in {times} of the {periods} such periods in the history.",
        **facts,
        times=found.times,
        periods=found.periods,
    )
