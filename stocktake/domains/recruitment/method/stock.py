"""One stock's year classes and candidate terms, and which of them can be used together."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from stocktake.domains.recruitment.method.least_squares import Mask
from stocktake.stats.bootstrap import FloatArray


@dataclass(frozen=True)
class Candidates:
    terms: pl.DataFrame  # term, kind, first_day and last_day of each.
    values: FloatArray  # Years × candidates.
    has_missing_days: Mask  # Likewise.
    coverages: list[Mask]  # The years that the temperatures have, and those that each covariate has.


@dataclass(frozen=True)
class Stock:
    """A stock's series. Each array has one row for each year class, in order, with NaN for what is unknown."""

    name: str
    years: NDArray[np.int64]
    recruits: FloatArray
    biomass: FloatArray
    effort_by_lag: FloatArray
    has_recruited: Mask  # Also where a survey looked for the year class and found none.
    year_flags: list[list[str]]
    candidates: Candidates

    @property
    def response(self) -> FloatArray:
        return np.log(self.recruits) - np.log(self.biomass)


def search_years(usable: Mask, coverages: list[Mask]) -> Mask:
    """Choose the years of the search. F needs the same years for all, so a gap costs a year or a candidate.

    Sources are taken from the best covered down, while the years that they share are half of those of the first.
    The recruits' values have no say in it, so it does not disturb the tests.
    """
    shared, most = usable, 0
    for coverage in sorted(coverages, key=lambda coverage: -np.count_nonzero(coverage & usable)):
        most = most or int(np.count_nonzero(coverage & usable))
        if most and 2 * np.count_nonzero(shared & coverage) >= most:
            shared = shared & coverage
    return shared
