"""Joins the survey's views to its bootstrap, and shapes the rows that are published."""

import numpy as np
import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.rows import REFUSED, refused_rows, with_flags
from stocktake.contract.settings import Settings
from stocktake.contract.wording import quoted
from stocktake.domains.survey.method.age_rows import (
    ageing_rows,
    covariance_rows,
    key_rows,
    mean_rows,
    with_keyed_ages,
    with_keyed_parts,
)
from stocktake.domains.survey.method.ages import GROUP, ages
from stocktake.domains.survey.method.gear_errors import GearErrors, gear_errors
from stocktake.domains.survey.method.intervals import Sample, intervals, is_total, levels
from stocktake.domains.survey.settings import SurveySettings
from stocktake.stats.borrowed import BORROWED
from stocktake.stats.intervals import METHODS

_LOOSE_GEAR_CV = 0.5
_SERIES = ["survey", "year", "species", "measure", "zone_type", "zone", "class"]
_ONLY_STEPS = ("row", "quantity", "class", "degrees_of_freedom", "per", "is_resampled", "key_cv2")
_OF_INDICES = [*GROUP, "measure", "per", "breakdown", "age", "estimate", "unit", "se", "cv", "n", "flags"]
_OF_INDICES += ["ci_level", "ci_low", "ci_high", "ci_method"]
_ADDED = ("gear_variance_share", "weight_variance_share", "ci_level", "ci_low", "ci_high", "ci_method")


def compute(query: Query, settings: Settings) -> dict[str, pl.DataFrame]:
    # Without a slope, a gear that was to be fitted would be taken as keeping animals of all sizes alike.
    unfitted = query(
        "select distinct on (survey, year, species) survey, year, species, gear, failed_fit from survey.curves "
        "where slope_per_mm is null and not list_contains(failed_fit, 'control') order by all"
    )
    estimates = query(
        "select *, null::varchar as per, true as is_resampled, null::double as key_cv2 from survey.estimates "
        "order by survey, year, species, measure, zone_type, zone, breakdown, age, length_mm, sex"
    )
    published = [*(name for name in estimates.columns if name not in _ONLY_STEPS), *_ADDED]
    for name in ("borrowed_variances", "weight_variances"):
        estimates = estimates.join(
            query(f"from survey.{name}"), _SERIES, "left", nulls_equal=True, maintain_order="left"
        )
    indices = query(
        "select *, 'index' as zone_type, 'all' as breakdown, false as is_resampled from survey.indices order by all"
    )
    zones, at_age = query("from survey.zones order by all"), ages(query, settings)
    estimates = (
        with_keyed_ages(pl.concat([estimates, indices], how="diagonal_relaxed"), at_age, zones, query)
        .join(unfitted, GROUP, "anti", maintain_order="left")
        .with_row_index("row")
    )
    parts, curves = (query(f"from survey.{name} order by all") for name in ("gear_parts", "curve_draws"))
    parts = with_keyed_parts(parts, at_age)
    errors = gear_errors(estimates, zones, parts, curves, settings.intervals.replicates, settings.intervals.seed)
    estimates = _with_other_variances(estimates, errors)
    is_borrowed = settings.of(SurveySettings).interval == BORROWED  # Then only totals are resampled.
    sample = Sample(
        squares=query(
            "select squares.*, pool from survey.squares as squares "
            "inner join survey.pools using (survey, year, species, quantity, stratum)"
        ),
        zones=zones,
        square_densities=query(
            "select survey, year, species, quantity, measure, class, stratum, square, density "
            "from survey.square_densities" + (" where class = 'all'" if is_borrowed else "")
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
        .join(pl.DataFrame({"method": [BORROWED, *METHODS]}), how="cross", maintain_order="left_right")
        .join(pl.DataFrame({"ci_level": levels(settings)}), how="cross", maintain_order="left_right")
    )
    chosen = _with_bounds(chosen, found)
    return {
        "history.survey_estimates": chosen.filter(pl.col("per").is_null()).select(published),
        "history.survey_indices": chosen.drop_nulls("per").select(_OF_INDICES),
        "history.survey_covariances": covariance_rows(at_age, estimates, errors),
        "history.survey_means": mean_rows(at_age, estimates, settings.intervals.level),
        "history.survey_keys": key_rows(at_age).join(unfitted, GROUP, "anti"),
        "history.survey_ageing": ageing_rows(query, at_age, settings).join(unfitted, GROUP, "anti"),
        "history.survey_tow_densities": query("from survey.mapped_tows order by all").join(unfitted, GROUP, "anti"),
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


def _with_other_variances(estimates: pl.DataFrame, errors: GearErrors) -> pl.DataFrame:
    """Add the variances of the gear and the weights. They are taken as known, so the degrees of freedom grow."""
    of_gear, of_weights = pl.col("gear_cv2") * pl.col("estimate") ** 2, pl.col("weight_variance")
    added = pl.sum_horizontal(of_gear, of_weights)
    variance = pl.col("se") ** 2 + added
    freedom = pl.col("degrees_of_freedom").fill_null(np.inf) / (1 - added / variance) ** 2
    is_added = pl.when(added > 0, pl.col("se").is_not_null())
    return (
        estimates.join(errors.relative_variances(), "row", "left", maintain_order="left")
        .with_columns(
            sampling_cv="cv",
            sampling_freedom="degrees_of_freedom",
            weight_cv2=pl.when(of_weights > 0).then(of_weights / pl.col("estimate") ** 2),
            gear_variance_share=pl.when(of_gear > 0).then(of_gear / variance),
            weight_variance_share=pl.when(of_weights > 0).then(of_weights / variance),
            se=is_added.then(variance.sqrt()).otherwise("se"),
            degrees_of_freedom=is_added.then(freedom.clip(upper_bound=1e9)).otherwise("degrees_of_freedom"),
        )
        .with_columns(cv=pl.when(pl.col("estimate") != 0).then(pl.col("se") / pl.col("estimate")))
        .pipe(with_flags, loose_gear_curve=pl.col("gear_cv2") > _LOOSE_GEAR_CV**2)
    )


def _with_bounds(wanted: pl.DataFrame, found: pl.DataFrame) -> pl.DataFrame:
    # Equal catches everywhere give a bootstrap the estimate itself; no catch at all gives no interval.
    is_constant = (pl.col("se") == 0) & (pl.col("estimate") > 0) & pl.col("ci_method").is_null()
    return wanted.join(found, on=["row", "method", "ci_level"], how="left", maintain_order="left").with_columns(
        ci_low=pl.when(is_constant).then("estimate").otherwise("ci_low"),
        ci_high=pl.when(is_constant).then("estimate").otherwise("ci_high"),
        ci_method=pl.when(is_constant).then("method").otherwise("ci_method"),
    )
