"""Where everything is, so that one sheet's formulas can name another's cells."""

from riskcore.market.factors import Rule
from riskcore.reports.excel_model.model import LiveModel
from riskcore.reports.xlsx_cells import XlsxBook, XlsxSheet, number_format
from riskcore.text import _

TAB_COLOUR = "#D9900B"
# Every sheet has a title, an explanation and a blank row, and then its headings.
HEAD, FIRST = 3, 4
# On the sheet of each method.
VAR_CELL, ES_CELL = (HEAD, 1), (HEAD + 1, 1)
# The first column of one factor each, on the sheets of positions and of changes.
SENSITIVITIES = CHANGES = 4

SMALL, TINY = "0.000000", "0.0000000000"
_CHANGE = {Rule.LOG: "LN({end}/{start})", Rule.SIMPLE: "{end}/{start}-1", Rule.ABSOLUTE: "{end}-{start}"}


class Layout:
    """The live model's sheets and dimensions: `count` changes of `size` risk factors."""

    def __init__(self, book: XlsxBook, model: LiveModel) -> None:
        self.book, self.model, self.inputs = book, model, model.inputs
        self.names = list(model.inputs.factors.names)
        self.labels = list(model.inputs.holdings.valuation.portfolio.labels)
        self.currency = model.result.portfolio.currency
        self.count, self.size = len(model.inputs.changes), len(self.names)
        self.money = number_format("money", model.result.var)
        self.front = book.sheet(_("Live model"), TAB_COLOUR)
        self.positions = book.sheet(_("Sensitivities"), TAB_COLOUR)
        self.prices = book.sheet(_("Prices"), TAB_COLOUR)
        self.changes = book.sheet(_("Returns"), TAB_COLOUR)
        self.covariance = book.sheet(_("Covariance"), TAB_COLOUR)
        self.ewma = book.sheet(_("EWMA"), TAB_COLOUR)
        self.delta_normal = book.sheet(_("Delta-normal"), TAB_COLOUR)
        self.historical = book.sheet(_("Historical"), TAB_COLOUR)
        self.cholesky = book.sheet("Cholesky", TAB_COLOUR)
        self.monte_carlo = book.sheet(_("Monte Carlo"), TAB_COLOUR)

    def begin(self, sheet: XlsxSheet, explanation: str, *widths: float) -> None:
        """Give a sheet its column widths, title and explanation."""
        sheet.widths(*widths, rest=15)
        sheet.put(0, 0, sheet.name, "title")
        sheet.paragraph(1, explanation, 7, "remark")

    def name(self, name: str, reference: str) -> None:
        """Define a named range. Names are in English in any language, like the functions in the file."""
        self.book.workbook.define_name(name, f"={reference}")

    def level(self, factor: int) -> str:
        """The reference to a risk factor's level today."""
        return self.prices.ref(FIRST + self.count, 1 + factor)

    def change(self, factor: int, start: str, end: str) -> str:
        """The formula of a factor's change between two cells, by its rule: log, simple or absolute."""
        return _CHANGE[self.inputs.factors.rules[factor]].format(start=start, end=end)

    def factor_row(self, sheet: XlsxSheet, row: int, first_column: int) -> str:
        """The reference to a row of cells, one for each risk factor."""
        return sheet.ref(row, first_column, row, first_column + self.size - 1)


def product(terms: list[tuple[str, int]]) -> str:
    """A*B/C from terms with exponents of 1 and −1."""
    text = "1" + "".join(("*" if power == 1 else "/") + term for term, power in terms)
    return text.removeprefix("1*")
