"""Charts of the recruitment models."""

import numpy as np
import polars as pl

from stocktake.contract.blocks import Drawing
from stocktake.report import axes
from stocktake.report.charts import Estimates
from stocktake.report.palette import ESTIMATE, GREY, INK
from stocktake.report.plot import Plot, colours_of

MODELS = ("environment", "ricker", "beverton_holt")
_KINDS = ("abs(residual)", "anomaly", "covariate", "abs(covariate)", "residual")
_MOST_YEARS_NAMED = 25


def observed_and_fitted(years: pl.DataFrame, key: str) -> Drawing:
    """Draw observed and fitted recruits. The line breaks at a year class that is absent or not fitted."""
    span = pl.DataFrame({"year": range(min(years["year"]), max(years["year"]) + 1)})
    year, recruits, fitted = span.join(
        years.select("year", "recruits", "fitted"), "year", "left", maintain_order="left"
    )
    plot = Plot(axes.whole("year class", year), axes.linear("recruits", recruits, fitted))
    return Drawing(plot.line(year, fitted).dots(year, fitted, radius=1.8).dots(year, recruits, INK).svg(), key)


def curves(points: pl.DataFrame, years: pl.DataFrame) -> Drawing:
    observed = years.drop_nulls("fitted")
    names = {"spawning_biomass": "spawning biomass", "recruits": "recruits"}
    across, up = (axes.linear(title, points[name], observed[name]) for name, title in names.items())
    plot = Plot(across, up)
    for model, colour in (colours := colours_of(points["model"], MODELS)).items():
        plot.line((own := points.filter(model=model))["spawning_biomass"], own["recruits"], colour)
    plot.dots(observed["spawning_biomass"], observed["recruits"], INK)
    key = "Median recruits, with any other terms at their means. Dots are the year classes fitted."
    return Drawing(plot.legend(colours).svg(), key)


def against_predictor(rows: pl.DataFrame, title: str) -> Drawing:
    """Draw ln(R/B) against one predictor, from rows of year, value and log_ratio."""
    year, value, log_ratio = rows.select("year", "value", "log_ratio")
    plot = Plot(axes.linear(title, value, from_zero=False), axes.linear("ln(R/B)", log_ratio, from_zero=False))
    plot.dots(value, log_ratio, ESTIMATE)
    plot.texts(value, log_ratio, year.cast(str) if len(year) <= _MOST_YEARS_NAMED else [], rise=9, size=9)
    return Drawing(plot.svg(), "Each dot is a year class. R is its recruits, and B the spawning biomass that bore it.")


def f_by_candidate(candidates: pl.DataFrame) -> Drawing:
    """Draw one step's F for each candidate, from rows of label, kind, f and both thresholds."""
    labels = candidates["label"].unique(maintain_order=True).to_list()
    alone, searched = candidates.select("f_threshold", "f_threshold_adjusted").cast(pl.Float64).row(0)
    plot = Plot(axes.named("", labels), axes.linear("F", candidates["f"], [alone, searched]))
    for kind, colour in (colours := colours_of(candidates["kind"], _KINDS)).items():
        own = candidates.filter(kind=kind)
        places = np.array([labels.index(label) for label in own["label"]])
        plot.dots(places, own["f"], colour, radius=2.7 if candidates.height < 150 else 1.2)
        plot.line(places[own["is_window"].to_numpy()], own.filter("is_window")["f"], colour, 1)
    plot.level(alone, dashes="3 3").level(searched)
    axis = "window (the best of those that open on each date)" if candidates["is_window"].any() else "covariate"
    key = f"F by {axis}, with the thresholds for one test (dashed) and for the whole search (solid)."
    return Drawing(plot.legend(colours).svg(), key)


def forecasts(rows: pl.DataFrame) -> Drawing:
    estimates, years = Estimates(rows), rows["year"].unique(maintain_order=True).to_list()
    places = np.array(
        [years.index(year) + (MODELS.index(model) - 1) / 4 for year, model in rows["year", "model"].rows()]
    )
    plot = estimates.with_whiskers(Plot(axes.named("year class", years), estimates.axis()), places, GREY)
    for model, colour in (colours := colours_of(rows["model"], MODELS)).items():
        is_own = (rows["model"] == model).to_numpy()
        plot.dots(places[is_own], estimates.estimate[is_own], colour, radius=4)
    key = estimates.key("Vertical lines are {}prediction intervals.", truths="recruits")
    return Drawing(plot.legend(colours).svg(), key)
