"""Numbers, mean lengths and mean weights by quarter, métier and area: what an InterCatch file is written from."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.rows import Rows, stacked
from stocktake.domains.landings.method.ages import Ageing
from stocktake.domains.landings.method.lengths import Spread
from stocktake.domains.landings.method.stock_year import StockYear, zone_multipliers
from stocktake.domains.landings.method.weights import Relation
from stocktake.domains.landings.settings import LandingsSettings
from stocktake.stats.bootstrap import FloatArray

_SCHEMA = {"fleet_id": pl.UInt32, "breakdown": pl.String, "is_plus_group": pl.Boolean} | dict.fromkeys(
    ["class", "number", "mean_length_mm", "length_sd_mm", "mean_weight_g"], pl.Float64
)


def read_fleets(query: Query) -> pl.DataFrame:
    return query("from landings.fleets order by species, stock, year, quarter, metier, area").with_row_index("fleet_id")


def fleet_rows(fleets: pl.DataFrame, classes: Sequence[Rows]) -> pl.DataFrame:
    found = fleets.join(stacked(classes, _SCHEMA), on="fleet_id", how="left", maintain_order="left_right")
    return found.drop("fleet_id", "source_ids", "multipliers")


def fleet_classes(
    stock: StockYear, ageing: Ageing | None, relation: Relation, fleets: pl.DataFrame, settings: LandingsSettings
) -> Iterator[Rows]:
    at_length = stock.raised["length"]
    lengths = stock.lengths("length", settings.class_width_mm)
    for fleet in fleets.to_dicts():
        label = {"fleet_id": fleet["fleet_id"]}
        numbers = at_length.numbers(zone_multipliers(at_length, fleet)) @ lengths.shares
        yield label | classes_at_length(numbers, lengths, relation)
        if ageing:
            at_age = stock.raised[ageing.breakdown]
            yield label | classes_at_age(at_age.numbers(zone_multipliers(at_age, fleet)), ageing, relation)


def classes_at_length(numbers: FloatArray, lengths: Spread, relation: Relation) -> Rows:
    """Return one fleet's rows at length, from its numbers in each length class."""
    return _summed("length", lengths.lower_bounds_mm, np.diag(numbers), lengths, relation, None)


def classes_at_age(numbers: FloatArray, ageing: Ageing, relation: Relation) -> Rows:
    """Return one fleet's rows at age, from its numbers in each cell."""
    table = ageing.at_length_and_age(numbers)
    return _summed("age", ageing.key.ages.astype(float), table, ageing.lengths, relation, ageing.key.plus_group)


def _summed(
    breakdown: str, classes: FloatArray, table: FloatArray, lengths: Spread, relation: Relation, plus_class: int | None
) -> Rows:
    """Add up a table of length classes × these classes, as rows of one fleet's results."""
    occurs = table.sum(axis=0) > 0
    numbers = table[:, occurs].sum(axis=0)
    shares = table[:, occurs] / numbers
    middles_mm = lengths.middles_mm
    means_mm = middles_mm @ shares
    return {
        "breakdown": breakdown,
        "class": classes[occurs],
        "is_plus_group": classes[occurs] == (np.nan if plus_class is None else plus_class),
        "number": numbers,
        "mean_length_mm": means_mm,
        "length_sd_mm": np.sqrt(((middles_mm[:, None] - means_mm) ** 2 * shares).sum(axis=0)),
        "mean_weight_g": relation.grams(middles_mm) @ shares,
    }
