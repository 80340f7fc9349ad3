"""A standard set of scenarios that suits any portfolio, and the user's own."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from riskcore.analytics.stress import historical
from riskcore.analytics.stress.asset_classes import (
    ROLES,
    class_loadings,
    fixed_volatilities,
    has_fixed_spreads,
)
from riskcore.analytics.stress.outcome import StressOutcome
from riskcore.analytics.stress.scenario import RATE_CLASSES, Scenario, Shock
from riskcore.analytics.stress.shocks import apply_shocks
from riskcore.errors import InputError
from riskcore.market.frequency import Frequency
from riskcore.market.history import History
from riskcore.risk.result import RiskResult
from riskcore.text import Message, Note, message, warning

# Each class, with its name and its sizes in percent or, for rates, basis points.
STANDARD_SHOCKS: dict[str, tuple[Callable[[int], Message], tuple[int, ...]]] = {
    "prices": (lambda size: message("Prices {size:+,.0f}%", size=size), (-20, -10, 10)),
    "currencies": (lambda size: message("Foreign currencies {size:+,.0f}%", size=size), (-10, 10, 20)),
    "rates": (lambda size: message("Interest rates {size:+,.0f} bp", size=size), (-100, 100, 300)),
    "slope": (lambda size: message("Slope of the curve {size:+,.0f} bp", size=size), (-100, 100)),
    "spreads": (lambda size: message("Credit spreads {size:+,.0f} bp", size=size), (-50, 100, 300)),
    "volatilities": (lambda size: message("Implied volatilities {size:+,.0f}%", size=size), (-25, 50)),
}
SELL_OFF = {"prices": -20, "currencies": 20, "rates": 200, "spreads": 100, "volatilities": 50}
SELL_OFF_NAME = message("Local market sell-off")


@dataclass(frozen=True, eq=False)
class StressTest:
    """A stress test: the `outcomes` of its scenarios from the largest loss, beside the VaR in `result`.

    `skipped_crises` are the named crises that the history does not allow, each with the reason.
    """

    result: RiskResult
    outcomes: tuple[StressOutcome, ...]
    notes: tuple[Note, ...]
    skipped_crises: tuple[historical.SkippedCrisis, ...] = ()

    @property
    def worst(self) -> StressOutcome:
        """The outcome with the largest loss."""
        return self.outcomes[0]


def run_scenario(result: RiskResult, scenario: Scenario, history: History | None = None) -> StressOutcome:
    """The outcome of one scenario; InputError if it does not fit the data. `history` saves aligning again."""
    if scenario.shocks:
        # A spread shock follows the window's covariance.
        return replace(apply_shocks(result, scenario), filled_share=result.filled_share * scenario.spread)
    return historical.replay(result, history or historical.whole_history(result), scenario)


def standard_stress(
    result: RiskResult, scenarios: Iterable[Scenario] = (), history: History | None = None
) -> StressTest:
    """A stress test of today's portfolio, by full revaluation under a standard set of scenarios and your own.

    The standard set has shocks to each class held, the crises that the history covers, its worst periods,
    and every factor's worst move at once. A scenario that cannot run is left out with a warning.

    Parameters
    ----------
    result : RiskResult
        From `value_at_risk`. It gives the portfolio, the market and the settings.
    scenarios : iterable of Scenario, optional
        To run as well.
    history : History, optional
        The factors' aligned history, where it is already at hand.

    Returns
    -------
    StressTest
        Its `outcomes` run from the largest loss, each with its `pnl` in the base currency. Its `notes` are
        those that `result` does not have already.

    Raises
    ------
    InputError
        If there is nothing to stress.

    Examples
    --------
    >>> result = riskcore.value_at_risk(prices, {"ALFA-A": 1000, "CEMEX-B": 500}, "delta-normal")
    >>> worst = riskcore.standard_stress(result).worst
    >>> str(worst.name), round(worst.pnl)
    ('Prices −20%', -5838)
    """
    if not result.inputs.given:
        history = history or historical.whole_history(result)
    tasks: list[tuple[Message | str, Callable[[], StressOutcome]]] = [
        *((one.name, partial(run_scenario, result, one, history)) for one in scenarios),
        *((name, partial(_standard, result, one, name)) for name, one in _standard_scenarios(result)),
        *(_from_history(result, history) if history else ()),
    ]
    # Each outcome has its own filled-in share, so that of the whole history is not wanted.
    known = set(map(str, (*result.notes, *(history.filling_notes[-1:] if history else ()))))
    outcomes, notes = [], [entry for entry in (history.notes if history else ()) if str(entry) not in known]
    for name, task in tasks:
        try:
            outcomes.append(outcome := task())
        except InputError as error:
            notes.append(warning("“{name}” was left out. {reason}", name=name, reason=error.problems[0]))
            continue
        notes += [
            replace(warning("{name}: {text}", name=name, text=entry), is_warning=entry.is_warning)
            for entry in outcome.notes
        ]
    if not outcomes:
        raise InputError("The portfolio depends on no series, so there is nothing to stress.")
    skipped = historical.skipped_crises(result, history) if history and len(history.factors) else ()
    return StressTest(result, tuple(sorted(outcomes, key=lambda outcome: outcome.pnl)), tuple(notes), skipped)


def classes_held(result: RiskResult) -> list[str]:
    """The classes that have a factor to move. A change of slope needs two that it moves differently."""
    valuation = result.inputs.holdings.valuation
    held = {name: role in valuation.factors.roles for name, role in ROLES.items()}
    held["rates"] = bool(class_loadings(valuation, "rates"))
    held["spreads"] = bool(class_loadings(valuation, "spreads")) or has_fixed_spreads(valuation)
    held["slope"] = len(set(class_loadings(valuation, "slope").values())) > 1
    held["volatilities"] |= bool(fixed_volatilities(valuation))
    return [name for name in held if held[name]]


def _standard_scenarios(result: RiskResult) -> Iterator[tuple[Message, Scenario]]:
    def shock(name: str, size: float) -> Shock:
        return Shock(name, size, "bp" if name in RATE_CLASSES else "percent", is_class=True)

    held = classes_held(result)
    for name in held:
        label, sizes = STANDARD_SHOCKS[name]
        for size in sizes:
            yield label(size), Scenario(f"{name}{size:+}", (shock(name, size),))
    if len(together := [shock(name, size) for name, size in SELL_OFF.items() if name in held]) > 1:
        yield SELL_OFF_NAME, Scenario("sell-off", tuple(together))


def _standard(result: RiskResult, scenario: Scenario, name: Message) -> StressOutcome:
    return replace(apply_shocks(result, scenario), kind="shock", name=name)


def _from_history(
    result: RiskResult, history: History
) -> Iterator[tuple[Message, Callable[[], StressOutcome]]]:
    if not len(history.factors):
        return
    for key in historical.covered_crises(history):
        yield historical.CRISES[key].label, partial(historical.replay_crisis, result, history, key)
    horizon = min(result.settings.horizon, len(history.dates) - 1)
    for periods in sorted({1, horizon, 10 if history.frequency is Frequency.DAILY else 3}):
        if periods < len(history.dates):
            yield message("Worst period"), partial(_worst, result, history, periods)
    if len(history.factors) > 1:
        yield message("Worst moves at once"), partial(historical.worst_moves, result, history, horizon)


def _worst(result: RiskResult, history: History, periods: int) -> StressOutcome:
    return historical.worst_periods(result, history, periods, 1)[0]
