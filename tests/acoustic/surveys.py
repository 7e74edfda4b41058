"""Builds many small surveys into one set of input files."""

from collections import defaultdict

import numpy as np
import polars as pl
import shapely

from tests.support import one

MODEL = {"cell_nmi": 1.0, "shape": "exponential", "sill": 2.0, "range_nmi": 3.0, "error_variance": 0.5}
SQUARE = shapely.box(0, 0, 12, 12)


class Surveys:
    def __init__(self):
        self._tables = defaultdict(list)

    def add(self, name, samples, polygons=SQUARE, model=None, table=None):
        self.rows("acoustic_samples", name, {"year": 2020} | dict(samples))
        for stratum, polygon in (polygons if isinstance(polygons, dict) else {"all": polygons}).items():
            self.rows("acoustic_strata", name, {"stratum": stratum, "wkt": str(polygon)})
        if model:
            self.rows("acoustic_models", name, model)
        if table:
            self.rows("acoustic_covariances", name, {"distance_nmi": list(table), "covariance": list(table.values())})

    def rows(self, table, name, columns):
        self._tables[table].append(pl.DataFrame({"survey": name, **columns}, strict=False))

    def files(self):
        return {f"{name}.csv": pl.concat(frames, how="diagonal_relaxed") for name, frames in self._tables.items()}


def transects(columns=(1, 4, 7, 10), length=12, seed=0):
    """Samples at cells' centres, from south to north."""
    x, y = (values.ravel() for values in np.meshgrid(columns, np.arange(length), indexing="ij"))
    density = np.random.default_rng(seed).gamma(4, 1, len(x))
    return {"transect": x, "x_nmi": x + 0.5, "y_nmi": y + 0.5, "density": density}


def without(samples, *names):
    return {name: values for name, values in samples.items() if name not in names}


def total(project, survey, method="kriging", view="total", **keys):
    return one(project, f"results.acoustic_{view}", survey=survey, method=method, **{"period": "all"} | keys)
