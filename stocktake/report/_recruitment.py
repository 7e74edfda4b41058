"""The report's section on recruitment."""

from collections.abc import Collection, Sequence

import polars as pl

from stocktake._display import TextTable, results_table
from stocktake._wording import figure, listed
from stocktake.estimate._domain import Query
from stocktake.recruitment._domain import RECRUITMENT
from stocktake.report import _recruitment_charts as charts
from stocktake.report._section import FIGURE_COLUMNS, Figure, Part, Section, flags_of
from stocktake.simulate._recruitment_saint_brieuc import SERIES

# Drawing takes longer than estimating.
_MOST_CHARTED, _MOST_STEPS_CHARTED, _MOST_CANDIDATES_LISTED = 12, 3, 5
_FIGURES = f"{FIGURE_COLUMNS}, [stock] as group_key"
_MODEL_ORDER = "list_position(['environment', 'ricker', 'beverton_holt'], model)"
_HEADINGS = {
    "r2": "r²",
    "sse": "SSE",
    "f": "F",
    "aicc": "AICc",
    "delta_aicc": "ΔAICc",
    "loo_q2": "Q²",
    "nested_q2": "nested Q²",
    "p_adjusted": "adjusted p",
}


def section(query: Query, stale_keys: Collection[Sequence[str]]) -> Section | None:
    headline = query(RECRUITMENT.headline_sql)
    if headline.is_empty():
        return None
    stocks = headline["stock"].unique(maintain_order=True).to_list()
    parts, real, simulated = [], [], []
    for rank, stock in enumerate(stocks):
        years = query("from results.recruitment_fitted where stock = ? and model = 'environment' order by year", stock)
        is_simulated, is_real = "simulated" in flags_of(years), _is_the_papers(years)
        real += [stock] * is_real
        simulated += [stock] * is_simulated
        origin = " (simulated)" if is_simulated else " (real: Fifas et al. 1990)" if is_real else ""
        part = Part(stock + origin, [], {}, set())
        _fill(part, query, stock, years if rank < _MOST_CHARTED else None, stale_keys)
        parts.append(part)

    sentences = [
        "Terms of ln(recruits / spawning biomass) and forecasts, from each stock's model with the lowest AICc. "
        "The environment model is that of Fifas, Dao and Boucher 1990 (Aquatic Living Resources 3: 13-28).",
        real and f"Real data: {listed(real)}, the scallops of the Bay of Saint-Brieuc, from Tables 1, 2 and 6 there.",
        simulated and f"Simulated data: {listed(simulated)}.",
        len(stocks) > _MOST_CHARTED and f"Of the {len(stocks):,} stocks, the first {_MOST_CHARTED} have charts.",
    ]
    introduction = " ".join(str(sentence) for sentence in sentences if sentence)
    return Section("Recruitment", introduction, results_table(headline, stale_keys), flags_of(headline), parts)


def _fill(
    part: Part, query: Query, stock: str, years: pl.DataFrame | None, stale_keys: Collection[Sequence[str]]
) -> None:
    """Without `years`, the tables alone."""
    models = query(
        "select model, n, sse, r2, aicc, delta_aicc, loo_q2, nested_q2, flags from results.recruitment_models "
        f"where stock = ? order by {_MODEL_ORDER}",
        stock,
    )
    terms = query(
        f"select model, term, {_FIGURES} from results.recruitment_terms where stock = ? "
        f"order by {_MODEL_ORDER}, position",
        stock,
    )
    steps = query(
        "select step, term, kept, n, coefficient, sse, r2, f, p, p_adjusted, loo_q2, flags "
        "from results.recruitment_steps where stock = ? "
        "qualify row_number() over (partition by step order by kept desc, sse, term) <= ? "
        "order by step, kept desc, sse, term",
        *(stock, _MOST_CANDIDATES_LISTED),
    )
    forecast = query(
        f"select year, model, {_FIGURES}, true_recruits as true_total from results.recruitment_forecast "
        f"left join raw.recruitment_truths using (stock, year) where stock = ? order by year, {_MODEL_ORDER}",
        stock,
    )
    part.tables["Models compared"] = _plain_table(models)
    part.tables["Terms of each model"] = results_table(terms, stale_keys)
    part.tables["Best candidates of each step"] = _plain_table(steps)
    if not forecast.is_empty():
        part.tables["Median forecasts, with prediction intervals"] = results_table(forecast, stale_keys)
    part.flags.update(*map(flags_of, [models, terms, steps, forecast]))
    if years is not None:
        part.figures.extend(_fit_figures(query, stock, years, models.row(0, named=True)))
        part.figures.extend(_step_figures(query, stock))
        if forecast["estimate"].count():
            truth = " Diamonds are the simulation's true recruits." if forecast["true_total"].count() else ""
            caption = f"Median forecasts, with prediction intervals.{truth}"
            part.figures.append(Figure(caption, charts.forecasts(forecast.drop_nulls("estimate"))))


def _fit_figures(query: Query, stock: str, years: pl.DataFrame, scores: dict[str, float | None]) -> list[Figure]:
    r2, q2, nested = (
        "unknown" if scores[name] is None else f"{scores[name]:.2f}" for name in ("r2", "loo_q2", "nested_q2")
    )
    points = query(
        "select model, spawning_biomass, recruits from results.recruitment_curves where stock = ? order by all", stock
    )
    return [
        Figure(
            f"Recruits observed (dots) and fitted by the environment model (line). r² is {r2} and leave-one-out "
            f"Q² {q2}; with the search repeated for each year left out, Q² is {nested}.",
            charts.observed_and_fitted(years),
        ),
        Figure(
            "Stock-recruit curves: median recruits, with any other terms at their means.", charts.curves(points, years)
        ),
    ]


def _step_figures(query: Query, stock: str) -> list[Figure]:
    # Of the sliding windows that open on one day, the best stands for all.
    candidates = query(
        r"""
        select
            step, kind, first_day is not null as is_window,
            case
                when is_window then regexp_extract(min(term), '\d\d-\d\d')
                else if(kind = 'covariate', min(term), min(term)[5:-2])
            end as label,
            max(f) as f, max(f_threshold) as f_threshold, max(f_threshold_adjusted) as f_threshold_adjusted,
            max(term) filter (where kept) as kept_term
        from results.recruitment_steps
        where stock = ? and step between 1 and ?
        group by step, kind, first_day, if(first_day is null, term, '')
        order by step, first_day, label, kind
        """,
        *(stock, _MOST_STEPS_CHARTED),
    )
    figures = []
    for (step,), rows in candidates.partition_by("step", as_dict=True).items():
        if rows["f"].count():
            axis = "window (the best of those that open on each date)" if rows["is_window"].any() else "covariate"
            kept = next(iter(rows["kept_term"].drop_nulls()), "nothing")
            caption = (
                f"Step {step} keeps {kept}. F by {axis}, with the thresholds for one test (dashed) "
                "and for the whole search (solid)."
            )
            figures.append(Figure(caption, charts.f_by_candidate(rows)))
    return figures


def _is_the_papers(years: pl.DataFrame) -> bool:
    """By its figures, since a user's own stock may have the same name."""
    columns = ["year", "recruits", "spawning_biomass"]
    return years.select(columns).rows() == SERIES.select(columns).drop_nulls().rows()


def _plain_table(rows: pl.DataFrame) -> TextTable:
    def text(value: object) -> str:
        match value:
            case bool():
                return "yes" if value else ""
            case float():
                return f"{value:.1e}" if 0 < abs(value) < 1e-4 else figure(value)
            case list():
                return ", ".join(value)
        return "" if value is None else str(value)

    headings = [_HEADINGS.get(column, column) for column in rows.columns]
    figures = [heading for heading, dtype in zip(headings, rows.dtypes, strict=True) if dtype.is_numeric()]
    return TextTable(headings, [[text(value) for value in row] for row in rows.rows()], figures)
