"""The report's section on acoustic surveys."""

from stocktake.contract.blocks import Part, Section
from stocktake.contract.reader import FIGURE_COLUMNS, Reader
from stocktake.domains.acoustic.charts import variogram
from stocktake.report import charts, maps
from stocktake.report.yearly import YearlySection

_MOST_VARIOGRAMS = 4
_TOTALS = "results.acoustic_total\nleft join raw.acoustic_truths using (survey, year, series)"


def section(reader: Reader) -> Section | None:
    return YearlySection(
        title="Acoustic surveys",
        anchor="acoustic",
        introduction="Totals by day and night together. The methods are alternatives, and are not to be added: kriging "
        "weights each cell by where the ship went, mean weights them equally, and transect takes the transects as if "
        "they were placed at random.",
        relation=_TOTALS,
        where="period = 'all'",
        stock_columns=("survey", "series"),
        title_of=lambda row: row["survey"] if row["series"] == "all" else f"{row['survey']}: {row['series']}",
        alternatives=("method",),
        other_columns=("true_total",),
        trends={"Kriged total": {"method": "kriging"}},
        add_detail=_add_detail,
        add_map=_add_map,
    ).read(reader)


def _add_detail(part: Part, stock: Reader, year: int) -> None:
    latest = stock.within(year=year)
    whole_day = latest.within(period="all")
    methods = whole_day.select(f"method, true_total, {FIGURE_COLUMNS}", _TOTALS)
    if methods.frame["estimate"].count():
        part.add_figure(f"The three methods, {year}", charts.bars(methods.frame, "method"), methods, by="method")
    _add_variograms(part, whole_day, year)
    _add_tables(part, latest, year)


def _add_map(part: Part, stock: Reader, year: int) -> None:
    latest = stock.within(year=year)
    squares = latest.run(
        f"""
        select x_nmi, y_nmi, side_nmi, sum(density * area_nmi2) / sum(area_nmi2) as density
        from results.acoustic_map
        where {latest.condition}
        group by all
        order by y_nmi, x_nmi
        """
    )
    if squares.frame.height:
        track = latest.within(period="all").select("x_nmi, y_nmi", "results.acoustic_weights")
        part.add_figure(f"Kriged density per nmi², {year}", maps.densities(squares.frame, track.frame), squares, track)


def _add_variograms(part: Part, whole_day: Reader, year: int) -> None:
    strata = whole_day.query(
        f"select stratum from results.acoustic_variograms where {whole_day.condition} "
        "group by stratum having max(semivariance) > 0 order by max(semivariance) desc, stratum"
    )["stratum"]
    if len(strata) > _MOST_VARIOGRAMS:
        part.notes.append(f"Variograms are drawn for the {_MOST_VARIOGRAMS} most variable of {len(strata)} strata.")
    for stratum in strata[:_MOST_VARIOGRAMS]:
        points = whole_day.within(stratum=stratum).select(
            "direction, lag_nmi, pairs, semivariance, model_semivariance", "results.acoustic_variograms"
        )
        part.add_figure(f"Variogram of stratum {stratum}, {year}", variogram(points.frame), points)


def _add_tables(part: Part, latest: Reader, year: int) -> None:
    models = "cell_nmi, shape, sill, range_nmi, error_variance, anisotropy, angle_deg, fitted"
    for caption, view, columns, where in [
        ("Numbers and tonnes", "converted", f"measure, method, {FIGURE_COLUMNS}", "period = 'all'"),
        ("By stratum", "by_stratum", f"stratum, method, {FIGURE_COLUMNS}", "period = 'all'"),
        ("By day and night", "total", f"period, method, {FIGURE_COLUMNS}", "period != 'all'"),
        (
            "Systematic error, apart from the sampling error",
            "total",
            "method, cv, systematic_cv as cv_systematic, combined_cv as cv_combined",
            "period = 'all' and systematic_cv is not null",
        ),
        ("Covariance models", "models", f"period, stratum, {models}", ""),
        (
            "Variance of one sample's error, by each way",
            "error_variances",
            "period, stratum, error_source, error_variance, n as cells",
            "",
        ),
    ]:
        rows = latest.select(columns, f"results.acoustic_{view}", where=where)
        part.add_table(f"{caption}, {year}", rows, is_printed=view == "converted")
    validation = latest.run(
        f"""
        select period, stratum, count(*) as transects, avg(pow((observed - predicted) / nullif(se, 0), 2)) as mean_z2
        from results.acoustic_cross_validation
        where {latest.condition}
        group by all
        order by all
        """
    )
    part.add_table(f"Cross-validation by transect (the mean z² of a good model is near 1), {year}", validation)
