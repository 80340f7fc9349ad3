"""Tell a list of trades or other movements from a list of what is held."""

import re

from riskcore.readers.cells.date_cells import is_date
from riskcore.readers.common.options import NoTableError
from riskcore.readers.positions.columns import ColumnLayout, mostly
from riskcore.readers.positions.headings import spaced
from riskcore.readers.positions.side_words import plain_side, side_of
from riskcore.readers.positions.tables import HoldingsTable
from riskcore.text import message

_BUY = r"buy|bought|bot|bto|btc|purchase|compra|cpa|achat|kauf|koop|aankoop|suscripcion|souscription|sparplan"
_SELL = r"sell|sold|sld|sto|stc|sale|venta|vta|venda|vente|verkauf|verkoop|reembolso|rachat|resgate"
_OTHER = (
    r"cdiv|dividend[eo]?|reinvest\w*|deposit|withdrawal|transfer\w*|fee|deposito|retiro|ingreso|virement|"
    r"einzahlung|auszahlung|storting|opname|liquidacao|rendimento"
)
_ACTION = re.compile(
    rf"((you|market|limit|stop|cash|stock|qual|qualified|orden de|ordre d) )?({_BUY}|{_SELL}|{_OTHER})\b"
)
_TRADE = re.compile(rf"(\w+ ){{0,2}}({_BUY}|{_SELL})\b|[bscv]$")
_ACTION_HEADING = re.compile(
    r"\b(action|activity|side|buy sell|b s|c v|trans\w*|operac\w+|operation|movim\w+|sens|type|tipo|typ|art|"
    r"compra vend?t?a|richtung|aktion|actie|direction)\b"
)
_OPINION = re.compile(
    r"rating|recom|signal|senal|analyst|consensus|opinion|strateg|estrateg|style|categor|note|comment"
)
_OF_TRADES = re.compile(
    r"\b(order ?(id|ref\w*|no|number)|id (de (la )?)?ord\w+|auftrags\w+|trade ?id|exec\w+|transa[ck]\w+|"
    r"commissions?|comm|comision(es)?|corretagem|courtage|fees?|frais|gebuhr\w*|provision|proceeds|"
    r"settle(ment)? date|fecha (de )?(liquidacion|operacion)|data do negocio|net amount|ex date|pay date|reference)\b"
)
_OF_HOLDINGS = re.compile(
    r"market val|mkt val|current (val|price)|position val|last price|market price|unreali[sz]ed|weight|"
    r"(valor|precio) (de )?(mercado|actual)|valor atual|valorisation|aktueller|percent of"
)
_OF_LOTS = re.compile(r"purchase|acqui|buy|compra|achat|kauf|adquisicion|maturity|vencim|expir")
_OTHER_CAPTION = re.compile(
    r"\b(trades|transa[ck]\w+|dividends?|accruals?|transfers|orders?|corporate actions|closed|sold|realized|"
    r"performance|watchlist|benchmark|history|movimientos|operaciones|umsatze|mouvements|lent|collateral)\b"
)


def refusal_of_trades(table: HoldingsTable) -> NoTableError:
    """The error for a list of trades."""
    return NoTableError(
        message(
            "{file} is a list of trades, and not of what is held: adding them up would miss earlier holdings, "
            "splits and transfers. Export the positions, holdings or portfolio instead.",
            file=table.grid.name,
        )
    )


def is_side_table(table: HoldingsTable) -> bool:
    """Whether a table's title says that it is about something other than the holdings."""
    return bool(_OTHER_CAPTION.search(spaced(table.caption[-100:])))


def is_trades(layout: ColumnLayout) -> bool:
    """Whether the rows are purchases, sales and the like. A column that the user decided is no evidence."""
    table = layout.table
    headings = {
        column: spaced(heading)
        for column, heading in enumerate(table.headings)
        if column >= table.marks and column not in layout.chosen
    }
    is_valued = any(map(_OF_HOLDINGS.search, headings.values()))
    is_dated = any(_is_dated(table, column, heading) for column, heading in headings.items())
    for column, heading in headings.items():
        if column == layout.columns.get("right") or not _holds_actions(layout, column, heading):
            continue
        is_side = column == layout.columns.get("side")
        if _goes_both_ways(layout, column) and (is_dated or not is_side):
            return True
        if (is_side and (layout.is_own or not is_dated)) or (is_valued and is_side):
            continue
        if not (layout.is_own or is_valued) or any(
            side_of(cell) != "long" and not re.match(_BUY, spaced(cell)) for cell in table.written[column]
        ):
            return True
    if layout.is_own or is_valued or not is_dated:
        return False
    return any(map(_OF_TRADES.search, headings.values()))


def _is_dated(table: HoldingsTable, column: int, heading: str) -> bool:
    return not _OF_LOTS.search(heading) and mostly(
        table, column, lambda cell: is_date(re.split(" as of |;", cell)[0], numeric="dat" in heading)
    )


def _holds_actions(layout: ColumnLayout, column: int, heading: str) -> bool:
    table = layout.table
    if _OPINION.search(heading) or column in (layout.columns.get("series"), layout.columns.get("book")):
        return False
    cells = {spaced(cell) for cell in table.written[column][:500]}
    if cells & {"hold", "mantener", "neutral"}:
        return False
    if _ACTION_HEADING.search(heading) and (cells <= {"b", "s"} or cells <= {"c", "v"}):
        return bool(cells)
    has_trade = any(len(cell) > 1 and _TRADE.match(cell) for cell in cells)
    if column == layout.columns.get("name"):
        return (
            has_trade
            and mostly(table, column, lambda cell: _ACTION.match(spaced(cell)), 0.5)
            and len(cells) > 1
        )
    share = 0.2 if has_trade and _ACTION_HEADING.search(heading) else 0.5
    return (has_trade or not layout.has_holdings) and mostly(
        table, column, lambda cell: _ACTION.match(spaced(cell)), share
    )


def _goes_both_ways(layout: ColumnLayout, column: int) -> bool:
    named = next(
        (layout.columns[name] for name in ("series", "isin", "name") if name in layout.columns), None
    )
    sides: dict[str, set[str | None]] = {}
    for cells in (layout.table.sheet.cells[row] for row in layout.table.rows) if named is not None else ():
        sides.setdefault(cells[named or 0], set()).add(plain_side(cells[column]))
    return any({"long", "short"} <= found for found in sides.values())
