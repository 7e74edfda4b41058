"""The length-weight relation that shares a stratum's landed weight between its classes."""

import math
from dataclasses import dataclass

import polars as pl

from stocktake.contract.query import Query

_FEWEST_SPECIMENS = 30
# Outside these, the specimens span too few lengths to show the exponent.
_PLAUSIBLE_EXPONENTS = (2.0, 4.0)


@dataclass(frozen=True)
class Relation:
    """W = a L^b, in grams from millimetres."""

    a: float | None  # None where only the shape is assumed.
    b: float
    source: str

    @property
    def weight_g(self) -> pl.Expr:
        """Return a class's mean weight, to second order. Without `a`, it is only in proportion to that weight."""
        mean, sd = pl.col("mean_length_mm"), pl.col("length_sd_mm")
        return (self.a or 1.0) * mean**self.b * (1 + self.b * (self.b - 1) / 2 * (sd / mean) ** 2)


def relation_of(query: Query, species: str, stock: str, year: int) -> Relation:
    given = query(
        """
        select weight_a, weight_b, source from (
            select weight_a, weight_b, 'stocks' as source, (stock is null)::integer as rank from raw.stocks
            where species = $1 and coalesce(stock, $2) = $2
            union all select weight_a, weight_b, 'species', 2 from raw.species where species = $1
        ) where weight_a > 0 and weight_b between 1 and 5 order by rank
        """,
        *(species, stock),
    ).rows()
    if given:
        return Relation(given[0][0], given[0][1], f"the relation in {given[0][2]}")
    for years, which in [([year], "that year's"), ([], "all")]:
        specimens = "from counted.specimens where species = $1 and coalesce(stock, $2) = $2 and length_mm > 0 and "
        specimens += "weight_g > 0 and count > 0 and (len($3::integer[]) = 0 or list_contains($3, year))"
        count, b = query(
            f"select count(*), regr_slope(ln(weight_g), ln(middle_mm)) {specimens}", species, stock, years
        ).row(0)
        if count >= _FEWEST_SPECIMENS and b is not None and _PLAUSIBLE_EXPONENTS[0] < b < _PLAUSIBLE_EXPONENTS[1]:
            # A ratio of sums gives the mean weight, where the intercept on logarithms would give the median.
            a = query(
                f"select sum(count * weight_g) / sum(count * pow(middle_mm, $4)) {specimens}", species, stock, years, b
            ).item()
            if math.isfinite(a):
                return Relation(a, b, f"a fit to {which} specimens (b = {b:.2f})")
    return Relation(None, 3.0, "the cube of length, for want of a length-weight relation")
