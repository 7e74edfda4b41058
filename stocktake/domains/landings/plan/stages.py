"""The variance and the effort of any number of days, boxes and fish, from one sample of them (Pelletier 1990).

A sample of n units out of N gives S², the variance between its units less the noise of the stages below. With n'
instead it would add N (N / n' - 1) S², raised by N / n' at each stage above. Each sample stands for R = N / n like it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stocktake.stats.bootstrap import FloatArray, IndexArray


@dataclass(frozen=True)
class Stage:
    """Days, vessels, boxes or fish. Each array has one element per box sampled."""

    sample: IndexArray
    unit: IndexArray
    size: FloatArray
    n: FloatArray
    ratio: FloatArray

    @property
    def whole(self) -> FloatArray:
        """Return N, the number of units. If raised by weight, they are units of the sampled ones' mean size."""
        return self.n * np.maximum(self.ratio, 1)

    @property
    def sample_share(self) -> FloatArray:
        return _shares(self.sample)


@dataclass(frozen=True)
class Components:
    stages: Sequence[Stage]
    spreads: Sequence[FloatArray]  # For each stage, boxes × classes: S² of the sample that holds the box.
    is_seen: Sequence[bool]  # Whether any sample of the stage has two units.
    has_borrowed: bool

    def predict(self, choices: Sequence[FloatArray]) -> tuple[FloatArray, list[FloatArray]]:
        """Return each class's variance, and the units sampled at each stage, for each mix of the stages' n.

        NaN chooses what each sample had. Arrays have one axis per stage, then the classes.
        """
        terms, counts = self._terms(choices)
        as_sampled = np.array([term.ravel() for term in self._terms([np.array([np.nan])] * len(self.stages))[0]])
        # A component is a difference, and can come out below 0. The others then give up as much between them.
        total, positive = as_sampled.sum(axis=0), np.maximum(as_sampled, 0).sum(axis=0)
        scale = np.divide(total, positive, out=np.ones_like(total), where=total > 0)
        return scale * sum((np.maximum(term, 0) for term in terms), np.zeros(())), counts

    def _terms(self, choices: Sequence[FloatArray]) -> tuple[list[FloatArray], list[FloatArray]]:
        terms, counts = [], []
        raising: list[FloatArray] = []
        standing_for = np.ones(len(self.stages[0].n))
        for depth, (stage, spread, wanted) in enumerate(zip(self.stages, self.spreads, choices, strict=True)):
            whole = stage.whole[:, None]
            ratios = whole / np.where(np.isnan(wanted), stage.n[:, None], np.minimum(wanted, whole))
            units = standing_for * stage.sample_share * stage.whole
            below = (1,) * (len(self.stages) - 1 - depth)
            added = _over_boxes([*raising, ratios - 1, units[:, None] * spread])
            terms.append(added.reshape(*added.shape[:-1], *below, -1))
            count = _over_boxes([*(1 / above for above in raising), units[:, None] / ratios])
            counts.append(count.reshape(*count.shape, *below))
            raising.append(ratios)
            standing_for = standing_for * np.maximum(stage.ratio, 1)
        return terms, counts


def components(stages: Sequence[Stage], means: FloatArray, variances: FloatArray) -> Components:
    """Estimate the variance that each stage of sampling adds.

    `means` and `variances` are boxes × classes: those of what one fish of the box adds to each class.
    """
    spreads, is_seen, has_borrowed = [], [], False
    numbers, noise, fish = means, np.zeros(means.shape), np.ones(len(means))
    for stage, below in reversed(list(zip(stages, [*stages[1:], None], strict=True))):
        n, ratio = stage.n[:, None], stage.ratio[:, None]
        if below is None:
            spread = variances
        else:
            # A unit is the sum of its samples: a vessel can have a lot of each category.
            share, once = _shares(stage.unit), below.sample_share
            numbers, noise = (_sum_over(stage.unit, once[:, None] * values) for values in (numbers, noise))
            fish = _sum_over(stage.unit, once * fish)
            sizes, fish = _sum_over(stage.sample, share * stage.size), _sum_over(stage.sample, share * fish) / stage.n
            mean, noise = (_sum_over(stage.sample, share[:, None] * values) / n for values in (numbers, noise))
            squares = share[:, None] * (numbers - mean * n * (stage.size / sizes)[:, None]) ** 2
            spread, numbers = _sum_over(stage.sample, squares) / np.maximum(n - 1, 1) - noise, mean
        # A lone unit takes the others' variance, for its number of fish.
        is_lone, lenders = stage.n <= 1, stage.sample_share * (stage.n - 1).clip(min=0)
        lent = lenders @ spread / (lenders @ fish**2) if lenders.any() else np.zeros(spread.shape[1])
        spread = np.where(is_lone[:, None], fish[:, None] ** 2 * lent, spread)
        is_hiding = is_lone & (stage.ratio > 1.02)
        has_borrowed |= bool(lenders.any() and is_hiding.any())
        spreads.append(spread)
        is_seen.append(bool(lenders.any() or not is_hiding.any()))
        noise = n * ratio * ((ratio - 1).clip(min=0) * spread + ratio * noise)
        numbers, fish = n * ratio * numbers, stage.n * stage.ratio * fish
    return Components(stages, spreads[::-1], is_seen[::-1], has_borrowed)


def _shares(ids: IndexArray) -> FloatArray:
    """Return the weights that make the boxes of one unit or sample count once between them."""
    _, places, counts = np.unique(ids, return_inverse=True, return_counts=True)
    return 1 / counts[places]


def _sum_over(ids: IndexArray, values: FloatArray) -> FloatArray:
    places = np.unique(ids, return_inverse=True)[1]
    sums = np.zeros((places.max() + 1, *values.shape[1:]))
    np.add.at(sums, places, values)
    return sums[places]


def _over_boxes(factors: Sequence[FloatArray]) -> FloatArray:
    """Sum over boxes the product of the factors (each boxes × something), for every mix of their columns."""
    product = np.ones((len(factors[0]), 1))
    for factor in factors[:-1]:
        product = (product[:, :, None] * factor[:, None, :]).reshape(len(factor), -1)
    return (product.T @ factors[-1]).reshape([factor.shape[1] for factor in factors])
