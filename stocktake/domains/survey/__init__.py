"""The domain of the survey estimates."""

from pathlib import Path

from stocktake.contract.blocks import Section
from stocktake.contract.domain import Domain
from stocktake.contract.reader import Reader
from stocktake.domains.gear import GEAR
from stocktake.domains.survey.explain import explain
from stocktake.domains.survey.method.step import compute
from stocktake.domains.survey.plan.tows import TOWS
from stocktake.domains.survey.settings import SurveySettings
from stocktake.domains.survey.simulate import scallop_survey, trawl_survey
from stocktake.domains.weight import WEIGHT


def _report_section(reader: Reader) -> Section | None:
    from stocktake.domains.survey.report import section  # Only a report needs its imports.

    return section(reader)


def _write_demo(inbox: Path) -> None:
    scallop_survey.write_demo(inbox)
    trawl_survey.write_demo(inbox)


SURVEY = Domain(
    name="survey",
    keys=("survey", "year", "species"),
    totals=("survey_total",),
    needs="survey_strata, survey_tows and survey_catches",
    starts_from=("raw.survey_catches", "raw.survey_lengths"),
    reads=(
        "survey.estimates",
        "survey.gear_parts",
        "survey.curve_draws",
        "survey.borrowed_variances",
        "survey.weight_variances",
        "survey.indices",
        "survey.aged_fish",
        "survey.age_tows",
        "survey.age_classes",
        "survey.mapped_tows",
    ),
    borrows={"survey.earlier_catches": "the catches of earlier years, from which its interval borrows"},
    settings=SurveySettings,
    shared_settings=("weight",),
    usual={"measure": ["exploitable_biomass", "biomass", "abundance", "length"], "per": ["hour", "km2", "nmi"]},
    comparisons=("survey_intervals", "survey_headlines", "survey_trends"),
    planners={"tows": TOWS},
    compute=compute,
    explain=explain,
    report_section=_report_section,
    write_demo=_write_demo,
    headline_sql="""
        select survey, species, year, measure, estimate, unit, ci_low, ci_high, ci_level, cv, true_total, flags,
            [survey, year::varchar, species] as group_key
        from results.survey_headlines
        left join raw.survey_truths using (survey, year, species, measure)
        order by survey, species, measure, year
    """,
    notes_sql="select note from results.survey_notes order by all",
    after=(GEAR, WEIGHT),
)
