"""How much each scenario counts in the split of a simulated VaR and ES."""

import numpy as np

from riskcore.arrays import Floats
from riskcore.engine.measures import MIN_IN_TAIL
from riskcore.engine.method import MethodResult, Simulation

# The neighbourhood of the VaR reaches this many scenarios to each side, and at most a quarter of them all.
MIN_NEIGHBOURS, MAX_NEIGHBOURS = 25, 2_000


def scenario_weights(figures: MethodResult, simulation: Simulation, confidence: float) -> Floats:
    """Weights on the scenarios whose losses add up to the VaR (first row) and to the ES (second): (2, S).

    A component VaR is the part's expected loss given that the whole loses the VaR. One scenario estimates
    that poorly, so its neighbours are averaged too, with a kernel of our own.

    References
    ----------
    Tasche (2008), Capital Allocation to Business Units and Sub-Portfolios: the Euler Principle,
        arXiv:0708.2542.
    """
    losses = -simulation.pnl
    near = _near_the_var(simulation, figures.var, confidence)
    beyond: Floats = np.zeros(len(losses))
    beyond[simulation.tail.scenarios] = simulation.tail.es_weights
    if np.count_nonzero(beyond) < MIN_IN_TAIL:
        beyond = near
    return np.array(
        [
            weights * figure / total if (total := weights @ losses) else 0 * weights
            for weights, figure in ((near, figures.var), (beyond, figures.es))
        ]
    )


def _near_the_var(simulation: Simulation, var: float, confidence: float) -> Floats:
    """A triangular kernel in probability, × L / max(L², VaR²).

    Beyond the VaR that averages each part's share of the loss L, so one crash counts as one scenario.
    Short of it, that is a regression through the origin, which stays steady where L is near zero.
    """
    losses, count = -simulation.pnl, len(simulation.pnl)
    probabilities = (
        np.full(count, 1 / count) if simulation.probabilities is None else simulation.probabilities
    )
    order = np.argsort(simulation.pnl, kind="stable")
    places = np.empty(count)
    places[order] = np.cumsum(probabilities[order]) - probabilities[order] / 2
    one = float(probabilities @ probabilities)
    bandwidth = max(min(max(1 - confidence, MIN_NEIGHBOURS * one), MAX_NEIGHBOURS * one, 0.25), one)
    kernel = probabilities * np.maximum(1 - np.abs(places - (1 - confidence)) / bandwidth, 0)
    squares = np.maximum(losses**2, var**2)
    return np.divide(kernel * losses, squares, out=np.zeros(count), where=squares > 0)
