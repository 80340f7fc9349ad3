"""One row of a positions file. Each of its columns is declared here, once."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from typing import Literal, TypeAlias

from riskcore.declarations import declarations, declared
from riskcore.text import Message, message

# A `share` is a fraction that people write in percent, and a `rate` is a share or the name of a series.
ColumnKind: TypeAlias = Literal["name", "series", "choice", "number", "share", "rate", "date"]


@dataclass(frozen=True)
class PositionColumn:
    """The declaration of a column of the positions file: how it is read and edited.

    `headings` are the others that it goes by, the surest first. `words` gives each value's synonyms. Both
    are in lower case, without accents.
    """

    label: Message
    kind: ColumnKind
    headings: str
    help: Message | None = None
    words: Mapping[str, str] = field(default_factory=dict)


_NUMBER_OR_SERIES = message("A number, such as 12%, or the name of a series.")


@dataclass(frozen=True)
class Position:
    """One holding: a row of a positions file, with its columns as fields.

    Give exactly one of `quantity`, `value` and `weight`; a negative one is short. The terms are checked
    when the position is priced, so that all bad rows can be reported together.

    Parameters
    ----------
    series : str, optional
        The series of its price or of its underlying; for a bill or a bond, a yield or a curve.
    quantity : float, optional
        Units held.
    value : float, optional
        Amount held, in the base currency.
    weight : float, optional
        Share of the portfolio's total, as a fraction.
    name : str, optional
        Its label in results; by default the series.
    book : str, optional
        The book that it belongs to. `Treasury/Rates` puts one book inside another.
    type : {"asset", "cash", "bill", "bond", "option", "forward"}
    fx : str, optional
        The series that gives base currency per unit of its own: `NAME`, `1/NAME` or `A/B`.
    face : float, optional
        Face value of one bill or bond, in its own currency.
    maturity : date, optional
        Maturity or expiry.
    days : float, optional
        Calendar days to maturity, in place of a date.
    coupon : float, optional
        Annual coupon, as a fraction of the face value.
    frequency : float, optional
        Coupons a year.
    convention : str, optional
        How a bill's yield is quoted, or a bond's days are counted.
    right : {"call", "put"}, optional
    strike : float, optional
        In the units of the series.
    volatility, rate, foreign_rate : float or str, optional
        Annual fractions, or the names of series. `foreign_rate` is also a share's dividend yield.
    place : Message, optional
        Where the row came from, such as "book.csv, line 4", for messages.

    Examples
    --------
    >>> riskcore.Position("CEMEX-B", -500, book="Equities").label
    'CEMEX-B'
    >>> put = riskcore.Position("CEMEX-B", 100, type="option", right="put", strike=45, days=30, volatility=0.3)
    """

    series: str | None = declared(
        None,
        PositionColumn(
            message("Series"),
            "series",
            "serie, ticker, symbol, simbolo, nemotecnico, nemo, emisora, clave, asset, activo, security, "
            "instrument, instrumento, stock, accion, factor, underlying, subyacente, curve, curva",
        ),
    )
    quantity: float | None = declared(
        None,
        PositionColumn(
            message("Quantity"),
            "number",
            "cantidad, qty, shares, units, titulos, acciones, unidades, numero de acciones, numero de "
            "titulos, no de acciones, no de titulos, number of shares, contracts, contratos",
        ),
    )
    _: KW_ONLY
    value: float | None = declared(
        None,
        PositionColumn(
            message("Value"),
            "number",
            "valor, market value, valor de mercado, amount, monto, importe, exposure, exposicion, "
            "inversion, monto invertido",
        ),
    )
    weight: float | None = declared(
        None,
        PositionColumn(
            message("Weight (%)"),
            "share",
            "peso, weights, pesos del portafolio, ponderacion, participacion, proporcion, porcentaje, "
            "allocation, %",
        ),
    )
    name: str | None = declared(
        None, PositionColumn(message("Name"), "name", "nombre, label, etiqueta, description, descripcion")
    )
    book: str | None = declared(
        None,
        PositionColumn(
            message("Book"),
            "name",
            "libro, desk, mesa, portfolio, portafolio, cartera, group, grupo",
            message("Treasury/Rates puts one book inside another."),
        ),
    )
    type: str = declared(
        "asset",
        PositionColumn(
            message("Type"),
            "choice",
            "tipo, instrument type, tipo de instrumento, asset type, tipo de activo, clase",
        ),
    )
    fx: str | None = declared(
        None,
        PositionColumn(
            message("Exchange rate"),
            "series",
            "tipo de cambio, tasa de cambio, exchange rate, tc, divisa",
            message(
                "For a foreign position: the series that gives base currency per unit. "
                "1/NAME inverts it; A/B crosses two."
            ),
        ),
    )
    face: float | None = declared(
        None,
        PositionColumn(
            message("Face value"),
            "number",
            "face value, valor nominal, nominal, valor facial, par, par value",
        ),
    )
    maturity: date | None = declared(
        None,
        PositionColumn(
            message("Maturity"),
            "date",
            "vencimiento, maturity date, fecha de vencimiento, fecha vencimiento, expiry, expiry date, "
            "expiration, expiration date, expiracion",
            message("Give either this or the days."),
        ),
    )
    days: float | None = declared(
        None,
        PositionColumn(
            message("Days to maturity"),
            "number",
            "dias, plazo, plazo en dias, days to maturity, days to expiry, dias al vencimiento, dias a "
            "vencimiento, dias por vencer",
        ),
    )
    coupon: float | None = declared(
        None,
        PositionColumn(
            message("Coupon (% a year)"),
            "share",
            "cupon, coupon rate, tasa cupon, tasa de cupon, tasa del cupon",
        ),
    )
    frequency: float | None = declared(
        None,
        PositionColumn(
            message("Payments a year"),
            "number",
            "frecuencia, periodicidad, payments per year, pagos por ano, pagos al ano",
            words={
                "1": "annual, yearly, anual",
                "2": "semiannual, semi annual, semestral",
                "4": "quarterly, trimestral",
                "12": "monthly, mensual",
            },
        ),
    )
    convention: str | None = declared(
        None, PositionColumn(message("Convention"), "choice", "convencion, day count, base")
    )
    right: str | None = declared(
        None,
        PositionColumn(
            message("Call or put"),
            "choice",
            "derecho, call put, put call, option type, tipo de opcion",
            words={"call": "c, compra, de compra", "put": "p, venta, de venta"},
        ),
    )
    strike: float | None = declared(
        None,
        PositionColumn(
            message("Strike"), "number", "precio de ejercicio, ejercicio, strike price, precio pactado"
        ),
    )
    volatility: float | str | None = declared(
        None,
        PositionColumn(
            message("Volatility"),
            "rate",
            "volatilidad, vol, implied volatility, volatilidad implicita",
            _NUMBER_OR_SERIES,
        ),
    )
    rate: float | str | None = declared(
        None,
        PositionColumn(
            message("Interest rate"),
            "rate",
            "tasa, interest rate, tasa de interes, risk free rate, tasa libre de riesgo",
            _NUMBER_OR_SERIES,
        ),
    )
    foreign_rate: float | str | None = declared(
        None,
        PositionColumn(
            message("Foreign rate or dividend yield"),
            "rate",
            "tasa extranjera, tasa externa, tasa foranea, dividend yield, tasa de dividendos, rendimiento "
            "por dividendo",
            _NUMBER_OR_SERIES,
        ),
    )
    place: Message | None = field(default=None, compare=False, repr=False)

    @property
    def label(self) -> str:
        """The position's name in results: its `name`, or else its series, exchange rate or type."""
        return self.name or self.series or self.fx or self.type

    def locate(self, problem: Message, number: int) -> Message:
        """The message `problem`, prefixed with where this row is; `number` counts the positions from 1."""
        place = self.place or message("Position {number}", number=number)
        return message("{place} ({label}): {problem}", place=place, label=self.label, problem=problem)


COLUMNS = declarations(Position, PositionColumn)
SIZES = ("quantity", "value", "weight")
# Any other column is a term, which only the types that list it may have.
COMMON_COLUMNS = (*SIZES, "name", "book", "type", "series", "fx")


def columns_of(*kinds: ColumnKind) -> tuple[str, ...]:
    """The names of the columns of these kinds."""
    return tuple(name for name, column in COLUMNS.items() if column.kind in kinds)
