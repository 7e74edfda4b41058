"""The charts that a working group expects of an assessment."""

from collections.abc import Mapping

import altair as alt
import polars as pl

from stocktake.contract.blocks import Drawing
from stocktake.report.charts import Estimates, year_axis
from stocktake.report.palette import BAND, ESTIMATE, GREY, INK, ORANGE, VERMILION
from stocktake.report.svg import WIDTH, chart_of, colour_by, svg

_DASHES = ([6, 3], [2, 3])
_LARGEST_RESIDUAL = 3


def history(results: pl.DataFrame, levels: Mapping[str, float | None]) -> Drawing:
    """Draw the first model within its interval, any second as a thin line, and reference points as levels."""
    estimates = Estimates(results)
    is_first = pl.col("model") == results["model"].min()
    base, y = chart_of(estimates.rows.filter(is_first)).encode(year_axis(results)), estimates.y
    layers = [
        base.mark_area(color=BAND, opacity=0.7).encode(alt.Y("ci_low:Q", title=estimates.unit), alt.Y2("ci_high:Q")),
        base.mark_line(color=ESTIMATE).encode(y),
        *estimates.warnings(base, ESTIMATE),
        *estimates.truths(base),
    ]
    second, estimates.rows = estimates.rows.filter(~is_first), estimates.rows.filter(is_first)
    key = estimates.key("The band joins the {}intervals.", "figures")
    if second.height:
        layers.append(chart_of(second).mark_line(color=GREY, strokeWidth=1).encode(year_axis(results), y))
        key += " The thin grey line is the cohort analysis."
    drawn, words = _levels(levels, estimates.unit)
    return Drawing(svg([*layers, *drawn]), key + words)


def options(rows: pl.DataFrame, levels: Mapping[str, float | None]) -> Drawing:
    """Draw the spawning biomass that each option leaves, from the lowest F to the highest."""
    estimates = Estimates(rows)
    base = chart_of(estimates.rows).encode(alt.X("scenario:N", title=None, sort=None, axis=alt.Axis(labelAngle=-35)))
    drawn, words = _levels(levels, estimates.unit)
    points = base.mark_circle(color=ESTIMATE, size=50, opacity=1).encode(estimates.y)
    return Drawing(svg([*estimates.whiskers(base, ESTIMATE), points, *drawn]), estimates.key() + words)


def refits(whole: pl.DataFrame, others: pl.DataFrame, key: str) -> Drawing:
    """Draw the full fit within its interval, and a line for each `refit`."""
    estimates = Estimates(pl.concat([whole, others], how="diagonal_relaxed"))
    base = chart_of(estimates.rows.filter(pl.col("refit").is_null())).encode(x := year_axis(whole))
    rest = estimates.rows.drop_nulls("refit")
    colour = colour_by("refit", rest) if rest["refit"].n_unique() <= 7 else alt.ColorValue(ORANGE)
    lines = chart_of(rest).mark_line(strokeWidth=1.3).encode(x, estimates.y, colour, alt.Detail("refit:N"))
    layers = [
        base.mark_area(color=BAND, opacity=0.5).encode(alt.Y("ci_low:Q", title=estimates.unit), alt.Y2("ci_high:Q")),
        lines,
        base.mark_line(color=INK).encode(estimates.y),
    ]
    return Drawing(svg(layers), f"The dark line is the full fit, within its interval. {key}")


def residuals(rows: pl.DataFrame) -> Drawing:
    ages = rows["age"].fill_null(-1)
    diameter = min(24.0, 1.6 * WIDTH / rows["year"].n_unique(), 200 / ages.n_unique())
    marks = rows.select(
        "year",
        age=pl.col("age").cast(pl.String).fill_null("biomass"),
        size=pl.col("residual").abs(),
        sign=pl.when(pl.col("residual") > 0).then(pl.lit("higher")).otherwise(pl.lit("lower")),
    )
    sizes = alt.Scale(domain=[0, _LARGEST_RESIDUAL], range=[0, diameter**2])
    circles = chart_of(marks).mark_circle(opacity=0.7)
    circles = circles.encode(
        year_axis(rows),
        alt.Y("age:O", sort=marks["age"].gather(ages.arg_sort(descending=True)).unique(maintain_order=True).to_list()),
        alt.Size("size:Q", scale=sizes, legend=alt.Legend(title=None, orient="top", values=[1, 2, 3])),
        alt.Color("sign:N", scale=alt.Scale(domain=["higher", "lower"], range=[ESTIMATE, VERMILION]), legend=None),
    )
    key = "Blue is more than the earlier data predict, and orange is less. A run of one colour shows a misfit."
    return Drawing(svg([circles]), key)


def _levels(levels: Mapping[str, float | None], unit: str) -> tuple[list[alt.Chart], str]:
    layers, words = [], ""
    for (name, level), dashes, kind in zip(levels.items(), _DASHES, ("dashed", "dotted"), strict=False):
        if level is not None:
            rule = chart_of(pl.DataFrame({"estimate": [level]})).mark_rule(color=INK, strokeDash=dashes)
            layers.append(rule.encode(alt.Y("estimate:Q", title=unit)))
            words += f" The {kind} line is {name}."
    return layers, words
