"""A stock's parameters, and the length classes that they give its catch."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stocktake.contract.errors import NotEstimableError
from stocktake.stats.bootstrap import FloatArray

_DEFAULT_TERMINAL_SHARE = 0.85
DEFAULT_EXPLOITATION = 0.5
# The variances need matrices of classes by classes.
_MOST_CLASSES = 2000


@dataclass(frozen=True)
class Stock:
    """The growth and mortality of a stock, from its row of cohort.parameters."""

    linf_mm: float
    k_per_year: float
    m_per_year: float | None = None
    class_width_mm: float | None = None
    terminal_length_mm: float | None = None
    terminal_exploitation: float | None = None
    terminal_f: float | None = None
    terminal_se: float | None = None
    linf_se_mm: float | None = None
    k_se: float | None = None
    linf_k_correlation: float | None = None
    m_se: float | None = None
    weight_a: float | None = None
    weight_b: float | None = None
    longest_weighed_mm: float | None = None  # Where the relation is fitted to specimens.
    weight_cv: float | None = None
    weight_centre_mm: float | None = None
    weight_b_se: float | None = None

    @property
    def growth_errors(self) -> FloatArray:
        """Return a square root of the covariance of L∞ and k."""
        linf_se, k_se, correlation = self.linf_se_mm or 0, self.k_se or 0, self.linf_k_correlation or 0
        return np.array([[linf_se, 0], [correlation * k_se, np.sqrt(1 - correlation**2) * k_se]])


def class_bounds(stock: Stock, step_mm: float, origin_mm: float, shortest_mm: float, longest_mm: float) -> FloatArray:
    """Return the lower bounds up to the plus group, for a catch whose own bounds are origin + i × step."""
    width_mm = stock.class_width_mm or step_mm
    terminal_mm = stock.terminal_length_mm
    if terminal_mm is None:
        highest_mm = min(usual_terminal_mm(stock), longest_mm - 1e-6 * step_mm)
        terminal_mm = origin_mm + np.floor((highest_mm - origin_mm) / width_mm + 1e-9) * width_mm
    _require_inside(terminal_mm, shortest_mm, longest_mm)
    classes_below = int(np.ceil((terminal_mm - shortest_mm) / width_mm - 1e-9))
    require_few_classes(classes_below)
    bounds_mm: FloatArray = np.round(terminal_mm - width_mm * np.arange(classes_below, -1, -1), 9)
    # Centring can take a fast-growing fish below zero. It goes in the first class.
    return np.unique(np.maximum(bounds_mm, 0))


def uneven_bounds(stock: Stock, edges_mm: Sequence[FloatArray], shortest_mm: float, longest_mm: float) -> FloatArray:
    """Return lower bounds for catches whose classes differ in width: the edges that cut no class of any."""
    bounds_mm = np.unique(np.concatenate(edges_mm))
    for own in edges_mm:
        bounds_mm = bounds_mm[np.isin(bounds_mm, own) | (bounds_mm < own[0]) | (bounds_mm > own[-1])]
    bounds_mm = bounds_mm[bounds_mm >= bounds_mm[bounds_mm <= shortest_mm].max(initial=0)]
    usual = bounds_mm[(bounds_mm <= usual_terminal_mm(stock)) & (bounds_mm < longest_mm)]
    terminal_mm = stock.terminal_length_mm or float(usual.max(initial=0))
    _require_inside(terminal_mm, shortest_mm, longest_mm)
    return np.append(bounds_mm[bounds_mm < terminal_mm], terminal_mm)


def require_few_classes(count: int) -> None:
    if count > _MOST_CLASSES:
        raise NotEstimableError(
            f"its catch spans {count:,} length classes, over the limit of {_MOST_CLASSES:,}. "
            "Check the longest fish, and class_width_mm in stocks and in [landings]."
        )


def _require_inside(terminal_mm: float, shortest_mm: float, longest_mm: float) -> None:
    if terminal_mm >= longest_mm:
        raise NotEstimableError(
            f"the plus group is empty: no fish reaches the terminal length of {terminal_mm:g} mm. "
            f"Set terminal_length_mm in stocks below {longest_mm:g}."
        )
    if terminal_mm <= shortest_mm:
        raise NotEstimableError(
            f"the whole catch is in the plus group, from {terminal_mm:g} mm. "
            "Check linf_mm, terminal_length_mm and class_width_mm in stocks, and the unit of the lengths."
        )


def usual_terminal_mm(stock: Stock) -> float:
    return _DEFAULT_TERMINAL_SHARE * stock.linf_mm
