"""Cross-validation: each transect's mean, predicted from the transects around it."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.special import chdtri

from stocktake.domains.acoustic.method.covariance import Model
from stocktake.domains.acoustic.method.solver import covariance_matrix, factorised
from stocktake.stats.bootstrap import FloatArray, IndexArray

# These bound the work. Fewer neighbours predict less well, but the standard error stays exact under the model.
_MOST_TRANSECTS = 50
_MOST_LEFT_OUT = 100
_MOST_NEIGHBOURS = 200
# The mean of k even transects errs by about this share of one transect's squared error of prediction, over k. Theory
# gives 1/6 to 1/3 for a linear variogram; the value was chosen by simulation.
_ERROR_SHARE = 0.2
_FEWEST_FOR_VARIANCE = 4


class Prediction(NamedTuple):
    transect: int
    observed: float
    predicted: float
    se: float


def cross_validate(
    model: Model, points_nmi: FloatArray, densities: FloatArray, errors: FloatArray, transects: IndexArray
) -> list[Prediction]:
    names = np.unique(transects)
    predictions = []
    for name in _thinned(names, _MOST_TRANSECTS) if len(names) > 1 else []:
        own, others = np.flatnonzero(transects == name), np.flatnonzero(transects != name)
        left_out = _thinned(own, _MOST_LEFT_OUT)
        gaps_nmi = KDTree(points_nmi[left_out]).query(points_nmi[others])[0]
        nearest = np.argsort(gaps_nmi, kind="stable")[: max(4 * len(own), _MOST_NEIGHBOURS // 2)]
        kept = _thinned(others[np.sort(nearest)], _MOST_NEIGHBOURS)
        cells, split = np.concatenate([kept, left_out]), len(kept)
        matrix = covariance_matrix(model, points_nmi[cells], errors[cells])
        weights = factorised(matrix[:split, :split])(matrix[:split, split:].mean(axis=1), 1.0)
        contrast = np.concatenate([weights, np.full(len(left_out), -1 / len(left_out))])
        if (variance := contrast @ matrix @ contrast) > 0:
            observed, predicted = densities[left_out].mean(), weights @ densities[kept]
            predictions.append(Prediction(int(name), float(observed), float(predicted), float(np.sqrt(variance))))
    return predictions


def is_poor(predictions: list[Prediction]) -> bool:
    """Say whether the squared errors are over twice what the model says, and beyond chance at 1 in 100."""
    squares = sum(((each.observed - each.predicted) / each.se) ** 2 for each in predictions)
    return len(predictions) > 2 and bool(squares > max(2 * len(predictions), chdtri(len(predictions), 0.01)))


def variance_of_mean(predictions: list[Prediction], transects: IndexArray, cell_count: int) -> float | None:
    """Return the variance of the mean density from the errors of prediction. It holds for too smooth a model."""
    if len(predictions) < _FEWEST_FOR_VARIANCE:
        return None
    shares = np.bincount(transects) / len(transects)
    squares = [(shares[each.transect] * (each.observed - each.predicted)) ** 2 for each in predictions]
    unsampled_share = max(1 - len(transects) / cell_count, 0)
    return float(_ERROR_SHARE * unsampled_share * np.count_nonzero(shares) * np.mean(squares))


def _thinned(values: IndexArray, most: int) -> IndexArray:
    return values if len(values) <= most else values[np.linspace(0, len(values) - 1, most).round().astype(int)]
