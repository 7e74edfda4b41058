"""The bootstrap of the hauls that identify echoes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from stocktake.stats.bootstrap import FloatArray, Resampling, random_stream


def pools_of(hauls_of_strata: Sequence[Sequence[str]]) -> list[list[str]]:
    """Return the sets of hauls that are resampled together: a stratum's, or those of strata that share a haul."""
    pools: list[set[str]] = []
    for hauls in (set(hauls) for hauls in hauls_of_strata if len(hauls) > 1):
        pools = [pool for pool in pools if not pool & hauls] + [hauls.union(*(pool for pool in pools if pool & hauls))]
    return sorted(sorted(pool) for pool in pools)


@dataclass
class HaulDraws:
    """How much each haul of a survey's year counts in each replicate. The first column is all ones: the estimate."""

    seed: int
    replicates: int
    survey_year: Sequence[object]
    pools: Sequence[Sequence[str]]
    _drawn: dict[str, FloatArray] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for pool in self.pools:
            # Drawing n of n would shrink the variance by (n - 1) / n: by half in a stratum of two.
            drawn = Resampling.draw(np.ones(len(pool)), len(pool) - 1, self.replicates, self.stream("hauls", pool[0]))
            self._drawn |= zip(pool, _with_estimate(drawn.replicate_shares * len(pool)), strict=True)

    def stream(self, *name: object) -> np.random.Generator:
        return random_stream(self.seed, *self.survey_year, *name)

    @property
    def degrees_of_freedom(self) -> int:
        return sum(len(pool) - 1 for pool in self.pools)

    def of(self, tows: Sequence[str]) -> FloatArray:
        """Return hauls × replicates. A haul that is in no pool gets weights of its own, with a variance of 1."""
        for tow in (tow for tow in tows if tow not in self._drawn):
            self._drawn[tow] = _with_estimate(self.stream("haul", tow).exponential(size=(1, self.replicates)))[0]
        return np.array([self._drawn[tow] for tow in tows]).reshape(len(tows), self.replicates + 1)

    def of_fish(self, fish: Mapping[str, Sequence[object]], species: str) -> FloatArray:
        """Return rows of fish × replicates. Fish go with their haul, and those that name none are drawn one by one."""
        is_alone = np.array([tow is None for tow in fish["tow"]], bool)
        sizes = np.maximum(np.array(fish["fish"], float)[is_alone, None], 1)
        drawn = np.empty((len(is_alone), self.replicates + 1))
        drawn[~is_alone] = self.of([str(tow) for tow in fish["tow"] if tow is not None])
        alone = self.stream("aged fish", species).gamma(sizes, 1 / sizes, (len(sizes), self.replicates))
        drawn[is_alone] = _with_estimate(alone)
        return drawn


def _with_estimate(draws: FloatArray) -> FloatArray:
    return np.column_stack([np.ones(len(draws)), draws])
