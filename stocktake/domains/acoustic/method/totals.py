"""Strata add, as do their variances. Each total then gets its interval."""

import numpy as np
import polars as pl

from stocktake.contract.rows import with_flags, with_formula_interval

_TOTAL_KEY = ["survey", "year", "series", "period", "method"]
# What `with_intervals` takes beside the estimate and its flags. They are not published.
VARIANCE_COLUMNS = ["variance", "degrees_of_freedom", "validated_variance", "validated_freedom", "possible_bias"]


def with_totals(strata: pl.DataFrame, level: float, method: str = "capped") -> pl.DataFrame:
    """Return the strata's rows, and a row with no stratum for their sum, each with its interval."""
    estimate, variance, freedom = pl.col("estimate"), pl.col("variance"), pl.col("degrees_of_freedom")
    strata = strata.with_columns(pl.coalesce("validated_variance", variance), pl.coalesce("validated_freedom", freedom))
    totals = strata.group_by(_TOTAL_KEY, maintain_order=True).agg(
        pl.col("n").sum(),
        pl.col("flags").explode(empty_as_null=True).drop_nulls(),
        estimate=pl.when(estimate.count() > 0).then(estimate.sum()),
        # A known 0 in one stratum does not make the variance of the others 0.
        variance=pl.when((variance.sum() > 0) | ((variance.count() > 0) & (variance.count() == estimate.count()))).then(
            variance.sum()
        ),
        degrees_of_freedom=_satterthwaite(variance, freedom),
        validated_variance=pl.col("validated_variance").sum(),
        validated_freedom=_satterthwaite(pl.col("validated_variance"), pl.col("validated_freedom")),
        independent_variance=pl.when((independent := pl.col("independent_variance")).count() > 0).then(
            independent.sum()
        ),
        area_nmi2=pl.when(estimate.count() > 0).then(pl.col("area_nmi2").filter(estimate.is_not_null()).sum()),
        few_dominate=pl.col("few_dominate_survey").any(),
    )
    both = pl.concat([strata.drop("few_dominate_survey"), totals], how="diagonal")
    rows = with_intervals(both.with_columns(possible_bias=0.0), level, method)
    return (
        with_flags(rows, few_samples_dominate=pl.col("few_dominate"))
        .with_columns(
            unit=pl.lit("density × nmi²"),
            cv_without_autocorrelation=pl.when(estimate != 0).then(pl.col("independent_variance").sqrt() / estimate),
        )
        .drop("few_dominate", "independent_variance")
    )


def _satterthwaite(variance: pl.Expr, freedom: pl.Expr) -> pl.Expr:
    return (1 / ((variance / variance.sum()) ** 2 / freedom).sum()).fill_nan(np.inf)


def with_intervals(rows: pl.DataFrame, level: float, method: str) -> pl.DataFrame:
    """Add log-normal intervals, from the variance of the model or of cross-validation, whichever is wider.

    The square of `possible_bias` widens both, and is no part of `se`.
    """

    def interval(variance: str, freedom: str) -> pl.DataFrame:
        figures = rows.select(
            estimate=pl.when(pl.col("estimate") > 0).then("estimate"),
            se=pl.col(variance).sqrt(),
            error=(pl.col(variance) + pl.col("possible_bias") ** 2).sqrt(),
            degrees_of_freedom=pl.col(freedom).fill_null(np.inf).clip(lower_bound=1),
        )
        return with_formula_interval(figures, method, level, "error").drop("estimate", "error", "degrees_of_freedom")

    by_model, validated = (
        interval("variance", "degrees_of_freedom"),
        interval("validated_variance", "validated_freedom"),
    )
    is_widened = pl.when(validated["ci_high"] > by_model["ci_high"] * (1 + 1e-9))
    estimate, se = pl.col("estimate"), pl.col("se")
    rows = rows.hstack(by_model).with_columns(
        ci_low=is_widened.then(validated["ci_low"]).otherwise("ci_low"),
        ci_high=is_widened.then(validated["ci_high"]).otherwise("ci_high"),
        ci_method=is_widened.then(pl.lit("cross_validation")).otherwise("ci_method"),
    )
    return with_flags(
        rows,
        negative_total=estimate < 0,
        few_degrees_of_freedom=(se > 0) & (pl.col("degrees_of_freedom") < 2.5),
    )
