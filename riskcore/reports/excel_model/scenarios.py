"""Historical simulation and Monte Carlo: one row a scenario, and the worst of them in order."""

import math

import numpy as np

from riskcore.arrays import Floats
from riskcore.engine.measures import sample_measures, tail_size
from riskcore.market.factors import Rule
from riskcore.methods.historical import periods_and_scale
from riskcore.present.common.sentences import with_unit
from riskcore.reports import theme
from riskcore.reports.excel_model.estimates import MEAN
from riskcore.reports.excel_model.layout import CHANGES, FIRST, HEAD, SENSITIVITIES, SMALL, Layout, product
from riskcore.reports.xlsx_cells import XlsxSheet, cell, fixed
from riskcore.text import _

# Under the results: the sorted P&L in the first three columns, and beside it the scenarios.
TABLE = HEAD + 10
NUMBER, PNL = 4, 5
COUNT, SIZE, RANK, PERIODS, SCALE = (fixed(HEAD + row, 1) for row in range(3, 8))

_GROWTH = {Rule.LOG: "EXP({change})", Rule.SIMPLE: "(1+{change})", Rule.ABSOLUTE: "(1+{change}/{level})"}


def write_historical(layout: Layout) -> None:
    """Write the sheet of historical simulation: past changes, their P&L, and the VaR and ES."""
    sheet, inputs = layout.historical, layout.inputs
    explanation = _(
        "Each past change is applied to today's positions, on the right. SMALL sorts the P&L, on the left, and "
        "the VaR is the loss in the marked row."
    )
    layout.begin(sheet, explanation, 32, 18, 15, 3, 10)
    periods, scale = periods_and_scale(layout.count, inputs.settings)
    changes = inputs.window.changes_over(periods)
    by_position = layout.model.position_pnl(changes)
    for row, label, formula, value in (
        (6, _("Periods in a scenario"), "=IF(HorizonRule=1,Horizon,1)", periods),
        (7, _("Scale of the P&L"), "=IF(HorizonRule=1,1,SQRT(Horizon))", scale),
    ):
        sheet.put(HEAD + row, 0, label)
        sheet.formula(HEAD + row, 1, formula, value)
    first_change = PNL + 1
    first_position = first_change + layout.size
    _headings(layout, sheet, [(_("Changes"), layout.names)])

    def put(step: int, column: int, formula: str, values: Floats, number: str) -> None:
        # A longer horizon leaves fewer scenarios, and the rows past them go blank.
        guarded = f'=IF($E{TABLE + step + 2}>{COUNT},"",{formula})'
        sheet.formula(TABLE + 1 + step, column, guarded, values[step] if step < len(values) else "", number)

    pnl = scale * by_position.sum(axis=1)
    for step in range(layout.count):
        row = TABLE + 1 + step
        sheet.put(row, NUMBER, step + 1)
        for factor in range(layout.size):
            series = layout.prices.ref(FIRST, 1 + factor, FIRST + layout.count)
            end = f"INDEX({series},$E{row + 1}+{PERIODS})"
            change = layout.change(factor, layout.prices.ref(FIRST + step, 1 + factor), end)
            put(step, first_change + factor, change, changes[:, factor], SMALL)
        for position in range(len(layout.labels)):
            revalued = _position_pnl(layout, position, row, first_change)
            put(step, first_position + position, revalued, by_position[:, position], layout.money)
        put(step, PNL, f"{SCALE}*{_total(layout, row, first_position)}", pnl, layout.money)
    _tail(layout, sheet, pnl, layout.count, f"={layout.count}-{PERIODS}+1")


def write_monte_carlo(layout: Layout) -> None:
    """Write the Monte Carlo sheet: the draws, the correlated changes, their P&L, and the VaR and ES."""
    sheet, model, size = layout.monte_carlo, layout.model, layout.size
    explanation = _(
        "The independent normal draws z are fixed numbers, so that the result repeats; for new ones each time, "
        "replace them by NORMSINV(RAND()). The changes are √horizon × L·z, and the rest is as in historical "
        "simulation."
    )
    layout.begin(sheet, explanation, 32, 18, 15, 3, 10)
    first_draw = PNL + 1
    first_change, first_position = first_draw + size, first_draw + 2 * size
    numbered = [f"z{number}" for number in range(1, size + 1)]
    _headings(layout, sheet, [(_("Independent draws"), numbered), (_("Changes"), layout.names)])
    changes = model.simulated_changes
    by_position = model.position_pnl(changes)
    loadings = [layout.factor_row(layout.cholesky, FIRST + factor, 1) for factor in range(size)]
    means = [layout.changes.ref(MEAN, CHANGES + factor) for factor in range(size)]
    for step, draws in enumerate(model.draws.tolist()):
        row = TABLE + 1 + step
        sheet.put(row, NUMBER, step + 1)
        own = f"{cell(row, first_draw)}:{cell(row, first_change - 1)}"
        for factor, draw in enumerate(draws):
            sheet.put(row, first_draw + factor, draw, number=SMALL)
            change = f"=SQRT(Horizon)*SUMPRODUCT({loadings[factor]},{own})+Horizon*{means[factor]}"
            sheet.formula(row, first_change + factor, change, changes[step, factor], SMALL)
        for position, pnl in enumerate(by_position[step]):
            revalued = _position_pnl(layout, position, row, first_change)
            sheet.formula(row, first_position + position, f"={revalued}", pnl, layout.money)
        sheet.formula(
            row, PNL, f"={_total(layout, row, first_position)}", by_position[step].sum(), layout.money
        )
    _tail(
        layout,
        sheet,
        by_position.sum(axis=1),
        model.scenarios,
        f"=COUNT({fixed(TABLE + 1, PNL, TABLE + model.scenarios)})",
    )


def _headings(layout: Layout, sheet: XlsxSheet, groups: list[tuple[str, list[str]]]) -> None:
    sheet.head(TABLE, NUMBER, [_("Scenario"), with_unit(_("P&L"), layout.currency)])
    column = PNL + 1
    for title, headings in [*groups, (_("P&L by position"), layout.labels)]:
        sheet.put(TABLE - 1, column, title, "heading")
        sheet.head(TABLE, column, headings)
        column += len(headings)
    sheet.cells.set_row(TABLE, 32)


def _total(layout: Layout, row: int, first: int) -> str:
    return f"SUM({cell(row, first)}:{cell(row, first + len(layout.labels) - 1)})"


def _position_pnl(layout: Layout, position: int, row: int, first_change: int) -> str:
    terms, rules = layout.model.products[position], layout.inputs.factors.rules
    if terms is None or not layout.model.is_revalued(position):
        own = layout.factor_row(layout.positions, FIRST + position, SENSITIVITIES)
        return f"SUMPRODUCT({own},{cell(row, first_change)}:{cell(row, first_change + layout.size - 1)})"
    growth = [
        (
            _GROWTH[rules[factor]].format(
                change=cell(row, first_change + factor), level=layout.level(factor)
            ),
            power,
        )
        for factor, power in terms
    ]
    return f"{layout.positions.ref(FIRST + position, SENSITIVITIES - 1)}*({product(growth)}-1)"


def _tail(layout: Layout, sheet: XlsxSheet, pnl: Floats, rows: int, count_formula: str) -> None:
    """Write the sorted P&L, and the VaR and ES that are read from it.

    A confidence is at least 50%, so the worse half of the `rows` is all that any VaR needs.
    """
    settings, listed = layout.inputs.settings, rows // 2 + 1
    outcomes = fixed(TABLE + 1, PNL, TABLE + rows)
    ordered, weights = (fixed(TABLE + 1, column, TABLE + listed) for column in (1, 2))
    var, es = sample_measures(pnl, settings)
    size = tail_size(len(pnl), settings.confidence)
    quantile = f"=-IF(QuantileRule=1,SMALL({outcomes},{RANK}),PERCENTILE({outcomes},1-ConfidenceLevel))"
    shortfall = f"=MAX({cell(HEAD, 1)},-SUMPRODUCT({ordered},{weights}))"
    for row, (label, formula, value) in enumerate(
        [(_("VaR"), quantile, var), (_("ES"), shortfall, es)], HEAD
    ):
        sheet.put(row, 0, with_unit(label, layout.currency), "strong")
        sheet.formula(row, 1, formula, float(value), layout.money, "strong")
    steps = (
        (_("Scenarios"), count_formula, len(pnl)),
        (_("Scenarios × (1 − confidence)"), f"=ROUND({COUNT}*(1-ConfidenceLevel),8)", size),
        (_("Rank k of the VaR"), f"=ROUNDUP({SIZE},0)", math.ceil(size)),
    )
    for row, (label, formula, figure) in enumerate(steps, HEAD + 3):
        sheet.put(row, 0, label)
        sheet.formula(row, 1, formula, figure)
    sheet.put(TABLE - 1, 0, _("From the worst"), "heading")
    sheet.head(TABLE, 0, [_("Rank"), with_unit(_("P&L"), layout.currency), _("Weight in the ES")])
    worst = np.sort(pnl)
    for place in range(listed):
        row, rank = TABLE + 1 + place, cell(TABLE + 1 + place, 0)
        sheet.put(row, 0, place + 1)
        sorted_pnl = f'=IF({rank}>{COUNT},"",SMALL({outcomes},{rank}))'
        sheet.formula(row, 1, sorted_pnl, worst[place] if place < len(worst) else "", layout.money)
        weight = f"=MAX(0,MIN(1,{SIZE}-{rank}+1))/{SIZE}"
        sheet.formula(row, 2, weight, min(max(size - place, 0), 1) / size, "0.0000")
    marked = layout.book.workbook.add_format({"bold": True, "bg_color": theme.WARNING_TINT})
    rule = {"type": "formula", "criteria": f"=$A{TABLE + 2}={RANK}", "format": marked}
    sheet.cells.conditional_format(TABLE + 1, 0, TABLE + listed, 2, rule)
