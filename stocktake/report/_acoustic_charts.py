"""The acoustic section's own charts: the map, the variograms and the methods side by side."""

import altair as alt
import polars as pl
from markupsafe import Markup

from stocktake.report._charts import BAND, ESTIMATE, TRUTH, WIDTH, estimates_chart, svg, whiskers

_MAP_SIDE = 400
_MOST_DOTS = 1500
_DIRECTIONS = {"all": "#1c2730", "0": "#0072b2", "45": "#009e73", "90": "#d55e00", "135": "#cc79a7"}


def density_map(squares: pl.DataFrame, track: pl.DataFrame) -> Markup:
    """At one scale in both directions. Colour goes with the root of density, since a few patches hold most of it."""
    half = squares["side_nmi"][0] / 2
    area, x, y = pl.col("area_nmi2"), pl.col("x_nmi"), pl.col("y_nmi")
    tiles = (
        squares.group_by("x_nmi", "y_nmi", maintain_order=True)
        .agg(density=((pl.col("density") * area).sum() / area.sum()).clip(0))
        .select("density", west=x - half, east=x + half, south=y - half, north=y + half)
    )
    west, east, south, north = min(tiles["west"]), max(tiles["east"]), min(tiles["south"]), max(tiles["north"])
    pixels_per_nmi = _MAP_SIDE / max(east - west, north - south)
    axis = alt.Axis(grid=False)
    across = alt.X("west:Q", title="nmi east", axis=axis, scale=alt.Scale(domain=[west, east], nice=False, zero=False))
    up = alt.Y("south:Q", title="nmi north", axis=axis, scale=alt.Scale(domain=[south, north], nice=False, zero=False))
    colour = alt.Color("density:Q", title=None, scale=alt.Scale(type="sqrt", scheme="yelloworangered", zero=True))
    dots = track.gather_every(1 + track.height // _MOST_DOTS).select(west=x, south=y)
    layers = [
        _chart(tiles).mark_rect(aria=False).encode(across, up, colour, x2="east:Q", y2="north:Q"),
        _chart(dots).mark_square(color="#1c2730", size=3, opacity=0.8, aria=False).encode(across, up),
    ]
    width, height = (max(round(pixels_per_nmi * side), 1) for side in (east - west, north - south))
    # Without this, seams show between the tiles.
    return svg(layers, width, height).replace(Markup("<svg "), Markup('<svg shape-rendering="crispEdges" '), 1)


def variograms(points: pl.DataFrame) -> Markup:
    scale = alt.Scale(domain=list(_DIRECTIONS), range=list(_DIRECTIONS.values()))
    base = _chart(points.select("direction", "lag_nmi", "pairs", "semivariance", "model_semivariance")).encode(
        alt.X("lag_nmi:Q", title="lag (nmi)", axis=alt.Axis(grid=False)),
        alt.Color("direction:N", title="degrees", scale=scale),
    )
    size = alt.Size("pairs:Q", legend=None, scale=alt.Scale(type="sqrt", range=[4, 60]))
    layers = [
        base.mark_circle(opacity=0.7).encode(alt.Y("semivariance:Q", title="semivariance"), size),
        base.mark_line(strokeWidth=1).encode(y="model_semivariance:Q"),
    ]
    return svg(layers, WIDTH - 70)


def methods(totals: pl.DataFrame) -> Markup:
    base, y = estimates_chart(totals)
    by_method = base.encode(alt.X("method:N", title=None, axis=alt.Axis(labelAngle=0)))
    truth = base.mark_rule(color=TRUTH, strokeDash=[5, 3]).encode(y="true_total:Q")
    return svg([by_method.mark_bar(color=BAND).encode(y), whiskers(by_method, ESTIMATE), truth], WIDTH - 70)


def _chart(rows: pl.DataFrame) -> alt.Chart:
    return alt.Chart({"values": rows.to_dicts()})
