"""Charts of estimates with their intervals, drawn as SVG so that the page needs no script and no network."""

from collections.abc import Sequence

import altair as alt
import polars as pl
import vl_convert
from markupsafe import Markup

# From the Okabe-Ito palette, which the colour-blind can tell apart.
ESTIMATE, BAND, TRUTH = "#0072b2", "#a8d2ec", "#d55e00"
COLOURS = [ESTIMATE, "#e69f00", "#009e73", "#cc79a7", "#56b4e9", TRUTH, "#f0e442"]
_HEIGHT = 190
WIDTH = 400
# An interval can reach hundreds of times its estimate, and would flatten everything else.
_AXIS_LIMIT_IN_ESTIMATES = 3.0


def trend(results: pl.DataFrame) -> Markup:
    """Estimates by year, with the true totals where they are known."""
    base, y = estimates_chart(results)
    first, last = min(results["year"]), max(results["year"])
    step = 1 + (last - first) // 10
    ticks = alt.Axis(format="d", values=list(range(first, last + 1, step)), tickCount=12, grid=False)
    base = base.encode(
        alt.X("year:Q", title=None, axis=ticks, scale=alt.Scale(domain=[first - 0.5, last + 0.5], nice=False))
    )
    layers = [
        whiskers(base, ESTIMATE),
        base.mark_line(color=ESTIMATE, strokeWidth=1, point=alt.OverlayMarkDef(color=ESTIMATE, size=50)).encode(y),
        base.mark_point(color=TRUTH, shape="diamond", size=70, opacity=1).encode(y="true_total:Q"),
    ]
    return svg(layers, WIDTH)


def bars(results: pl.DataFrame, key: str) -> Markup:
    """One bar per value of a key, in the order of the rows."""
    base, y = estimates_chart(results.with_columns(pl.col(key).cast(pl.String).fill_null("unknown")))
    is_crowded = results.height > 14
    labels = alt.Axis(labelAngle=-90 if is_crowded else 0, labelOverlap=results.height > 80)
    base = base.encode(alt.X(f"{key}:N", sort=None, axis=labels))
    layers = [base.mark_bar(color=BAND).encode(y), whiskers(base, ESTIMATE)]
    return svg(layers, 2 * WIDTH + 80 if results.height > 30 else WIDTH)


def lengths(results: pl.DataFrame) -> Markup:
    base, y = estimates_chart(results.drop_nulls("length_mm"))
    base = base.encode(length_axis())
    layers = [whiskers(base, BAND), base.mark_circle(color=ESTIMATE, size=28, opacity=1).encode(y)]
    return svg(layers, WIDTH)


def band(results: pl.DataFrame) -> Markup:
    """A curve over lengths, within its interval."""
    base, y = estimates_chart(results)
    base = base.encode(length_axis())
    area = base.mark_area(color=BAND, opacity=0.7).encode(y="ci_low:Q", y2="ci_high:Q")
    return svg([area, base.mark_line(color=ESTIMATE).encode(y)], WIDTH)


def length_axis() -> alt.X:
    return alt.X("length_mm:Q", title="length (mm)", scale=alt.Scale(zero=False), axis=alt.Axis(grid=False))


def estimates_chart(results: pl.DataFrame) -> tuple[alt.Chart, alt.Y]:
    figures = [name for name in ("estimate", "ci_low", "ci_high", "true_total") if name in results.columns]
    largest = max(results["estimate"].drop_nulls(), default=0.0)
    scale, prefix = (1e6, "million ") if largest >= 1e7 else (1e3, "thousand ") if largest >= 1e5 else (1.0, "")
    title = prefix + results["unit"][0]
    data = results.with_columns(is_cut=pl.col("ci_high") > _AXIS_LIMIT_IN_ESTIMATES * largest)
    data = data.with_columns(pl.col("ci_high").clip(upper_bound=_AXIS_LIMIT_IN_ESTIMATES * largest))
    data = data.with_columns(pl.col(figures) / scale)
    return chart_of(data), alt.Y("estimate:Q", title=title)


def whiskers(base: alt.Chart, colour: str) -> alt.LayerChart:
    """An arrowhead marks an interval that goes on beyond the chart."""
    line = base.mark_rule(color=colour, strokeWidth=2).encode(y="ci_low:Q", y2="ci_high:Q")
    arrow = base.transform_filter("datum.is_cut").mark_point(color=colour, shape="triangle-up", filled=True, opacity=1)
    return alt.LayerChart(layer=[line, arrow.encode(y="ci_high:Q")])


def svg(layers: Sequence[alt.Chart | alt.LayerChart], width: int, height: int = _HEIGHT) -> Markup:
    return rendered(alt.LayerChart(layer=list(layers), width=width, height=height))


def chart_of(rows: pl.DataFrame) -> alt.Chart:
    return alt.Chart(alt.InlineData(rows.to_dicts()))


def rendered(chart: alt.LayerChart | alt.FacetChart) -> Markup:
    chart = chart.configure_view(stroke=None).configure_axis(
        gridColor="#e8e8e8", labelFontSize=11, titleFontSize=12, titleFontWeight="normal", tickCount=5
    )
    # Vega escapes the text that it draws.
    return Markup(vl_convert.vegalite_to_svg(chart.to_dict(validate=False), allowed_base_urls=[]))
