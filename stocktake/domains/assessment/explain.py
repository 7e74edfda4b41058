"""The working of an assessment, back to the surveys and auctions behind it."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.settings import Settings
from stocktake.contract.working import Working

_OWN = "where stock = $1 and model = $2"
_LARGEST_RESIDUALS = 8
# The groups of earlier domains that the stock reads, each with the run that it comes from.
_EARLIER = """
    from history.current_groups
    semi join (select table_name as domain, scope as group_key from assessment.inputs where group_key = [$1])
        using (domain, group_key)
"""
_ESTIMATES = f"""
    with sampled as (
        select 'survey' as domain, [survey, year::varchar, species] as group_key, max(n) || ' tows' as sampled
        from results.survey_index group by all
        union all
        select 'landings', [species, stock, year::varchar], string_agg(distinct port, ', ' order by port)
        from results.landings_by_quarter group by all
    )
    select domain, array_to_string(group_key, ' ') as keys, sampled, run_id
    from ({_EARLIER}) left join sampled using (domain, group_key)
    order by domain, group_key
"""
_FILES = f"""
    select distinct domain, file
    from (
        select domain, unnest(file_ids) as file_id from history.sources
        semi join ({_EARLIER}) using (domain, group_key, run_id)
    )
    inner join meta.files using (file_id)
    order by all
"""


def explain(query: Query, published: Query, row: Mapping[str, Any], _: Settings) -> Working:
    stock, keys = row["stock"], (row["stock"], row["model"])
    steps = {}
    if row["model"] == "length_cohort":
        steps["Length classes of the last cohort analysis"] = query(
            "select * exclude (stock, flags) from assessment.length_classes order by length_mm"
        )
    else:
        steps["The series, and where each comes from"] = published(
            "select fleet, source, min(year) as first_year, max(year) as last_year, count(*) as observations, "
            "median(cv) as cv_measured from results.assessment_inputs where stock = $1 "
            "and ($2 = 'state_space' or fleet = 'catch') group by fleet, source "
            "order by fleet != 'catch', fleet, first_year",
            *keys,
        )
    steps["Our own estimates behind it, which `explain` follows further"] = published(_ESTIMATES, stock)
    steps["The files of those estimates"] = published(_FILES, stock)
    if row["model"] == "length_cohort":
        return Working(steps)
    steps["The fit"] = published(
        "select negative_log_likelihood, parameters, observations, rho_spawning_biomass, rho_mean_f, rho_recruits, "
        f"first_f_age, last_f_age from results.assessment_fits {_OWN}",
        *keys,
    )
    last_year = published(f"select max(year) from results.assessment_by_age {_OWN}", *keys).item()
    year = min(row.get("year", last_year), last_year)
    at_age = published(f"from results.assessment_by_age {_OWN} and year = $3 order by age, measure", *keys, year)
    steps[f"The stock at age in {year}"] = at_age.pivot("measure", index="age", values="estimate")
    if "scenario" in row:
        years = published(
            f"from results.forecast {_OWN} and scenario = $3 order by year, measure", *keys, row["scenario"]
        )
        steps["The forecast under this option"] = years.pivot("measure", index="year", values="estimate")
    if row["model"] == "vpa":
        return Working(steps)
    steps["The largest residuals"] = published(
        f"select fleet, year, age, observed, fitted, residual from results.assessment_residuals {_OWN} "
        f"order by abs(residual) desc, fleet, year, age limit {_LARGEST_RESIDUALS}",
        *keys,
    )
    is_summary = row.keys().isdisjoint(["scenario", "point", "age"])
    measure = row["measure"] if is_summary else "spawning_biomass"
    steps[f"The {measure} of {year} without each survey"] = published(
        "select left_out, refit.estimate as estimate_without, refit.estimate / whole.estimate - 1 as relative_change "
        "from results.assessment_leave_out as refit inner join results.assessment_summary as whole "
        f"using (stock, model, year, measure) {_OWN} and year = $3 and measure = $4 order by left_out",
        *(*keys, year, measure),
    )
    zeros = published(
        "select fleet, year, age from results.assessment_inputs where stock = ? and value = 0 order by all", stock
    )
    return Working(steps, zeros.with_columns(reason=pl.lit("zero has no logarithm")))
