"""The report's section on recruitment."""

from functools import partial

import polars as pl

from stocktake.contract.blocks import Part, Section, Table, Trend, anchor_of
from stocktake.contract.reader import FIGURE_COLUMNS, Reader, Rows
from stocktake.domains.recruitment import charts
from stocktake.domains.recruitment.simulate.saint_brieuc import SERIES

_MOST_STEPS_CHARTED, _MOST_CANDIDATES_LISTED = 3, 5
_MODEL_ORDER = f"list_position({list(charts.MODELS)}, model)"
_INTRODUCTION = (
    "Terms of ln(recruits / spawning biomass), and forecasts in the units of each stock's series. "
    "The environment model is that of Fifas, Dao and Boucher 1990 (Aquatic Living Resources 3: 13-28)."
)


def section(reader: Reader) -> Section | None:
    forecasts = reader.run(
        f"""
        select stock, year, {FIGURE_COLUMNS}
        from results.recruitment_forecast
        semi join (from results.recruitment_models where delta_aicc = 0) using (stock, model)
        qualify row_number() over (partition by stock order by estimate is null, year desc, {_MODEL_ORDER}) = 1
        """
    ).frame
    observed = (
        reader.within(model="environment")
        .select(
            "stock, year, recruits as estimate, 'recruits' as unit, flags, "
            + ", ".join(f"null::double as {name}" for name in ("ci_low", "ci_high", "ci_level", "cv")),
            "results.recruitment_fitted",
        )
        .frame
    )
    parts = [
        Part(
            name,
            anchor_of("recruitment", name),
            partial(_fill, stock=reader.within(stock=name)),
            stock=name,
            group_keys={"stock": name},
            trend=_trend(forecasts.filter(stock=name), observed.filter(stock=name)),
        )
        for name in reader.select("distinct stock", "results.recruitment_models").frame["stock"]
    ]
    return Section("Recruitment", "recruitment", _INTRODUCTION, parts, "analyses") if parts else None


def _trend(forecast: pl.DataFrame, observed: pl.DataFrame) -> Trend:
    if forecast["estimate"].count():
        return Trend("The median forecast", "Recruitment", forecast)
    return Trend("The last year class observed", "Recruitment", observed)


def _fill(part: Part, stock: Reader) -> None:
    part.lead_caption, part.lead = "The model with the lowest AICc", Table.of(stock.select_headline())
    years = stock.within(model="environment").select(
        "year, recruits, spawning_biomass, fitted, flags", "results.recruitment_fitted"
    )
    if _is_the_papers(years.frame):
        part.notes.append(
            "These are real data: the scallops of the Bay of Saint-Brieuc, from Tables 1, 2 and 6 of Fifas et al. 1990."
        )
    models = stock.select(
        "model, n, sse, r2, aicc, delta_aicc, loo_q2, nested_q2, flags",
        "results.recruitment_models",
        order=_MODEL_ORDER,
    )
    terms = stock.select(
        f"model, term, {FIGURE_COLUMNS}", "results.recruitment_terms", order=f"{_MODEL_ORDER}, position"
    )
    forecast = stock.select(
        f"year, model, {FIGURE_COLUMNS}, true_recruits as true_total",
        "results.recruitment_forecast\nleft join raw.recruitment_truths using (stock, year)",
        order=f"year, {_MODEL_ORDER}",
    )
    steps = stock.run(
        f"""
        select step, term, kept, n, coefficient, sse, r2, f, p, p_adjusted, loo_q2, flags
        from results.recruitment_steps
        where {stock.condition}
        qualify row_number() over (partition by step order by kept desc, sse, term) <= {_MOST_CANDIDATES_LISTED}
        order by step, kept desc, sse, term
        """
    )
    part.add_table("Models compared", models, is_printed=True)
    part.add_table("Terms of each model", terms)
    part.add_table("Best candidates of each step", steps)
    part.add_table("Median forecasts, with prediction intervals", forecast)
    if years.frame.height:
        _add_fits(part, stock, years, models)
    if forecast.frame["estimate"].count():
        part.add_figure("Median forecasts", charts.forecasts(forecast.frame), forecast, by="model")
    for term in stock.select("distinct term, position", "results.recruitment_predictors", order="position").frame[
        "term"
    ]:
        points = stock.within(term=term).select("year, value, log_ratio", "results.recruitment_predictors")
        part.add_figure(f"ln(R/B) against {term}", charts.against_predictor(points.frame, term), points)
    for step in range(1, _MOST_STEPS_CHARTED + 1):
        _add_step(part, stock, step)


def _add_fits(part: Part, stock: Reader, years: Rows, models: Rows) -> None:
    scores = models.frame.select("r2", "loo_q2", "nested_q2").row(0)
    r2, q2, nested = ("unknown" if score is None else f"{score:.2f}" for score in scores)
    key = f"r² is {r2} and leave-one-out Q² {q2}; with the search repeated for each year left out, Q² is {nested}."
    caption = "Recruits observed (dots) and fitted by the environment model (line)"
    part.add_figure(caption, charts.observed_and_fitted(years.frame, key), years, by="year")
    points = stock.select("model, spawning_biomass, recruits, flags", "results.recruitment_curves")
    if points.frame.height:
        part.add_figure("Stock-recruit curves", charts.curves(points.frame, years.frame), years, points, by="model")


def _add_step(part: Part, stock: Reader, step: int) -> None:
    # Of the sliding windows that open on one day, the best stands for all.
    candidates = stock.run(
        f"""
        select kind, first_day is not null as is_window,
            case
                when is_window then regexp_extract(min(term), '[0-9][0-9]-[0-9][0-9]')
                else if(kind = 'covariate', min(term), min(term)[5:-2])
            end as label,
            max(f) as f, max(f_threshold) as f_threshold, max(f_threshold_adjusted) as f_threshold_adjusted,
            max(term) filter (kept) as kept_term
        from results.recruitment_steps
        where {stock.within(step=step).condition}
        group by kind, first_day, if(first_day is null, term, '')
        order by first_day, label, kind
        """
    )
    if candidates.frame["f"].count():
        kept = next(iter(candidates.frame["kept_term"].drop_nulls()), "nothing")
        part.add_figure(f"Step {step} keeps {kept}", charts.f_by_candidate(candidates.frame), candidates)


def _is_the_papers(years: pl.DataFrame) -> bool:
    """Say whether this is the paper's series. It goes by the figures, as a user's stock may have the same name."""
    columns = ["year", "recruits", "spawning_biomass"]
    return years.select(columns).rows() == SERIES.select(columns).drop_nulls().rows()
