"""The ages of the discards, and of the landings on the same classes and ages, so that the two can be added."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from stocktake.domains.discards.method.observed import Observed
from stocktake.domains.landings.method.ages import Ageing, by_quarter
from stocktake.domains.landings.method.key import build_key
from stocktake.domains.landings.method.lengths import Spread
from stocktake.domains.landings.method.stock_year import StockYear, ageing_of
from stocktake.domains.landings.settings import LandingsSettings
from stocktake.stats.bootstrap import FloatArray


@dataclass(frozen=True)
class Ageings:
    discarded: Ageing | None  # None where no fish was aged.
    landed: Ageing | None

    def shared_covariance(
        self, numbers: tuple[FloatArray, FloatArray], weights: tuple[FloatArray, FloatArray]
    ) -> FloatArray:
        """Return the covariance of sums at age of the landings with those of the discards, as ages × ages.

        They are independent but for the aged fish that both keys use. Each pair is of landings, then discards.
        """
        assert self.landed
        assert self.discarded
        key = self.discarded.key
        of_fish, of_model = self.landed.key.moves(self.landed.keyed(numbers[0]), weights[0])
        own_of_fish, own_of_model = key.moves(self.discarded.keyed(numbers[1]) * ~key.is_preferred, weights[1])
        # With aged discards the two smooth models are different fits, and are taken as independent.
        covariance: FloatArray = of_fish @ own_of_fish.T + (of_model @ own_of_model.T) * (not key.is_preferred.any())
        return covariance


def ageings_of(
    observed: Observed, lengths: Spread, aged: pl.DataFrame, landed: StockYear | None, settings: LandingsSettings
) -> Ageings:
    """Build both keys. That of the discards takes their own aged fish first, and then those of the landings."""
    if landed and landed.aged_fish is not None:
        boxed = landed.aged_fish.filter("is_from_box").with_columns(is_in_landings_key=True)
        aged = pl.concat([aged, boxed.select(aged.columns)], how="vertical_relaxed")
    if aged.is_empty():
        return Ageings(None, None)

    of_landings = None
    if landed and landed.aged_fish is not None:
        # Fish that count for nothing give the key of the landings the same ages, and leave its shares as they are.
        same_ages = aged.with_columns(pl.col("aged") * pl.col("is_in_landings_key"), is_preferred=False)
        of_landings = ageing_of(StockYear(landed.zones, landed.raised, same_ages), settings, lengths.classes)
    if of_landings:
        lengths = lengths.over(of_landings.lengths.classes)
    needed = by_quarter(observed.cells, lengths, np.abs(observed.numbers.influences).sum(axis=0))
    key = build_key(aged.with_columns(is_from_box=False), lengths, needed, settings.plus_group)
    return Ageings(Ageing(observed.cells, lengths, key, is_direct=False), of_landings)
