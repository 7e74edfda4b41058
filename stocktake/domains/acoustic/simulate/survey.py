"""A simulated sardine stock with known totals, and the acoustic survey of it. All of it is made up."""

import json
from collections import defaultdict
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl
import pyproj
import shapely

from stocktake.domains.acoustic.simulate.field import gaussian_field, measured
from stocktake.domains.acoustic.simulate.hauls import TARGET_STRENGTH, Shoals, aimed
from stocktake.stats.bootstrap import FloatArray, random_stream

SURVEY = "SIMULATED-SHELF"
SERIES = "sardine"
_PLANE = "+proj=laea +lat_0=45 +lon_0=-3.5 +ellps=WGS84 +units=kmi"
_WIDTH_NMI, _HEIGHT_NMI = 84, 96
_SPACING_NMI = 6
_KNOTS = 10
_HAULS = 18
_ISLAND = [(58, 43), (64, 41), (67, 46), (61, 49)]
_BORDER = [(46, 0), (42, 48), (30, 96)]
# Each with its mean NASC.
_STRATA = {
    "inshore": (shapely.Polygon([*_BORDER, (58, 96), (72, 72), (82, 40), (84, 0)], [_ISLAND]), 420.0),
    "offshore": (shapely.Polygon([*_BORDER, (0, 96), (4, 60), (14, 30), (16, 0)]), 130.0),
}
_TREND = {2023: 1.0, 2024: 0.7}


def write_demo(inbox: Path, seed: int = 1) -> None:
    plane = pyproj.Proj(_PLANE)

    def lon_lat(points_nmi: FloatArray) -> FloatArray:
        return np.column_stack(plane(points_nmi[:, 0], points_nmi[:, 1], inverse=True)).round(6)

    x, y = np.meshgrid(np.arange(_WIDTH_NMI) + 0.5, np.arange(_HEIGHT_NMI) + 0.5, indexing="ij")
    means = np.sum([mean * shapely.contains_xy(polygon, x, y) for polygon, mean in _STRATA.values()], axis=0)
    samples, truths = [], []
    fished: dict[str, list[pl.DataFrame]] = defaultdict(list)
    for year, factor in _TREND.items():
        random = random_stream(seed, SURVEY, year)
        field = gaussian_field(random, (_WIDTH_NMI, _HEIGHT_NMI), 5, anisotropy=0.5, angle_deg=100)
        densities = factor * means * np.exp(0.8 * field - 0.8**2 / 2)
        transects, columns, rows = _track(means > 0, int(random.integers(_SPACING_NMI)))
        points_nmi = np.column_stack([columns, rows]) + 0.5
        hours = np.cumsum(np.linalg.norm(np.diff(points_nmi, axis=0, prepend=points_nmi[:1]), axis=1)) / _KNOTS
        lon, lat = lon_lat(points_nmi).T
        track = {
            "transect": transects,
            "time": [datetime(year, 4, 20, 6) + timedelta(seconds=round(3600 * hour)) for hour in hours],
            "lat": lat,
            "lon": lon,
            "density": measured(random, densities[columns, rows], error_cv=0.4).round(1),
        }
        samples.append(pl.DataFrame({"survey": SURVEY, "year": year, "series": SERIES, **track}))

        random = random_stream(seed, SURVEY, year, "hauls")
        shoals = Shoals.behind(densities, random, age_spread=0.5)
        places = aimed(np.sqrt(densities[columns, rows]), _HAULS, random)
        tows = samples[-1][places].select("lat", "lon", date=pl.col("time").dt.date(), duration_min=30)
        fished["survey_tows"].append(tows.with_row_index("tow", 1).with_columns(survey=pl.lit(SURVEY), year=year))
        for name, fish in shoals.hauls(list(zip(columns[places], rows[places], strict=True)), random).items():
            fished[name].append(fish.with_columns(survey=pl.lit(SURVEY), year=year, species=pl.lit(SERIES)))
        true = {"total": densities.sum(), "abundance": shoals.numbers.sum(), "biomass_t": shoals.biomass_t}
        truths.append({"survey": SURVEY, "year": year, "series": SERIES} | {f"true_{k}": round(true[k]) for k in true})

    features = [
        {
            "type": "Feature",
            "properties": {"survey": SURVEY, "stratum": name},
            "geometry": shapely.transform(polygon, lon_lat).__geo_interface__,
        }
        for name, (polygon, _) in _STRATA.items()
    ]
    strata = json.dumps({"type": "FeatureCollection", "features": features})
    (inbox / "acoustic_strata.geojson").write_text(strata, encoding="utf-8")
    pl.concat(samples).write_csv(inbox / "acoustic_samples.csv", datetime_format="%Y-%m-%d %H:%M:%S")
    pl.DataFrame(truths).write_csv(inbox / "acoustic_truths.csv")
    # The one target strength and weight give a rough conversion, to compare with that of the hauls.
    conversion = {"survey": SURVEY, "target_strength_db": -47.5, "mean_weight_g": 42, "systematic_cv": 0.1}
    pl.DataFrame(conversion).write_csv(inbox / "acoustic_models.csv")
    pl.DataFrame({"species": SERIES, **TARGET_STRENGTH}).write_csv(inbox / "target_strengths.csv")
    for name, frames in fished.items():
        pl.concat(frames).select("survey", "year", pl.exclude("survey", "year")).write_csv(
            inbox / f"{name}_sardine.csv"
        )


def _track(is_sea: np.typing.NDArray[np.bool_], first_row: int) -> np.typing.NDArray[np.int64]:
    """Return the transect, column and row of each sample, east and west by turns."""
    return np.array(
        [
            (number, column, row)
            for number, row in enumerate(range(first_row, _HEIGHT_NMI, _SPACING_NMI), start=1)
            for column in np.flatnonzero(is_sea[:, row])[:: (-1) ** number]
        ]
    ).T
