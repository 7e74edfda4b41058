"""The axes of a chart: where each value falls along one, and which values are labelled."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stocktake.stats.bootstrap import FloatArray


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    has_names: bool = False  # Its values are 0, 1, 2 and so on, and each stands for a name.

    def shares(self, values: ArrayLike) -> FloatArray:
        """Return how far along the axis each value is, from 0 to 1. A value beyond it is put at its end."""
        return np.clip((numbers(values) - self.low) / (self.high - self.low), 0, 1)


def numbers(values: ArrayLike) -> FloatArray:
    """Return values as an array, with NaN for those that are unknown."""
    return np.atleast_1d(np.asarray(values, dtype=float))


def linear(title: str, *values: ArrayLike, from_zero: bool = True, is_percent: bool = False) -> Axis:
    """Return an axis that holds all these values, and ends on round numbers."""
    known = np.concatenate([numbers(each) for each in (*values, [0] * from_zero)])
    known = known[np.isfinite(known)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    if high - low <= 1e-9 * abs(high):
        low, high = (low - 0.1 * abs(low), high + 0.1 * abs(high)) if high else (0.0, 1.0)
    step = round_step((high - low) / 5)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    ticks = [(count * step, _label(count * step, step, is_percent)) for count in range(first, last + 1)]
    return Axis(title, first * step, last * step, ticks)


def whole(title: str, values: ArrayLike, margin: float = 0.5) -> Axis:
    """Return an axis of years or ages."""
    first, last = (int(bound(numbers(values))) for bound in (np.nanmin, np.nanmax))
    step = max(int(round_step((last - first + 1) / 10)), 1)
    ticks = [(value, str(value)) for value in range(first + -first % step, last + 1, step)]
    return Axis(title, first - margin, last + margin, ticks)


def named(title: str, names: Iterable[object]) -> Axis:
    """Return an axis with a place for each name, in their order."""
    ticks = [(place, str(name)) for place, name in enumerate(names)]
    return Axis(title, -0.5, len(ticks) - 0.5, ticks, has_names=True)


def lengths(*values: ArrayLike) -> Axis:
    return linear("length (mm)", *values, from_zero=False)


def round_step(least: float) -> float:
    """Return the smallest of 1, 2 or 5 times a power of ten that is no less than this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(digit * power for digit in (1, 2, 5, 10) if digit * power >= least * (1 - 1e-9))


def _label(value: float, step: float, is_percent: bool) -> str:
    scale = 100 if is_percent else 1
    decimals = max(-math.floor(math.log10(step * scale) + 1e-9), 0)
    is_unwieldy = value and (decimals > 6 or abs(value) >= 1e12)
    text = (
        f"{value * scale:.3g}" if is_unwieldy else f"{value * scale + 0.0:,.{decimals * bool(value or decimals <= 6)}f}"
    )
    return text.replace("-", "−") + "%" * is_percent
