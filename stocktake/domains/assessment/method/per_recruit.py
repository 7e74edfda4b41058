"""Yield and spawning biomass per recruit (Thompson and Bell 1934), and the reference points that they give.

Arrays of F may have leading axes, so that one call gives a whole curve, or all the columns of a Jacobian.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stocktake.domains.assessment.method.stock import Biology, caught_share
from stocktake.stats.bootstrap import FloatArray

HIGHEST_F = 5.0
_GRID = np.geomspace(1e-4, HIGHEST_F, 120)
_BISECTIONS = 40
_NUDGE = 1e-5


class PerRecruit(NamedTuple):
    yield_kg: FloatArray
    spawning_kg: FloatArray


# Takes a mean F for each of some sets of parameters.
Schedule = Callable[[FloatArray], PerRecruit]
Function = Callable[[FloatArray], FloatArray]


def by_age(fishing: FloatArray, biology: Biology, has_plus_group: bool) -> PerRecruit:
    """Return what one recruit gives. The yield is that landed, and a plus group is an infinite sum."""
    total = fishing + biology.m_per_year
    numbers = np.exp(total - np.cumsum(total, axis=-1))
    if has_plus_group:
        numbers[..., -1] /= -np.expm1(-total[..., -1])
    landed = numbers * caught_share(fishing, biology.m_per_year) * biology.landed_share
    landed_g = np.where(landed == 0, 0, landed * biology.landed_weight_g)
    return PerRecruit(landed_g.sum(axis=-1) / 1000, 1000 * biology.spawning_t(numbers, fishing).sum(axis=-1))


def by_length(
    fishing: FloatArray, m_per_year: float, years_in_class: FloatArray, weight_kg: FloatArray, mature_share: FloatArray
) -> PerRecruit:
    """Return what one fish entering the first class gives, by Jones' equations run forwards. The last class is open."""
    total = fishing + m_per_year
    exploitation, half = (fishing / total)[..., :-1], np.exp(m_per_year * years_in_class / 2)
    # Under Pope's approximation a very high F would leave fewer than no fish.
    survival = np.maximum((1 / half - exploitation) / (half - exploitation), 0)
    one = np.ones_like(total[..., :1])
    entering = np.concatenate([one, np.cumprod(survival, axis=-1), 0 * one], axis=-1)
    biomass_kg = -np.diff(entering) / total * weight_kg
    return PerRecruit((fishing * biomass_kg).sum(axis=-1), (mature_share * biomass_kg).sum(axis=-1))


def reference_points(schedule: Schedule, sets: int = 1) -> dict[str, FloatArray]:
    """Return the mean F of each point for each set. It is NaN where no F up to the highest gives the point."""
    tiny = np.full(sets, 1e-8)
    unfished, yield_slope = schedule(tiny), slope_of(lambda f: schedule(f).yield_kg)
    conditions: dict[str, Function] = {
        "f_0_1": lambda f: yield_slope(f) - 0.1 * unfished.yield_kg / tiny,
        "f_max": yield_slope,
        "f_30": lambda f: schedule(f).spawning_kg - 0.3 * unfished.spawning_kg,
        "f_40": lambda f: schedule(f).spawning_kg - 0.4 * unfished.spawning_kg,
    }
    return {point: first_zero(condition, sets) for point, condition in conditions.items()}


def slope_of(function: Function) -> Function:
    return lambda f: (function(f * (1 + _NUDGE)) - function(f * (1 - _NUDGE))) / (2 * _NUDGE * f)


def first_zero(function: Function, sets: int) -> FloatArray:
    """Return, for each set, the lowest F at which a function that starts above zero falls to zero."""
    values = function(np.tile(_GRID[:, None], sets))
    after = np.argmax(values <= 0, axis=0)
    low, high = _GRID[after - 1], _GRID[after]
    for _ in range(_BISECTIONS):
        is_above = function(middle := (low + high) / 2) > 0
        low, high = np.where(is_above, middle, low), np.where(is_above, high, middle)
    return np.where(after > 0, (low + high) / 2, np.nan)
