"""The working of a survey's index, of its numbers at age through a key, and of its means at age."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from stocktake.contract.query import Query

Steps = dict[str, pl.DataFrame]
_GROUP = "survey = ? and year = ? and species = ?"


def age_steps(query: Query, warehouse: Query, row: Mapping[str, Any]) -> Steps:
    """Return the steps that say how the row's age was found. There are none where animals keep their own ages."""
    if "ages_from_key" not in row["flags"]:
        return {}
    group = [row[name] for name in ("survey", "year", "species")]
    ageing = warehouse(f"select ageing, aged, reason from results.survey_ageing where {_GROUP}", *group)
    aged = query(
        """
        select key_length_mm as length_mm, sum(aged) as aged, sum(aged) filter (where age = ?) as of_this_age,
            count(distinct tow) as tows
        from survey.aged_fish group by all having of_this_age > 0 order by all
        """,
        row["age"],
    )
    key = warehouse(
        f"select sex, length_mm, share, filled_share > 0 as is_filled from results.survey_age_key where {_GROUP} "
        "and age is not distinct from ? and share >= 0.001 and (sex is not distinct from ? or not ?) order by all",
        *(*group, row["age"], row.get("sex"), "sex" in row),
    )
    return {
        "How the ages were found": ageing,
        "The aged fish of the lengths that have this age": aged,
        "The key: the share of this age in each length": key,
    }


def index_steps(query: Query, row: Mapping[str, Any]) -> tuple[Steps, pl.DataFrame, pl.DataFrame]:
    """Return the steps of an index over all ages, the tows that it leaves out, and the tows that weigh most."""
    own, index = "per = ? and quantity = ?", (row["per"], row["measure"])
    strata = query(
        f"""
        select stratum, n as squares, n_positive as with_catch, mean_rate, stratum_weight,
            mean_rate * stratum_weight as adds, sqrt(variance_of_mean) * stratum_weight as se
        from survey.index_strata where {own} order by try_cast(stratum as double), stratum
        """,
        *index,
    )
    left_out = query(
        f"""
        select stratum, tow, coalesce(
            case when exclusion not like '%swept_area' then min(exclusion) end,
            case when used.tow is null then 'unknown_effort' end,
            case when ? = 'abundance' then 'not_counted' else 'not_weighed' end
        ) as reason
        from survey.dredges left join (select tow, rate from survey.index_tows where {own}) as used using (tow)
        where rate is null group by stratum, tow, exclusion, used.tow order by all
        """,
        *(row["measure"], *index),
    )
    tows = query(
        f"""
        select tow, stratum, rate,
            rate * stratum_weight / tows / nullif(sum(rate * stratum_weight / tows) over (), 0) as share
        from (from survey.index_tows where {own} and rate is not null)
        inner join survey.index_strata using (per, quantity, stratum)
        order by abs(rate - mean_rate) * stratum_weight / tows desc, rate desc, tow
        """,
        *index,
    )
    return {"Strata: the mean catch rate of all ages, times the stratum's weight": strata}, left_out, tows
