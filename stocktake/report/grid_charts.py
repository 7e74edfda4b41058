"""Charts whose colours carry the figures: correlations, shares of a variance, and coverage."""

import math
from collections.abc import Mapping

import numpy as np
import polars as pl

from stocktake.contract.blocks import Drawing
from stocktake.contract.wording import figure
from stocktake.report import axes
from stocktake.report.palette import POOR_TO_GOOD, SIGNED, blend
from stocktake.report.plot import WIDTH, Plot, colours_of

# More classes than this are drawn every second one, or third, to keep the page light.
_MOST_CLASSES = 40


def correlations(pairs: pl.DataFrame, title: str) -> Drawing:
    """Draw a matrix from rows of two classes and their correlation."""
    pairs = pairs.select(first=pl.nth(0), second=pl.nth(1), correlation=pl.nth(2).clip(-1, 1).round(1))
    classes = pairs["first"].unique().sort()
    every = math.ceil(len(classes) / _MOST_CLASSES)
    drawn = classes.gather_every(every).to_list()
    axis = axes.named(title, (f"{value:g}" for value in drawn))
    plot = Plot(axis, axis, width=270, height=250)
    shown = pairs.filter(pl.col("first").is_in(drawn), pl.col("second").is_in(drawn))
    for cells in shown.partition_by("correlation"):
        across, up = (np.searchsorted(drawn, cells[name]) for name in ("first", "second"))
        plot.boxes(across, 1.02, up - 0.51, up + 0.51, blend(SIGNED, (cells["correlation"][0] + 1) / 2))
    plot.legend({f"{value:g}".replace("-", "−"): blend(SIGNED, (value + 1) / 2) for value in (-1, -0.5, 0, 0.5, 1)})
    return Drawing(plot.svg(), f"One class in {every} is drawn." if every > 1 else "")


def shares(rows: pl.DataFrame, part: str, meanings: Mapping[str, str], title: str) -> Drawing:
    """Draw one stacked bar per class, from rows of class, the part and its share. Each part is defined below it."""
    classes = rows["class"].unique(maintain_order=True).to_list()
    across = axes.named(title, (f"{name:g}" if isinstance(name, float) else name for name in classes))
    plot, reached = Plot(across, axes.linear("share of the variance", 1, is_percent=True)), np.zeros(len(classes))
    for name, colour in (colours := colours_of(rows[part], list(meanings))).items():
        own = rows.filter(pl.col(part) == name)
        places = [classes.index(each) for each in own["class"]]
        plot.boxes(places, 0.88, reached[places], reached[places] + own["share"].to_numpy(), colour)
        reached[places] += own["share"].to_numpy()
    defined = " ".join(f"“{name}” is {meanings[name]}." for name in colours if name in meanings)
    return Drawing(plot.legend(colours).svg(), f"{defined} Only the parts that are known and above zero are counted.")


def coverage(quarters: pl.DataFrame) -> Drawing:
    """Draw the share that was sampled of each port and quarter. It is rounded down, so that 100% means all."""
    ports = quarters["port"].unique(maintain_order=True).reverse().to_list()
    plot = Plot(axes.whole("quarter", [1, 4]), axes.named("", ports), WIDTH - 40, 32 * len(ports))
    for port, quarter, landed_t, share in quarters.select("port", "quarter", "landed_t", "share").rows():
        row = ports.index(port)
        plot.boxes(quarter, 0.98, row - 0.47, row + 0.47, blend(POOR_TO_GOOD, min(share, 1)))
        plot.texts(quarter, row, [f"{figure(landed_t, 3)} t, {math.floor(round(100 * share, 6))}%"])
    return Drawing(plot.svg())
