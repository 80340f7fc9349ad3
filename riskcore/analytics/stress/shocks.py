"""From shocks in percent or basis points to the factors' levels."""

import numpy as np

from riskcore.analytics.stress.asset_classes import class_loadings, fixed_volatilities, with_volatilities
from riskcore.analytics.stress.outcome import StressOutcome
from riskcore.analytics.stress.scenario import RATE_CLASSES, Scenario, Shock, rate_in_percent
from riskcore.arrays import Booleans, Floats
from riskcore.engine.inputs import ForecastInputs
from riskcore.errors import InputError
from riskcore.estimators.covariance import estimate_covariance, volatilities_and_correlation
from riskcore.instruments.quote import find_series
from riskcore.market.data import SeriesKind, unknown_series
from riskcore.market.factors import Factors, Role, Rule
from riskcore.market.history import align
from riskcore.risk.result import RiskResult
from riskcore.text import Note, message, note, warning

# A spread move this many times the largest shock, both in standard deviations, is an extrapolation.
WILD = 2.0


def apply_shocks(result: RiskResult, scenario: Scenario) -> StressOutcome:
    """Classes move first and add up. A series named by itself then takes its own shock instead."""
    inputs, notes = result.inputs, list[Note]()
    own, valuation = inputs.factors, inputs.holdings.valuation
    named = _by_series(inputs, scenario)
    outside = [name for name in named if name not in own.column]
    factors, today, covariance = own, inputs.holdings.levels, None
    if outside and scenario.spread:
        factors, today, covariance = _widened(inputs, outside, notes)
    elif outside:
        notes.append(
            warning(
                "No position depends on {names}, so that shock does nothing unless it is spread.",
                names=outside,
            )
        )
    levels, shocked = today.copy(), np.zeros(len(factors), dtype=bool)
    with np.errstate(all="ignore"):
        for shock in (one for one in scenario.shocks if one.is_class):
            loadings = class_loadings(valuation, shock.target)
            if shock.target == "volatilities" and (fixed := fixed_volatilities(valuation)):
                moved = {row: _moved(level, Role.VOLATILITY, shock) for row, level in fixed.items()}
                valuation = with_volatilities(valuation, moved)
            else:
                notes += _class_notes(shock, own, loadings)
            for column, loading in loadings.items():
                levels[column], shocked[column] = (
                    _moved(levels[column], factors.roles[column], shock, loading),
                    True,
                )
        for name in named.keys() & factors.column.keys():
            column = factors.column[name]
            levels[column], shocked[column] = _moved(today[column], factors.roles[column], named[name]), True
    if scenario.spread and shocked.any() and not shocked.all():
        covariance = inputs.covariance if covariance is None else covariance
        levels = _spread(factors, today, levels, shocked, covariance, notes)
    label = message("{name}", name=scenario.name)
    return StressOutcome.at(
        result,
        levels[: len(own)],
        scenario.name,
        "own",
        label,
        valuation,
        scenario=scenario,
        notes=tuple(notes),
    )


def usual_unit(result: RiskResult, target: str, *, is_class: bool) -> str:
    """Basis points for rates, and percent for the rest."""
    factors, market = result.inputs.factors, result.inputs.holdings.valuation.context.market
    if is_class:
        is_rate = target in RATE_CLASSES
    elif target in factors.column:
        is_rate = factors.roles[factors.column[target]] is Role.RATE
    else:
        is_rate = market.describe(target).kind is SeriesKind.RATE
    return "bp" if is_rate else "percent"


def _by_series(inputs: ForecastInputs, scenario: Scenario) -> dict[str, Shock]:
    known, named = inputs.holdings.valuation.context.names, {}
    for shock in (one for one in scenario.shocks if not one.is_class):
        if (name := find_series(shock.target, known)) is None:
            raise unknown_series(shock.target, known)
        if name in named:
            raise InputError("{name} is shocked twice. Keep one of the shocks.", name=name)
        named[name] = shock
    return named


def _moved(level: float, role: Role, shock: Shock, loading: float = 1.0) -> float:
    if role is Role.RATE and shock.unit == "percent":
        raise rate_in_percent(shock.target)
    if role is Role.RATE:
        return level + loading * shock.fraction
    is_added = role is Role.VOLATILITY and shock.unit == "bp"
    if (level if is_added else 1) + shock.fraction < 0:
        raise InputError("{name} cannot fall by more than 100%.", name=shock.label)
    return level + shock.fraction if is_added else level * np.float64(1 + shock.fraction) ** loading


def _class_notes(shock: Shock, factors: Factors, loadings: dict[int, float]) -> list[Note]:
    rates = [name for name, role in zip(factors.names, factors.roles, strict=True) if role is Role.RATE]
    if shock.target == "slope" and (left := [name for name in rates if factors.column[name] not in loadings]):
        return [
            warning("The tenor of {names} is not known, so the change of slope leaves it out.", names=left)
        ]
    if not loadings:
        return [note("“{name}” covers none of the series that the positions depend on.", name=shock.label)]
    return []


def _widened(inputs: ForecastInputs, outside: list[str], notes: list[Note]) -> tuple[Factors, Floats, Floats]:
    """The factors, levels and covariance with series that no position holds, such as an index, at the end."""
    if inputs.given:
        raise InputError("No position depends on {names}, so a shock to it cannot be spread.", names=outside)
    own, window, settings = inputs.factors, inputs.window, inputs.settings
    market = inputs.holdings.valuation.context.market
    are_rates = [market.describe(name).kind is SeriesKind.RATE for name in outside]
    factors = Factors(
        (*own.names, *outside),
        (*own.roles, *(Role.RATE if is_rate else Role.PRICE for is_rate in are_rates)),
        (*own.rules, *(Rule.ABSOLUTE if is_rate else Rule.LOG for is_rate in are_rates)),
    )
    history = align(
        market,
        factors,
        as_of=window.dates[-1].date(),
        carry_forward=settings.carry_forward,
        last_changes=len(window.dates) - 1,
    )
    known = set(map(str, window.notes))
    notes += [entry for entry in history.notes if str(entry) not in known]
    today = np.concatenate([inputs.holdings.levels, history.levels[-1, len(own) :]])
    return factors, today, estimate_covariance(history.changes, settings)


def _spread(
    factors: Factors, today: Floats, levels: Floats, shocked: Booleans, covariance: Floats, notes: list[Note]
) -> Floats:
    """The others' expected changes given the shocks: Σₒₛ Σₛₛ⁻¹ Δₛ, solved on the correlation scale."""
    with np.errstate(all="ignore"):
        changes = factors.changes(today, levels)
    if not np.isfinite(changes).all():
        raise InputError(
            "A fall of {names} to zero or below has no log change, so it cannot be spread. Make it smaller.",
            names=[factors.names[column] for column in np.flatnonzero(~np.isfinite(changes))],
        )
    volatilities, correlation = volatilities_and_correlation(covariance)
    given = shocked & (volatilities > 0)
    if not given.any():
        notes.append(warning("The shocked series never move in the window, so nothing is spread."))
        return levels
    scores = changes[given] / volatilities[given]
    others = (
        correlation[:, given] @ np.linalg.lstsq(correlation[np.ix_(given, given)], scores, rcond=1e-10)[0]
    )
    if np.abs(others[~shocked]).max() > WILD * np.abs(scores).max():
        notes.append(
            warning(
                "These shocks go against how their series move together, so the spread moves are far larger "
                "than the shocks, and unreliable. Shock fewer series, or do not spread."
            )
        )
    with np.errstate(over="ignore"):
        return np.where(shocked, levels, factors.shock(today, others * volatilities))
