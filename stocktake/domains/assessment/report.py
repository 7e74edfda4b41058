"""The report's section on assessments: each stock's history, then its catch options, then its diagnostics."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from stocktake.contract.blocks import Part, Section, Table, anchor_of, detail_note
from stocktake.contract.reader import FIGURE_COLUMNS, Reader, sql_literal
from stocktake.contract.text_tables import text_table
from stocktake.domains.assessment import charts
from stocktake.report.charts import bars

_MOST_DETAILED, _YEARS_OF_REFITS = 8, 15
_MEASURES = {"catch": "Catch", "recruits": "Recruits", "mean_f": "Mean F", "spawning_biomass": "Spawning biomass"}
_INTRODUCTION = (
    "Numbers and fishing mortality from the catch at age and the surveys, by a state-space model and by cohort "
    "analysis, with the reference points and the catch options that follow from them."
)


def section(reader: Reader) -> Section | None:
    names = reader.query("select stock from history.current_assessments order by stock")["stock"]
    # The model that gives the advice is the state-space one, if it has run.
    leading = reader.query(
        "select distinct on (stock) * from results.assessment_fits where is_converged order by stock, model"
    )
    fits, parts = {row["stock"]: row for row in leading.to_dicts()}, list[Part]()
    for rank, name in enumerate(sorted(names, key=lambda name: name not in fits)):
        stock = reader.within(stock=name)
        parts += (
            _by_age(stock, fits[name], rank < _MOST_DETAILED)
            if name in fits
            else _by_length(stock, rank < _MOST_DETAILED)
        )
    if not parts:
        return None
    introduction = _INTRODUCTION + detail_note(len(names), _MOST_DETAILED, which="first")
    rows = reader.select_headline(where="figure != 'recruits'")
    links = [anchor_of("assessment", name) for name in rows.frame["stock"]]
    headline = replace(Table.of(rows), text=text_table(rows.frame, scale_by="stock"), links=links) if links else None
    return Section(
        "Assessment and advice", "assessment", introduction, parts, "The latest year, and the advice", headline
    )


def _by_length(stock: Reader, is_detailed: bool) -> Iterator[Part]:
    name = str(stock.keys["stock"])
    points = stock.within(measure="mean_f").select(
        f"point, f_multiplier, {FIGURE_COLUMNS}", "results.reference_points", where="estimate is not null"
    )
    if points.frame.is_empty():
        return
    caption = "Reference points of the mean F, from the last length-cohort analysis"
    part = Part(name, anchor_of("assessment", name), caption, Table.of(points))
    yields = stock.within(measure="yield_per_recruit").select(
        f"point, {FIGURE_COLUMNS}", "results.reference_points", where="estimate is not null", order="f_multiplier"
    )
    if is_detailed and yields.frame.height:
        part.add_figure("Yield per recruit at each point", bars(yields.frame, "point"), yields)
    yield part


def _by_age(stock: Reader, fit: Mapping[str, Any], is_detailed: bool) -> Iterator[Part]:
    name, own = fit["stock"], stock.within(model=fit["model"])
    f_msy = own.within(point="f_msy", measure="mean_f").select("estimate", "results.reference_points").frame
    biomass_levels = {"b_lim_t": fit["b_lim_t"], "b_trigger_t": fit["b_trigger_t"]}
    levels = {"mean_f": {"f_msy": next(iter(f_msy["estimate"]), None)}, "spawning_biomass": biomass_levels}
    part = Part(name, anchor_of("assessment", name), "The latest figures", Table.of(stock.select_headline()))
    part.notes += (
        stock.query(
            "select upper(message[1]) || message[2:] from history.assessment_warnings "
            "semi join history.current_assessments using (stock, run_id) where stock = ? order by all",
            name,
        )
        .to_series()
        .to_list()
    )
    titles = _MEASURES | {
        "recruits": f"Recruits at age {fit['first_age']}",
        "mean_f": f"Mean F of ages {fit['first_f_age']} to {fit['last_f_age']}",
    }
    for measure, title in titles.items():
        rows = stock.within(measure=measure).select(
            f"model, year, {FIGURE_COLUMNS}, true_total",
            "results.assessment_summary\nleft join raw.assessment_truths using (stock, year, measure)",
        )
        if is_detailed and rows.frame["estimate"].count():
            part.add_figure(title, charts.history(rows.frame, levels.get(measure, {})), rows, by="model")
        if is_detailed:
            part.add_table(f"{title}, by year", rows)
    part.add_table(
        "The series, and where each comes from",
        stock.run(
            "select fleet, source, min(year) as from_year, max(year) as to_year, median(cv) as cv_measured\n"
            f"from results.assessment_inputs\nwhere {stock.condition}\ngroup by fleet, source\n"
            "order by fleet != 'catch', fleet, from_year"
        ),
    )
    advice = _options(own, fit, biomass_levels, is_detailed) if fit["advice_year"] else part
    points = stock.select(f"model, point, measure, curve, {FIGURE_COLUMNS}", "results.reference_points")
    advice.add_table("Reference points", points)
    yield from [part] if advice is part else [part, advice]
    if fit["model"] == "state_space" and is_detailed:
        yield _diagnostics(own, fit, titles)


def _options(own: Reader, fit: Mapping[str, Any], levels: Mapping[str, float | None], is_detailed: bool) -> Part:
    year = fit["advice_year"]

    def column(figure: str, measure: str, later: int) -> str:
        return f"max({figure}) filter (measure = '{measure}' and year = {year + later})"

    table = own.run(
        f"""
        select scenario, {column("estimate", "mean_f", 0)} as mean_f_per_year,
            {column("estimate", "catch", 0)} as catch_t,
            {column("ci_low", "catch", 0)} as catch_from, {column("ci_high", "catch", 0)} as catch_to,
            {column("estimate", "spawning_biomass", 1)} as spawners_t,
            {column("ci_low", "spawning_biomass", 1)} as spawners_from,
            {column("ci_high", "spawning_biomass", 1)} as spawners_to,
            {column("estimate", "risk_below_b_lim", 1)} as risk,
            list_sort(list_distinct(flatten(list(flags)))) as flags
        from results.forecast
        where {own.condition}
        group by scenario
        order by mean_f_per_year, scenario
        """
    )
    caption = f"The catch in {year}, and the spawning biomass that it leaves in {year + 1}"
    part = Part(
        f"{fit['stock']}: catch options", anchor_of("assessment", fit["stock"], "options"), caption, Table.of(table)
    )
    part.notes.append(
        f'"From" and "to" are the bounds of the intervals. The risk is the probability that the spawning biomass of '
        f"{year + 1} is under b_lim_t. Every option assumes the same fishing in {year - 1}."
    )
    order = ", ".join(map(sql_literal, table.frame["scenario"]))
    left = own.within(year=year + 1, measure="spawning_biomass").select(
        f"scenario, {FIGURE_COLUMNS}", "results.forecast", order=f"list_position([{order}], scenario)"
    )
    if is_detailed:
        part.add_figure(f"Spawning biomass in {year + 1}", charts.options(left.frame, levels), left)
        part.add_table(
            "Every year of the forecast", own.select(f"scenario, year, measure, {FIGURE_COLUMNS}", "results.forecast")
        )
    return part


def _diagnostics(own: Reader, fit: Mapping[str, Any], titles: Mapping[str, str]) -> Part:
    lead = own.run(
        f"""
        select negative_log_likelihood, parameters, observations, is_converged as converged,
            rho_spawning_biomass, rho_mean_f, rho_recruits, flags
        from results.assessment_fits
        inner join results.assessment_summary using (stock, model)
        where {own.within(measure="recruits").condition}
        order by year desc
        limit 1
        """
    )
    anchor = anchor_of("assessment", fit["stock"], "diagnostics")
    part = Part(
        f"{fit['stock']}: diagnostics", anchor, "The fit, and Mohn's rho of its retrospective pattern", Table.of(lead)
    )
    fleets = own.select("distinct fleet", "results.assessment_residuals", order="fleet != 'catch', fleet").frame
    for fleet in fleets["fleet"]:
        rows = own.within(fleet=fleet).select("year, age, residual", "results.assessment_residuals")
        part.add_figure(f"One-step-ahead residuals: {fleet}", charts.residuals(rows.frame), rows)
    last_year = own.select("max(year)", "results.assessment_summary").frame.item()
    recent = f"year > {last_year - _YEARS_OF_REFITS}"
    for view, label, caption, measures in [
        ("retrospective", "'peel ' || peel", "retrospective pattern", ("spawning_biomass", "mean_f", "recruits")),
        ("leave_out", "'without ' || left_out", "leaving out each survey", ("spawning_biomass", "mean_f")),
    ]:
        for measure in measures:
            chosen = own.within(measure=measure)
            others = chosen.select(
                f"{label} as refit, year, estimate, unit", f"results.assessment_{view}", where=recent
            )
            if others.frame["estimate"].count():
                whole = chosen.select(f"year, {FIGURE_COLUMNS}", "results.assessment_summary", where=recent)
                rho = fit[f"rho_{measure}"] if view == "retrospective" else None
                drawing = charts.refits(whole.frame, others.frame, "" if rho is None else f"Mohn's rho is {rho:.2f}.")
                part.add_figure(f"{titles[measure]}: {caption}", drawing, whole, others, by="year")
    part.add_table("Parameters", own.select("parameter, key, value, se, is_at_limit", "results.assessment_parameters"))
    return part
