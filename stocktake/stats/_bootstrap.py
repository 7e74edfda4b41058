"""The stratified bootstrap of weighted means, for many series at once."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IndexArray = NDArray[np.intp]


def random_stream(seed: int, *key: object) -> np.random.Generator:
    """A stream that depends on the seed and on what is resampled, and on nothing else that a run computes."""
    named = hashlib.sha256(repr([str(part) for part in key]).encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(named[:16])])


@dataclass(frozen=True)
class Replicates:
    """What the intervals need of an estimate's bootstrap. Each array has one row per series."""

    deviation: FloatArray  # Each replicate less the estimate.
    variance: FloatArray  # Each replicate's own estimate of its variance.
    influence_squares: FloatArray  # Σ U² and Σ U³ over the units' influences U give BCa's acceleration.
    influence_cubes: FloatArray
    is_studentized: NDArray[np.bool_]  # Whether any of the variance is estimated again in each replicate.

    @classmethod
    def of_total(cls, strata: Sequence[Self], areas: Sequence[float], series: IndexArray) -> Self:
        """Those of Σ area × mean over independent strata, for the chosen series."""
        parts = list(zip(strata, areas, strict=True))
        start = np.zeros(())
        return cls(
            sum((area * part.deviation[series] for part, area in parts), start),
            sum((area**2 * part.variance[series] for part, area in parts), start),
            sum((area**2 * part.influence_squares[series] for part, area in parts), start),
            sum((area**3 * part.influence_cubes[series] for part, area in parts), start),
            np.any([part.is_studentized[series] for part in strata], axis=0),
        )

    def rescaled(self, estimates: FloatArray, factors: FloatArray) -> Self:
        """With an error of scale that is independent of the sampling. Its draws (series × draws) are used in turn."""
        relative_variance = np.log(factors).var(axis=1, keepdims=True)
        factors = factors[:, np.arange(self.deviation.shape[1]) % factors.shape[1]]
        totals = estimates[:, None] + self.deviation
        return replace(
            self,
            deviation=self.deviation * factors + estimates[:, None] * (factors - 1),
            variance=factors**2 * (self.variance + totals**2 * relative_variance),
            influence_squares=self.influence_squares + estimates**2 * relative_variance[:, 0],
        )


@dataclass(frozen=True)
class Resampling:
    """One set of draws from a stratum's units, to be shared by every series measured on them."""

    shares: FloatArray  # Q / Σ Q of each unit.
    replicate_shares: FloatArray  # Units × replicates: times drawn × Q / Σ Q over the units drawn.
    variance_weights: FloatArray  # Units × replicates: what multiplies (y - ȳ)² in the replicate's variance.

    @classmethod
    def draw(cls, sizes: FloatArray, draws: int, replicates: int, random: np.random.Generator) -> Self:
        units = len(sizes)
        picks = random.integers(units, size=(replicates, draws)) * replicates + np.arange(replicates)[:, None]
        times_drawn = np.bincount(picks.ravel(), minlength=units * replicates).reshape(units, replicates)
        share_if_drawn = sizes[:, None] / (sizes @ times_drawn)
        return cls(
            sizes / sizes.sum(),
            times_drawn * share_if_drawn,
            times_drawn * share_if_drawn**2 * draws / max(draws - 1, 1),
        )

    def replicate(self, values: FloatArray) -> Replicates:
        """Replicates of the weighted mean of each row of `values` (series × units)."""
        units = len(self.shares)
        # Centred values keep the sums of squares below from cancelling.
        residuals = values - (values @ self.shares)[:, None]
        influence = residuals * self.shares
        influence_squares = (influence**2).sum(axis=1)
        deviation = residuals @ self.replicate_shares
        if units > 2:
            # Σ w (y - ȳ*)² = Σ w y² - ȳ* (2 Σ w y - ȳ* Σ w)
            cross = 2 * residuals @ self.variance_weights - deviation * self.variance_weights.sum(axis=0)
            variance = np.maximum(residuals**2 @ self.variance_weights - deviation * cross, 0)
        else:
            # One draw has no variance of its own, so a pair keeps the sample's. A single unit has none.
            variance = np.broadcast_to(2 * influence_squares[:, None], deviation.shape)
        return Replicates(
            deviation, variance, influence_squares, (influence**3).sum(axis=1), (influence_squares > 0) & (units > 2)
        )
