"""Maps of tows, of strata and of kriged densities."""

import hashlib
from collections.abc import Mapping

import numpy as np
import polars as pl
import shapely
from markupsafe import Markup

from stocktake.contract.blocks import Drawing
from stocktake.contract.wording import counted, figure
from stocktake.report.palette import AMOUNTS, GREY, INK, VERMILION, blend
from stocktake.report.plot import Plot, colours_of, panels, radii
from stocktake.report.sheet import Sheet
from stocktake.stats.bootstrap import FloatArray

_MOST_DOTS = 1500
_RADIUS = 13
_SHADES = 12
_STRATUM_STYLE = f'fill="none" stroke="{GREY}" stroke-width=".7"'
_COAST_KEY = "Any coast is from GSHHG."


def tows(rows: pl.DataFrame, unit: str, strata: Mapping[str, shapely.Geometry]) -> Drawing:
    """Draw a map for each year, the latest first, from rows of year, lat, lon and density. All have one scale."""
    placed = rows.drop_nulls(["lat", "lon", "density"])
    is_single = placed["year"].n_unique() == 1
    sheet = _sheet_of(rows, strata, width=400 if is_single else 430, height=360 if is_single else 230)
    largest, radius = float(np.max(placed["density"].to_numpy())), _RADIUS * (1 if is_single else 0.8)
    ground = sheet.ground() + sheet.outlines(_on(sheet, strata).values(), _STRATUM_STYLE)
    # The ground is written once, and each other year refers to it.
    name = "ground" + hashlib.sha256(ground.encode() + str(placed.hash_rows().sum()).encode()).hexdigest()[:10]
    drawn: dict[str, Markup] = {}
    for (year,), own in placed.sort("year", "density", descending=True).partition_by("year", as_dict=True).items():
        plot = sheet.plot()
        plot.marks.append(f'<use href="#{name}"/>' if drawn else f'<g id="{name}">{ground}</g>')
        east, north, density = sheet.x_of(own["lon"]), own["lat"].to_numpy(), own["density"].to_numpy()
        _specks(plot, east[density == 0], north[density == 0], GREY)
        is_caught = density > 0
        sizes = np.maximum(radii(density[is_caught], largest, radius), 0.9)
        plot.dots(east[is_caught], north[is_caught], radius=sizes, opacity=0.55)
        drawn[str(year)] = plot.legend_sizes(largest, radius, f"{unit} per km²").svg()
    sentences = {
        "Areas go with each tow's density, as it enters the estimate.": largest,
        "Grey specks are tows that caught none.": (placed["density"] == 0).any(),
        "Grey lines are the borders of the strata.": strata,
        f"Left out for want of a position or a density: {counted(rows.height - placed.height, 'tow')}.": (
            placed.height < rows.height
        ),
        _COAST_KEY: True,
    }
    key = " ".join(sentence for sentence, applies in sentences.items() if applies)
    return Drawing(next(iter(drawn.values())) if is_single else panels(drawn), key, is_wide=not is_single)


def strata(tows: pl.DataFrame, polygons: Mapping[str, shapely.Geometry]) -> Drawing:
    """Draw the strata with their tows, from rows of stratum, lat and lon. One with no polygon is named at its tows."""
    placed = tows.drop_nulls()
    sheet = _sheet_of(placed, polygons, width=400, height=360)
    plot, shapes = sheet.plot(), _on(sheet, polygons)
    colours = colours_of([*shapes, *placed["stratum"]])
    plot.marks += [
        sheet.outlines([shape], f'fill="{colours[name]}" fill-opacity=".25" stroke="{GREY}" stroke-width=".7"')
        for name, shape in shapes.items()
    ]
    plot.marks.append(sheet.ground())
    middles = {name: shape.representative_point().coords[0] for name, shape in shapes.items()}
    for (name,), own in placed.partition_by("stratum", as_dict=True).items():
        plot.dots(east := sheet.x_of(own["lon"]), own["lat"], colours[name], radius=2)
        middles.setdefault(name, (np.median(east), own["lat"].median()))
    for name, (east, north) in middles.items():
        plot.texts(east, north, [name], size=12)
    return Drawing(plot.svg(), f"Dots are the tows, in the colour of their stratum. {_COAST_KEY}")


def densities(
    corners: FloatArray,
    density: FloatArray,
    track: FloatArray,
    hauls: FloatArray,
    outlines: Mapping[str, shapely.Geometry],
    is_geographic: bool,
) -> Drawing:
    """Draw squares (squares × 4 corners × 2) in the colour of their density, with the track and the hauls.

    Colour follows the square root of the density, since a few patches hold most of the fish.
    """
    is_placed = np.isfinite(hauls).all(axis=1)
    sheet = Sheet.around(np.vstack([corners.reshape(-1, 2), hauls[is_placed]]), is_geographic, height=420)
    plot, largest = sheet.plot(), max(float(density.max()), 0) or 1.0
    squares = shapely.polygons(np.stack([sheet.x_of(corners[..., 0]), corners[..., 1]], axis=-1))
    shades = np.round(_SHADES * np.sqrt(np.maximum(density, 0) / largest))
    for shade in np.unique(shades):
        colour = blend(AMOUNTS, shade / _SHADES)
        # An edge of the same colour hides the seams between squares.
        style = f'fill="{colour}" stroke="{colour}" stroke-width=".6"'
        plot.marks.append(sheet.outlines(squares[shades == shade], style, least_pixels=0))
    plot.marks.append(sheet.outlines(_on(sheet, outlines).values(), _STRATUM_STYLE) + sheet.ground())
    every = 1 + len(track) // _MOST_DOTS
    _specks(plot, sheet.x_of(track[::every, 0]), track[::every, 1], VERMILION)
    plot.shapes(sheet.x_of(hauls[:, 0]), hauls[:, 1], "ring", INK, "white")
    plot.legend({figure(largest * share**2, 2): blend(AMOUNTS, share) for share in (0, 0.25, 0.5, 0.75, 1)})
    sentences = {
        "Orange dots are the cells on the track" + (f", one in {every}." if every > 1 else "."): True,
        "White circles are the hauls that identify the echoes.": is_placed.any(),
        f"Left out for want of a position: {counted(int((~is_placed).sum()), 'haul')}.": not is_placed.all(),
        "Negative densities are drawn as zero.": (density < 0).any(),
        _COAST_KEY: is_geographic,
    }
    return Drawing(plot.svg(), " ".join(sentence for sentence, applies in sentences.items() if applies))


def _sheet_of(rows: pl.DataFrame, strata: Mapping[str, shapely.Geometry], width: float, height: float) -> Sheet:
    points = [rows.select("lon", "lat").drop_nulls().to_numpy(), shapely.get_coordinates(list(strata.values()))]
    return Sheet.around(np.vstack(points), width=width, height=height)


def _on(sheet: Sheet, polygons: Mapping[str, shapely.Geometry]) -> dict[str, shapely.Geometry]:
    """Return polygons with their longitudes as the sheet counts them."""
    return {
        name: shapely.transform(polygon, lambda corners: np.column_stack([sheet.x_of(corners[:, 0]), corners[:, 1]]))
        for name, polygon in polygons.items()
    }


def _specks(plot: Plot, x: FloatArray, y: FloatArray, colour: str) -> None:
    """Draw many points as lightly as can be: one speck for each pixel that holds any."""
    across, down = (plot.width * plot.x.shares(x)).astype(int), (plot.height * (1 - plot.y.shares(y))).astype(int)
    pixels = np.column_stack(np.divmod(np.unique(across * 1000 + down), 1000))
    path = "M%d %dh0" * len(pixels) % tuple(pixels.ravel().tolist())
    plot.marks.append(f'<path d="{path}" stroke="{colour}" stroke-width="1.6" stroke-linecap="round"/>' * bool(path))
