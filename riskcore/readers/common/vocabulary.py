"""The words that vendors put in headings, in English, Spanish, Portuguese, Polish, French and German."""

import re
from enum import IntEnum
from functools import lru_cache

from riskcore.market.guessing.words import RETURN_HEADING, fold


def _words(text: str) -> list[str]:
    return text.split()


_MONTH_NAMES = (
    "january enero janeiro janvier januar sty",
    "february febrero fevereiro fevrier februar lut",
    "march marzo marco mars marz mrz",
    "april abril avril kwi",
    "may mayo maio mai maj",
    "june junio junho juin juni cze",
    "july julio julho juillet juli lip",
    "august agosto aout sie",
    "september septiembre setiembre setembro septembre wrz",
    "october octubre outubro octobre oktober paz",
    "november noviembre novembro novembre lis",
    "december diciembre dezembro decembre dezember gru",
)
MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in _words(names)
    for spelling in (name[:length] for length in range(3, len(name) + 1))
    if spelling != "jui"
}
WEEKDAYS = frozenset(
    spelling
    for name in _words(
        "monday tuesday wednesday thursday friday saturday sunday tues thur thurs "
        "lunes martes miercoles jueves viernes sabado domingo segunda terca quarta quinta sexta"
    )
    for spelling in (name, name[:3])
)


class ColumnRole(IntEnum):
    """What a column of a quote holds. Of several, the first in this order is the series."""

    ADJUSTED = 0
    CLOSE = 1
    PRICE = 2
    MID = 3
    RATE = 4
    RETURN = 5
    DETAIL = 6
    CALENDAR = 7


_ROLES = {
    ColumnRole.ADJUSTED: r"adj(usted)? ?(close|price|closing price)?( adjusted close price.*)?|close ?adj(usted)?"
    r"|(precio( de)? )?(cierre|fechamento|precio) aj(us(t(ado)?)?)?|ajustado|tot return index.*",
    ColumnRole.CLOSE: r"close( last| price| close price.*)?|closing( price| value)?|px last|px close"
    r"|((precios?|valor|preco)( de)? )?(cierre|fechamento)|zamkniecie|cloture|schluss(kurs)?|chiusura",
    ColumnRole.PRICE: r"last( price| trade)?|ultimo( precio| preco| hecho)?|ostatnio|dernier|zuletzt|trdprc 1"
    r"|prices?( usd)?|precios?|precos?|prc|(obs )?value|valor(es)?|dato|cotizacion(es)?|cotacao|kurs|level|nivel",
    ColumnRole.MID: r"(px )?mid( price)?|nav|(px )?settle(ment)?( price)?|valor (cuota|unidad|liquidativo)",
    ColumnRole.RATE: r"yields?|rates?|tasas?|taxa|tir|ytm|yld .*",
    ColumnRole.RETURN: RETURN_HEADING,
    ColumnRole.DETAIL: r"(adj |px |precio (de )?)?(open|high|low|bid|ask|volume|apertura|abertura|maxim[oa]"
    r"|minim[oa]|promedio)( price)?"
    r"|adj(open|high|low|volume)|(total |quote |base |quote asset )volume|volume .*|volumen(es)?( .*)?|vol"
    r"|wolumen|otwarcie|najwyzszy|najnizszy"
    r"|max|min|market ?caps?|cur mkt cap|cap de mercado|(pct )?(change|chg)( percent| pct)?|var"
    r"|variacion( .*)?|variacao"
    r"|abrir|zmiana|dividends?( amount)?|dividendos?|stock splits|split coefficient|capital gains"
    r"|open ?int(erest)?|turnover|vwap"
    r"|number of trades|trades|cantidad|ouv|plus haut|plus bas|eroffn\w*|hoch|tief|prev(ious)? close"
    r"|cierre anterior",
    ColumnRole.CALENDAR: r"year|ano|anio|month|mes|id mes|day|dia|dia del mes|weekday|week|semana|time|hora|per"
    r"|unix|unnamed \d+"
    r"|obs|observacion|row|fila|no|num|numero|id",
}
_ROLE = re.compile("|".join(f"(?P<{role.name}>{pattern})" for role, pattern in _ROLES.items()))

_DATE = re.compile(
    r"(\w+ )?(dates?|fechas?)( .*)?|data|datum|datetime|time ?stamp|time( period)?|period[oe]?|dt|day|dia"
    r"|month|mes"
    r"|dtyyyymmdd|snapped at|open ?time|timeopen|vigencia ?desde|unix( time\w*)?|(trade|asof)date"
)
_OTHER_DATE = re.compile(
    r"maturity|vencimiento|expir|vigencia ?hasta|close ?time|time ?(close|high|low)|settle|liquidacion"
    r"|emision"
    r"|issue|realtime|dividend|\bex\b|updated|consulta|\b(start|end)\b|\bpago"
    r"|declar|announce|record|\bpay|earnings|\b(next|prev)"
    # Databases name each event's date by a code that ends so: PAYDT, RCRDDT. The calendar's is the row's own.
    r"|^\w{2,}(?<!cal)(?<!trade)(?<!obs)dt$"
)
_METADATA = re.compile(
    r"(\w+ )?(units?|unidad(es)?|einheit)( .*)?|multiplier|dimension|decimals?|decimales|dezimalstellen"
    r"|(last |ultima )?(updated?|actualizacion)|stand vom|source|fuente|quelle|category|kategorie|comment|kommentar"
    r"|frequency|frecuencia|periodicidad|currency|moneda|time format code"
)
# In order of preference.
_NAME_HEADINGS = (
    r"tickers?|symbols?|simbolo|tic|ric|nemo(tecnico)?|emisora|security|securities|key|series? ?(id|key"
    r"|name)?|id ?serie",
    r"instrumento?|asset|ac?tivo|accion|stock|code|codigo|clave|isin|permno|pair|variable|tenor|plazo",
    r"name|nombre|company|empresa|coin|fund|fondo",
)


@lru_cache(maxsize=1 << 14)
def role_of(heading: str) -> ColumnRole | None:
    """The field of a quote that a heading names, such as the close or the volume; None for any other."""
    found = _ROLE.fullmatch(fold(heading))
    return next(role for role in ColumnRole if found[role.name] is not None) if found else None


def is_date_heading(heading: str) -> bool:
    """Whether a heading announces the date on which each row was observed."""
    return bool(_DATE.fullmatch(fold(heading))) and not is_other_date_heading(heading)


def is_other_date_heading(heading: str) -> bool:
    """Whether a column of dates is about something else than when the row was observed."""
    return bool(_OTHER_DATE.search(fold(heading)))


def is_metadata_label(label: str) -> bool:
    """Whether the first cell of a row above the data says that the row describes the series, as “Unit” does."""
    return bool(_METADATA.fullmatch(fold(label)))


def name_rank(heading: str) -> int | None:
    """How surely a heading announces the names of series, 0 being surest; None if it does not."""
    return next(
        (rank for rank, words in enumerate(_NAME_HEADINGS) if re.fullmatch(words, fold(heading))), None
    )


def could_be_ticker(heading: str) -> bool:
    """Whether a heading is written like a ticker. LOW and OPEN are shares as well as parts of a quote."""
    return bool(re.fullmatch(r"[A-Z]{1,5}", heading))
