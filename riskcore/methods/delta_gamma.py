"""Delta-gamma: P&L ≈ xᵀΔ + ½·ΔᵀΓΔ, with normal changes Δ.

Γ holds the second derivatives of bills, bonds, options and forwards. Assets and cash stay linear, so with
only those this is delta-normal. The tail is read by the saddlepoint method, which unlike a Cornish-Fisher
expansion holds for a hedged option, whose P&L is all gamma.

References
----------
Feuerverger and Wong (2000), Computation of value-at-risk for nonlinear portfolios, Journal of Risk.
"""

from dataclasses import dataclass, replace
from typing import TypedDict

import numpy as np

from riskcore.arrays import Floats, Integers, batches, sum_by
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import normal_factors
from riskcore.engine.method import Method, MethodResult, day_by_day
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.errors import InputError
from riskcore.estimators.covariance import Weighting
from riskcore.estimators.factorisation import invalidity
from riskcore.market.factors import Role
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.revaluation import PricedBlock
from riskcore.settings import Settings
from riskcore.text import message

NAME = "delta-gamma"

# Γ is the central difference of exact first derivatives, over this share of a price or this much of a rate.
STEP = 1e-5
# The saddlepoint formulas are 0 ÷ 0 at the mean, so they are read no nearer than this many deviations.
NEAREST_TO_MEAN = 1e-3


class GammaWorking(TypedDict):
    """Γ, and the factors of its rows and columns."""

    gamma: Floats
    gamma_factors: list[str]


def gamma_matrix(holdings: Holdings) -> tuple[Integers, Floats]:
    """The G factors of the positions that curve, and Γ (..., G, G) in the units of their changes."""
    factors, levels = holdings.valuation.factors, holdings.levels
    blocks = [block for block in holdings.valuation.blocks if isinstance(block, PricedBlock)]
    columns = np.array(sorted({column for block in blocks for column in block.entry_columns}), dtype=int)
    gamma = np.zeros((*levels.shape[:-1], len(columns), len(columns)))

    def slopes(block: PricedBlock, moved: Floats) -> Floats:
        entries = block.sensitivities(moved, holdings.held_in(block))
        by_factor = sum_by(entries, np.searchsorted(columns, block.entry_columns), len(columns))
        return by_factor / factors.level_per_change(moved)[..., columns]

    for block in blocks:
        for column in np.unique(block.entry_columns):
            step = np.zeros(levels.shape)
            step[..., column] = STEP if factors.roles[column] is Role.RATE else STEP * levels[..., column]
            difference = slopes(block, levels + step) - slopes(block, levels - step)
            gamma[..., np.searchsorted(columns, column), :] += difference / (2 * step[..., column, None])
    per_change = factors.level_per_change(levels)[..., columns]
    return columns, (gamma + gamma.swapaxes(-1, -2)) / 2 * per_change[..., None] * per_change[..., None, :]


@dataclass(frozen=True, eq=False)
class Quadratic:
    """loss = constant + Σᵢ (slopesᵢ·Zᵢ + ½·curvaturesᵢ·Zᵢ²), with independent standard normal Z along the last axis."""

    constant: Floats
    slopes: Floats
    curvatures: Floats

    @classmethod
    def of(cls, covariance: Floats, means: Floats, gamma: Floats, horizon: int) -> "Quadratic":
        """`covariance` and `means` are those, over one period, of the G changes and last of the linear P&L xᵀΔ."""
        covariance, means = covariance * horizon, means * horizon
        sizes = np.sqrt(np.maximum(np.diagonal(covariance, axis1=-2, axis2=-1), 0))
        divisors = np.where(sizes > 0, sizes, 1.0)
        variances, directions = np.linalg.eigh(covariance / divisors[..., None] / divisors[..., None, :])
        root = sizes[..., None] * directions * np.sqrt(np.maximum(variances, 0))[..., None, :]
        changes, drift = root[..., :-1, :], means[..., None, :-1]
        curvatures, axes = np.linalg.eigh(changes.swapaxes(-1, -2) @ gamma @ changes)
        slopes = (root[..., -1:, :] + drift @ gamma @ changes) @ axes
        constant = means[..., -1] + (drift @ gamma * drift).sum(axis=(-2, -1)) / 2
        return cls(-constant, slopes[..., 0, :], -curvatures)

    @property
    def mean(self) -> Floats:
        """The expected loss."""
        return self.constant + self.curvatures.sum(axis=-1) / 2

    @property
    def deviation(self) -> Floats:
        """The standard deviation of the loss."""
        return np.sqrt((self.slopes**2 + self.curvatures**2 / 2).sum(axis=-1))

    def measures(self, settings: Settings) -> tuple[Floats, Floats]:
        """VaR and ES. The VaR is the loss at which Barndorff-Nielsen's r* equals the normal factor."""
        from scipy.special import ndtr

        factor, risky = normal_factors(settings)[0], self.deviation[..., None] > 0
        size = np.where(risky, self.deviation[..., None], 1.0)
        slopes, curvatures = np.where(risky, self.slopes / size, 1.0), self.curvatures / size
        # Bisection on arcsinh of the tilt, between the poles of the cumulant generating function.
        low = np.arcsinh(1 / np.minimum(curvatures.min(axis=-1), -1e-12))
        high = np.arcsinh(1 / np.maximum(curvatures.max(axis=-1), 1e-12))
        for _step in range(48):
            middle = (low + high) / 2
            tilt = np.copysign(np.maximum(np.abs(np.sinh(middle)), NEAREST_TO_MEAN), middle)
            excess, root, standardised = _saddlepoint(slopes, curvatures, tilt)
            beyond = root + np.log(standardised / root) / root > factor
            low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
        density = np.exp(-(root**2) / 2) / np.sqrt(2 * np.pi)
        # E[(loss − VaR)⁺], by the Lugannani-Rice expansion.
        overshoot = density * (1 / (tilt * standardised) + excess / root - excess / root**3) - excess * ndtr(
            -root
        )
        var = self.mean + self.deviation * excess
        return var, var + self.deviation * np.maximum(overshoot, 0) / ndtr(-factor)


def _saddlepoint(slopes: Floats, curvatures: Floats, tilt: Floats) -> tuple[Floats, Floats, Floats]:
    """For the cumulant generating function K of the loss about its mean: K′, ±√(2(s·K′ − K)) and s·√K″ at s."""
    bent = tilt[..., None] * curvatures
    stretch, squares = 1 / (1 - bent), slopes**2
    first = (curvatures * bent * stretch + squares * tilt[..., None] * (2 - bent) * stretch**2).sum(
        axis=-1
    ) / 2
    second = ((curvatures**2 / 2 + squares * stretch) * stretch**2).sum(axis=-1)
    twice_gap = (bent * stretch + np.log1p(-bent) + squares * (tilt[..., None] * stretch) ** 2).sum(axis=-1)
    return first, np.copysign(np.sqrt(twice_gap), tilt), tilt * np.sqrt(second)


def forecast(inputs: ForecastInputs) -> MethodResult:
    """Today's VaR and ES of the quadratic P&L."""
    if inputs.given and (invalid := invalidity(inputs.covariance)):
        raise InputError(invalid)
    columns, gamma = gamma_matrix(inputs.holdings)
    sigma, exposures = inputs.sigma, inputs.exposures
    with_pnl = sigma.times(exposures)
    covariance = np.block(
        [[sigma.part(columns), with_pnl[columns, None]], [with_pnl[columns], exposures @ with_pnl]]
    )
    means = np.append(inputs.means[columns], exposures @ inputs.means)
    loss = Quadratic.of(covariance, means, gamma, inputs.settings.horizon)
    loss = replace(loss, constant=loss.constant - inputs.decay.sum())
    var, es = loss.measures(inputs.settings)
    working = GammaWorking(gamma=gamma, gamma_factors=[inputs.factors.names[column] for column in columns])
    return MethodResult(
        NAME, float(var), float(es), -float(loss.mean), float(loss.deviation), working=working
    )


def roll(rolling: RollingInputs) -> Forecasts:
    """The same for every day of a backtest."""
    settings = rolling.settings
    if settings.covariance == "shrinkage":
        return day_by_day(forecast, rolling)
    weighting = Weighting.of(rolling.window, settings.covariance, settings.decay)
    columns, gamma = gamma_matrix(rolling.holdings)
    changes, linear = rolling.history.changes[:, columns], rolling.linear_pnl
    var, es = np.empty((2, len(rolling)))
    for days in batches(len(rolling), rolling.window * (len(columns) + 1), 1_000_000):
        joint = np.concatenate(
            [rolling.windows(changes, days, rolling.window), linear[days, :, None]], axis=-1
        )
        means = joint.mean(axis=1) * settings.include_mean
        if weighting.mean_weights is not None:
            joint -= (weighting.mean_weights @ joint)[:, None]
        covariance = joint.swapaxes(1, 2) @ (joint * weighting.weights[:, None])
        var[days], es[days] = Quadratic.of(covariance, means, gamma[days], settings.horizon).measures(
            settings
        )
        rolling.progress(days.stop / len(rolling))
    return Forecasts(var - rolling.decay, es - rolling.decay)


METHOD = Method(
    NAME,
    message("Delta-gamma"),
    message(
        "Delta-normal plus the curvature of options and bonds. Good for small moves; its tails are thin."
    ),
    forecast,
    roll,
    estimates_with=("covariance",),
)
