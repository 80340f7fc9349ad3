"""Sheets in which the three classic methods are formulas over the user's prices."""

from riskcore.present.report.live import estimates, front, scenarios
from riskcore.present.report.live.layout import Layout
from riskcore.present.report.live.model import LiveModel
from riskcore.present.report.sheets import Book


def add_live_sheets(book: Book, model: LiveModel) -> None:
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
