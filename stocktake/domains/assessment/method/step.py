"""Assesses each stock of a batch, and shapes the rows that are published."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import polars as pl
from scipy.special import ndtri

from stocktake.contract.errors import NotEstimableError
from stocktake.contract.query import Query
from stocktake.contract.rows import REFUSED, Parts, Rows, refused_rows, stacked, with_flags
from stocktake.contract.settings import Settings
from stocktake.domains.assessment.method.assessment import Assessment
from stocktake.domains.assessment.method.reference_points import points_by_length
from stocktake.domains.assessment.method.series import Series, read_records
from stocktake.domains.assessment.settings import AssessmentSettings

_UNITS = {
    **dict.fromkeys(["recruits", "abundance"], "individuals"),
    **dict.fromkeys(["spawning_biomass", "catch"], "tonnes"),
    **dict.fromkeys(["mean_f", "fishing_mortality"], "per year"),
    **dict.fromkeys(["yield_per_recruit", "spawning_biomass_per_recruit"], "kg"),
    "risk_below_b_lim": "probability",
}
# The columns of each table: its texts, its whole numbers, its other numbers and its truth values.
_COLUMNS = {
    "estimates": (
        "model grain point scenario measure curve flags",
        "year age n",
        "estimate log_se se ci_low ci_high f_multiplier",
        "",
    ),
    "fits": (
        "model",
        "parameters observations first_age last_age first_f_age last_f_age advice_year",
        "negative_log_likelihood largest_gradient rho_recruits rho_spawning_biomass rho_mean_f b_lim_t b_trigger_t",
        "is_converged",
    ),
    "parameters": ("model parameter", "key", "value se", "is_at_limit"),
    "refits": ("model left_out measure", "peel year", "estimate", ""),
    "observations": ("fleet source", "year age", "value cv fitted residual", ""),
    "warnings": ("check_name message", "", "", ""),
}
# These flags of a length-cohort analysis concern one class, or only its intervals.
_OF_ONE_CLASS = {"plus_group", "empty_class", "catch_taken_as_exact", "parameters_taken_as_exact"}


def compute(query: Query, settings: Settings) -> dict[str, pl.DataFrame]:
    stocks = query("from assessment.stocks semi join meta.batch using (group_key) order by stock")
    lengths = Parts(query("from assessment.length_classes order by stock, length_mm"), ["stock"])
    recruit_forecasts = Parts(query("from assessment.recruit_forecasts order by all"), ["stock"])
    parts: dict[str, list[Rows]] = {name: [] for name in _COLUMNS}
    refusals = {}
    for records in read_records(query, stocks):
        row, found = records.parameters, {name: list[Rows]() for name in _COLUMNS}
        if row["is_assessed_by_age"]:
            try:
                series = Series(records, settings.of(AssessmentSettings).of(row["stock"]))
                assessment = Assessment(series, recruit_forecasts.of(row), settings.intervals)
            except NotEstimableError as error:
                refusals[row["stock"],] = str(error)
                continue
            found |= assessment.rows
            found["warnings"] = [{"check_name": name, "message": message} for name, message in assessment.warnings]
        if row["cohort_year"] is not None and row["species_count"] == 1:
            found["estimates"] += _by_length(lengths.of(row), row)
        for name, rows in found.items():
            parts[name] += [each | {"stock": row["stock"]} for each in rows]
    frames = {name: _frame(rows, *_COLUMNS[name]) for name, rows in parts.items()}
    simulated = pl.col("stock").is_in(stocks.filter("is_simulated")["stock"].implode())
    frames["estimates"] = with_flags(
        _with_intervals(frames["estimates"], settings.intervals.level), simulated=simulated
    )
    frames["refits"] = frames["refits"].with_columns(pl.col("peel").replace(0, None), unit=_unit())
    return {f"history.assessment_{name}": frame for name, frame in frames.items()} | {REFUSED: refused_rows(refusals)}


def _by_length(classes: pl.DataFrame, stock: Mapping[str, Any]) -> Iterator[Rows]:
    inherited = {flag for flags in classes["flags"].to_list() for flag in flags} - _OF_ONE_CLASS
    flags = " ".join([*sorted(inherited), "selection_taken_as_exact", ""])
    # An agreed F is on the scale of the model that gives the advice.
    for row in points_by_length(classes, None if stock["is_assessed_by_age"] else stock["f_msy"]).rows():
        yield row | {"model": "length_cohort", "grain": "point", "flags": flags + row["flags"]}


def _frame(parts: list[Rows], texts: str, whole: str, numbers: str, truths: str) -> pl.DataFrame:
    """Stack rows that may lack columns. An empty text, a whole number of -1 and NaN all stand for NULL."""
    kinds = [
        (f"stock {texts}", pl.String, ""),
        (whole, pl.Int32, -1),
        (numbers, pl.Float64, np.nan),
        (truths, pl.Boolean, False),
    ]
    schema = {name: kind for names, kind, _ in kinds for name in names.split()}
    empty = {name: value for names, _, value in kinds for name in names.split()}
    rows = stacked([empty | part for part in parts], schema)
    return rows.with_columns(pl.col(pl.String).replace("", None), pl.col(pl.Int32).replace(-1, None))


def _unit() -> pl.Expr:
    return pl.col("measure").replace_strict(_UNITS, return_dtype=pl.String)


def _with_intervals(rows: pl.DataFrame, level: float) -> pl.DataFrame:
    """Give exp(ln x ± z se) where the logarithm has a standard error. A forecast has the bounds of its draws."""
    estimate, z = pl.col("estimate"), ndtri((1 + level) / 2)
    # With no error given for anything, a standard error of 0 would be untrue.
    log_se = pl.when(pl.col("log_se").is_between(1e-7, 100) & (estimate > 0)).then("log_se")
    return (
        rows.with_columns(
            se=pl.coalesce("se", estimate * log_se),
            ci_low=pl.coalesce("ci_low", estimate * (-z * log_se).exp()),
            ci_high=pl.coalesce("ci_high", estimate * (z * log_se).exp()),
            ci_method=pl.when(log_se.is_not_null())
            .then(pl.lit("lognormal"))
            .when(pl.col("se").is_not_null())
            .then(pl.lit("percentile")),
            ci_level=pl.lit(level),
            unit=_unit(),
            flags=pl.col("flags").fill_null("").str.extract_all(r"\w+"),
        )
        .with_columns(cv=pl.when(estimate > 0).then(pl.col("se") / estimate))
        .drop("log_se")
    )
