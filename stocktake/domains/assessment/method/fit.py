"""Finding the parameters of the state-space model that are most likely, and their covariance."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from stocktake.domains.assessment.method.equations import Equations, Parameter
from stocktake.domains.assessment.method.laplace import Laplace, NoModeError
from stocktake.domains.assessment.method.predictions import Predictions
from stocktake.domains.assessment.method.stock import BoolArray, Stock
from stocktake.stats.bootstrap import FloatArray

NOT_CONVERGED = "it did not converge"
_MOST_ROUGH_STEPS, _MOST_HESSIANS, _MOST_STEPS_PER_HESSIAN, _MOST_HALVINGS = 80, 20, 6, 12
_DIFFERENCE = 1e-3
# A fit has converged when Newton's step would lower -ln L by less than this.
_TOLERANCE = 1e-7
# A parameter this near its bound, and with a slope below this, is as good as at its limit.
_NEAR_LIMIT, _FLAT = 3.0, 1e-3
_NOISE = 2e-5  # Rounding can give such a slope where a variance is nearly 0.
# Beyond this standard error of a logarithm, the data say nothing of a parameter.
_LARGEST_SE = 20.0
_LEAST_VARIANCE = 1e-5


@dataclass(frozen=True)
class Fit:
    laplace: Laplace
    covariance: FloatArray  # Of the parameters. It is zero for those at a limit, and for a fit that failed.
    is_free: BoolArray  # False for a parameter at a limit, such as a standard deviation of 0.
    fault: str | None = None  # Why the fit cannot be used.

    @property
    def values(self) -> dict[Parameter, float]:
        return dict(zip(self.laplace.equations.parameters, self.laplace.parameters.tolist(), strict=True))

    @property
    def has_variance_at_limit(self) -> bool:
        """Say whether something is taken to have no error. An observation with a measured variance still has that."""
        equations, covariance = self.laplace.equations, self.laplace.joint.errors.covariance
        of_f = [name.kind in ("log_sd_f", "f_correlation") for name in equations.parameters]
        variances = np.diagonal(covariance, axis1=1, axis2=2)[equations.is_used]
        return bool((variances < _LEAST_VARIANCE).any() or not self.is_free[of_f].all())

    @property
    def largest_gradient(self) -> float:
        return float(np.abs(self.laplace.derivatives.gradient[self.is_free]).max(initial=0))


def fit(stock: Stock, near: Fit | None = None) -> Fit | None:
    """Fit the model, starting from the fit of nearly the same data if there is one. None says that it cannot start."""
    equations, found = Equations(stock), None
    for start in [near, None] if near else [None]:
        with suppress(NoModeError):
            found = _polished(_approached(_started_near(equations, start) if start else _started(equations)))
            if not found.fault:
                break
    return found


def _started(equations: Equations) -> Laplace:
    states = equations.first_states()
    log_sums = Predictions(equations, states[equations.band.places]).log_sums
    gaps = equations.observed[:, : equations.sum_count] - log_sums
    known = {Parameter("log_recruits"): float(states[0])}
    for at, parameter in enumerate(equations.parameters):
        if parameter.kind == "log_catchability":
            known[parameter] = float(gaps[equations.shifts[:, : equations.sum_count, at] != 0].mean())
    return Laplace(equations, equations.first_parameters(known), states, float(log_sums[:, 0].mean()))


def _started_near(equations: Equations, near: Fit) -> Laplace:
    # From its limit, a standard deviation would take long to come back.
    known = {
        parameter: max(value, -4.0) if parameter.kind.startswith("log_sd") else value
        for parameter, value in near.values.items()
    }
    joint = near.laplace.joint
    return Laplace(equations, equations.first_parameters(known), joint.states[: equations.band.size], joint.reference)


def _approached(point: Laplace) -> Laplace:
    """Come near the optimum with the average information, which costs no more than the gradient."""
    for _ in range(_MOST_ROUGH_STEPS):
        better = _stepped(point, point.derivatives.information)
        if better is None:
            break
        gain, length = point.value - better.value, np.abs(better.parameters - point.parameters).max()
        point = better
        # Beside a variance near 0, a correlation near 1 would leave no digits in the gradient.
        if point.parameters[_is_idle(point)].any():
            point = point.moved_to(np.where(_is_idle(point), 0, point.parameters))
        elif gain < 1e-5 and length < 0.1:
            break
    return point


def _polished(point: Laplace) -> Fit:
    """Finish by Newton's method. The last Hessian is that of the optimum, and gives the covariance."""
    for _ in range(_MOST_HESSIANS):
        hessian, start = _hessian(point), point
        for _ in range(_MOST_STEPS_PER_HESSIAN):
            if _gain_left(point, hessian) < _TOLERANCE**2 or (better := _stepped(point, hessian)) is None:
                break
            point = better
        is_free = _is_free(point)
        if np.abs(point.parameters - start.parameters)[is_free].max(initial=0) < 0.01:
            break
    covariance, own = np.zeros_like(hessian), hessian[np.ix_(is_free, is_free)]
    has_limit = np.isfinite(point.equations.lowest[is_free])
    if _gain_left(point, hessian) > _TOLERANCE:
        return Fit(point, covariance, is_free, NOT_CONVERGED)
    if np.linalg.eigvalsh(own).min(initial=1) <= 0 or (np.diag(np.linalg.inv(own))[~has_limit] > _LARGEST_SE**2).any():
        return Fit(point, covariance, is_free, "its Hessian is not positive definite")
    covariance[np.ix_(is_free, is_free)] = np.linalg.inv(own)
    return Fit(point, covariance, is_free)


def _hessian(point: Laplace) -> FloatArray:
    """Return the Hessian of -ln L, from differences of its exact gradient."""
    nudged = point.parameters + _DIFFERENCE * np.eye(len(point.parameters))
    slopes = np.array([point.moved_to(each).derivatives.gradient for each in nudged]) - point.derivatives.gradient
    hessian: FloatArray = (slopes + slopes.T) / (2 * _DIFFERENCE)
    return hessian


def _is_held(point: Laplace) -> BoolArray:
    """Say which parameters are pushed against a bound, or have lost their effect."""
    gradient, equations, values = point.derivatives.gradient, point.equations, point.parameters
    is_held = ((values <= equations.lowest) & (gradient > -_NOISE)) | (
        (values >= equations.highest) & (gradient < _NOISE)
    )
    return np.asarray(is_held | _is_idle(point))


def _is_idle(point: Laplace) -> BoolArray:
    """Mark the correlation of the steps of F, if those steps are all 0."""
    equations = point.equations
    is_constant = (point.parameters - equations.lowest)[equations.f_sd_positions].max() < _NEAR_LIMIT
    return np.array([is_constant and name.kind == "f_correlation" for name in equations.parameters])


def _is_free(point: Laplace) -> BoolArray:
    distance = np.minimum(point.parameters - point.equations.lowest, point.equations.highest - point.parameters)
    return np.asarray(~(_is_held(point) | ((np.abs(point.derivatives.gradient) < _FLAT) & (distance < _NEAR_LIMIT))))


def _direction(point: Laplace, curvature: FloatArray, is_free: BoolArray, damping: float) -> FloatArray:
    gradient, step = point.derivatives.gradient[is_free], np.zeros(len(is_free))
    # The damping keeps each parameter's step near 1 at most, and fades at the optimum.
    values, vectors = np.linalg.eigh(curvature[np.ix_(is_free, is_free)])
    convex = (vectors * np.abs(values)) @ vectors.T + np.diag(damping * np.abs(gradient) + 1e-9)
    step[is_free] = -np.linalg.solve(convex, gradient)
    return step


def _gain_left(point: Laplace, hessian: FloatArray) -> float:
    return -0.5 * float(point.derivatives.gradient @ _direction(point, hessian, _is_free(point), 0))


def _stepped(point: Laplace, curvature: FloatArray) -> Laplace | None:
    """Return a point with a lower -ln L, if a step under this curvature finds one."""
    step = _direction(point, curvature, ~_is_held(point), 1)
    step /= max(1, np.abs(step).max() / 1.5)
    for _ in range(_MOST_HALVINGS):
        with suppress(NoModeError):
            trial = point.moved_to(np.clip(point.parameters + step, point.equations.lowest, point.equations.highest))
            if trial.value < point.value + 1e-9:
                return trial
        step /= 2
    return None
