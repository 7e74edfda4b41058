"""Charts whose colours carry the figures: correlations, shares of a variance, and coverage."""

import math
from collections.abc import Sequence

import altair as alt
import polars as pl

from stocktake.contract.blocks import Drawing
from stocktake.contract.wording import figure
from stocktake.report.palette import POOR_TO_GOOD, SIGNED
from stocktake.report.svg import WIDTH, chart_of, colour_by, svg

# More classes than this are drawn every second one, or third, to keep the page light.
_MOST_CLASSES = 40


def correlations(pairs: pl.DataFrame, title: str) -> Drawing:
    """Draw a matrix from rows of two classes and their correlation."""
    pairs = pairs.select(first=pl.nth(0), second=pl.nth(1), correlation=pl.nth(2).round(2))
    classes = pairs["first"].unique().sort()
    every = math.ceil(len(classes) / _MOST_CLASSES)
    drawn = classes.gather_every(every).to_list()
    axis = alt.Axis(values=drawn[:: 1 + len(drawn) // 8], tickCount=len(drawn), labelAngle=0)
    colours = alt.Scale(range=list(SIGNED), domain=[-1, 0, 1], interpolate="rgb")
    cells = chart_of(pairs.filter(pl.col("first").is_in(drawn), pl.col("second").is_in(drawn))).mark_rect()
    cells = cells.encode(
        alt.X("first:O", title=title, axis=axis),
        alt.Y("second:O", title=title, axis=axis, sort="descending"),
        alt.Color("correlation:Q", scale=colours, title=None),
    )
    return Drawing(svg([cells], width=280, height=250), f"One class in {every} is drawn." if every > 1 else "")


def shares(rows: pl.DataFrame, part: str, order: Sequence[str], title: str) -> Drawing:
    """Draw one stacked bar per class, from rows of class, the part and its share."""
    ranked = rows.with_columns(rank=pl.col(part).replace_strict(order, range(len(order))))
    labels = alt.Axis(labelAngle=0, labelOverlap=True, labelSeparation=6)
    stacks = chart_of(ranked).mark_bar()
    stacks = stacks.encode(
        alt.X("class:N", sort=None, title=title, axis=labels),
        alt.Y("share:Q", axis=alt.Axis(format="%"), scale=alt.Scale(domain=[0, 1]), title="share of the variance"),
        colour_by(part, rows, order),
        alt.Order("rank:Q"),
    )
    return Drawing(svg([stacks]), "Only the parts that are known and above zero are counted.")


def coverage(quarters: pl.DataFrame) -> Drawing:
    """Draw the share that was sampled of each port and quarter. It is rounded down, so that 100% means all."""
    labels = [
        f"{figure(landed_t, 3)} t, {math.floor(round(100 * share, 6))}%"
        for landed_t, share in quarters.select("landed_t", "share").rows()
    ]
    base = chart_of(quarters.with_columns(label=pl.Series(labels))).encode(
        alt.X("quarter:O", axis=alt.Axis(labelAngle=0), scale=alt.Scale(domain=[1, 2, 3, 4])),
        alt.Y("port:N", title=None),
    )
    colour = alt.Color("share:Q", scale=alt.Scale(domain=[0, 1], range=list(POOR_TO_GOOD)), legend=None)
    layers = [base.mark_rect(stroke="white").encode(colour), base.mark_text(fontSize=11).encode(text="label:N")]
    return Drawing(svg(layers, width=WIDTH - 40, height=32 * quarters["port"].n_unique()))
