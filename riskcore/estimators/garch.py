"""GJR-GARCH(1, 1) by Gaussian quasi-likelihood, fitted to many windows at once.

    σₜ₊₁² = ω + (α + γ [rₜ < 0]) rₜ² + β σₜ²

A backtest refits it every day, thousands of times, which is too many calls for a general optimiser.
Here the parameters are (ω, α, α + γ, β), whose limits are a plain box, and all windows take Newton steps together.

References
----------
Glosten, Jagannathan and Runkle (1993), On the Relation between the Expected Value and the Volatility of the
    Nominal Excess Return on Stocks, Journal of Finance 48(5).
"""

from dataclasses import dataclass

import numpy as np

from riskcore.arrays import Booleans, Floats
from riskcore.estimators.ewma import Smoother, Volatility, in_units, starting_level

# The first guess and the bounds, for a window whose mean square is 1.
START = np.array([0.04, 0.06, 0.06, 0.9])
LOWER = np.array([1e-4, 0.0, 0.0, 0.05])
UPPER = np.array([2.0, 1.0, 1.0, 0.999])
MAX_STEPS = 100
# A fit has converged when a full step promises less than this much log-likelihood.
TOLERANCE = 1e-3


@dataclass(frozen=True, eq=False)
class GarchFit:
    """The fitted GJR-GARCH parameters and volatility, one entry a window. ω is in the moves' units squared."""

    omega: Floats
    alpha: Floats
    gamma: Floats
    beta: Floats
    converged: Booleans
    volatility: Volatility


def fit_garch(moves: Floats, sizes: Floats, horizon: int = 1) -> GarchFit:
    """Fit GJR-GARCH to each window (D, W). `sizes` is |moves|, or more where part of a move has no direction."""
    unit = np.sqrt(np.square(sizes).mean(axis=1))
    moves, sizes = in_units(moves, unit), in_units(sizes, unit)
    shocks = np.stack([sizes * (sizes + moves), sizes * (sizes - moves)], axis=1) / 2
    # A window that never moves has nothing to fit; its volatility is zero whatever the parameters.
    shocks[unit == 0] = 0.5
    parameters, path, converged = _maximise(shocks)
    omega, after_gain, after_loss, beta = parameters.T
    persistence = np.minimum((after_gain + after_loss) / 2 + beta, 1)
    expected, variance = path[:, -1], np.zeros(len(path))
    for _period in range(horizon):
        variance, expected = variance + expected, omega + persistence * expected
    volatility = Volatility.of(np.sqrt(path), np.sqrt(variance), unit)
    return GarchFit(omega * unit**2, after_gain, after_loss - after_gain, beta, converged, volatility)


def _maximise(shocks: Floats) -> tuple[Floats, Floats, Booleans]:
    """`shocks` (D, 2, W) are the squared gains and losses. A step that fits worse is tried again, shorter."""
    count, squares = len(shocks), shocks.sum(axis=1)
    start = starting_level(squares)
    best, trial = np.tile(START, (count, 1)), np.tile(START, (count, 1))
    fit, paths = np.full(count, -np.inf), np.empty((count, squares.shape[1] + 1))
    step, length, converged = np.zeros((count, 4)), np.ones(count), np.zeros(count, dtype=bool)
    for _step in range(MAX_STEPS):
        if not len(rows := np.flatnonzero(~converged)):
            break
        path, likelihood, score, information = _evaluate(
            trial[rows], shocks[rows], squares[rows], start[rows]
        )
        better = likelihood >= fit[rows]
        moved = rows[better]
        best[moved], fit[moved], paths[moved] = trial[moved], likelihood[better], path[better]
        step[moved] = _newton_step(best[moved], score[better], information[better])
        converged[moved] = (step[moved] * score[better]).sum(axis=1) < TOLERANCE
        length[rows] = np.where(better, np.minimum(2 * length[rows], 1), length[rows] / 3)
        trial = np.clip(best + length[:, None] * step, LOWER, UPPER)
    return best, paths, converged


def _evaluate(
    parameters: Floats, shocks: Floats, squares: Floats, start: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """The variances (d, W + 1), the log-likelihood (d), its gradient (d, 4) and Fisher's information (d, 4, 4)."""
    beta = parameters[:, 3, None, None]
    smooth = Smoother(beta, squares.shape[1])
    # Slopes of the variance in each parameter, times (1 − β). It is linear in the first three.
    slopes = np.empty((len(squares), 4, squares.shape[1] + 1))
    remaining = np.exp(np.log(beta[:, 0]) * np.arange(slopes.shape[-1]).clip(max=-600 / np.log(beta[:, 0])))
    slopes[:, 0], slopes[:, 1:3] = 1 - remaining, smooth(shocks, 0.0)
    path = ((parameters[:, None, :3] / (1 - beta)) @ slopes[:, :3])[:, 0] + remaining * start[:, None]
    variances = path[:, :-1]
    slopes[:, 3:] = smooth(variances[:, None], 0.0)
    precision = 1 / variances
    z_squared, relative = squares * precision, slopes[..., :-1] * precision[:, None]
    likelihood = -(np.log(variances) + z_squared).sum(axis=1) / 2
    score = (relative @ (z_squared - 1)[..., None] / (2 * (1 - beta)))[..., 0]
    return path, likelihood, score, relative @ relative.swapaxes(1, 2) / (2 * (1 - beta) ** 2)


def _newton_step(parameters: Floats, score: Floats, information: Floats) -> Floats:
    """A parameter at a limit is held there while the gradient, or the step of the others, pushes it outwards."""

    def pushed_out(direction: Floats) -> Booleans:
        return ((parameters <= LOWER) & (direction < 0)) | ((parameters >= UPPER) & (direction > 0))

    held, step = pushed_out(score), score
    for _pass in range(3):
        free = ~held
        # The ridge keeps a flat direction, such as β when α is zero, from making the matrix singular.
        system = information * (free[:, None] & free[..., None]) * (1 + 1e-8 * np.eye(4)) + 1e-6 * np.eye(4)
        step = np.linalg.solve(system, (score * free)[..., None])[..., 0]
        if not (outwards := pushed_out(step)).any():
            break
        held |= outwards
    return step
