"""The report's section on dredge and trawl surveys."""

from stocktake.contract.blocks import Part, Section
from stocktake.contract.reader import FIGURE_COLUMNS, Reader, Rows, sql_literal
from stocktake.report import age_charts, charts, maps
from stocktake.report.yearly import YearlySection, add_composition

_MEASURES = ("biomass", "abundance", "exploitable_biomass", "exploitable_abundance", "abundance_index", "biomass_index")


def section(reader: Reader) -> Section | None:
    return YearlySection(
        title="Dredge and trawl surveys",
        anchor="survey",
        introduction="Catches per swept area, corrected for the gear where its efficiency is known, and raised to the "
        "area of each stratum.",
        relation="results.survey_headlines\nleft join raw.survey_truths using (survey, year, species, measure)",
        stock_columns=("survey", "species"),
        title_of=lambda row: f"{row['survey']}: {row['species']}",
        alternatives=("measure",),
        other_columns=("true_total",),
        trends={_in_words(measure): {"measure": measure} for measure in _MEASURES},
        add_detail=_add_detail,
        add_map=_add_map,
    ).read(reader)


def _add_detail(part: Part, stock: Reader, year: int) -> None:
    numbers, latest = stock.within(measure="abundance"), stock.within(year=year)
    add_composition(part, numbers, "Abundance", "results.survey_by_age", "results.survey_by_length")
    _add_ages(part, stock, year)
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


def _add_ages(part: Part, stock: Reader, year: int) -> None:
    latest = stock.within(year=year)
    part.add_table(
        f"Indices, {year}", latest.select(f"measure, {FIGURE_COLUMNS}", "results.survey_index", order="measure, per")
    )
    ageing = latest.select("ageing, reason, aged, effective_sample_size", "results.survey_ageing").frame
    for method, reason, aged, worth in ageing.rows():
        if method == "none":
            part.notes.append(f"There are no numbers at age in {year}. {reason}")
            return
        size = f" The {aged:,.0f} aged fish are worth {worth:,.0f} that are drawn at random." if aged and worth else ""
        part.notes += [f"Ages in {year}: {reason}{size}"] * (method != "direct")
    _add_index_at_age(part, stock, year)
    if drawing := age_charts.consistency((pairs := _year_class_pairs(stock)).frame):
        part.add_figure("Consistency of the year classes", drawing, pairs)
    key = latest.run(
        f"""
        select length_mm, age, sum(share) / sum(sum(share)) over (partition by length_mm) as share
        from results.survey_age_key
        where {latest.condition}
        group by length_mm, age
        order by length_mm, age
        """
    )
    if key.frame["age"].count():
        part.add_figure(f"Age-length key, {year}", age_charts.age_key(key.frame), key)
    means = latest.select(f"measure, age, {FIGURE_COLUMNS}", "results.survey_means_at_age", order="measure, age")
    part.add_table(f"Means at age, {year}", means)


def _add_index_at_age(part: Part, stock: Reader, year: int) -> None:
    """Add the index at age where the index is a headline, because the totals lack many of the tows."""
    shown = stock.within(year=year, measure="abundance_index").select("unit", "results.survey_headlines").frame
    for unit in shown["unit"]:
        index = stock.within(year=year, measure="abundance", unit=unit)
        rows = index.select(f"age, {FIGURE_COLUMNS}", "results.survey_index_by_age", order="age")
        if rows.frame["age"].count():
            part.add_figure(f"Index by age, {year}", charts.bars(rows.frame, "age"), rows, by="age")
            part.add_table(f"Index by age, {year}", rows)


def _year_class_pairs(stock: Reader) -> Rows:
    return stock.run(
        f"""
        with numbers as (
            select year, age, ln(estimate) as log_number, dense_rank() over (order by year) as turn
            from results.survey_by_age
            where {stock.condition} and measure = 'abundance' and estimate > 0 and 'plus_group' not in flags
        )
        select young.age, count(*) as year_classes, corr(young.log_number, old.log_number) as correlation
        from numbers as young
        inner join numbers as old on old.turn = young.turn + 1 and old.year - old.age = young.year - young.age
        group by young.age
        order by young.age
        """
    )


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
