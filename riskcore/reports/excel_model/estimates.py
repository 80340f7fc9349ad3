"""From prices to returns, covariance, the EWMA recursion, delta-normal VaR and the Cholesky factor."""

from collections.abc import Callable

import numpy as np

from riskcore.arrays import Floats
from riskcore.engine.parametric import LinearWorking
from riskcore.estimators.covariance import Weighting, ewma_weights, volatilities_and_correlation
from riskcore.estimators.factorisation import ROUNDING
from riskcore.methods import delta_normal
from riskcore.present.common import style
from riskcore.present.common.sentences import with_unit
from riskcore.reports import theme
from riskcore.reports.excel_model.layout import CHANGES, FIRST, HEAD, SMALL, TINY, Layout
from riskcore.reports.xlsx_cells import XlsxSheet, cell, fixed
from riskcore.text import _

# On the sheet of returns, two rows of means stand between the headings and the dates.
CENTRE, MEAN, FIRST_CHANGE = FIRST, FIRST + 1, FIRST + 2


def _decayed(age: str | int) -> str:
    """LibreOffice gives an error for a power too small to hold, where Excel gives zero."""
    return f"IFERROR(Decay^{age},0)"


def write_prices(layout: Layout) -> None:
    """The sheet of the window's levels."""
    sheet, window = layout.prices, layout.inputs.window
    explanation = _(
        "The dates on which every series has a value, oldest first. Rates are fractions. "
        "The last row is today's."
    )
    layout.begin(sheet, explanation)
    sheet.head(HEAD, 0, [_("Date")], "left")
    sheet.head(HEAD, 1, layout.names)
    sheet.cells.freeze_panes(FIRST, 0)
    for row, (day, levels) in enumerate(zip(window.dates, window.levels.tolist(), strict=True), FIRST):
        sheet.put(row, 0, day)
        for column, level in enumerate(levels, 1):
            sheet.put(row, column, level)


def write_changes(layout: Layout) -> None:
    """The sheet of changes and their weights, as formulas."""
    sheet, inputs, count = layout.changes, layout.inputs, layout.count
    explanation = _(
        "Each series' change from the date before: LN(today ÷ before) for a log change, or the difference for "
        "an absolute one. An EWMA weight is λ to the power of the age, scaled so that they add up to 1."
    )
    layout.begin(sheet, explanation, 13, 8)
    sheet.head(HEAD, 0, [_("Date")], "left")
    sheet.head(HEAD, 1, [_("Age"), _("Weight"), _("Weight in the centre"), *layout.names])
    sheet.cells.set_row(HEAD, 32)
    sheet.cells.freeze_panes(FIRST, 0)
    weighting = Weighting.of(count, inputs.settings.covariance, inputs.settings.decay)
    in_centre = np.zeros(count) if weighting.mean_weights is None else weighting.mean_weights
    for step, changes in enumerate(inputs.changes.tolist()):
        row = FIRST_CHANGE + step
        unscaled = f"(1-Decay)*{_decayed(cell(row, 1))}"
        sheet.put(row, 0, inputs.window.dates[step + 1])
        sheet.put(row, 1, count - 1 - step)
        weight = f"=CHOOSE(Weighting,{unscaled}/(1-{_decayed(count)}),1/({count}-1),{unscaled})"
        sheet.formula(row, 2, weight, weighting.weights[step], SMALL)
        sheet.formula(row, 3, f"=CHOOSE(Weighting,0,1/{count},{cell(row, 2)})", in_centre[step], SMALL)
        for factor, change in enumerate(changes):
            start, end = (
                layout.prices.ref(FIRST + step + later, 1 + factor).replace("$", "") for later in (0, 1)
            )
            sheet.formula(row, CHANGES + factor, f"={layout.change(factor, start, end)}", change, SMALL)
    last = FIRST_CHANGE + count - 1
    for row, label in ((CENTRE, _("Centre for the covariance")), (MEAN, _("Mean used in the VaR"))):
        for column in range(CHANGES):
            sheet.put(row, column, None if column else label, "strong")
    for factor, centre in enumerate(in_centre @ inputs.changes):
        own = fixed(FIRST_CHANGE, CHANGES + factor, last)
        weighted = f"=SUMPRODUCT({fixed(FIRST_CHANGE, 3, last)},{own})"
        sheet.formula(CENTRE, CHANGES + factor, weighted, centre, SMALL, "strong")
        mean = f"=IncludeMean*AVERAGE({own})"
        sheet.formula(MEAN, CHANGES + factor, mean, inputs.means[factor], SMALL, "strong")
    layout.name("Weights", sheet.ref(FIRST_CHANGE, 2, last))
    layout.name("Means", layout.factor_row(sheet, MEAN, CHANGES))


def _matrix(
    layout: Layout,
    sheet: XlsxSheet,
    head: int,
    title: str,
    values: Floats,
    number: str,
    formula: Callable[[int, int], str],
) -> None:
    sheet.head(head, 0, [title], "left")
    sheet.head(head, 1, layout.names)
    for row, name in enumerate(layout.names):
        sheet.put(head + 1 + row, 0, name, "strong")
        for column in range(layout.size):
            sheet.formula(head + 1 + row, 1 + column, formula(row, column), values[row, column], number)


def write_covariance(layout: Layout) -> None:
    """The sheet of the covariance matrix, as formulas."""
    sheet, size, covariance = layout.covariance, layout.size, layout.inputs.covariance
    explanation = _(
        "Each covariance is the weighted sum of the products of two series' changes about their centres."
    )
    layout.begin(sheet, explanation, 22)

    def deviations(factor: int) -> str:
        changes = layout.changes.ref(FIRST_CHANGE, CHANGES + factor, FIRST_CHANGE + layout.count - 1)
        return f"{changes}-{layout.changes.ref(CENTRE, CHANGES + factor)}"

    def weighted_sum(row: int, column: int) -> str:
        return f"=SUMPRODUCT(Weights,{deviations(row)},{deviations(column)})"

    def scaled(row: int, column: int) -> str:
        both = f"{fixed(below, 1 + row)}*{fixed(below, 1 + column)}"
        return f"=IF({both}=0,{int(row == column)},{cell(FIRST + row, 1 + column)}/({both}))"

    below = FIRST + size + 1
    _matrix(layout, sheet, HEAD, _("Covariance"), covariance, TINY, weighted_sum)
    layout.name("CovarianceMatrix", sheet.ref(FIRST, 1, FIRST + size - 1, size))
    volatilities, correlation = volatilities_and_correlation(covariance)
    sheet.put(below, 0, _("Volatility"), "strong")
    for factor, volatility in enumerate(volatilities):
        root = f"=SQRT({cell(FIRST + factor, 1 + factor)})"
        sheet.formula(below, 1 + factor, root, volatility, SMALL, "strong")
    _matrix(layout, sheet, below + 2, _("Correlation"), correlation, "0.0000", scaled)


def write_ewma(layout: Layout) -> None:
    """The sheet of the EWMA recursion, as formulas."""
    sheet, inputs = layout.ewma, layout.inputs
    explanation = _(
        "The recursion σ² = λ × σ² before + (1 − λ) × P&L², on the P&L of today's sensitivities. It starts from "
        "zero, so it is divided by 1 − λ to the power of the dates so far. With the EWMA weighting, the last "
        "volatility is the one that the covariance matrix gives."
    )
    layout.begin(sheet, explanation, 13, 18, 24, 18)
    pnl_heading, heading = (with_unit(text, layout.currency) for text in (_("P&L"), _("Volatility")))
    sheet.head(HEAD, 0, [_("Date")], "left")
    sheet.head(HEAD, 1, [pnl_heading, "σ²", heading])
    pnl, decay = inputs.changes @ inputs.exposures, inputs.settings.decay
    for step, outcome in enumerate(pnl):
        row = FIRST + step
        variance = float(ewma_weights(step + 1, decay, scaled=False) @ pnl[: step + 1] ** 2)
        changes = layout.factor_row(layout.changes, FIRST_CHANGE + step, CHANGES)
        before = f"Decay*{cell(row - 1, 2)}+" if step else ""
        sheet.put(row, 0, inputs.window.dates[step + 1])
        sheet.formula(row, 1, f"=SUMPRODUCT(Sensitivities,{changes})", outcome, layout.money)
        sheet.formula(row, 2, f"={before}(1-Decay)*{cell(row, 1)}^2", variance, layout.money)
        volatility = np.sqrt(variance / (1 - decay ** (step + 1)))
        sheet.formula(row, 3, f"=SQRT({cell(row, 2)}/(1-{_decayed(step + 1)}))", volatility, layout.money)
    last = FIRST + layout.count - 1
    chart = layout.book.workbook.add_chart({"type": "line"})
    series = {"categories": [sheet.name, FIRST, 0, last, 0], "values": [sheet.name, FIRST, 3, last, 3]}
    chart.add_series(series | {"line": {"color": style.ACCENT, "width": 1.5}})
    chart.set_title({"name": [sheet.name, HEAD, 3], "name_font": {"size": 11}})
    chart.set_x_axis({"date_axis": True, "num_format": "yyyy-mm-dd"})
    chart.set_y_axis(
        {"num_format": "#,##0", "major_gridlines": {"visible": True, "line": {"color": theme.GRID}}}
    )
    chart.set_legend({"none": True})
    sheet.cells.insert_chart(HEAD, 5, chart, {"x_scale": 1.3})


def write_delta_normal(layout: Layout) -> None:
    """The sheet of the delta-normal VaR and ES, as formulas."""
    sheet, money = layout.delta_normal, layout.money
    explanation = _("VaR = F × √(xᵀΣx) × √horizon − mean, with x the sensitivities and Σ the covariance.")
    layout.begin(sheet, explanation, 36, 24)
    figures = delta_normal.forecast(layout.inputs)
    working = figures.working_as(LinearWorking)
    variance, volatility, mean, factor, es_factor = (cell(HEAD + row, 1) for row in range(3, 8))
    steps = [
        (with_unit(_("VaR"), layout.currency), f"={factor}*{volatility}-{mean}", figures.var, money),
        (with_unit(_("ES"), layout.currency), f"={es_factor}*{volatility}-{mean}", figures.es, money),
        None,
        (
            _("Variance over one period, xᵀΣx"),
            "{=MMULT(MMULT(Sensitivities,CovarianceMatrix),TRANSPOSE(Sensitivities))}",
            working["variance"],
            money,
        ),
        (_("Volatility over the horizon"), f"=SQRT(MAX({variance},0)*Horizon)", figures.volatility, money),
        (_("Mean over the horizon"), "=SUMPRODUCT(Sensitivities,Means)*Horizon", figures.mean, money),
        (
            _("Normal factor F"),
            "=IF(GivenFactor>0,GivenFactor,NORMSINV(ConfidenceLevel))",
            working["var_factor"],
            SMALL,
        ),
        (
            _("Factor for the ES"),
            f"=NORMDIST({factor},0,1,FALSE)/NORMSDIST(-{factor})",
            working["es_factor"],
            SMALL,
        ),
    ]
    for row, step in enumerate(steps, HEAD):
        if step:
            label, formula, value, number = step
            chosen = "strong" if row < HEAD + 2 else "plain"
            sheet.put(row, 0, label, chosen)
            sheet.formula(row, 1, formula, value, number, chosen)


def write_cholesky(layout: Layout) -> None:
    """The sheet of the Cholesky factor, as formulas."""
    explanation = _(
        "The lower triangle L with L·Lᵀ = Σ, entry by entry. A series that adds nothing to those before it "
        "gets a column of zeros."
    )
    layout.begin(layout.cholesky, explanation, 22)

    def entry(row: int, column: int) -> str:
        if column > row:
            return "=0"
        rest = covariance = layout.covariance.ref(FIRST + row, 1 + column)
        if column:
            own, pivots = (fixed(FIRST + one, 1, None, column) for one in (row, column))
            rest = f"({covariance}-SUMPRODUCT({own},{pivots}))"
        if row == column:
            return f"=IF({rest}>{ROUNDING:G}*{covariance},SQRT({rest}),0)"
        pivot = fixed(FIRST + column, 1 + column)
        return f"=IF({pivot}=0,0,{rest}/{pivot})"

    _matrix(layout, layout.cholesky, HEAD, "L", layout.model.cholesky, "0.00000000", entry)
