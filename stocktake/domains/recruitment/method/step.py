"""Joins the recruitment views to the search and the models."""

from collections import defaultdict

import numpy as np
import polars as pl

from stocktake.contract.errors import NotEstimableError
from stocktake.contract.query import Query
from stocktake.contract.rows import REFUSED, refused_rows
from stocktake.contract.settings import Settings
from stocktake.domains.recruitment.method.environment import choose_terms
from stocktake.domains.recruitment.method.results import Row, model_rows
from stocktake.domains.recruitment.method.stock import Candidates, Stock
from stocktake.domains.recruitment.settings import RecruitmentSettings
from stocktake.stats.bootstrap import FloatArray

_FLAGS = pl.List(pl.String)


def compute(query: Query, settings: Settings) -> dict[str, pl.DataFrame]:
    refusals = dict(
        query("select stock, string_agg(message, ' ' order by message) from recruitment.refusals group by all").rows()
    )
    rows: dict[str, list[Row]] = defaultdict(list)
    steps = []
    for series in query("from recruitment.series order by stock, year").partition_by("stock"):
        if series["stock"][0] in refusals:
            continue
        stock = _stock(query, series)
        try:
            environment = choose_terms(stock, settings.of(RecruitmentSettings), settings.intervals.seed)
        except NotEstimableError as refusal:
            refusals[stock.name] = str(refusal)
            continue
        # A forecast from a wild predictor can overflow. It is then NULL, and flagged as extrapolated.
        with np.errstate(over="ignore", invalid="ignore"):
            found = model_rows(
                stock, environment, settings.of(RecruitmentSettings).curve_covariates, settings.intervals.level
            )
        for table, own in found.items():
            rows[table] += own
        steps.append(_flagged_steps(stock, environment.steps))

    frames = {
        table: pl.DataFrame(own, schema_overrides={"flags": _FLAGS}, infer_schema_length=None)
        for table, own in rows.items()
        if own
    }
    if steps:
        frames["steps"] = pl.concat(steps, how="diagonal_relaxed")
    figures = pl.col(pl.Float64)
    return {
        **{
            f"history.recruitment_{table}": frame.with_columns(pl.when(figures.is_finite()).then(figures))
            for table, frame in frames.items()
        },
        REFUSED: refused_rows({(name,): reason for name, reason in refusals.items()}),
    }


def _stock(query: Query, series: pl.DataFrame) -> Stock:
    return Stock(
        name=series["stock"][0],
        years=series["year"].cast(pl.Int64).to_numpy(),
        recruits=series["recruits"].to_numpy(),
        biomass=series["spawning_biomass"].to_numpy(),
        effort_by_lag=series.select("first_winter_effort", "second_winter_effort").to_numpy(),
        has_recruited=series["recruits_source"].is_not_null().to_numpy(),
        year_flags=series["flags"].to_list(),
        candidates=_candidates(query, series["stock"][0], series["year"]),
    )


def _candidates(query: Query, stock: str, years: pl.Series) -> Candidates:
    """Return each covariate signed and absolute, then s, u and |u| of each window."""
    covariates = query(
        "select year, name, value, dense_rank() over (order by name) - 1 as position "
        "from recruitment.covariates where stock = ?",
        stock,
    )
    anomalies = query(
        "select year, window_name, first_day, last_day, anomaly_c, residual_c, global_anomaly_c, missing_days, "
        "season_missing_days, dense_rank() over (order by first_day, last_day) - 1 as position "
        "from recruitment.anomalies where stock = ?",
        stock,
    )
    names = covariates.unique("position").sort("position").select(term="name")
    windows = anomalies.unique("position").sort("position").select("first_day", "last_day", term="window_name")
    value = _by_year(covariates, "value", years, names.height)
    anomaly, residual, season, missing, season_missing = (
        _by_year(anomalies, column, years, windows.height)
        for column in ("anomaly_c", "residual_c", "global_anomaly_c", "missing_days", "season_missing_days")
    )
    kinds = [
        ("covariate", "{}", names, value, np.zeros_like(value)),
        ("abs(covariate)", "abs({})", names, np.abs(value), np.zeros_like(value)),
        ("anomaly", "anomaly[{}]", windows, anomaly, missing),
        ("residual", "residual[{}]", windows, residual, season_missing),
        ("abs(residual)", "abs(residual[{}])", windows, np.abs(residual), season_missing),
    ]
    terms = [rows.with_columns(term=pl.format(form, "term"), kind=pl.lit(kind)) for kind, form, rows, *_ in kinds]
    # Windows and whole seasons are two sources, so that a few whole seasons do not oust all the other years.
    measured = [np.isfinite(means).sum(axis=1) > 0 for means in (anomaly, season)]
    return Candidates(
        terms=pl.concat(terms, how="diagonal"),
        values=np.column_stack([values for *_, values, _ in kinds]),
        has_missing_days=np.column_stack([days > 0 for *_, days in kinds]),
        coverages=[*measured, *np.isfinite(value).T],
    )


def _by_year(rows: pl.DataFrame, column: str, years: pl.Series, width: int) -> FloatArray:
    wanted = rows.select("year", "position", column).filter(pl.col("year").is_in(years.implode()))
    matrix = np.full((len(years), width), np.nan)
    matrix[years.search_sorted(wanted["year"]).to_numpy(), wanted["position"].to_numpy()] = wanted[column].to_numpy()
    return matrix


def _flagged_steps(stock: Stock, steps: pl.DataFrame) -> pl.DataFrame:
    is_simulated = any("simulated" in flags for flags in stock.year_flags)
    flags = pl.concat_list(
        pl.col("flag").cast(pl.String),
        pl.when("has_missing_days").then(pl.lit("missing_days")),
        pl.lit("simulated" if is_simulated else None, pl.String),
    )
    return steps.with_columns(stock=pl.lit(stock.name), flags=flags.list.drop_nulls().list.sort()).drop(
        "flag", "has_missing_days"
    )
