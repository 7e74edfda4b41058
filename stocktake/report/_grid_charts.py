"""Charts whose colours carry the figures: correlations, shares of a variance, and coverage."""

from collections.abc import Sequence

import altair as alt
import polars as pl
from markupsafe import Markup

from stocktake.report._charts import svg

# The Okabe-Ito palette.
_COLOURS = ["#0072b2", "#56b4e9", "#e69f00", "#009e73", "#f0e442", "#cc79a7", "#d55e00"]
# More classes than this are drawn every second one, or third, to keep the page light.
_MOST_CLASSES = 50


def correlations(pairs: pl.DataFrame, title: str) -> Markup:
    """From rows of first, second and covariance."""
    diagonal = pairs.filter((pl.col("first") == pl.col("second")) & (pl.col("covariance") > 0))
    diagonal = diagonal.gather_every(1 + (diagonal.height - 1) // _MOST_CLASSES)
    for side in ("first", "second"):
        pairs = pairs.join(
            diagonal.select(pl.col("first").alias(side), pl.col("covariance").alias(f"{side}_variance")), on=side
        )
    correlation = pl.col("covariance") / (pl.col("first_variance") * pl.col("second_variance")).sqrt()
    cells = pairs.select("first", "second", correlation=correlation.round(2))
    axis = alt.Axis(values=diagonal["first"].gather_every(1 + diagonal.height // 8).to_list(), labelAngle=0)
    chart = alt.Chart(alt.InlineData(cells.to_dicts())).mark_rect(aria=False)
    chart = chart.encode(
        alt.X("first:O", title=title, axis=axis),
        alt.Y("second:O", title=title, axis=axis, sort="descending"),
        alt.Color("correlation:Q", scale=alt.Scale(scheme="blueorange", domain=[-1, 1]), title=None),
    )
    return svg([chart], width=330, height=300)


def shares(variances: pl.DataFrame, part: str, order: Sequence[str], title: str) -> Markup:
    """One stacked bar per class, from rows of class, the part and its variance."""
    rows = variances.with_columns(share=pl.col("variance") / pl.col("variance").sum().over("class")).drop_nans("share")
    present = [name for name in order if name in rows[part]]
    colours = alt.Scale(domain=present, range=[_COLOURS[order.index(name)] for name in present])
    rows = rows.with_columns(rank=pl.col(part).replace_strict(present, range(len(present))))
    chart = alt.Chart(alt.InlineData(rows.to_dicts())).mark_bar()
    chart = chart.encode(
        alt.X("class:N", sort=None, title=title, axis=alt.Axis(labelAngle=0, labelOverlap=True, labelSeparation=6)),
        alt.Y("share:Q", axis=alt.Axis(format="%"), scale=alt.Scale(domain=[0, 1]), title="share of the variance"),
        alt.Color(f"{part}:N", scale=colours, title=None),
        alt.Order("rank:Q"),
    )
    return svg([chart], width=320)


def coverage(quarters: pl.DataFrame) -> Markup:
    """From rows of port, quarter, share and label."""
    base = alt.Chart(alt.InlineData(quarters.drop_nans("share").to_dicts())).encode(
        alt.X("quarter:O", axis=alt.Axis(labelAngle=0)), alt.Y("port:N", title=None)
    )
    colour = alt.Color("share:Q", scale=alt.Scale(domain=[0, 1], range=["#f5b183", "#cfe6f5"]), legend=None)
    layers = [base.mark_rect(stroke="white").encode(colour), base.mark_text(fontSize=11).encode(text="label:N")]
    return svg(layers, width=360, height=32 * quarters["port"].n_unique())
