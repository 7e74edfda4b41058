"""The report's section on dredge and trawl surveys."""

from stocktake.contract.blocks import Part, Section
from stocktake.contract.reader import FIGURE_COLUMNS, Reader, Rows
from stocktake.domains.survey.report_maps import add_maps, add_strata
from stocktake.report import age_charts, charts
from stocktake.report.yearly import YearlySection, add_composition

_MOST_STRATA_AT_AGE = 15
_MEASURES = ("biomass", "abundance", "exploitable_biomass", "exploitable_abundance", "abundance_index", "biomass_index")


def section(reader: Reader) -> Section | None:
    return YearlySection(
        title="Dredge and trawl surveys",
        anchor="survey",
        introduction="Catches per swept area, corrected for the gear where its efficiency is known, and raised to the "
        "area of each stratum.",
        relation="results.survey_trends\nleft join raw.survey_truths using (survey, year, species, measure)",
        stock_columns=("survey", "species"),
        title_of=lambda row: f"{row['survey']}: {row['species']}",
        alternatives=("measure",),
        other_columns=("true_total",),
        unshown_columns=(charts.MISSING,),
        trends={_in_words(measure): {"measure": measure} for measure in _MEASURES},
        add_detail=_add_detail,
        add_map=add_maps,
    ).read(reader)


def _add_detail(part: Part, stock: Reader, year: int) -> None:
    numbers, latest = stock.within(measure="abundance"), stock.within(year=year)
    add_strata(part, latest)
    add_composition(part, numbers, "Abundance", "results.survey_by_age", "results.survey_by_length")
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
    _add_ages(part, stock, year)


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
    by_stratum = latest.within(measure="abundance").select(
        f"age, stratum, {FIGURE_COLUMNS}", "results.survey_by_stratum_age", where="age is not null"
    )
    part.add_table(caption := f"Abundance by stratum and age, {year}", by_stratum)
    if by_stratum.frame["estimate"].count() and 1 < by_stratum.frame["stratum"].n_unique() <= _MOST_STRATA_AT_AGE:
        part.add_figure(caption, charts.intervals_in_panels(by_stratum.frame, "age", "stratum"), by_stratum, by="age")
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


def _main_measure(latest: Reader) -> str:
    biomass = latest.within(measure="biomass").select("estimate", "results.survey_total")
    return "biomass" if biomass.frame["estimate"].count() else "abundance"


def _in_words(measure: str) -> str:
    return measure.replace("_", " ").capitalize()
