"""The weights' registration."""

from stocktake.domain._domain import Domain
from stocktake.gear._domain import GEAR

_SURVEY_TABLES = {"survey_tows", "survey_catches", "survey_lengths", "survey_strata", "gears"}

WEIGHT = Domain(
    name="weight",
    keys=("species",),
    totals=("weight_at_age",),
    needs="specimens with lengths and weights",
    starts_from=("weight.groups",),
    reads=("weight.log_fits", "weight.sums_of_squares", "weight.lengths_at_age"),
    setting_sections=("intervals", "weight", "survey"),
    compute="stocktake.weight._step:compute",
    explain="stocktake.trace._weight:explain",
    report_section="stocktake.report._weight:section",
    headline_sql="""
        select
            species, coalesce(region, '') as region, 'b of W = a L^b' as parameter, b as estimate, '' as unit,
            b_low as ci_low, b_high as ci_high, ci_level, b_se / b as cv, flags, [species] as group_key
        from results.length_weight
        order by species, region
    """,
    after=(GEAR,),
    # Most surveys read the weights, so through them one survey's file would hold back all the others.
    unread_tables=lambda settings: set() if settings.weight.lengths == "survey" else _SURVEY_TABLES,
)
