"""The acoustic section's own chart: a variogram with its model."""

import altair as alt
import polars as pl

from stocktake.contract.blocks import Drawing
from stocktake.report.svg import chart_of, colour_by, svg

_DIRECTIONS = ("all", "0", "45", "90", "135")


def variogram(points: pl.DataFrame) -> Drawing:
    base = chart_of(points).encode(alt.X("lag_nmi:Q", title="lag (nmi)"), colour_by("direction", points, _DIRECTIONS))
    size = alt.Size("pairs:Q", legend=None, scale=alt.Scale(type="sqrt", range=[4, 60]))
    layers = [
        base.mark_circle(opacity=0.7).encode(alt.Y("semivariance:Q", title="semivariance"), size),
        base.mark_line(strokeWidth=1).encode(y="model_semivariance:Q"),
    ]
    return Drawing(svg(layers), "By direction, in degrees from east. Larger dots have more pairs; lines are the model.")
