"""Simulated tows of the two dredges of Vigneau, Fifas and Foucher 2001, side by side, over beds of all sizes."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from stocktake.domains.gear.method.curve import log_efficiency
from stocktake.stats.bootstrap import random_stream

# Section 2.4.1.3: the maximum, the slope per mm and l50 in mm.
CURVES = {"50mm": (0.40, 0.184, 48.51), "72mm": (0.67, 0.099, 82.25)}
_LENGTHS_MM = np.arange(25, 145, 5.0)
_MODES_MM, _MODE_SD_MM = np.array([45, 70, 97, 118]), 9.0
_PER_MODE = 60.0
_SWEPT_M2 = 2000.0
# One dredge of a pair catches more than the other, by chance, at all lengths alike.
_PAIR_LOG_SD = 0.15


def simulate(
    survey: str, tow_count: int, repeats: int, seed: int, curves: Mapping[str, tuple[float, float, float]] = CURVES
) -> dict[str, pl.DataFrame]:
    """Simulate the input tables of one survey of 1 km², in which each "species" is an independent repeat."""
    random, shape = random_stream(seed, survey), (repeats, tow_count)
    profiles = np.exp(-(((_LENGTHS_MM - _MODES_MM[:, None]) / _MODE_SD_MM) ** 2) / 2)
    in_path = _PER_MODE * random.lognormal(-0.32, 0.8, (*shape, len(_MODES_MM))) @ (profiles / profiles.sum(1)[:, None])
    luck = random.lognormal(-(_PAIR_LOG_SD**2) / 2, _PAIR_LOG_SD, (*shape, len(curves), 1))
    efficiencies = np.exp(log_efficiency(np.array(list(curves.values()))[:, None], _LENGTHS_MM))
    caught = random.poisson(in_path[:, :, None] * luck * efficiencies)
    repeat, tow, gear, length = np.nonzero(caught)
    gears, species = np.array(list(curves)), np.char.add(f"{survey} ", np.arange(repeats).astype(str))
    columns: dict[str, dict[str, object]] = {
        "survey_strata": {"stratum": ["all"], "area_km2": 1},
        "survey_tows": {
            "tow": np.arange(tow_count).repeat(len(gears)),
            **dict.fromkeys(["dredge", "gear"], np.tile(gears, tow_count)),
            **{"stratum": "all", "swept_area_m2": _SWEPT_M2, "fill_fraction": 0.3},
        },
        "survey_lengths": {
            **{"tow": tow, "dredge": gears[gear], "species": species[repeat]},
            **{"length_mm": _LENGTHS_MM[length], "count": caught[repeat, tow, gear, length]},
        },
        "survey_truths": {
            "species": species,
            "measure": "abundance",
            "true_total": _PER_MODE * len(_MODES_MM) * 1e6 / _SWEPT_M2,
        },
    }
    return {
        table: pl.DataFrame(values).with_columns(survey=pl.lit(survey), year=2000) for table, values in columns.items()
    }
