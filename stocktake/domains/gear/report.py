"""The report's section on the calibration of gears."""

import numpy as np
import polars as pl

from stocktake.contract.blocks import Part, Section
from stocktake.contract.reader import FIGURE_COLUMNS, Reader, sql_literal
from stocktake.domains.gear.method.curve import log_efficiency
from stocktake.report import fit_charts
from stocktake.report.by_species import SpeciesSection
from stocktake.report.palette import CATEGORIES

_CURVE = ["efficiency_max", "slope_per_mm", "l50_mm"]


def section(reader: Reader) -> Section | None:
    return SpeciesSection(
        "gear",
        title="Gear calibration",
        introduction="Efficiency curves fitted to tows in which two gears fished side by side.",
        lead_caption="The curves",
        relation="results.gear_fits",
        fill=_fill,
    ).read(reader)


def _fill(part: Part, species: Reader) -> None:
    methods = species.select(f"gear, parameter, method, {FIGURE_COLUMNS}", "results.gear_parameters")
    part.add_table("Both methods", methods)
    maxima = species.select(f"small_gear, large_gear, {FIGURE_COLUMNS}", "results.gear_maxima")
    part.add_table("Ratio of the catches of fully selected animals", maxima)
    _add_efficiencies(part, species, methods.frame["ci_level"][0])
    _add_pairs(part, species)


def _add_pairs(part: Part, species: Reader) -> None:
    def pairs_in(view: str) -> list[tuple[str, str]]:
        return species.select("distinct small_gear, large_gear", view).frame.rows()

    for small, large in pairs_in("results.gear_ratios"):
        ratios = species.within(small_gear=small, large_gear=large).select(
            "length_mm, small_caught, large_caught, observed_ratio, fitted_ratio", "results.gear_ratios"
        )
        part.add_figure(f"Catch of {large} over that of {small}", fit_charts.ratios(ratios.frame), ratios)
    for small, large in pairs_in("results.gear_histograms"):
        counts = species.within(small_gear=small, large_gear=large).select(
            "age_group, tow_filter, relative_catch, tows", "results.gear_histograms"
        )
        drawing = fit_charts.histograms(counts.frame, small, large)
        part.add_figure("Tows by relative catch, under each filter", drawing, counts)


def _add_efficiencies(part: Part, species: Reader, level: float) -> None:
    gears = species.select("distinct gear", "results.gear_draws").frame["gear"].to_list()
    lengths_mm = species.select("min(length_mm), max(length_mm)", "results.gear_ratios").frame.row(0)
    # A chart has no more gears than there are colours.
    for start in range(0, len(gears), len(CATEGORIES)):
        among = f"gear in ({', '.join(map(sql_literal, gears[start : start + len(CATEGORIES)]))})"
        fits = species.select(f"gear, {', '.join(_CURVE)}, flags", "results.gear_fits", where=among)
        draws = species.select(f"gear, {', '.join(_CURVE)}", "results.gear_draws", where=among)
        curves = [
            _curve(fits.frame.filter(gear=own["gear"][0]), own, np.linspace(lengths_mm[0], lengths_mm[1], 60), level)
            for own in draws.frame.partition_by("gear")
        ]
        part.add_figure("Fitted efficiency", fit_charts.efficiencies(pl.concat(curves), level), fits, draws, by="gear")


def _curve(fit: pl.DataFrame, draws: pl.DataFrame, length_mm: np.ndarray, level: float) -> pl.DataFrame:
    curves = pl.concat(rows.select(_CURVE) for rows in (fit, draws))
    efficiencies = np.exp(log_efficiency(curves.to_numpy()[:, None], length_mm))
    low, high = np.quantile(efficiencies[1:], [(1 - level) / 2, (1 + level) / 2], axis=0)
    return pl.DataFrame(
        {"gear": draws["gear"][0], "length_mm": length_mm, "estimate": efficiencies[0], "ci_low": low, "ci_high": high}
    )
