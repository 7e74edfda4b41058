"""Sharing effort between strata whose costs and variances add up.

Each stratum has a list of options. The steps along their lower convex hulls, taken in the order of the variance that
they save for their cost, give plans that nothing as cheap can better. Swaps then spend, or save, what is left over.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stocktake.stats.bootstrap import FloatArray, IndexArray

_ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class Allocation:
    """A problem of sharing effort between strata. A plan is the index of one option for each stratum."""

    costs: Sequence[FloatArray]
    variances: Sequence[FloatArray]

    def cost(self, plan: IndexArray) -> float:
        return _total(self.costs, plan)

    def variance(self, plan: IndexArray) -> float:
        return _total(self.variances, plan)

    def frontier(self) -> tuple[FloatArray, FloatArray]:
        """Return the costs and variances of the best plans, from the cheapest to the most precise."""
        cheapest, strata, options = self._steps
        return _along(self.costs, cheapest, strata, options), _along(self.variances, cheapest, strata, options)

    def within(self, budget: float, rivals: Sequence[IndexArray] = ()) -> IndexArray | None:
        """Return the most precise plan found for the budget, and never a worse one than a rival that it allows."""
        step_count = int(np.searchsorted(self.frontier()[0], budget * _ROUNDING, "right")) - 1
        starts = [self._after(step_count)] * (step_count >= 0) + list(rivals)
        return _best(self.variances, self.costs, budget, starts)

    def reaching(self, variance: float, rivals: Sequence[IndexArray] = ()) -> IndexArray | None:
        """Return the cheapest plan found with no more than this variance."""
        reached = np.flatnonzero(self.frontier()[1] <= variance * _ROUNDING)
        return _best(self.costs, self.variances, variance, [*map(self._after, reached[:1]), *rivals])

    def _after(self, step_count: int) -> IndexArray:
        cheapest, strata, options = self._steps
        plan = cheapest.copy()
        plan[strata[:step_count]] = options[:step_count]  # The last step of each stratum stands.
        return plan

    @cached_property
    def _steps(self) -> tuple[IndexArray, IndexArray, IndexArray]:
        """Return the cheapest plan, and then the stratum and the option of each step."""
        hulls = [_hull(*pair) for pair in zip(self.costs, self.variances, strict=True)]
        slopes = [
            np.maximum.accumulate(np.diff(variances[hull]) / np.diff(costs[hull]))
            for costs, variances, hull in zip(self.costs, self.variances, hulls, strict=True)
        ]
        order = np.argsort(np.concatenate(slopes), kind="stable")
        strata = np.repeat(np.arange(len(hulls)), [len(own) for own in slopes])
        return np.array([hull[0] for hull in hulls]), strata[order], np.concatenate([hull[1:] for hull in hulls])[order]


def _total(values: Sequence[FloatArray], plan: IndexArray) -> float:
    return float(sum(own[option] for own, option in zip(values, plan, strict=True)))


def _along(values: Sequence[FloatArray], start: IndexArray, strata: IndexArray, options: IndexArray) -> FloatArray:
    changes = np.zeros(len(strata))
    for stratum, own in enumerate(values):
        changes[strata == stratum] = np.diff(own[np.append(start[stratum], options[strata == stratum])])
    return np.asarray(np.maximum(_total(values, start) + np.append(0, np.cumsum(changes)), 0))


def _hull(costs: FloatArray, variances: FloatArray) -> IndexArray:
    order = np.lexsort([variances, np.round(costs, 9)])
    kept = order[variances[order] < np.append(np.inf, np.minimum.accumulate(variances[order])[:-1])]
    while True:
        slopes = np.diff(variances[kept]) / np.diff(costs[kept])
        if not len(above := np.flatnonzero(slopes[:-1] > slopes[1:] / _ROUNDING)):
            return kept
        kept = np.delete(kept, above + 1)


def _best(
    aims: Sequence[FloatArray], loads: Sequence[FloatArray], limit: float, starts: Sequence[IndexArray]
) -> IndexArray | None:
    """Lower the sum of the aims from each start that keeps the sum of the loads within the limit."""
    plans = [
        _improved(aims, loads, limit * _ROUNDING, start)
        for start in starts
        if _total(loads, start) <= limit * _ROUNDING
    ]
    return min(plans, key=lambda plan: _total(aims, plan), default=None)


def _improved(aims: Sequence[FloatArray], loads: Sequence[FloatArray], limit: float, plan: IndexArray) -> IndexArray:
    plan = plan.copy()
    while True:
        slack = limit - _total(loads, plan)
        gains = [
            np.where(load - load[option] <= slack, aim[option] - aim, 0)
            for aim, load, option in zip(aims, loads, plan, strict=True)
        ]
        stratum = int(np.argmax([own.max() for own in gains]))
        if gains[stratum].max() <= 0:
            return plan
        plan[stratum] = gains[stratum].argmax()
