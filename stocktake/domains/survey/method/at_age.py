"""One measure of one design, shared between the ages: by the animals' own ages, and through the keys."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from stocktake.domains.survey.method.designs import Design, places_in
from stocktake.domains.survey.method.keys import AgedFish, Keyed
from stocktake.stats.age_keys import THIN_SHARE, summing
from stocktake.stats.bootstrap import FloatArray, IndexArray


def placed(classes: pl.DataFrame, design: Design) -> pl.DataFrame:
    """Return the rows of survey.age_classes that are of the design's tows, with what each adds to its estimate."""
    places = places_in(design.tows["tow"], classes["tow"])
    parts = design.raisings[places] * classes["density"].to_numpy()
    return classes.with_columns(place=places, part=parts).filter(pl.col("place") >= 0)


@dataclass(frozen=True)
class AtAge:
    fish: AgedFish
    design: Design
    catches: pl.DataFrame  # From `placed`.
    numbers: pl.DataFrame  # The same for the abundance.

    @cached_property
    def keyed(self) -> list[tuple[IndexArray, Keyed]]:
        """Return, for each sex, the rows of `catches` that have a length and no age, with their keys."""
        if self.fish.options.age_key == "none" or self.fish.rows.is_empty():
            return []
        unaged = self.catches.with_row_index("row").filter(
            pl.col("age").is_null(), pl.col("key_length_mm").is_not_null()
        )
        numbers = self.numbers.drop_nulls("key_length_mm")
        return [
            (rows["row"].to_numpy().astype(np.intp), Keyed(self.fish, self.design, rows, numbers))
            for rows in unaged.partition_by("sex")
        ]

    @cached_property
    def parts(self) -> FloatArray:
        """Return what each row of `catches` adds to each age."""
        shares = np.zeros((self.catches.height, len(self.fish.ages) + 1))
        shares[np.arange(len(shares)), self.fish.columns(self.catches)] = 1
        for rows, keyed in self.keyed:
            shares[rows] = keyed.shares
        return np.asarray(shares * self.catches["part"].to_numpy()[:, None])

    def by_tow(self, weights: FloatArray | float = 1.0) -> FloatArray:
        return np.asarray(summing(self.catches["place"].to_numpy(), self.design.tows.height, weights) @ self.parts)

    @cached_property
    def gap_share(self) -> FloatArray:
        """Return 1 for each row of `catches` that found no aged fish, and else 0."""
        is_gap = np.zeros(self.catches.height)
        for rows, keyed in self.keyed:
            is_gap[rows] = keyed.is_gap
        return is_gap

    @cached_property
    def flags(self) -> list[str]:
        filled = np.average(self.gap_share, weights=self.catches["part"]) * (self.fish.options.key_gaps == "fill")
        conditions = {
            "ages_from_key": bool(self.keyed),
            "filled_key": filled > 0,
            "thin_key": filled > THIN_SHARE,
            "borrowed_key": any(keyed.is_borrowed.any() for _, keyed in self.keyed),
            "borrowed_lengths": (self.catches["lengths_from"] != "own").any() and bool(self.keyed),
            "unknown_age": self.parts[:, -1].any(),
        }
        return [flag for flag, holds in conditions.items() if holds]

    @cached_property
    def deviations(self) -> FloatArray:
        return self.deviations_of(np.ones(self.catches.height))

    def deviations_of(self, is_counted: FloatArray) -> FloatArray:
        """Return errors × ages, whose cross-products are the covariances between ages, for some rows of `catches`.

        Where every animal has its own age, they are those of the formula. With a key they are the replicates.
        """
        if not self.keyed:
            return self.design.residuals(self.by_tow(is_counted))
        sums = self.own_sums(is_counted)
        for (rows, _), replicates in zip(self.keyed, self._replicates, strict=True):
            sums += replicates * is_counted[rows[0]]
        centred: FloatArray = (sums[:, 1:] - sums[:, 1:].mean(axis=1, keepdims=True)).T / np.sqrt(sums.shape[1] - 2)
        return centred

    def own_sums(self, values: FloatArray) -> FloatArray:
        """Return ages × replicates: the sum of a value over the animals that take no key."""
        values = values.copy()
        for rows, _ in self.keyed:
            values[rows] = 0
        if not values.any():
            return np.zeros((len(self.fish.ages) + 1, self.design.times_drawn.shape[1]))
        return self.by_tow(values).T @ self.design.times_drawn

    def keyed_sums(self, column: str) -> FloatArray:
        """Return the animals that take a key, and their sum of a column of survey.aged_fish, as ages × replicates."""
        empty = np.zeros((2, len(self.fish.ages) + 1, self.design.times_drawn.shape[1]))
        return sum((keyed.sums_of(column) for _, keyed in self.keyed), empty)

    @cached_property
    def _replicates(self) -> list[FloatArray]:
        return [keyed.replicates() for _, keyed in self.keyed]
