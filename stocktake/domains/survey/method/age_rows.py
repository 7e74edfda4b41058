"""Shapes the results at age into the rows that are published, beside those that the views give."""

import numpy as np
import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.rows import with_flags
from stocktake.contract.settings import Settings
from stocktake.domains.survey.method.ages import GROUP, Ages
from stocktake.domains.survey.method.gear_errors import GearErrors
from stocktake.domains.survey.settings import SurveySettings
from stocktake.stats.age_keys import THIN_SHARE
from stocktake.stats.bootstrap import tamed

_MEASURE = [*GROUP, "per", "measure"]
# These flags are about a figure's own size and spread, and do not pass from a total to its ages.
_OWN_FLAGS = ["patchy_catches", "one_tow_dominates", "no_variance", "zero_catch", "few_positive_units", "high_beta"]


def with_keyed_ages(estimates: pl.DataFrame, ages: Ages, zones: pl.DataFrame, query: Query) -> pl.DataFrame:
    """Add the rows at age, in place of those that the views gave without a key.

    Each starts from the row for all ages of its zone, whose flags and borrowed variances it keeps.
    """
    if (figures := ages.figures).is_empty():
        return estimates
    groups = query(
        "select *, (survey, year, species) in (select (survey, year, species) from survey.valid_classes "
        "where weight_from = 'weighed' and share < 1) as is_split from survey.plus_groups"
    )
    strata = zones.filter(zone_type="stratum").select(
        *GROUP,
        "quantity",
        "pool",
        "zone",
        of_pool=pl.col("area_km2") / pl.col("area_km2").sum().over(*GROUP, "quantity", "pool"),
    )
    wholes = (
        estimates.filter(pl.col("zone_type") != "region", breakdown="all")
        .join(strata, [*GROUP, "quantity", "zone"], "left", maintain_order="left")
        .drop("breakdown", "age", "sex", "n_positive", "largest_tow_share", "class", "key_cv2")
        .rename({"estimate": "whole", "se": "whole_se"})
    )
    of_pool, estimate = pl.col("of_pool").fill_null(1), pl.col("estimate")
    in_every_zone = figures.filter(pl.col("pool").is_null(), pl.col("per").is_null(), breakdown="age")
    unsampled = wholes.filter(n=0, zone_type="stratum").join(
        in_every_zone.select(*_MEASURE, "breakdown", "age", "key_flags", n_positive=0), _MEASURE, nulls_equal=True
    )
    rows = (
        wholes.join(figures, [*_MEASURE, "pool"], nulls_equal=True, maintain_order="left_right")
        .with_columns(
            estimate=pl.when(pl.col("whole").is_not_null()).then(estimate * of_pool),
            se=pl.when(pl.col("whole_se").is_not_null()).then(pl.col("variance").sqrt() * of_pool),
            high_beta_share=pl.when(estimate > 0).then(pl.col("high_beta") / estimate),
        )
        # Equal densities leave a variance of rounding errors.
        .with_columns(se=pl.when(pl.col("se") <= 1e-12 * estimate).then(0.0).otherwise("se"))
    )
    rows = (
        pl.concat([rows, unsampled], how="diagonal_relaxed")
        .join(groups, GROUP, maintain_order="left")
        .with_columns(
            cv=pl.when(estimate > 0).then(pl.col("se") / estimate),
            weight_variance=pl.when(pl.col("whole") > 0).then(
                pl.col("weight_variance") * (estimate / pl.col("whole")) ** 2
            ),
            flags=pl.col("flags")
            .list.set_difference(_OWN_FLAGS)
            .list.concat(pl.col("key_flags").str.extract_all(r"\w+")),
            is_resampled=False,
        )
        .pipe(
            with_flags,
            plus_group=pl.col("age") == pl.col("plus_group"),
            zero_catch=estimate == 0,
            no_variance=(estimate > 0) & (pl.col("se") == 0),
            patchy_catches=pl.col("cv") > 0.25,
            few_positive_units=(estimate > 0) & (pl.col("n_positive") < pl.min_horizontal(5, "n")),
            high_beta=pl.col("high_beta_share") > 0,
            split_weight=(pl.col("quantity") == "biomass") & pl.col("is_split"),
        )
    )
    is_at_age = pl.col("breakdown").str.ends_with("age")
    unkeyed = estimates.filter(is_at_age).join(figures, _MEASURE, "anti", nulls_equal=True, maintain_order="left")
    kept = [
        estimates.filter(~is_at_age),
        unkeyed,
        rows.select(name for name in estimates.columns if name in rows.columns),
    ]
    return pl.concat(kept, how="diagonal_relaxed")


def with_keyed_parts(parts: pl.DataFrame, ages: Ages) -> pl.DataFrame:
    """Share the rows of survey.gear_parts between the ages by the keys, so that ages carry the gear's error."""
    keys = ages.keys.filter(pl.col("per").is_null()).select(
        *GROUP, "measure", "sex", "length_mm", "share", key_age="age"
    )
    return (
        parts.join(keys, [*GROUP, "measure", "sex", "length_mm"], "left", nulls_equal=True, maintain_order="left_right")
        .with_columns(
            age=pl.when(pl.col("share").is_null()).then("age").otherwise("key_age"),
            mean_density=pl.col("mean_density") * pl.col("share").fill_null(1),
        )
        .drop("share", "key_age")
    )


def _abundance_at_age(estimates: pl.DataFrame) -> pl.DataFrame:
    """Return the rows for the whole survey: its totals and its indices."""
    return estimates.filter(
        pl.col("zone").is_null(), pl.col("zone_type") != "region", breakdown="age", measure="abundance"
    )


def covariance_rows(ages: Ages, estimates: pl.DataFrame, errors: GearErrors) -> pl.DataFrame:
    """Return the covariances between ages with the gear's error added, where the ages have a standard error."""
    at_age = _abundance_at_age(estimates).drop_nulls(["age", "se"])
    pairs = [pl.DataFrame(schema=ages.covariances.schema)]
    for rows in at_age.filter(pl.col("gear_variance_share") > 0).partition_by(GROUP):
        moves = tamed(np.log(errors.factors(rows["row"].to_numpy()))) * rows["estimate"].to_numpy()[:, None]
        pair = rows.select(*GROUP, "per", age_1="age").join(
            rows.select(age_2="age"), how="cross", maintain_order="left_right"
        )
        pairs.append(pair.with_columns(covariance=np.atleast_2d(np.cov(moves, ddof=0)).ravel()))
    keys = [*GROUP, "per", "age_1", "age_2"]
    rows = pl.concat([ages.covariances, *pairs]).group_by(keys, maintain_order=True).agg(pl.col("covariance").sum())
    for age in ("age_1", "age_2"):
        rows = rows.join(at_age.rename({"age": age}), [*GROUP, "per", age], "semi", nulls_equal=True)
    return rows


def mean_rows(ages: Ages, estimates: pl.DataFrame, level: float) -> pl.DataFrame:
    """Return the means at age, each with the flags of the abundance at that age."""
    flags = _abundance_at_age(estimates)
    not_of_means = [*_OWN_FLAGS, "index", "area_of_rectangles"]
    return (
        ages.means.join(flags.select(*GROUP, "per", "age", "flags"), [*GROUP, "per", "age"], nulls_equal=True)
        .with_columns(
            pl.col("flags").list.set_difference(not_of_means),
            cv=pl.when(pl.col("estimate") > 0).then(pl.col("se") / pl.col("estimate")),
            ci_level=level,
            ci_method=pl.when(pl.col("ci_high").is_not_null()).then("ci_method"),
        )
        .pipe(
            with_flags,
            few_specimens=pl.col("n") < 5,
            no_variance=pl.col("se") == 0,
            unsampled_lengths=pl.col("unsampled_share") > THIN_SHARE,
        )
        .drop("per", "unsampled_share")
    )


def key_rows(ages: Ages) -> pl.DataFrame:
    keys = ages.keys.filter(measure="abundance").join(ages.samples, [*GROUP, "per"], "semi", nulls_equal=True)
    return keys.drop("per", "measure")


def ageing_rows(query: Query, ages: Ages, settings: Settings) -> pl.DataFrame:
    """Return how each group's ages were found, or why it has none."""
    groups = query(
        "select survey, year, species, ages_everything, key_width_mm, measured from tows.groups "
        "left join survey.key_scales using (survey, year, species) order by all"
    ).join(ages.samples.drop("per"), GROUP, "left", maintain_order="left")
    method, has_none = settings.of(SurveySettings).age_key, pl.col("is_keyed").is_null()
    in_classes = pl.format("a key in classes of {} mm", pl.col("key_width_mm").cast(pl.String).str.strip_suffix(".0"))
    reasons = [
        (
            pl.col("ages_everything").is_null(),
            pl.lit("No animal has an age. Give ages in survey_lengths, or give aged specimens their survey and year."),
        ),
        (
            has_none & (method == "none"),
            pl.lit('The aged fish are not used, because age_key is "none" under [survey].'),
        ),
        (
            has_none & (pl.col("measured") == 0),
            pl.lit("No animal was measured, so there is nothing to apply a key to."),
        ),
        (has_none, pl.lit("No tow that has a stratum, an effort and a count caught animals that can be given an age.")),
        (~pl.col("is_keyed"), pl.lit("The animals keep their own ages.")),
        (
            pl.col("ages_everything"),
            pl.format(
                "The survey ages nearly everything, so animals keep their own ages. The rest take {}.", in_classes
            ),
        ),
    ]
    by_length = pl.format(
        "Only some of the animals were aged, so they are taken as chosen by length, for {}.", in_classes
    )
    return groups.select(
        *GROUP,
        "effective_sample_size",
        aged=pl.col("aged").fill_null(0),
        ageing=pl.when(has_none)
        .then(pl.lit("none"))
        .when(pl.col("is_keyed") & ~pl.col("ages_everything"))
        .then(pl.lit(method))
        .otherwise(pl.lit("direct")),
        reason=pl.coalesce(*(pl.when(holds).then(text) for holds, text in reasons), by_length),
    )
