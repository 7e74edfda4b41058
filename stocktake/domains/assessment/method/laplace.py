"""The likelihood of the parameters by Laplace's approximation, and its exact gradient.

With residuals r, their derivatives D in the states u, and the inverse P of their covariance, the joint negative
log-likelihood is J = r'Pr / 2 + a constant. Its Hessian H in u is banded. At the states that minimise J,

    -ln L = J + ln det(H) / 2 - (number of states) ln(2π) / 2
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stocktake.domains.assessment.method.equations import Equations, Parameter
from stocktake.domains.assessment.method.predictions import Predictions, crowding
from stocktake.stats.bootstrap import FloatArray

_HALF_LOG_TWO_PI = 0.5 * np.log(2 * np.pi)
_MOST_NEWTON_STEPS, _MOST_HALVINGS = 200, 25
_LONGEST_STEP = 2.0
# ln det H is of first order in an error of the states, so they must be found almost exactly.
_STATE_TOLERANCE = 1e-9
_DENSITY = Parameter("log_density_dependence")


class NoModeError(Exception):
    """The states have no most likely value under these parameters."""


class Errors:
    """The covariance of each year's residuals under some parameters. A row that is not used has a precision of 0."""

    def __init__(self, equations: Equations, parameters: FloatArray) -> None:
        self.parameters, used = parameters, equations.is_used
        is_widened = equations.widens.any(axis=(0, 1))
        self.variances = equations.widens @ np.exp(2 * parameters * is_widened)
        self.shift = equations.shifts @ parameters
        steps, self.f_derivatives = _f_covariance(equations, parameters)
        diagonal = np.where(used, self.variances, 1)
        self.covariance = diagonal[:, :, None] * np.eye(used.shape[1])
        self.covariance[1:, equations.f_rows, equations.f_rows] = steps
        dense = [equations.f_rows]
        for rows, measured in zip(equations.fleet_rows, equations.measured, strict=True):
            self.covariance[:, rows, rows] += measured
            dense += [rows] * bool(measured.any())
        for rows in dense:
            diagonal[:, rows] = 1
        self.precision = (used / diagonal)[:, :, None] * np.eye(used.shape[1])
        self.constant = 0.5 * np.log(diagonal).sum() + _HALF_LOG_TWO_PI * used.sum()
        for rows in dense:
            try:
                roots = np.linalg.cholesky(self.covariance[:, rows, rows])
            except np.linalg.LinAlgError:
                raise NoModeError from None
            inverses = np.linalg.inv(roots) * used[:, rows, None]
            self.precision[:, rows, rows] = inverses.mT @ inverses
            self.constant += np.log(np.diagonal(roots, axis1=1, axis2=2)).sum()


def _f_covariance(equations: Equations, parameters: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the covariance of a year's steps of ln F, and its derivative in each parameter."""
    positions = equations.f_sd_positions
    scales = np.exp(np.add.outer(parameters[positions], parameters[positions]))
    powers = np.abs(np.subtract.outer(*[np.arange(len(positions))] * 2))
    if equations.stock.configuration.f_correlation == "equal":
        powers = np.minimum(powers, 1)
    at = equations.position.get(Parameter("f_correlation"))
    rho = 0.0 if at is None else np.tanh(parameters[at])
    covariance = scales * rho**powers
    is_own = (positions == np.arange(len(parameters))[:, None]).astype(float)
    derivatives = covariance * (is_own[:, :, None] + is_own[:, None])
    if at is not None:
        derivatives[at] = scales * powers * rho ** np.maximum(powers - 1, 0) * (1 - rho**2)
    return covariance, derivatives


class Joint:
    """J and its first two derivatives at some states. `reference` is the ln(biomass) at which a curve is anchored."""

    def __init__(self, equations: Equations, errors: Errors, states: FloatArray, reference: float) -> None:
        self.equations, self.errors, self.states, self.reference = equations, errors, states, reference
        local = states[equations.band.places]
        self.predictions = Predictions(equations, local)
        predicted = self.predictions.log_sums.copy()
        # The first three derivatives of each prediction in its log sum.
        self.bends = np.zeros((3, *predicted.shape))
        self.bends[0] = 1
        if equations.has_curve:
            # Anchored so, the curve keeps its level while its density dependence goes to either limit.
            curve, log_b = equations.stock.configuration.recruitment, errors.parameters[equations.position[_DENSITY]]
            lost, *slopes = crowding(curve, log_b + predicted[:, 0] - reference)
            anchor = crowding(curve, log_b)
            predicted[:, 0] += anchor[0] - lost - reference
            self.bends[:, :, 0] -= slopes
            self.by_density = slopes[0] - anchor[1]
        self.residuals = local @ equations.linear.T + equations.observed + errors.shift
        self.residuals[:, : equations.sum_count] -= predicted
        self.weighted = np.matvec(errors.precision, self.residuals)
        self.value = 0.5 * float(np.vdot(self.residuals, self.weighted)) + errors.constant

    @cached_property
    def slopes(self) -> FloatArray:
        """Return D, as years × rows × local variables."""
        slopes = np.tile(self.equations.linear, (self.equations.year_count, 1, 1))
        slopes[:, : self.equations.sum_count] -= self.bends[0, :, :, None] * self.predictions.slopes
        return slopes

    @cached_property
    def weighted_slopes(self) -> FloatArray:
        return self.errors.precision @ self.slopes

    def newton_step(self) -> tuple[FloatArray, FloatArray | None]:
        """Return a step downhill, and the factor of H if that is positive definite."""
        band, sums = self.equations.band, self.predictions.slopes
        weighted, (first, second, _) = self.weighted[:, : self.equations.sum_count], self.bends
        squares = self.slopes.mT @ self.weighted_slopes
        curvature = self.predictions.weighted_second(weighted * first)
        curvature += sums.mT @ ((weighted * (second - first))[:, :, None] * sums)
        exact = band.factor(squares - curvature)
        # Far from the mode, the Hessian of Gauss and Newton still leads downhill.
        factor = band.factor(squares, 1e-4) if exact is None else exact
        if factor is None:
            raise NoModeError
        return -band.solve(factor, band.added(np.vecmat(self.weighted, self.slopes))), exact


@dataclass(frozen=True)
class Derivatives:
    gradient: FloatArray
    state_slopes: FloatArray  # States × parameters: how the mode moves with the parameters.
    information: FloatArray  # The average information of Gilmour et al. 1995, which is near the Hessian.


class Laplace:
    """The mode of the states under some parameters, and -ln L there."""

    def __init__(self, equations: Equations, parameters: FloatArray, states: FloatArray, reference: float) -> None:
        self.equations, self.parameters = equations, parameters
        with np.errstate(all="ignore"):
            self.joint, self.factor = _mode(Joint(equations, Errors(equations, parameters), states, reference))
        half_log_determinant = float(np.log(self.factor[0]).sum())
        self.value = self.joint.value + half_log_determinant - _HALF_LOG_TWO_PI * len(states)

    def moved_to(self, parameters: FloatArray) -> "Laplace":
        guess = self.derivatives.state_slopes @ (parameters - self.parameters)
        states = self.joint.states + guess / max(1, np.abs(guess).max() / _LONGEST_STEP)
        return Laplace(self.equations, parameters, states, self.joint.reference)

    @cached_property
    def derivatives(self) -> Derivatives:
        """Differentiate J + ln det(H) / 2. With W the inverse of H, the second term moves as tr(W H) / 2 does."""
        equations, joint, band, errors = self.equations, self.joint, self.equations.band, self.joint.errors
        sums, count, f_rows = joint.predictions.slopes, equations.sum_count, equations.f_rows
        weighted, (first, second, third) = joint.weighted[:, :count], joint.bends
        inverse = band.inverse_blocks(self.factor)
        pulls, sum_pulls = joint.weighted_slopes @ inverse, sums @ inverse  # P D W, and s' W.
        spreads, overlaps = np.vecdot(sums, sum_pulls), np.vecdot(sums, pulls[:, :count])
        second_traces, third_traces = joint.predictions.traces(inverse)
        bend = second - first
        traces = np.zeros_like(joint.residuals)  # Of W times each residual's Hessian.
        traces[:, :count] = -first * second_traces - bend * spreads
        weighted_traces = np.matvec(errors.precision, traces)

        along_sums = bend * overlaps + 0.5 * weighted * (bend * second_traces + (third - 2 * bend - second) * spreads)
        by_states = (
            0.5 * np.vecmat(weighted_traces, joint.slopes)
            - joint.predictions.second_times(
                first[..., None] * pulls[:, :count] + (weighted * bend)[..., None] * sum_pulls
            )
            - np.vecmat(along_sums, sums)
            - 0.5 * np.vecmat(weighted * first, third_traces)
        )
        by_covariance = 0.5 * (
            errors.precision
            - pulls @ joint.weighted_slopes.mT
            - (joint.weighted + weighted_traces)[:, :, None] * joint.weighted[:, None]
        )
        shifts, widening = equations.shifts.copy(), 2 * errors.variances[:, :, None] * equations.widens
        gradient = np.tensordot(np.diagonal(by_covariance, axis1=1, axis2=2), widening)
        gradient += np.tensordot(errors.f_derivatives, by_covariance[:, f_rows, f_rows].sum(axis=0))
        if (density := equations.position.get(_DENSITY)) is not None:
            shifts[:, 0, density] = joint.by_density
            by_curve = second * overlaps + 0.5 * weighted * (third * spreads + second * (second_traces - spreads))
            gradient[density] -= by_curve[:, 0].sum()
        gradient += np.tensordot(joint.weighted + 0.5 * weighted_traces, shifts)

        # A change in the covariance moves P r as this shift of the residuals would.
        moves = shifts - widening * joint.weighted[:, :, None]
        moves[:, f_rows] -= np.einsum("pij,yj->yip", errors.f_derivatives, joint.weighted[:, f_rows])
        mixed = joint.weighted_slopes.mT @ moves
        if density is not None:
            mixed[:, :, density] -= (weighted * second)[:, :1] * sums[:, 0]
        state_slopes = -band.solve(self.factor, mixed := band.added(mixed))
        information = np.tensordot(moves, errors.precision @ moves, ([0, 1], [0, 1])) + mixed.T @ state_slopes
        scales = np.where(shifts.any(axis=(0, 1)), 1, np.sqrt(0.5))
        return Derivatives(
            gradient + band.added(by_states) @ state_slopes, state_slopes, information * np.outer(scales, scales)
        )


def _mode(joint: Joint) -> tuple[Joint, FloatArray]:
    """Find the states that minimise J, by Newton's method."""
    last_length = np.inf
    for _ in range(_MOST_NEWTON_STEPS):
        step, factor = joint.newton_step()
        length = float(np.abs(step).max())
        # A short step that no longer shrinks is rounding error.
        if factor is not None and (length < _STATE_TOLERANCE or 1e-6 > length > last_length / 2):
            return joint, factor
        last_length, step = length, step / max(1, length / _LONGEST_STEP)
        for _ in range(_MOST_HALVINGS):
            trial = Joint(joint.equations, joint.errors, joint.states + step, joint.reference)
            if trial.value < joint.value or (length < 1e-4 and np.isfinite(trial.value)):
                break
            step /= 2
        else:
            break
        joint = trial
    raise NoModeError
