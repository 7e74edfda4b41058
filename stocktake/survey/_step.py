"""Joins the survey's views to its bootstrap, and shapes the rows that are published."""

import polars as pl

from stocktake._settings import Settings
from stocktake.estimate._domain import Query
from stocktake.stats._intervals import METHODS
from stocktake.survey._intervals import Sample, intervals, is_total, levels


def compute(query: Query, settings: Settings) -> dict[str, pl.DataFrame]:
    estimates = query(
        "from survey.estimates order by survey, year, species, measure, zone_type, zone, breakdown, age, length_mm"
    ).with_row_index("row")
    sample = Sample(
        squares=query(
            "select squares.*, pool from survey.squares as squares "
            "inner join survey.pools using (survey, year, species, quantity, stratum)"
        ),
        zones=query("from survey.zones"),
        square_densities=query(
            "select survey, year, species, quantity, measure, class, stratum, square, density "
            "from survey.square_densities"
        ),
        estimates=estimates,
    )
    found = intervals(sample, settings)

    chosen = estimates.with_columns(method=pl.lit(settings.survey.interval), ci_level=pl.lit(settings.intervals.level))
    side_by_side = (
        estimates.filter(is_total())
        .join(pl.DataFrame({"method": list(METHODS)}), how="cross", maintain_order="left_right")
        .join(pl.DataFrame({"ci_level": levels(settings)}), how="cross", maintain_order="left_right")
    )
    return {
        "history.survey_estimates": _with_bounds(chosen, found).drop(
            "row", "method", "quantity", "class", "degrees_of_freedom"
        ),
        "history.survey_intervals": _with_bounds(side_by_side, found).select(
            "survey", "year", "species", "measure", "method", "ci_level", "ci_low", "ci_high", "ci_method"
        ),
    }


def _with_bounds(wanted: pl.DataFrame, found: pl.DataFrame) -> pl.DataFrame:
    # Equal catches everywhere give every method the estimate itself; no catch at all gives no interval.
    is_constant = (pl.col("se") == 0) & (pl.col("estimate") > 0)
    return wanted.join(found, on=["row", "method", "ci_level"], how="left", maintain_order="left").with_columns(
        ci_low=pl.when(is_constant).then("estimate").otherwise("ci_low"),
        ci_high=pl.when(is_constant).then("estimate").otherwise("ci_high"),
        ci_method=pl.when(is_constant).then("method").otherwise("ci_method"),
    )
