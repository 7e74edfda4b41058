"""Simulated inputs of any size. They have the shape of real records, and no truth to be compared with."""

from datetime import date

import numpy as np
import polars as pl

AREAS_KM2, TOWS = np.array([120, 91, 99, 54, 353]), np.array([27, 22, 26, 15, 70])
_CLASSES_A_CATCH = 8


def counts(species: int) -> np.ndarray:
    """Species × tows."""
    return np.ceil(np.random.default_rng(1).lognormal(3, 0.8, (species, TOWS.sum())))


def _design(years: int) -> dict[str, pl.DataFrame]:
    tows = pl.DataFrame({"tow": range(TOWS.sum()), "stratum": np.arange(len(TOWS)).repeat(TOWS), "swept_area_km2": 1})
    return {
        "survey_strata": pl.DataFrame({"stratum": range(len(TOWS)), "area_km2": AREAS_KM2}),
        "survey_tows": pl.DataFrame({"year": 2000 + np.arange(years)}).join(tows, how="cross"),
    }


def counted_survey(species: int) -> dict[str, pl.DataFrame]:
    """One year of 160 tows, with one series of counts for each species."""
    of_species, tow = np.indices((species, TOWS.sum())).reshape(2, -1)
    catches = pl.DataFrame({"year": 2000, "tow": tow, "species": of_species, "count": counts(species).ravel()})
    return _named(_design(1) | {"survey_catches": catches})


def measured_survey(years: int, species: int) -> dict[str, pl.DataFrame]:
    """Each species is in 40% of the tows, where it is counted, weighed and measured in eight classes out of twenty."""
    random = np.random.default_rng(1)
    year, of_species, tow = np.nonzero(random.random((years, species, TOWS.sum())) < 0.4)
    catches = pl.DataFrame({"year": 2000 + year, "tow": tow, "species": of_species})
    shape = (catches.height, _CLASSES_A_CATCH)
    length_mm = 200 + 10 * (random.integers(13, size=(shape[0], 1)) + np.arange(_CLASSES_A_CATCH))
    measured = 1 + random.poisson(random.lognormal(0.5, 0.8, (shape[0], 1)), shape)
    lengths = catches[np.arange(shape[0]).repeat(shape[1])].with_columns(
        length_mm=length_mm.ravel(), count=measured.ravel()
    )
    weight_kg = (measured * 1e-8 * length_mm**3).sum(axis=1).round(3)
    catches = catches.with_columns(count=measured.sum(axis=1), weight_kg=weight_kg)
    return _named(_design(years) | {"survey_catches": catches, "survey_lengths": lengths})


def _named(tables: dict[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    return {name: rows.select(pl.lit("S").alias("survey"), pl.all()) for name, rows in tables.items()}


def auction(species: int, days: int = 10, boxes: int = 4, fish: int = 25, classes: int = 30) -> dict[str, pl.DataFrame]:
    """One quarter of one port, raised by counts: so many of 40 days, of 12 boxes a day, and of 60 fish a box."""
    random = np.random.default_rng(1)

    def on(day: np.ndarray) -> pl.Expr:
        return pl.lit(date(2024, 1, 1)) + pl.duration(days=pl.lit(day))

    of_species, day = np.indices((species, 40)).reshape(2, -1)
    sales = pl.select(species=of_species, date=on(day), boxes=3 * boxes)
    of_species, day, box = np.indices((species, days, boxes)).reshape(3, -1)
    sampled = pl.select(
        species=of_species, date=on(day), box=box, fish_count=random.integers(2 * fish, 3 * fish, len(box))
    )
    measured = sampled.drop("fish_count")[np.arange(sampled.height).repeat(fish)]
    measured = measured.with_columns(length_mm=200 + 10 * np.round(random.beta(3, 3, measured.height) * (classes - 1)))
    tables = {
        "auctions": pl.DataFrame({"design": ["boxes_by_category"]}),
        "sales": sales,
        "boxes": sampled,
        "box_fish": measured,
    }
    return {name: rows.with_columns(port=pl.lit("P")) for name, rows in tables.items()}


def cohorts(stocks: int) -> dict[str, pl.DataFrame]:
    of_species, length_class = np.indices((stocks, 30)).reshape(2, -1)
    caught = np.round(1e5 * np.exp(-0.15 * length_class))
    growth = {"linf_mm": 700, "k_per_year": 0.2, "m_per_year": 0.2, "linf_se_mm": 10, "k_se": 0.01, "m_se": 0.02}
    catch = {
        "species": of_species,
        "year": 2024,
        "length_mm": 200 + 10 * length_class,
        "count": caught,
        "se": caught / 10,
    }
    return {"stocks": pl.DataFrame({"species": range(stocks), **growth}), "catch_at_length": pl.DataFrame(catch)}


def recruitments(stocks: int) -> dict[str, pl.DataFrame]:
    """Twenty-five year classes and five covariates each."""
    random = np.random.default_rng(1)
    stock, year = np.indices((stocks, 25)).reshape(2, -1)
    biomass = random.lognormal(2, 0.4, len(year))
    series = pl.DataFrame({"stock": stock, "year": 1990 + year, "spawning_biomass": biomass})
    covariates = series.drop("spawning_biomass").join(pl.DataFrame({"name": list("abcde")}), how="cross")
    return {
        "recruitment_series": series.with_columns(recruits=biomass * random.lognormal(1, 0.5, len(year))),
        "recruitment_covariates": covariates.with_columns(value=random.normal(size=covariates.height)),
    }


def specimens(species: int) -> dict[str, pl.DataFrame]:
    random = np.random.default_rng(1)
    age = random.integers(1, 11, 1000 * species)
    length_mm = np.round(random.normal(600 * (1 - np.exp(-0.3 * age)), 15))
    weight_g = np.round(1e-5 * length_mm**3 * random.lognormal(0, 0.1, len(age)))
    columns = {"species": np.arange(species).repeat(1000), "age": age, "length_mm": length_mm, "weight_g": weight_g}
    return {"specimens": pl.DataFrame(columns)}
