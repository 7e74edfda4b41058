"""The working of a gear's calibration."""

from collections.abc import Mapping
from typing import Any

from stocktake.contract.query import Query
from stocktake.contract.settings import Settings
from stocktake.contract.working import Working


def explain(query: Query, published: Query, row: Mapping[str, Any], _: Settings) -> Working:
    pairs = query(
        """
        select
            small_gear, large_gear,
            case
                when not is_counted then 'not counted' when not is_same_distance then 'distances differ'
                when small_fill > most_fill then 'small gear clogged'
                when has_local_curve then 'own curve in the stratum'
                when not is_measured then 'not measured'
            end as reason,
            count(*) as tows
        from gear.pairs cross join gear.settings group by all order by all
        """
    )
    steps = {
        "Paired tows used": pairs.filter(pairs["reason"].is_null()).drop("reason"),
        "Curves as given": query(
            "select gear, efficiency_max, slope_per_mm, l50_mm from gear.given_curves order by all"
        ),
        "Catches at length, and the ratio of the fitted curves": published(
            "select * exclude (species, run_id) from results.gear_ratios where species = ? order by all", row["species"]
        ),
    }
    return Working(steps, pairs.drop_nulls("reason"))
