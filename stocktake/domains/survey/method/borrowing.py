"""The interval "borrowed" for every survey estimate. It needs no replicates."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from scipy.special import ndtri

from stocktake.domains.survey.method.gear_errors import GearErrors
from stocktake.stats.borrowed import Spreads, log_margins
from stocktake.stats.intervals import Bounds


def can_borrow() -> pl.Expr:
    """Return the condition that an estimate has a variance of its own or a borrowed one, and so has an interval."""
    return (pl.col("estimate") > 0) & pl.col("strata_cv2").is_finite()


def borrowed_bounds(rows: pl.DataFrame, gear_errors: GearErrors, levels: Sequence[float]) -> Bounds:
    """Return the bounds of rows of survey.estimates, which also have the columns of survey.borrowed_variances."""
    figures = rows.select(
        own=(pl.col("sampling_cv") ** 2 - pl.col("key_cv2").fill_null(0)).fill_null(0).clip(0) + pl.col("lone_cv2"),
        degrees_of_freedom=pl.col("sampling_freedom").fill_nan(None).fill_null(1).clip(1, 1e9),
        of_strata="strata_cv2",
        of_years=pl.col("earlier_cv2").fill_null(np.nan),
        earlier_catches=pl.col("earlier_catches").fill_null(0),
        is_part=pl.col("breakdown") != "all",
    )
    by_sampling = log_margins(Spreads(**{column.name: column.to_numpy() for column in figures}), levels)
    by_gear = gear_errors.log_margins(rows["row"].to_numpy(), levels)
    # The errors of weights and of a key are not those of a missed large catch, and need no longer upper side.
    others_cv2 = (rows["weight_cv2"].fill_null(0) + rows["key_cv2"].fill_null(0)).to_numpy()
    by_others = np.outer(np.sqrt(np.log1p(others_cv2)), ndtri((1 + np.asarray(levels)) / 2))
    # The errors are independent, so their margins add as standard errors do.
    below, above = (np.sqrt(own**2 + gear**2 + by_others**2) for own, gear in zip(by_sampling, by_gear, strict=True))
    total = rows["estimate"].to_numpy()[:, None]
    used = np.where(rows["earlier_cv2"].is_null().to_numpy(), "borrowed_strata", "borrowed_years")
    return Bounds(total * np.exp(-below), total * np.exp(above), used)
