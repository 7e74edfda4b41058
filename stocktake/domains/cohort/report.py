"""The report's section on length-cohort analysis."""

from stocktake.contract.blocks import Part, Section
from stocktake.contract.reader import FIGURE_COLUMNS, Reader
from stocktake.report import charts, grid_charts
from stocktake.report.yearly import YearlySection, stock_title

_SOURCES = {
    "catches": "the error of the numbers landed at each length",
    "headless": "the error of the lengths rebuilt for fish landed without their heads",
    "growth": "the error of the growth curve",
    "natural_mortality": "the error of the natural mortality",
    "terminal": "the error of the fishing mortality assumed for the longest fish",
    "weights": "the error of the length-weight relation",
}
_BY_LENGTH = {"number_entering": "Number entering each class", "fishing_mortality": "Fishing mortality"}


def section(reader: Reader) -> Section | None:
    return YearlySection(
        title="Length-cohort analysis",
        anchor="cohort",
        introduction="Abundance and fishing mortality from the catch at length, from the first length caught upwards. "
        "Each year's analysis takes the stock to be in a steady state. The last class is a plus group.",
        relation="results.cohort_total",
        stock_columns=("species", "stock"),
        title_of=stock_title,
        alternatives=("measure",),
        other_columns=("first_year", "first_length_mm"),
        trends={"Biomass": {"measure": "biomass"}, "Mean abundance": {"measure": "mean_abundance"}},
        add_detail=_add_detail,
        chapter="analyses",
        are_years_independent=False,
    ).read(reader)


def _add_detail(part: Part, stock: Reader, year: int) -> None:
    latest = stock.within(year=year)
    for measure, name in _BY_LENGTH.items():
        rows = latest.within(measure=measure).select(f"length_mm, {FIGURE_COLUMNS}", "results.cohort_by_length")
        part.add_table(f"{name}, {year}", rows)
        if rows.frame.height:
            part.add_figure(f"{name}, {year}", charts.band(rows.frame), rows, by="length_mm")
    for measure, name in _BY_LENGTH.items():
        sources = latest.within(measure=measure).select(
            "length_mm as class, source, variance / sum(variance) over (partition by length_mm) as share",
            "results.cohort_variance_by_length",
            where="variance > 0",
        )
        if sources.frame.height:
            drawing = grid_charts.shares(sources.frame, "source", _SOURCES, "length (mm)")
            part.add_figure(f"{name}: where its variance comes from, {year}", drawing, sources)
    metiers = latest.select(f"metier, length_mm, {FIGURE_COLUMNS}", "results.cohort_by_metier")
    part.add_table(f"Fishing mortality by métier, {year}", metiers)
    repeats = latest.select(
        "parameter, value, biomass_t, mean_abundance, recruits, mean_f_per_year", "results.cohort_sensitivity"
    )
    part.add_table(f"With another M or terminal F, {year}", repeats)
