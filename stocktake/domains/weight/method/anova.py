"""The analysis of variance of weight on length, and then age (Vigneau et al. 2001, section 2.5.1)."""

import numpy as np
import polars as pl
from scipy.special import fdtrc

from stocktake.contract.rows import Rows


def anova(cells: pl.DataFrame) -> Rows:
    """Make the analysis of variance from one region's rows of weight.sums_of_squares. NaN stands for NULL."""
    lengths, ages = (np.unique(cells[name].to_numpy(), return_inverse=True)[1] for name in ("length_mm", "age"))
    counts = np.zeros((lengths.max() + 1, ages.max() + 1))
    counts[lengths, ages] = cells["n"].to_numpy()
    # The normal equations of the ages, once each length has its own mean.
    information = np.diag(counts.sum(axis=0)) - counts.T @ (counts / counts.sum(axis=1, keepdims=True))
    values, vectors = np.linalg.eigh(information)
    is_seen = values > 1e-9 * counts.sum()
    left_g = np.bincount(ages, cells["length_residuals_g"].to_numpy()) @ vectors
    age_squares = float((left_g[is_seen] ** 2 / values[is_seen]).sum())

    total, length_squares, records = (
        cells[name].to_numpy().sum() for name in ("total_squares", "length_squares", "records")
    )
    residual_squares = total - length_squares - age_squares
    squares = np.array([length_squares, age_squares, residual_squares if residual_squares > 1e-12 * total else 0])
    freedom = np.array([len(counts) - 1, is_seen.sum(), records - len(counts) - is_seen.sum()])
    mean_squares = squares / np.where(freedom > 0, freedom, np.nan)
    f = np.append(mean_squares[:2] / (mean_squares[2] or np.nan), np.nan)
    flags = ["few_per_length"] * bool(2 * len(counts) > counts.sum()) + ["class_means"] * bool(counts.sum() > records)
    return {
        "term": ["length", "age", "residual"],
        "degrees_of_freedom": freedom,
        "sum_of_squares": squares,
        "share": squares / (total or np.nan),
        "f": f,
        "p": fdtrc(freedom, freedom[2], f),
        "n": round(counts.sum()),
        "flags": " ".join(flags),
    }
