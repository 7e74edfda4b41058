"""The acoustic domain's registration."""

from stocktake.domain._domain import Domain

_LAYOUT_READS = ("acoustic.track", "acoustic.strata", "acoustic.given_models")

ACOUSTIC = Domain(
    name="acoustic",
    keys=("survey", "year", "series"),
    totals=("acoustic_total",),
    needs="acoustic_samples and acoustic_strata",
    starts_from=("raw.acoustic_samples",),
    reads=(
        *_LAYOUT_READS,
        "acoustic.zones",
        "acoustic.variograms",
        "acoustic.error_variances",
        "acoustic.given_covariances",
    ),
    setting_sections=("intervals", "acoustic"),
    prepare="stocktake.acoustic._layout:prepare",
    prepare_reads=_LAYOUT_READS,
    compute="stocktake.acoustic._step:compute",
    explain="stocktake.trace._acoustic:explain",
    report_section="stocktake.report._acoustic:section",
    write_demo="stocktake.simulate._acoustic_survey:write_demo",
    headline_sql="""
        select survey, series, year, method, estimate, unit, ci_low, ci_high, ci_level, cv, true_total, flags,
            [survey, year::varchar, series] as group_key
        from results.acoustic_total
        left join raw.acoustic_truths using (survey, year, series)
        where period = 'all'
        order by survey, series, year, method
    """,
)
