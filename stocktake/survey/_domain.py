"""The survey's registration."""

from stocktake.domain._domain import Domain
from stocktake.gear._domain import GEAR
from stocktake.weight._domain import WEIGHT

SURVEY = Domain(
    name="survey",
    keys=("survey", "year", "species"),
    totals=("survey_total",),
    needs="survey_strata, survey_tows and survey_catches",
    starts_from=("raw.survey_catches", "raw.survey_lengths"),
    reads=("survey.estimates", "survey.gear_parts", "survey.curve_draws"),
    setting_sections=("intervals", "survey", "weight"),
    compute="stocktake.survey._step:compute",
    explain="stocktake.trace._survey:explain",
    report_section="stocktake.report._survey:section",
    write_demo="stocktake.simulate._scallop_survey:write_demo",
    headline_sql="""
        select survey, species, year, measure, estimate, unit, ci_low, ci_high, ci_level, cv, true_total, flags,
            [survey, year::varchar, species] as group_key
        from results.survey_total
        left join raw.survey_truths using (survey, year, species, measure)
        order by survey, species, measure, year
    """,
    after=(GEAR, WEIGHT),
)
