"""Charts of curves over observations: gears, weights and plans."""

import numpy as np
import polars as pl

from stocktake.contract.blocks import Drawing
from stocktake.report import axes
from stocktake.report.palette import ESTIMATE, INK, ORANGE
from stocktake.report.plot import Plot, colours_of, panels, radii

_FILTERS = {"same_distance": "same distance", "not_clogged": "and not clogged", "enough_animals": "and enough animals"}
_FEWEST_ANIMALS_FITTED = 10


def histograms(counts: pl.DataFrame, small_gear: str, large_gear: str) -> Drawing:
    """Draw the lengths that two gears caught, with a row for each age group and a column for each filter."""
    across = axes.Axis("", -1.1, 1.1, [(-1, "−1"), (0, "0"), (1, "1")])
    drawn = {}
    for (age,), of_age in counts.partition_by("age_group", as_dict=True).items():
        for name, words in _FILTERS.items():
            rows = of_age.filter(tow_filter=name)
            plot = Plot(across, axes.linear("tows", counts["tows"]), width=250, height=80)
            title = f"{'All ages' if age == 'all' else f'Age {age}'}: {words}"
            drawn[title] = plot.boxes(rows["relative_catch"], 0.18, 0, rows["tows"], ESTIMATE).svg()
    return Drawing(panels(drawn), f"From -1 (all in {large_gear}) to 1 (all in {small_gear}).", is_wide=True)


def ratios(rows: pl.DataFrame) -> Drawing:
    """Draw the ratios of two gears' catches. Those beyond the chart, from a few animals, are on its edge."""
    rows = rows.with_columns(animals=pl.col("small_caught") + pl.col("large_caught"))
    solid = rows.filter(pl.col("animals") >= pl.col("animals").median())
    top = 1.5 * max(solid["observed_ratio"].drop_nulls(), default=0.0) or 1.5
    plot = Plot(axes.lengths(rows["length_mm"]), axes.linear("ratio", top))
    shown, cut = (rows.filter((pl.col("observed_ratio") > plot.y.high) == is_cut) for is_cut in (False, True))
    sizes = 1.3 + radii(shown["animals"], max(rows["animals"]), 4.5)
    plot.dots(shown["length_mm"], shown["observed_ratio"], radius=sizes, opacity=0.6)
    plot.shapes(cut["length_mm"], plot.y.high, "arrow", ESTIMATE, ESTIMATE)
    fitted = rows.filter(pl.col("animals") >= _FEWEST_ANIMALS_FITTED)
    plot.line(fitted["length_mm"], fitted["fitted_ratio"], ORANGE)
    key = "Dots are observed, and larger with more animals."
    key += " The line is fitted." * bool(rows["fitted_ratio"].count())
    return Drawing(plot.svg(), key + " An arrowhead is a ratio beyond the chart." * bool(cut.height))


def efficiencies(curves: pl.DataFrame, level: float) -> Drawing:
    plot = Plot(axes.lengths(curves["length_mm"]), axes.linear("efficiency", curves["estimate"], curves["ci_high"]))
    for gear, colour in (colours := colours_of(curves["gear"])).items():
        length_mm, estimate, low, high = curves.filter(gear=gear).select("length_mm", "estimate", "ci_low", "ci_high")
        plot.area(length_mm, low, high, colour, 0.25).line(length_mm, estimate, colour)
    return Drawing(plot.legend(colours).svg(), f"Each band holds {100 * level:g}% of the draws of its curve.")


def length_weight(specimens: pl.DataFrame, fits: pl.DataFrame) -> Drawing:
    plot = Plot(axes.lengths(specimens["length_mm"]), axes.linear("weight (g)", specimens["weight_g"]))
    for region, colour in (colours := colours_of(fits["region"])).items():
        own, fit = specimens.filter(region=region), fits.filter(region=region).row(0, named=True)
        plot.dots(own["length_mm"], own["weight_g"], colour, radius=2, opacity=0.4)
        if fit["b"] is not None:
            length_mm = np.linspace(fit["shortest_mm"], fit["longest_mm"], 30)
            plot.line(length_mm, fit["a"] * fit["bias_factor"] * length_mm ** fit["b"], colour)
    return Drawing(plot.legend(colours if len(colours) > 1 else {}).svg(), "Specimens that are alike share a dot.")


def weight_by_age(means: pl.DataFrame) -> Drawing:
    """Draw the mean weight at each length, with a line for each age, from rows of ages, length_mm and weight_g."""
    plot = Plot(axes.lengths(means["length_mm"]), axes.linear("mean weight (g)", means["weight_g"]))
    for ages, colour in (colours := colours_of(means["ages"])).items():
        length_mm, weight_g = means.filter(ages=ages).select("length_mm", "weight_g")
        plot.line(length_mm, weight_g, colour, 1.3).dots(length_mm, weight_g, colour, radius=2)
    key = "Where the lines lie on each other, length alone gives the weight, and age adds nothing."
    return Drawing(plot.legend(colours).svg(), key)


def cv_against_effort(curve: pl.DataFrame, summary: pl.DataFrame, effort: str) -> Drawing:
    plans = summary.select("plan", "cv", effort="miles" if "miles" in summary.columns else "cost").drop_nulls()
    across = axes.linear(effort, curve["effort"], plans["effort"])
    plot = Plot(across, axes.linear("CV", curve["cv"], plans["cv"], is_percent=True))
    for plan, colour in (colours := colours_of(curve["plan"])).items():
        own = curve.filter(plan=plan).sort("effort")
        plot.line(own["effort"], own["cv"], colour)
    plot.legend(colours)
    for (plan, cv, spent), shape in zip(plans.rows(), ("ring", "square", "diamond", "cross", "arrow"), strict=False):
        plot.shapes(spent, cv, shape, INK).legend_shape(shape, plan)
    return Drawing(plot.svg(), "Points are the plans of the table above.")
