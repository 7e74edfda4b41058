"""A simulated fleet whose every haul is known, and observers who see some hauls of some of its trips."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from stocktake.stats.bootstrap import FloatArray

_HAULS_PER_DAY = 3
_CLASS_WIDTH_MM = 10
_LENGTH_SD_MM = 30.0


@dataclass(frozen=True)
class Fishery:
    """Small fish are caught on some trips only, and in amounts that are log-normal between trips and hauls."""

    trips: int = 1500
    landed_kg: float = 500_000.0
    discarded_fish: float = 200_000.0  # About.
    discarding_share: float = 0.6  # Of the trips.
    trip_sd: float = 0.8  # Of the logarithm of the discards, beyond what the landings explain.
    follows_landings: float = 0.5  # The exponent of a trip's landings in its discards.
    mean_length_mm: float = 240.0
    # W = a L^b, and age is from the von Bertalanffy curve.
    weight_a: float = 2e-5
    weight_b: float = 2.95
    linf_mm: float = 1400.0
    k_per_year: float = 0.11


@dataclass(frozen=True)
class Observers:
    trips: int = 20
    hauls_share: float = 0.6
    fish: int = 25  # Measured in each haul, at most.
    measured_share: float = 0.9  # Of the hauls. The others are only weighed.
    aged_share: float = 0.2


@dataclass(frozen=True)
class Fleet:
    trips: pl.DataFrame  # trip, date, days_at_sea and hauls_made.
    hauls: pl.DataFrame  # trip, haul and landed_kg.
    discards: pl.DataFrame  # One row per fish: trip, haul, length_mm, age and weight_kg.

    def effort(self) -> pl.DataFrame:
        by_quarter = self.trips.group_by(year=pl.col("date").dt.year(), quarter=pl.col("date").dt.quarter())
        return by_quarter.agg(pl.len().alias("trips"), pl.col("days_at_sea").sum()).sort("year", "quarter")


def fish_for_a_year(fishery: Fishery, year: int, random: np.random.Generator) -> Fleet:
    days = random.integers(1, 6, fishery.trips)
    of_haul = np.repeat(np.arange(fishery.trips), _HAULS_PER_DAY * days)

    def by_haul(of_trips: FloatArray, haul_sd: float, total: float) -> FloatArray:
        amounts = of_trips[of_haul] * random.lognormal(0, haul_sd, len(of_haul))
        scaled: FloatArray = amounts * total / amounts.sum()
        return scaled

    skill = random.lognormal(0, 0.5, fishery.trips)
    is_discarding = random.random(fishery.trips) < fishery.discarding_share
    patches = is_discarding * skill**fishery.follows_landings * random.lognormal(0, fishery.trip_sd, fishery.trips)
    hauls = pl.DataFrame({"trip": of_haul, "landed_kg": by_haul(skill, 0.5, fishery.landed_kg)}).with_columns(
        haul=pl.int_range(1, pl.len() + 1).over("trip")
    )
    of_fish = np.repeat(np.arange(hauls.height), random.poisson(by_haul(patches, 0.8, fishery.discarded_fish)))
    trip_means_mm = random.normal(fishery.mean_length_mm, _LENGTH_SD_MM / 2, fishery.trips)
    lengths_mm = random.normal(trip_means_mm[of_haul[of_fish]], _LENGTH_SD_MM).clip(50)
    ages = -np.log(1 - lengths_mm / fishery.linf_mm) / fishery.k_per_year * random.lognormal(0, 0.12, len(of_fish))
    weights_g = fishery.weight_a * lengths_mm**fishery.weight_b * random.lognormal(-0.005, 0.1, len(of_fish))
    trips = pl.DataFrame({"trip": np.arange(fishery.trips), "day": random.integers(0, 365, fishery.trips)})
    return Fleet(
        trips.select(
            "trip",
            date=date(year, 1, 1) + pl.duration(days="day"),
            days_at_sea=days,
            hauls_made=_HAULS_PER_DAY * days,
        ),
        hauls,
        hauls[of_fish].select(
            "trip", "haul", length_mm=lengths_mm, age=ages.astype(int).clip(1), weight_kg=weights_g / 1000
        ),
    )


def observe(fleet: Fleet, observers: Observers, repeats: int, random: np.random.Generator) -> dict[str, pl.DataFrame]:
    """Return the three observed tables of independent samples, told apart by `repeat`. They name no species."""

    def turn(rows: pl.DataFrame) -> pl.Expr:
        return pl.lit(pl.Series(random.random(rows.height)))

    drawn = [random.choice(fleet.trips.height, observers.trips, replace=False) for _ in range(repeats)]
    trips = fleet.trips[np.concatenate(drawn)].with_columns(
        repeat=np.repeat(np.arange(repeats), observers.trips),
        hauls_observed=(pl.col("hauls_made") * observers.hauls_share).ceil().cast(pl.Int64),
    )
    haul = ["repeat", "trip", "haul"]
    hauls = trips.join(fleet.hauls, on="trip", maintain_order="left_right")
    hauls = hauls.with_columns(turn=turn(hauls), is_measured=turn(hauls) < observers.measured_share)
    hauls = hauls.filter(pl.col("turn").rank().over("repeat", "trip") <= pl.col("hauls_observed"))
    fish = hauls.select(*haul, "is_measured").join(fleet.discards, on=haul[1:], maintain_order="left_right")
    fish = fish.with_columns(turn=turn(fish), age=pl.when(turn(fish) < observers.aged_share).then("age"))
    fish = fish.with_columns(pl.col("is_measured") & (pl.col("turn").rank().over(haul) <= observers.fish))
    discarded = fish.group_by(haul, maintain_order=True).agg(
        pl.col("weight_kg").sum(), measured_weight_kg=pl.col("weight_kg").filter("is_measured").sum()
    )
    catches = [
        hauls.select(*haul, fraction=pl.lit("landed"), weight_kg="landed_kg"),
        discarded.with_columns(pl.col("measured_weight_kg").replace(0, None), fraction=pl.lit("discarded")),
    ]
    lengths = fish.filter("is_measured").with_columns(pl.col("length_mm") // _CLASS_WIDTH_MM * _CLASS_WIDTH_MM)
    return {
        "observed_trips": trips,
        "observed_catches": pl.concat(catches, how="diagonal")
        .sort(haul, maintain_order=True)
        .with_columns(pl.col(pl.Float64).round(3)),
        "observed_lengths": lengths.group_by(*haul, "length_mm", "age", maintain_order=True)
        .len("count")
        .with_columns(fraction=pl.lit("discarded"), class_width_mm=_CLASS_WIDTH_MM),
    }
