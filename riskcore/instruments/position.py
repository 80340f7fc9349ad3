"""One row of a positions file. Each of its columns is declared here, once."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from typing import Literal, TypeAlias

from riskcore.declarations import declarations, declared
from riskcore.text import Message, message
from riskcore.text.controls import COLUMN_LABELS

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
class GivenLine:
    """What a row was before a match or a proxy replaced its series, by which two days' rows are told to be one.

    A match replaces only the `symbol`. A proxy's row has lost the other fields too.
    """

    symbol: str
    is_proxied: bool = False
    type: str = "asset"
    quantity: float | None = None
    multiplier: float | None = None
    face: float | None = None
    maturity: date | None = None
    days: float | None = None
    coupon: float | None = None
    frequency: float | None = None


# The columns that a GivenLine keeps for a proxy's row.
PROXIED_COLUMNS = ("type", "quantity", "multiplier", "face", "maturity", "days", "coupon", "frequency")


@dataclass(frozen=True)
class Position:
    """One holding: a row of a positions file, with its columns as fields.

    Give one of `quantity`, `value`, `amount` and `weight`; of several, the first rules. A negative one is short.
    The terms are checked when the position is priced, so that all bad rows can be reported together.

    Parameters
    ----------
    series : str, optional
        The series of its price or of its underlying; for debt or a swap, a yield or a curve.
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
    type : {"asset", "cash", "bill", "bond", "floater", "swap", "option", "forward", "future"}
    fx : str, optional
        The series that gives base currency per unit of its own: `NAME`, `1/NAME`, `A/B` or `A*B`.
        With a `currency` it is found for you.
    face : float, optional
        Face value of one unit of debt, in its own currency. A swap's notional is `quantity` × `face`,
        and a positive one receives the fixed rate.
    maturity : date, optional
        Maturity or expiry.
    days : float, optional
        Calendar days to maturity, in place of a date.
    coupon : float, optional
        Annual coupon, as a fraction of the face value: a swap's fixed rate, or what a floater's running coupon
        has paid so far.
    frequency : float, optional
        Coupons a year.
    convention : str, optional
        How a bill's yield is quoted, a bond's days are counted, or a floater or a swap pays.
    issue_date : date, optional
        When it starts to accrue, which may make its first period short.
    spread : float or str, optional
        A credit spread over its yields: an annual fraction, or the name of a series, which is a risk factor.
    margin : float, optional
        What a floater's coupon pays over the overnight rate, as an annual fraction.
    fixing : float or str, optional
        The overnight rate of the running period: its series, or what it has compounded to, as an annual fraction.
    right : {"call", "put"}, optional
    strike : float, optional
        In the units of the series.
    volatility, rate, foreign_rate : float or str, optional
        Annual fractions, or the names of series. `foreign_rate` is also a share's dividend yield.
    currency : str, optional
        That of its price: an ISO code, "GBp", "ZAc" or "ILA" for hundredths, "UDI" or "UVR".
    amount : float, optional
        Amount held, in its own `currency`.
    multiplier : float, optional
        Units in one contract; 1 by default.
    proxy : str, optional
        A series whose changes stand in for its own on the dates that it lacks, or if it has no prices.
    isin : str, optional
        Helps to find its series.
    price, stated_value : float, optional
        As a statement gives them, to be reconciled with ours. The price is in its own currency; a bond's is
        clean, for 100 of face value. An option without a `volatility`, or debt without a `spread`, takes the
        one that its price implies.
    value_currency : str, optional
        That of `stated_value`.
    stated_on : date, optional
        The date of the statement.
    tags : mapping of str to str, optional
        Any other text about it by heading, such as {"Sector": "Energy"}. Risk can be split by each.
    given : GivenLine, optional
        In a result's portfolio, what the row was before a match or a proxy replaced its series.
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
            "valor, market value, valor de mercado, exposure, exposicion, inversion, monto invertido",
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
            "cupon, coupon rate, tasa cupon, tasa de cupon, tasa del cupon, fixed rate, tasa fija, cupon vigente",
            message(
                "For a swap, the fixed rate, which a positive quantity receives and a negative one pays. "
                "For a floater, the rate of the running coupon so far."
            ),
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
    issue_date: date | None = declared(
        None,
        PositionColumn(
            message("Issue or start date"),
            "date",
            "fecha de emision, fecha emision, start date, effective date, fecha de inicio, fecha inicio, "
            "fecha efectiva, fecha de inicio de vigencia, inicio de vigencia, accrual start date, "
            "dated date, issued, issue, start, emision, inicio",
            message("Needed only where the first period is short, or has not begun."),
        ),
    )
    spread: float | str | None = declared(
        None,
        PositionColumn(
            message("Credit spread"),
            "rate",
            "sobretasa, credit spread, z spread, discount margin, diferencial, diferencial de credito, "
            "spread de credito, spread credito, spread crediticio, sobretasa de credito, sobre tasa, zspread",
            message(
                "A number, such as 1.5% or 150 bp, or the name of a series, which then counts in the VaR."
            ),
        ),
    )
    margin: float | None = declared(
        None,
        PositionColumn(
            message("Margin (% a year)"),
            "share",
            "margen, quoted margin",
            message("What the coupon pays over the overnight rate."),
        ),
    )
    fixing: float | str | None = declared(
        None,
        PositionColumn(
            message("Overnight rate so far"),
            "rate",
            "fijacion, fixings, overnight rate, tasa de fondeo, tasa devengada",
            message(
                "For the running period: the overnight rate's series, or a number. If blank, the curve's "
                "shortest rate is used."
            ),
        ),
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
    currency: str | None = declared(
        None,
        PositionColumn(
            message("Currency"),
            "name",
            "moneda, ccy, curr, crncy, currency code, local currency, moneda de origen, moneda local, "
            "tipo de moneda, moeda",
            message(
                "Of its price, as USD or MXN; GBp for pence. The exchange rate is found among the loaded series."
            ),
        ),
    )
    amount: float | None = declared(
        None, PositionColumn(message("Amount in its currency"), "number", "monto, importe")
    )
    multiplier: float | None = declared(
        None,
        PositionColumn(
            message("Multiplier"),
            "number",
            "multiplicador, contract size, tamano del contrato",
            message("Units in one contract: 100 for most listed share options."),
        ),
    )
    proxy: str | None = declared(None, PositionColumn(message("Proxy"), "series", "sustituto"))
    isin: str | None = declared(None, PositionColumn(message("ISIN"), "name", "codigo isin"))
    price: float | None = declared(
        None,
        PositionColumn(
            message("Stated price"),
            "number",
            "precio",
            message(
                "It is compared with ours. It implies an option's volatility, or a bond's spread, if blank."
            ),
        ),
    )
    stated_value: float | None = declared(
        None, PositionColumn(message("Stated value"), "number", "valor declarado")
    )
    value_currency: str | None = declared(
        None, PositionColumn(message("Currency of the stated value"), "name", "moneda del valor")
    )
    stated_on: date | None = declared(
        None, PositionColumn(message("Date of the statement"), "date", "fecha del estado")
    )
    tags: Mapping[str, str] = field(default_factory=dict, hash=False)
    given: GivenLine | None = field(default=None, compare=False)
    place: Message | None = field(default=None, compare=False, repr=False)

    @property
    def label(self) -> str:
        """The position's name in results: its `name`, or else its series, exchange rate or type."""
        return self.name or self.series or self.isin or self.fx or self.currency or self.type

    @property
    def symbol(self) -> str:
        """What identifies it from one day's file to the next, and so what a match is saved under."""
        return self.series or self.isin or self.label

    @property
    def stated_worth(self) -> tuple[float | None, str | None]:
        """What the row itself says that it is worth, if anything, and in which currency; None is the base."""
        if self.stated_value is not None or self.value is not None:
            return (
                (self.value, None) if self.stated_value is None else (self.stated_value, self.value_currency)
            )
        price = self.price if self.series or self.price is not None or not self.currency else 1.0
        if self.quantity is None or price is None:
            return self.amount, self.currency
        per_unit = price * self.face / 100 if self.face else price
        return self.quantity * per_unit * (self.multiplier or 1), self.currency

    def locate(self, problem: Message, number: int) -> Message:
        """The message `problem`, prefixed with where this row is; `number` counts the positions from 1."""
        place = self.place or message("Position {number}", number=number)
        return message("{place} ({label}): {problem}", place=place, label=self.label, problem=problem)


COLUMNS = declarations(Position, PositionColumn)
COLUMN_LABELS.update({name: column.label for name, column in COLUMNS.items()})
# Where a row has several, the first rules.
SIZES = ("quantity", "value", "amount", "weight")
# What a statement says about a holding. It may differ from day to day while the holding stays the same.
STATED = ("isin", "price", "stated_value", "value_currency", "stated_on")
# Any other column is a term, which only the types that list it may have.
COMMON_COLUMNS = (*SIZES, "name", "book", "type", "series", "fx", "currency", "multiplier", "proxy", *STATED)


def columns_of(*kinds: ColumnKind) -> tuple[str, ...]:
    """The names of the columns of these kinds."""
    return tuple(name for name, column in COLUMNS.items() if column.kind in kinds)
