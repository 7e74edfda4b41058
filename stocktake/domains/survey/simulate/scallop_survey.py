"""A simulated scallop bed with known totals, and the dredge survey of it.

The strata, gears and weights are those of Vigneau, Fifas and Foucher 2001 (Table 1, section 2.4, Tables 4 to 6).
The weight at age 1, the growth, the recruitment, the patchiness and the positions are made up.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
from scipy.special import expit, ndtr

from stocktake.stats.bootstrap import FloatArray, random_stream

SURVEY = "SIMULATED-SEINE"
SPECIES = "scallop"
_SQUARE_M2 = 1852.0**2
_WIDTH_M = 2.0
_MOST_MEASURED_PER_AGE = 20
_EXPLOITABLE_AGE = 2
_AGES = np.arange(1, 8)
_LENGTHS_MM = np.arange(35, 155, 5)
_MEAN_LENGTHS_MM = np.array([65, 97, 109, 117, 122, 126, 128])
_LENGTH_SD_MM = 7.0
_SURVIVAL = np.cumprod([1, 0.85, 0.25, 0.45, 0.45, 0.45, 0.45])
_WEIGHTS_G = {"bay": [45, 211, 247, 275, 300, 318], "outside": [45, 196, 238, 259, 278, 291]}
_RELATIONS = {"bay": (1.8e-3, 2.506), "outside": (2.89e-3, 2.406)}


@dataclass(frozen=True)
class _Stratum:
    name: str
    region: str
    squares: int
    min_tows: int
    tows: int
    recruits_per_m2: float


@dataclass(frozen=True)
class _Gear:
    gear: str
    efficiency_max: float
    slope_per_mm: float
    l50_mm: float


_STRATA = (
    _Stratum("1", "bay", 120, 13, 27, 0.012),
    _Stratum("2", "bay", 91, 10, 22, 0.018),
    _Stratum("3", "bay", 99, 11, 26, 0.028),
    _Stratum("4", "bay", 54, 7, 15, 0.014),
    _Stratum("EXT", "outside", 353, 40, 70, 0.016),
)
_GEARS = (_Gear("72mm", 0.67, 0.099, 82.25), _Gear("50mm", 0.40, 0.184, 48.51))

_Row = tuple[str, dict[str, object]]


def write_demo(inbox: Path) -> None:
    for name, frame in simulate(years=range(2019, 2025), seed=1).items():
        frame.write_csv(inbox / f"{name}.csv")
    _specimens(seed=1).write_csv(inbox / "specimens_scallop.csv")


def simulate(years: Sequence[int], seed: int) -> dict[str, pl.DataFrame]:
    """Return the input tables, by name, with the true totals in survey_truths."""
    rows: dict[str, list[dict[str, object]]] = {}
    for table, row in _fixed_rows():
        rows.setdefault(table, []).append(row)
    for year in years:
        for table, row in _year_rows(year, seed):
            rows.setdefault(table, []).append({"survey": SURVEY, "year": year} | row)
    return {table: pl.DataFrame(table_rows) for table, table_rows in rows.items()}


def _specimens(seed: int) -> pl.DataFrame:
    """Simulate scallops that are weighed at the auction, once the season is open and they have grown."""
    regions = []
    for region, (a, b) in _RELATIONS.items():
        random = random_stream(seed, "specimens", region)
        age = random.choice(_AGES[1:], 300, p=_SURVIVAL[1:] / _SURVIVAL[1:].sum())
        length_mm = 5 * np.round(random.normal(_MEAN_LENGTHS_MM[age - 1] + 8, _LENGTH_SD_MM) / 5)
        weight_g = np.round(a * length_mm**b * _patchiness(random, 0.08, len(age)))
        regions.append(pl.DataFrame({"region": region, "age": age, "length_mm": length_mm, "weight_g": weight_g}))
    return pl.concat(regions).with_columns(species=pl.lit(SPECIES))


def _fixed_rows() -> Iterator[_Row]:
    yield "species", {"species": SPECIES, "scientific_name": "Pecten maximus", "exploitable_age": _EXPLOITABLE_AGE}
    for gear in _GEARS:
        yield "gears", {**vars(gear), "width_m": _WIDTH_M}
    for region, weights_g in _WEIGHTS_G.items():
        for age, weight_g in enumerate(weights_g, start=1):
            yield "mean_weights", {"species": SPECIES, "region": region, "age": age, "weight_g": weight_g}
    for stratum in _STRATA:
        design = {"region": stratum.region, "squares": stratum.squares, "min_tows": stratum.min_tows}
        yield "survey_strata", {"survey": SURVEY, "stratum": stratum.name, "area_nmi2": stratum.squares, **design}


def _year_rows(year: int, seed: int) -> Iterator[_Row]:
    numbers, tonnes = np.zeros(len(_AGES)), np.zeros(len(_AGES))
    for stratum in _STRATA:
        per_m2 = _densities_per_m2(stratum, year, seed)
        at_age = per_m2.sum(axis=0) * _SQUARE_M2
        numbers += at_age
        tonnes += at_age * np.take(_WEIGHTS_G[stratum.region], _AGES - 1, mode="clip") / 1e6
        random = random_stream(seed, "tows", year, stratum.name)
        for number, square in enumerate(random.choice(stratum.squares, stratum.tows, replace=False), start=1):
            place = {"stratum": stratum.name, "square": f"{stratum.name}-{square + 1:03}"} | _position(stratum, square)
            yield from _tow_rows(f"{stratum.name}-T{number:02}", place, per_m2[square], random)
    for quantity, at_age in [("abundance", numbers), ("biomass", tonnes)]:
        for measure, total in [
            (quantity, at_age.sum()),
            (f"exploitable_{quantity}", at_age[_EXPLOITABLE_AGE - 1 :].sum()),
        ]:
            yield "survey_truths", {"species": SPECIES, "measure": measure, "true_total": float(total)}


def _position(stratum: _Stratum, square: int) -> dict[str, object]:
    """Return a square's position. The strata lie side by side from west to east, in columns of 20 squares."""
    column, row = divmod(int(square) + sum(other.squares for other in _STRATA[: _STRATA.index(stratum)]), 20)
    return {"lat": round(49.45 + row / 60, 4), "lon": round(-1.05 + column / 39, 4)}


def _densities_per_m2(stratum: _Stratum, year: int, seed: int) -> FloatArray:
    """Simulate densities as squares × ages. Each year class settles in patches, on rich or poor grounds."""
    grounds = _patchiness(random_stream(seed, "grounds", stratum.name), 0.6, stratum.squares)
    year_classes = [
        _patchiness(random_stream(seed, "strength", born), 0.6, 1)
        * _patchiness(random_stream(seed, "patches", born, stratum.name), 0.5, stratum.squares)
        for born in year - _AGES
    ]
    per_m2: FloatArray = stratum.recruits_per_m2 * grounds[:, None] * np.column_stack(year_classes) * _SURVIVAL
    return per_m2


def _tow_rows(tow: str, place: dict[str, object], per_m2: FloatArray, random: np.random.Generator) -> Iterator[_Row]:
    distance_m = int(random.integers(600, 950))
    edges = (_LENGTHS_MM[:-1] + 2.5 - _MEAN_LENGTHS_MM[:, None]) / _LENGTH_SD_MM
    length_shares = np.diff(ndtr(edges), prepend=0, append=1)
    in_path = per_m2[:, None] * length_shares * distance_m * _WIDTH_M * _patchiness(random, 0.5, 1)
    debris = float(random.spawn(1)[0].beta(2, 3))
    for dredge, gear in enumerate(_GEARS, start=1):
        key = {"tow": tow, "dredge": dredge}
        fill = round(debris * (0.6 if gear.l50_mm > 72 else 1), 2)
        yield "survey_tows", {**key, **place, "gear": gear.gear, "distance_m": distance_m, "fill_fraction": fill}
        caught = random.poisson(in_path * gear.efficiency_max * expit(gear.slope_per_mm * (_LENGTHS_MM - gear.l50_mm)))
        for age, at_length in zip(_AGES.tolist(), caught, strict=True):
            if count := int(at_length.sum()):
                catch = {**key, "species": SPECIES, "age": age}
                yield "survey_catches", {**catch, "count": count}
                measured = random.multivariate_hypergeometric(at_length, min(count, _MOST_MEASURED_PER_AGE))
                for index in np.flatnonzero(measured):
                    yield (
                        "survey_lengths",
                        {**catch, "length_mm": int(_LENGTHS_MM[index]), "count": int(measured[index])},
                    )


def _patchiness(random: np.random.Generator, sigma: float, count: int) -> FloatArray:
    """Draw log-normal factors whose mean is 1."""
    return random.lognormal(-(sigma**2) / 2, sigma, count)
