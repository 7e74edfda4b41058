"""Joins the landings' views to their figures, and shapes the rows that are published."""

import numpy as np
import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.rows import Rows, stacked, with_flags, with_formula_interval
from stocktake.contract.settings import Settings
from stocktake.domains.landings.method.fleets import fleet_classes, fleet_rows, read_fleets
from stocktake.domains.landings.method.reading import GROUP, read_relations, read_stock_years, read_zones
from stocktake.domains.landings.method.stock_year import ageing_of, results, weighing_of
from stocktake.domains.landings.method.weights import product_rows
from stocktake.domains.landings.settings import LandingsSettings

_LABELS = {"zone_id": pl.UInt32, "breakdown": pl.String}
_SCHEMAS = {
    "estimates": _LABELS
    | dict.fromkeys(["class", "estimate", "variance", "degrees_of_freedom"], pl.Float64)
    | {"is_plus_group": pl.Boolean, "class_flags": pl.String},
    "covariances": _LABELS | dict.fromkeys(["class_1", "class_2", "covariance"], pl.Float64),
    "variances": _LABELS
    | {"stage": pl.String}
    | dict.fromkeys(["class", "variance_term", "variance_component"], pl.Float64),
}


def compute(query: Query, settings: Settings) -> dict[str, pl.DataFrame]:
    zones = read_zones(query)
    parts: dict[str, list[Rows]] = {name: [] for name in _SCHEMAS}
    fleets = read_fleets(query)
    sampled_fleets = fleets.drop_nulls("source_ids").partition_by(GROUP, as_dict=True)
    classes: list[Rows] = []
    products: list[Rows] = []
    relations, own_settings = read_relations(query, "landings.weight_relations"), settings.of(LandingsSettings)
    for group, stock in read_stock_years(query, zones).items():
        ageing = ageing_of(stock, own_settings)
        weighing = weighing_of(stock, ageing, relations[group], own_settings.class_width_mm)
        for name, rows in results(stock, ageing, weighing, own_settings):
            parts[name].append(rows)
        classes += fleet_classes(stock, ageing, weighing.relation, sampled_fleets[group], own_settings)
        labels = dict(zip(GROUP, group, strict=True), fraction="landed")
        products.append(labels | weighing.row(stock.zones[0]["flags"]))
    unsampled = zones.filter(pl.col("source_ids").is_null())["zone_id"].to_numpy()
    parts["estimates"].append(
        {"zone_id": unsampled, "breakdown": "all", "is_plus_group": False, "class_flags": ""}
        | dict.fromkeys(["class", "estimate", "variance", "degrees_of_freedom"], np.nan)
    )
    found = {
        name: stacked(rows, _SCHEMAS[name]).join(zones, on="zone_id", maintain_order="left")
        for name, rows in parts.items()
    }
    age = pl.when(pl.col("breakdown").is_in(["age", "mean_length", "mean_weight"])).then(pl.col("class").cast(pl.Int32))
    return {
        "history.landings_estimates": _estimates(found["estimates"].with_columns(age=age), settings),
        "history.landings_covariances": found["covariances"]
        .filter("has_variance")
        .select(*GROUP, "port", "quarter", "breakdown", "class_1", "class_2", "covariance"),
        "history.landings_variances": found["variances"]
        .filter("has_variance")
        .select(*GROUP, "port", "quarter", "stage", "variance_term", "variance_component", age=age),
        "history.landings_strata": query(
            "select distinct species, stock, year, port, quarter, category, metier, area, design, landed_kg, "
            "sampled_days, sampled_boxes, measured_fish, flags from landings.contributions order by all"
        ),
        "history.landings_fleets": fleet_rows(fleets, classes),
        "history.sums_of_products": product_rows(products),
        "history.landings_design_totals": design_totals(query, settings),
    }


def design_totals(query: Query, settings: Settings) -> pl.DataFrame:
    """Return the totals of the sampling designs.

    A design's units serve all of its species, and the batch may hold only some of them.
    """
    rows = query(
        "select *, 'kg' as unit, (n - 1)::double as degrees_of_freedom from landings.design_totals "
        "where [species, stock, year::varchar] in (select group_key from meta.batch) order by all"
    )
    wider_se = pl.when(pl.col("se") > 0).then("se_with_replacement")
    rows = with_formula_interval(rows, settings.of(LandingsSettings).interval, settings.intervals.level, wider_se)
    return with_flags(
        rows.drop("se_with_replacement"),
        few_degrees_of_freedom=(pl.col("se") > 0) & (pl.col("degrees_of_freedom") < 2.5),
    )


def _estimates(rows: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    # Only a census truly has no variance; lone units merely hide theirs.
    hiding = [
        pl.col("flags").list.contains(flag)
        for flag in ("single_unit_stratum", "single_unit_stage", "within_trips_ignored")
    ]
    is_hidden = (pl.col("variance") == 0) & pl.any_horizontal(hiding)
    is_hidden |= pl.col("class_flags").str.contains("scaled_weights|missing_weight")
    rows = rows.with_columns(
        se=pl.when(pl.col("has_variance") & ~is_hidden).then(pl.col("variance").clip(lower_bound=0).sqrt()),
        flags=pl.concat_list("flags", pl.col("class_flags").str.extract_all(r"\w+")),
        length_mm=pl.when(pl.col("breakdown") == "length").then("class"),
        unit=pl.col("breakdown").replace_strict({"mean_length": "mm", "mean_weight": "g"}, default="individuals"),
    )
    rows = with_flags(
        with_formula_interval(rows, settings.of(LandingsSettings).interval, settings.intervals.level),
        plus_group=pl.col("is_plus_group"),
        few_degrees_of_freedom=(pl.col("se") > 0) & (pl.col("degrees_of_freedom") < 2.5),
    )
    return rows.drop(
        "zone_id",
        "class",
        "variance",
        "is_plus_group",
        "class_flags",
        "source_ids",
        "multipliers",
        "has_variance",
        "zone_landed_kg",
    )
