"""From shocks in percent or basis points to the factors' levels."""

from dataclasses import replace

import numpy as np

from riskcore.analytics.joint_history import joint_history
from riskcore.analytics.stress.asset_classes import (
    class_loadings,
    fixed_volatilities,
    has_fixed_spreads,
    with_spreads_moved,
    with_volatilities,
)
from riskcore.analytics.stress.outcome import StressOutcome
from riskcore.analytics.stress.scenario import RATE_CLASSES, Scenario, Shock, rate_in_percent
from riskcore.arrays import Booleans, Floats
from riskcore.engine.inputs import ForecastInputs
from riskcore.errors import InputError
from riskcore.estimators.covariance import estimate_covariance, volatilities_and_correlation
from riskcore.instruments.quote import find_series
from riskcore.market.data import SeriesKind, unknown_series
from riskcore.market.factors import Factors, Role
from riskcore.risk.result import RiskResult
from riskcore.text import Note, message, note, warning

# A spread move this many times the largest shock, both in standard deviations, is an extrapolation.
MAX_SPREAD_RATIO = 2.0


def apply_shocks(result: RiskResult, scenario: Scenario) -> StressOutcome:
    """Today's portfolio revalued under a scenario's shocks.

    Classes move first and add up. A series named by itself then takes its own shock instead. With `spread`,
    the other factors take their expected changes given the shocks, Δₒ = Σₒₛ Σₛₛ⁻¹ Δₛ.

    References
    ----------
    Kupiec (1998), Stress Testing in a Value at Risk Framework, Journal of Derivatives 6(1).
    """
    inputs, notes = result.inputs, list[Note]()
    own, valuation = inputs.factors, inputs.holdings.valuation
    named = _by_series(inputs, scenario)
    outside = [name for name in named if name not in own.column]
    factors, today, covariance = own, inputs.holdings.levels, None
    if outside and scenario.spread:
        factors, today, covariance = _with_outside_series(inputs, outside, notes)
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
            elif shock.target == "spreads" and has_fixed_spreads(valuation):
                valuation = with_spreads_moved(valuation, shock.fraction)
            elif not loadings:
                notes.append(
                    note("“{name}” covers none of the series that the positions depend on.", name=shock.label)
                )
            for column, loading in loadings.items():
                levels[column] = _moved(levels[column], factors.roles[column], shock, loading)
                shocked[column] = True
        for name in named.keys() & factors.column.keys():
            column = factors.column[name]
            levels[column], shocked[column] = _moved(today[column], factors.roles[column], named[name]), True
    if scenario.spread and shocked.any() and not shocked.all():
        covariance = inputs.covariance if covariance is None else covariance
        levels = _spread(factors, today, levels, shocked, covariance, notes)
    label = message("{name}", name=scenario.name)
    outcome = StressOutcome.at(result, levels[: len(own)], scenario.name, "own", label, valuation)
    return replace(outcome, scenario=scenario, notes=tuple(notes))


def usual_unit(result: RiskResult, target: str, *, is_class: bool) -> str:
    """The unit that a shock to `target` is usually given in: bp for rates, and percent for the rest."""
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


def _with_outside_series(
    inputs: ForecastInputs, outside: list[str], notes: list[Note]
) -> tuple[Factors, Floats, Floats]:
    """The factors, levels and covariance with series that no position holds, such as an index, at the end."""
    if inputs.given:
        raise InputError("No position depends on {names}, so a shock to it cannot be spread.", names=outside)
    window, market = inputs.window, inputs.holdings.valuation.context.market
    history = joint_history(inputs, market, outside, len(window.dates) - 1)
    known = set(map(str, window.notes))
    notes += [entry for entry in history.notes if str(entry) not in known]
    today = np.concatenate([inputs.holdings.levels, history.levels[-1, len(inputs.factors) :]])
    return history.factors, today, estimate_covariance(history.changes, inputs.settings)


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
    weights = np.linalg.lstsq(correlation[np.ix_(given, given)], scores, rcond=1e-10)[0]
    others = correlation[:, given] @ weights
    if np.abs(others[~shocked]).max() > MAX_SPREAD_RATIO * np.abs(scores).max():
        notes.append(
            warning(
                "These shocks go against how their series move together, so the spread moves are far larger "
                "than the shocks, and unreliable. Shock fewer series, or do not spread."
            )
        )
    with np.errstate(over="ignore"):
        return np.where(shocked, levels, factors.shock(today, others * volatilities))
