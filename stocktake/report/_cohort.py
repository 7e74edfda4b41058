"""The report's section on length-cohort analysis."""

from collections.abc import Collection, Sequence

from stocktake._display import TextTable, results_table
from stocktake._wording import figure
from stocktake.cohort._domain import COHORT
from stocktake.estimate._domain import Query
from stocktake.report import _charts, _grid_charts
from stocktake.report._section import FIGURE_COLUMNS, Figure, Part, Section, flags_of, rows_of_group, section_of_stocks

_SOURCES = ["catches", "headless", "growth", "natural_mortality", "terminal"]


def section(query: Query, stale_keys: Collection[Sequence[str]]) -> Section | None:
    return section_of_stocks("Length-cohort analysis", query(COHORT.headline_sql), stale_keys, query, _add_last_year)


def _add_last_year(part: Part, query: Query, group_key: Sequence[str]) -> None:
    rows_of, year = rows_of_group(query, group_key), group_key[-1]
    by_length = rows_of("cohort_by_length", f"measure, length_mm, {FIGURE_COLUMNS}")
    sources = rows_of("cohort_variance_by_length", "measure, length_mm::integer as class, source, variance")
    part.flags.update(flags_of(by_length))
    shares = []
    for measure, name in [
        ("number_entering", "Number entering each class"),
        ("fishing_mortality", "Fishing mortality"),
    ]:
        rows = by_length.filter(measure=measure).drop("measure")
        part.figures.append(Figure(f"{name}, {year}. The last class is a plus group.", _charts.band(rows)))
        part.tables[f"{name}, {year}"] = results_table(rows)
        if (own := sources.filter(measure=measure))["variance"].sum():
            svg = _grid_charts.shares(own, "source", _SOURCES, "length (mm)")
            shares.append(Figure(f"{name}: where its variance comes from.", svg))
    part.figures.extend(shares)

    if not (metiers := rows_of("cohort_by_metier", f"metier, length_mm, {FIGURE_COLUMNS}")).is_empty():
        part.tables[f"Fishing mortality by métier, {year}"] = results_table(metiers)
    repeats = rows_of("cohort_sensitivity", "parameter, value, biomass_t, mean_abundance, recruits, mean_f_per_year")
    cells = [[parameter, *map(figure, values)] for parameter, *values in repeats.rows()]
    part.tables[f"With another M or terminal F, {year}"] = TextTable(repeats.columns, cells, repeats.columns[1:])
