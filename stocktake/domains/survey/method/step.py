"""Joins the survey's views to its bootstrap, and shapes the rows that are published."""

import numpy as np
import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.rows import REFUSED, refused_rows, with_flags
from stocktake.contract.settings import Settings
from stocktake.contract.wording import quoted
from stocktake.domains.survey.method.gear_errors import GearErrors, gear_errors
from stocktake.domains.survey.method.intervals import Sample, intervals, is_total, levels
from stocktake.domains.survey.settings import SurveySettings
from stocktake.stats.intervals import METHODS

_LOOSE_GEAR_CV = 0.5


def compute(query: Query, settings: Settings) -> dict[str, pl.DataFrame]:
    # Without a slope, a gear that was to be fitted would be taken as keeping animals of all sizes alike.
    unfitted = query(
        "select distinct on (survey, year, species) survey, year, species, gear, failed_fit from survey.curves "
        "where slope_per_mm is null and not list_contains(failed_fit, 'control') order by all"
    )
    estimates = (
        query(
            "from survey.estimates "
            "order by survey, year, species, measure, zone_type, zone, breakdown, age, length_mm, sex"
        )
        .join(unfitted, ["survey", "year", "species"], "anti", maintain_order="left")
        .with_row_index("row")
    )
    zones = query("from survey.zones order by all")
    parts, curves = (query(f"from survey.{name} order by all") for name in ("gear_parts", "curve_draws"))
    errors = gear_errors(estimates, zones, parts, curves, settings.intervals.replicates, settings.intervals.seed)
    estimates = _with_gear_variance(estimates, errors)
    sample = Sample(
        squares=query(
            "select squares.*, pool from survey.squares as squares "
            "inner join survey.pools using (survey, year, species, quantity, stratum)"
        ),
        zones=zones,
        square_densities=query(
            "select survey, year, species, quantity, measure, class, stratum, square, density "
            "from survey.square_densities"
        ),
        estimates=estimates,
        gear_errors=errors,
    )
    found = intervals(sample, settings)

    chosen = estimates.with_columns(
        method=pl.lit(settings.of(SurveySettings).interval), ci_level=pl.lit(settings.intervals.level)
    )
    side_by_side = (
        estimates.filter(is_total())
        .join(pl.DataFrame({"method": list(METHODS)}), how="cross", maintain_order="left_right")
        .join(pl.DataFrame({"ci_level": levels(settings)}), how="cross", maintain_order="left_right")
    )
    return {
        "history.survey_estimates": _with_bounds(chosen, found).drop(
            "row", "method", "quantity", "class", "degrees_of_freedom"
        ),
        "history.survey_intervals": _with_bounds(side_by_side, found).select(
            "survey", "year", "species", "measure", "method", "ci_level", "ci_low", "ci_high", "ci_method"
        ),
        REFUSED: refused_rows({tuple(key): _no_fit(gear, flags) for *key, gear, flags in unfitted.rows()}),
    }


def _no_fit(gear: str, flags: list[str]) -> str:
    return (
        f"the paired tows give no curve for gear {quoted(gear)} ({', '.join(flags)}: see meta.flags). "
        'Mend that, give its curve in gears, or set gear_curves = "given" under [survey].'
    )


def _with_gear_variance(estimates: pl.DataFrame, errors: GearErrors) -> pl.DataFrame:
    """Add the gear's variance. It is taken as known, so the degrees of freedom grow with its share."""
    gear_variance = pl.col("gear_cv2") * pl.col("estimate") ** 2
    variance = pl.col("se") ** 2 + gear_variance
    share = pl.when(gear_variance > 0).then(gear_variance / variance)
    freedom = pl.col("degrees_of_freedom").fill_null(np.inf) / (1 - share) ** 2
    return (
        estimates.join(errors.relative_variances(), "row", "left", maintain_order="left")
        .with_columns(
            gear_variance_share=share,
            se=pl.when(share.is_not_null()).then(variance.sqrt()).otherwise("se"),
            degrees_of_freedom=pl.coalesce(freedom.clip(upper_bound=1e9), "degrees_of_freedom"),
        )
        .with_columns(cv=pl.when(pl.col("estimate") != 0).then(pl.col("se") / pl.col("estimate")))
        .pipe(with_flags, loose_gear_curve=pl.col("gear_cv2") > _LOOSE_GEAR_CV**2)
        .drop("gear_cv2")
    )


def _with_bounds(wanted: pl.DataFrame, found: pl.DataFrame) -> pl.DataFrame:
    # Equal catches everywhere give every method the estimate itself; no catch at all gives no interval.
    is_constant = (pl.col("se") == 0) & (pl.col("estimate") > 0)
    return wanted.join(found, on=["row", "method", "ci_level"], how="left", maintain_order="left").with_columns(
        ci_low=pl.when(is_constant).then("estimate").otherwise("ci_low"),
        ci_high=pl.when(is_constant).then("estimate").otherwise("ci_high"),
        ci_method=pl.when(is_constant).then("method").otherwise("ci_method"),
    )
