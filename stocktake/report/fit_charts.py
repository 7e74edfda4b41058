"""Charts of curves over observations: gears, weights and plans."""

import altair as alt
import numpy as np
import polars as pl

from stocktake.contract.blocks import Drawing
from stocktake.report.charts import length_axis
from stocktake.report.palette import ESTIMATE, INK, ORANGE
from stocktake.report.svg import chart_of, colour_by, rendered, svg

_FILTERS = {"same_distance": "same distance", "not_clogged": "and not clogged", "enough_animals": "and enough animals"}
_FEWEST_ANIMALS_FITTED = 10


def histograms(counts: pl.DataFrame, small_gear: str, large_gear: str) -> Drawing:
    """Draw the lengths that two gears caught, with a row for each age group and a column for each filter."""
    counts = counts.with_columns(
        pl.col("tow_filter").replace(_FILTERS),
        age_group=pl.format("age {}", "age_group").replace("age all", "all ages"),
        left=pl.col("relative_catch") - 0.09,
        right=pl.col("relative_catch") + 0.09,
    )
    x = alt.X("left:Q", title=None, scale=alt.Scale(domain=[-1.1, 1.1], nice=False), axis=alt.Axis(values=[-1, 0, 1]))
    bars = chart_of(counts).mark_rect(color=ESTIMATE).encode(x, alt.X2("right:Q"), alt.Y("tows:Q"), alt.Y2(datum=0))
    header = alt.Header(labelFontSize=12)
    panels = bars.properties(width=230, height=70).facet(
        row=alt.Row("age_group:N", title=None, header=header),
        column=alt.Column("tow_filter:N", title=None, sort=list(_FILTERS.values()), header=header),
    )
    return Drawing(rendered(panels), f"From -1 (all in {large_gear}) to 1 (all in {small_gear}).", is_wide=True)


def ratios(rows: pl.DataFrame) -> Drawing:
    """Draw the ratios of two gears' catches. Those beyond the chart, from a few animals, are on its edge."""
    rows = rows.with_columns(animals=pl.col("small_caught") + pl.col("large_caught"))
    solid = rows.filter(pl.col("animals") >= pl.col("animals").median())
    top = 1.5 * max(solid["observed_ratio"].drop_nulls(), default=0.0) or 1.5
    rows = rows.with_columns(pl.col("observed_ratio").clip(upper_bound=top), is_cut=pl.col("observed_ratio") > top)
    base = chart_of(rows).encode(length_axis())
    y = alt.Y("observed_ratio:Q", title="ratio", scale=alt.Scale(domain=[0, top], nice=False))
    size = alt.Size("animals:Q", legend=None, scale=alt.Scale(range=[8, 130]))
    fitted = base.transform_filter(f"datum.animals >= {_FEWEST_ANIMALS_FITTED}")
    layers = [
        base.transform_filter("!datum.is_cut").mark_circle(color=ESTIMATE, opacity=0.6).encode(y, size),
        base.transform_filter("datum.is_cut").mark_point(color=ESTIMATE, shape="triangle-up", filled=True).encode(y),
        fitted.mark_line(color=ORANGE, clip=True).encode(y="fitted_ratio:Q"),
    ]
    key = "Dots are observed, and larger with more animals."
    key += " The line is fitted." * bool(rows["fitted_ratio"].count())
    return Drawing(svg(layers), key + " An arrowhead is a ratio beyond the chart." * bool(rows["is_cut"].any()))


def efficiencies(curves: pl.DataFrame, level: float) -> Drawing:
    base = chart_of(curves).encode(length_axis(), colour_by("gear", curves))
    band = base.mark_area(opacity=0.25).encode(y="ci_low:Q", y2="ci_high:Q")
    line = base.mark_line().encode(alt.Y("estimate:Q", title="efficiency"))
    return Drawing(svg([band, line]), f"Each band holds {100 * level:g}% of the draws of its curve.")


def length_weight(specimens: pl.DataFrame, fits: pl.DataFrame) -> Drawing:
    along = pl.DataFrame({"share": np.linspace(0, 1, 30)})
    length_mm = pl.col("shortest_mm") + pl.col("share") * (pl.col("longest_mm") - pl.col("shortest_mm"))
    lines = fits.join(along, how="cross").select(
        "region", length_mm=length_mm, weight_g=pl.col("a") * pl.col("bias_factor") * length_mm ** pl.col("b")
    )
    colour = colour_by("region", fits) if fits.height > 1 else alt.ColorValue(ESTIMATE)
    channels = (length_axis(), alt.Y("weight_g:Q", title="weight (g)"), colour)
    dots = chart_of(specimens).mark_circle(size=16, opacity=0.4).encode(*channels)
    drawn = svg([dots, chart_of(lines.drop_nulls()).mark_line().encode(*channels)])
    return Drawing(drawn, "Specimens that are alike share a dot.")


def cv_against_effort(curve: pl.DataFrame, summary: pl.DataFrame, effort: str) -> Drawing:
    plans = summary.select("plan", "cv", effort="miles" if "miles" in summary.columns else "cost").drop_nulls()
    x, y = alt.X("effort:Q", title=effort), alt.Y("cv:Q", title="CV", axis=alt.Axis(format="%"))
    lines = chart_of(curve).mark_line().encode(x, y, colour_by("plan", curve))
    shape = alt.Shape("point:N", legend=alt.Legend(title=None, orient="top"))
    points = chart_of(plans.rename({"plan": "point"})).mark_point(color=INK, size=70, opacity=1, strokeWidth=1.5)
    return Drawing(svg([lines, points.encode(x, y, shape)]), "Points are the plans of the table above.")
