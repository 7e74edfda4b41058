"""What the tests of the assessment share."""

import numpy as np
import polars as pl

from stocktake.domains.assessment.method.stock import Biology, Configuration, Fleet, Stock


def fleet(name, values, first_year, columns=None, **fields):
    years, width = values.shape
    usual = {
        "log_covariance": np.zeros((years, width, width)),
        "season": np.zeros(years),
        "variance_keys": np.zeros(width, dtype=int),
        "catchability_keys": np.arange(width),
    }
    columns = np.arange(width) if columns is None else np.array(columns)
    return Fleet(name, columns, values, first_year=first_year, last_year=first_year + years - 1, **usual | fields)


def biology(shape, **given):
    usual = dict.fromkeys(["weight_g", "catch_weight_g", "landed_weight_g"], 1000.0)
    usual |= {"m_per_year": 0.2, "mature_share": 1, "landed_share": 1, "f_before_spawning": 0, "m_before_spawning": 0}
    return Biology(**{name: np.broadcast_to(value, shape).astype(float) for name, value in (usual | given).items()})


def stock_of(catch, first_age, own_biology, surveys=(), **configured):
    years, ages = own_biology.m_per_year.shape
    usual = {
        "f_state_keys": np.arange(ages),
        "f_variance_keys": np.zeros(ages, dtype=int),
        "n_variance_keys": np.minimum(np.arange(ages), 1),
        "catch_scale_keys": np.full((years, ages), -1),
        "mean_f_columns": slice(0, ages),
    }
    axes = catch.first_year + np.arange(years), first_age + np.arange(ages)
    return Stock(*axes, catch, surveys, own_biology, Configuration(**usual | configured))


def together(stocks):
    """The files of several stocks, each given as its tables by name."""
    names = {name for tables in stocks for name in tables}
    return {
        f"{name}.csv": pl.concat([tables[name] for tables in stocks if name in tables], how="diagonal_relaxed")
        for name in names
    }


def series(project, view, column="estimate", **keys):
    """One column of a view of results, in the order of its keys."""
    where = " and ".join(f"{name} = ?" for name in keys)
    return project.sql(f"from results.{view} where {where} order by all", *keys.values())[column].to_numpy()


def messages(project, stock):
    """The findings of the estimate on one stock, by severity and check."""
    query = (
        "select severity || ' ' || check_name, string_agg(message, ' ') from qc.findings where value = ? group by all"
    )
    return dict(project.sql(query, stock).rows())
