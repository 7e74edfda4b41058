"""The length-weight relation W = a L^b (Vigneau et al. 2001, section 2.5.1), and mean weights from it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import stdtr, stdtrit

from stocktake.stats.bootstrap import FloatArray, IndexArray

_MOST_ITERATIONS = 100


@dataclass(frozen=True)
class Relation:
    """ln W = level + b (ln L - centre). About the specimens' own centre, the two are nearly independent."""

    level: float
    b: float
    centre: float
    covariance: FloatArray  # Of level and b.
    degrees_of_freedom: float
    bias_factor: float = 1.0

    @property
    def is_poor(self) -> bool:
        """Say whether the relation is unfit for use. The limits at 100 mm are those of qc.implausible_weight_factor."""
        is_known = 1.5 <= self.b <= 4.5 and self.covariance[1, 1] <= 0.3**2
        return not (is_known and 0.05 <= self.weights_g(np.array(100.0)) <= 2500)

    def weights_g(self, length_mm: FloatArray) -> FloatArray:
        return self.bias_factor * np.exp(self.level + self.b * (np.log(length_mm) - self.centre))

    def figures(self, level: float) -> dict[str, float]:
        """Return the columns of results.weight_relations. NaN stands for NULL."""
        to_log_a, b_se = np.array([1, -self.centre]), np.sqrt(self.covariance[1, 1])
        a = np.exp(to_log_a @ [self.level, self.b])
        margin = stdtrit(self.degrees_of_freedom, (1 + level) / 2) * b_se
        t = (self.b - 3) / b_se if b_se > 1e-9 else np.nan
        shift = -self.covariance[0, 1] / self.covariance[1, 1] if b_se > 0 else 0.0
        return {
            "centre_mm": np.exp(self.centre + shift),
            "centre_cv": np.sqrt(max(self.covariance[0, 0] + shift * self.covariance[0, 1], 0)),
            "a": a,
            "b": self.b,
            "a_se": a * np.sqrt(max(to_log_a @ self.covariance @ to_log_a, 0)),
            "b_se": b_se,
            "b_low": self.b - margin,
            "b_high": self.b + margin,
            "isometry_t": t,
            "isometry_p": 2 * stdtr(self.degrees_of_freedom, -abs(t)),
            "bias_factor": self.bias_factor,
        }


def log_log(sums: Mapping[str, Any]) -> Relation:
    """Return the relation in a row of weight.log_fits. A mean of several animals weighs as their count."""
    freedom = sums["records"] - 2
    variance = sums["residual_squares"] / freedom
    covariance = variance * np.diag([1 / sums["n"], 1 / sums["sxx"]])
    # The mean of a class has lost most of the scatter that biases a logarithm.
    bias_factor = np.exp(variance * sums["records"] / sums["n"] / 2)
    return Relation(sums["mean_y"], sums["b"], sums["mean_x"], covariance, freedom, bias_factor)


def nonlinear(start: Relation, length_mm: FloatArray, weight_g: FloatArray, count: FloatArray) -> Relation:
    """Minimise Σ count (W - a L^b)² by Gauss-Newton. Heavy animals scatter more, so the errors are HC3."""
    design = np.column_stack([np.ones(len(length_mm)), np.log(length_mm) - start.centre])
    root = np.sqrt(count)

    def residuals(at: FloatArray) -> FloatArray:
        return np.asarray(root * (weight_g - np.exp(np.minimum(design @ at, 100))))

    def jacobian(at: FloatArray) -> FloatArray:
        return np.asarray((root * np.exp(design @ at))[:, None] * design)

    at = np.array([start.level, start.b])
    for _ in range(_MOST_ITERATIONS):
        step = np.linalg.lstsq(jacobian(at), residuals(at))[0]
        while np.abs(step).max() > 1e-13 and np.linalg.norm(residuals(at + step)) > np.linalg.norm(residuals(at)):
            step /= 2
        at = at + step
        if np.abs(step).max() < 1e-12:
            break
    influence = np.linalg.pinv(jacobian(at))
    leverage = np.einsum("ij,ji->i", jacobian(at), influence)
    moves = influence * residuals(at) / np.maximum(1 - leverage, 1e-6)
    return Relation(at[0], at[1], start.centre, moves @ moves.T, start.degrees_of_freedom)


def is_swayed(relation: Relation, length_mm: FloatArray, weight_g: FloatArray, count: FloatArray) -> bool:
    """Say whether the fit moves by over 3% without the specimens that are far from all the others."""
    x, y = np.log(length_mm), np.log(weight_g)
    is_kept = np.abs(y - 3 * x - np.median(y - 3 * x)) < np.log(3)
    for _ in range(2):  # The second time about their own line, since b need not be near 3.
        if len(np.unique(x[is_kept])) < 3:
            return False
        b, level = np.polyfit(x[is_kept] - relation.centre, y[is_kept], 1, w=np.sqrt(count[is_kept]))
        is_kept = np.abs(y - level - b * (x - relation.centre)) < np.log(3)
    if is_kept.all():
        return False
    clean = replace(relation, level=level, b=b, bias_factor=1)
    if relation.bias_factor == 1:
        clean = nonlinear(clean, length_mm[is_kept], weight_g[is_kept], count[is_kept])
    usual_mm = np.quantile(length_mm, [0.1, 0.9])
    return bool(np.abs(relation.weights_g(usual_mm) / clean.weights_g(usual_mm) - 1).max() > 0.03)


def mean_weight(
    relation: Relation, length_mm: FloatArray, number: FloatArray, unit: IndexArray | None
) -> dict[str, float]:
    """Return Σ n a L^b / Σ n, with the errors of the lengths and the relation. By default each animal is a unit."""
    weights_g, total = relation.weights_g(length_mm), number.sum()
    estimate = float(number @ weights_g / total)
    if unit is None:
        n, squares = float(total), number @ (weights_g - estimate) ** 2
    else:
        n, squares = len(np.unique(unit)), (np.bincount(unit, number * (weights_g - estimate)) ** 2).sum()
    if n <= 1:
        return {"estimate": estimate, "se": np.nan, "degrees_of_freedom": np.nan, "n": round(n)}
    gradient = np.array([estimate, number @ (weights_g * (np.log(length_mm) - relation.centre)) / total])
    parts = np.array([n / (n - 1) * squares / total**2, gradient @ relation.covariance @ gradient])
    spread = (parts**2 / [max(n - 1, 1), relation.degrees_of_freedom]).sum()  # Satterthwaite
    freedom = parts.sum() ** 2 / spread if spread else 1
    return {"estimate": estimate, "se": np.sqrt(parts.sum()), "degrees_of_freedom": freedom, "n": round(n)}
