"""The gear calibration's registration."""

from stocktake.domain._domain import Domain

GEAR = Domain(
    name="gear",
    keys=("species",),
    totals=("gear_parameters",),
    needs="survey_tows with two gears in a tow, and survey_lengths for both",
    starts_from=("gear.paired_tows",),
    reads=("gear.length_ratios", "gear.maxima", "gear.histograms"),
    setting_sections=("intervals", "gear", "survey"),
    compute="stocktake.gear._step:compute",
    explain="stocktake.trace._gear:explain",
    report_section="stocktake.report._gear:section",
    headline_sql="""
        select species, gear, parameter, estimate, unit, ci_low, ci_high, ci_level, cv, flags, [species] as group_key
        from results.gear_parameters
        where is_chosen and parameter != 'selection_range_mm'
        order by species, gear, parameter
    """,
)
