"""Charts of estimates with their intervals."""

import numpy as np
import polars as pl
from markupsafe import Markup
from numpy.typing import ArrayLike

from stocktake.contract.blocks import Drawing
from stocktake.contract.text_tables import in_millions
from stocktake.report import axes
from stocktake.report.axes import Axis
from stocktake.report.palette import BAND, ESTIMATE, GREY, ORANGE, TRUTH
from stocktake.report.plot import FULL_WIDTH, HEIGHT, WIDTH, Plot, document, panels, radii

# An interval can reach hundreds of times its estimate, and would flatten everything else.
_AXIS_LIMIT_IN_ESTIMATES = 3.0
# The column of a trend that says how much of the whole was not sampled in each year.
MISSING = "missing_share"
_STRIP_HEIGHT = 36
_ZERO_KEY = " A zero is a year in which none was caught, or none was recorded under this name."


class Estimates:
    """Rows of a result view, ready to draw. `rows` has them in the unit of the axis."""

    def __init__(self, results: pl.DataFrame) -> None:
        self.rows = in_millions(results)
        self.unit: str = self.rows["unit"][0]
        self.estimate, self.low, high = (axes.numbers(self.rows[name]) for name in ("estimate", "ci_low", "ci_high"))
        self.truth = axes.numbers(self.rows.get_column("true_total", default=None) if self.has_truth else np.nan)
        limit = _AXIS_LIMIT_IN_ESTIMATES * np.nanmax([0.0, *self.estimate]) or np.inf
        self.high, self.is_cut = np.minimum(high, limit), high > limit

    @property
    def has_truth(self) -> bool:
        return "true_total" in self.rows.columns and self.rows["true_total"].count() > 0

    def axis(self, *others: ArrayLike) -> Axis:
        return axes.linear(self.unit, self.estimate, self.low, self.high, self.truth, *others)

    def with_whiskers(self, plot: Plot, x: ArrayLike, colour: str = ESTIMATE) -> Plot:
        return self.with_warnings(plot.rules(x, self.low, self.high, colour), x, colour)

    def with_band(self, plot: Plot, x: ArrayLike) -> Plot:
        return self.with_warnings(plot.area(x, self.low, self.high, BAND).line(x, self.estimate), x, ESTIMATE)

    def with_warnings(self, plot: Plot, x: ArrayLike, colour: str) -> Plot:
        """Mark where an interval is cut, where a missing estimate could be taken for zero, and any true value."""
        places, is_unknown = axes.numbers(x), np.isnan(self.estimate)
        plot.shapes(places[self.is_cut], self.high[self.is_cut], "arrow", colour, colour)
        plot.texts(places[is_unknown], 0, ["?"] * int(is_unknown.sum()), rise=8, size=13)
        return plot.shapes(places, self.truth, "diamond", TRUTH)

    def key(self, marks: str = "Vertical lines are {}intervals.", truths: str = "totals") -> str:
        """Return words for the marks that this chart has, and for no others."""
        is_known, has_interval = ~np.isnan(self.estimate), ~np.isnan(self.estimate + self.high)
        levels = np.unique(axes.numbers(self.rows["ci_level"])[has_interval])
        sentences = {
            marks.format(f"{100 * levels[0]:g}% " if len(levels) == 1 else ""): len(levels),
            "Their levels differ: see the table.": len(levels) > 1,
            "An estimate without one has no interval, and is not exact.": len(levels)
            and (is_known != has_interval).any(),
            "The estimates have no intervals.": not len(levels) and is_known.any(),
            "An arrowhead marks an interval that goes on beyond the chart.": self.is_cut.any(),
            "A question mark is an estimate that is unknown.": not is_known.all(),
            f"Diamonds are the simulation's true {truths}.": self.has_truth,
        }
        return " ".join(sentence for sentence, applies in sentences.items() if applies)


def trend(results: pl.DataFrame) -> Drawing:
    """Draw estimates by year. Below them a strip shows how much each year left unsampled, if any year did."""
    estimates, years = Estimates(results), results["year"]
    plot = Plot(axes.whole("", years), estimates.axis())
    estimates.with_whiskers(plot.line(years, estimates.estimate, width=1).dots(years, estimates.estimate), years)
    key = estimates.key() + _ZERO_KEY * bool((estimates.estimate == 0).any())
    if MISSING not in results.columns or not results[MISSING].max():
        return Drawing(plot.svg(), key)
    missing = axes.numbers(results[MISSING])
    # The strip lies on the same axis, below its zero.
    top, span = np.nanmax(missing), plot.y.high - plot.y.low
    depth = span * _STRIP_HEIGHT / HEIGHT
    taller = Axis(plot.y.title, plot.y.low - 1.5 * depth, plot.y.high, plot.y.ticks)
    strip = Plot(plot.x, taller, WIDTH, HEIGHT + 1.5 * _STRIP_HEIGHT)
    strip.marks = plot.marks
    step = np.diff(np.unique(years), append=np.inf).min().clip(max=max(np.ptp(years.to_numpy()) / 14, 1))
    heights = taller.low + 0.9 * depth * missing / top
    strip.boxes(years, 0.8 * step, taller.low, heights, ORANGE)
    is_labelled = (missing > 0) & ((len(years) <= 18) | (missing == top))
    labels = [f"{max(share, 0.01):.0%}" for share in missing[is_labelled]]
    strip.texts(years.filter(is_labelled), heights[is_labelled], labels, rise=6, size=9)
    key += " Orange bars are the share of the area that was not sampled, whose animals are not in that year's total."
    return Drawing(strip.svg(), key)


def small_trend(results: pl.DataFrame) -> Markup:
    """Draw a trend for a cell of a table. It starts from zero, and has no scale."""
    if results.height < 2 or not results["estimate"].count():
        return Markup()
    estimates, years = Estimates(results.drop("true_total", strict=False)), results["year"]
    highest = np.nanmax([*estimates.estimate, *estimates.high]) or 1
    plot = Plot(axes.whole("", years, margin=0), Axis("", 0, highest, []), width=84, height=26)
    plot.level(0, GREY).rules(years, estimates.low, estimates.high, BAND).line(years, estimates.estimate, width=1)
    plot.dots(years, estimates.estimate, radius=1.6)
    return document((92, 32), (4, 3), plot.marks)


def bars(results: pl.DataFrame, column: str) -> Drawing:
    """Draw one bar per value of a column, in the order of the rows."""
    estimates, places = Estimates(results), np.arange(results.height)
    width = FULL_WIDTH if results.height > 30 else WIDTH
    plot = Plot(axes.named(column.replace("_", " "), _labels(results, column)), estimates.axis(), width)
    estimates.with_whiskers(plot.boxes(places, 0.85, 0, estimates.estimate, BAND), places)
    return Drawing(plot.svg(), estimates.key(), is_wide=width > WIDTH)


def intervals_in_panels(results: pl.DataFrame, panel: str, column: str) -> Drawing:
    """Draw a small chart of the estimates by one column, for each value of another. Each has its own scale."""
    scaled, drawn = in_millions(results), {}
    ranked = results.unique(column, keep="first").sort(column, nulls_last=True)
    names = _labels(ranked, column)
    for (title,), rows in scaled.partition_by(panel, as_dict=True).items():
        estimates, places = Estimates(rows), [names.index(name) for name in _labels(rows, column)]
        plot = Plot(axes.named(column, names), estimates.axis(), width=170, height=130)
        drawn[f"{panel} {title}"] = estimates.with_whiskers(plot, places).dots(places, estimates.estimate).svg()
    return Drawing(panels(drawn), f"{Estimates(results).key()} Each chart has its own scale.", is_wide=True)


def lengths(results: pl.DataFrame) -> Drawing:
    estimates = Estimates(known := results.drop_nulls("length_mm"))
    plot = Plot(axes.lengths(length_mm := known["length_mm"]), estimates.axis())
    estimates.with_whiskers(plot, length_mm, BAND).dots(length_mm, estimates.estimate, radius=2.7)
    left_out = " Animals of unknown length are only in the table." * results["length_mm"].has_nulls()
    return Drawing(plot.svg(), estimates.key() + left_out)


def band(results: pl.DataFrame) -> Drawing:
    """Draw a curve over lengths, within its interval."""
    estimates = Estimates(results)
    plot = estimates.with_band(Plot(axes.lengths(results["length_mm"]), estimates.axis()), results["length_mm"])
    return Drawing(plot.svg(), estimates.key("The band joins the {}intervals."))


def ages_by_year(results: pl.DataFrame) -> Drawing:
    rows = in_millions(results).filter(pl.col("estimate") > 0).sort("year")
    plot = Plot(axes.whole("", results["year"]), axes.whole("age", rows["age"], margin=0.7))
    radius, largest = (
        min(14, WIDTH / (plot.x.high - plot.x.low), 130 / (plot.y.high - plot.y.low)),
        max(rows["estimate"]),
    )
    for born in rows.with_columns(born=pl.col("year") - pl.col("age")).partition_by("born"):
        plot.line(born["year"], born["age"], BAND, 1)
    plot.dots(rows["year"], rows["age"], radius=radii(rows["estimate"], largest, radius), opacity=0.55)
    key = "Areas go with the estimates, whose intervals are not drawn. Each line follows one year class."
    plus_ages = rows.filter(pl.col("flags").list.contains("plus_group"))["age"].unique().sort()
    key += "".join(f" Age {age} stands for {age}+." for age in plus_ages)
    return Drawing(plot.legend_sizes(largest, radius, rows["unit"][0]).svg(), key)


def lengths_by_year(quantiles: pl.DataFrame) -> Drawing:
    years, (shortest, low, median, high, longest) = quantiles["year"], quantiles.select("^p.._mm$")
    plot = Plot(axes.whole("", years), axes.lengths(shortest, longest))
    width = min(0.6, 18 * (plot.x.high - plot.x.low) / WIDTH)
    thickness_mm = (plot.y.high - plot.y.low) / HEIGHT
    plot.rules(years, shortest, longest, width=1).boxes(years, width, low, high, BAND)
    plot.boxes(years, width, median - thickness_mm, median + thickness_mm, ESTIMATE)
    key = "The median, middle half and middle 90% of the animals of known length. A flag may touch only some lengths."
    return Drawing(plot.svg(), key)


def _labels(results: pl.DataFrame, column: str) -> list[str]:
    return [
        "unknown" if value is None else f"{value}" + "+" * (column == "age" and "plus_group" in flags)
        for value, flags in results.select(column, "flags").rows()
    ]
