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
    fish = abundance.fish
    for measure, (unit, counted, summed) in _MEASURES.items():
        if not fish.rows[counted].sum():
            continue
        sums = _length_sums(abundance) if measure == "length" else _of_some_fish(abundance, counted).keyed_sums(summed)
        samples = (
            fish.rows.filter(pl.col(counted) > 0)
            .group_by("age")
            .agg(
                n=pl.col(counted).sum(),
                units=pl.col("tow").drop_nulls().n_unique() + pl.col(counted).filter(pl.col("tow").is_null()).sum(),
            )
        )
        samples = samples.filter(sums[0, fish.columns(samples), 0] > 0).sort("age")
        animals, totals = sums[:, fish.columns(samples)]
        estimate = totals[:, 0] / animals[:, 0]
        # To first order, so that a replicate that lacks the age does no harm.
        errors = (totals[:, 1:] - estimate[:, None] * animals[:, 1:]) / animals[:, :1]
        units, n = samples["units"].to_numpy(), samples["n"].to_numpy()
        se = np.where(units > 1, errors.std(axis=1, ddof=1), np.nan)
        se = np.where(se < 1e-12 * estimate, 0, se)
        is_share = measure == "mature_share"
        low, high = _wilson(estimate, se, n, level) if is_share else _student(estimate, se, units, level)
        yield {
            **{"age": samples["age"].to_numpy(), "measure": measure, "unit": unit, "n": n.round()},
            **{"estimate": estimate, "se": se, "ci_low": low, "ci_high": high},
            "ci_method": "wilson" if is_share else "student",
            "unsampled_share": _unsampled_shares(abundance, counted)[fish.columns(samples)] * (measure != "length"),
        }


def _length_sums(abundance: AtAge) -> FloatArray:
    lengths_mm = abundance.catches["middle_mm"].fill_null(0).to_numpy()
    own = [abundance.own_sums((lengths_mm > 0).astype(float)), abundance.own_sums(lengths_mm)]
    return abundance.keyed_sums("length_sum_mm") + own


def _of_some_fish(abundance: AtAge, counted: str) -> AtAge:
    """Let the fish that were weighed, or staged, stand for all the animals of their lengths."""
    rows = abundance.fish.rows.filter(pl.col(counted) > 0)
    rows = rows.with_columns(aged=counted, raised=pl.col("raised") * pl.col(counted) / pl.col("aged"))
    catches = abundance.catches.with_columns(age=pl.lit(None, pl.Int32))
    return replace(abundance, fish=replace(abundance.fish, rows=rows, _models={}), catches=catches)


def _unsampled_shares(abundance: AtAge, counted: str) -> FloatArray:
    """Return the share of each age that is of lengths at which no fish was weighed, or staged."""
    sampled = abundance.fish.rows.filter(pl.col(counted) > 0)["key_length_mm"].implode()
    is_unsampled = (~abundance.catches["key_length_mm"].is_in(sampled)).fill_null(False).to_numpy()
    totals = abundance.parts.sum(axis=0)
    return np.asarray(is_unsampled @ abundance.parts / np.where(totals > 0, totals, 1))


def _student(mean: FloatArray, se: FloatArray, units: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
    """Return bounds by Student's t on the tows that have the age, on the scale of logarithms."""
    t = stdtrit(np.maximum(units - 1, 1), (1 + level) / 2)
    factor = 1 + t * se / mean
    return mean / factor, mean * factor


def _wilson(share: FloatArray, se: FloatArray, n: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
    """Return Wilson's score bounds, on the number of independent fish that the standard error is worth."""
    variance = share * (1 - share)
    worth = np.minimum(n, np.divide(variance, se**2, out=n.astype(float), where=(se > 0) & (variance > 1e-12)))
    pull = ndtri((1 + level) / 2) ** 2 / worth
    middle, half = (share + pull / 2) / (1 + pull), np.sqrt(pull * np.maximum(variance, 0) + pull**2 / 4) / (1 + pull)
    return np.clip(middle - half, 0, share), np.clip(middle + half, share, 1)
