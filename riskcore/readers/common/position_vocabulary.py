"""The headings and words of a positions file, in lower case and without accents or punctuation."""


def _listed(table: dict[str, str]) -> dict[str, list[str]]:
    return {name: words.split(", ") for name, words in table.items()}


def _meanings(table: dict[str, str]) -> dict[str, str]:
    return {word: name for name, words in _listed(table).items() for word in words}


# Where two columns could be the same field, the one whose heading comes first here is used.
HEADINGS = _listed(
    {
        "series": "series, serie, ticker, symbol, simbolo, nemotecnico, nemo, emisora, clave, asset, activo, "
        "security, instrument, instrumento, stock, accion, factor, underlying, subyacente, curve, curva",
        "quantity": "quantity, cantidad, qty, shares, units, titulos, acciones, unidades, numero de "
        "acciones, "
        "numero de titulos, no de acciones, no de titulos, number of shares, contracts, contratos",
        "value": "value, valor, market value, valor de mercado, amount, monto, importe, exposure, "
        "exposicion, "
        "inversion, monto invertido",
        "weight": "weight, peso, weights, pesos del portafolio, ponderacion, participacion, proporcion, "
        "porcentaje, allocation, %",
        "name": "name, nombre, label, etiqueta, description, descripcion",
        "book": "book, libro, desk, mesa, portfolio, portafolio, cartera, group, grupo",
        "type": "type, tipo, instrument type, tipo de instrumento, asset type, tipo de activo, clase",
        "fx": "fx, tipo de cambio, tasa de cambio, exchange rate, tc, divisa",
        "face": "face, face value, valor nominal, nominal, valor facial, par, par value",
        "maturity": "maturity, vencimiento, maturity date, fecha de vencimiento, fecha vencimiento, expiry, "
        "expiry date, expiration, expiration date, expiracion",
        "days": "days, dias, plazo, plazo en dias, days to maturity, days to expiry, dias al vencimiento, "
        "dias a vencimiento, dias por vencer",
        "coupon": "coupon, cupon, coupon rate, tasa cupon, tasa de cupon, tasa del cupon",
        "frequency": "frequency, frecuencia, periodicidad, payments per year, pagos por ano, pagos al ano",
        "convention": "convention, convencion, day count, base",
        "right": "right, derecho, call put, put call, option type, tipo de opcion",
        "strike": "strike, precio de ejercicio, ejercicio, strike price, precio pactado",
        "volatility": "volatility, volatilidad, vol, implied volatility, volatilidad implicita",
        "rate": "rate, tasa, interest rate, tasa de interes, risk free rate, tasa libre de riesgo",
        "foreign_rate": "foreign rate, tasa extranjera, tasa externa, tasa foranea, dividend yield, "
        "tasa de dividendos, rendimiento por dividendo",
        "side": "side, lado, sentido, direction, long short, compra venta",
    }
)
CURRENCY_HEADINGS = (
    "currency", "ccy", "curr", "crncy", "currency code", "local currency", "moneda", "moneda de origen",
    "moneda local", "tipo de moneda", "moeda",
)  # fmt: skip
TERMS = {
    "type": _meanings(
        {
            "asset": "asset, activo, stock, share, shares, equity, accion, acciones, etf, fund, fondo, "
            "index, indice",
            "cash": "cash, efectivo, caja, liquidez, currency, divisa",
            "bill": "bill, t bill, letra, cete, cetes, pagare, zero, zero coupon, cupon cero",
            "bond": "bond, bono, bonos",
            "option": "option, opcion, opciones",
            "forward": "forward, fwd, contrato a plazo, a plazo, adelantado",
        }
    ),
    "right": _meanings({"call": "call, c, compra, de compra", "put": "put, p, venta, de venta"}),
    "convention": _meanings(
        {
            "simple-360": "simple 360",
            "discount-360": "discount 360, descuento 360",
            "continuous-365": "continuous 365, continua 365, continuo 365",
            "act-act": "act act, actual actual, real real",
            "30-360": "30 360",
            "bono-m": "bono m, bonos m, m bono, mbono",
        }
    ),
}
FREQUENCIES = {
    word: float(count)
    for word, count in _meanings(
        {
            "1": "annual, yearly, anual",
            "2": "semiannual, semi annual, semestral",
            "4": "quarterly, trimestral",
            "12": "monthly, mensual",
        }
    ).items()
}
SIDES = {
    word: int(sign)
    for word, sign in _meanings(
        {"1": "long, l, buy, b, largo, larga, compra", "-1": "short, s, sell, corto, corta, venta"}
    ).items()
}
