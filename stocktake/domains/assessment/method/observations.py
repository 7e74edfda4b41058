"""From the rows of the catch or of an index to the arrays of a fleet: its ages, its plus group and its covariances."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from stocktake.contract.errors import NotEstimableError
from stocktake.domains.assessment.method.stock import IntArray
from stocktake.stats.bootstrap import FloatArray

# A correlation matrix that is singular has its eigenvalues raised to this. No mix of its ages then counts as exact.
_LEAST_EIGENVALUE = 0.01


def grid(rows: pl.DataFrame, column: str, years: IntArray, ages: IntArray) -> FloatArray:
    """Return a column as years × ages, with NaN where there is no row."""
    values = np.full((len(years), len(ages)), np.nan)
    own = rows.filter(pl.col("year").is_between(years[0], years[-1]), pl.col("age").is_between(ages[0], ages[-1]))
    values[own["year"].to_numpy() - years[0], own["age"].to_numpy() - ages[0]] = own[column].to_numpy()
    return values


@dataclass(frozen=True)
class Observations:
    """One fleet's values at all the ages from the first that is used to the oldest that it has."""

    values: FloatArray
    log_covariance: FloatArray
    sources: list[str | None]  # By year.

    @classmethod
    def of(cls, rows: pl.DataFrame, covariances: pl.DataFrame, years: IntArray, ages: IntArray) -> "Observations":
        """Take rows of year, age, value, source and is_plus_group."""
        values, sources = grid(rows, "value", years, ages), dict(rows.select("year", "source").rows())
        is_listed = grid(rows.with_columns(one=1.0), "one", years, ages) == 1
        for year, source, oldest in rows.group_by("year", "source").agg(pl.max("age")).rows():
            # Our own results list only the ages that were seen. The oldest age that is loaded holds any older fish.
            at = year - years[0]
            values[at, ~is_listed[at] & ((ages > oldest) | (source != "loaded"))] = 0
        log_covariance = np.zeros((len(years), len(ages), len(ages)))
        inside = covariances.filter(
            pl.col("year").is_in(list(sources)),
            *(pl.col(age).is_between(ages[0], ages[-1]) for age in ("age_1", "age_2")),
        )
        year_at, first, second = (inside[name].to_numpy() for name in ("year", "age_1", "age_2"))
        log_covariance[year_at - years[0], first - ages[0], second - ages[0]] = inside["log_covariance"].to_numpy()
        return cls(values, log_covariance, [sources.get(year) for year in years.tolist()])

    def first(self, count: int) -> "Observations":
        return Observations(self.values[:, :count], self.log_covariance[:, :count, :count], self.sources)

    def pooled(self, count: int) -> "Observations":
        """Return so many ages, of which the last holds all the older ones. Covariances add before their logarithm."""
        if count == self.values.shape[1]:
            return self
        into = np.minimum(np.arange(self.values.shape[1]), count - 1)[:, None] == np.arange(count)
        values = np.column_stack([self.values[:, : count - 1], self.values[:, count - 1 :].sum(axis=1)])
        totals = np.where(values > 0, values, np.inf)
        shares = np.nan_to_num(self.values)[:, :, None] * into / totals[:, None]
        relative = shares.mT @ np.expm1(self.log_covariance) @ shares
        return Observations(values, np.log1p(np.maximum(relative, -0.999)), self.sources)


def repaired(values: FloatArray, log_covariance: FloatArray) -> tuple[FloatArray, bool]:
    """Return covariances that are positive definite among the ages that have a value and a variance, and 0 elsewhere.

    One from fewer sampling units than ages is singular, and one of logarithms need not be positive definite at all.
    """
    result, is_repaired = np.zeros_like(log_covariance), False
    for year, matrix in enumerate(log_covariance):
        if not (own := np.flatnonzero((values[year] > 0) & (np.diag(matrix) > 1e-12))).size:
            continue
        pairs, sd = np.ix_(own, own), np.sqrt(np.diag(matrix)[own])
        result[year][pairs] = matrix[pairs]
        eigenvalues, vectors = np.linalg.eigh(np.clip(matrix[pairs] / np.outer(sd, sd), -1, 1))
        if eigenvalues[0] < 1e-8:
            raised = (vectors * np.maximum(eigenvalues, _LEAST_EIGENVALUE)) @ vectors.T
            scales, is_repaired = sd / np.sqrt(np.diag(raised)), True
            result[year][pairs] = raised * np.outer(scales, scales)
    return result, is_repaired


def require_one_unit(name: str, rows: pl.DataFrame, remedy: str) -> None:
    """Refuse a series whose loaded years and own years are too far apart to be in one unit."""
    totals = rows.group_by("year", is_loaded=pl.col("source") == "loaded").agg(pl.sum("value"))
    usual = dict(totals.filter(pl.col("value") > 0).group_by("is_loaded").agg(pl.median("value")).rows())
    # Half way, in logarithms, between equal units and thousands.
    if len(usual) == 2 and max(usual.values()) > 30 * min(usual.values()):
        raise NotEstimableError(
            f"{name} is about {usual[True]:.3g} in the years that were loaded, but {usual[False]:.3g} in our own, "
            f"so their units differ. {remedy}"
        )
