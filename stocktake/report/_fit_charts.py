"""Charts of curves over observations: gears, weights and plans."""

import altair as alt
import numpy as np
import polars as pl
from markupsafe import Markup

from stocktake.report._charts import COLOURS, ESTIMATE, TRUTH, WIDTH, chart_of, length_axis, rendered, svg

_FILTERS = {"same_distance": "same distance", "not_clogged": "and not clogged", "enough_animals": "and enough animals"}


def histograms(counts: pl.DataFrame) -> Markup:
    """One row per age group, one column per filter."""
    counts = counts.with_columns(
        pl.col("tow_filter").replace(_FILTERS),
        age_group=pl.format("age {}", "age_group").replace("age all", "all ages"),
        left=pl.col("relative_catch") - 0.09,
        right=pl.col("relative_catch") + 0.09,
    )
    x = alt.X("left:Q", title=None, scale=alt.Scale(domain=[-1.1, 1.1], nice=False), axis=alt.Axis(values=[-1, 0, 1]))
    bars = chart_of(counts).mark_rect(color=ESTIMATE).encode(x, alt.X2("right:Q"), alt.Y("tows:Q"), alt.Y2(datum=0))
    header = alt.Header(labelFontSize=12)
    return rendered(
        bars.properties(width=230, height=70).facet(
            row=alt.Row("age_group:N", title=None, header=header),
            column=alt.Column("tow_filter:N", title=None, sort=list(_FILTERS.values()), header=header),
        )
    )


def ratios(rows: pl.DataFrame) -> Markup:
    """A ratio of a few animals can be anything, so those beyond the chart are drawn on its edge."""
    rows = rows.with_columns(animals=pl.col("small_caught") + pl.col("large_caught"))
    solid = rows.filter(pl.col("animals") >= pl.col("animals").median())
    top = 1.5 * max(solid["observed_ratio"].drop_nulls(), default=1.0)
    base = chart_of(rows.with_columns(pl.col("observed_ratio", "fitted_ratio").clip(upper_bound=top))).encode(
        length_axis()
    )
    size = alt.Size("animals:Q", legend=None, scale=alt.Scale(range=[8, 130]))
    dots = base.mark_circle(color=ESTIMATE, opacity=0.6).encode(alt.Y("observed_ratio:Q", title="ratio"), size)
    line = base.transform_filter("datum.animals >= 10").mark_line(color=TRUTH).encode(y="fitted_ratio:Q")
    return svg([dots, line], WIDTH)


def efficiencies(curves: pl.DataFrame) -> Markup:
    base = chart_of(curves).encode(length_axis(), _colour("gear"))
    band = base.mark_area(opacity=0.25).encode(y="ci_low:Q", y2="ci_high:Q")
    return svg([band, base.mark_line().encode(alt.Y("estimate:Q", title="efficiency"))], WIDTH - 60)


def length_weight(specimens: pl.DataFrame, fits: pl.DataFrame) -> Markup:
    along = pl.DataFrame({"share": np.linspace(0, 1, 30)})
    length_mm = pl.col("shortest_mm") + pl.col("share") * (pl.col("longest_mm") - pl.col("shortest_mm"))
    lines = fits.join(along, how="cross").select(
        "region", length_mm=length_mm, weight_g=pl.col("a") * pl.col("bias_factor") * length_mm ** pl.col("b")
    )
    channels = (length_axis(), alt.Y("weight_g:Q", title="weight (g)"), _colour("region", fits.height > 1))
    dots = chart_of(specimens).mark_circle(size=16, opacity=0.4, aria=False).encode(*channels)
    return svg([dots, chart_of(lines.drop_nulls()).mark_line().encode(*channels)], WIDTH - 60)


def cv_against_effort(curve: pl.DataFrame, summary: pl.DataFrame, effort: str) -> Markup:
    cost = "miles" if "miles" in summary.columns else "cost"
    last = summary.filter(pl.col("plan") == ("last" if "last" in summary["plan"] else "optimal"))
    x, y = alt.X("effort:Q", title=effort), alt.Y("cv:Q", title="CV", axis=alt.Axis(format="%"))
    lines = chart_of(curve).mark_line().encode(x, y, _colour("plan"))
    diamond = chart_of(last.select("cv", effort=cost)).mark_point(color="black", shape="diamond", size=80, opacity=1)
    return svg([lines, diamond.encode(x, y)], WIDTH)


def _colour(key: str, has_legend: bool = True) -> alt.Color:
    return alt.Color(f"{key}:N", scale=alt.Scale(range=COLOURS), legend=alt.Legend(title=None) if has_legend else None)
