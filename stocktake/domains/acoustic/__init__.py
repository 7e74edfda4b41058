"""The domain of the acoustic totals."""

from stocktake.contract.blocks import Section
from stocktake.contract.domain import Domain
from stocktake.contract.reader import Reader
from stocktake.domains.acoustic.explain import explain
from stocktake.domains.acoustic.method.layout import prepare
from stocktake.domains.acoustic.method.step import compute
from stocktake.domains.acoustic.plan.track import TRACK
from stocktake.domains.acoustic.settings import AcousticSettings
from stocktake.domains.acoustic.simulate.survey import write_demo
from stocktake.domains.weight import WEIGHT

_LAYOUT_READS = ("acoustic.track", "acoustic.strata", "acoustic.given_models", "acoustic.settings", "acoustic.hauls")


def _report_section(reader: Reader) -> Section | None:
    from stocktake.domains.acoustic.report import section  # Only a report needs its imports.

    return section(reader)


ACOUSTIC = Domain(
    name="acoustic",
    keys=("survey", "year", "series"),
    totals=("acoustic_total", "acoustic_by_species"),
    needs="acoustic_samples and acoustic_strata",
    starts_from=("raw.acoustic_samples",),
    reads=(
        *_LAYOUT_READS,
        "acoustic.zones",
        "acoustic.variograms",
        "acoustic.error_variances",
        "acoustic.given_covariances",
        "acoustic.conversions",
        "acoustic.haul_flags",
    ),
    settings=AcousticSettings,
    shared_settings=("survey",),
    after=(WEIGHT,),
    comparisons=("acoustic_headlines",),
    usual={"period": ["all"], "method": ["kriging"], "measure": ["biomass", "abundance"]},
    plain_keys=("species", "method", "measure"),
    planners={"track": TRACK},
    prepare=prepare,
    prepare_reads=_LAYOUT_READS,
    compute=compute,
    explain=explain,
    report_section=_report_section,
    write_demo=write_demo,
    headline_sql="""
        select survey, stock as series, year, method, estimate, unit, ci_low, ci_high, ci_level, cv,
            true_total, flags, [survey, year::varchar, totals.series] as group_key
        from results.acoustic_headlines as totals
        order by survey, totals.series, species nulls first, measure desc, year, method
    """,
    notes_sql="""
        select format(
            'The tows of {} only identify its echoes and give no estimate of their own, as it has no survey_strata.',
            survey
        )
        from tows.identification_surveys
        semi join raw.survey_tows using (survey)
        order by all
    """,
)
