"""Maps, each at one scale in both directions."""

import math

import altair as alt
import polars as pl
from markupsafe import Markup

from stocktake.contract.blocks import Drawing
from stocktake.contract.wording import counted
from stocktake.report.palette import AMOUNTS, ESTIMATE, GREY, VERMILION
from stocktake.report.svg import WIDTH, chart_of, svg

_MOST_DOTS = 1500
_MOST_WIDTH_BY_LEGEND, _MOST_HEIGHT = 350, 360
_LEAST_SPAN_DEG = 0.02


def tows(rows: pl.DataFrame, unit: str) -> Drawing:
    """Draw a map from rows of lat, lon and density, of which at least one has all three."""
    placed = rows.select("lat", "lon", "density").drop_nulls()
    if max(placed["lon"]) - min(placed["lon"]) > 180:  # Across the date line.
        placed = placed.with_columns(pl.col("lon") % 360)
    shortening = max(math.cos(math.radians((min(placed["lat"]) + max(placed["lat"])) / 2)), 0.05)
    lon_span, lat_span = (max(placed[name]) - min(placed[name]) for name in ("lon", "lat"))
    margin_deg = 0.08 * max(lon_span * shortening, lat_span, _LEAST_SPAN_DEG)
    across = [min(placed["lon"]) - margin_deg / shortening, max(placed["lon"]) + margin_deg / shortening]
    up = [min(placed["lat"]) - margin_deg, max(placed["lat"]) + margin_deg]
    labels = alt.Axis(labelExpr="format(datum.value > 180 ? datum.value - 360 : datum.value, '~f')", grid=True)
    position = (
        alt.X("lon:Q", title="degrees east", scale=_exactly(across), axis=labels),
        alt.Y("lat:Q", title="degrees north", scale=_exactly(up)),
    )
    legend = alt.Legend(title=f"{unit} per km²", orient="top", tickCount=4)
    size = alt.Size("density:Q", scale=alt.Scale(zero=True, range=[0, 500]), legend=legend)
    caught, empty = placed.filter(pl.col("density") > 0), placed.filter(density=0)
    circles = chart_of(caught).mark_circle(color=ESTIMATE, opacity=0.45, stroke=ESTIMATE, strokeWidth=0.8)
    crosses = chart_of(empty).mark_point(shape="M-1 -1L1 1M-1 1L1 -1", color=GREY, size=14, strokeWidth=0.8)
    layers = [crosses.encode(*position)] * bool(empty.height) + [circles.encode(*position, size)] * bool(caught.height)
    sentences = {
        "Areas go with each tow's density, as it enters the estimate.": caught.height,
        "Crosses are tows that caught none.": empty.height,
        f"Left out for want of a position or a density: {counted(rows.height - placed.height, 'tow')}.": (
            placed.height < rows.height
        ),
    }
    width_deg, height_deg = (across[1] - across[0]) * shortening, up[1] - up[0]
    pixels_per_deg = min(WIDTH / width_deg, _MOST_HEIGHT / height_deg)
    drawn = svg(layers, round(pixels_per_deg * width_deg), round(pixels_per_deg * height_deg))
    return Drawing(drawn, " ".join(sentence for sentence, applies in sentences.items() if applies))


def densities(squares: pl.DataFrame, track: pl.DataFrame, hauls: pl.DataFrame) -> Drawing:
    """Draw a map of densities. Colour follows their square root, since a few patches hold most of the fish."""
    half, x, y = pl.col("side_nmi") / 2, pl.col("x_nmi"), pl.col("y_nmi")
    tiles = squares.select(pl.col("density").clip(0), west=x - half, east=x + half, south=y - half, north=y + half)
    west, east, south, north = min(tiles["west"]), max(tiles["east"]), min(tiles["south"]), max(tiles["north"])
    is_shown = x.is_between(west, east) & y.is_between(south, north)
    rings = hauls.filter(is_shown).select(west=x, south=y)
    across = alt.X("west:Q", title="nmi east", scale=_exactly([west, east]))
    up = alt.Y("south:Q", title="nmi north", scale=_exactly([south, north]), axis=alt.Axis(grid=False))
    colours = alt.Scale(type="sqrt", range=list(AMOUNTS), zero=True)
    every = 1 + track.height // _MOST_DOTS
    dots = track.gather_every(every).select(west=x, south=y)
    layers = [
        chart_of(tiles)
        .mark_rect()
        .encode(across, up, alt.Color("density:Q", title=None, scale=colours), x2="east:Q", y2="north:Q"),
        chart_of(dots).mark_square(color=VERMILION, size=3, opacity=1, clip=True).encode(across, up),
    ]
    ring = chart_of(rings).mark_point(stroke="black", fill="white", size=36, strokeWidth=1.2, opacity=1)
    layers += [ring.encode(across, up)] * bool(rings.height)
    # Tiles of whole pixels, with crisp edges, show no seams.
    side_nmi = min(squares["side_nmi"])
    tile_pixels = side_nmi * min(_MOST_WIDTH_BY_LEGEND / (east - west), _MOST_HEIGHT / (north - south))
    pixels_per_nmi = (math.floor(tile_pixels) or tile_pixels) / side_nmi
    drawn = svg(layers, *(max(round(pixels_per_nmi * span), 1) for span in (east - west, north - south)))
    key = "Dots are the cells on the track" + (f", one in {every}." if every > 1 else ".")
    key += " White circles are the hauls that identify the echoes." * bool(rings.height)
    if off_map := hauls.height - rings.height:
        key += f" Left out for want of a position on this map: {counted(off_map, 'haul')}."
    key += " Negative densities are drawn as zero." * bool((squares["density"] < 0).any())
    return Drawing(drawn.replace(Markup("<svg "), Markup('<svg shape-rendering="crispEdges" '), 1), key)


def _exactly(domain: list[float]) -> alt.Scale:
    return alt.Scale(domain=domain, nice=False, zero=False)
