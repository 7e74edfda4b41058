"""The domain of the gear calibration."""

from stocktake.contract.blocks import Section
from stocktake.contract.domain import Domain
from stocktake.contract.reader import Reader
from stocktake.domains.gear.explain import explain
from stocktake.domains.gear.method.step import compute
from stocktake.domains.gear.settings import GearSettings


def _report_section(reader: Reader) -> Section | None:
    from stocktake.domains.gear.report import section  # Only a report needs its imports.

    return section(reader)


GEAR = Domain(
    name="gear",
    keys=("species",),
    totals=("gear_parameters",),
    needs="survey_tows with two gears in a tow, and survey_lengths for both",
    starts_from=("gear.paired_tows",),
    reads=("gear.length_ratios", "gear.maxima", "gear.histograms"),
    settings=GearSettings,
    shared_settings=("survey",),
    is_supporting=True,
    usual={"method": ["likelihood"], "parameter": ["l50_mm"]},
    plain_keys=("gear", "method", "parameter"),
    compute=compute,
    explain=explain,
    report_section=_report_section,
    headline_sql="""
        select species, gear, parameter, estimate, unit, ci_low, ci_high, ci_level, cv, flags, [species] as group_key
        from results.gear_parameters
        where is_chosen and parameter != 'selection_range_mm'
        order by species, gear, parameter
    """,
)
