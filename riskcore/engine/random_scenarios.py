"""Seeded normal scenarios, made a chunk at a time so that memory stays flat."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from riskcore.arrays import Floats, Integers, batches
from riskcore.engine.inputs import ForecastInputs, Progress
from riskcore.settings import DEFAULT_SCENARIOS
from riskcore.threads import in_threads

CELLS_IN_CHUNK = 500_000
# Past this many numbers, single precision halves the work; its rounding is far below the sampling error.
MAX_CELLS_IN_DOUBLE_PRECISION = 4_000_000


@dataclass(frozen=True, eq=False)
class NormalScenarios:
    """changes = drift + draws · loadingsᵀ, with independent standard normal draws.

    With a `direction`, the draws' component along it is stratified: it takes one value from each of `count`
    equally likely slices. Every scenario is still N(drift, loadings · loadingsᵀ), but along the portfolio's
    own direction Lᵀx, where nearly all of the VaR's sampling error comes from, none is left to chance.
    """

    loadings: Floats
    drift: Floats
    direction: Floats | None
    count: int
    seed: int

    @classmethod
    def of(cls, inputs: ForecastInputs) -> "NormalScenarios":
        """The scenarios that the day's covariance and settings call for."""
        settings = inputs.settings
        count = settings.scenarios or DEFAULT_SCENARIOS
        loadings = inputs.factorisation.matrix * math.sqrt(settings.horizon)
        direction = loadings.T @ inputs.exposures
        length = np.linalg.norm(direction)
        precision = np.float32 if count * len(loadings) > MAX_CELLS_IN_DOUBLE_PRECISION else np.float64
        return cls(
            loadings.astype(precision, copy=False),
            (inputs.means * settings.horizon).astype(precision, copy=False),
            (direction / length).astype(precision) if settings.sampling == "stratified" and length else None,
            count,
            settings.seed,
        )

    @cached_property
    def chunks(self) -> list[slice]:
        """The runs of scenarios that are drawn together."""
        return batches(self.count, len(self.loadings), CELLS_IN_CHUNK)

    def draws(self, scenarios: Integers) -> Floats:
        """The independent draws behind some scenarios: (K, rank)."""
        rows = np.empty((len(scenarios), self.loadings.shape[1]))
        numbers = scenarios // self.chunks[0].stop
        for number in np.unique(numbers):
            rows[numbers == number] = self._chunk(number)[
                scenarios[numbers == number] - self.chunks[number].start
            ]
        return rows

    def changes(self, scenarios: Integers) -> Floats:
        """The factors' changes in some scenarios: (K, F)."""
        return self.draws(scenarios) @ self.loadings.T + self.drift

    def revalue(self, pnl: Callable[[Floats], Floats], progress: Progress) -> Floats:
        """`pnl` of every scenario."""

        def of_chunk(number: int) -> Floats:
            changes = self._chunk(number) @ self.loadings.T
            return pnl(changes + self.drift if self.drift.any() else changes)

        return np.concatenate(in_threads(of_chunk, range(len(self.chunks)), progress), dtype=np.float64)

    @property
    def slices(self) -> Integers | None:
        """Which slice of the stratified direction each scenario came from; None for plain draws."""
        return None if self.direction is None else strata(self.seed, self.count)[0]

    def _chunk(self, number: int) -> Floats:
        rows = self.chunks[number]
        draws = independent_draws(
            self.seed, number, rows.stop - rows.start, self.loadings.shape[1], self.loadings.dtype
        )
        if self.direction is None:
            return draws
        along = strata(self.seed, self.count)[1][rows].astype(draws.dtype, copy=False)
        return draws + np.outer(along - draws @ self.direction, self.direction)


# A backtest asks for the same draws every day.
@lru_cache(maxsize=4)
def independent_draws(seed: int, chunk: int, count: int, rank: int, precision: np.dtype) -> Floats:
    """One chunk of standard normal numbers, (count, rank), read-only."""
    generator = np.random.default_rng([seed, 0, chunk])
    size = count * rank
    draws = _box_muller(generator, size) if precision == np.float32 else generator.standard_normal(size)
    draws.flags.writeable = False
    return draws.reshape(count, rank)


def _box_muller(generator: np.random.Generator, size: int) -> Floats:
    """In single precision this vectorises, and takes a third of the time of NumPy's own normals."""
    first, second = generator.random((2, (size + 1) // 2), dtype=np.float32)
    radius, angle = np.sqrt(-2 * np.log(1 - first)), np.float32(2 * np.pi) * second
    return np.concatenate([radius * np.cos(angle), radius * np.sin(angle)])[:size]


@lru_cache(maxsize=2)
def strata(seed: int, count: int) -> tuple[Integers, Floats]:
    """The slices in a random order, so that any run of scenarios is a fair sample, and a normal draw in each."""
    from scipy.special import ndtri

    generator = np.random.default_rng([seed, 1])
    slices = generator.permutation(count)
    return slices, ndtri((slices + generator.uniform(1e-9, 1 - 1e-9, count)) / count)
