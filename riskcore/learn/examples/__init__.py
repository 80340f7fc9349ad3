"""Published examples, by number. The numbers appear in links."""

from riskcore.learn.examples import analytics, backtest, bills, parameters, portfolios
from riskcore.learn.examples.base import Example
from riskcore.text import message

EXAMPLES: dict[int, Example] = (
    parameters.EXAMPLES | bills.EXAMPLES | portfolios.EXAMPLES | backtest.EXAMPLES | analytics.EXAMPLES
)

SOURCES = message(
    "The inputs and published figures come from four Spanish-language texts on VaR: a textbook chapter, two "
    "Mexican theses (one is M. Rojas Garduño's, UNAM) and J. J. Salinas Ávila, *Innovar* 19(34), 2009. The "
    "explanations are riskcore's own."
)
