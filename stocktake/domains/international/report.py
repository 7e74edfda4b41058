"""The report's section on the catch of several countries."""

from stocktake.contract.blocks import Part, Section
from stocktake.contract.reader import FIGURE_COLUMNS, Reader
from stocktake.report import charts
from stocktake.report.yearly import YearlySection

_BY_AGE = {
    "abundance": "Numbers caught by age",
    "mean_weight": "Mean weight at age",
    "landed_share": "Share of each age that was landed",
}


def section(reader: Reader) -> Section | None:
    return YearlySection(
        title="International catch",
        anchor="international",
        introduction="The catches that countries have submitted, added to this project's own. An interval holds only "
        "the errors that are known, and an InterCatch file gives none.",
        relation="results.international_total",
        stock_columns=("stock",),
        title_of=lambda row: str(row["stock"]),
        alternatives=("measure",),
        trends={"Weight caught": {"measure": "biomass"}, "Numbers caught": {"measure": "abundance"}},
        add_detail=_add_detail,
        chapter="catches",
    ).read(reader)


def _add_detail(part: Part, stock: Reader, year: int) -> None:
    latest = stock.within(year=year)
    columns = "coalesce(country, 'this project') as country, fraction, is_counted, weight_t, aged_t, number, flags"
    part.add_table(f"Catch by country, {year}", latest.select(columns, "results.international_parts"))
    for measure, caption in _BY_AGE.items():
        rows = latest.within(measure=measure).select(f"age, {FIGURE_COLUMNS}", "results.international_by_age")
        if rows.frame["estimate"].count():
            part.add_table(f"{caption}, {year}", rows)
            part.add_figure(f"{caption}, {year}", charts.bars(rows.frame, "age"), rows, by="age")
