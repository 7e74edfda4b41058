"""The report's section on assessments: each stock's history, then its catch options, then its diagnostics."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from stocktake.contract.blocks import Part, Section, Table, Trend, anchor_of
from stocktake.contract.reader import FIGURE_COLUMNS, Reader, sql_literal
from stocktake.domains.assessment import charts
from stocktake.report.charts import bars

_Fit = Mapping[str, Any]
_YEARS_OF_REFITS = 15
_INTRODUCTION = (
    "Numbers and fishing mortality from the catch at age and the surveys, by a state-space model and by cohort "
    "analysis, with the reference points and the catch options that follow from them."
)


def section(reader: Reader) -> Section | None:
    names = reader.query("select stock from history.current_assessments order by stock")["stock"]
    if names.is_empty():
        return None
    # The model that gives the advice is the state-space one, if it has run.
    leading = reader.query(
        "select distinct on (stock) * from results.assessment_fits where is_converged order by stock, model"
    )
    fits = {row["stock"]: row for row in leading.to_dicts()}
    with_points = reader.query("select distinct stock from results.reference_points where estimate is not null")
    parts: list[Part] = []
    for name in names:
        if name in fits:
            parts += _parts_by_age(reader.within(stock=name), fits[name])
        elif name in with_points["stock"]:
            parts.append(_part(name, "", partial(_fill_by_length, stock=reader.within(stock=name))))
    return Section("Assessment and advice", "assessment", _INTRODUCTION, parts, "advice") if parts else None


def _part(name: str, what: str, fill: Callable[[Part], None], trend: Trend | None = None) -> Part:
    anchor = anchor_of("assessment", name, *what.split()[-1:])
    return Part(f"{name}: {what}" if what else name, anchor, fill, name, group_keys={"stock": name}, trend=trend)


def _parts_by_age(stock: Reader, fit: _Fit) -> Iterator[Part]:
    name, own = fit["stock"], stock.within(model=fit["model"])
    spawners = own.within(measure="spawning_biomass").select(
        f"year, {FIGURE_COLUMNS}", "results.assessment_summary", where="not list_contains(flags, 'no_catch_yet')"
    )
    trend = Trend("Spawning biomass", "assessment", spawners.frame, are_independent=False)
    yield _part(name, "", partial(_fill_history, stock=stock, fit=fit), trend if spawners.frame.height else None)
    if fit["advice_year"]:
        yield _part(name, "catch options", partial(_fill_options, stock=stock, fit=fit))
    if fit["model"] == "state_space":
        yield _part(name, "diagnostics", partial(_fill_diagnostics, own=own, fit=fit))


def _titles(fit: _Fit) -> dict[str, str]:
    return {
        "spawning_biomass": "Spawning biomass",
        "mean_f": f"Mean F of ages {fit['first_f_age']} to {fit['last_f_age']}",
        "recruits": f"Recruits at age {fit['first_age']}",
        "catch": "Catch",
    }


def _biomass_levels(fit: _Fit) -> dict[str, float | None]:
    return {name: fit[name] for name in ("b_lim_t", "b_trigger_t")}


def _fill_by_length(part: Part, stock: Reader) -> None:
    points = stock.within(measure="mean_f").select(
        f"point, f_multiplier, {FIGURE_COLUMNS}", "results.reference_points", where="estimate is not null"
    )
    part.lead_caption = "Reference points of the mean F, from the last length-cohort analysis"
    part.lead = Table.of(points)
    yields = stock.within(measure="yield_per_recruit").select(
        f"point, {FIGURE_COLUMNS}", "results.reference_points", where="estimate is not null", order="f_multiplier"
    )
    if yields.frame.height:
        part.add_figure("Yield per recruit at each point", bars(yields.frame, "point"), yields)


def _fill_history(part: Part, stock: Reader, fit: _Fit) -> None:
    name, own = fit["stock"], stock.within(model=fit["model"])
    f_msy = own.within(point="f_msy", measure="mean_f").select("estimate", "results.reference_points").frame
    levels = {"mean_f": {"f_msy": next(iter(f_msy["estimate"]), None)}, "spawning_biomass": _biomass_levels(fit)}
    part.lead_caption, part.lead = "The latest figures", Table.of(stock.select_headline())
    part.notes += (
        stock.query(
            "select upper(message[1]) || message[2:] from history.assessment_warnings "
            "semi join history.current_assessments using (stock, run_id) where stock = ? order by all",
            name,
        )
        .to_series()
        .to_list()
    )
    for measure, title in _titles(fit).items():
        rows = stock.within(measure=measure).select(
            f"model, year, {FIGURE_COLUMNS}, true_total",
            "results.assessment_summary\nleft join raw.assessment_truths using (stock, year, measure)",
        )
        if rows.frame["estimate"].count():
            part.add_figure(title, charts.history(rows.frame, levels.get(measure, {})), rows, by="model")
        part.add_table(f"{title}, by year", rows)
    part.add_table(
        "The series, and where each comes from",
        stock.run(
            "select fleet, source, min(year) as from_year, max(year) as to_year, median(cv) as cv_measured\n"
            f"from results.assessment_inputs\nwhere {stock.condition}\ngroup by fleet, source\n"
            "order by fleet != 'catch', fleet, from_year"
        ),
    )
    if not fit["advice_year"]:
        _add_points(part, stock)


def _add_points(part: Part, stock: Reader) -> None:
    points = stock.select(f"model, point, measure, curve, {FIGURE_COLUMNS}", "results.reference_points")
    part.add_table("Reference points", points)


def _fill_options(part: Part, stock: Reader, fit: _Fit) -> None:
    year, own = fit["advice_year"], stock.within(model=fit["model"])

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
    part.lead_caption = f"The catch in {year}, and the spawning biomass that it leaves in {year + 1}"
    part.lead = Table.of(table)
    part.notes.append(
        f'"From" and "to" are the bounds of the intervals. The risk is the probability that the spawning biomass of '
        f"{year + 1} is under b_lim_t. Every option assumes the same fishing in {year - 1}."
    )
    order = ", ".join(map(sql_literal, table.frame["scenario"]))
    left = own.within(year=year + 1, measure="spawning_biomass").select(
        f"scenario, {FIGURE_COLUMNS}", "results.forecast", order=f"list_position([{order}], scenario)"
    )
    part.add_figure(f"Spawning biomass in {year + 1}", charts.options(left.frame, _biomass_levels(fit)), left)
    every_year = own.select(f"scenario, year, measure, {FIGURE_COLUMNS}", "results.forecast")
    part.add_table("Every year of the forecast", every_year)
    _add_points(part, stock)


def _fill_diagnostics(part: Part, own: Reader, fit: _Fit) -> None:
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
    part.lead_caption, part.lead = "The fit, and Mohn's rho of its retrospective pattern", Table.of(lead)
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
                part.add_figure(f"{_titles(fit)[measure]}: {caption}", drawing, whole, others, by="year")
    part.add_table("Parameters", own.select("parameter, key, value, se, is_at_limit", "results.assessment_parameters"))
