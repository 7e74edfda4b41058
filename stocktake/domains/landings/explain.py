"""The working of an estimate of numbers landed."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.settings import Settings
from stocktake.contract.working import Inputs, Working
from stocktake.domains.landings.method.raised import Raised
from stocktake.domains.landings.method.reading import read_relations, read_stock_years, read_zones
from stocktake.domains.landings.method.stock_year import StockYear, ageing_of, by_length, weighing_of, zone_multipliers
from stocktake.domains.landings.settings import LandingsSettings
from stocktake.stats.bootstrap import FloatArray

_STRATUM = ["port", "quarter", "category", "metier", "area"]
_ZONE_KEYS = ("port", "quarter", "category", "metier")


def explain(query: Query, published: Query, row: Mapping[str, Any], settings: Settings) -> Working:
    if "scheme" in row:
        return _by_design(query, row)
    group = (row["species"], row["stock"], row["year"])
    strata = query("from landings.contributions where (species, stock, year) = (?, ?, ?) order by stratum_id", *group)
    strata = strata.filter(*(pl.col(key).eq_missing(row[key]) for key in _ZONE_KEYS if key in row), True)
    left_out = strata.filter(pl.col("source_id").is_null()).select(
        *_STRATUM, "landed_kg", reason=pl.lit("unsampled_stratum")
    )
    stock = read_stock_years(query, read_zones(query)).get(group)
    zone_type = next((name for name in ("quarter", "category", "metier") if name in row), "year")
    zones = [
        zone
        for zone in (stock.zones if stock else [])
        if zone["zone_type"] == zone_type and all(zone[key] == row[key] for key in _ZONE_KEYS if key in row)
    ]
    if not (stock and zones):
        return Working({}, left_out)
    raised, loadings = _loadings(stock, row, settings)
    cells = pl.DataFrame(
        {"cell_id": raised.cells["cell_id"], "loading": loadings, "times": zone_multipliers(raised, zones[0])}
    )
    paths = query(
        """
        select cell_id, measured, relative_weight, paths.* from landings.box_cells
        inner join landings.paths as paths using (stratum_id, breakdown, box_id)
        inner join (select box_id, relative_weight from landings.sampled_boxes) using (box_id)
        where breakdown = ? order by all
        """,
        raised.cells["breakdown"][0],
    ).join(cells.filter(pl.col("times") > 0), "cell_id", maintain_order="left")
    steps = {"Strata: the fish measured, raised at each stage": _stages(query, paths)}
    is_mean = row["unit"] in ("mm", "g")
    if is_mean and (ageing := ageing_of(stock, settings.of(LandingsSettings))):
        numbers = ageing.at_length_and_age(raised.numbers(cells["times"].to_numpy()))[:, ageing.key.ages == row["age"]]
        classes = pl.DataFrame({"middle_mm": ageing.lengths.middles_mm, "number": numbers[:, 0]})
        title = "The mean of the middles of its length classes"
        if row["unit"] == "g":
            known = read_relations(query, "landings.weight_relations")[group]
            relation = weighing_of(stock, ageing, known, ageing.lengths.width_mm).relation
            classes = classes.with_columns(weight_g=relation.grams(ageing.lengths.middles_mm)).fill_nan(None)
            title = f"The mean of the weights of its length classes, by {relation.source} (b = {relation.b:.3f})"
        steps[title] = classes.filter(pl.col("number") >= 0.5)
    if zone_type == "year" and "length_mm" not in row and not is_mean:
        view, age = (
            ("landings_variance_by_age", f"and age = {int(row['age'])}") if "age" in row else ("landings_variance", "")
        )
        steps["The variance, by stage"] = published(
            "select stage, variance_component, variance_component / nullif(sum(variance_component) over (), 0) "
            f"as share from results.{view} where (species, stock, year) = (?, ?, ?) {age} order by share desc",
            *group,
        )
    return Working(steps, left_out, _days(paths), _without)


def _by_design(query: Query, row: Mapping[str, Any]) -> Working:
    units = query(
        """
        with samples as (
            select
                first_unit as unit, count(*) as samples, sum(weight_kg) as sampled_kg,
                sum(design_weight * weight_kg) as raised_kg
            from landings.design_weights
            where (scheme, year, species, coalesce(stock, species)) = ($1, $2, $3, $4) and unit not in (
                select parent from raw.sampling_units where (scheme, year) = ($1, $2) and parent is not null
            )
            group by all
        )
        select
            unit, observed, selection_ratio, coalesce(samples, 0) as samples, sampled_kg,
            coalesce(raised_kg, 0) as raised_kg, scheme as _scheme
        from landings.selection_ratios left join samples using (unit)
        where (scheme, year) = ($1, $2) and parent is null and stratum is not distinct from $5 order by unit
        """,
        *(row[key] for key in ("scheme", "year", "species", "stock", "stratum")),
    )
    seen, departure = (
        units.filter("observed").drop("observed"),
        (pl.col("raised_kg") - pl.col("raised_kg").mean()).abs(),
    )

    def without(inputs: Inputs, unit: Mapping[str, Any]) -> Inputs:
        is_it = (pl.col("scheme") == unit["_scheme"]) & (pl.col("unit") == unit["unit"])
        return {
            **inputs,
            "raw.sampling_units": inputs["raw.sampling_units"].with_columns(observed=pl.col("observed") & ~is_it),
        }

    return Working(
        {"First-stage units: their samples' weights, raised by the design": seen.drop("_scheme")},
        units.filter(~pl.col("observed")).select("unit", reason=pl.lit("not observed")),
        seen.sort(departure, descending=True, maintain_order=True).select("unit", "raised_kg", "_scheme"),
        without,
    )


def _loadings(stock: StockYear, row: Mapping[str, Any], settings: Settings) -> tuple[Raised, FloatArray]:
    """Return what one fish of each cell adds to the number."""
    raised = stock.raised["length"]
    if "age" in row and (ageing := ageing_of(stock, settings.of(LandingsSettings))):
        return stock.raised[ageing.breakdown], ageing.numbers().loadings[ageing.key.ages == row["age"]][0]
    if "length_mm" in row:
        lengths = by_length(stock, settings.of(LandingsSettings))
        return raised, lengths.sums.loadings[lengths.classes == row["length_mm"]][0]
    return raised, np.ones(raised.cells.height)


def _stages(query: Query, paths: pl.DataFrame) -> pl.DataFrame:
    """Return the factor by which each stage multiplies a stratum's count. Their product is the raised number."""
    counted = pl.col("measured") * pl.col("loading")

    def raised_through(level: int) -> pl.Expr:
        return (counted * pl.col("ratio") * pl.col("ratio_below")).filter(pl.col("level") == level).sum()

    below = counted.filter(pl.col("level") == 4).sum()
    in_boxes = (counted * pl.col("ratio") / pl.col("relative_weight")).filter(pl.col("level") == 4).sum()
    strata = paths.group_by("stratum_id").agg(
        pl.col("unit_id").filter(pl.col("level") == 1).n_unique().alias("days"),
        pl.col("box_id").n_unique().alias("boxes"),
        below.alias("fish"),
        (in_boxes / below).alias("to_box"),
        pl.when(pl.col("is_designed").any()).then(raised_through(4) / in_boxes).alias("design_weight"),
        (raised_through(3) / raised_through(4)).alias("to_lot"),
        (raised_through(2) / raised_through(3)).alias("to_day"),
        (raised_through(1) / raised_through(2)).alias("to_quarter"),
        pl.when(pl.col("times").first() != 1).then(pl.col("times").first()).alias("to_borrowers"),
        (raised_through(1) * pl.col("times").first()).alias("number"),
    )
    names = query(f"select stratum_id, {', '.join(_STRATUM)} from landings.strata order by stratum_id")
    return names.join(strata, "stratum_id", maintain_order="left").drop("stratum_id").fill_nan(None)


def _days(paths: pl.DataFrame) -> pl.DataFrame:
    """Rank the days by how much their strata's ratios would move without them, under the same key."""
    number = pl.col("measured") * pl.col("loading") * pl.col("times") * pl.col("ratio_below")
    units = (
        paths.filter(level=1)
        .group_by("stratum_id", "port", "primary_unit", "size", "whole", "sampled", maintain_order=True)
        .agg(y=number.sum(), boxes=pl.struct("date", "box").unique(maintain_order=True))
    )
    y, all_y, rest = pl.col("y"), pl.col("y").sum().over("stratum_id"), pl.col("sampled") - pl.col("size")
    move = pl.col("whole") * (pl.when(rest > 1e-9).then((all_y - y) / rest).otherwise(0) - all_y / pl.col("sampled"))
    return (
        units.with_columns(move=move, raised=y * pl.col("whole") / pl.col("sampled"))
        .group_by("port", day_or_trip="primary_unit", maintain_order=True)
        .agg(pl.col("move").sum(), pl.col("raised").sum(), _boxes=pl.col("boxes").list.explode())
        .sort(pl.col("move").abs(), descending=True, maintain_order=True)
        .select(
            "port",
            "day_or_trip",
            "_boxes",
            boxes=pl.col("_boxes").list.len(),
            share=pl.col("raised") / pl.col("raised").sum(),
        )
    )


def _without(inputs: Inputs, unit: Mapping[str, Any]) -> Inputs:
    """Return the inputs without the samples of one day. The sales of that day stay."""
    boxes = pl.DataFrame(unit["_boxes"]).with_columns(port=pl.lit(unit["port"]))
    # As in counted.boxes, the box of a name that is counted under another has that name after its own.
    other_names = inputs["raw.species"].filter(pl.col("count_as") != pl.col("species"))["species"]
    box = pl.when(pl.col("species").is_in(other_names.implode())).then(pl.format("{} ({})", "box", "species"))
    counted_key = [pl.col("date"), box.otherwise("box"), pl.col("port")]
    kept = {
        name: inputs[name].join(boxes, how="anti", left_on=counted_key, right_on=boxes.columns, maintain_order="left")
        for name in ("raw.boxes", "raw.box_fish")
    }
    return {**inputs, **kept}
