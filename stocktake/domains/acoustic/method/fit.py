"""Fitting what a model lacks to a variogram, by weighted least squares (Laloë 1985, section 3.2)."""

from dataclasses import dataclass, replace

import numpy as np

from stocktake.domains.acoustic.method.covariance import Model, Table, correlation, distance
from stocktake.stats.bootstrap import FloatArray

_SHAPES = ("exponential", "spherical")
# A spherical range is about this many exponential ones.
_RANGE_FACTOR = {"exponential": 1.0, "spherical": 2.5}
_LEAST_ANISOTROPY = 0.1
_LEAST_PAIRS = 30
# Anisotropy is kept if it leaves at most this share of the isotropic misfit. Patches that lie along the track widen
# the interval. Those that lie across it narrow it, on the word of few pairs, so they need more proof.
_MISFIT_LEFT_ALONG, _MISFIT_LEFT_ACROSS = 0.9, 0.5
_REFINEMENTS = 4


@dataclass(frozen=True)
class Given:
    """The parts of a model that a row of acoustic_models gives. A part that is None is to be fitted."""

    shape: str | None = None
    sill: float | None = None
    range_nmi: float | None = None
    error_variance: float | None = None
    anisotropy: float | None = None
    angle_deg: float | None = None
    table: Table | None = None

    @property
    def missing(self) -> list[str]:
        names = [name for name in ("shape", "sill", "range_nmi", "error_variance") if getattr(self, name) is None]
        return names + ["angle_deg"] * (self.anisotropy not in (None, 1) and self.angle_deg is None)

    def as_model(self) -> Model | None:
        """Return the model, if nothing of it is to be fitted."""
        if self.missing or not (self.shape and self.range_nmi) or self.sill is None or self.error_variance is None:
            return None
        turn = (self.anisotropy or 1.0, self.angle_deg or 0.0)
        return Model(self.shape, self.sill, self.range_nmi, self.error_variance, *turn, self.table)


@dataclass(frozen=True)
class Variogram:
    """An empirical variogram. Each array has one element for each class of lag and sector of direction."""

    lag_nmi: FloatArray
    bearing_deg: FloatArray
    pairs: FloatArray
    semivariance: FloatArray
    error_share: FloatArray

    @property
    def offsets_nmi(self) -> tuple[FloatArray, FloatArray]:
        bearing = np.radians(self.bearing_deg)
        return self.lag_nmi * np.cos(bearing), self.lag_nmi * np.sin(bearing)

    def expected(self, model: Model) -> FloatArray:
        return model.sill - model.covariance(*self.offsets_nmi) + model.error_variance * self.error_share


@dataclass(frozen=True)
class Fit:
    model: Model
    fitted: list[str]
    flags: tuple[str, ...] = ()


def fit(variogram: Variogram, given: Given, cell_nmi: float, may_be_anisotropic: bool) -> Fit:
    """Fit what is not given of the model. A given range is along the y axis, so anisotropy is then not fitted."""
    first, misfit = _best(variogram, replace(given, anisotropy=given.anisotropy or 1.0), cell_nmi)
    if given.anisotropy is not None or given.range_nmi is not None:
        return Fit(first, given.missing)
    if not (may_be_anisotropic and _shows_all_directions(variogram)):
        return Fit(first, given.missing, ("isotropy_assumed",))
    second, least_misfit = _best(variogram, given, cell_nmi)
    is_along = _lies_along_track(variogram, second)
    if least_misfit > misfit * (_MISFIT_LEFT_ALONG if is_along else _MISFIT_LEFT_ACROSS):
        return Fit(first, given.missing)
    if not _resolves(variogram, second, cell_nmi):
        return Fit(first, given.missing, ("isotropy_assumed",))
    fitted = [*given.missing, "anisotropy", *["angle_deg"] * (given.angle_deg is None)]
    return Fit(second, fitted, ("patches_along_track",) * is_along)


def without_variogram(given: Given, cell_variance: float, error_share: float, cell_nmi: float) -> Fit:
    """Return a model in which all the variance that the given parts leave is noise, with no correlation."""
    error_variance = given.error_variance
    if error_variance is None:
        error_variance = max(cell_variance - (given.sill or 0.0), 0.0) / error_share
    sill = max(cell_variance - error_variance * error_share, 0.0) if given.sill is None else given.sill
    anisotropy = given.anisotropy or 1.0
    range_nmi = given.range_nmi or cell_nmi * min(anisotropy, 1) / (1 if given.shape != "exponential" else 40)
    shape = given.shape or "spherical"
    return Fit(Model(shape, sill, range_nmi, error_variance, anisotropy, given.angle_deg or 0.0, given.table), [])


def _shows_all_directions(variogram: Variogram) -> bool:
    quarter = np.round(variogram.bearing_deg / 45).astype(int) % 4
    is_near = variogram.lag_nmi <= variogram.lag_nmi.max() / 2
    return bool(np.bincount(quarter, variogram.pairs * is_near, minlength=4).min() >= _LEAST_PAIRS)


def _longest_axis_cosines(variogram: Variogram, model: Model) -> FloatArray:
    return np.abs(np.cos(np.radians(variogram.bearing_deg - model.angle_deg - 90 * (model.anisotropy > 1))))


def _lies_along_track(variogram: Variogram, model: Model) -> bool:
    """Say whether the model's long axis follows the track, which is the direction of the nearest pairs."""
    is_near = variogram.lag_nmi <= 1.6 * variogram.lag_nmi.min()
    return bool(np.average(_longest_axis_cosines(variogram, model) ** 2, weights=variogram.pairs * is_near) > 0.5)


def _resolves(variogram: Variogram, model: Model, cell_nmi: float) -> bool:
    """Say whether the shorter range is over a cell, and enough pairs near the longer axis are correlated.

    One huge sample otherwise passes for a patch that is very long and thinner than a cell.
    """
    shorter_nmi = model.range_nmi / max(model.anisotropy, 1) / _RANGE_FACTOR[model.shape]
    is_along = _longest_axis_cosines(variogram, model) >= np.cos(np.radians(30))
    is_correlated = model.covariance(*variogram.offsets_nmi) > 0.2 * model.sill
    return shorter_nmi > cell_nmi and bool(variogram.pairs[is_along & is_correlated].sum() >= _LEAST_PAIRS)


def _best(variogram: Variogram, given: Given, cell_nmi: float) -> tuple[Model, float]:
    fits = [_search(variogram, given, shape, cell_nmi) for shape in ([given.shape] if given.shape else _SHAPES)]
    return min(fits, key=lambda found: found[1])


def _search(variogram: Variogram, given: Given, shape: str, cell_nmi: float) -> tuple[Model, float]:
    """Find the best range, anisotropy and angle on a coarse grid, then on finer grids around the best point."""
    ranges = _RANGE_FACTOR.get(shape, 1.0) * np.array([cell_nmi / 2, variogram.lag_nmi.max()])
    is_turned = given.angle_deg is None and given.anisotropy != 1
    axes = [
        np.log([given.range_nmi]) if given.range_nmi else np.linspace(np.log(ranges[0]), np.log(ranges[1]), 12),
        np.log([given.anisotropy]) if given.anisotropy else np.linspace(np.log(_LEAST_ANISOTROPY), 0, 5),
        np.arange(0.0, 180, 15) if is_turned else np.array([given.angle_deg or 0.0]),
    ]
    if given.anisotropy is None and given.angle_deg is not None:
        axes[1] = np.linspace(np.log(_LEAST_ANISOTROPY), -np.log(_LEAST_ANISOTROPY), 9)
    limits = [(axes[0][0], axes[0][-1]), (axes[1][0], axes[1][-1]), (-np.inf, np.inf)]
    steps = [axis[1] - axis[0] if len(axis) > 1 else 0.0 for axis in axes]
    for _ in range(_REFINEMENTS + 1):
        log_range, log_anisotropy, angle = (values.reshape(-1, 1) for values in np.meshgrid(*axes))
        distances = distance(*variogram.offsets_nmi, np.exp(log_anisotropy), angle)
        rises = 1 - correlation(shape, distances, np.exp(log_range), given.table)
        sills, errors, misfits = _variances(variogram, rises, given)
        best = int(np.argmin(misfits))
        centre = [float(values[best, 0]) for values in (log_range, log_anisotropy, angle)]
        steps = [step / 2.5 for step in steps]
        axes = [
            np.unique(np.clip(middle + step * np.arange(-2, 3), *limit))
            for middle, step, limit in zip(centre, steps, limits, strict=True)
        ]
    model = Model(
        shape,
        sill=float(sills[best]),
        range_nmi=given.range_nmi or float(np.exp(centre[0])),
        error_variance=float(errors[best]),
        anisotropy=given.anisotropy or float(np.exp(centre[1])),
        angle_deg=centre[2] % 180 if is_turned else centre[2],
        table=given.table,
    )
    return model, float(misfits[best])


def _variances(variogram: Variogram, rises: FloatArray, given: Given) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the best sill and error variance, and their misfit, for each row of 1 - correlation."""
    weights = variogram.pairs / variogram.lag_nmi
    shares, observed = variogram.error_share, variogram.semivariance
    rr, rs, ro = rises**2 @ weights, rises @ (weights * shares), rises @ (weights * observed)
    ss, so = weights @ shares**2, weights @ (shares * observed)
    rr = np.maximum(rr, np.finfo(float).tiny)

    if given.sill is not None:
        sills = np.full(len(rises), given.sill)
    elif given.error_variance is not None:
        sills = np.maximum((ro - given.error_variance * rs) / rr, 0)
    else:
        # Where the rise is flat, the two cannot be told apart, and it is all error.
        determinant = rr * ss - rs**2
        is_distinct = determinant > 1e-9 * rr * ss
        sills = np.where(is_distinct, (ro * ss - rs * so) / np.where(is_distinct, determinant, 1), 0)
        sills = np.where(sills * rs > so, ro / rr, np.maximum(sills, 0))
    errors = np.maximum((so - sills * rs) / ss, 0)
    if given.error_variance is not None:
        errors = np.full(len(rises), given.error_variance)
    return sills, errors, (sills[:, None] * rises + errors[:, None] * shares - observed) ** 2 @ weights
