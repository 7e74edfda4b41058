"""Age-length keys: the shares of the ages in each length class, and what to do where no fish was aged."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csc_array

from stocktake.stats.bootstrap import FloatArray, IndexArray

# With fewer aged fish than this, the gaps of a quarter or a sex are filled from a model of all the aged fish.
FEWEST_FOR_A_MODEL = 30
# The smooth model knows only the ages that were read, and its error does not cover those that were not.
THIN_SHARE = 0.1


def shares_or(aged: FloatArray, otherwise: FloatArray) -> FloatArray:
    """Return the shares of the ages, which are the last axis. A class with no aged fish takes `otherwise`."""
    totals = aged.sum(axis=-1, keepdims=True)
    return np.where(totals > 0, aged / np.where(totals > 0, totals, 1), otherwise)


def gap_shares(modelled: FloatArray, fills_gaps: bool) -> FloatArray:
    """Return the shares of each length whose aged fish a replicate did not draw, and then of each that has none.

    The last column of `modelled` is the unknown age.
    """
    unknown = np.broadcast_to(np.arange(modelled.shape[1]) == modelled.shape[1] - 1, modelled.shape)
    return np.vstack([modelled, modelled if fills_gaps else unknown])


def summing(labels: IndexArray, count: int, weights: FloatArray | float = 1.0) -> csc_array:
    """Return the matrix that adds up weighted rows by their label."""
    return csc_array((np.full(len(labels), weights, float), labels, np.arange(len(labels) + 1)), (count, len(labels)))


@dataclass(frozen=True)
class Source:
    """Where some catches look for aged fish: in their tow, stratum or region, or in the whole survey."""

    of_catches: IndexArray  # The place of each catch.
    of_fish: IndexArray  # The place of each row of aged fish, or -1 where it has none.
    weights: FloatArray  # What each row of aged fish counts for.


@dataclass(frozen=True)
class _Level:
    """The keys of one source. A cell is a length class in one place."""

    cells: IndexArray  # Of each row of aged fish.
    weights: FloatArray  # They are 0 for fish whose cell no catch has.
    parents: IndexArray  # For each cell, the one that it turns to in the next level, or at last its gap.


@dataclass(frozen=True)
class KeyChain:
    """Keys that are tried in turn, from the nearest to the widest, until one has aged fish of a catch's length."""

    cells: IndexArray  # Of each catch, in the first level.
    levels: Sequence[_Level]
    gap_count: int  # Two for each length class: first for cells that have aged fish, then for those with none.

    @classmethod
    def of(cls, sources: Sequence[Source], catch_classes: IndexArray, fish_classes: IndexArray, count: int) -> Self:
        """Build the chain. Each place of a source must lie within one place of the next."""
        levels, wider = list[_Level](), catch_classes
        for source in reversed(sources):
            names, first, cells = np.unique(source.of_catches * count + catch_classes, True, True)
            wanted = source.of_fish * count + fish_classes
            found = np.minimum(np.searchsorted(names, wanted), len(names) - 1)
            weights, parents = source.weights * (names[found] == wanted), wider[first]
            if not levels:
                parents = parents + count * (np.bincount(found, weights, len(names)) == 0)
            levels.insert(0, _Level(found, weights, parents))
            wider = cells
        return cls(wider, levels, 2 * count)

    @property
    def cell_count(self) -> int:
        return len(self.levels[0].parents)

    def shares(self, fish_ages: IndexArray, gap_shares: FloatArray) -> tuple[FloatArray, IndexArray]:
        """Return the shares of the ages in each cell, and how many levels each passed before it found aged fish."""
        shares, depths = gap_shares, np.zeros(self.gap_count, np.intp)
        for level in reversed(self.levels):
            aged = np.zeros((len(level.parents), gap_shares.shape[1]))
            np.add.at(aged, (level.cells, fish_ages), level.weights)
            shares = shares_or(aged, shares[level.parents])
            depths = np.where(aged.any(axis=1), 0, 1 + depths[level.parents])
        return shares, depths

    def stands_for(self, numbers: FloatArray, times_drawn: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Build the keys again for each replicate, from its numbers in each cell and its draws of the aged fish.

        Return the animals that each row of fish stands for, and those of each gap, for which no fish stands.
        """
        per_draw = []
        for into_cells, into_parents in self._sums:
            aged = into_cells @ times_drawn
            is_empty = aged <= 0
            aged[is_empty] = np.inf
            per_draw.append(into_cells.T @ (numbers / aged))
            numbers = into_parents @ (numbers * is_empty)
        return sum(per_draw[1:], per_draw[0]) * times_drawn, numbers

    @cached_property
    def _sums(self) -> list[tuple[csc_array, csc_array]]:
        sizes = [*(len(level.parents) for level in self.levels[1:]), self.gap_count]
        return [
            (summing(level.cells, len(level.parents), level.weights), summing(level.parents, size))
            for level, size in zip(self.levels, sizes, strict=True)
        ]
