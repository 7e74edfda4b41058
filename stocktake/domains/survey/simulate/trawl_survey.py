"""A simulated whiting stock with known numbers at age, and a trawl survey that takes otoliths by length.

Every figure is made up. Fish grow more slowly where they are crowded, so age at length differs between tows, and a key
that counts each aged fish once is biased.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
from scipy.special import expit, ndtr

from stocktake.stats.bootstrap import FloatArray, random_stream

SURVEY, SPECIES = "SIMULATED-TRAWL", "whiting"
AGES = np.arange(1, 7)
_AREAS_KM2 = {"coast": 1500.0, "shelf": 4000.0, "deep": 2500.0}
_STATIONS = 300  # In each stratum. The tows are drawn from these.
_RECRUITS_PER_KM2 = np.array([900.0, 500.0, 200.0])
_OFFSHORE_WITH_AGE = np.array([-0.2, 0.0, 0.25])
_LENGTHS_MM = np.arange(80, 520, 10)
_MEAN_LENGTHS_MM = 430 * (1 - np.exp(-0.38 * (AGES + 0.3)))
_LENGTH_CV, _SLOWING = 0.07, 0.05
_PATCHINESS = 0.6  # The standard deviation between stations, of the logarithm of the density.
_WIDTH_M, _DURATION_MIN = 18.0, 30.0


@dataclass(frozen=True)
class Stock:
    """One year of the stock. Its arrays start with strata × stations."""

    per_km2: FloatArray  # × ages.
    growth: FloatArray  # The factor on every length at age.

    @classmethod
    def of(cls, year: int, seed: int) -> "Stock":
        grounds = random_stream(seed, "trawl grounds").standard_normal((len(_AREAS_KM2), _STATIONS))
        random = random_stream(seed, "trawl stock", year)
        strengths = np.array([random_stream(seed, "year class", born).lognormal(0, 0.5) for born in year - AGES])
        means = _RECRUITS_PER_KM2[:, None] * np.exp((_OFFSHORE_WITH_AGE[:, None] - 0.6) * (AGES - 1)) * strengths
        patches = np.exp(_PATCHINESS * grounds[..., None] + random.normal(0, 0.3, (*grounds.shape, len(AGES))))
        return cls(means[:, None] * patches, np.exp(-_SLOWING * grounds + random.normal(0, 0.02, grounds.shape)))

    @property
    def numbers(self) -> FloatArray:
        return np.asarray(np.array(list(_AREAS_KM2.values())) @ self.per_km2.mean(axis=1))

    def at_length(self, stratum: int, stations: np.ndarray) -> FloatArray:
        """Return the fish per km², as stations × ages × length classes."""
        means_mm = (self.growth[stratum, stations, None] * _MEAN_LENGTHS_MM)[..., None]
        shares = np.diff(ndtr((_LENGTHS_MM[1:] / means_mm - 1) / _LENGTH_CV), prepend=0, append=1)
        return np.asarray(self.per_km2[stratum, stations, :, None] * shares)


def survey_of(stock: Stock, tows: int, random: np.random.Generator) -> dict[str, pl.DataFrame]:
    """Return the tables of a survey with so many tows in each stratum, and one otolith for each tow and length."""
    stations = random.integers(_STATIONS, size=(len(_AREAS_KM2), tows))
    distances_m = random.integers(3200, 3800, stations.size)
    per_km2 = np.concatenate([stock.at_length(stratum, own) for stratum, own in enumerate(stations)])
    caught = random.poisson(per_km2 * (distances_m * _WIDTH_M / 1e6)[:, None, None])
    places = np.unravel_index(np.repeat(np.arange(caught.size), caught.ravel()), caught.shape)
    fish = pl.DataFrame({"tow": places[0] + 1, "age": AGES[places[1]], "length_mm": _LENGTHS_MM[places[2]]})
    fish = fish.with_columns(
        class_width_mm=10,
        weight_g=(8e-6 * (pl.col("length_mm") + 5.0) ** 3 * random.lognormal(-0.0032, 0.08, fish.height)).round(1),
        is_mature=random.random(fish.height) < expit((fish["length_mm"].to_numpy() - 215) / 15),
    )[random.permutation(fish.height)]
    strata = np.repeat(np.arange(len(_AREAS_KM2)), tows)
    towed = {
        "tow": np.arange(stations.size) + 1,
        "stratum": np.array(list(_AREAS_KM2))[strata],
        "distance_m": distances_m,
        "width_m": _WIDTH_M,
        "duration_min": _DURATION_MIN,
        "lat": (47.0 + stations.ravel() // 15 / 40).round(3),
        "lon": (-3.5 - 0.6 * strata - stations.ravel() % 15 / 25).round(3),
    }
    return {
        "survey_tows": pl.DataFrame(towed),
        "survey_catches": fish.group_by("tow")
        .agg(count=pl.len(), weight_kg=(pl.sum("weight_g") / 1000).round(2))
        .sort("tow"),
        "survey_lengths": fish.group_by("tow", "length_mm", "class_width_mm").len("count").sort("tow", "length_mm"),
        "specimens": fish.filter(pl.int_range(pl.len()).over("tow", "length_mm") == 0).sort("tow", "length_mm", "age"),
    }


def strata_of(survey: str) -> pl.DataFrame:
    return pl.DataFrame({"survey": survey, "stratum": list(_AREAS_KM2), "area_km2": list(_AREAS_KM2.values())})


def simulate(years: Sequence[int], seed: int) -> dict[str, pl.DataFrame]:
    """Return the input tables, by name, with the true abundance in survey_truths."""
    parts: dict[str, list[pl.DataFrame]] = {}
    for year in years:
        stock = Stock.of(year, seed)
        truth = pl.DataFrame({"measure": ["abundance"], "true_total": stock.numbers.sum()})
        for name, rows in (
            survey_of(stock, 10, random_stream(seed, "trawls", year)) | {"survey_truths": truth}
        ).items():
            keys = {"survey": pl.lit(SURVEY), "year": pl.lit(year)} | (
                {} if name == "survey_tows" else {"species": pl.lit(SPECIES)}
            )
            parts.setdefault(name, []).append(rows.with_columns(**keys).select(*keys, *rows.columns))
    return {name: pl.concat(frames) for name, frames in parts.items()} | {"survey_strata": strata_of(SURVEY)}


def write_demo(inbox: Path) -> None:
    for name, frame in simulate(years=range(2016, 2023), seed=1).items():
        frame.write_csv(inbox / f"{name}_trawl.csv")
