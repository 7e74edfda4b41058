"""The stratified bootstrap of weighted means, for many series at once."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IndexArray = NDArray[np.intp]
# A few arrays of this many values stay in the processor's cache, which is several times quicker than memory.
_CACHED_VALUES = 64_000
_MOST_DEVIATIONS = 4


def random_stream(seed: int, *key: object) -> np.random.Generator:
    """Return a stream that depends on the seed and on what is resampled, and on nothing else that a run computes."""
    named = hashlib.sha256(repr([str(part) for part in key]).encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(named[:16])])


def blocks_of(values: FloatArray) -> list[slice]:
    """Return slices of rows to work on in turn, so that memory stays bounded."""
    step = max(_CACHED_VALUES // values.shape[1], 1)
    return [slice(start, start + step) for start in range(0, len(values), step)]


def tamed(draws: FloatArray) -> FloatArray:
    """Return draws (series × draws) with the wild ones pulled in, so that a few cannot make their whole variance.

    The limit is four standard deviations from the median, as the middle two thirds of the draws show them. Draws from a
    normal law are left as they are.
    """
    low, middle, high = np.quantile(draws, [0.1587, 0.5, 0.8413], axis=1, keepdims=True)
    reach = _MOST_DEVIATIONS * (high - low) / 2
    return np.where(reach > 0, np.clip(draws, middle - reach, middle + reach), draws)


@dataclass(frozen=True)
class Replicates:
    """What the intervals need of an estimate's bootstrap. Each array has one row per series."""

    deviation: FloatArray  # Each replicate less the estimate.
    variance: FloatArray  # Each replicate's own estimate of its variance.
    influence_squares: FloatArray  # Σ U² and Σ U³ over the units' influences U give BCa's acceleration.
    influence_cubes: FloatArray
    is_studentized: NDArray[np.bool_]  # Whether at least half the variance is estimated again in each replicate.
    scale_variance: FloatArray | float = 0.0  # The part of the estimate's variance that is not of sampling.

    @classmethod
    def of_total(cls, strata: Sequence["StratumMeans"], areas: Sequence[float], series: IndexArray) -> Self:
        """Return the replicates of Σ area × mean over independent strata, for the chosen series."""
        parts = [(part.resampling, area * part.residuals[series]) for part, area in zip(strata, areas, strict=True)]
        deviation, variance = np.zeros((2, len(series), strata[0].resampling.replicate_shares.shape[1]))
        for rows in blocks_of(deviation):
            for resampling, residuals in parts:
                resampling.add_to(deviation[rows], variance[rows], residuals[rows])
            np.maximum(variance[rows], 0, out=variance[rows])
        influence = np.hstack([residuals * resampling.shares for resampling, residuals in parts])
        squares = influence * influence
        sizes = np.concatenate([np.full(len(each.shares), len(each.shares)) for each, _ in parts])
        to_variance = sizes / np.maximum(sizes - 1, 1)
        is_studentized = squares @ (to_variance * (sizes > 2)) >= squares @ to_variance / 2
        return cls(deviation, variance, squares.sum(axis=1), (squares * influence).sum(axis=1), is_studentized)

    def rescaled(self, estimates: FloatArray, factors: FloatArray) -> Self:
        """Return the replicates with an independent error of scale. Its draws (series × draws) are used in turn."""
        relative_variance = tamed(np.log(factors)).var(axis=1, keepdims=True)
        factors = factors[:, np.arange(self.deviation.shape[1]) % factors.shape[1]]
        totals, scale_variance = estimates[:, None] + self.deviation, estimates**2 * relative_variance[:, 0]
        return replace(
            self,
            deviation=self.deviation * factors + estimates[:, None] * (factors - 1),
            variance=factors**2 * (self.variance + totals**2 * relative_variance),
            influence_squares=self.influence_squares + scale_variance,
            scale_variance=scale_variance,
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

    def replicate(self, values: FloatArray) -> "StratumMeans":
        """Return the weighted mean of each row of `values` (series × units), for `Replicates.of_total` to resample."""
        # Centred values keep the sums of squares in `add_to` from cancelling.
        return StratumMeans(self, values - (values @ self.shares)[:, None])

    def add_to(self, deviation: FloatArray, variance: FloatArray, residuals: FloatArray) -> None:
        """Add each replicate's ȳ* - ȳ, and its variance Σ w (y - ȳ*)² = Σ w y² - ȳ* (2 Σ w y - ȳ* Σ w)."""
        means = residuals @ self.replicate_shares
        deviation += means
        if len(self.shares) <= 2:
            # One draw has no variance of its own, so a pair keeps the sample's. A single unit has none.
            variance += 2 * (residuals**2 @ self.shares**2)[:, None]
            return
        variance += residuals**2 @ self.variance_weights
        if np.ptp(self.shares):
            means *= 2 * residuals @ self.variance_weights - means * self._weight_sums
        else:  # With equal units Σ w y = ȳ* Σ w, which spares a product.
            means *= means
            means *= self._weight_sums
        variance -= means

    @cached_property
    def _weight_sums(self) -> FloatArray:
        return np.asarray(self.variance_weights.sum(axis=0))


@dataclass(frozen=True)
class StratumMeans:
    resampling: Resampling
    residuals: FloatArray  # Series × units: each value less its series' mean.
