"""Charts of ages: the key, and how well each year class is followed from one year to the next."""

import numpy as np
import polars as pl

from stocktake.contract.blocks import Drawing
from stocktake.report import axes
from stocktake.report.plot import Plot, radii

_FEWEST_PAIRS = 4
_RADIUS = 5


def age_key(shares: pl.DataFrame) -> Drawing:
    """Draw the share of each age in each length, from the columns length_mm, age and share."""
    rows = shares.drop_nulls("age").filter(pl.col("share") >= 0.005)
    plot = Plot(axes.lengths(rows["length_mm"]), axes.whole("age", shares["age"]))
    plot.dots(rows["length_mm"], rows["age"], radius=radii(rows["share"], 1, _RADIUS), opacity=0.55)
    key = "Areas go with the share of each age among the animals of that length. Sexes are averaged."
    return Drawing(plot.legend_sizes(100, _RADIUS, "%").svg(), key)


def consistency(pairs: pl.DataFrame) -> Drawing | None:
    """Draw the correlation between the logarithms of a year class's numbers at one age and at its next survey."""
    rows = pairs.filter(pl.col("year_classes") >= _FEWEST_PAIRS, pl.col("correlation").is_finite())
    if rows.is_empty():
        return None
    ages, classes, correlations = rows.select("age", "year_classes", "correlation").to_numpy().T
    # Fisher's z gives the interval of a correlation.
    z, margin = np.arctanh(correlations.clip(-0.999, 0.999)), 1.96 / np.sqrt(classes - 3)
    plot = Plot(axes.whole("age", ages), axes.linear("correlation", [-1, 1]))
    plot.rules(ages, np.tanh(z - margin), np.tanh(z + margin), width=1).dots(ages, correlations, radius=3.5)
    key = "Near 1, a year class that is strong at this age is still strong in the next survey. Lines are 95% intervals."
    return Drawing(plot.svg(), key)
