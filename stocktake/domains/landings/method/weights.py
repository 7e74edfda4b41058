"""The weight of a fish of each length class, and the check that numbers times weights give the weight caught."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import polars as pl

from stocktake.contract.rows import Rows, stacked, with_flags
from stocktake.stats.bootstrap import FloatArray

MOST_PRODUCT_GAP = 0.05
_CUBE = "the cube of length"
# A mean weight is flagged once this share of its fish is outside the lengths that were weighed.
_MOST_EXTRAPOLATED_SHARE = 0.1
_PRODUCTS = (
    dict.fromkeys(["species", "stock", "fraction", "weights_from", "flags"], pl.String)
    | {"year": pl.Int32}
    | dict.fromkeys(["weight_t", "covered_t", "sum_of_products_t"], pl.Float64)
)


@dataclass(frozen=True)
class Relation:
    """W = a L^b, in grams from millimetres, from a row of `weight_relations`."""

    source: str
    a: float  # NaN where it is unknown.
    b: float
    cv: float | None = None  # At `centre_mm`.
    centre_mm: float = 1.0
    b_se: float = 0.0
    shortest_mm: float = 0.0
    longest_mm: float = np.inf

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> Self:
        if row["weights_from"] is None:
            return cls(_CUBE, np.nan, 3.0)
        fit = {name: row[name] for name in ("centre_mm", "b_se", "shortest_mm", "longest_mm") if row[name] is not None}
        return cls(row["weights_from"], row["weight_a"], row["weight_b"], row["weight_cv"], **fit)

    @property
    def is_scaled(self) -> bool:
        return self.source == _CUBE

    def scaled_to(self, weight_kg: float | None, numbers: FloatArray, middles_mm: FloatArray) -> Self:
        """Give the cube of length the factor at which these fish have this weight. Others stay as they are."""
        if not (self.is_scaled and weight_kg and numbers.any()):
            return self
        return replace(self, a=1000 * weight_kg / float(numbers @ middles_mm**self.b))

    def grams(self, middles_mm: FloatArray) -> FloatArray:
        return self.a * middles_mm**self.b

    def errors(self, middles_mm: FloatArray) -> FloatArray:
        """Return how far one standard error of the level, and one of the exponent, moves each weight: classes × 2."""
        relative = [np.full(len(middles_mm), self.cv or 0.0), self.b_se * np.log(middles_mm / self.centre_mm)]
        moves: FloatArray = np.column_stack(relative) * self.grams(middles_mm)[:, None]
        return moves

    def flags(self, table: FloatArray, middles_mm: FloatArray) -> list[list[str]]:
        """Return the flags of the mean weight of each column of a table of numbers, as length classes × ages."""
        if self.is_scaled:
            return [["missing_weight" if np.isnan(self.a) else "scaled_weights"]] * table.shape[1]
        is_outside = (middles_mm < 0.9 * self.shortest_mm) | (middles_mm > 1.1 * self.longest_mm)
        are_extrapolated = is_outside @ table > _MOST_EXTRAPOLATED_SHARE * table.sum(axis=0)
        return [
            ["weights_taken_as_exact"] * (self.cv is None) + ["extrapolated_weight"] * bool(far)
            for far in are_extrapolated
        ]


@dataclass(frozen=True)
class Weighing:
    """The weight of a year's landings or discards, beside the weight that its numbers come to."""

    relation: Relation
    weight_kg: float | None
    covered_kg: float | None  # The part that the numbers stand for.
    product_kg: float

    @classmethod
    def of(
        cls, relation: Relation, kg: tuple[float | None, float | None], numbers: FloatArray, middles_mm: FloatArray
    ) -> Self:
        """Weigh the numbers in each length class. `kg` is the whole weight, and the part that they stand for."""
        relation = relation.scaled_to(kg[1], numbers, middles_mm)
        return cls(relation, *kg, float(numbers @ relation.grams(middles_mm)) / 1000)

    def flags(self, table: FloatArray, middles_mm: FloatArray) -> list[list[str]]:
        is_off = bool(self.covered_kg and abs(self.product_kg / self.covered_kg - 1) > MOST_PRODUCT_GAP)
        return [own + ["sum_of_products_off"] * is_off for own in self.relation.flags(table, middles_mm)]

    def row(self, flags: list[str]) -> Rows:
        """Return its row for `product_rows`. Scaled weights would pass any check, so they give no sum."""
        own = self.relation.flags(np.zeros((1, 1)), np.ones(1))[0] if self.relation.is_scaled else []
        return {
            "weights_from": self.relation.source,
            "weight_t": np.nan if self.weight_kg is None else self.weight_kg / 1000,
            "covered_t": np.nan if self.covered_kg is None else self.covered_kg / 1000,
            "sum_of_products_t": np.nan if self.relation.is_scaled else self.product_kg / 1000,
            "flags": " ".join([*flags, *own]),
        }


def product_rows(parts: list[Rows]) -> pl.DataFrame:
    """Return the rows of history.sums_of_products."""
    ratio, of_covered = (
        pl.when(pl.col(name) > 0).then(pl.col("sum_of_products_t") / pl.col(name)) for name in ("weight_t", "covered_t")
    )
    rows = stacked(parts, _PRODUCTS).with_columns(ratio=ratio, flags=pl.col("flags").str.extract_all(r"\w+"))
    gap = pl.max_horizontal((ratio - 1).abs(), (of_covered - 1).abs())
    return with_flags(rows, sum_of_products_off=gap > MOST_PRODUCT_GAP, missing_weight=pl.col("weight_t").is_null())
