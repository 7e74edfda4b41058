"""The weights' registration."""

from stocktake.estimate._domain import Domain
from stocktake.gear._domain import GEAR

WEIGHT = Domain(
    name="weight",
    keys=("species",),
    totals=("weight_at_age",),
    needs="specimens with lengths and weights",
    starts_from=("weight.groups",),
    reads=("weight.log_fits", "weight.sums_of_squares", "weight.lengths_at_age"),
    setting_sections=("intervals", "weight", "survey"),
    method_modules=("stocktake.stats", "stocktake.weight"),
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
)
