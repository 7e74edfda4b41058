"""What a track is judged on: a survey's polygons and covariance models, fitted to its last samples or given."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import polars as pl
import shapely

from stocktake.contract.errors import DataError, UsageError
from stocktake.contract.query import Query
from stocktake.contract.wording import listed, quoted
from stocktake.domains.acoustic.method.covariance import Model, Table
from stocktake.domains.acoustic.method.fit import Given
from stocktake.domains.acoustic.method.layout import default_cell_nmi, polygons_on_plane
from stocktake.domains.acoustic.method.polygons import read_strata
from stocktake.domains.acoustic.method.projection import Projection
from stocktake.domains.acoustic.plan.lines import miles_sailed

_OF_GROUP = "where [survey, year::varchar, series] = ?"


@dataclass(frozen=True)
class Ground:
    area: shapely.Geometry  # On the plane, in nmi.
    strata: dict[str, tuple[shapely.Geometry, Model]]  # Those that have a variance.
    projection: Projection | None
    cell_nmi: float
    step_nmi: float  # Between samples.
    total: float | None  # Density × nmi².
    last: tuple[float, int, float, float, float] | None  # The last track's miles, samples and three standard errors.
    notes: list[str]
    # Rows of results.acoustic_variance with the whole cv, for the biomass of each species or else its abundance.
    stages: pl.DataFrame = field(default_factory=lambda: pl.DataFrame({"species": [], "measure": []}))


def surveyed_ground(query: Query, key: tuple[str, ...]) -> Ground:
    def rows(relation: str, condition: str = "true") -> pl.DataFrame:
        return query(f"from {relation} {_OF_GROUP} and {condition} order by all", list(key))

    outlines = rows("acoustic.outlines", "outline_wkt is not null")
    polygons = {name: shapely.from_wkt(wkt) for name, wkt in outlines.select("stratum", "outline_wkt").rows()}
    models = rows("results.acoustic_models", "period = 'all'").to_dicts()
    totals = {row["method"]: row for row in rows("results.acoustic_total", "period = 'all'").to_dicts()}
    strata = {row["stratum"]: (polygons[row["stratum"]], model) for row in models if (model := _model(query, row))}
    if not strata or totals["kriging"]["se"] is None:
        raise DataError(
            f"{' '.join(key)} has no covariance model, as its samples show no variance. Give shape, sill, "
            "range_nmi and error_variance in acoustic_models, or plan from another --year."
        )
    grid = rows("acoustic.grids").row(0, named=True)
    step_nmi = grid["step_nmi"] or grid["cell_nmi"]
    samples = rows("acoustic.samples", "exclusion is null")
    transects = [own.select("x_nmi", "y_nmi").to_numpy() for own in samples.partition_by("stratum", "transect")]
    fitted = "fitted to" if any(row["fitted"] for row in models) else "given for"
    notes = [f"{key[0]}, {key[2]}: the CV is that of the total, with the covariance {fitted} {key[1]}."]
    if flags := totals["kriging"]["flags"]:
        notes.append(f"That year's estimate is flagged {', '.join(flags)}: see meta.flags.")
    if bare := sorted(set(polygons) - set(strata)):
        notes.append(f"With no model, these strata add no variance: {listed(bare)}.")
    kriged, total = totals["kriging"], totals["kriging"]["estimate"]
    errors = np.array(
        [kriged["se"], totals["mean"]["se"] or np.nan, (kriged["cv_without_autocorrelation"] or np.nan) * total]
    )
    # New tracks are judged over the polygons, so a total that was raised to given areas is taken back to those.
    given = outlines.filter(pl.col("is_area_given"))["stratum"].to_list()
    by_stratum = rows("results.acoustic_by_stratum", "period = 'all' and method = 'kriging' and estimate is not null")
    excess = sum(
        estimate * (1 - polygons[name].area / area_nmi2)
        for name, estimate, area_nmi2 in by_stratum.select("stratum", "estimate", "area_nmi2").rows()
        if name in given
    )
    factor = 1 - excess / (total or 1)
    se_kriged, se_mean, se_independent = (errors * factor).tolist()
    return Ground(
        shapely.union_all(list(polygons.values())),
        strata,
        Projection(grid["projection"]) if grid["projection"] else None,
        grid["cell_nmi"],
        step_nmi,
        total * factor,
        (miles_sailed(transects, step_nmi), samples.height, se_kriged, se_mean, se_independent),
        notes,
        query(
            "select species, measure, stage, share, cv_if_doubled, cv from results.acoustic_variance "
            "inner join results.acoustic_by_species using (survey, year, series, species, method, measure) "
            f"{_OF_GROUP} and method = 'kriging' qualify measure = max(measure) over (partition by species) "
            "order by all",
            list(key),
        ),
    )


def given_ground(query: Query, survey: str, year: int | None, series: str | None, coordinates: str | None) -> Ground:
    """Return the strata and the models of a survey that has no samples yet."""
    year = year or query("select max(year) from raw.acoustic_strata where survey = ?", survey).item()
    applies = "where survey = ? and (year is null or year = ?::integer)"
    listed_strata = query(
        f"select distinct on (stratum) stratum, wkt, file from raw.acoustic_strata {applies} order by stratum, year",
        *(survey, year),
    )
    listed_models = query(
        f"from raw.acoustic_models {applies} and (series is null or series = ?) order by series, year limit 1",
        *(survey, year, series),
    ).to_dicts()
    if not listed_models or not (model := _model(query, listed_models[0])):
        raise UsageError(
            f"{quoted(survey)} has no samples to fit a model to. Give its shape, sill, range_nmi and error_variance in "
            "acoustic_models, with --series if the row has one."
        )
    is_geographic = {"degrees": True, "nmi": False}.get(coordinates or "")
    strata = read_strata(dict(listed_strata.select("stratum", "wkt").rows()), is_geographic)
    if faults := [fault.message for fault in strata.faults if fault.kind != "sliver"] or ["is missing."] * (
        not strata.polygons
    ):
        raise DataError(f"A polygon of {quoted(survey)} in acoustic_strata: {faults[0]}")
    if coordinates is None and not (
        strata.central_lon is not None and listed_strata["file"].str.contains("(?i)json").all()
    ):
        raise UsageError(
            f"With no samples, nothing says what the polygons of {quoted(survey)} are drawn in. "
            "Give --coordinates degrees or --coordinates nmi."
        )
    polygons, projection = polygons_on_plane(strata)
    cell_nmi = listed_models[0]["cell_nmi"] or default_cell_nmi(1.0, list(polygons.values()))
    return Ground(
        shapely.union_all(list(polygons.values())),
        {name: (polygon, model) for name, polygon in polygons.items()},
        *(projection, cell_nmi, cell_nmi, None, None),
        [f"{survey}: the CV is that of the total, with the given covariance and one sample every {cell_nmi:g} nmi."],
    )


def _model(query: Query, row: dict[str, Any]) -> Model | None:
    """Return the model in a row of acoustic_models, or None if a part of it is left to fit."""
    values = {field.name: row.get(field.name) for field in fields(Given)}
    if row["shape"] == "table":
        table = query(
            "select distance_nmi, covariance from raw.acoustic_covariances where survey = ? order by all", row["survey"]
        )
        if table.is_empty():
            return None
        distances_nmi, covariances = (column.to_numpy() for column in table)
        values |= {
            "table": Table(distances_nmi, covariances),
            "sill": covariances[0],
            "range_nmi": distances_nmi[-1] or 1,
        }
    return Given(**values).as_model()
