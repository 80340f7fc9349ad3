"""The generalised Pareto distribution of the losses beyond a threshold u.

    loss(p) = u + β·(p^−ξ − 1) / ξ,   for the loss that a share p of the tail exceeds

References
----------
Hosking and Wallis (1987), Parameter and quantile estimation for the generalized Pareto distribution,
    Technometrics 29(3).
"""

from dataclasses import dataclass

import numpy as np

from riskcore.arrays import Floats

# From ξ = 1 the mean is infinite.
SHAPE_LIMITS = (-5.0, 0.9)


@dataclass(frozen=True, eq=False)
class ParetoTail:
    """Generalised Pareto distributions of the losses beyond a threshold, one for each entry of the arrays."""

    threshold: Floats
    scale: Floats
    shape: Floats

    @classmethod
    def fit(cls, losses: Floats) -> "ParetoTail":
        """By probability-weighted moments (Hosking and Wallis), to the k + 1 worst losses, worst first."""
        excesses = losses[..., :-1] - losses[..., -1:]
        mean = excesses.mean(axis=-1)
        spread = excesses @ np.linspace(1, -1, excesses.shape[-1]) / excesses.shape[-1]
        ratio = np.divide(mean, spread, out=np.full(mean.shape, np.inf), where=spread > 0)
        shape = np.clip(2 - ratio, *SHAPE_LIMITS)
        return cls(losses[..., -1], mean * (1 - shape), shape)

    def loss(self, share: Floats | float) -> Floats:
        """The loss that this share of the tail exceeds."""
        from scipy.special import boxcox

        return self.threshold + self.scale * boxcox(1 / share, self.shape)

    def measures(self, share: float) -> tuple[Floats, Floats]:
        """The VaR that this share of the tail exceeds, and the ES beyond it."""
        var = self.loss(share)
        return var, var + self.scale * share**-self.shape / (1 - self.shape)
