"""The acoustic section's own charts: a variogram with its model, and the kriged field on a map."""

import numpy as np
import polars as pl
import shapely

from stocktake.contract.blocks import Drawing
from stocktake.domains.acoustic.method.projection import Projection
from stocktake.report import axes, maps
from stocktake.report.plot import Plot, colours_of, radii
from stocktake.stats.bootstrap import FloatArray

_DIRECTIONS = ("all", "0", "45", "90", "135")
_CORNERS = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])


def variogram(points: pl.DataFrame) -> Drawing:
    up = axes.linear("semivariance", points["semivariance"], points["model_semivariance"])
    plot = Plot(axes.linear("lag (nmi)", points["lag_nmi"]), up)
    for direction, colour in (colours := colours_of(points["direction"], _DIRECTIONS)).items():
        own = points.filter(direction=direction).sort("lag_nmi")
        plot.dots(own["lag_nmi"], own["semivariance"], colour, 1 + radii(own["pairs"], max(points["pairs"]), 3), 0.7)
        plot.line(own["lag_nmi"], own["model_semivariance"], colour, 1)
    key = "By direction, in degrees from east. Larger dots have more pairs; lines are the model."
    return Drawing(plot.legend(colours).svg(), key)


def kriged_map(
    squares: pl.DataFrame, track: pl.DataFrame, hauls: pl.DataFrame, outlines: pl.DataFrame, projection: str | None
) -> Drawing:
    """Draw rows that are on a group's plane. With a projection, they are turned back into degrees."""
    plane = Projection(projection) if projection else None

    def placed(points_nmi: FloatArray) -> FloatArray:
        return plane.to_lon_lat(points_nmi) if plane and len(points_nmi) else points_nmi

    middles, cells, fished = (rows.select("x_nmi", "y_nmi").to_numpy() for rows in (squares, track, hauls))
    corners = middles[:, None] + squares["side_nmi"].to_numpy()[:, None, None] * _CORNERS
    strata = {name: shapely.transform(shapely.from_wkt(wkt), placed) for name, wkt in outlines.drop_nulls().rows()}
    corners = placed(corners.reshape(-1, 2)).reshape(corners.shape)
    return maps.densities(corners, squares["density"].to_numpy(), placed(cells), placed(fished), strata, bool(plane))
