"""Gives the sums of the views their flags and intervals, and shapes the rows that are published."""

import polars as pl
from scipy.special import ndtri

from stocktake.contract.query import Query
from stocktake.contract.rows import REFUSED, refused_rows, with_flags
from stocktake.contract.settings import Settings
from stocktake.contract.wording import listed

GROUP = ["stock", "year"]
_UNITS = {"abundance": "individuals", "biomass": "tonnes", "mean_weight": "g", "landed_share": "share"}
# These say nothing of a weight that was submitted.
_AGE_FLAGS = ["ages_from_like_strata", "ages_from_other_countries", "catch_without_ages", "sum_of_products_off"]


def compute(query: Query, settings: Settings) -> dict[str, pl.DataFrame]:
    doubtful = query(
        "select stock, year, list(country order by country) from international.countries where is_doubtful group by all"
    )
    refusals = {
        (stock, year): f"stocktake wrote the submission of {listed(countries)}, so it may be this project's own catch, "
        "which must not count twice. Give own_country under [international] in stocktake.toml."
        for stock, year, countries in doubtful.rows()
    }

    def read(view: str) -> pl.DataFrame:
        return query(f"from international.{view} order by all").join(doubtful, GROUP, "anti", maintain_order="left")

    groups, covariances = read("summaries"), read("covariances")
    by_age = _by_age(read("ages"), covariances, groups, settings.intervals.level)
    rows = pl.concat([by_age, _totals(by_age, covariances, groups)], how="diagonal_relaxed")
    rows = with_flags(rows, missing_weight=(pl.col("measure") == "mean_weight") & pl.col("estimate").is_null())
    return {
        "history.international_estimates": rows.with_columns(
            unit=pl.col("measure").replace_strict(_UNITS, return_dtype=pl.String),
            cv=pl.col("se") / pl.col("estimate"),
            ci_level=pl.lit(settings.intervals.level),
            ci_method=pl.when(pl.col("ci_high").is_not_null()).then(pl.lit("combined")),
        ),
        "history.international_covariances": covariances.drop("own_covariance"),
        "history.international_parts": read("parts"),
        REFUSED: refused_rows(refusals),
    }


def _by_age(ages: pl.DataFrame, covariances: pl.DataFrame, groups: pl.DataFrame, level: float) -> pl.DataFrame:
    """Return the three measures. The interval of a number reaches as far as that of our own part, and the others'."""
    variances = covariances.filter(pl.col("age_1") == pl.col("age_2")).rename({"age_1": "age"})
    rows = ages.join(groups, GROUP, maintain_order="left").join(
        variances, [*GROUP, "age"], "left", maintain_order="left"
    )
    rows = with_flags(rows, plus_group=pl.col("age") == pl.col("plus_group"))

    def reach(per_se: str) -> pl.Expr:
        squares = pl.col("own_covariance") * pl.col(per_se) ** 2, pl.col("given_variance") * ndtri((1 + level) / 2) ** 2
        return pl.when(pl.col("covariance") > 0).then(pl.sum_horizontal(squares).sqrt())

    labels = [*GROUP, "age", "n", "flags"]
    numbers = rows.select(
        *labels,
        measure=pl.lit("abundance"),
        estimate="count",
        se=pl.when(pl.col("covariance") > 0).then(pl.col("covariance").sqrt()),
        ci_low=(pl.col("count") - reach("below_per_se")).clip(lower_bound=0),
        ci_high=pl.col("count") + reach("above_per_se"),
    )
    weights = rows.select(*labels, measure=pl.lit("mean_weight"), estimate="weight_g")
    shares = rows.select(*labels, measure=pl.lit("landed_share"), estimate=pl.when("has_discards").then("landed_share"))
    return pl.concat([numbers, weights, shares], how="diagonal_relaxed")


def _totals(by_age: pl.DataFrame, covariances: pl.DataFrame, groups: pl.DataFrame) -> pl.DataFrame:
    """Return the number and the weight. The number's bounds are as many standard errors away as those of its ages."""
    sums = (
        by_age.filter(measure="abundance")
        .group_by(GROUP, maintain_order=True)
        .agg(
            pl.col("estimate").sum(),
            below=(pl.col("estimate") - pl.col("ci_low")).sum() / pl.col("se").sum(),
            above=(pl.col("ci_high") - pl.col("estimate")).sum() / pl.col("se").sum(),
        )
    )
    variances = covariances.group_by(GROUP).agg(variance=pl.col("covariance").sum())
    se = pl.when(pl.col("variance") > 0).then(pl.col("variance").sqrt())
    numbers = groups.join(sums, GROUP, "left", maintain_order="left").join(
        variances, GROUP, "left", maintain_order="left"
    )
    return pl.concat(
        [
            numbers.select(
                *GROUP, "n", "flags", "estimate",
                measure=pl.lit("abundance"),
                se=se,
                ci_low=(pl.col("estimate") - se * pl.col("below")).clip(lower_bound=0),
                ci_high=pl.col("estimate") + se * pl.col("above"),
            ),
            groups.select(
                *GROUP, "n", pl.col("flags").list.set_difference(_AGE_FLAGS),
                measure=pl.lit("biomass"),
                estimate="weight_t",
            ),
        ],
        how="diagonal_relaxed",
    )  # fmt: skip
