"""Bills: one payment of the face value."""

from types import MappingProxyType

import numpy as np

from riskcore.curves.cash_flows import CashFlows
from riskcore.curves.compounding import COMPOUNDINGS
from riskcore.instruments.debt import Debt
from riskcore.instruments.fixed_income import DEFAULT_FACE, read_face
from riskcore.instruments.term_parser import Terms
from riskcore.text import message

CETES_FACE = 10.0


class Bill(Debt):
    """A zero-coupon bill, such as a CETES or a Treasury bill."""

    label = message("Bill")
    synonyms = "t bill, letra, cete, cetes, pagare, zero, zero coupon, cupon cero"
    columns = ("series", "face", "maturity", "days", "convention", "spread")
    conventions = MappingProxyType(
        {"simple-360": "", "discount-360": "descuento 360", "continuous-365": "continua 365, continuo 365"}
    )

    @classmethod
    def read_leg(cls, terms: Terms) -> CashFlows:
        position, days = terms.position, np.array([terms.days()])
        convention = terms.choice("convention", cls.conventions) if position.convention else "simple-360"
        own = COMPOUNDINGS[convention]
        yields = terms.yields(str(terms.given("series")), own, overrides_guess=True)
        terms.check_coverage(yields, days)
        is_cetes = "cete" in f"{position.series} {position.name} {yields.curve}".casefold()
        face = read_face(terms, CETES_FACE if is_cetes else DEFAULT_FACE)
        return CashFlows(yields, face, days, np.array([face]), own, days)
