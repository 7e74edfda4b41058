"""The domain of the assessment by age, its reference points and its catch options."""

from stocktake.contract.blocks import Section
from stocktake.contract.domain import Domain, FolderExport
from stocktake.contract.reader import Reader
from stocktake.domains.assessment.explain import explain
from stocktake.domains.assessment.lowestoft import lowestoft_files
from stocktake.domains.assessment.method.step import compute
from stocktake.domains.assessment.settings import AssessmentSettings
from stocktake.domains.assessment.simulate.demo import write_demo
from stocktake.domains.cohort import COHORT
from stocktake.domains.discards import DISCARDS
from stocktake.domains.international import INTERNATIONAL
from stocktake.domains.landings import LANDINGS
from stocktake.domains.recruitment import RECRUITMENT
from stocktake.domains.survey import SURVEY


def _report_section(reader: Reader) -> Section | None:
    from stocktake.domains.assessment.report import section  # Only a report needs its imports.

    return section(reader)


ASSESSMENT = Domain(
    name="assessment",
    keys=("stock",),
    totals=("assessment_summary", "forecast", "reference_points"),
    needs="catch_at_age and biology_at_age, with indices_at_age or a terminal_f",
    starts_from=("raw.catch_at_age", "raw.biology_at_age", "raw.indices_at_age", "raw.stocks"),
    reads=(
        "assessment.covariances",
        "assessment.surveyed_biology",
        "assessment.length_classes",
        "assessment.recruit_forecasts",
    ),
    settings=AssessmentSettings,
    usual={
        "model": ["state_space", "vpa", "length_cohort"],
        "measure": ["spawning_biomass", "abundance", "mean_f"],
        "scenario": ["msy_rule", "status_quo"],
        "point": ["f_msy", "f_0_1"],
    },
    plain_keys=("model", "measure", "scenario", "point"),
    comparisons=("assessment_retrospective", "assessment_leave_out"),
    exports={"lowestoft": FolderExport("lowestoft", lowestoft_files)},
    write_demo=write_demo,
    compute=compute,
    explain=explain,
    report_section=_report_section,
    # The latest figures of the model that gives the advice, and the catch of the main option.
    headline_sql="""
        with latest as (
            select *, measure as figure from results.assessment_summary
            where not list_contains(flags, 'no_catch_yet')
            qualify rank() over (partition by stock, measure order by model, year desc) = 1
        ),
        advised as (
            select forecast.*, 'catch under ' || scenario as figure from results.forecast
            inner join results.assessment_fits using (stock, model)
            where measure = 'catch' and year = advice_year and scenario in ('msy_rule', 'status_quo')
        )
        select stock, model, year, figure, estimate, unit, ci_low, ci_high, ci_level, cv, true_total, flags,
            [stock] as group_key
        from (from latest union all by name from advised)
        left join raw.assessment_truths using (stock, year, measure)
        order by stock, scenario nulls first, figure desc
    """,
    notes_sql="""
        select distinct format(
            '"{}" has a catch at age, but is not assessed. Give it m_per_year in biology_at_age, and an index.', stock
        )
        from raw.catch_at_age anti join raw.biology_at_age using (stock)
        anti join history.current_assessments using (stock)
        where country is null
        order by all
    """,
    warnings_sql="""
        select [stock] as group_key, check_name, message from history.assessment_warnings
        semi join history.current_assessments using (stock, run_id)
    """,
    after=(SURVEY, LANDINGS, DISCARDS, INTERNATIONAL, COHORT, RECRUITMENT),
)
