"""Sheets in which the three classic methods are formulas over the user's prices."""

from riskcore.reports.excel_model import estimates, front, scenarios
from riskcore.reports.excel_model.layout import Layout
from riskcore.reports.excel_model.model import LiveModel
from riskcore.reports.xlsx_cells import XlsxBook


def add_live_sheets(book: XlsxBook, model: LiveModel) -> None:
    """Add the sheets of formulas to a workbook, from the inputs to Monte Carlo."""
    layout = Layout(book, model)
    for write in (
        front.write_inputs,
        front.write_positions,
        estimates.write_prices,
        estimates.write_changes,
        estimates.write_covariance,
        estimates.write_ewma,
        estimates.write_delta_normal,
        scenarios.write_historical,
        estimates.write_cholesky,
        scenarios.write_monte_carlo,
    ):
        write(layout)
