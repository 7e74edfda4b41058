"""Numbers at age for the strata of an InterCatch file that have only a weight, from like strata of the same country."""

import polars as pl

from stocktake.reading.exchange.reading import PLACE, Reading

STRATUM = ["stock", "year", "country", "fraction", "season", "metier", "area"]
# One stratum can have several SI lines, of which only some have ages.
PART = [*STRATUM, "species", "depth", "reporting"]
# A lender that has the same fleet comes first, then the same gear and target, the same season, and the same area.
_LIKENESS = ["fleet", "gear and target", "season", "area"]


def raised_from_like_strata(reading: Reading, weights: pl.DataFrame, ages: pl.DataFrame) -> pl.DataFrame:
    """Give each stratum with no ages the numbers per kilogram, and the mean weights, of the most alike that have them.

    Lenders are of the same stock, year, country and fraction. Those that are equally alike lend together.
    """
    strata = weights.filter(pl.col("weight_kg") > 0).with_row_index("id")
    lenders = strata.join(ages, on=PART, how="semi", nulls_equal=True)
    borrowers = strata.join(lenders, on="id", how="anti")
    pairs = borrowers.join(
        lenders.drop(PLACE), on=["stock", "species", "year", "country", "fraction"], suffix="_lender"
    )
    alike = dict(zip(_LIKENESS, _likenesses(), strict=True))
    score = pl.sum_horizontal(same.cast(pl.Int32) * 2**rank for rank, same in enumerate(reversed(alike.values())))
    shared = pl.concat_str(
        (pl.when(same).then(pl.lit(name)) for name, same in alike.items()), separator=", ", ignore_nulls=True
    )
    pairs = pairs.filter(score == score.max().over("id")).with_columns(
        times=pl.col("weight_kg") / pl.col("weight_kg_lender").sum().over("id"),
        ages_from=pl.when(shared == "")
        .then(pl.lit("all the country's strata"))
        .otherwise("strata of the same " + shared),
    )
    lent = (
        ages.drop(PLACE).join(lenders.select(*PART, id_lender="id"), on=PART, nulls_equal=True).drop(*PART, "ages_from")
    )
    rows = pairs.join(lent, on="id_lender", maintain_order="left_right").with_columns(
        count=pl.col("count") * pl.col("times")
    )
    # Lenders may end in different plus groups, and only the youngest is true of them all.
    plus_group = pl.col("age").filter(pl.col("is_plus_group")).min().over("id")
    rows = rows.with_columns(age=pl.min_horizontal("age", plus_group)).filter(pl.col("count") > 0)
    served = borrowers.join(pairs, on="id", how="semi")
    reading.warn(
        served,
        "ages_from_like_strata",
        f"{{}} stratum(s) with {served['weight_kg'].sum() / 1000:,.1f} t have a weight and no ages. They take the "
        "numbers per tonne of this country's strata of the same fleet, else gear and target, else season, else area",
        "values_assumed",
    )
    return added_by_age(rows, PART)


def added_by_age(rows: pl.DataFrame, key: list[str]) -> pl.DataFrame:
    """Add up the numbers of each age within a key. Their mean weight is unknown if that of any fish is."""
    weights_g = pl.col("weight_g").filter(pl.col("count") > 0)
    mean_g = (pl.col("count") * pl.col("weight_g")).sum() / pl.col("count").sum()
    return rows.group_by(*key, "age", maintain_order=True).agg(
        pl.col(PLACE).first(),
        pl.col("is_plus_group", "ages_from").max(),
        pl.col("count").sum(),
        weight_g=pl.when((weights_g.len() > 0) & (weights_g.null_count() == 0)).then(mean_g),
    )


def _likenesses() -> list[pl.Expr]:
    def same(column: str, pattern: str = "(.*)") -> pl.Expr:
        own, other = (pl.col(name).str.extract(pattern) for name in (column, f"{column}_lender"))
        return (own == other).fill_null(False)

    # A métier such as OTB_DEF_>=120_0_0_all starts with its gear and its target.
    return [same("metier"), same("metier", "^([^_]*_?[^_]*)"), same("season"), same("area")]
