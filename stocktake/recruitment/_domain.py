"""The registration of the recruitment models."""

from stocktake.domain._domain import Domain
from stocktake.survey._domain import SURVEY

RECRUITMENT = Domain(
    name="recruitment",
    keys=("stock",),
    totals=("recruitment_forecast", "recruitment_terms"),
    needs="recruitment_series",
    starts_from=("recruitment.groups",),
    reads=("recruitment.series", "recruitment.covariates", "recruitment.anomalies", "recruitment.refusals"),
    setting_sections=("intervals", "recruitment"),
    compute="stocktake.recruitment._step:compute",
    explain="stocktake.trace._recruitment:explain",
    report_section="stocktake.report._recruitment:section",
    write_demo="stocktake.simulate._recruitment_demo:write_demo",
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
