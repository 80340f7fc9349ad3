"""Reading and checking the terms that several types of instrument share."""

import re
from collections.abc import Collection
from numbers import Real

import numpy as np

from riskcore.arrays import Floats
from riskcore.curves.compounding import COMPOUNDINGS, Compounding
from riskcore.curves.curve import CURVE_KINDS, Curve, Node
from riskcore.curves.discounting import Yields
from riskcore.curves.tenor_names import MAX_TENOR_DAYS
from riskcore.errors import InputError
from riskcore.instruments.base import Context, as_choice
from riskcore.instruments.position import Position
from riskcore.instruments.quote import find_series
from riskcore.market.data import RETURN_KINDS, SeriesKind, unknown_series
from riskcore.settings import read_date
from riskcore.text import Note, message, note, warning

# A payment may lie this many times the last node's tenor away, and still take that node's yield.
MAX_EXTRAPOLATION = 1.25
# Above this, a series that was not read as a rate is more likely a price than a yield in percent.
MAX_LIKELY_YIELD = 40
# Where rates are under this, a few basis points are an ordinary rate.
LOW_RATE = 0.01
FREQUENCIES = (1, 2, 3, 4, 6, 12)
_SWAP_CURVE = re.compile(r"swap|\b(ois|irs)\b", re.IGNORECASE)


def basis_points_in(text: str) -> str | None:
    """The number in a text such as “150 bp”, which is therefore no name of a series."""
    found = re.fullmatch(r"([-+−]?[\d.,]+) ?(bps?|pbs?)", text.strip(), re.IGNORECASE)
    return found[1] if found else None


def is_hundredth_of(rate: float, usual: float) -> bool:
    """Whether a rate looks like the `usual` one divided by 100 once too often, as 0.083% beside 8%."""
    return usual > LOW_RATE and usual / 2 < 100 * rate < usual * 2


class Terms:
    """A checked reader of one position's contract terms. Whatever it assumes gathers in `notes`."""

    def __init__(self, position: Position, context: Context) -> None:
        self.position, self.context = position, context
        self.notes: list[Note] = []

    def given(self, column: str) -> object:
        """The value of a column that must be filled in."""
        if (value := getattr(self.position, column)) is None:
            raise InputError("Fill in its column “{column}”.", column=column)
        return value

    def positive(self, column: str) -> float:
        """The value of a column that must be a number above zero."""
        value = self.given(column)
        if not (isinstance(value, Real) and 0 < float(value) <= 1e15):
            raise InputError(
                "Its “{column}” must be a number above zero, not {value}.", column=column, value=str(value)
            )
        return float(value)

    def fraction(self, column: str, lowest: float, highest: float) -> float:
        """The value of a column that must be an annual rate, as a fraction within bounds."""
        value = self.given(column)
        if not (isinstance(value, Real) and lowest <= float(value) <= highest):
            raise InputError(
                "Its “{column}” must be from {lowest:level} to {highest:level} a year, not {value}. "
                "Write 8% with its sign.",
                column=column,
                lowest=lowest,
                highest=highest,
                value=str(value),
            )
        return float(value)

    def choice(self, column: str, choices: Collection[str]) -> str:
        """The value of a column that must be one of `choices`."""
        value = str(self.given(column))
        if (chosen := as_choice(value)) not in choices:
            raise InputError(
                "“{value}” is not a choice for {setting}. Use one of {choices}.",
                value=value,
                setting=column,
                choices=list(choices),
            )
        return chosen

    def days(self) -> float:
        """The calendar days from the valuation date to maturity."""
        maturity, as_of = read_date(self.position.maturity), self.context.as_of
        if maturity is None and self.position.days is None:
            raise InputError("Give its maturity, as a date in “maturity” or as a number in “days”.")
        if maturity is not None and self.position.days is not None:
            self.notes.append(note("Where both a maturity and days are given, the maturity is used."))
        days = self.positive("days") if maturity is None else float((maturity - as_of).days)
        if days <= 0:
            raise InputError(
                "It matured on {maturity}, and the valuation date is {as_of}. Remove it, or correct the date.",
                maturity=maturity,
                as_of=as_of,
            )
        if days > MAX_TENOR_DAYS:
            raise InputError("It matures in {days} days, over 100 years. Correct its maturity.", days=days)
        return days

    def start(self, days: float) -> float | None:
        """The calendar days to its issue date, negative if that is past. `days` are those to its maturity."""
        if (issued := read_date(self.position.issue_date)) is None:
            return None
        start = float((issued - self.context.as_of).days)
        if not days - MAX_TENOR_DAYS <= start < days:
            raise InputError(
                "Its issue_date, {date}, must be before its maturity, by at most 100 years.", date=issued
            )
        return start

    def frequency(self) -> int:
        """The payments a year, which must be filled in."""
        if (frequency := self.position.frequency) is None or frequency not in FREQUENCIES:
            raise InputError(
                "Its frequency is the number of payments a year, one of {choices}; not {value}.",
                choices=FREQUENCIES,
                value=str(frequency),
            )
        return int(frequency)

    def rate_series(self, text: str) -> str:
        """The one series of rates that `text` names."""
        if (name := find_series(text, self.context.names)) is None:
            raise unknown_series(text, self.context.names)
        if self.context.last_values.get(name, 0.0) > MAX_LIKELY_YIELD:
            raise InputError(
                "{name} is {last}, too high for a rate in percent. If it is in basis points, end its heading "
                "with “(bp)”.",
                name=name,
                last=self.context.last_values[name],
            )
        self._check_is_yield(name)
        return name

    def yields(
        self, text: str, own: Compounding, *, overrides_guess: bool = False, prefers_curve: bool = False
    ) -> Yields:
        """What `text` names: one yield, in the instrument's `own` compounding, or a curve.

        With `overrides_guess`, that compounding also applies to a curve whose quoting was only guessed. With
        `prefers_curve`, a name that both a series and a curve have is the curve's.
        """

        def read() -> tuple[Yields, list[Note]]:
            terms = Terms(self.position, self.context)
            return terms._yields(text, own, overrides_guess, prefers_curve), terms.notes

        key = (
            "yields",
            text,
            own.formula,
            own.year,
            own.per_year,
            own.label.template,
            overrides_guess,
            prefers_curve,
        )
        yields, notes = self.context.cached(key, read)
        self.notes += notes
        return yields

    def _yields(self, text: str, own: Compounding, overrides_guess: bool, prefers_curve: bool) -> Yields:
        context = self.context
        name = find_series(text, context.names)
        if prefers_curve and any(curve.name.casefold() == text.casefold() for curve in context.curves):
            name = None
        if name and not any(curve.name == text for curve in context.edited_curves):
            self._check_is_yield(name)
            self.notes.append(
                note("{name} is taken as one yield, with {compounding}.", name=name, compounding=own.label)
            )
            return Yields((Node(name, 0.0),), own)
        curve = context.curve_named(text)
        quoted = COMPOUNDINGS[curve.compounding]
        is_guess = curve.guessed and not quoted.is_of_swaps
        if is_guess and overrides_guess:
            return self._on_curve(curve, "zero", own)
        if is_guess and own.is_of_swaps and curve.kind == "par" and _SWAP_CURVE.search(curve.name):
            quoted = own
        return self._on_curve(curve, curve.kind, quoted)

    def _on_curve(self, curve: Curve, kind: str, compounding: Compounding) -> Yields:
        for node in curve.nodes:
            self._check_is_yield(node.series)
        self.notes.append(
            note(
                "The curve {name}, from {first:,.0f} to {last:,.0f} days, is taken as {kind} with {compounding}, "
                "linear between nodes. It can be edited on the Interest rates page.",
                name=curve.name,
                first=curve.nodes[0].days,
                last=curve.nodes[-1].days,
                kind=CURVE_KINDS[kind],
                compounding=compounding.label,
            )
        )
        return Yields(curve.nodes, compounding, kind == "par", curve.name)

    def check_coverage(self, yields: Yields, days: Floats | float, *, may_outlive: bool = False) -> None:
        """Check that the curve has the nodes which payments on these days need, unless they `may_outlive` it."""
        if yields.curve is None:
            return
        days, last = np.atleast_1d(days), yields.nodes[-1]
        if days.max() > MAX_EXTRAPOLATION * last.days and not may_outlive:
            raise InputError(
                "It pays in {days:,.0f} days, and the curve {name} ends at {last:,.0f}. "
                "Add a longer node, or name one yield series instead of the curve.",
                days=days.max(),
                name=yields.curve,
                last=last.days,
            )
        if days.max() > last.days or days.min() < yields.nodes[0].days:
            self.notes.append(
                note(
                    "Payments outside the curve {name} take the yield of its nearest node.", name=yields.curve
                )
            )
        self.check_data(yields, days)

    def check_data(self, yields: Yields, days: Floats) -> None:
        """Check that the nodes which payments on these days need have data."""
        if all(node.series in self.context.last_values for node in yields.nodes):
            return
        if missing := [one.name for one in yields.factors(days) if one.name not in self.context.last_values]:
            raise InputError(
                "It needs the node {nodes} of the curve {name}, which has no data. "
                "Load it, or remove it from the curve on the Interest rates page.",
                nodes=missing,
                name=yields.curve,
            )

    def _check_is_yield(self, name: str) -> None:
        if (kind := self.context.market.describe(name).kind) is SeriesKind.RATE:
            return
        last = self.context.last_values.get(name, 0.0)
        if kind in RETURN_KINDS:
            raise InputError(
                "{name} was read as returns. If it holds yields, declare it as an interest rate.", name=name
            )
        doubt = message(
            "{name} is used as a yield, but at {last} it looks like a price. To hold something by its price, "
            "set its type to asset; if it is a yield, declare it as an interest rate.",
            name=name,
            last=last,
        )
        if last > MAX_LIKELY_YIELD:
            raise InputError(doubt)
        if kind is SeriesKind.EXCHANGE_RATE:
            self.notes.append(warning(doubt))
