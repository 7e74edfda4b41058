"""Charts of ages: the key, and how well each year class is followed from one year to the next."""

import altair as alt
import numpy as np
import polars as pl

from stocktake.contract.blocks import Drawing
from stocktake.report.charts import length_axis
from stocktake.report.palette import ESTIMATE
from stocktake.report.svg import chart_of, svg

_FEWEST_PAIRS = 4


def age_key(shares: pl.DataFrame) -> Drawing:
    """Draw the share of each age in each length, from the columns length_mm, age and share."""
    rows = shares.drop_nulls("age").filter(pl.col("share") >= 0.005)
    circles = chart_of(rows.select("length_mm", "age", "share")).mark_circle(color=ESTIMATE, opacity=0.7)
    circles = circles.encode(
        length_axis(),
        alt.Y("age:Q", axis=alt.Axis(format="d", tickMinStep=1), scale=alt.Scale(zero=False, padding=8)),
        alt.Size(
            "share:Q",
            scale=alt.Scale(domain=[0, 1], range=[0, 70]),
            legend=alt.Legend(orient="top", format="%", tickCount=4),
        ),
    )
    return Drawing(
        svg([circles]), "Areas go with the share of each age among the animals of that length. Sexes are averaged."
    )


def consistency(pairs: pl.DataFrame) -> Drawing | None:
    """Draw the correlation between the logarithms of a year class's numbers at one age and at its next survey."""
    rows = pairs.filter(pl.col("year_classes") >= _FEWEST_PAIRS, pl.col("correlation").is_finite())
    if rows.is_empty():
        return None
    # Fisher's z gives the interval of a correlation.
    z, margin = pl.col("correlation").clip(-0.999, 0.999).arctanh(), 1.96 / np.sqrt(pl.col("year_classes") - 3)
    base = chart_of(rows.with_columns(low=(z - margin).tanh(), high=(z + margin).tanh())).encode(
        alt.X("age:Q", axis=alt.Axis(format="d", tickMinStep=1), scale=alt.Scale(zero=False, nice=False, padding=20))
    )
    scale = alt.Scale(domain=[-1, 1])
    layers = [
        base.mark_rule(color=ESTIMATE).encode(alt.Y("low:Q", title="correlation", scale=scale), alt.Y2("high:Q")),
        base.mark_circle(color=ESTIMATE, size=50, opacity=1).encode(
            alt.Y("correlation:Q", title="correlation", scale=scale)
        ),
    ]
    key = "Near 1, a year class that is strong at this age is still strong in the next survey. Lines are 95% intervals."
    return Drawing(svg(layers), key)
