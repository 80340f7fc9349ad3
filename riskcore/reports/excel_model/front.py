"""The two sheets with cells to change: the settings beside the results, and the positions."""

from dataclasses import replace

import numpy as np

from riskcore.arrays import Floats
from riskcore.engine.measures import sample_measures
from riskcore.market.factors import Rule
from riskcore.methods import delta_normal
from riskcore.methods.historical import periods_and_scale
from riskcore.present.common.sentences import method_name, with_unit
from riskcore.reports.excel_model.layout import ES_CELL, FIRST, HEAD, SENSITIVITIES, VAR_CELL, Layout, product
from riskcore.reports.excel_model.model import WEIGHTINGS
from riskcore.reports.xlsx_cells import cell, fixed
from riskcore.settings import bounds_of
from riskcore.text import _

RESULTS, SETTINGS = FIRST, FIRST + 5


def write_inputs(layout: Layout) -> None:
    """Write the front sheet: each method's VaR and ES, and the settings that can be changed."""
    sheet, result = layout.front, layout.model.result
    explanation = _(
        "Change a yellow cell and every figure on the orange sheets is recalculated from the prices. "
        "Quantities are on the next sheet. The other sheets of this workbook stay as they are."
    )
    layout.begin(sheet, explanation, 34, 18, 18, 22)
    sheet.head(HEAD, 0, [_("Method")], "left")
    headings = (_("VaR"), _("ES"), _("VaR in the report"))
    sheet.head(HEAD, 1, [with_unit(heading, layout.currency) for heading in headings])
    sources = (layout.delta_normal, layout.historical, layout.monte_carlo)
    for row, (source, (method, figures)) in enumerate(
        zip(sources, _figures(layout).items(), strict=True), RESULTS
    ):
        sheet.put(row, 0, method_name(method), "strong")
        for column, (place, figure) in enumerate(zip((VAR_CELL, ES_CELL), figures, strict=True), 1):
            sheet.formula(row, column, f"={source.ref(*place)}", float(figure), layout.money, "strong")
        sheet.put(row, 3, result[method].var if method in result else None, number=layout.money)
    sheet.put(
        RESULTS + 2, 4, _("Only {count} draws here, so it is rougher.", count=layout.model.scenarios), "hint"
    )
    sheet.put(SETTINGS - 1, 0, _("Settings"), "heading")
    settings = _settings(layout)
    for row, (name, label, value, hint, (kind, lowest, highest)) in enumerate(settings, SETTINGS):
        sheet.put(row, 0, label)
        sheet.put(row, 1, value, "input", "0.0##%" if name == "ConfidenceLevel" else "")
        sheet.put(row, 2, hint, "hint")
        layout.name(name, sheet.ref(row, 1))
        allowed = {"validate": kind, "criteria": "between", "minimum": lowest, "maximum": highest}
        complaint = _("Enter a number from {lowest} to {highest}.", lowest=lowest, highest=highest)
        sheet.cells.data_validation(row, 1, row, 1, allowed | {"error_message": complaint})
    for row, entry in enumerate(layout.model.notes, SETTINGS + len(settings) + 1):
        sheet.paragraph(row, str(entry), 7, "warning" if entry.is_warning else "remark")


def _figures(layout: Layout) -> dict[str, tuple[float | Floats, float | Floats]]:
    model, inputs = layout.model, layout.inputs
    normal = delta_normal.forecast(inputs)
    periods, scale = periods_and_scale(layout.count, inputs.settings)
    past = scale * model.position_pnl(inputs.window.changes_over(periods)).sum(axis=1)
    drawn = model.position_pnl(model.simulated_changes).sum(axis=1)
    return {
        "delta-normal": (normal.var, normal.es),
        "historical": sample_measures(past, inputs.settings),
        "monte-carlo": sample_measures(drawn, inputs.settings),
    }


def _settings(layout: Layout) -> list[tuple[str, str, float | None, str, tuple[str, float, float]]]:
    """Each cell's name, label, value, hint and allowed range."""
    settings, period = layout.inputs.settings, layout.inputs.window.frequency.span(1)

    def decimal(setting: str) -> tuple[str, float, float]:
        return "decimal", *bounds_of(setting)

    return [
        ("ConfidenceLevel", _("Confidence"), settings.confidence, "", decimal("confidence")),
        (
            "Horizon",
            _("Horizon"),
            settings.horizon,
            _("In periods of {period}", period=period),
            ("integer", 1, max(layout.count - 1, settings.horizon)),
        ),
        (
            "Decay",
            _("Decay factor λ"),
            settings.decay,
            _("Acts through the EWMA weighting"),
            decimal("decay"),
        ),
        (
            "Weighting",
            _("Weighting"),
            WEIGHTINGS.index(settings.covariance) + 1,
            _("1: EWMA. 2: equal weights. 3: EWMA about its mean, unscaled."),
            ("integer", 1, len(WEIGHTINGS)),
        ),
        (
            "QuantileRule",
            _("Percentile rule"),
            1 if settings.quantile == "worst-k" else 2,
            _("1: the k-th worst. 2: interpolated."),
            ("integer", 1, 2),
        ),
        (
            "HorizonRule",
            _("Historical horizon"),
            1 if settings.horizon_rule == "overlapping" else 2,
            _("1: overlapping changes. 2: square root of time."),
            ("integer", 1, 2),
        ),
        (
            "IncludeMean",
            _("Mean change"),
            int(settings.include_mean),
            _("0: zero. 1: the window's mean."),
            ("integer", 0, 1),
        ),
        (
            "GivenFactor",
            _("Normal factor F"),
            settings.normal_factor,
            _("Blank for the exact quantile, or a textbook's, such as 1.65."),
            decimal("normal_factor"),
        ),
    ]


def write_positions(layout: Layout) -> None:
    """Write each position's quantity, price, value and sensitivities, and their totals."""
    sheet, holdings, rules = layout.positions, layout.inputs.holdings, layout.inputs.factors.rules
    explanation = _(
        "Value = quantity × price. The columns after it are the sensitivities to each risk factor: the P&L for "
        "a change of 1. Their totals are the x of the delta-normal formula."
    )
    if holdings.valuation.scales is not None:
        explanation += " " + _(
            "A price is that of one contract, with its multiplier, in whole base currency."
        )
    layout.begin(sheet, explanation, 28)
    sheet.head(HEAD, 0, [_("Position")], "left")
    money_headings = [with_unit(heading, layout.currency) for heading in (_("Price"), _("Value"))]
    sheet.head(HEAD, 1, [_("Quantity"), *money_headings, *layout.names])
    prices, exposures = holdings.valuation.prices(holdings.levels), holdings.position_exposures()
    per_unit = replace(holdings, quantities=np.ones(len(prices))).position_exposures()
    for position, terms in enumerate(layout.model.products):
        row = FIRST + position
        quantity, value = cell(row, 1), cell(row, 3)
        sheet.put(row, 0, layout.labels[position])
        sheet.put(row, 1, holdings.quantities[position], "input", "#,##0.00")
        if terms is None:
            sheet.put(row, 2, prices[position], number="#,##0.0000")
            formulas = {
                int(one): f"={quantity}*{per_unit[position, one]:.17G}"
                for one in np.flatnonzero(per_unit[position])
            }
        else:
            price = product([(layout.level(factor), power) for factor, power in terms])
            if (scales := holdings.valuation.scales) is not None and scales[position] != 1:
                price += f"*{scales[position]:.17G}"
            sheet.formula(row, 2, f"={price}", prices[position], "#,##0.0000")
            formulas = {}
            for factor in {factor for factor, _power in terms}:
                power = sum(power for other, power in terms if other == factor)
                per_level = f"/{layout.level(factor)}" if rules[factor] is Rule.ABSOLUTE else ""
                formulas[factor] = "=" + ("" if power == 1 else f"{power}*") + value + per_level
        sheet.formula(row, 3, f"={quantity}*{cell(row, 2)}", holdings.values[position], layout.money)
        for factor, formula in formulas.items():
            sheet.formula(row, SENSITIVITIES + factor, formula, exposures[position, factor], layout.money)
    last = FIRST + len(prices)
    for column, text in enumerate((_("Total"), None, None)):
        sheet.put(last, column, text, "strong")
    for column, total in enumerate([holdings.values.sum(), *holdings.exposures], SENSITIVITIES - 1):
        sheet.formula(last, column, f"=SUM({fixed(FIRST, column, last - 1)})", total, layout.money, "strong")
    layout.name("Sensitivities", layout.factor_row(sheet, last, SENSITIVITIES))
