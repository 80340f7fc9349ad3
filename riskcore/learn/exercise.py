"""A textbook exercise as it is typed: a table of risk factors and holdings, a matrix, and some settings."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from riskcore.arrays import Floats
from riskcore.errors import InputError
from riskcore.estimators.covariance import volatilities_and_correlation
from riskcore.estimators.factorisation import repair
from riskcore.instruments.position import Position
from riskcore.market.given import GivenMarket
from riskcore.portfolio.portfolio import Portfolio
from riskcore.risk.result import RiskResult, value_at_risk
from riskcore.settings import Settings, bounds_of
from riskcore.text import Message, message, warning

MAX_ROWS = 30
MAX_NUMBER = 1e15
USUAL_CONFIDENCES = (0.9, 0.95, 0.975, 0.98, 0.99, 0.995, 0.999)
DAYS_A_YEAR = (252, 250, 360, 365)
KINDS = {"asset": message("Asset"), "cash": message("Currency"), "bill": message("Bill")}
CONVENTIONS = {
    "simple-360": message("Simple yield, 360 days (CETES)"),
    "discount-360": message("Discount rate, 360 days"),
    "continuous-365": message("Continuous rate, 365 days"),
}
TEXTBOOK_SETTINGS = Settings(confidence=0.95, rate_changes="log")

# A blank or absent cell takes the value of its mirror image.
Cells = tuple[tuple[float | None, ...], ...]


@dataclass(frozen=True)
class Row:
    """One risk factor, and how much of it is held, if any. `volatility`, `mean` and a bill's `level` are in percent.

    `currency` names the row that gives the exchange rate of a foreign holding.
    """

    name: str | None = None
    kind: str | None = "asset"
    quantity: float | None = None
    level: float | None = None
    value: float | None = None
    volatility: float | None = None
    mean: float | None = None
    currency: str | None = None
    days: float | None = None
    face: float | None = None

    @property
    def is_blank(self) -> bool:
        """Whether nothing was typed in the row, apart from its kind."""
        return replace(self, kind=None) == Row(kind=None)

    @property
    def position_type(self) -> str:
        """The type of instrument held. A currency that is quoted in another is an asset like any other."""
        if self.kind == "cash" and not self.currency:
            return "cash"
        return "bill" if self.kind == "bill" else "asset"


def lower_triangle(*upper: Sequence[float], diagonal: float | None = None) -> Cells:
    """A lower triangle from the rows of an upper one, as texts print it. With `diagonal`, they leave that out."""
    rows = upper if diagonal is None else [(diagonal, *row) for row in (*upper, ())]
    return tuple(tuple(rows[column][row - column] for column in range(row + 1)) for row in range(len(rows)))


def with_factor(settings: Settings, factor: float | None) -> Settings:
    """The settings with a normal factor and the confidence it stands for, so that 1.65 is never labelled 99%."""
    settings, normal = settings.change(normal_factor=factor), NormalDist()
    if factor is None:
        return settings
    for usual in (settings.confidence, *USUAL_CONFIDENCES):
        if abs(normal.inv_cdf(usual) - factor) < 0.01:
            return settings.change(confidence=usual)
    return settings.change(confidence=min(round(normal.cdf(factor), 5), bounds_of("confidence")[1]))


@dataclass(frozen=True)
class Exercise:
    """A VaR problem stated by its volatilities and correlations, with no history of prices.

    `given` says which matrix is used: correlations or covariances. Both keep what was typed.

    With `days_a_year`, volatilities, covariances and means are annual. `repaired` asks for the nearest valid matrix.
    """

    rows: tuple[Row, ...]
    correlations: Cells = ()
    covariances: Cells = ()
    given: str = "correlations"
    days_a_year: int | None = None
    convention: str = "simple-360"
    settings: Settings = TEXTBOOK_SETTINGS
    repaired: bool = False

    @property
    def names(self) -> list[str]:
        """Each row's name, or its number if it has none."""
        return [(row.name or "").strip() or f"#{number}" for number, row in enumerate(self.rows, 1)]

    @property
    def cells(self) -> Floats:
        """The matrix in use as it was typed, with NaN for a blank."""
        size, is_correlation = len(self.rows), self.given == "correlations"
        matrix = np.full((size, size), np.nan)
        for number, row in enumerate((self.correlations if is_correlation else self.covariances)[:size]):
            matrix[number, : len(row[:size])] = np.array(row[:size], dtype=float)
        if is_correlation:
            np.fill_diagonal(matrix, np.nan_to_num(np.diag(matrix), nan=1.0))
        return matrix

    def with_cells(self, matrix: Floats) -> "Exercise":
        """The same exercise with other entries in the matrix in use; NaN is a blank."""
        cells = tuple(tuple(None if math.isnan(cell) else cell for cell in row) for row in matrix.tolist())
        if self.given == "correlations":
            return replace(self, correlations=cells)
        return replace(self, covariances=cells)

    def with_rows(self, rows: Sequence[Row]) -> "Exercise":
        """The exercise after rows were edited, added or deleted. Those that remain keep their matrix entries."""
        remaining = iter(enumerate(self.rows))
        places = (
            range(len(rows))
            if len(rows) >= len(self.rows)
            else [next((place for place, old in remaining if old == row), -1) for row in rows]
        )

        def moved(cells: Cells) -> Cells:
            known = {
                (row, column): cell for row, line in enumerate(cells) for column, cell in enumerate(line)
            }
            return tuple(tuple(known.get((row, column)) for column in places) for row in places)

        if len(rows) == len(self.rows):
            return replace(self, rows=tuple(rows))
        return replace(
            self, rows=tuple(rows), correlations=moved(self.correlations), covariances=moved(self.covariances)
        )

    def restated(self, given: str) -> "Exercise":
        """The same risks as the other kind of matrix. An unfinished one is kept as it is, for a return to it."""
        other = replace(self, given=given)
        try:
            market = replace(self, repaired=False, days_a_year=None).market()
        except InputError:
            return other
        if market.notes or len(market.levels) < len(self.rows):
            return other
        volatilities, correlation = volatilities_and_correlation(market.covariance)
        if given == "correlations":
            rows = (
                replace(row, volatility=_tidy(100 * own))
                for row, own in zip(self.rows, volatilities, strict=True)
            )
            other = replace(other, rows=tuple(rows))
        matrix = np.vectorize(_tidy)(correlation if given == "correlations" else market.covariance)
        return other.with_cells(np.where(np.tri(len(matrix), dtype=bool), matrix, np.nan))

    def market(self) -> GivenMarket:
        """The levels, daily covariance and means that were typed. One InputError lists every bad row."""
        if problems := list(self._problems()):
            raise InputError(problems)
        used = [number for number, row in enumerate(self.rows) if not row.is_blank]
        rows = {self.names[number]: self.rows[number] for number in used}
        typed = self.cells[np.ix_(used, used)]
        matrix = np.where(np.isnan(typed), typed.T, typed)
        names, days = list(rows), self.days_a_year or 1
        blanks = [f"{names[row]} – {names[column]}" for row, column in np.argwhere(np.triu(np.isnan(matrix)))]
        notes = (warning("Blank in the matrix, and taken as zero: {pairs}.", pairs=blanks),) if blanks else ()
        # A holding given by its value has the same risk at any price.
        levels = {
            name: 1.0 if row.level is None else row.level / (100 if row.kind == "bill" else 1)
            for name, row in rows.items()
        }
        means = {name: (row.mean or 0.0) / 100 / days for name, row in rows.items()}
        if self.given == "correlations":
            volatilities = [(row.volatility or 0.0) / 100 for row in rows.values()]
            market = GivenMarket.from_volatilities(
                levels, volatilities, np.nan_to_num(matrix), periods_per_year=days, means=means, notes=notes
            )
        else:
            market = GivenMarket(levels, np.nan_to_num(matrix) / days, means=means, notes=notes)
            _check_covariances(market)
        return repair(market) if self.repaired else market

    def portfolio(self) -> Portfolio:
        """A position for each row that has a quantity or a value."""
        positions = [
            Position(
                name,
                row.quantity,
                value=row.value,
                type=row.position_type,
                fx=row.currency or None,
                days=row.days,
                face=row.face,
                convention=self.convention if row.kind == "bill" else None,
                place=message("Row {number}", number=number),
            )
            for number, (name, row) in enumerate(zip(self.names, self.rows, strict=True), 1)
            if row.quantity is not None or row.value is not None
        ]
        if not positions:
            raise InputError("Nothing is held yet. Give a quantity or a value in at least one row.")
        return Portfolio(tuple(positions))

    def solve(self, methods: str | Iterable[str] = "delta-normal", **changes: object) -> RiskResult:
        """The exercise's VaR by `methods`, with any `changes` to its settings."""
        settings = self.settings.change(include_mean=any(row.mean for row in self.rows)).change(**changes)
        return value_at_risk(self.market(), self.portfolio(), methods, settings=settings)

    def _problems(self) -> Iterator[Message]:
        if not 0 < sum(not row.is_blank for row in self.rows) <= MAX_ROWS:
            yield message(
                "The calculator takes from 1 to {most} rows. For more, load a file of prices.", most=MAX_ROWS
            )
            return
        if (np.abs(self.cells) > MAX_NUMBER).any():
            yield message("A number in the matrix is too large. Check it.")
        counts = Counter(name.casefold() for name in self.names)
        currencies = {
            part.strip().casefold()
            for row in self.rows
            for part in (row.currency or "", *(row.currency or "").split("/"))
        }
        for number, (name, row) in enumerate(zip(self.names, self.rows, strict=True)):
            if row.is_blank:
                continue
            key, place = name.casefold(), message("Row {number}", number=number + 1)
            for problem in self._row_problems(number, counts[key] > 1, key in currencies):
                yield message("{place} ({label}): {problem}", place=place, label=name, problem=problem)

    def _row_problems(self, number: int, is_repeated: bool, is_currency: bool) -> Iterator[Message]:
        row = self.rows[number]
        if is_repeated:
            yield message("Another row has this name. Give each its own.")
        if row.quantity is not None and row.value is not None:
            yield message("Give a quantity or a value, not both.")
        if row.level is None and (row.quantity is not None or row.kind == "bill" or is_currency):
            yield message("Give its price or rate.")
        if row.quantity is None and row.value is None and not is_currency:
            yield message("Give a quantity or a value, or name it as another row's currency.")
        if row.kind == "bill" and (row.days is None or row.face is None):
            yield message("Give the bill's days to maturity and its face value.")
        if self.given == "correlations" and (row.volatility is None or row.volatility < 0):
            yield message("Give its volatility, zero or more.")
        if self.given == "covariances" and math.isnan(self.cells[number, number]):
            yield message("Give its variance, on the diagonal of the matrix.")
        if any(abs(figure or 0) > MAX_NUMBER for figure in (row.level, row.volatility, row.mean)):
            yield message("One of its numbers is too large. Check it.")


def _tidy(value: float) -> float:
    """Without the last digits' rounding noise, so that 0.3 comes back as 0.3."""
    return float(f"{value:.12g}")


def _check_covariances(market: GivenMarket) -> None:
    volatilities, names = np.sqrt(np.diag(market.covariance)), list(market.levels)
    most = np.outer(volatilities, volatilities)
    for row, column in np.argwhere(np.abs(market.covariance) > most * (1 + 1e-10)):
        raise InputError(
            "The covariance of {first} with {second} is larger than the product of their volatilities, "
            "which would mean a correlation beyond ±1. Check it and their variances.",
            first=names[row],
            second=names[column],
        )


STARTER = Exercise(
    (Row("A", value=10_000_000, volatility=2), Row("B", value=5_000_000, volatility=1)),
    lower_triangle([0.3], diagonal=1),
    settings=TEXTBOOK_SETTINGS.change(confidence=0.99),
)
