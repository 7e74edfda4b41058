"""Mean length and weight at age, in which each length counts as often as it was caught.

Otoliths are chosen by length, so a plain mean of the aged fish would be biased. Here
w(a) = Σ N(l) p(a | l) w(l) / N(a), with w(l) at the middle of the class.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stocktake.domains.landings.method.ages import Ageing
from stocktake.domains.landings.method.raised import SharedError, Sums
from stocktake.domains.landings.method.weights import Weighing
from stocktake.stats.bootstrap import FloatArray


@dataclass(frozen=True)
class Means:
    """One measure at every age of the key."""

    measure: str
    values: FloatArray  # NaN where they are unknown.
    deviations: Sums  # They have the variance of the means, to first order.
    occurs: np.ndarray  # Whether any fish has the age.
    flags: list[list[str]]


def means_at_age(ageing: Ageing, numbers: FloatArray, weighing: Weighing) -> Iterator[Means]:
    table, middles_mm = ageing.at_length_and_age(numbers), ageing.lengths.middles_mm
    occurs = table.sum(axis=0) > 0
    means_mm, deviations = ageing.means(middles_mm, numbers)
    yield Means("length", means_mm, ageing.sums(deviations), occurs, [[]] * len(occurs))

    means_g, deviations = ageing.means(weighing.relation.grams(middles_mm), numbers)
    moves = (table / np.where(occurs, table.sum(axis=0), 1)).T @ weighing.relation.errors(middles_mm)
    sums = ageing.sums(deviations)
    errors = {**sums.shared_errors, "relation": SharedError(lambda _: moves @ moves.T, np.inf)}
    yield Means("weight", means_g, Sums(sums.loadings, errors), occurs, weighing.flags(table, middles_mm))
