"""One stratum in one period: its model, and its totals by the mean and by kriging."""

from dataclasses import dataclass, field, replace

import numpy as np

from stocktake.domains.acoustic.method.covariance import is_positive_definite
from stocktake.domains.acoustic.method.fit import Fit, Given, Variogram, fit, without_variogram
from stocktake.domains.acoustic.method.grid import Grid
from stocktake.domains.acoustic.method.kriging import Kriging
from stocktake.domains.acoustic.method.validation import Prediction, cross_validate, is_poor, variance_of_mean
from stocktake.stats.bootstrap import FloatArray, IndexArray

_FEWEST_CELLS = 20
_FEWEST_LAGS = 3
_FEWEST_TRANSECTS_FOR_ANISOTROPY = 4


@dataclass(frozen=True)
class Cells:
    """The sampled cells of a stratum. Each array has one element for each, in the order of the grid."""

    density: FloatArray
    samples: FloatArray
    transect: IndexArray
    mean_weight: FloatArray  # In the method mean.

    def mean_weights(self, cell_count: int) -> FloatArray:
        return cell_count / float(self.mean_weight.sum()) * self.mean_weight

    @property
    def error_share(self) -> float:
        return float(np.mean(1 / self.samples))

    @property
    def do_vary(self) -> bool:
        return bool(np.ptp(self.density) > 1e-12 * self.density.max())


@dataclass(frozen=True)
class Total:
    estimate: float | None = None
    variance: float | None = None
    degrees_of_freedom: float = np.inf
    flags: list[str] = field(default_factory=list)
    # By cross-validation, where the model is fitted. They can widen the interval, and never change `se`.
    validated_variance: float | None = None
    validated_freedom: float | None = None
    independent_variance: float | None = None  # Of equal weights, as if there were no autocorrelation.

    def scaled(self, factor: float) -> "Total":
        """Return the total over an area that is so many times as large."""
        powers = {"estimate": 1, "variance": 2, "validated_variance": 2, "independent_variance": 2}
        known = {name: value * factor**power for name, power in powers.items() if (value := getattr(self, name))}
        return replace(self, **known)


@dataclass(frozen=True)
class Outcome:
    mean: Total
    kriging: Total
    weights: FloatArray
    densities: FloatArray | None = None  # Of every cell of the grid.
    fit: Fit | None = None
    predictions: list[Prediction] = field(default_factory=list)


def estimate_stratum(grid: Grid, cells: Cells, variogram: Variogram, given: Given, wants_map: bool) -> Outcome:
    found, flags = choose_model(cells, variogram, given, grid.cell_nmi)
    if found is None:
        weights = cells.mean_weights(grid.cell_count)
        total = Total(grid.cell_nmi**2 * float(weights @ cells.density), flags=flags)
        density = np.average(cells.density, weights=weights)
        return Outcome(total, total, weights, np.full(grid.mask.shape, density) if wants_map else None)

    model = found.model
    kriging = Kriging(grid, model, cells.samples)
    best_weights = kriging.best_weights()
    errors = model.error_variance / cells.samples
    predictions = cross_validate(model, grid.sampled_nmi, cells.density, errors, cells.transect)
    flags += ["poor_cross_validation"] * is_poor(predictions)
    flags += ["not_positive_definite"] * (not is_positive_definite(model, grid.cell_nmi))
    freedom = np.inf if given.sill is not None and given.error_variance is not None else _degrees_of_freedom(cells)
    if "anisotropy" in found.fitted:  # Only whole transects show how density varies across them.
        freedom = min(freedom, len(np.unique(cells.transect)) - 1)
    validated: tuple[float | None, int | None] = (None, None)
    if found.fitted and (of_mean := variance_of_mean(predictions, cells.transect, grid.cell_count)):
        validated = (of_mean * (grid.cell_count * grid.cell_nmi**2) ** 2, len(predictions) - 1)

    independent = kriging.independent_variance(cells.mean_weights(grid.cell_count))

    def total_with(weights: FloatArray) -> Total:
        estimate, variance = grid.cell_nmi**2 * float(weights @ cells.density), kriging.variance(weights)
        own_flags = flags + ["negative_weights"] * bool(weights.min() < -1e-6 * weights.mean())
        if variance == 0 and given.error_variance is None:  # A nugget of 0 does not show that there is no error.
            return Total(estimate, flags=[*own_flags, "no_variance"])
        return Total(estimate, variance, freedom, own_flags, *validated, independent)

    densities = kriging.densities(cells.density) if wants_map else None
    mean = total_with(cells.mean_weights(grid.cell_count))
    return Outcome(mean, total_with(best_weights), best_weights, densities, found, predictions)


def choose_model(cells: Cells, variogram: Variogram, given: Given, cell_nmi: float) -> tuple[Fit | None, list[str]]:
    """Return the model and its flags. There is no model where the cells cannot show a variance."""
    if model := given.as_model():
        return Fit(model, []), []
    if not cells.do_vary and (given.sill is None or given.error_variance is None):
        if len(cells.density) == 1:
            return None, ["single_unit_stratum"]
        return None, ["no_variance"] * bool(cells.density.any())
    if not _supports_fit(cells, variogram, cell_nmi):
        cell_variance = float(np.var(cells.density, ddof=1)) if cells.do_vary else 0.0
        return without_variogram(given, cell_variance, cells.error_share, cell_nmi), ["few_cells"]
    transect_count = len(np.unique(cells.transect))
    found = fit(variogram, given, cell_nmi, transect_count >= _FEWEST_TRANSECTS_FOR_ANISOTROPY)
    return found, [*found.flags, *["one_transect"] * (transect_count == 1)]


def nugget(cells: Cells, variogram: Variogram, given: Given, cell_nmi: float, used: Fit | None) -> float | None:
    """Return the error variance that the variogram gives at 0, whether or not it is the one used."""
    if not _supports_fit(cells, variogram, cell_nmi):
        return None
    if given.error_variance is not None:
        used, _ = choose_model(cells, variogram, replace(given, error_variance=None), cell_nmi)
    return used.model.error_variance if used else None


def _supports_fit(cells: Cells, variogram: Variogram, cell_nmi: float) -> bool:
    lag_count = len(np.unique(np.round(variogram.lag_nmi / cell_nmi)))
    is_enough = len(cells.density) >= _FEWEST_CELLS and lag_count >= _FEWEST_LAGS
    return is_enough and cells.do_vary and bool(variogram.semivariance.max() > 1e-12 * np.var(cells.density))


def _degrees_of_freedom(cells: Cells) -> float:
    """Return 2 n / (kurtosis - 1), the degrees of freedom of a variance that is estimated from the cells."""
    if not cells.do_vary:
        return float(max(len(cells.density) - 1, 1))
    squares = (cells.density - cells.density.mean()) ** 2
    excess = max(float(np.var(squares / squares.mean())), 1e-9)
    return min(2 * len(squares) / excess, len(squares) - 1)
