"""The report's section on dredge and trawl surveys."""

from stocktake.contract.blocks import Part, Section
from stocktake.contract.reader import FIGURE_COLUMNS, Reader, Rows, sql_literal
from stocktake.report import charts, maps
from stocktake.report.yearly import YearlySection, add_composition

_MEASURES = ("biomass", "abundance", "exploitable_biomass", "exploitable_abundance")


def section(reader: Reader) -> Section | None:
    return YearlySection(
        title="Dredge and trawl surveys",
        anchor="survey",
        introduction="Catches per swept area, corrected for the gear where its efficiency is known, and raised to the "
        "area of each stratum.",
        relation="results.survey_total\nleft join raw.survey_truths using (survey, year, species, measure)",
        stock_columns=("survey", "species"),
        title_of=lambda row: f"{row['survey']}: {row['species']}",
        alternatives=("measure",),
        other_columns=("true_total",),
        trends={_in_words(measure): {"measure": measure} for measure in _MEASURES},
        add_detail=_add_detail,
        add_map=_add_map,
    ).read(reader)


def _add_detail(part: Part, stock: Reader, year: int) -> None:
    add_composition(
        part, stock.within(measure="abundance"), "Abundance", "results.survey_by_age", "results.survey_by_length"
    )
    latest = stock.within(year=year)
    main_measure = _main_measure(latest)
    for name, column, order, measure in [
        ("stratum", "stratum", "try_cast(stratum as double), stratum", main_measure),
        ("region", "region", "region", main_measure),
        ("age", "age", "age", "abundance"),
        ("length", "length_mm", "length_mm", "abundance"),
    ]:
        rows = latest.within(measure=measure).select(
            f"{column}, {FIGURE_COLUMNS}", f"results.survey_by_{name}", order=order
        )
        if rows.frame["estimate"].count() and rows.frame[column].count():
            caption = f"{_in_words(measure)} by {name}, {year}"
            drawing = charts.lengths(rows.frame) if name == "length" else charts.bars(rows.frame, column)
            part.add_figure(caption, drawing, rows, by=column)
            part.add_table(caption, rows)


def _add_map(part: Part, stock: Reader, year: int) -> None:
    latest = stock.within(year=year)
    placed = "select count(lat + lon) from raw.survey_tows where survey = ? and year = ?"
    if not latest.query(placed, stock.keys["survey"], year).item():
        return
    if latest.stale_keys:
        part.notes.append("The tows are not mapped, since today's records may not be those behind the estimate.")
        return
    measure = _main_measure(latest)
    with latest.alone("survey.tows", "survey.tow_densities") as group:
        rows = _tow_densities(group, measure)
    if rows.frame.drop_nulls().height:
        unit = "tonnes" if measure == "biomass" else "individuals"
        part.add_figure(f"{_in_words(measure)} at each tow, {year}", maps.tows(rows.frame, unit), rows)


def _tow_densities(latest: Reader, measure: str) -> Rows:
    return latest.run(
        f"""
        with caught as (
            select tow, density, true as has_catch
            from survey.tow_densities
            where {latest.condition} and measure = {sql_literal(measure)} and breakdown = 'all'
        ),
        positions as (
            select survey, year, tow, arg_min(lat, dredge) as lat, arg_min(lon, dredge) as lon
            from raw.survey_tows
            where lat is not null and lon is not null
            group by all
        )
        select tow, lat, lon, case when has_catch then density else 0 end as density
        from survey.tows
        left join positions using (survey, year, tow)
        left join caught using (tow)
        where {latest.condition} and quantity = {sql_literal(measure)}
        order by tow
        """
    )


def _main_measure(latest: Reader) -> str:
    biomass = latest.within(measure="biomass").select("estimate", "results.survey_total")
    return "biomass" if biomass.frame["estimate"].count() else "abundance"


def _in_words(measure: str) -> str:
    return measure.replace("_", " ").capitalize()
