"""Discards in all, at length and at age, under each way of raising.

Each case is one year of a known fleet, observed again and again; each repeat is loaded as a year of its own.
"""

from collections.abc import Sequence

import polars as pl

from benchmarks.coverage._projects import NewProject, configure
from benchmarks.coverage._table import as_trials, has_flag
from stocktake import Project
from stocktake.domains.discards.simulate.fleet import Fishery, Fleet, Observers, fish_for_a_year, observe
from stocktake.stats.bootstrap import random_stream

REPEATS = 1000
_VERY_PATCHY = Fishery(discarding_share=0.3, trip_sd=1.2)
CASES = {
    "patchy, 20 trips": (Fishery(), Observers()),
    "patchy, 8 trips": (Fishery(), Observers(trips=8)),
    "very patchy, 20 trips": (_VERY_PATCHY, Observers()),
    "very patchy, 8 trips": (_VERY_PATCHY, Observers(trips=8)),
    "unrelated to landings, 20 trips": (Fishery(follows_landings=0), Observers()),
}
_RAISINGS = ("landings", "trips", "days_at_sea")
# Repeats are told apart by their years, of which only so many pass the checks.
_YEARS = range(1901, 2001)
_WIDTH_MM = 30
# Classes with less of the discards than this are too rare to judge.
_SMALLEST_SHARE = 0.1
_ESTIMATES = """
    select
        year, raise_by as method, coalesce(length_mm, age, 0) as class, estimate, se, ci_low, ci_high, flags,
        case breakdown when 'all' then measure when 'mean' then 'mean ' || measure else 'at ' || breakdown end as figure
    from history.discards_estimates where breakdown in ('all', 'mean') or (measure = 'abundance' and breakdown != 'catch')
"""


def trials(new_project: NewProject, repeats: int, seed: int, cases: Sequence[str] = tuple(CASES)) -> pl.DataFrame:
    found = []
    for case in cases:
        fishery, observers = CASES[case]
        # Cases that differ only in their observers share a fleet.
        fleet = fish_for_a_year(fishery, _YEARS[0], random_stream(seed, str(fishery)))
        for start in range(0, repeats, len(_YEARS)):
            count = min(len(_YEARS), repeats - start)
            tables = observe(fleet, observers, count, random_stream(seed, case, start))
            rows = _estimated(new_project(), fishery, fleet, tables, count).join(_truths(fleet), ["figure", "class"])
            found.append(rows.with_columns(case=pl.lit(case), repeat=pl.col("year") + start))
    rows = pl.concat(found).with_columns(flagged=has_flag("few_discarding_trips", "one_trip_dominates"))
    # A sample with no discards has no interval. It still counts, as an estimate of 0 that misses the truth.
    none_seen = pl.when(pl.col("estimate") == 0).then(0.0)
    rows = rows.with_columns(ci_low=pl.coalesce("ci_low", none_seen), ci_high=pl.coalesce("ci_high", none_seen))
    return as_trials(rows, cases, cases, _RAISINGS)


def _estimated(
    project: Project, fishery: Fishery, fleet: Fleet, tables: dict[str, pl.DataFrame], count: int
) -> pl.DataFrame:
    years = pl.DataFrame({"year": _YEARS[:count]})
    frames = {name: rows.with_columns(trip=pl.format("{}-{}", "repeat", "trip")) for name, rows in tables.items()}
    frames["observed_trips"] = frames["observed_trips"].with_columns(
        pl.col("date").dt.offset_by(pl.format("{}y", "repeat"))
    )
    for name in ("observed_catches", "observed_lengths"):
        frames[name] = frames[name].with_columns(species=pl.lit("fish"))
    landed = {"species": "fish", "port": "all", "quarter": 1, "weight_kg": fishery.landed_kg}
    project.load_frames(
        "simulated",
        **{name: rows.drop("repeat") for name, rows in frames.items()},
        fleet_effort=years.join(fleet.effort().drop("year"), how="cross"),
        landing_totals=years.join(pl.DataFrame([landed]), how="cross"),
        auctions=pl.DataFrame({"port": ["all"], "design": "weight_by_trip"}),
        species=pl.DataFrame({"species": ["fish"], "weight_a": fishery.weight_a, "weight_b": fishery.weight_b}),
    )
    configure(project, f"[landings]\nclass_width_mm = {_WIDTH_MM}")
    assert not project.estimate("discards").held_back
    return project.sql(_ESTIMATES)


def _truths(fleet: Fleet) -> pl.DataFrame:
    fish = fleet.discards
    is_common = pl.len() >= _SMALLEST_SHARE * fish.height
    figures = {
        "biomass": (pl.lit(0), pl.col("weight_kg").sum() / 1000),
        "abundance": (pl.lit(0), pl.len()),
        "at length": (pl.col("length_mm") // _WIDTH_MM * _WIDTH_MM, pl.len()),
        "at age": (pl.col("age"), pl.len()),
        "mean weight": (pl.col("age"), pl.col("weight_kg").mean() * 1000),
    }
    return pl.concat(
        fish.group_by(key.cast(pl.Float64).alias("class"))
        .agg(truth=pl.when(is_common).then(truth.cast(pl.Float64)))
        .with_columns(figure=pl.lit(name))
        for name, (key, truth) in figures.items()
    ).drop_nulls()
