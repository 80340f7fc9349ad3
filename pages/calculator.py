"""VaR from typed volatilities and correlations, and published examples computed live."""

from pages.common import shell
from pages.parts.learn.calculator import render

shell.page(render, uses_settings=False)
