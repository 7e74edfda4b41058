"""A track as a table of waypoints, read or written."""

from pathlib import Path

import numpy as np
import polars as pl

from stocktake.contract.errors import DataError
from stocktake.contract.wording import place
from stocktake.domains.acoustic.method.projection import Projection
from stocktake.domains.acoustic.plan.lines import Track
from stocktake.reading.loose_table import read_columns


def read_track(path: Path, projection: Projection | None) -> Track:
    """Read waypoints in the order of sailing. A new `transect` starts a line, and the leg to it is not sampled."""
    axes = ["lon", "lat"] if projection else ["x_nmi", "y_nmi"]
    rows = read_columns(path, "acoustic_samples", required=axes, optional=["transect"])
    points = rows.select(axes).to_numpy()
    is_wrong = ~np.isfinite(points).all(axis=1) | (bool(projection) & (np.abs(points) > [360, 90]).any(axis=1))
    points_nmi = projection.to_plane(points) if projection else points
    if (is_wrong := is_wrong | ~np.isfinite(points_nmi).all(axis=1)).any():
        where = place(str(path), row_number=rows.filter(is_wrong)["row_number"][0], column=" and ".join(axes))
        raise DataError(f"{where}: is not a position. Correct the row, or remove it.")
    if rows.height < 2:
        raise DataError(f"{path}: a track needs at least two waypoints. Give one row for each.")
    starts = np.flatnonzero(np.diff(rows["transect"].rle_id().to_numpy())) + 1
    return Track(np.split(points_nmi, starts), first_step=0)


def waypoints(track: Track, projection: Projection | None) -> pl.DataFrame:
    points_nmi = np.vstack(track.lines)
    points, axes = (
        (projection.to_lon_lat(points_nmi), ["lon", "lat"]) if projection else (points_nmi, ["x_nmi", "y_nmi"])
    )
    transects = np.repeat(1 + np.arange(len(track.lines)), [len(line) for line in track.lines])
    return pl.DataFrame({"transect": transects, **dict(zip(axes, points.round(6).T, strict=True))})
