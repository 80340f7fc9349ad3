"""The Basel traffic light, for any sample size and confidence.

With X ~ Binomial(n, 1 − c), x exceptions are yellow from P(X ≤ x) ≥ 95%, and red from 99.99%.

References
----------
Basel Committee on Banking Supervision (1996), Supervisory Framework for the Use of “Backtesting” in
    Conjunction with the Internal Models Approach to Market Risk Capital Requirements.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from riskcore.text import message

YELLOW_FROM, RED_FROM = 0.95, 0.9999
BASEL_DAYS = 250
ZONE_LABELS = {"green": message("Green"), "yellow": message("Yellow"), "red": message("Red")}


@dataclass(frozen=True)
class TrafficLight:
    """A record's Basel zone, and the counts of exceptions at which yellow and red begin.

    `probability` is that of a right model having this many exceptions or fewer.
    """

    zone: str
    probability: float
    first_yellow: int
    first_red: int


def traffic_light(exceptions: int, observations: int, confidence: float) -> TrafficLight:
    """The zone of so many exceptions: at 99% over 250 days, green up to 4 and red from 10."""
    cumulative = scipy.special.bdtr(np.arange(observations + 1), observations, 1 - confidence)
    # In a very short sample even no exception passes 95%, and that is no evidence against a model.
    first_yellow, first_red = (
        max(int(first), 1) for first in np.searchsorted(cumulative, [YELLOW_FROM, RED_FROM])
    )
    zone = "red" if exceptions >= first_red else "yellow" if exceptions >= first_yellow else "green"
    return TrafficLight(zone, float(cumulative[exceptions]), first_yellow, first_red)


def rolling_traffic_light(exceptions: pd.Series, confidence: float, span: int = BASEL_DAYS) -> pd.DataFrame:
    """The exceptions among the last `span` forecasts and their zone, on each date that has that many."""
    counts = exceptions.astype(int).rolling(span).sum().dropna().astype(int)
    light = traffic_light(0, span, confidence)
    zones = np.select([counts >= light.first_red, counts >= light.first_yellow], ["red", "yellow"], "green")
    return pd.DataFrame({"exceptions": counts, "zone": zones})
