"""The report's section on discards and the whole catch."""

from stocktake.contract.blocks import Part, Section
from stocktake.contract.reader import FIGURE_COLUMNS, Reader, Rows
from stocktake.report import charts
from stocktake.report.yearly import YearlySection, stock_title

# Each total, beside the truth where the data are simulated.
_TOTALS = """results.discards_total
left join (select *, 'biomass' as measure, true_discards_t as true_total from discards.simulated)
    using (species, stock, year, measure)"""
_OF_CATCH = {
    "abundance": "Numbers caught by age, landed and discarded",
    "landed_share": "Share of each age that was landed",
    "mean_weight": "Mean weight at age in the catch",
}


def section(reader: Reader) -> Section | None:
    return YearlySection(
        title="Discards and the whole catch",
        anchor="discards",
        introduction="Fish thrown back at sea, raised from the trips that carried an observer to the whole fleet. "
        "Discards are patchy, so their intervals reach much further above the estimate than below it.",
        relation=_TOTALS,
        stock_columns=("species", "stock"),
        title_of=stock_title,
        alternatives=("measure",),
        other_columns=("raise_by", "true_total"),
        trends={"Weight discarded": {"measure": "biomass"}, "Numbers discarded": {"measure": "abundance"}},
        add_detail=_add_detail,
        chapter="catches",
    ).read(reader)


def _add_detail(part: Part, stock: Reader, year: int) -> None:
    latest = stock.within(year=year)
    raisings = latest.within(measure="biomass").select(f"raise_by, {FIGURE_COLUMNS}", "results.discards_by_raising")
    if raisings.frame.height > 1:
        _add(part, f"Weight discarded, by each way of raising, {year}", raisings, "raise_by")
    for what, key in [("length", "length_mm"), ("age", "age")]:
        rows = latest.within(measure="abundance").select(f"{key}, {FIGURE_COLUMNS}", f"results.discards_by_{what}")
        _add(part, f"Numbers discarded by {what}, {year}", rows, key)
    for measure, caption in _OF_CATCH.items():
        rows = latest.within(measure=measure).select(f"age, {FIGURE_COLUMNS}", "results.catch_by_age")
        _add(part, f"{caption}, {year}", rows, "age")
    products = latest.select("fraction, weight_t, sum_of_products_t, ratio, flags", "results.sum_of_products")
    part.add_table(f"Numbers times mean weights, against the weight of the catch, {year}", products)
    columns = "quarter, metier, area, landed_kg, observed_trips, fleet_size, observed_size, discarded_kg, flags"
    part.add_table(f"Coverage by observers, {year}", latest.select(columns, "results.discards_coverage"))


def _add(part: Part, caption: str, rows: Rows, key: str) -> None:
    part.add_table(caption, rows)
    if rows.frame["estimate"].count():
        drawing = charts.lengths(rows.frame) if key == "length_mm" else charts.bars(rows.frame, key)
        part.add_figure(caption, drawing, rows, by=key)
