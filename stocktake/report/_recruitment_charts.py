"""Charts of the recruitment models."""

import altair as alt
import polars as pl
from markupsafe import Markup

from stocktake.report._charts import estimates_chart, svg, whiskers

# From the Okabe-Ito palette.
_MODELS = {"environment": "#0072b2", "ricker": "#009e73", "beverton_holt": "#cc79a7"}
_KINDS = {
    "anomaly": "#e69f00",
    "residual": "#56b4e9",
    "abs(residual)": "#0072b2",
    "covariate": "#009e73",
    "abs(covariate)": "#cc79a7",
}
_OBSERVED, _TRUTH = "#1c2730", "#d55e00"
_WIDTH = 400
_RECRUITS = alt.Y("recruits:Q", title="recruits")


def observed_and_fitted(years: pl.DataFrame) -> Markup:
    """The line breaks at a year class that is absent, or left out of the fit."""
    span = pl.DataFrame({"year": range(min(years["year"]), max(years["year"]) + 1)})
    rows = span.join(years.select("year", "recruits", "fitted"), on="year", how="left")
    x = alt.X("year:Q", title="year class", axis=alt.Axis(format="d", grid=False, tickMinStep=1))
    base = _chart(rows).encode(x.scale(zero=False, nice=False, padding=10))
    colour = _MODELS["environment"]
    fitted = base.mark_line(color=colour, point=alt.OverlayMarkDef(color=colour, size=10)).encode(y="fitted:Q")
    return svg([fitted, base.mark_circle(color=_OBSERVED, size=36, opacity=1).encode(_RECRUITS)], _WIDTH)


def curves(points: pl.DataFrame, years: pl.DataFrame) -> Markup:
    x = alt.X("spawning_biomass:Q", title="spawning biomass", axis=alt.Axis(grid=False))
    lines = _chart(points).mark_line().encode(x, _RECRUITS, _colour("model", _MODELS, points))
    observed = _chart(years.drop_nulls("fitted").select("spawning_biomass", "recruits"))
    return svg([lines, observed.mark_circle(color=_OBSERVED, size=36, opacity=1).encode(x, _RECRUITS)], _WIDTH)


def f_by_candidate(candidates: pl.DataFrame) -> Markup:
    """Rows of one step: label, kind, f and both thresholds, in the order of the axis."""
    labels = alt.Axis(labelAngle=-90 if candidates["label"].n_unique() > 8 else 0, labelOverlap=True, ticks=False)
    x = alt.X("label:N", sort=candidates["label"].unique(maintain_order=True).to_list(), title=None, axis=labels)
    base = _chart(candidates).encode(x, alt.Y("f:Q", title="F"), _colour("kind", _KINDS, candidates))
    thresholds = _chart(candidates.select("f_threshold", "f_threshold_adjusted").head(1))
    layers = [
        base.transform_filter("datum.is_window").mark_line(strokeWidth=1),
        base.mark_circle(size=30 if candidates.height < 150 else 6, opacity=1),
        thresholds.mark_rule(color=_OBSERVED, strokeDash=[3, 3]).encode(y="f_threshold:Q"),
        thresholds.mark_rule(color=_OBSERVED).encode(y="f_threshold_adjusted:Q"),
    ]
    return svg(layers, _WIDTH)


def forecasts(rows: pl.DataFrame) -> Markup:
    base, y = estimates_chart(rows)
    base = base.encode(
        alt.X("year:N", title="year class", axis=alt.Axis(labelAngle=0, labelOverlap=True)),
        alt.XOffset("model:N", sort=list(_MODELS)),
    )
    colour = _colour("model", _MODELS, rows)
    layers = [
        whiskers(base, "#9aa5ad"),
        base.mark_circle(size=60, opacity=1).encode(y, colour),
        base.mark_point(color=_TRUTH, shape="diamond", size=70, opacity=1).encode(y="true_total:Q"),
    ]
    return svg(layers, _WIDTH)


def _chart(rows: pl.DataFrame) -> alt.Chart:
    return alt.Chart(alt.InlineData(rows.to_dicts()))


def _colour(column: str, colours: dict[str, str], rows: pl.DataFrame) -> alt.Color:
    shown = [name for name in colours if name in rows[column]]
    scale = alt.Scale(domain=shown, range=[colours[name] for name in shown])
    return alt.Color(f"{column}:N", scale=scale, legend=alt.Legend(title=None, orient="top", columns=3))
