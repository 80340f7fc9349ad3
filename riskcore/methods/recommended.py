"""The recommended method: past changes, rescaled to today's volatility and revalued in full."""

from dataclasses import replace

import numpy as np

from riskcore.arrays import Floats
from riskcore.estimators.averaged_volatility import Volatility, averaged_volatility
from riskcore.methods.base import Method, MethodResult, Simulation
from riskcore.methods.rolling import Forecasts, Rolling
from riskcore.methods.situation import Situation
from riskcore.methods.tail import Tail, sample_measures, thin_tail_notes
from riskcore.text import message

NAME = "recommended"


def _multipliers(moves: Floats, horizon: int) -> tuple[Volatility, Floats]:
    volatility = averaged_volatility(moves, np.abs(moves), horizon)
    plain = np.full(moves.shape, horizon**0.5)
    return volatility, np.divide(volatility.ahead[:, None], volatility.past, plain, where=volatility.past > 0)


def forecast(situation: Situation) -> MethodResult:
    settings = situation.settings
    volatility, multipliers = _multipliers((situation.changes @ situation.exposures)[None], settings.horizon)
    changes = situation.changes * multipliers[0, :, None]
    pnl = situation.pnl(changes)
    result = MethodResult.simulated(
        NAME,
        Simulation(pnl, Tail.of(pnl, settings), changes.__getitem__, situation.window.dates[1:]),
        notes=tuple(thin_tail_notes(len(pnl), settings.confidence)),
    )
    working = {"volatility_today": float(volatility.today[0]), "past_volatilities": volatility.past[0]}
    return replace(result, working=working | {"multipliers": multipliers[0]})


def roll(rolling: Rolling) -> Forecasts:
    def measures(days: slice) -> Floats:
        multipliers = _multipliers(rolling.linear_pnl[days], rolling.settings.horizon)[1]
        changes = rolling.windows(rolling.history.changes, days, rolling.window) * multipliers[..., None]
        return np.column_stack(sample_measures(rolling.pnl(days, changes), rolling.settings))

    var, es = rolling.in_batches(4 * rolling.window, measures).T
    return Forecasts(var, es, tuple(thin_tail_notes(rolling.window, rolling.settings.confidence)))


METHOD = Method(
    NAME,
    message("Recommended"),
    message("Replays past changes at today's volatility. Keeps the real fat tails, and reacts quickly."),
    forecast,
    roll,
)
