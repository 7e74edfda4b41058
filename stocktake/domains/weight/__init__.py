"""The domain of the length-weight relation."""

from stocktake.contract.blocks import Section
from stocktake.contract.domain import Domain
from stocktake.contract.reader import Reader
from stocktake.domains.gear import GEAR
from stocktake.domains.weight.explain import explain
from stocktake.domains.weight.method.step import compute
from stocktake.domains.weight.settings import WeightSettings

_SURVEY_TABLES = {"survey_tows", "survey_catches", "survey_lengths", "survey_strata", "gears"}


def _report_section(reader: Reader) -> Section | None:
    from stocktake.domains.weight.report import section  # Only a report needs its imports.

    return section(reader)


WEIGHT = Domain(
    name="weight",
    keys=("species",),
    totals=("weight_at_age",),
    needs="specimens with lengths and weights",
    starts_from=("weight.groups",),
    reads=("weight.log_fits", "weight.sums_of_squares", "weight.lengths_at_age"),
    borrows={"weight.sampled_landings": "whether its landings are sampled"},
    settings=WeightSettings,
    shared_settings=("survey",),
    is_supporting=True,
    compute=compute,
    explain=explain,
    report_section=_report_section,
    headline_sql="""
        select
            species, coalesce(region, '') as region, 'b of W = a L^b' as parameter, b as estimate, '' as unit,
            b_low as ci_low, b_high as ci_high, ci_level, b_se / b as cv, flags, [species] as group_key
        from results.length_weight
        order by species, region
    """,
    after=(GEAR,),
    # Most surveys read the weights, so through them one survey's file would hold back all the others.
    unread_tables=lambda settings: set() if settings.of(WeightSettings).lengths == "survey" else _SURVEY_TABLES,
)
