"""Debt and swaps whose convention, curve and currency do not belong together."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from riskcore.curves.curve import ANY_CURVE, index_named
from riskcore.instruments.markets import CONVENTION_MARKETS, RateMarket, market_of
from riskcore.market.currencies import INDEXED_UNITS, currency_code, currency_pairs, main_unit, pair_of
from riskcore.portfolio.valuation import Valuation
from riskcore.text import Note, warning


@dataclass(frozen=True)
class _Terms:
    """The markets that a row has `named` and that its `curve` is `quoted` in, and the `unit` it is valued in.

    One that `is_converted` has an exchange rate, though its unit may not be known.
    """

    named: RateMarket | None
    curve: str
    quoted: RateMarket | None
    unit: str | None
    is_converted: bool

    @property
    def home(self) -> str | None:
        """The currency that its convention, or else its curve, belongs to."""
        market = self.named or self.quoted
        return market.currency if market else None


def mismatched_markets(valuation: Valuation) -> Iterator[Note]:
    """Warn of a contract on another market's curve, or valued in another market's currency."""
    rows = _rows_by_terms(valuation)
    for terms, labels in rows.items():
        yield from _doubts(terms, labels)
    bare = {
        labels[0]: terms.home
        for terms, labels in rows.items()
        if terms.home and not (terms.unit or terms.is_converted)
    }
    if len(set(bare.values())) > 1:
        yield warning(
            "By their conventions or curves, these are in different currencies, and were added up as they are: "
            "{positions}. Give each position its “currency”, and load the exchange rates.",
            positions=[f"{label} ({code})" for label, code in bare.items()],
        )


def _rows_by_terms(valuation: Valuation) -> dict[_Terms, list[str]]:
    portfolio, rows = valuation.portfolio, defaultdict(list)
    if not any(one.cash_flows for one in valuation.instruments):
        return {}
    base, pairs = currency_code(portfolio.currency), currency_pairs(valuation.context.market)
    for label, row, instrument, fx in zip(
        portfolio.labels, portfolio.positions, valuation.instruments, valuation.fx, strict=True
    ):
        if not instrument.cash_flows:
            continue
        yields, convention = instrument.cash_flows[0].yields, instrument.convention_named(row)
        named = CONVENTION_MARKETS.get(convention or "")
        if not named and (row.series or "").strip().casefold() in ANY_CURVE:
            named = CONVENTION_MARKETS.get(index_named(row.name or "") or "")
        code = currency_code(row.currency) or ((pair_of(pairs, fx.powers) or (None,))[0] if row.fx else base)
        curve, unit = yields.curve or yields.nodes[0].series, code and main_unit(code)[0]
        rows[_Terms(named, curve, market_of(yields), unit, bool(row.fx))].append(label)
    return rows


def _doubts(terms: _Terms, labels: list[str]) -> Iterator[Note]:
    named, quoted, unit = terms.named, terms.quoted, terms.unit
    is_real = unit in INDEXED_UNITS or bool(named and named.is_real)
    facts = {"positions": labels, "curve": terms.curve}
    if named and quoted and named.currency != quoted.currency:
        yield warning(
            "The convention or name of {positions} belongs to {own}, but its yields, {curve}, are rates in "
            "{other}. Name its own curve in “series”, or correct its “convention”.",
            **facts,
            own=named.currency,
            other=quoted.currency,
        )
    elif quoted and quoted.is_real is False and is_real:
        yield warning(
            "The payments of {positions} follow inflation, but its yields, {curve}, are nominal. Name a real "
            "yield in “series”.",
            **facts,
        )
    elif quoted and quoted.is_real and named and not (is_real or terms.is_converted):
        yield warning(
            "The yields of {positions}, {curve}, are real, but its payments are not in UDI or UVR. Set its "
            "“currency” to that unit, or name a nominal yield in “series”.",
            **facts,
        )
    if terms.home and unit and terms.home != INDEXED_UNITS.get(unit, unit):
        yield warning(
            "The amounts of {positions} are taken as {taken}, but its convention or curve belongs to {own}. If "
            "they are in {own}, set its “currency” to {own} and load that exchange rate.",
            positions=labels,
            taken=unit,
            own=terms.home,
        )
