"""The interval of a total of patchy catches, with a variance that is partly borrowed. docs/survey.md derives it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, ndtri, stdtrit

from stocktake.stats.bootstrap import FloatArray

BORROWED = "borrowed"
# The degrees of freedom that a borrowed variance is worth: that of the other strata, and that of earlier years.
_FREEDOM_OF_STRATA, _FREEDOM_OF_YEARS = 4.0, 10.0
# A sample of patchy catches usually has less variance than its population, so the upper bound takes more: 55% more
# with no earlier year, and 5% more when earlier years have shown very many catches. Halfway is at 100 catches.
_CALM_LEAST, _CALM_RANGE, _CALM_HALFWAY = 1.05, 0.5, 100


@dataclass(frozen=True)
class Spreads:
    """Three views of the squared CV of each total. Each array has one element for each series."""

    own: FloatArray  # From its own squares, with a borrowed part for any stratum that has only one.
    degrees_of_freedom: FloatArray  # Of `own`.
    of_strata: FloatArray  # What it would be if each stratum were as patchy as they are on average.
    of_years: FloatArray  # What this design would give on the catches of earlier years. NaN where there are none.
    earlier_catches: FloatArray  # The number of tows that caught the species in those years, or else 0.
    is_part: np.typing.NDArray[np.bool_]  # One age, length or sex, which is at least as patchy as the whole catch.


def log_margins(spreads: Spreads, levels: Sequence[float]) -> tuple[FloatArray, FloatArray]:
    """Return ln(T / low) and ln(high / T), each as series × levels."""
    tail = (1 - np.asarray(levels)) / 2
    own, of_strata, of_years = (np.log1p(each)[:, None] for each in (spreads.own, spreads.of_strata, spreads.of_years))
    freedom, z = spreads.degrees_of_freedom[:, None], -ndtri(tail)

    moderated = (freedom * own + _FREEDOM_OF_STRATA * of_strata) / (freedom + _FREEDOM_OF_STRATA)
    below = np.maximum(-stdtrit(freedom + _FREEDOM_OF_STRATA, tail) * np.sqrt(own), z * np.sqrt(moderated))

    has_years = ~np.isnan(of_years)
    other = np.where(has_years & ~spreads.is_part[:, None], of_years, np.fmax(np.maximum(own, moderated), of_years))
    t = -stdtrit(freedom + np.where(has_years, _FREEDOM_OF_YEARS, _FREEDOM_OF_STRATA), tail)
    calm = _CALM_LEAST + _CALM_RANGE * _CALM_HALFWAY / (_CALM_HALFWAY + spreads.earlier_catches[:, None])
    # The total is taken as the sum of `shape` exponential catches, and there is always at least one.
    variance = calm * (own + other) / 2 * (t / z) ** 2
    shape = 1 / np.clip(variance, 1e-18, 1)
    return below, np.where(variance > 0, np.log(shape / gammaincinv(shape, tail)), 0)
