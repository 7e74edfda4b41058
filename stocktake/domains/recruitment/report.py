"""The report's section on recruitment."""

from dataclasses import replace

import polars as pl

from stocktake.contract.blocks import SIMULATED, Part, Section, Table, anchor_of, detail_note, flags_of
from stocktake.contract.reader import FIGURE_COLUMNS, Reader, Rows
from stocktake.contract.text_tables import text_table
from stocktake.contract.wording import listed
from stocktake.domains.recruitment import charts
from stocktake.domains.recruitment.simulate.saint_brieuc import SERIES

_MOST_DETAILED, _MOST_STEPS_CHARTED, _MOST_CANDIDATES_LISTED = 12, 3, 5
_MODEL_ORDER = f"list_position({list(charts.MODELS)}, model)"


def section(reader: Reader) -> Section | None:
    names = reader.query("select distinct stock from results.recruitment_models order by stock")["stock"]
    if names.is_empty():
        return None
    parts, real, simulated = [], [], []
    for rank, name in enumerate(names):
        stock = reader.within(stock=name)
        years = stock.within(model="environment").select(
            "year, recruits, spawning_biomass, fitted, flags", "results.recruitment_fitted"
        )
        is_real = _is_the_papers(years.frame)
        real += [name] * is_real
        simulated += [name] * (SIMULATED in flags_of([years]))
        lead = Table.of(stock.select_headline())
        title = name + " (real: Fifas et al. 1990)" * is_real
        parts.append(Part(title, anchor_of("recruitment", name), "The model with the lowest AICc", lead))
        _fill(parts[-1], stock, years, is_detailed=rank < _MOST_DETAILED)

    sentences = [
        "Terms of ln(recruits / spawning biomass), and forecasts in the units of each stock's series. "
        "The environment model is that of Fifas, Dao and Boucher 1990 (Aquatic Living Resources 3: 13-28).",
        real and f"Real data: {listed(real)}, the scallops of the Bay of Saint-Brieuc, from Tables 1, 2 and 6 there.",
        simulated and f"Simulated data: {listed(simulated)}.",
    ]
    introduction = " ".join(str(sentence) for sentence in sentences if sentence)
    introduction += detail_note(len(names), _MOST_DETAILED, which="first by name")
    caption = "Forecasts of each stock's model with the lowest AICc, with prediction intervals"
    return Section("Recruitment", "recruitment", introduction, parts, caption, _headline(reader))


def _headline(reader: Reader) -> Table | None:
    rows = reader.select_headline(where="starts_with(figure, 'median forecast')")
    if rows.frame.is_empty():
        return None
    links = [anchor_of("recruitment", name) for name in rows.frame["stock"]]
    return replace(Table.of(rows), text=text_table(rows.frame, scale_by="stock"), links=links)


def _fill(part: Part, stock: Reader, years: Rows, is_detailed: bool) -> None:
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
    if not is_detailed:
        return
    if years.frame.height:
        _add_fits(part, stock, years, models)
    if forecast.frame["estimate"].count():
        part.add_figure("Median forecasts", charts.forecasts(forecast.frame), forecast, by="model")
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
