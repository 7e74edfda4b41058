"""The report's section on acoustic surveys."""

from dataclasses import replace

from stocktake.contract.blocks import Part, Section
from stocktake.contract.reader import FIGURE_COLUMNS, Reader
from stocktake.domains.acoustic.charts import kriged_map, variogram
from stocktake.domains.acoustic.effort import effort_advice
from stocktake.report import charts
from stocktake.report.yearly import YearlySection, add_composition

_MOST_VARIOGRAMS = 4
_TRENDS = {"biomass": "biomass", "echo": "total", "abundance": "abundance"}
_TOTALS = "results.acoustic_total\nleft join raw.acoustic_truths using (survey, year, series)"


def section(reader: Reader) -> Section | None:
    return YearlySection(
        title="Acoustic surveys",
        anchor="acoustic",
        introduction="Totals by day and night together. The methods are alternatives, and are not to be added: kriging "
        "weights each cell by where the ship went, mean weights them equally, and transect takes the transects as if "
        "they were placed at random. Where the echoes can be turned into fish, totals are in tonnes and numbers.",
        relation="results.acoustic_headlines",
        stock_columns=("survey", "stock"),
        unshown_columns=("series", "species"),
        title_of=lambda row: row["survey"] if row["stock"] == "all" else f"{row['survey']}: {row['stock']}",
        alternatives=("measure", "method"),
        other_columns=("true_total",),
        trends={f"Kriged {name}": {"measure": measure, "method": "kriging"} for measure, name in _TRENDS.items()},
        add_detail=_add_detail,
        add_map=_add_map,
        page_of=lambda row: (row["survey"], None) if row["stock"] == "all" else (None, row["stock"]),
    ).read(reader)


def _as(stock: Reader, key: str) -> Reader:
    """Return the stock's reader for the views of a species, or for those of a series. It may be either, or both."""
    return replace(stock, keys={"survey": stock.keys["survey"], key: stock.keys["stock"]})


def _add_detail(part: Part, stock: Reader, year: int) -> None:
    _add_fish(part, _as(stock, "species").within(method="kriging"), year)
    latest = _as(stock, "series").within(year=year)
    whole_day = latest.within(period="all")
    methods = whole_day.select(f"method, true_total, {FIGURE_COLUMNS}", _TOTALS)
    if methods.frame["estimate"].count():
        part.add_figure(
            f"The echo by the three methods, {year}", charts.bars(methods.frame, "method"), methods, by="method"
        )
    _add_variograms(part, whole_day, year)
    _add_tables(part, latest, year)


def _add_fish(part: Part, kriged: Reader, year: int) -> None:
    latest = kriged.within(year=year)
    totals = latest.select(
        "measure, estimate, echo_left_out, series", "results.acoustic_by_species", order="measure desc"
    )
    if (known := totals.frame.drop_nulls("estimate")).is_empty():
        return
    measure, _, left_out, series = known.row(0)
    if left_out:
        part.notes.append(f"The totals of {year} leave out {left_out:.1%} of the echo, which no haul identifies.")
    if series != kriged.keys["species"]:
        part.notes.append(f"Its echoes, and their map, are under the series {series}.")
    numbers = kriged.within(measure="abundance")
    add_composition(part, numbers, "Kriged abundance", "results.acoustic_by_age", "results.acoustic_by_length")
    for name, column, view, of in [
        ("stratum", "stratum", "stratum_species", measure),
        ("age", "age", "age", "abundance"),
        ("length", "length_mm", "length", "abundance"),
    ]:
        rows = latest.within(measure=of).select(f"{column}, {FIGURE_COLUMNS}", f"results.acoustic_by_{view}")
        if rows.frame["estimate"].count():
            caption = f"Kriged {of} by {name}, {year}"
            drawing = charts.lengths(rows.frame) if name == "length" else charts.bars(rows.frame, column)
            part.add_figure(caption, drawing, rows, by=column)
            part.add_table(caption, rows)
    stages = latest.select("measure, stage, share, cv_if_doubled", "results.acoustic_variance", where="share > 0")
    part.notes += effort_advice(stages.frame.filter(measure=measure), f"the kriged {measure} of {year}")
    caption = "Shares of the variance: the track gives the echo, the hauls its species and sizes, and the key its ages"
    part.add_table(f"{caption}, {year}", stages)
    at_age = numbers.within(year=year).select("age, stage, share, cv_if_doubled", "results.acoustic_variance_by_age")
    part.add_table(f"The same for the numbers at each age, {year}", at_age)


def _add_map(part: Part, stock: Reader, year: int) -> None:
    latest = _as(stock, "series").within(year=year)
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
        hauls = latest.select("distinct tow, x_nmi, y_nmi", "results.acoustic_hauls")
        outlines = latest.select("stratum, outline_wkt", "acoustic.outlines").frame
        plane = latest.select("max(projection)", "results.acoustic_models").frame.item()
        grid = plane or latest.select("max(projection)", "acoustic.grids").frame.item()
        # The polygons are today's, and may not be those behind a stale estimate.
        drawing = kriged_map(
            squares.frame, track.frame, hauls.frame, outlines[: 0 if latest.stale_keys else None], grid
        )
        part.add_figure(
            f"Kriged density per nmi², {year}", drawing, squares, track, *[hauls] * bool(hauls.frame.height)
        )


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
        (
            "Numbers and tonnes by the one target strength of acoustic_models",
            "converted",
            f"measure, method, {FIGURE_COLUMNS}",
            "period = 'all'",
        ),
        ("The echo by stratum", "by_stratum", f"stratum, method, {FIGURE_COLUMNS}", "period = 'all'"),
        ("Hauls that identify the echoes", "hauls", "stratum, transect, tow, weight, assigned_by", ""),
        (
            "CV of the echo, beside the CV that it would have with no autocorrelation",
            "total",
            "method, cv, cv_without_autocorrelation",
            "period = 'all' and cv_without_autocorrelation is not null",
        ),
        ("The echo by day and night", "total", f"period, method, {FIGURE_COLUMNS}", "period != 'all'"),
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
        part.add_table(f"{caption}, {year}", rows)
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
