"""Mean length, weight and maturity at age. Each aged fish counts for the animals that it stands for."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl
from scipy.special import ndtri, stdtrit

from stocktake.contract.rows import Rows
from stocktake.domains.survey.method.at_age import AtAge
from stocktake.stats.bootstrap import FloatArray

# For each measure: its unit, and the columns of survey.aged_fish that count the fish and sum their values.
_MEASURES = {
    "length": ("mm", "aged", "length_sum_mm"),
    "weight": ("g", "weighed", "weight_sum_g"),
    "mature_share": ("share", "staged", "mature"),
}


def means_at_age(abundance: AtAge, level: float) -> Iterator[Rows]:
    fish, catches = abundance.fish, abundance.catches
    known = {
        name: columns
        for name, (_, *columns) in _MEASURES.items()
        if name == "length" or fish.rows[columns[0]].sum() > 0
    }
    names = [name for columns in known.values() for name in columns]
    if catches["age"].count() == 0:
        sums = dict(zip(names, abundance.fish_sums(names), strict=True))
    else:
        # Animals with an age of their own give their lengths themselves. Only specimens have a weight and a maturity.
        lengths_mm = catches["middle_mm"].fill_null(0).to_numpy()
        own = [abundance.own_sums((lengths_mm > 0).astype(float)), abundance.own_sums(lengths_mm)]
        sums = dict(zip(names[:2], abundance.fish_sums(names[:2]) + own, strict=True))
        if names[2:]:
            unaged = replace(abundance, catches=catches.with_columns(age=pl.lit(None, pl.Int32)))
            sums |= dict(zip(names[2:], unaged.fish_sums(names[2:]), strict=True))
    for measure, (counted, summed) in known.items():
        samples = (
            fish.rows.filter(pl.col(counted) > 0)
            .group_by("age")
            .agg(
                n=pl.col(counted).sum(),
                units=pl.col("tow").drop_nulls().n_unique() + pl.col(counted).filter(pl.col("tow").is_null()).sum(),
            )
        )
        samples = samples.filter(sums[counted][fish.columns(samples), 0] > 0).sort("age")
        animals, totals = (sums[name][fish.columns(samples)] for name in (counted, summed))
        estimate = totals[:, 0] / animals[:, 0]
        # To first order, so that a replicate that lacks the age does no harm.
        errors = (totals[:, 1:] - estimate[:, None] * animals[:, 1:]) / animals[:, :1]
        units, n = samples["units"].to_numpy(), samples["n"].to_numpy()
        se = np.where(units > 1, errors.std(axis=1, ddof=1), np.nan)
        se = np.where(se < 1e-12 * estimate, 0, se)
        is_share = measure == "mature_share"
        low, high = _wilson(estimate, se, n, level) if is_share else _student(estimate, se, units, level)
        yield {
            **{"age": samples["age"].to_numpy(), "measure": measure, "unit": _MEASURES[measure][0], "n": n.round()},
            **{"estimate": estimate, "se": se, "ci_low": low, "ci_high": high},
            "ci_method": "wilson" if is_share else "student",
        }


def _student(mean: FloatArray, se: FloatArray, units: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
    """Return bounds by Student's t on the tows that have the age, on the scale of logarithms."""
    t = stdtrit(np.maximum(units - 1, 1), (1 + level) / 2)
    factor = 1 + t * se / mean
    return mean / factor, mean * factor


def _wilson(share: FloatArray, se: FloatArray, n: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
    """Return Wilson's (1927) bounds, on the number of independent fish that the standard error is worth."""
    variance = share * (1 - share)
    worth = np.minimum(n, np.divide(variance, se**2, out=n.astype(float), where=(se > 0) & (variance > 1e-12)))
    pull = ndtri((1 + level) / 2) ** 2 / worth
    middle, half = (share + pull / 2) / (1 + pull), np.sqrt(pull * np.maximum(variance, 0) + pull**2 / 4) / (1 + pull)
    return np.clip(middle - half, 0, share), np.clip(middle + half, share, 1)
