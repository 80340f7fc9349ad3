"""Why a correlation matrix is impossible, in terms that a student can check by hand."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np

from riskcore.errors import InputError
from riskcore.estimators.covariance import volatilities_and_correlation
from riskcore.estimators.factorisation import ROUNDING, invalidity
from riskcore.learn.exercise import Exercise
from riskcore.market.given import GivenMarket
from riskcore.text import Message, message


def clash(exercise: Exercise) -> Message | None:
    """Why the matrix as typed is impossible; None if it is possible, or if the exercise is unfinished."""
    try:
        return explain_impossible(replace(exercise, repaired=False).market())
    except InputError:
        return None


def explain_impossible(market: GivenMarket) -> Message | None:
    """Why a market's correlations are impossible, with Markdown's bold marks; None if they are possible.

    It names the three that clash most or, failing that, a portfolio with a negative variance.
    """
    if invalidity(market.covariance) is None:
        return None
    names, correlation = list(market.levels), volatilities_and_correlation(market.covariance)[1]
    trios = np.array(list(combinations(range(len(names)), 3)), dtype=int).reshape(-1, 3)
    determinants = np.linalg.det(correlation[trios[:, :, None], trios[:, None, :]])
    if determinants.min(initial=0) < -ROUNDING:
        first, second, third = trios[determinants.argmin()]
        one, other = correlation[first, second], correlation[first, third]
        reach = math.sqrt(max((1 - one**2) * (1 - other**2), 0))
        return message(
            "**{second} and {third} cannot have a correlation of {given}.** {first} has {one} with {second} "
            "and {other} with {third}, which leaves them from {lowest:.3f} to {highest:.3f}.",
            first=names[first],
            second=names[second],
            third=names[third],
            one=one,
            other=other,
            lowest=one * other - reach,
            highest=one * other + reach,
            given=correlation[second, third],
        )
    eigenvalues, vectors = np.linalg.eigh(correlation)
    weights = vectors[:, 0] * np.sign(vectors[np.abs(vectors[:, 0]).argmax(), 0])
    return message(
        "**These correlations cannot all hold at once**, though any three can. A portfolio with these signed "
        "volatilities would have a variance of {variance:.3g}: {parts}.",
        variance=eigenvalues[0],
        parts=[
            message("{name} ({weight:+.3f})", name=names[row], weight=weights[row])
            for row in np.argsort(-np.abs(weights))
        ],
    )
