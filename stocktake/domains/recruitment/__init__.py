"""The domain of the recruitment models."""

from stocktake.contract.blocks import Section
from stocktake.contract.domain import Domain
from stocktake.contract.reader import Reader
from stocktake.domains.recruitment.explain import explain
from stocktake.domains.recruitment.method.step import compute
from stocktake.domains.recruitment.settings import RecruitmentSettings
from stocktake.domains.recruitment.simulate.demo import write_demo
from stocktake.domains.survey import SURVEY


def _report_section(reader: Reader) -> Section | None:
    from stocktake.domains.recruitment.report import section  # Only a report needs its imports.

    return section(reader)


RECRUITMENT = Domain(
    name="recruitment",
    keys=("stock",),
    totals=("recruitment_forecast", "recruitment_terms"),
    needs="recruitment_series",
    starts_from=("recruitment.groups",),
    reads=("recruitment.series", "recruitment.covariates", "recruitment.anomalies", "recruitment.refusals"),
    settings=RecruitmentSettings,
    usual={"model": ["environment", "ricker"], "term": ["effort"]},
    plain_keys=("model", "term"),
    compute=compute,
    explain=explain,
    report_section=_report_section,
    write_demo=write_demo,
    # The terms and forecasts of each stock's model with the lowest AICc.
    headline_sql="""
        with best as (
            select stock, model from results.recruitment_models
            qualify row_number() over (partition by stock order by aicc nulls last, model != 'environment', model) = 1
        ),
        figures as (
            select *, term as figure from results.recruitment_terms
            union all by name
            select *, 'median forecast, ' || year as figure from results.recruitment_forecast
        )
        select stock, model, figure, estimate, unit, ci_low, ci_high, ci_level, cv, true_recruits as true_total, flags,
            [stock] as group_key
        from figures
        inner join best using (stock, model)
        left join raw.recruitment_truths using (stock, year)
        order by stock, position, year
    """,
    after=(SURVEY,),
)
