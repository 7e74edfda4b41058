"""A kriged field in squares of several cells, few enough to store and to draw."""

import numpy as np
import polars as pl

from stocktake.domains.acoustic.method.grid import Grid
from stocktake.stats.bootstrap import FloatArray

_MOST_SQUARES = 3000


def map_squares(grid: Grid, densities: FloatArray, survey_area_nmi2: float) -> pl.DataFrame:
    """Average the kriged densities in squares. Their edges are on multiples of the side, so strata line up."""
    side = int(np.ceil(np.sqrt(survey_area_nmi2 / _MOST_SQUARES) / grid.cell_nmi))
    columns, rows = np.nonzero(grid.mask)
    cells = pl.DataFrame(
        {"x": (columns + grid.origin[0]) // side, "y": (rows + grid.origin[1]) // side, "density": densities[grid.mask]}
    )
    side_nmi = side * grid.cell_nmi
    return (
        cells.group_by("x", "y", maintain_order=True)
        .agg(pl.col("density").mean(), area_nmi2=pl.len() * grid.cell_nmi**2)
        .with_columns(x_nmi=(pl.col("x") + 0.5) * side_nmi, y_nmi=(pl.col("y") + 0.5) * side_nmi, side_nmi=side_nmi)
    )
