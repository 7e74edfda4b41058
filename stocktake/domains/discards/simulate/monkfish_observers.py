"""Simulated observers on the fleet that lands the demo's monkfish."""

from pathlib import Path

import polars as pl

from stocktake.domains.discards.simulate.fleet import Fishery, Observers, fish_for_a_year, observe
from stocktake.domains.landings.simulate import monkfish
from stocktake.domains.landings.simulate.monkfish_auctions import SPECIES, YEARLY_CATCH, YEARS
from stocktake.stats.bootstrap import random_stream


def write_demo(inbox: Path) -> None:
    stock = monkfish.steady_stock(YEARLY_CATCH)
    landed_kg = float(stock.caught @ (monkfish.WEIGHT_A * stock.lengths_mm**monkfish.WEIGHT_B)) / 1000
    fishery = Fishery(trips=480, landed_kg=landed_kg, discarded_fish=60_000, discarding_share=0.8, trip_sd=0.5)
    parts: dict[str, list[pl.DataFrame]] = {}
    for year in YEARS:
        random = random_stream(1, "observers", year)
        fleet = fish_for_a_year(fishery, year, random)
        tables = {
            name: rows.drop("repeat").with_columns(trip=pl.format(f"{year}-{{}}", "trip"))
            for name, rows in observe(fleet, Observers(trips=30), 1, random).items()
        }
        truth = pl.DataFrame({"year": [year], "true_discards_t": round(fleet.discards["weight_kg"].sum() / 1000, 3)})
        for name, rows in (tables | {"fleet_effort": fleet.effort(), "discards_truths": truth}).items():
            has_species = name not in ("observed_trips", "fleet_effort")
            parts.setdefault(name, []).append(rows.with_columns(species=pl.lit(SPECIES)) if has_species else rows)
    for name, frames in parts.items():
        pl.concat(frames).write_csv(inbox / f"{name}.csv")
