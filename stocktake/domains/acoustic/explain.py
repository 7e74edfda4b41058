"""The working of an acoustic total."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.settings import Settings
from stocktake.contract.working import Inputs, Working
from stocktake.domains.acoustic.explain_fish import explain_fish

_OWN = "where (survey, year, series, period) = ($1, $2, $3, $4) and stratum = coalesce($5, stratum)"


def explain(query: Query, published: Query, row: Mapping[str, Any], _: Settings) -> Working:
    if "species" in row:
        return explain_fish(query, published, row)
    keys = [*(row[key] for key in ("survey", "year", "series", "period")), row.get("stratum")]
    cells = query(
        f"select stratum, cell_x, cell_y, samples, density, transect, cell_nmi from acoustic.cells {_OWN} order by all",
        *keys,
    )
    strata = published(
        "select stratum, n, estimate / nullif(area_nmi2, 0) as mean_density, area_nmi2, estimate as total, se, "
        f"estimate / nullif(sum(estimate) over (), 0) as share "
        f"from results.acoustic_by_stratum {_OWN} and method = $6 order by all",
        *(*keys, row["method"]),
    )
    steps = {
        "Samples, averaged by cell": cells.group_by("stratum", "cell_nmi", maintain_order=True).agg(
            pl.col("samples").sum(),
            cells=pl.len(),
            transects=pl.col("transect").n_unique(),
            mean_of_cells=pl.col("density").mean(),
        ),
        "The covariance model": published(
            "select stratum, shape, sill, range_nmi, error_variance, anisotropy, angle_deg, fitted "
            f"from results.acoustic_models {_OWN} and $6 != 'transect' order by all",
            *(*keys, row["method"]),
        ),
        "Strata: the weighted mean density, times the area": strata,
    }
    if "measure" in row:
        steps["From backscatter to animals: total / (4π 10^(TS / 10)), times the mean weight"] = query(
            "select target_strength_db, mean_weight_g from acoustic.given_models"
        )
    left_out = query(
        "select exclusion as reason, count(*) as samples from acoustic.samples "
        "where reason is not null group by all order by all"
    )
    weights = published(f"select stratum, x_nmi, y_nmi, lat, lon, weight from results.acoustic_weights {_OWN}", *keys)
    places = query(
        "select cell_x, cell_y, list(struct_pack(east, north)) as _places from acoustic.samples "
        "where exclusion is null group by all"
    )
    return Working(
        steps,
        left_out,
        _cells(cells, weights, strata, row["method"])
        .join(places, ["cell_x", "cell_y"], maintain_order="left")
        .drop("cell_x", "cell_y"),
        _without,
    )


def _cells(cells: pl.DataFrame, weights: pl.DataFrame, strata: pl.DataFrame, method: str) -> pl.DataFrame:
    if cells.is_empty():
        return cells
    cell_nmi = cells["cell_nmi"][0]
    weights = weights.with_columns(
        (pl.col(f"{axis}_nmi") / cell_nmi).floor().cast(pl.Int64).alias(f"cell_{axis}") for axis in "xy"
    )
    weight = {"kriging": pl.col("weight"), "mean": pl.col("samples") * 0 + 1, "transect": pl.col("samples")}[method]
    area_nmi2 = weight / weight.sum().over("stratum") * pl.col("area_nmi2")
    return (
        cells.join(weights, ["stratum", "cell_x", "cell_y"], "left", maintain_order="left")
        .join(strata.select("stratum", "area_nmi2", "mean_density"), "stratum", maintain_order="left")
        .with_columns(stands_for_nmi2=area_nmi2)
        .with_columns(share=(part := pl.col("stands_for_nmi2") * pl.col("density")) / part.sum())
        .sort(
            (pl.col("stands_for_nmi2") * (pl.col("density") - pl.col("mean_density"))).abs(),
            descending=True,
            nulls_last=True,
            maintain_order=True,
        )
        .select(
            "stratum",
            "transect",
            "cell_x",
            "cell_y",
            "lat",
            "lon",
            "x_nmi",
            "y_nmi",
            "density",
            "stands_for_nmi2",
            "share",
        )
        .fill_nan(None)
    )


def _without(inputs: Inputs, unit: Mapping[str, Any]) -> Inputs:
    samples = inputs["raw.acoustic_samples"]
    at_places = [
        (pl.col(east).eq_missing(x) & pl.col(north).eq_missing(y))
        for x, y in (place.values() for place in unit["_places"])
        for east, north in (("lon", "lat"), ("x_nmi", "y_nmi"))
    ]
    # They stay on the track, so that its cells and transects are laid out as before.
    return {
        **inputs,
        "raw.acoustic_samples": samples.with_columns(density=pl.when(~pl.any_horizontal(at_places)).then("density")),
    }
