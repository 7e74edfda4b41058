"""The report's section on acoustic surveys."""

from collections.abc import Collection, Sequence

import polars as pl

from stocktake._display import TextTable, results_table
from stocktake._wording import figure
from stocktake.acoustic._domain import ACOUSTIC
from stocktake.estimate._domain import Query
from stocktake.report import _acoustic_charts, _charts
from stocktake.report._section import FIGURE_COLUMNS, Figure, Part, Section, flags_of

# Drawing takes longer than estimating.
_MOST_DETAILED = 8
_MOST_VARIOGRAMS = 4
_DETAILS = {
    "Covariance models": "select period, stratum, cell_nmi, shape, sill, range_nmi, error_variance, anisotropy, "
    "angle_deg, array_to_string(fitted, ', ') as fitted from results.acoustic_models where {} order by all",
    "Variance of one sample's error, by each way": "select period, stratum, error_source, error_variance, "
    "n as cells from results.acoustic_error_variances where {} order by all",
    "Cross-validation by transect (the mean z² of a good model is near 1)": "select period, stratum, count(*) as "
    'transects, avg(pow((observed - predicted) / se, 2)) as "mean z²" from results.acoustic_cross_validation '
    "where {} group by all order by all",
    "Systematic error, apart from the sampling error": "select method, cv, systematic_cv, combined_cv "
    "from results.acoustic_total where {} and period = 'all' and systematic_cv is not null order by all",
}
_GROUP = "survey = ? and series = ? and year = ?"


def section(query: Query, stale_keys: Collection[Sequence[str]]) -> Section | None:
    totals = query(ACOUSTIC.headline_sql)
    if totals.is_empty():
        return None
    parts = []
    for rank, ((survey, series), own) in enumerate(totals.partition_by("survey", "series", as_dict=True).items()):
        table = results_table(own.drop("survey", "series"), stale_keys)
        part = Part(survey if series == "all" else f"{survey}: {series}", [], {"Totals of every year": table}, set())
        part.flags.update(flags_of(own))
        if rank < _MOST_DETAILED:
            group = (survey, series, max(own["year"]))
            _add_figures(part, query, group, own)
            _add_tables(part, query, group)
        parts.append(part)

    latest = totals.filter(pl.col("year") == pl.col("year").max().over("survey", "series"))
    introduction = (
        "Totals of the latest year of each survey and series, by day and night together. The methods are alternatives: "
        "kriging weights each cell by where the ship went, mean weights them equally, and transect takes the transects "
        "as if they were placed at random."
    )
    if len(parts) > _MOST_DETAILED:
        introduction += f" Of the {len(parts)} series, the first {_MOST_DETAILED} have charts."
    return Section("Acoustic surveys", introduction, results_table(latest, stale_keys), flags_of(latest), parts)


def _add_figures(part: Part, query: Query, group: tuple[str, str, int], totals: pl.DataFrame) -> None:
    year = group[2]
    squares = query(f"from results.acoustic_map where {_GROUP} order by y_nmi, x_nmi, stratum", *group)
    if not squares.is_empty():
        track = query(
            f"select x_nmi, y_nmi from results.acoustic_weights where {_GROUP} and period = 'all' order by all", *group
        )
        caption = f"Kriged density per nmi², {year}. Dots are the cells on the track."
        part.figures.append(Figure(caption, _acoustic_charts.density_map(squares, track)))
    if not (latest := totals.filter(year=year).drop_nulls("estimate")).is_empty():
        truth = " The dashed line is the simulation's true total." if latest["true_total"].count() else ""
        part.figures.append(Figure(f"The three methods, {year}.{truth}", _acoustic_charts.methods(latest)))
    kriged = totals.filter(method="kriging").drop_nulls("estimate")
    if kriged.height > 1:
        truth = " Diamonds are the simulation's true totals." if kriged["true_total"].count() else ""
        part.figures.append(Figure(f"Kriged total by year.{truth}", _charts.trend(kriged)))
    variograms = query(
        f"from results.acoustic_variograms where {_GROUP} and period = 'all' "
        "qualify max(semivariance) over (partition by stratum) > 0 "
        "order by max(semivariance) over (partition by stratum) desc, stratum, direction, lag_nmi",
        *group,
    )
    for points in variograms.partition_by("stratum")[:_MOST_VARIOGRAMS]:
        caption = f"Variogram of stratum {points['stratum'][0]}, {year}, by direction from east. Lines are the model."
        part.figures.append(Figure(caption, _acoustic_charts.variograms(points)))


def _add_tables(part: Part, query: Query, group: tuple[str, str, int]) -> None:
    for caption, view, keys, condition in [
        ("Numbers and tonnes", "converted", "measure, method", "period = 'all'"),
        ("By stratum", "by_stratum", "stratum, method", "period = 'all'"),
        ("By day and night", "total", "period, method", "period != 'all'"),
    ]:
        rows = query(
            f"select {keys}, {FIGURE_COLUMNS} from results.acoustic_{view} "
            f"where {_GROUP} and {condition} order by {keys}",
            *group,
        )
        if not rows.is_empty():
            part.tables[f"{caption}, {group[2]}"] = results_table(rows)
            part.flags.update(flags_of(rows))
    for caption, sql in _DETAILS.items():
        if not (rows := query(sql.format(_GROUP), *group)).is_empty():
            cells = [[_cell(value) for value in row] for row in rows.rows()]
            numeric = [name for name, dtype in rows.schema.items() if dtype.is_numeric()]
            part.tables[f"{caption}, {group[2]}"] = TextTable(rows.columns, cells, numeric)


def _cell(value: object) -> str:
    return figure(value, 3) if value is None or isinstance(value, float) else str(value)
