"""The report's section on the calibration of gears."""

from collections.abc import Collection, Sequence

import numpy as np
import polars as pl

from stocktake._display import results_table
from stocktake.estimate._domain import Query
from stocktake.gear._curve import log_efficiency
from stocktake.gear._domain import GEAR
from stocktake.report import _fit_charts
from stocktake.report._section import FIGURE_COLUMNS, MOST_CHARTED, Figure, Part, Section, charted_note, flags_of


def section(query: Query, stale_keys: Collection[Sequence[str]]) -> Section | None:
    fits = query(GEAR.headline_sql)
    if fits.is_empty():
        return None
    by_size = query("select species from results.gear_fits group by all order by max(n) desc, species")["species"]
    parts = [_part(query, species, rank < MOST_CHARTED) for rank, species in enumerate(by_size)]
    introduction = "Efficiency curves fitted to tows in which two gears fished side by side." + charted_note(len(parts))
    return Section("Gear calibration", introduction, results_table(fits, stale_keys), flags_of(fits), parts)


def _part(query: Query, species: str, is_charted: bool) -> Part:
    def rows(view: str, columns: str = "*") -> pl.DataFrame:
        return query(f"select {columns} from results.{view} where species = ? order by all", species)

    methods = rows("gear_parameters", f"gear, parameter, method, {FIGURE_COLUMNS}")
    part = Part(species, [], {"Both methods": results_table(methods)}, flags_of(methods))
    if not (maxima := rows("gear_maxima", f"small_gear, large_gear, {FIGURE_COLUMNS}")).is_empty():
        part.tables["Ratio of the catches of fully selected animals"] = results_table(maxima)
    if not is_charted:
        return part
    for (small, large), own in rows("gear_histograms").partition_by("small_gear", "large_gear", as_dict=True).items():
        caption = f"Tows by relative catch, from -1 (all in {large}) to 1 (all in {small}), under each filter."
        part.figures.append(Figure(caption, _fit_charts.histograms(own)))
    ratios = rows("gear_ratios")
    for (small, large), own in ratios.partition_by("small_gear", "large_gear", as_dict=True).items():
        caption = f"Catch of {large} over that of {small}: observed, with more animals in larger dots, and fitted."
        part.figures.append(Figure(caption, _fit_charts.ratios(own)))
    if not (draws := rows("gear_draws")).is_empty():
        length_mm = np.linspace(min(ratios["length_mm"]), max(ratios["length_mm"]), 60)
        curves = [
            _curve(own, rows("gear_fits"), length_mm, methods["ci_level"][0]) for own in draws.partition_by("gear")
        ]
        part.figures.append(Figure("Fitted efficiency.", _fit_charts.efficiencies(pl.concat(curves))))
    return part


def _curve(draws: pl.DataFrame, fits: pl.DataFrame, length_mm: np.ndarray, level: float) -> pl.DataFrame:
    curves = pl.concat(
        rows.select("efficiency_max", "slope_per_mm", "l50_mm") for rows in (fits.filter(gear=draws["gear"][0]), draws)
    )
    efficiencies = np.exp(log_efficiency(curves.to_numpy()[:, None], length_mm))
    low, high = np.quantile(efficiencies[1:], [(1 - level) / 2, (1 + level) / 2], axis=0)
    return pl.DataFrame(
        {"gear": draws["gear"][0], "length_mm": length_mm, "estimate": efficiencies[0], "ci_low": low, "ci_high": high}
    )
