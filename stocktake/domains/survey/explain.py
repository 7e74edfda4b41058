"""The working of a survey's estimate."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.settings import Settings
from stocktake.contract.working import Inputs, Working
from stocktake.domains.survey.explain_ages import age_steps, index_steps
from stocktake.stats.borrowed import BORROWED

# The animals and the zone of the estimate, from the parameters measure, breakdown, age, length_mm, zone_type, zone and
# sex.
_OWN = """
    with series as (
        from survey.series
        where measure = $1 and breakdown = $2 and age is not distinct from $3 and length_mm is not distinct from $4
            and sex is not distinct from $7
    ),
    zones as (
        from survey.zones semi join series using (quantity) where zone_type = $5 and zone is not distinct from $6
    ),
    tows as (from survey.tow_weights semi join zones using (quantity, pool)),
    classes as (
        select dredge_densities.* from survey.dredge_densities as dredge_densities
        semi join tows using (tow) inner join survey.plus_groups using (survey, year, species)
        where ($1 not like 'exploitable%' or is_exploitable)
            and ($2 not like '%age' or case when age > plus_group then plus_group else age end is not distinct from $3)
            and ($2 not like '%length' or length_mm is not distinct from $4)
            and ($2 not like 'sex%' or sex is not distinct from $7)
    )
"""


def explain(query: Query, warehouse: Query, row: Mapping[str, Any], _: Settings) -> Working:
    of_ages = age_steps(query, warehouse, row) if "age" in row else {}
    if "per" in row:
        steps, left_out, tows = index_steps(query, row)
        return Working(steps | of_ages, left_out, tows, _without)
    is_mean = row["measure"] in ("length", "weight", "mature_share")
    if not (of_ages or is_mean):
        return _working(query, row)
    # Such an age is made of all the lengths, so the steps before it are those of the whole catch.
    keys = {name: value for name, value in row.items() if name not in ("age", "sex")}
    whole = _working(query, keys | {"ci_method": None} | ({"measure": "abundance"} if is_mean else {}))
    steps = {f"All ages. {title}": rows for title, rows in whole.steps.items()}
    return replace(whole, steps=steps | of_ages)


def _working(query: Query, row: Mapping[str, Any]) -> Working:
    breakdown = "_".join(name.removesuffix("_mm") for name in ("sex", "age", "length_mm") if name in row) or "all"
    zone_type = next((name for name in ("stratum", "region") if name in row), "survey")

    def own(sql: str) -> pl.DataFrame:
        parameters = (row["measure"], breakdown, row.get("age"), row.get("length_mm"), zone_type, row.get(zone_type))
        return query(_OWN + sql, *parameters[:5], None if zone_type == "survey" else parameters[5], row.get("sex"))

    catches = own(
        """
        , caught as (
            select
                tow, dredge, sum(caught) as caught, sum(caught / efficiency) as in_path,
                sum(tonnes_per_km2 * swept_area_km2) as in_path_t, list(distinct weight_from) as weights_from
            from classes group by all
        )
        select
            gear, count(*) as hauls, sum(swept_area_km2) as swept_km2, sum(caught) as caught,
            sum(caught) / nullif(sum(in_path), 0) as mean_efficiency, sum(in_path) as in_path,
            case when $1 like '%biomass' then sum(in_path_t) end as in_path_t,
            case when $1 like '%biomass' then list_sort(list_distinct(flatten(list(weights_from)))) end as weights_from
        from survey.dredges semi join tows using (tow) left join caught using (tow, dredge)
        where exclusion is null group by all order by all
        """
    )
    strata = own(
        """
        select
            pool as stratum, zones.n as squares, coalesce(n_positive, 0) as with_catch,
            case when zones.n > 0 then coalesce(mean_density, 0) end as mean_per_km2, area_km2,
            mean_per_km2 * area_km2 as total, sqrt(variance_of_mean) * area_km2 as se,
            total / nullif(sum(total) over (), 0) as share
        from zones left join (from survey.stratum_sums semi join series using (measure, class)) using (pool)
        order by try_cast(pool as double), pool
        """
    )
    tows = own(
        """
        , densities as (from survey.tow_densities semi join series using (measure, class))
        select
            tow, stratum, coalesce(density, 0) as per_km2,
            per_km2 * pool_share * area_km2 / nullif(sum(per_km2 * pool_share * area_km2) over (), 0) as share
        from tows inner join zones using (pool) left join densities using (tow)
        order by
            abs(per_km2 - sum(per_km2 * pool_share) over (partition by pool)) * area_km2 * pool_share
            / greatest(1 - pool_share, 1e-9) desc, per_km2 desc, tow
        """
    )
    left_out = own(
        """
        select stratum, tow, dredge, reason from survey.exclusions
        where left_out_of in ('all', (select quantity from series))
            and stratum in (select stratum from survey.pools semi join zones using (quantity, pool))
        union all select pool, null, null, 'unsampled_stratum' from zones where n = 0
        order by all
        """
    )
    steps = {
        "Catches, raised to the animals in the gear's path": catches,
        "Strata: the mean density of the squares, times the area": strata,
    }
    if (row["ci_method"] or "").startswith(BORROWED):
        steps["The interval: the CVs that it borrows"] = own(
            """
            select
                sqrt(variance) / total as own_cv, sqrt(nullif(lone_cv2, 0)) as cv_of_lone_tows,
                sqrt(strata_cv2) as cv_from_strata, sqrt(earlier_cv2) as cv_from_earlier_years, first_year
            from (from survey.borrowed_variances where zone_type = $5 and zone is not distinct from $6)
            inner join (from survey.zone_totals where zone is not distinct from $6) using (measure, class, zone_type)
            semi join series using (measure, class)
            """
        )
    return Working(steps, left_out, tows, _without)


def _without(inputs: Inputs, unit: Mapping[str, Any]) -> Inputs:
    tows = inputs["raw.survey_tows"].with_columns(valid=pl.col("valid") & (pl.col("tow") != unit["tow"]))
    return {**inputs, "raw.survey_tows": tows}
