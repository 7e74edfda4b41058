"""Charts of estimates with their intervals."""

import altair as alt
import polars as pl

from stocktake.contract.blocks import Drawing
from stocktake.contract.text_tables import in_millions
from stocktake.report.palette import BAND, ESTIMATE, TRUTH
from stocktake.report.svg import FULL_WIDTH, WIDTH, chart_of, svg

# An interval can reach hundreds of times its estimate, and would flatten everything else.
_AXIS_LIMIT_IN_ESTIMATES = 3.0
_CHARACTER_WIDTH = 7
HOLLOW_KEY = "A hollow point is a year with a flag that other years lack."


class Estimates:
    """Rows of a result view, ready to draw. `rows` has them in the unit of the axis."""

    def __init__(self, results: pl.DataFrame) -> None:
        rows = in_millions(results)
        limit = _AXIS_LIMIT_IN_ESTIMATES * max([0.0, *rows["estimate"].drop_nulls()]) or float("inf")
        self.rows = rows.with_columns(pl.col("ci_high").clip(upper_bound=limit), is_cut=pl.col("ci_high") > limit)
        self.unit: str = rows["unit"][0]

    @property
    def y(self) -> alt.Y:
        return alt.Y("estimate:Q", title=self.unit)

    @property
    def has_truth(self) -> bool:
        return "true_total" in self.rows.columns and self.rows["true_total"].count() > 0

    def whiskers(self, base: alt.Chart, colour: str) -> list[alt.Chart]:
        lines = base.mark_rule(color=colour, strokeWidth=2).encode(
            alt.Y("ci_low:Q", title=self.unit), alt.Y2("ci_high:Q")
        )
        return [lines, *self.warnings(base, colour)]

    def warnings(self, base: alt.Chart, colour: str) -> list[alt.Chart]:
        """Draw marks where an interval is cut, and where a missing estimate could be taken for zero."""
        layers = []
        if self.rows["is_cut"].any():
            arrow = base.mark_point(color=colour, shape="triangle-up", filled=True, opacity=1, size=60)
            layers.append(arrow.transform_filter("datum.is_cut").encode(alt.Y("ci_high:Q", title=self.unit)))
        if self.rows["estimate"].has_nulls():
            unknown = base.transform_filter("datum.estimate == null").mark_text(text="?", dy=-8, fontSize=13)
            layers.append(unknown.encode(y=alt.YDatum(0)))
        return layers

    def truths(self, base: alt.Chart) -> list[alt.Chart]:
        if not self.has_truth:
            return []
        diamonds = base.mark_point(color=TRUTH, shape="diamond", size=70, opacity=1)
        return [diamonds.encode(alt.Y("true_total:Q", title=self.unit))]

    def key(self, marks: str = "Vertical lines are {}intervals.", truths: str = "totals") -> str:
        """Return words for the marks that this chart has, and for no others."""
        known = self.rows.drop_nulls("estimate")
        levels = known.drop_nulls("ci_high")["ci_level"].unique()
        sentences = {
            marks.format(f"{100 * levels[0]:g}% " if len(levels) == 1 else ""): len(levels),
            "Their levels differ: see the table.": len(levels) > 1,
            "An estimate without one has no interval, and is not exact.": len(levels) and known["ci_high"].has_nulls(),
            "The estimates have no intervals.": not len(levels) and known.height,
            "An arrowhead marks an interval that goes on beyond the chart.": self.rows["is_cut"].any(),
            "A question mark is an estimate that is unknown.": self.rows["estimate"].has_nulls(),
            f"Diamonds are the simulation's true {truths}.": self.has_truth,
        }
        return " ".join(sentence for sentence, applies in sentences.items() if applies)


def trend(results: pl.DataFrame) -> Drawing:
    are_hollow = years_flagged_apart(results["flags"].to_list())
    estimates = Estimates(results.with_columns(is_hollow=pl.Series(are_hollow)))
    base = chart_of(estimates.rows).encode(year_axis(results))
    fill = alt.Fill("is_hollow:N", scale=alt.Scale(domain=[False, True], range=[ESTIMATE, "white"]), legend=None)
    layers = [
        *estimates.whiskers(base, ESTIMATE),
        base.mark_line(color=ESTIMATE, strokeWidth=1).encode(estimates.y),
        base.mark_point(stroke=ESTIMATE, strokeWidth=1.5, size=45, opacity=1).encode(estimates.y, fill),
        *estimates.truths(base),
    ]
    return Drawing(svg(layers), estimates.key() + f" {HOLLOW_KEY}" * any(are_hollow))


def bars(results: pl.DataFrame, column: str) -> Drawing:
    """Draw one bar per value of a column, in the order of the rows."""
    plus = (
        pl.when(pl.col("flags").list.contains("plus_group") & (column == "age")).then(pl.lit("+")).otherwise(pl.lit(""))
    )
    estimates = Estimates(results.with_columns(label=(pl.col(column).cast(pl.String) + plus).fill_null("unknown")))
    width = FULL_WIDTH if results.height > 30 else WIDTH
    is_crowded = max(map(len, estimates.rows["label"])) * _CHARACTER_WIDTH > width / results.height
    labels = alt.Axis(labelAngle=-90 if is_crowded else 0, labelOverlap=results.height > 80)
    base = chart_of(estimates.rows).encode(alt.X("label:N", title=column, sort=None, axis=labels))
    columns = base.mark_bar(color=BAND, invalid="break-paths-show-domains").encode(estimates.y)
    layers = [columns, *estimates.whiskers(base, ESTIMATE), *estimates.truths(base)]
    return Drawing(svg(layers, width), estimates.key(), is_wide=width > WIDTH)


def lengths(results: pl.DataFrame) -> Drawing:
    estimates = Estimates(results.drop_nulls("length_mm"))
    base = chart_of(estimates.rows).encode(length_axis())
    layers = [*estimates.whiskers(base, BAND), base.mark_circle(color=ESTIMATE, size=28, opacity=1).encode(estimates.y)]
    left_out = " Animals of unknown length are only in the table." * results["length_mm"].has_nulls()
    return Drawing(svg(layers), estimates.key() + left_out)


def band(results: pl.DataFrame) -> Drawing:
    """Draw a curve over lengths, within its interval."""
    estimates = Estimates(results)
    base = chart_of(estimates.rows).encode(length_axis())
    layers = [
        base.mark_area(color=BAND, opacity=0.7).encode(alt.Y("ci_low:Q", title=estimates.unit), alt.Y2("ci_high:Q")),
        base.mark_line(color=ESTIMATE).encode(estimates.y),
        *estimates.warnings(base, ESTIMATE),
    ]
    return Drawing(svg(layers), estimates.key("The band joins the {}intervals."))


def ages_by_year(results: pl.DataFrame) -> Drawing:
    rows = in_millions(results).filter(pl.col("estimate") > 0)
    ages = alt.Axis(format="d", tickMinStep=1, tickCount=8)
    diameter = min(28, 2 * WIDTH / (_span(rows["year"]) + 1), 300 / (_span(rows["age"]) + 1))
    legend = alt.Legend(title=rows["unit"][0], orient="top", tickCount=4)
    base = chart_of(rows.select("year", "age", "estimate", born=pl.col("year") - pl.col("age"))).encode(
        year_axis(results), alt.Y("age:Q", axis=ages, scale=alt.Scale(zero=False, nice=False, padding=diameter / 2 + 2))
    )
    layers = [
        base.mark_line(color=BAND, strokeWidth=1).encode(alt.Detail("born:N")),
        base.mark_circle(color=ESTIMATE, opacity=0.6).encode(
            alt.Size("estimate:Q", scale=alt.Scale(zero=True, range=[0, diameter**2]), legend=legend)
        ),
    ]
    key = "Areas go with the estimates, whose intervals are not drawn. Each line follows one year class."
    plus_ages = rows.filter(pl.col("flags").list.contains("plus_group"))["age"].unique().sort()
    return Drawing(svg(layers), key + "".join(f" Age {age} stands for {age}+." for age in plus_ages))


def lengths_by_year(quantiles: pl.DataFrame) -> Drawing:
    base = chart_of(quantiles).encode(year_axis(quantiles))
    thickness = min(18, 0.6 * WIDTH / (_span(quantiles["year"]) + 1))

    def y(column: str) -> alt.Y:
        return alt.Y(f"{column}:Q", title="length (mm)", scale=alt.Scale(zero=False))

    layers = [
        base.mark_rule(color=ESTIMATE).encode(y("p05_mm"), alt.Y2("p95_mm:Q")),
        base.mark_rule(color=BAND, strokeWidth=thickness).encode(y("p25_mm"), alt.Y2("p75_mm:Q")),
        base.mark_tick(color=ESTIMATE, orient="horizontal", size=thickness, thickness=2, opacity=1).encode(y("p50_mm")),
    ]
    key = "The median, middle half and middle 90% of the animals of known length. A flag may touch only some lengths."
    return Drawing(svg(layers), key)


def years_flagged_apart(flags_by_year: list[list[str]]) -> list[bool]:
    """Say which years have other flags than most. A trend may be only a change in what was sampled or assumed."""
    shared = set.intersection(*map(set, flags_by_year))
    return [not shared.issuperset(flags) for flags in flags_by_year]


def year_axis(rows: pl.DataFrame, title: str | None = None) -> alt.X:
    first, last = min(rows["year"]), max(rows["year"])
    ticks = alt.Axis(format="d", values=list(range(first, last + 1, 1 + (last - first) // 10)), tickCount=12)
    return alt.X("year:Q", title=title, axis=ticks, scale=alt.Scale(domain=[first - 0.5, last + 0.5], nice=False))


def length_axis() -> alt.X:
    return alt.X("length_mm:Q", title="length (mm)", scale=alt.Scale(zero=False))


def _span(values: pl.Series) -> int:
    return int(max(values) - min(values))
