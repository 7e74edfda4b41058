"""Inputs and plain calculations that the recruitment tests share."""

from datetime import date

import numpy as np
import polars as pl


def series(stock, count=12, first_year=2000, **columns):
    """A Ricker stock with some scatter. Each keyword replaces a column, and None removes it."""
    random = np.random.default_rng(1)
    biomass = random.uniform(2, 20, count)
    values = {
        "year": np.arange(first_year, first_year + count),
        "recruits": biomass * np.exp(2 - 0.08 * biomass + random.normal(0, 0.1, count)),
        "spawning_biomass": biomass,
        "effort": random.uniform(10, 40, count),
    } | columns
    return pl.DataFrame({"stock": stock, **{name: cells for name, cells in values.items() if cells is not None}})


def covariate(stock, name, values, first_year=2000):
    years = range(first_year, first_year + len(values))
    return pl.DataFrame({"stock": stock, "year": years, "name": name, "value": pl.Series(values, dtype=pl.Float64)})


def temperatures(stock, first_year, last_year):
    dates = pl.date_range(date(first_year, 1, 1), date(last_year, 12, 31), eager=True)
    values = np.random.default_rng(2).uniform(10, 14, len(dates))
    return pl.DataFrame({"stock": stock, "date": dates, "temperature_c": values})


def stacked(*frames):
    return pl.concat(frames, how="diagonal_relaxed")


def emptied(frame, column, *years):
    return frame.with_columns(pl.when(~pl.col("year").is_in(years)).then(column))


def response_of(frame):
    return np.log(frame["recruits"] / frame["spawning_biomass"]).to_numpy()


def least_squares(response, *columns):
    """Coefficients and SSE, with an intercept."""
    design = np.column_stack([np.ones(len(response)), *columns])
    coefficients = np.linalg.lstsq(design, response)[0]
    return coefficients, float(np.sum((response - design @ coefficients) ** 2))


def terms_of(project, stock, model="environment"):
    rows = project.sql("from results.recruitment_terms where stock = ? and model = ? order by position", stock, model)
    return {row["term"]: row for row in rows.to_dicts()}
