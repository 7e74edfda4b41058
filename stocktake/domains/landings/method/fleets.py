"""Numbers and mean lengths by quarter, métier and area: what an InterCatch file is written from."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.rows import Rows, stacked
from stocktake.domains.landings.method.ages import Ageing
from stocktake.domains.landings.method.lengths import Spread
from stocktake.domains.landings.method.stock_year import StockYear, zone_multipliers
from stocktake.domains.landings.settings import LandingsSettings
from stocktake.stats.bootstrap import FloatArray

_SCHEMA = {"fleet_id": pl.UInt32, "breakdown": pl.String, "is_plus_group": pl.Boolean} | dict.fromkeys(
    ["class", "number", "mean_length_mm", "length_sd_mm"], pl.Float64
)


def read_fleets(query: Query) -> pl.DataFrame:
    return query("from landings.fleets order by species, stock, year, quarter, metier, area").with_row_index("fleet_id")


def fleet_rows(fleets: pl.DataFrame, classes: Sequence[Rows]) -> pl.DataFrame:
    found = fleets.join(stacked(classes, _SCHEMA), on="fleet_id", how="left", maintain_order="left_right")
    return found.drop("fleet_id", "source_ids", "multipliers")


def fleet_classes(
    stock: StockYear, ageing: Ageing | None, fleets: pl.DataFrame, settings: LandingsSettings
) -> Iterator[Rows]:
    at_length = stock.raised["length"]
    lengths = stock.lengths("length", settings.class_width_mm)
    for fleet in fleets.to_dicts():
        label = {"fleet_id": fleet["fleet_id"]}
        numbers = at_length.numbers(zone_multipliers(at_length, fleet)) @ lengths.shares
        yield label | _summed("length", lengths.lower_bounds_mm, np.diag(numbers), lengths, None)
        if ageing:
            at_age = stock.raised[ageing.breakdown]
            table = ageing.at_length_and_age(at_age.numbers(zone_multipliers(at_age, fleet)))
            yield label | _summed("age", ageing.key.ages.astype(float), table, ageing.lengths, ageing.key.plus_group)


def _summed(breakdown: str, classes: FloatArray, table: FloatArray, lengths: Spread, plus_class: int | None) -> Rows:
    """Add up a table of length classes × these classes, as rows of one fleet's results."""
    occurs = table.sum(axis=0) > 0
    numbers = table[:, occurs].sum(axis=0)
    shares = table[:, occurs] / numbers
    middles_mm = lengths.lower_bounds_mm + lengths.width_mm / 2
    means_mm = middles_mm @ shares
    return {
        "breakdown": breakdown,
        "class": classes[occurs],
        "is_plus_group": classes[occurs] == (np.nan if plus_class is None else plus_class),
        "number": numbers,
        "mean_length_mm": means_mm,
        "length_sd_mm": np.sqrt(((middles_mm[:, None] - means_mm) ** 2 * shares).sum(axis=0)),
    }
