"""The tows behind one total or index, and their replicates."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import polars as pl

from stocktake.contract.settings import Settings
from stocktake.stats.age_keys import summing
from stocktake.stats.bootstrap import FloatArray, IndexArray, Resampling, random_stream


def resampling_of(pool: Sequence[object], sizes: FloatArray, settings: Settings, draws_all: bool = False) -> Resampling:
    """Return the draws of the squares of a pool, which is named by its survey, year and stratum."""
    # Drawing n of n would shrink the variance by (n - 1) / n: by half in a stratum of two.
    draws = len(sizes) if draws_all else max(len(sizes) - 1, 1)
    return Resampling.draw(sizes, draws, settings.intervals.replicates, random_stream(settings.intervals.seed, *pool))


@dataclass
class Draws:
    """The replicates of one survey and year. Its species and indices share them where they have the same squares."""

    settings: Settings
    survey: str
    year: int
    _drawn: dict[tuple[str, bytes], FloatArray] = field(default_factory=dict)

    def of(self, pool: str, sizes: FloatArray) -> FloatArray:
        """Return how many times its usual weight each square has, as squares × replicates."""
        if (name := (pool, sizes.tobytes())) not in self._drawn:
            drawn = resampling_of((self.survey, self.year, pool), sizes, self.settings)
            self._drawn[name] = drawn.replicate_shares / drawn.shares[:, None]
        return self._drawn[name]


def labels_of(*columns: pl.Series) -> IndexArray:
    """Return a number from 0 up for each distinct row of some columns, in the order in which they first come."""
    labels: dict[tuple[object, ...], int] = {}
    rows = zip(*(column.to_list() for column in columns), strict=True)
    return np.array([labels.setdefault(row, len(labels)) for row in rows], np.intp)


def places_in(names: pl.Series, wanted: pl.Series) -> IndexArray:
    """Return where each wanted value stands among some distinct names, or -1."""
    places = {name: place for place, name in enumerate(names.to_list())}
    return np.array([places.get(name, -1) for name in wanted.to_list()], np.intp)


@dataclass(frozen=True)
class Design:
    tows: pl.DataFrame  # Rows of survey.age_tows, in the order of their pools and squares.
    draws: Draws

    @cached_property
    def raisings(self) -> FloatArray:
        """Return what each tow's density is multiplied by in the estimate."""
        return np.asarray(self.tows["pool_share"].to_numpy() * self.tows["pool_weight"].to_numpy())

    @cached_property
    def squares(self) -> IndexArray:
        return labels_of(*self.tows["pool", "stratum", "square"])

    @cached_property
    def pools(self) -> pl.Series:
        return self.tows["pool"].unique(maintain_order=True)

    @cached_property
    def _square_pools(self) -> IndexArray:
        return places_in(self.pools, self.tows["pool"])[self._first_tows]

    @cached_property
    def _first_tows(self) -> IndexArray:
        return np.unique(self.squares, return_index=True)[1]

    @cached_property
    def times_drawn(self) -> FloatArray:
        """Return tows × replicates. The first column is all ones, and so gives the estimate itself."""
        sizes = self.tows["square_size"].to_numpy()[self._first_tows]
        drawn = np.ones((len(sizes), 1 + self.draws.settings.intervals.replicates))
        for place, pool in enumerate(self.pools):
            drawn[self._square_pools == place, 1:] = self.draws.of(pool, sizes[self._square_pools == place])
        return drawn[self.squares]

    def by_pool(self, parts: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """From what each tow adds to some estimates, return each pool's totals, variances and squares with a catch."""
        of_squares = summing(self.squares, len(self._first_tows)) @ parts
        in_pools = summing(self._square_pools, len(self.pools))
        return in_pools @ of_squares, in_pools @ self.residuals(parts) ** 2, in_pools @ (of_squares > 0).astype(float)

    def residuals(self, parts: FloatArray) -> FloatArray:
        """Return squares × estimates, whose cross-products are the covariances that survey.stratum_sums would give."""
        in_squares, pools = summing(self.squares, len(self._first_tows)), self._square_pools
        of_squares, shares = in_squares @ parts, in_squares @ self.tows["pool_share"].to_numpy()
        totals, n = summing(pools, len(self.pools)) @ of_squares, np.bincount(pools)[pools]
        residuals: FloatArray = (of_squares - shares[:, None] * totals[pools]) * np.sqrt(n / np.maximum(n - 1, 1))[
            :, None
        ]
        return residuals
