"""How many tows each stratum gets: by the optimum (Neyman's, with costs and limits), and by the paper's rule."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stocktake.stats.allocation import Allocation
from stocktake.stats.bootstrap import FloatArray, IndexArray


@dataclass(frozen=True)
class Strata:
    """The strata of a plan. Each array has one element for each stratum."""

    one_tow_cv2: FloatArray  # What it adds to the squared CV of the total with one tow; n tows divide that by n.
    log_sd: FloatArray  # σ of the paper's rule.
    fewest: IndexArray
    most: IndexArray
    tow_cost: FloatArray

    def cv(self, tows: IndexArray) -> float:
        return float(np.sqrt((self.one_tow_cv2 / np.maximum(tows, 1)).sum()))

    def cost(self, tows: IndexArray) -> float:
        return float(self.tow_cost @ tows)

    def optimal_within(self, budget: float) -> IndexArray | None:
        return self._tows(self.allocation.within(budget, self._as_rivals(self.paper_within(budget))))

    def optimal_reaching(self, cv: float) -> IndexArray | None:
        return self._tows(self.allocation.reaching(cv**2, self._as_rivals(self.paper_reaching(cv))))

    def paper(self, total: int) -> IndexArray | None:
        """Return λ = min + (total - Σ min) σ / Σ σ (Vigneau et al. 2001, equation 1), rounded by largest remainder.

        What a full stratum cannot take goes to the others by the same rule.
        """
        if not self.log_sd.any():
            return None
        extra, room = np.zeros(len(self.most)), self.most - self.fewest
        is_full = room == 0
        while not is_full.all():
            shares = np.where(is_full, 0, self.log_sd)
            shares = shares if shares.any() else (~is_full).astype(float)
            extra = np.where(is_full, room, (total - self.fewest.sum() - room[is_full].sum()) * shares / shares.sum())
            if (extra <= room).all():
                break
            is_full |= extra > room
        tows: IndexArray = self.fewest + np.minimum(np.floor(extra + 1e-9).astype(np.intp), room)
        tows[np.argsort(tows - self.fewest - extra, kind="stable")[: total - tows.sum()]] += 1
        return tows

    def paper_within(self, budget: float) -> IndexArray | None:
        highest = min(
            self.most.sum(), self.fewest.sum() + int((budget - self.cost(self.fewest)) / self.tow_cost.min() + 1e-9)
        )
        plans = (self.paper(total) for total in range(highest, self.fewest.sum() - 1, -1)) if self.log_sd.any() else []
        return next((tows for tows in plans if tows is not None and self.cost(tows) <= budget * (1 + 1e-9)), None)

    def paper_reaching(self, cv: float) -> IndexArray | None:
        low, high = int(self.fewest.sum()), int(self.most.sum()) + 1
        while low < high:
            tows = self.paper(middle := (low + high) // 2)
            low, high = (low, middle) if tows is not None and self.cv(tows) <= cv else (middle + 1, high)
        return self.paper(low) if low <= self.most.sum() else None

    @cached_property
    def allocation(self) -> Allocation:
        counts = [np.arange(fewest, most + 1) for fewest, most in zip(self.fewest, self.most, strict=True)]
        # A stratum with no variance still takes the tows that the others have no room for.
        spreads = np.maximum(self.one_tow_cv2, 1e-14 * self.one_tow_cv2.max())
        return Allocation(
            [cost * own for cost, own in zip(self.tow_cost, counts, strict=True)],
            [spread / own for spread, own in zip(spreads, counts, strict=True)],
        )

    def _as_rivals(self, tows: IndexArray | None) -> list[IndexArray]:
        return [] if tows is None else [tows - self.fewest]

    def _tows(self, plan: IndexArray | None) -> IndexArray | None:
        return None if plan is None else self.fewest + plan
