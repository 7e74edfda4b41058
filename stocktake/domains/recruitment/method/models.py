"""The three models of ln(R/B), by least squares.

environment    X c
ricker         X c - b B
beverton_holt  X c - ln(1 + b B)

X holds the intercept and any other terms. Given b each is linear, and b is kept from being negative.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import minimize_scalar

from stocktake.domains.recruitment.method.least_squares import (
    explained_share,
    has_full_rank,
    is_exact,
    squares,
    unexplained,
)
from stocktake.stats.bootstrap import FloatArray

Model = Literal["environment", "ricker", "beverton_holt"]
MODELS: tuple[Model, ...] = ("environment", "ricker", "beverton_holt")
# Beyond this ratio between 1 and b B, a Beverton-Holt curve cannot be told from its limit.
_LIMIT_RATIO = 1e6
_GRID_POINTS = 200


@dataclass(frozen=True)
class Fit:
    model: Model
    coefficients: FloatArray  # c. Where b is infinite, the intercept is that of ln R.
    b: float
    response: FloatArray
    residuals: FloatArray
    triangle: FloatArray  # R of the Jacobian's QR, so that the covariance is σ² (R'R)⁻¹.

    @property
    def sse(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.response) - len(self.triangle)

    @property
    def residual_sd(self) -> float:
        return np.nan if is_exact(self.sse, self.response) else float(np.sqrt(self.sse / self.degrees_of_freedom))

    @property
    def standard_errors(self) -> FloatArray:
        """Return the standard errors of the coefficients c, and then that of b."""
        return self.residual_sd * np.sqrt(squares(self._inverse.T))

    @property
    def _inverse(self) -> FloatArray:
        return np.asarray(np.linalg.inv(self.triangle), dtype=np.float64)

    @property
    def aicc(self) -> float:
        """Return AICc from the full Gaussian likelihood, with σ counted as a parameter."""
        n, k = len(self.response), len(self.triangle) + 1
        variance = self.residual_sd**2 * self.degrees_of_freedom / n
        return float(n * (np.log(2 * np.pi * variance) + 1) + 2 * k + 2 * k * (k + 1) / (n - k - 1))

    def predict(self, design: FloatArray, biomass: FloatArray) -> FloatArray:
        return design @ self.coefficients + _bend(self.model, self.b, biomass)

    def prediction_sd(self, design: FloatArray, biomass: FloatArray) -> FloatArray:
        """Return the standard deviation of a new year's ln(R/B), from the scatter of years and the fit's error."""
        leverage = squares((_jacobian(self.model, self.b, design, biomass) @ self._inverse).T)
        return self.residual_sd * np.sqrt(1 + leverage)


def fit(model: Model, response: FloatArray, design: FloatArray, biomass: FloatArray) -> Fit | None:
    """Fit one model. Return None if its parameters cannot be told apart."""
    if not has_full_rank(_jacobian(model, 0, design, biomass)):
        return None
    basis, triangle = np.linalg.qr(design)
    b = 0.0
    if model == "ricker":
        own = unexplained(basis, biomass)
        b = max(-float(own @ response / (own @ own)), 0.0)
    elif model == "beverton_holt":
        b = _beverton_holt_b(response, basis, biomass)
    if b and is_exact(float(np.sum(unexplained(basis, response) ** 2)), response):
        b = 0.0
    jacobian = _jacobian(model, b, design, biomass)
    if not has_full_rank(jacobian):
        return None
    straightened = response - _bend(model, b, biomass)
    coefficients = np.linalg.solve(triangle, basis.T @ straightened)
    return Fit(model, coefficients, b, response, unexplained(basis, straightened), np.linalg.qr(jacobian).R)


def loo_q2(model: Model, response: FloatArray, design: FloatArray, biomass: FloatArray) -> float:
    errors = np.empty(len(response))
    for year in range(len(response)):
        others = np.arange(len(response)) != year
        if (rest := fit(model, response[others], design[others], biomass[others])) is None:
            return np.nan
        errors[year] = response[year] - rest.predict(design[[year]], biomass[[year]])[0]
    return float(explained_share(errors @ errors, response))


def _beverton_holt_b(response: FloatArray, basis: FloatArray, biomass: FloatArray) -> float:
    """Find b on a grid of ln b, which needs no start and shows when the best b is 0 or infinite."""

    def sse(log_b: FloatArray) -> FloatArray:
        return squares(unexplained(basis, response[:, None] + np.logaddexp(0, np.log(biomass)[:, None] + log_b)))

    grid = np.linspace(-np.log(_LIMIT_RATIO * biomass.max()), np.log(_LIMIT_RATIO / biomass.min()), _GRID_POINTS)
    best = int(np.argmin(sse(grid)))
    if best in (0, _GRID_POINTS - 1):
        return np.inf if best else 0.0
    bounds = (grid[best - 1], grid[best + 1])
    found = minimize_scalar(lambda x: sse(np.array([x]))[0], bounds=bounds, method="bounded", options={"xatol": 1e-9})
    return float(np.exp(found.x))


def _bend(model: Model, b: float, biomass: FloatArray) -> FloatArray:
    if model != "beverton_holt":
        return -b * biomass
    return -np.log(biomass) if np.isinf(b) else -np.log1p(b * biomass)


def _jacobian(model: Model, b: float, design: FloatArray, biomass: FloatArray) -> FloatArray:
    if model == "environment":
        return design
    if model == "ricker":
        return np.column_stack([design, -biomass])
    # At the limit, the parameter that can still move is 1 / b.
    return np.column_stack([design, -1 / biomass if np.isinf(b) else -biomass / (1 + b * biomass)])
