"""What the uncertainty of the gears' efficiency does to each estimate.

Each draw of the curves gives every estimate again, exactly, as a factor on it. All strata share the draw.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import polars as pl
from scipy.sparse import csr_array
from scipy.special import logsumexp

from stocktake.domains.gear.method.curve import MOST_DRAWS, GivenCurve, log_efficiency
from stocktake.stats.bootstrap import FloatArray, random_stream, tamed

_GROUP = ["survey", "year", "species"]
_BREAKDOWNS = {"all": [], "age": ["age"], "length": ["length_mm"], "sex": ["sex"]}
_BREAKDOWNS |= {"sex_age": ["sex", "age"], "sex_length": ["sex", "length_mm"]}
_DIVISOR = ["curves", "area_shares", "middle_mm"]
# In the name of a curve, those of its calibration follow these.
_CURVE_NAME_PARTS = 4
# Beyond this a draw says only that the figure is unknown, and its square would overflow.
_MOST_LOG_FACTOR = 50.0


@dataclass(frozen=True)
class GearErrors:
    """The errors that the gear's curves give to the estimates whose `row` is listed, in rising order."""

    rows: np.typing.NDArray[np.uint32]
    parts: csr_array  # Estimates × divisors: the share of the estimate that was divided by that efficiency.
    changes: FloatArray  # Divisors × draws: the efficiency used, over that drawn, less 1.

    def factors(self, rows: np.typing.NDArray[np.uint32]) -> FloatArray:
        """Return the gear's factor as estimates × draws. It is 1 where no uncertain curve touches an estimate."""
        factors, is_listed = np.ones((len(rows), self.changes.shape[1])), np.isin(rows, self.rows)
        factors[is_listed] += self.parts[np.searchsorted(self.rows, rows[is_listed])] @ self.changes
        return np.maximum(factors, np.exp(-_MOST_LOG_FACTOR))

    def relative_variances(self) -> pl.DataFrame:
        blocks = np.array_split(self.rows, 1 + len(self.rows) // 2000)
        variances = np.concatenate([tamed(np.log(self.factors(rows))).var(axis=1) for rows in blocks])
        return pl.DataFrame({"row": self.rows, "gear_cv2": variances})

    def log_margins(self, rows: np.typing.NDArray[np.uint32], levels: Sequence[float]) -> tuple[FloatArray, FloatArray]:
        """Return how far the gear alone puts each bound from the estimate, as logarithms, in series × levels."""
        tail = (1 - np.asarray(levels)) / 2
        below, above = np.zeros((2, len(rows), len(tail)))
        touched = np.flatnonzero(np.isin(rows, self.rows))
        for block in np.array_split(touched, 1 + len(touched) // 2000):
            low, high = np.split(
                np.quantile(tamed(np.log(self.factors(rows[block]))), [*tail, *1 - tail], axis=1).T, 2, 1
            )
            # A curve that could make the estimate far too high could, by its mirror image, have done so already.
            below[block], above[block] = np.maximum(-low, (high - low) / 2), np.maximum(high, 0)
        return below, above


def gear_errors(
    estimates: pl.DataFrame, zones: pl.DataFrame, parts: pl.DataFrame, curves: pl.DataFrame, replicates: int, seed: int
) -> GearErrors:
    """Carry the curves' errors to the estimates, from the views estimates, zones, gear_parts and curve_draws."""
    divisors = parts.select(_DIVISOR).unique(maintain_order=True).with_row_index("divisor")
    zoned = parts.join(divisors, _DIVISOR, nulls_equal=True, maintain_order="left").join(
        zones, [*_GROUP, "quantity", "pool"], maintain_order="left"
    )
    positive = estimates.filter(pl.col("estimate") > 0)
    shares = pl.concat(
        zoned.join(
            positive.filter(pl.col("breakdown") == breakdown),
            [*_GROUP, "measure", "zone_type", "zone", *key],
            nulls_equal=True,
            maintain_order="left",
        ).select("row", "divisor", share=pl.col("mean_density") * pl.col("area_km2") / pl.col("estimate"))
        for breakdown, key in _BREAKDOWNS.items()
    )
    rows, places = np.unique(shares["row"].to_numpy(), return_inverse=True)
    matrix = csr_array(
        (shares["share"].to_numpy(), (places, shares["divisor"].to_numpy())), (len(rows), divisors.height)
    )

    count = min(replicates, MOST_DRAWS)
    drawn = {tuple(row["curve"]): _with_draws(row, count, seed) for row in curves.to_dicts() if not parts.is_empty()}
    drawn[()] = _with_draws({}, count, seed)  # A dredge with no gear.
    changes = np.zeros((divisors.height, count))
    for divisor, names, area_shares, length_mm in divisors.rows():
        logs = [log_efficiency(drawn[tuple(name)], np.array(length_mm, dtype=float)) for name in names]
        efficiencies = logsumexp(logs, axis=0, b=np.array(area_shares)[:, None])
        changes[divisor] = np.expm1(np.minimum(efficiencies[0] - efficiencies[1:], _MOST_LOG_FACTOR))
    return GearErrors(rows, matrix, changes)


def _with_draws(row: dict[str, Any], count: int, seed: int) -> FloatArray:
    """Return the curve as used, and then its draws."""
    curve = GivenCurve(*(row.get(field.name) for field in fields(GivenCurve)))
    if row.get("maximum_draws") is None:
        draws = curve.draws(count, random_stream(seed, *row.get("curve", ())[:_CURVE_NAME_PARTS]))
    else:
        fitted = np.array([row["maximum_draws"], row["slope_draws"], row["l50_draws_mm"]], dtype=float).T
        draws = fitted[np.arange(count) % len(fitted)]
    if calibration_cv := row.get("calibration_cv"):
        # A calibration multiplies the efficiency, as the maximum does. Each row of gears has its own draws.
        random = random_stream(seed, "calibration", *row["curve"][_CURVE_NAME_PARTS:])
        draws[:, 0] *= GivenCurve(efficiency_max_se=calibration_cv).draws(count, random)[:, 0]
    return np.vstack([curve.values, draws])
