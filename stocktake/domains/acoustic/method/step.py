"""Joins the acoustic views to the kriging, and shapes the rows that are published."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import polars as pl
import shapely

from stocktake.contract.errors import NotEstimableError
from stocktake.contract.query import Query
from stocktake.contract.rows import REFUSED, Parts, refused_rows
from stocktake.contract.settings import Settings
from stocktake.contract.wording import quoted
from stocktake.domains.acoustic.method.covariance import Table
from stocktake.domains.acoustic.method.design import design_flags
from stocktake.domains.acoustic.method.fish import fish_tables
from stocktake.domains.acoustic.method.fit import Fit, Given, Variogram
from stocktake.domains.acoustic.method.frames import GROUP, Rows
from stocktake.domains.acoustic.method.grid import Grid, lay_grid
from stocktake.domains.acoustic.method.map import map_squares
from stocktake.domains.acoustic.method.projection import Projection
from stocktake.domains.acoustic.method.stratum import Cells, Outcome, Total, estimate_stratum, nugget
from stocktake.domains.acoustic.method.totals import VARIANCE_COLUMNS, with_totals
from stocktake.domains.acoustic.settings import AcousticSettings

_TEXT, _COUNT = pl.String, pl.Int64
_ZONE = GROUP | {"period": _TEXT, "stratum": _TEXT}
_COARSE_SHARE = 0.05


def _numbers(names: str) -> dict[str, Any]:
    return dict.fromkeys(names.split(), pl.Float64)


_SCHEMAS = {
    "estimates": _ZONE
    | {"method": _TEXT, "n": _COUNT, "flags": pl.List(_TEXT)}
    | {"few_dominate": pl.Boolean, "few_dominate_survey": pl.Boolean}
    | _numbers("estimate variance degrees_of_freedom validated_variance validated_freedom")
    | _numbers("independent_variance area_nmi2"),
    "models": _ZONE
    | {"projection": _TEXT, "cells": _COUNT, "shape": _TEXT, "error_source": _TEXT, "fitted": pl.List(_TEXT)}
    | _numbers("cell_nmi sill range_nmi error_variance anisotropy angle_deg"),
    "error_variances": _ZONE | {"error_source": _TEXT, "n": _COUNT} | _numbers("error_variance cell_error_variance"),
    "variograms": _ZONE
    | {"direction": _TEXT, "pairs": _COUNT}
    | _numbers("lag_nmi semivariance covariance model_semivariance"),
    "weights": _ZONE | {"samples": _COUNT} | _numbers("x_nmi y_nmi lat lon density weight"),
    "cross_validation": _ZONE | {"transect": _TEXT} | _numbers("observed predicted se"),
    "map": GROUP | {"stratum": _TEXT} | _numbers("x_nmi y_nmi side_nmi area_nmi2 density"),
}


@dataclass(frozen=True)
class _Zone:
    """One stratum in one period: its row of acoustic.zones, and its rows of the other views."""

    row: Mapping[str, Any]
    cells: pl.DataFrame
    variogram_sums: pl.DataFrame
    variograms: pl.DataFrame
    error_variances: pl.DataFrame
    given_covariances: pl.DataFrame

    @property
    def key(self) -> dict[str, object]:
        return {name: self.row[name] for name in _ZONE}


def compute(query: Query, settings: Settings) -> dict[str, pl.DataFrame]:
    zones = query(
        """
        select *, sum(zones.area_nmi2) over (partition by survey, year, series, period) as survey_area_nmi2
        from acoustic.zones as zones
        inner join (select * exclude (area_nmi2) from acoustic.outlines) using (survey, year, series, stratum)
        inner join acoustic.grids using (survey, year, series)
        inner join (select * exclude (cell_nmi) from acoustic.given_models) using (survey, year, series)
        where [survey, year::varchar, series] in (select group_key from meta.batch)
            -- A species is published by one of its series, which adds the echoes of the others.
            or period = 'all' and (survey, year, series) in (
                select (survey, year, series) from acoustic.target_strengths
                where [survey, year::varchar, home_series] in (select group_key from meta.batch)
            )
        order by survey, year, series, period, stratum
        """
    )
    views = {
        name: Parts(query(f"from acoustic.{name} order by all"), list(GROUP if name == "given_covariances" else _ZONE))
        for name in (field.name for field in fields(_Zone) if field.name != "row")
    }
    rows = Rows(_SCHEMAS)
    refusals: dict[tuple[str, int, str], str] = {}
    for row in zones.to_dicts():
        if (group := (row["survey"], row["year"], row["series"])) not in refusals:
            try:
                _estimate(
                    _Zone(row, **{name: parts.of(row) for name, parts in views.items()}),
                    settings.of(AcousticSettings),
                    rows,
                )
            except NotEstimableError as error:
                refusals[group] = f"stratum {quoted(row['stratum'])}: {error}"

    for survey, year, series, home in query(
        "select distinct survey, year, series, home_series from acoustic.target_strengths order by all"
    ).rows():
        if (survey, year, series) in refusals:
            reason = f"it needs the series {quoted(series)}, whose {refusals[survey, year, series]}"
            refusals.setdefault((survey, year, home), reason)

    def without_refused(table: pl.DataFrame) -> pl.DataFrame:
        return table.join(pl.DataFrame(list(refusals), GROUP, orient="row"), list(GROUP), "anti", maintain_order="left")

    tables = {name: without_refused(table) for name, table in rows.tables().items()}
    stated = query(
        "select survey, year, series, systematic_cv, target_strength_db, mean_weight_g from acoustic.given_models"
    )
    estimates = with_totals(tables["estimates"], settings.intervals.level, settings.of(AcousticSettings).interval)
    estimates = estimates.join(stated, list(GROUP), maintain_order="left")
    tables |= {"estimates": estimates.drop(VARIANCE_COLUMNS), **fish_tables(query, estimates, settings)}
    batch = query(
        "select group_key[1] as survey, group_key[2]::integer as year, group_key[3] as series from meta.batch"
    )
    published = {
        f"history.acoustic_{name}": without_refused(table.join(batch, list(GROUP), "semi", maintain_order="left"))
        for name, table in tables.items()
    }
    return published | {REFUSED: refused_rows({key: refusals[key] for key in batch.rows() if key in refusals})}


def _estimate(zone: _Zone, settings: AcousticSettings, rows: Rows) -> None:
    row = zone.row
    flags = [*row["flags"], *["zero_stratum"] * (zone.cells.height > 0 and not zone.cells["density"].max())]
    polygon = shapely.from_wkt(row["outline_wkt"]) if zone.cells.height and row["outline_wkt"] else None
    flags += design_flags(zone.cells, row["cell_nmi"], polygon) if polygon else []

    def add(method: str, total: Total, n: int, area_nmi2: float | None, own_flags: list[str]) -> None:
        figures = vars(total) | {"flags": [*flags, *total.flags, *own_flags], "n": n, "area_nmi2": area_nmi2}
        rows.add("estimates", row, method=method, **figures)

    add(
        "transect",
        _transect_total(row),
        row["transects"],
        row["area_nmi2"],
        ["inferred_transects"] * row["is_inferred"],
    )
    mean, kriging, area_nmi2, grid_flags = Total(), Total(), None, []
    if polygon:
        cell_x, cell_y = zone.cells["cell_x"].to_numpy(), zone.cells["cell_y"].to_numpy()
        grid = lay_grid(polygon, row["cell_nmi"], cell_x, cell_y, settings.max_cells)
        if grid.cell_count == 0 or polygon.area < grid.cell_nmi**2 * (1 - 1e-9):
            grid_flags = ["stratum_below_cell"]
        else:
            grid_nmi2 = grid.cell_count * grid.cell_nmi**2
            area_nmi2 = row["area_nmi2"] if row["is_area_given"] else grid_nmi2
            outcome, grid_flags = _krige(zone, grid, area_nmi2 / grid_nmi2, settings, rows)
            mean, kriging = (total.scaled(area_nmi2 / grid_nmi2) for total in (outcome.mean, outcome.kriging))
            grid_flags += ["coarse_grid"] * (abs(area_nmi2 / row["area_nmi2"] - 1) > _COARSE_SHARE)
    add("mean", mean, zone.cells.height, area_nmi2, grid_flags)
    add("kriging", kriging, zone.cells.height, area_nmi2, grid_flags)


def _transect_total(row: Mapping[str, Any]) -> Total:
    estimate, variance, transects = row["transect_total"], row["transect_variance"], row["transects"]
    flags = ["single_unit_stratum" if transects == 1 else "no_variance"] * bool(estimate and variance is None)
    return Total(estimate, variance, max(transects - 1, 1), flags)


def _krige(
    zone: _Zone, grid: Grid, area_factor: float, settings: AcousticSettings, rows: Rows
) -> tuple[Outcome, list[str]]:
    """Krige a stratum and add its rows. Its map and weights take the factor from its cells' area to its given area."""
    row = zone.row
    transects, numbers = np.unique(zone.cells["transect"].to_list(), return_inverse=True)
    density, samples, mean_weight = zone.cells.select("density", "samples", "mean_weight").to_numpy().T
    cells = Cells(density, samples, numbers, mean_weight)
    semivariance = pl.col("squared_differences") / (2 * pl.col("pairs"))
    classes = zone.variogram_sums.select("lag_nmi", "bearing_deg", "pairs", semivariance, "error_share")
    variogram = Variogram(*classes.to_numpy().T)
    given, source = _with_error_variance(_given(zone), zone, settings.error_source)
    outcome = estimate_stratum(grid, cells, variogram, given, wants_map=row["period"] == "all")

    sources = zone.error_variances.select("error_source", "error_variance", "n").rows()
    sources += [("given", row["error_variance"], None)]
    sources += [("nugget", nugget(cells, variogram, given, grid.cell_nmi, outcome.fit), len(cells.density))]
    for name, variance, n in sources:
        if variance is not None:
            figures = {"error_variance": variance, "cell_error_variance": variance * cells.error_share}
            rows.add("error_variances", row, error_source=name, n=n, **figures)
    for prediction in outcome.predictions:
        rows.add("cross_validation", row, **prediction._asdict() | {"transect": str(transects[prediction.transect])})
    if outcome.fit:
        model = vars(outcome.fit.model) | ({"range_nmi": None} if given.table else {})
        rows.add("models", row, **model, cells=grid.cell_count, error_source=source, fitted=outcome.fit.fitted)
    if outcome.densities is not None:
        squares = map_squares(grid, outcome.densities, row["survey_area_nmi2"])
        rows.add("map", zone.key, squares.with_columns(pl.col("area_nmi2") * area_factor))
    rows.add("variograms", zone.key, _with_model(zone, variogram, outcome.fit))
    located = _located(zone.cells, grid.cell_nmi, row["projection"])
    rows.add("weights", zone.key, located, weight=outcome.weights * area_factor)
    return outcome, ["nugget_used"] * (outcome.fit is not None and source not in ("given", settings.error_source))


def _with_error_variance(given: Given, zone: _Zone, source: str) -> tuple[Given, str]:
    """Add the measured error variance. Halves or passes that are all equal may be copies, and give none."""
    if given.error_variance is not None:
        return given, "given"
    measured = dict(zone.error_variances.select("error_source", "error_variance").rows()).get(source)
    return (replace(given, error_variance=measured), source) if measured else (given, "nugget")


def _given(zone: _Zone) -> Given:
    given = Given(**{field.name: zone.row.get(field.name) for field in fields(Given)})
    if given.shape != "table":
        return given
    table = Table(zone.given_covariances["distance_nmi"].to_numpy(), zone.given_covariances["covariance"].to_numpy())
    reach_nmi = float(table.distance_nmi[-1]) or zone.row["cell_nmi"]
    return replace(given, table=table, sill=float(table.covariance[0]), range_nmi=reach_nmi)


def _with_model(zone: _Zone, variogram: Variogram, fit: Fit | None) -> pl.DataFrame:
    """Return the model's semivariance over the same pairs as each point of the empirical one."""
    if fit is None:
        return zone.variograms.with_columns(model_semivariance=None)
    sums = zone.variogram_sums.with_columns(expected=variogram.expected(fit.model))
    expected = (
        pl.concat([sums, sums.with_columns(direction=pl.lit("all"))])
        .group_by("direction", "lag_class")
        .agg(model_semivariance=(pl.col("expected") * pl.col("pairs")).sum() / pl.col("pairs").sum())
    )
    return zone.variograms.join(expected, ["direction", "lag_class"], maintain_order="left")


def _located(cells: pl.DataFrame, cell_nmi: float, projection: str | None) -> pl.DataFrame:
    centres_nmi = (cells.select("cell_x", "cell_y").to_numpy() + 0.5) * cell_nmi
    lon, lat = Projection(projection).to_lon_lat(centres_nmi).T if projection else (None, None)
    return cells.with_columns(x_nmi=centres_nmi[:, 0], y_nmi=centres_nmi[:, 1], lat=lat, lon=lon)
