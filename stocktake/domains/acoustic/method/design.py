"""Signs that a stratum's samples do not stand for its area, which no variance formula would show."""

import numpy as np
import polars as pl
import shapely
from scipy.spatial import KDTree

from stocktake.stats.bootstrap import FloatArray

# Ground is out of reach when it lies further from the samples' hull than this share of the root of the area.
_REACH, _MOST_OUT_OF_REACH = 0.25, 0.25
_BLOCKS_ACROSS = 30
_FEWEST_CELLS = 20


def design_flags(cells: pl.DataFrame, cell_nmi: float, polygon: shapely.Geometry) -> list[str]:
    """Return the flags on a stratum's track, from its rows of acoustic.cells."""
    centres_nmi = (cells.select("cell_x", "cell_y").to_numpy() + 0.5) * cell_nmi
    side_nmi = np.sqrt(polygon.area)
    reached = shapely.multipoints(centres_nmi).convex_hull.buffer(_REACH * side_nmi + cell_nmi)
    conditions = {
        "partly_covered": polygon.difference(reached).area > _MOST_OUT_OF_REACH * polygon.area,
        "crowded_samples": _is_crowded(centres_nmi, cells["samples"].to_numpy(), side_nmi / _BLOCKS_ACROSS),
        "zeros_missing": cells.height >= _FEWEST_CELLS
        and (cells["density"] > 0).all()
        and _has_gaps(cells, centres_nmi),
    }
    return [flag for flag, holds in conditions.items() if holds]


def _is_crowded(centres_nmi: FloatArray, samples: FloatArray, block_nmi: float) -> bool:
    """Say whether one spot has 5% of the samples and ten times its share, as when a ship logs on station."""
    _, blocks = np.unique(np.floor(centres_nmi / block_nmi), axis=0, return_inverse=True)
    counts = np.bincount(blocks.ravel(), weights=samples)
    return bool(counts.max() > max(10 * np.median(counts), samples.sum() / 20))


def _has_gaps(cells: pl.DataFrame, centres_nmi: FloatArray) -> bool:
    """Say whether the transects are over twice as long as their samples would be if laid end to end."""
    step_nmi = np.quantile(np.asarray(KDTree(centres_nmi).query(centres_nmi, k=2)[0])[:, 1], 0.1)
    extents = (
        cells.select("transect", x=centres_nmi[:, 0], y=centres_nmi[:, 1])
        .group_by("transect")
        .agg(pl.all().max() - pl.all().min())
    )
    return bool(np.hypot(extents["x"], extents["y"]).sum() > 2 * cells.height * step_nmi)
