"""The charts that a working group expects of an assessment."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from stocktake.contract.blocks import Drawing
from stocktake.contract.text_tables import in_millions
from stocktake.report import axes
from stocktake.report.charts import Estimates
from stocktake.report.palette import BAND, CATEGORIES, ESTIMATE, GREY, INK, ORANGE, VERMILION
from stocktake.report.plot import HEIGHT, WIDTH, Plot, colours_of, radii

_DASHES = {"dashed": "6 3", "dotted": "2 3"}
_LARGEST_RESIDUAL = 3
_Levels = Mapping[str, float | None]


def history(results: pl.DataFrame, levels: _Levels) -> Drawing:
    """Draw the first model within its interval, any second as a thin line, and reference points as levels."""
    rows, is_first = in_millions(results), pl.col("model") == results["model"].min()
    estimates, second = Estimates(rows.filter(is_first)), rows.filter(~is_first)
    plot = Plot(axes.whole("", rows["year"]), estimates.axis(second["estimate"], _known(levels)))
    estimates.with_band(plot, estimates.rows["year"]).line(second["year"], second["estimate"], GREY, 1)
    key = estimates.key("The band joins the {}intervals.", "figures")
    key += " The thin grey line is the cohort analysis." * bool(second.height) + _add_levels(plot, levels)
    return Drawing(plot.svg(), key)


def options(rows: pl.DataFrame, levels: _Levels) -> Drawing:
    """Draw the spawning biomass that each option leaves, from the lowest F to the highest."""
    estimates, places = Estimates(rows), np.arange(rows.height)
    plot = Plot(axes.named("", rows["scenario"]), estimates.axis(_known(levels)))
    estimates.with_whiskers(plot, places).dots(places, estimates.estimate, radius=4)
    key = estimates.key() + _add_levels(plot, levels)
    return Drawing(plot.svg(), key)


def refits(whole: pl.DataFrame, others: pl.DataFrame, key: str) -> Drawing:
    """Draw the full fit within its interval, and a line for each `refit`."""
    rows = in_millions(pl.concat([whole, others], how="diagonal_relaxed"))
    full, rest = Estimates(rows.filter(pl.col("refit").is_null())), rows.drop_nulls("refit")
    years, colours = full.rows["year"], colours_of(rest["refit"])
    plot = Plot(axes.whole("", years), full.axis(rest["estimate"])).area(years, full.low, full.high, BAND, 0.5)
    are_few = len(colours) <= len(CATEGORIES)
    for own in rest.partition_by("refit"):
        plot.line(own["year"], own["estimate"], colours[own["refit"][0]] if are_few else ORANGE, 1.3)
    plot.line(years, full.estimate, INK).legend(colours if are_few else {})
    return Drawing(plot.svg(), f"The dark line is the full fit, within its interval. {key}")


def residuals(rows: pl.DataFrame) -> Drawing:
    ages = rows["age"].unique().sort().to_list()
    up = axes.named("age", ("biomass" if age is None else age for age in ages))
    plot = Plot(axes.whole("", rows["year"]), up)
    radius = min(12.0, 0.8 * WIDTH / rows["year"].n_unique(), 0.55 * HEIGHT / len(ages))
    for is_higher, colour in [(True, ESTIMATE), (False, VERMILION)]:
        own = rows.filter((pl.col("residual") > 0) == is_higher)
        sizes = radii(own["residual"].abs(), _LARGEST_RESIDUAL, radius)
        plot.dots(own["year"], [ages.index(age) for age in own["age"]], colour, sizes, opacity=0.7)
    key = "Blue is more than the earlier data predict, and orange is less. A run of one colour shows a misfit."
    return Drawing(plot.legend_sizes(_LARGEST_RESIDUAL, radius, "standard errors").svg(), key)


def _known(levels: _Levels) -> list[float]:
    return [level for level in levels.values() if level is not None]


def _add_levels(plot: Plot, levels: _Levels) -> str:
    """Draw the levels that are known, and return the words that name them."""
    words = ""
    for (name, level), (kind, dashes) in zip(levels.items(), _DASHES.items(), strict=False):
        if level is not None:
            plot.level(level, INK, dashes)
            words += f" The {kind} line is {name}."
    return words
