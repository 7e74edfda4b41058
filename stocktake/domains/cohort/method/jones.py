"""Jones' length-cohort analysis, with Pope's approximation (Fifas and Mtimet, equations 56 and 58).

The functions take a leading axis of parameter sets, and complex numbers, so that one call gives all the draws of a
Monte Carlo or all the columns of a Jacobian.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from stocktake.stats.bootstrap import FloatArray

Numbers = NDArray[Any]  # Real or complex.


def years_to_midyear(month: int) -> float:
    return (6.5 - month) / 12


def into_classes(
    numbers: FloatArray, edges_mm: FloatArray, bounds_mm: FloatArray, linf_mm: Numbers, k_times_years: Numbers
) -> Numbers:
    """Grow fish for a time, and count them in classes of these lower bounds: sets × rows × classes.

    `numbers` is rows × the classes between `edges_mm`, within which fish lie evenly. The first and last new classes
    are open, so no fish is lost.
    """
    # l' = L∞ - (L∞ - l) e^(-k Δt), inverted: the length that grows to each bound.
    before_mm = linf_mm[:, None] - (linf_mm[:, None] - bounds_mm[1:]) * np.exp(k_times_years[:, None])
    index = np.clip(np.searchsorted(edges_mm, before_mm.real, side="right") - 1, 0, len(edges_mm) - 2)
    part = (before_mm - edges_mm[index]) / np.diff(edges_mm)[index]
    part = np.where(part.real < 1e-9, 0, np.where(part.real > 1 - 1e-9, 1, part))
    running = np.cumsum(np.pad(numbers, [(0, 0), (1, 0)]), axis=1)
    below = np.where(part.real == 1, running[:, index + 1], running[:, index] + part * numbers[:, index])
    total = np.broadcast_to(running[:, -1:, None], (*below.shape[:2], 1))
    return np.moveaxis(np.diff(below, prepend=0, append=total, axis=2), 0, 1)


def years_in_class(bounds_mm: FloatArray, linf_mm: Numbers, k_per_year: Numbers) -> Numbers:
    """Return the years that a fish takes to grow through each length class. The plus group has no value."""
    years: Numbers = np.log((linf_mm - bounds_mm[:-1]) / (linf_mm - bounds_mm[1:])) / k_per_year
    return years


def back_calculate(catch: Numbers, years: Numbers, m_per_year: Numbers, exploitation: Numbers) -> dict[str, Numbers]:
    """Return each measure, as sets × classes. The last class is the plus group, whose F/Z is `exploitation`."""
    x = np.exp(m_per_year[:, None] * years / 2)
    entering = np.zeros(catch.shape, dtype=np.result_type(catch, x, exploitation))
    entering[:, -1] = catch[:, -1] / exploitation
    for index in reversed(range(catch.shape[1] - 1)):
        entering[:, index] = (entering[:, index + 1] * x[:, index] + catch[:, index]) * x[:, index]
    deaths = -np.diff(entering, append=0, axis=1)
    # Deaths / Z, written so that a class with no catch needs no special case.
    mean_abundance = (deaths - catch) / m_per_year[:, None]
    fishing = catch / mean_abundance
    return {
        "number_entering": entering,
        "mean_abundance": mean_abundance,
        "fishing_mortality": fishing,
        "total_mortality": fishing + m_per_year[:, None],
    }
