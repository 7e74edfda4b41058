"""Strata add, as do their variances. Each total then gets its interval."""

import numpy as np
import polars as pl
from scipy.special import stdtrit

from stocktake.contract.rows import with_flags

_TOTAL_KEY = ["survey", "year", "series", "period", "method"]


def with_totals(strata: pl.DataFrame, level: float) -> pl.DataFrame:
    """Return the strata's rows, and a row with no stratum for their sum."""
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
        area_nmi2=pl.when(estimate.count() > 0).then(pl.col("area_nmi2").filter(estimate.is_not_null()).sum()),
        few_dominate=pl.col("few_dominate_survey").any(),
    )
    return _with_intervals(pl.concat([strata.drop("few_dominate_survey"), totals], how="diagonal"), level)


def _satterthwaite(variance: pl.Expr, freedom: pl.Expr) -> pl.Expr:
    return (1 / ((variance / variance.sum()) ** 2 / freedom).sum()).fill_nan(np.inf)


def _factor(variance: str, freedom: pl.Series, level: float) -> pl.Expr:
    """Return the interval's factor, exp(t √ln(1 + cv²)) with Student's t. Only a total above 0 has one."""
    t = pl.Series(stdtrit(freedom.fill_null(np.inf).clip(1, 1e12).to_numpy(), (1 + level) / 2))
    cv = pl.when(pl.col("estimate") > 0).then(pl.col(variance).sqrt() / pl.col("estimate"))
    return (t * (cv**2).log1p().sqrt()).clip(upper_bound=300).exp()


def _with_intervals(rows: pl.DataFrame, level: float) -> pl.DataFrame:
    """Add log-normal intervals, from the variance of the model or of cross-validation, whichever is wider."""
    estimate, se, cv = pl.col("estimate"), pl.col("se"), pl.col("cv")
    by_model = _factor("variance", rows["degrees_of_freedom"], level)
    by_validation = _factor("validated_variance", rows["validated_freedom"], level)
    is_widened = by_validation > by_model * (1 + 1e-9)
    factor = pl.when(is_widened).then(by_validation).otherwise(by_model)
    rows = (
        rows.with_columns(se=pl.col("variance").sqrt())
        .with_columns(cv=pl.when(estimate > 0).then(se / estimate))
        .with_columns(
            ci_low=estimate / factor,
            ci_high=estimate * factor,
            ci_level=pl.lit(level),
            ci_method=pl.when(is_widened)
            .then(pl.lit("cross_validation"))
            .when(cv.is_not_null())
            .then(pl.lit("lognormal")),
            unit=pl.lit("density × nmi²"),
        )
    )
    return with_flags(
        rows,
        few_samples_dominate=pl.col("few_dominate"),
        negative_total=estimate < 0,
        few_degrees_of_freedom=(se > 0) & (pl.col("degrees_of_freedom") < 2.5),
    ).drop("variance", "degrees_of_freedom", "validated_variance", "validated_freedom", "few_dominate")
