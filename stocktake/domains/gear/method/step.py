"""Joins the gear's views to the fits, and shapes the rows that are published."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import numpy as np
import polars as pl
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from stocktake.contract.query import Query
from stocktake.contract.rows import Parts, Rows, stacked, with_flags, with_formula_interval
from stocktake.contract.settings import Settings
from stocktake.domains.gear.method.calibration import Calibration, Trials, calibrate
from stocktake.domains.gear.method.curve import MOST_DRAWS, GivenCurve
from stocktake.domains.gear.method.fit import Catches
from stocktake.domains.gear.settings import GearSettings
from stocktake.stats.bootstrap import FloatArray, random_stream, tamed

_METHODS = ("likelihood", "least_squares")
_UNITS = {"efficiency_max": "fraction", "slope_per_mm": "per mm", "l50_mm": "mm", "selection_range_mm": "mm"}
_CURVE = list(_UNITS)[:3]
_PAIR, _TOW = ["small_gear", "large_gear"], ["survey", "year", "tow"]
_SCHEMAS: dict[str, dict[str, Any]] = {
    "parameters": dict.fromkeys(["species", "gear", "method", "parameter", "ci_method", "flags"], pl.String)
    | dict.fromkeys(["estimate", "se", "ci_low", "ci_high"], pl.Float64)
    | {"n": pl.Int32},
    "draws": {"species": pl.String, "gear": pl.String, "draw": pl.Int32} | dict.fromkeys(_CURVE, pl.Float64),
    "ratios": dict.fromkeys(["species", *_PAIR], pl.String) | dict.fromkeys(["length_mm", "fitted_ratio"], pl.Float64),
}


def compute(query: Query, settings: Settings) -> dict[str, pl.DataFrame]:
    lengths = Parts(query("from gear.length_catches order by all"), ["species"])
    selected = Parts(query("from gear.selected_catches order by all"), ["species"])
    given_curves = query("from gear.given_curves order by all")
    parts: dict[str, list[Rows]] = {name: [] for name in _SCHEMAS}
    for gears in given_curves.partition_by("species"):
        key = {"species": gears["species"][0]}
        for linked in _linked(gears, lengths.of(key)):
            for name, rows in _results(linked, lengths.of(key), selected.of(key), settings):
                parts[name].append(key | rows)
    found = {name: stacked(rows, _SCHEMAS[name]) for name, rows in parts.items()}
    is_simulated = pl.col("species").is_in(given_curves.filter("is_simulated")["species"].implode())
    maxima = query("select *, n - 1 as degrees_of_freedom, 'ratio' as unit, []::varchar[] as flags from gear.maxima")
    maxima = with_formula_interval(maxima.sort("species", *_PAIR), "capped", settings.intervals.level)
    return {
        "history.gear_parameters": with_flags(_parameters(found["parameters"], settings), simulated=is_simulated),
        "history.gear_draws": found["draws"].drop_nulls("efficiency_max"),
        "history.gear_ratios": query("from gear.length_ratios order by all").join(
            found["ratios"], ["species", *_PAIR, "length_mm"], "left", maintain_order="left"
        ),
        "history.gear_maxima": with_flags(maxima.drop("degrees_of_freedom"), simulated=is_simulated),
        "history.gear_histograms": query("from gear.histograms order by all"),
    }


def _linked(gears: pl.DataFrame, lengths: pl.DataFrame) -> list[pl.DataFrame]:
    """Return the sets of gears that usable pairs join to each other."""
    names = gears["gear"].to_list()
    small, large = ([names.index(name) for name in side] for side in lengths.select(_PAIR).unique())
    links = coo_array((np.ones(len(small)), (np.array(small, int), np.array(large, int))), (len(names), len(names)))
    return gears.with_columns(linked=connected_components(links, directed=False)[1]).partition_by("linked")


def _trials(gears: pl.DataFrame, lengths: pl.DataFrame, selected: pl.DataFrame, controls: list[str]) -> Trials:
    names = gears["gear"].to_list()
    pairs = lengths.select(_PAIR).unique().sort(_PAIR).with_row_index("pair")
    classes = lengths.join(pairs, _PAIR).select(*_PAIR, "pair", "length_mm").unique().sort("pair", "length_mm")
    selected = selected.join(pairs, _PAIR, "semi")
    tows = pl.concat([lengths.select(_TOW), selected.select(_TOW)]).unique().sort(_TOW).with_row_index("row")

    def by_tow(rows: pl.DataFrame, columns: pl.DataFrame) -> Catches:
        rows = rows.join(tows, _TOW).join(columns.with_row_index("column"), columns.columns)
        catches = Catches(*np.zeros((2, tows.height, columns.height)))
        at = (rows["row"].to_numpy(), rows["column"].to_numpy())
        catches.small[at], catches.large[at] = rows["small_caught"].to_numpy(), rows["large_caught"].to_numpy()
        return catches

    given = [GivenCurve(*row) for row in gears.select(field.name for field in fields(GivenCurve)).rows()]
    is_control = np.isin(names, controls)
    if not is_control.any():
        is_control = np.array([curve.efficiency_max == 1 and curve.slope_per_mm is None for curve in given])
    return Trials(
        given,
        is_control,
        np.array([[names.index(name) for name in pair] for pair in pairs.select(_PAIR).rows()], np.intp),
        classes["pair"].to_numpy(),
        classes["length_mm"].to_numpy(),
        by_tow(lengths, classes.drop("pair")),
        by_tow(selected, pairs.drop("pair")),
    )


def _results(
    gears: pl.DataFrame, lengths: pl.DataFrame, selected: pl.DataFrame, settings: Settings
) -> Iterator[tuple[str, Rows]]:
    names = gears["gear"].to_list()
    lengths = lengths.filter(pl.col("small_gear").is_in(names))
    trials = _trials(gears, lengths, selected, settings.of(GearSettings).controls)
    for method in _METHODS:
        random = random_stream(settings.intervals.seed, "gear", gears["species"][0], *names)
        found = calibrate(
            trials, method, settings.of(GearSettings), min(settings.intervals.replicates, MOST_DRAWS), random
        )
        flags = found.flags + ["unknown_fill"] * (lengths["has_unknown_fill"].any() and found.curves is not None)
        for index, name in enumerate(names):
            rows, own_flags = (
                _parameter_rows(found, index, settings.intervals.level),
                flags + _own_flags(trials, found, index),
            )
            labels = {"gear": name, "method": method, "n": trials.measured_tows, "flags": " ".join(own_flags)}
            is_held = trials.given[index].efficiency_max is not None and not trials.is_control[index]
            is_shown = (np.array(list(_UNITS)) == "efficiency_max") & np.isfinite(rows["estimate"])
            held = np.where(is_shown & is_held, " held_fixed", "")
            yield "parameters", labels | rows | {"flags": np.char.add(labels["flags"], held)}
        if method == settings.of(GearSettings).method and found.curves is not None and found.draws is not None:
            for index, name in enumerate(names):
                drawn = dict(zip(_CURVE, found.draws[:, index].T, strict=True))
                yield "draws", {"gear": name, "draw": 1 + np.arange(len(found.draws)), **drawn}
            small, large = trials.pairs[trials.pair_of_class].T
            pair = {"small_gear": np.array(names)[small], "large_gear": np.array(names)[large]}
            yield "ratios", pair | {"length_mm": trials.length_mm, "fitted_ratio": found.ratios}


def _own_flags(trials: Trials, found: Calibration, gear: int) -> list[str]:
    if trials.is_control[gear]:
        return ["control"]
    if found.curves is None:
        return []
    if np.isnan(l50_mm := found.curves[gear, 2]):
        return ["not_identified"]
    return ["extrapolated_l50"] * (not trials.length_mm.min() <= l50_mm <= trials.length_mm.max())


def _parameter_rows(found: Calibration, gear: int, level: float) -> Rows:
    rows: Rows = {"parameter": list(_UNITS), "ci_method": "percentile" if found.is_resampled else "curvature"}
    if found.curves is None or found.draws is None:
        return rows | dict.fromkeys(["estimate", "se", "ci_low", "ci_high"], np.nan)

    def with_range(curves: FloatArray) -> FloatArray:
        """Add to each curve its selection range, which runs from 25% to 75% of the maximum."""
        slopes = curves[..., 1:2]
        return np.concatenate([curves, np.log(9) / np.where(slopes > 0, slopes, np.nan)], axis=-1)

    draws = with_range(found.draws[:, gear])
    draws[:, np.ptp(draws, axis=0) == 0] = np.nan  # Given with no standard error.
    low, high = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return rows | {
        "estimate": with_range(found.curves[gear]),
        "se": tamed(draws.T).std(1, ddof=1),
        "ci_low": low,
        "ci_high": high,
    }


def _parameters(rows: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    return rows.with_columns(
        is_chosen=pl.col("method") == settings.of(GearSettings).method,
        unit=pl.col("parameter").replace_strict(_UNITS, return_dtype=pl.String),
        cv=pl.col("se") / pl.col("estimate").abs(),
        ci_level=settings.intervals.level,
        ci_method=pl.when(pl.col("se").is_not_null()).then("ci_method"),
        flags=pl.col("flags").str.extract_all(r"\w+"),
    )
