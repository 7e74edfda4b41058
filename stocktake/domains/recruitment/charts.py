"""Charts of the recruitment models."""

import altair as alt
import polars as pl

from stocktake.contract.blocks import Drawing
from stocktake.report.charts import Estimates, year_axis
from stocktake.report.palette import ESTIMATE, GREY, INK
from stocktake.report.svg import chart_of, colour_by, svg

MODELS = ("environment", "ricker", "beverton_holt")
_KINDS = ("abs(residual)", "anomaly", "covariate", "abs(covariate)", "residual")
_RECRUITS = alt.Y("recruits:Q", title="recruits")


def observed_and_fitted(years: pl.DataFrame, key: str) -> Drawing:
    """Draw observed and fitted recruits. The line breaks at a year class that is absent or not fitted."""
    span = pl.DataFrame({"year": range(min(years["year"]), max(years["year"]) + 1)})
    rows = span.join(years.select("year", "recruits", "fitted"), on="year", how="left")
    base = chart_of(rows).encode(year_axis(rows, "year class"))
    fitted = base.mark_line(color=ESTIMATE, point=alt.OverlayMarkDef(color=ESTIMATE, size=10)).encode(y="fitted:Q")
    return Drawing(svg([fitted, base.mark_circle(color=INK, size=36, opacity=1).encode(_RECRUITS)]), key)


def curves(points: pl.DataFrame, years: pl.DataFrame) -> Drawing:
    x = alt.X("spawning_biomass:Q", title="spawning biomass")
    lines = chart_of(points).mark_line().encode(x, _RECRUITS, colour_by("model", points, MODELS))
    observed = chart_of(years.drop_nulls("fitted")).mark_circle(color=INK, size=36, opacity=1).encode(x, _RECRUITS)
    key = "Median recruits, with any other terms at their means. Dots are the year classes fitted."
    return Drawing(svg([lines, observed]), key)


def f_by_candidate(candidates: pl.DataFrame) -> Drawing:
    """Draw one step's F for each candidate, from rows of label, kind, f and both thresholds."""
    labels = alt.Axis(labelAngle=-90 if candidates["label"].n_unique() > 8 else 0, labelOverlap=True, ticks=False)
    x = alt.X("label:N", sort=candidates["label"].unique(maintain_order=True).to_list(), title=None, axis=labels)
    base = chart_of(candidates).encode(x, alt.Y("f:Q", title="F"), colour_by("kind", candidates, _KINDS))
    thresholds = chart_of(candidates.select("f_threshold", "f_threshold_adjusted").head(1))
    layers = [
        base.mark_circle(size=30 if candidates.height < 150 else 6, opacity=1),
        base.transform_filter("datum.is_window").mark_line(strokeWidth=1),
        thresholds.mark_rule(color=INK, strokeDash=[3, 3]).encode(y="f_threshold:Q"),
        thresholds.mark_rule(color=INK).encode(y="f_threshold_adjusted:Q"),
    ]
    axis = "window (the best of those that open on each date)" if candidates["is_window"].any() else "covariate"
    key = f"F by {axis}, with the thresholds for one test (dashed) and for the whole search (solid)."
    return Drawing(svg(layers), key)


def forecasts(rows: pl.DataFrame) -> Drawing:
    estimates = Estimates(rows)
    base = chart_of(estimates.rows).encode(
        alt.X("year:N", title="year class", axis=alt.Axis(labelAngle=0, labelOverlap=True)),
        alt.XOffset("model:N", sort=list(MODELS)),
    )
    dots = base.mark_circle(size=60, opacity=1).encode(estimates.y, colour_by("model", rows, MODELS))
    layers = [*estimates.whiskers(base, GREY), dots, *estimates.truths(base)]
    return Drawing(svg(layers), estimates.key("Vertical lines are {}prediction intervals.", truths="recruits"))
