"""What a heading may mean, in our own layout and in statements in six languages."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import COLUMNS, columns_of
from riskcore.market.guessing.words import CURRENCIES, fold, unaccented

_SIDE_HEADINGS = "lado, sentido, direction, long short, compra venta"
_SIDED = re.compile(
    r"position|posicion|^(type|tipo|largo corto)$|\b(direction|direccion|side|lado|sentido|pata|leg)\b"
)
_NO_SIDE = re.compile(
    r"\b(term|plazo|horizon\w*|period\w*|durat\w+|duracion|size|tamano|rating|calificacion|recom\w+|signal|senal"
    r"|analyst|consensus|opinion)\b"
)
BASIS_POINTS = r"bps?|pbs?|p b|basis points|puntos bas\w+"
_RATE_UNIT = re.compile(rf"( [ie]n)? ({BASIS_POINTS}|pct|per ?cent|porcentaje|por ?ciento)$")

# The surest first. A heading under several meanings is settled by what its column holds.
_IN_STATEMENTS = {
    "series": "holding ticker, holdings ticker, stock ticker, ticker, ticker symbol, symbol, stock symbol, "
    "security symbol, trading symbol, tradingsymbol, symbol cusip, symbol isin, simbolo, simbolo isin, symbool, "
    "symbool isin, symbole, symbole isin, ticker isin, code isin ticker, codigo de negociacao, nemotecnico, nemo, "
    "emisora, emisora fondo, emisora serie, clave de pizarra, epic, tidm, ric, mnemo, mnemonique, kurzel, "
    "bloomberg ticker, issuer ticker, emittententicker, stock code, security code, asx code, code, codigo, clave, "
    "papel, especie, ativo, financial instrument, scrip, sym, tickers, symbols",
    "isin": "isin, isin code, code isin, codigo isin, codigo isin distribuicao, isin wkn, wkn isin",
    "identifier": "cusip, wkn, sedol, identifier, security identifier, security id, valoren, valorennummer, figi",
    "name": "security description, security name, investment name, holding name, instrument name, stock name, "
    "company name, asset name, product name, name, nombre, nome, nom, naam, description, descripcion, descricao, "
    "bezeichnung, wertpapiername, wertpapierbezeichnung, wertpapier, libelle, designation, omschrijving, "
    "beschreibung, company, empresa, compania, product, producto, produto, produit, produkt, investment, "
    "investments, holding, holdings, security, securities, instrument, instrumento, stock, asset, activo, accion, "
    "acao, titulo, titre, titel, valor, valeur, position, posicion, fund name, fund, fondo, fundo, fonds, "
    "name of issuer, issuer, emisor, emissor, denominacion, market, support, name of the instrument",
    "quantity": "quantity, qty, current quantity, ending quantity, closing quantity, shares, shares held, units, "
    "units held, shares par value, shares par, cantidad, titulos, acciones, unidades, participaciones, quantidade, "
    "qtd, qtde, qtde teorica, cotas, quantite, qte, nombre de parts, nombre de titres, nombre, parts, anzahl, "
    "stuck, stueck, stuckzahl, stuck nom, stuck nominal, stuck nominale, stk nominale, stucke, bestand, menge, "
    "anteile, aantal, stuks, positie, position, pos, posicion, posicao, net position, holding, holdings, "
    "tenencia, nominales, cant, contracts, contratos, lots",
    "price": "last price, current price, market price, mark price, close price, closing price, share price, "
    "price, mark, last, close, closing, ltp, unit price, nav, quote, precio de mercado, precio mercado, "
    "precio actual, ultimo precio, precio de cierre, precio limpio, precio, cotizacion, ultimo, cierre, "
    "valor liquidativo, preco de fechamento, preco atual, preco, cotacao, dernier cours, cours, cloture, prix, "
    "aktueller kurs, akt kurs, kurs, schlusskurs, schluss, bewertungskurs, aktueller preis, preis, slotkoers, "
    "koers, huidige koers, laatste koers, prijs, mkt price, precio sucio",
    "value": "market value, current value, ending value, position value, mkt val, mkt value, market val, "
    "base market value, total value, value, valuation, cur val, present value, fair value, mark value, net liq, "
    "mv, valor de mercado, valor mercado, valor a mercado, valor actual, valor razonable, valuacion, valoracion, "
    "valorizacion, valor total, valor, valor atualizado, valor atual, saldo bruto, valorisation, valeur, "
    "valeur de marche, valeur boursiere, evaluation, kurswert, marktwert, aktueller wert, gesamtwert, depotwert, "
    "wert, marktwaarde, huidige waarde, waarde, balance, saldo, solde, posicao, equity",
    "amount": "local value, local market value, market value local, value local, valor local, valeur locale, "
    "lokaler wert, wert lokal, lokale waarde, montant, betrag, bedrag, montante",
    "weight": "weight, weighting, weightings, portfolio weight, percent of account, percent of portfolio, "
    "percent of net assets, percent of nav, percent of fund, percent of funds, percent of assets, "
    "percent of market value, percent of acct, percent of total, percent net assets, percent portfolio, "
    "holding percent, percent, percentage, peso, percent cartera, percent de la cartera, percent del portafolio, "
    "part, participacao, poids, ponderation, gewichtung, gewicht, anteil, weging",
    "notional": "notional value, notional, nocional, valor nocional, nominalwert, market exposure, "
    "notional amount, monto nocional, importe nocional",
    "face": "par value, face value, par, face, nominal, nominale, valor nominal, principal, face amount, "
    "par amount, nennwert, nominal value, current face, nominal amount, monto nominal",
    "currency": "price currency, market price currency, local ccy, trading currency, instrument currency, "
    "local currency, currency, ccy, moneda, "
    "divisa, moeda, devise, wahrung, waehrung, valuta, munt, currency primary, market currency, "
    "valuation currency, mercado de divisas, marktwahrung, kurswahrung",
    "value_currency": "value currency, market value currency, base currency, base ccy, account currency, "
    " reporting currency, moneda base",
    "book": "account name, account nickname, account, account number, account id, client account id, account no, "
    "account name number, acct, portfolio, portfolio name, portfolio id, cuenta, numero de cuenta, contrato, "
    "conta, carteira, compte, portefeuille, depot, depotnummer, konto, rekening, fund ticker, fund, fondo",
    "type": "asset class, asset category, security type, asset type, instrument type, investment type, "
    "product type, holding type, sec type, type, tipo, clase de activo, tipo de activo, tipo de instrumento, "
    "classe, classe de ativo, classe d actifs, anlageklasse, typ, art, gattung, wertpapierart, soort, "
    "beleggingscategorie, class of shares",
    "stated_on": "as of date, as of, report date, position date, valuation date, statement date, cob date, "
    "holdings date, snapshot date, business date, fecha de corte, fecha de valuacion, fecha de posicion, "
    "data da posicao, stichtag, date, fecha, data, datum, price date, kursdatum",
    "maturity": "maturity, exp date, expiry, vencimento, data de vencimento, echeance, date d echeance, "
    "falligkeit, verfall, vervaldatum, expiratie",
    "issue_date": "issue date, dated date, fecha de emision, fecha emision, data de emissao, date d emission",
    "coupon": "coupon, cupom, kupon, zinssatz, cpn",
    "strike": "strike, basispreis, uitoefenprijs, prix d exercice, preco de exercicio",
    "right": "call put, put call, c p, p c",
    "multiplier": "multiplier, mult, multiplicateur, multiplikator, kontraktgrosse, contract multiplier",
    "underlying": "underlying symbol, underlying, subyacente, sous jacent, basiswert, onderliggende waarde",
    "side": "side, l s, buy sell, position type, sens, richtung",
    "issue": "serie",
    "security_class": "tipo de valor, tipo valor, tv",
    "lot": "data discriminator, level of detail",
}
# Any heading with one of these words, unless it also has one that speaks of the past or of a difference.
_BY_WORD = {
    "quantity": "quantity|qty|shares|units|cantidad|titulos|acciones|quantidade|qtde?|quantite|anzahl|stuck|aantal",
    "price": "price|precio|preco|cours|kurs|koers",
    "value": "market value|mkt val\\w*|current value|valor (de )?mercado|valuacion|valorisation|kurswert|marktwert",
    "weight": "^percent (of|del?|do|du|des|van)( \\w+){1,3}$|weight|peso|ponderacion|poids|gewichtung",
    "series": "ticker|symbol|simbolo",
    "isin": "isin",
    "book": "(account|plan|portfolio) (name|number|code)",
    "name": "(security|instrument|investment|asset|holding|scheme) (name|desc\\w*)|your \\w+s|nombre del? \\w+",
}
_NOT_CURRENT = re.compile(
    r"\b(prior|previous|prev|beginning|initial|opening|open|start\w*|cost\w*|paid|purchase\w*|buy\w*|bought|sold|"
    r"avg|average|entry|trade|book|change|chng|chg|gain|loss|return|target|limit|stop|high|low|52|outstanding|"
    r"available|pledged|creation|per|ratio|earnings|strike|underlying|benchmark|index|active|date|time|currency|"
    r"source|anterior|inicial|compra|promedio|medio|adquisicion|objetivo|variacion|var|disponible|circulacion|"
    r"custo|(in)?disponivel|achat|revient|veille|variation|einstand\w*|kauf\w*|vortag|diff|aankoop\w*)\b"
)
_CODES = "|".join(sorted(CURRENCIES)).lower()
_UNIT = re.compile(rf"( (in|en|em))? ({_CODES}|gbx|pence|p|euros?|pesos|dolares|dollars?|r|us)$")
# Not sizes or prices in a statement: “Vol” is a volume there, “Tasa” a yield, and “Start” a purchase.
_OWN_ONLY = ("volatility", "rate", "foreign_rate", "convention", "spread", "margin", "fixing", "issue_date")
_GUESSED_RANK = 500


def _spellings(synonyms: Mapping[str, str]) -> dict[str, tuple[str, int]]:
    listed = {name: filter(None, [fold(name), *words.split(", ")]) for name, words in synonyms.items()}
    return {word: (name, rank) for name, words in listed.items() for rank, word in enumerate(words)}


@cache
def _own() -> dict[str, tuple[str, int]]:
    return _spellings({name: column.headings for name, column in COLUMNS.items()} | {"side": _SIDE_HEADINGS})


def _joined(heading: str) -> str:
    return heading.replace(" ", "")


@cache
def _listed() -> dict[str, dict[str, int]]:
    found: dict[str, dict[str, int]] = {}
    for meaning, headings in _IN_STATEMENTS.items():
        for rank, heading in enumerate(headings.split(", ")):
            found.setdefault(_joined(heading), {})[meaning] = rank
    for heading, (meaning, rank) in _own().items():
        if meaning not in _OWN_ONLY:
            found.setdefault(_joined(heading), {}).setdefault(meaning, 100 + rank)
    return found


def own_meaning(heading: str) -> tuple[str, int] | None:
    """The column of our own layout that a heading names, and how surely: 0 for the column's own name."""
    if found := _own().get(fold(heading) or heading):
        return found
    # The unit of a rate may follow it without brackets, as in “Spread bps”.
    name, rank = _own().get(_RATE_UNIT.sub("", spaced(heading)), ("", 0))
    return (name, _GUESSED_RANK + rank) if name in columns_of("share", "rate") else None


@lru_cache(maxsize=1 << 12)
def spaced(heading: str) -> str:
    """A heading as lower-case words, with those in brackets: “MarketValue (%)” is “market value percent”."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unaccented(heading[:100].replace("ß", "ss")))
    return " ".join(re.findall(r"[^\W_]+", text.lower().replace("%", " percent ")))


@lru_cache(maxsize=1 << 12)
def meanings(heading: str) -> dict[str, int]:
    """What a heading may mean in a statement, each with a rank that is lower the surer it is."""
    whole = spaced(heading)
    bare = spaced(re.sub(r"(?<=.)[(\[].*?[)\]]", " ", heading[:100]))
    for text in (whole, _UNIT.sub("", whole)):
        if found := _listed().get(_joined(text)):
            return found
    if _NOT_CURRENT.search(whole.removeprefix(bare)):
        return {}
    for text in (bare, _UNIT.sub("", bare), fold(heading)):
        if found := _listed().get(_joined(text)):
            shares = {name: rank for name, rank in found.items() if name in ("weight", "coupon")}
            if "percent" not in whole:
                return found
            return shares or ({"price": _GUESSED_RANK} if "price" in found else {})
    if _NOT_CURRENT.search(whole) or len(whole.split()) > 5:
        return {}
    return {
        meaning: _GUESSED_RANK
        for meaning, pattern in _BY_WORD.items()
        if re.search(rf"\b({pattern})\b", whole) and ("percent" not in whole or meaning == "weight")
    }


def rules_out_side(heading: str) -> bool:
    """Whether long and short are a length of time under this heading, or buy and sell an opinion."""
    return bool(_NO_SIDE.search(spaced(heading)))


def suggests_side(heading: str) -> bool:
    """Whether long and short, under this heading, are the side of a position."""
    return bool(_SIDED.search(spaced(heading))) and not rules_out_side(heading)


def words(column: str) -> dict[str, str]:
    """By folded word, the value that it stands for in a column."""
    of_instruments = {
        "type": {name: kind.synonyms for name, kind in INSTRUMENTS.items()},
        "convention": {name: own for kind in INSTRUMENTS.values() for name, own in kind.conventions.items()},
    }
    synonyms = of_instruments.get(column, COLUMNS[column].words if column in COLUMNS else {})
    return {word: value for word, (value, _rank) in _spellings(synonyms).items()}


class NamedType(NamedTuple):
    """A type of position, with the terms that its name in a market implies."""

    type: str
    convention: str | None = None
    currency: str | None = None


_TYPES_BY_CONVENTION = {"tes": "bond", "udibono": "bond", "bono-m": "bond", "bonde": "floater"}
_MARKET_NAMES = {
    NamedType("bond", "tes", "UVR"): "tes uvr, tes en uvr, tes b uvr",
    NamedType("bond", "tes"): "tes cop, tes pesos, tes en pesos",
}


@lru_cache(maxsize=256)
def type_named(cell: str) -> NamedType | None:
    """What a cell of the column `type` names: a type, or a market's security such as “TES UVR”."""
    for text in (spaced(cell), fold(cell)):
        for named, names in _MARKET_NAMES.items():
            if text in names.split(", "):
                return named
    convention = words("convention").get(fold(cell))
    if kind := _TYPES_BY_CONVENTION.get(convention or ""):
        return NamedType(kind, convention)
    return NamedType(kind) if (kind := words("type").get(fold(cell))) else None


def is_swap(cell: str, is_own: bool) -> bool:
    """Whether a cell of the column `type` names a swap. A statement may do so in words of its own."""
    return type_named(cell) == NamedType("swap") or (not is_own and "swap" in fold(cell))
