"""Observed trips raised to the fleet, with the errors of any weighted sum of their discards.

It is the recursion of the landings with a single stage, so the residuals of the trips carry the whole covariance.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from stocktake.domains.landings.method.raised import Figures, Sums, figures_of
from stocktake.stats.bootstrap import FloatArray


@dataclass(frozen=True)
class Errors:
    """Estimates with their variances, and the wider ones that give their intervals."""

    plain: Figures
    wide: Figures
    between_trips: FloatArray  # The part of the wider variance that is not from the key or the weights.


@dataclass(frozen=True)
class RaisedTrips:
    trips: pl.DataFrame  # Rows of discards.trip_weights, with `stratum_id` numbering their strata from 0.
    values: FloatArray  # Trips × cells: the numbers, or the tonnes, that each trip discarded.
    # The same, but with the error that a trip's lengths bring to the trips that borrow them.
    influences: FloatArray

    @cached_property
    def in_stratum(self) -> FloatArray:
        """Return 1 where a trip is in a stratum, as strata × trips."""
        ids = self.trips["stratum_id"].to_numpy()
        placed: FloatArray = (np.arange(ids.max() + 1)[:, None] == ids).astype(float)
        return placed

    @cached_property
    def by_stratum(self) -> FloatArray:
        """Return Y = R Σ y, as strata × cells."""
        raised: FloatArray = (self.in_stratum * self.trips["ratio"].to_numpy()) @ self.values
        return raised

    @property
    def totals(self) -> FloatArray:
        totals: FloatArray = self.by_stratum.sum(axis=0)
        return totals

    def errors(self, sums: Sums) -> Errors:
        squares = (sums.loadings @ self._residuals.T) ** 2
        plain, wide = (squares * self.trips[name].to_numpy() for name in ("variance_weight", "interval_weight"))
        variances, freedoms = plain @ self.in_stratum.T, self.in_stratum.sum(axis=1) - 1
        wide_variances = np.maximum(wide @ self.in_stratum.T, variances)
        # A variance that rests on a few trips is known less well than their number says. Normal residuals give n here.
        fourths = wide**2 @ self.in_stratum.T
        effective = 3 * (wide @ self.in_stratum.T) ** 2 / np.where(fourths > 0, fourths, 1)
        return Errors(
            figures_of(sums, self.totals, variances, freedoms),
            figures_of(sums, self.totals, wide_variances, np.minimum(freedoms, effective)),
            wide_variances.sum(axis=1),
        )

    def sampling_covariance(self, loadings: FloatArray) -> FloatArray:
        scaled: FloatArray = loadings @ self._residuals.T * np.sqrt(self.trips["variance_weight"].to_numpy())
        return scaled @ scaled.T

    def covariance(self, sums: Sums) -> FloatArray:
        shared = (error.covariance(self.totals) for error in sums.shared_errors.values())
        return sum(shared, self.sampling_covariance(sums.loadings))

    @cached_property
    def _residuals(self) -> FloatArray:
        """Return y - r w."""
        stratum_sums = (self.in_stratum @ self.influences)[self.trips["stratum_id"].to_numpy()]
        residuals: FloatArray = self.influences - self.trips["size_share"].to_numpy()[:, None] * stratum_sums
        return residuals
