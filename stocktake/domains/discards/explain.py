"""The working of an estimate of discards, or of the catch that they are part of."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.settings import Settings
from stocktake.contract.working import Inputs, Working
from stocktake.domains.discards.method.observed import Observed
from stocktake.domains.discards.method.step import Group, read_groups
from stocktake.domains.discards.settings import DiscardsSettings
from stocktake.domains.landings.method.stock_year import length_sums
from stocktake.stats.bootstrap import FloatArray

_OWN = "where (species, stock, year) = (?, ?, ?)"
_STRATUM = ["quarter", "metier", "area"]


def explain(query: Query, published: Query, row: Mapping[str, Any], settings: Settings) -> Working:
    (group,) = read_groups(query)
    observed = group.raisings[row.get("raise_by") or settings.of(DiscardsSettings).raise_by]
    keys = list(group.keys.values())
    left_out = observed.strata.filter(pl.col("ratio").is_null()).select(
        *_STRATUM, "landed_kg", "observed_trips", reason=pl.col("fault").fill_null("unsampled_stratum")
    )
    if not observed.is_raised:
        return Working({}, left_out)
    unit, values = _trip_values(group, observed, row, settings)
    trips = observed.trips.with_columns(pl.Series("value", values))
    sums = trips.group_by("stratum").agg(pl.col("value").sum())
    steps = {
        "Trips: the observed hauls, raised to all the hauls made": trips.select(
            "trip", "hauls_made", "hauls_observed", "landed_kg", "discarded_kg", "measured_fish",
            pl.col("value").alias(unit),
        ),
        "Strata: the trips, raised to the fleet": observed.strata.join(sums, "stratum", maintain_order="left").select(
            *_STRATUM, "raise_by", "observed_trips", "fleet_size", "observed_size", "ratio",
            (pl.col("ratio") * pl.col("value")).alias(unit),
        ),
        "The weight discarded, by each way of raising": published(
            f"select raise_by, estimate, unit, cv from results.discards_by_raising {_OWN} and measure = 'biomass' "
            "order by raise_by",
            *keys,
        ),
    }  # fmt: skip
    if "age" in row:
        steps["Landings and discards of this age"] = _fractions(published, [*keys, row["age"]])
    return Working(steps, left_out, _ranked(trips), _without)


def _trip_values(
    group: Group, observed: Observed, row: Mapping[str, Any], settings: Settings
) -> tuple[str, FloatArray]:
    """Return what each trip discarded of the row's class, and its unit. A mean or a share rests on the numbers."""
    is_weight = row["measure"] == "biomass"
    if not observed.has_lengths or (is_weight and "age" not in row and "length_mm" not in row):
        return "tonnes", observed.total_tonnes.values[:, 0]
    if not (("age" in row or "length_mm" in row) and (found := group.measured(settings))):
        return "individuals", observed.numbers.values.sum(axis=1)
    measured = found[0]
    if "length_mm" in row:
        bounds_mm, sums, _ = length_sums(measured.lengths, measured.settings)
        loadings = (bounds_mm == row["length_mm"]) @ sums.loadings
    elif measured.ageing:
        loadings = (measured.ageing.key.ages == row["age"]) @ measured.ageing.numbers().loadings
    else:
        loadings = np.zeros(observed.cells.height)
    return (
        ("tonnes", measured.tonnes.values @ loadings)
        if is_weight
        else ("individuals", observed.numbers.values @ loadings)
    )


def _fractions(published: Query, keys: list[object]) -> pl.DataFrame:
    own = "where (species, stock, year, age) = ($1, $2, $3, $4)"
    return published(
        f"""
        select fraction, numbers.estimate as individuals, numbers.cv, weights.estimate as mean_weight_g
        from (
            select 'landed' as fraction, estimate, cv from results.landings_by_age {own}
            union all select 'discarded', estimate, cv from results.discards_by_age {own} and measure = 'abundance'
        ) as numbers
        left join (
            select 'landed' as fraction, estimate from results.landings_means_at_age {own} and measure = 'weight'
            union all select 'discarded', estimate from results.discards_means_at_age {own} and measure = 'weight'
        ) as weights using (fraction)
        order by fraction desc
        """,
        *keys,
    )


def _ranked(trips: pl.DataFrame) -> pl.DataFrame:
    """Rank the trips by how much the total would move without them."""
    residual = pl.col("value") - pl.col("size_share") * pl.col("value").sum().over("stratum_id")
    move = pl.col("ratio") * residual / (1 - pl.col("size_share")).clip(lower_bound=1e-9)
    raised = pl.col("ratio") * pl.col("value")
    return (
        trips.with_columns(share=(raised / raised.sum()).fill_nan(None))
        .sort(move.abs(), descending=True, maintain_order=True)
        .select("trip", "share")
    )


def _without(inputs: Inputs, unit: Mapping[str, Any]) -> Inputs:
    """Return the inputs without one trip. Its catches then belong to no trip, and are not raised."""
    return {**inputs, "raw.observed_trips": inputs["raw.observed_trips"].filter(pl.col("trip") != unit["trip"])}
