"""The kriging system of a stratum's sampled cells: K w + λ = b, with Σ w given."""

from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse
from scipy.spatial import KDTree

from stocktake.contract.errors import NotEstimableError
from stocktake.domains.acoustic.method.covariance import Model, model_axes
from stocktake.domains.acoustic.method.grid import Convolution, Grid
from stocktake.domains.acoustic.method.refusal import unsolvable
from stocktake.stats.bootstrap import FloatArray

# More sampled cells than this are solved by conjugate gradients, with no matrix of cells × cells.
MOST_FACTORISED = 1000
MOST_ITERATIONS = 500
_TOLERANCE = 1e-12
_NEIGHBOURS = 24
_CHUNK = 2000

Operator = Callable[[FloatArray], FloatArray]
Solver = Callable[[FloatArray, float], FloatArray]


def covariance_matrix(model: Model, points_nmi: FloatArray, errors: FloatArray) -> FloatArray:
    """Return C + error for an array of points × 2, or for a stack of such arrays."""
    east, north = points_nmi[..., 0], points_nmi[..., 1]
    matrix = model.covariance(east[..., :, None] - east[..., None, :], north[..., :, None] - north[..., None, :])
    diagonal = np.arange(east.shape[-1])
    matrix[..., diagonal, diagonal] += errors
    return matrix


def solver(grid: Grid, model: Model, errors: FloatArray, convolve: Convolution) -> Solver:
    if len(errors) <= MOST_FACTORISED:
        return factorised(covariance_matrix(model, grid.sampled_nmi, errors))

    def multiply(weights: FloatArray) -> FloatArray:
        return convolve(grid.spread(weights))[grid.columns, grid.rows] + errors * weights

    approximate_inverse = _vecchia(model, grid.sampled_nmi, errors)
    return lambda target, total: _conjugate_gradients(multiply, approximate_inverse, target, total)


def factorised(matrix: FloatArray) -> Solver:
    try:
        factor = linalg.cho_factor(matrix, lower=True, check_finite=False)
    except linalg.LinAlgError:
        raise unsolvable() from None
    of_ones = linalg.cho_solve(factor, np.ones(len(matrix)))

    def solve(target: FloatArray, total: float) -> FloatArray:
        # A constant only moves λ, and would cost digits.
        free = linalg.cho_solve(factor, target - target.mean())
        weights: FloatArray = free + of_ones * (total - free.sum()) / of_ones.sum()
        return weights

    return solve


def _conjugate_gradients(multiply: Operator, inverse: Operator, target: FloatArray, total: float) -> FloatArray:
    """Solve for the weights in steps that keep their sum (Gould, Hribar and Nocedal's projected method)."""
    of_ones = inverse(np.ones(len(target)))
    weights = np.full(len(target), total / len(target))
    start = multiply(weights)
    scale = np.linalg.norm(target) + np.linalg.norm(start)
    residual, direction, earlier_fit = target - start, np.zeros(len(target)), 1.0
    for _ in range(MOST_ITERATIONS):
        residual -= of_ones @ residual / of_ones.sum()
        if np.linalg.norm(residual) <= _TOLERANCE * scale:
            # The updated residual drifts from the true one, which has the last word.
            true_residual = target - multiply(weights)
            if np.linalg.norm(true_residual - true_residual.mean()) <= 1000 * _TOLERANCE * scale:
                return weights
            break
        step = inverse(residual)
        fit = float(residual @ step)
        direction = step + fit / earlier_fit * direction
        direction -= direction.mean()
        image = multiply(direction)
        if (curvature := direction @ image) <= 0:
            raise unsolvable()
        weights = weights + fit / curvature * direction
        residual, earlier_fit = residual - fit / curvature * image, fit
    raise NotEstimableError(
        f"the kriging weights did not converge in {MOST_ITERATIONS} iterations. In acoustic_models, give a larger "
        "error_variance or cell_nmi, or a shorter range_nmi."
    )


def _vecchia(model: Model, points_nmi: FloatArray, errors: FloatArray) -> Operator:
    """Approximate K⁻¹ as Wᵀ W. Each row of W is a cell less its kriging from a few earlier ones (Vecchia 1988).

    It only hastens convergence. The order is scattered, so that the first cells carry the long distances.
    """
    count = len(errors)
    order = np.argsort(np.arange(count) * (np.sqrt(5) - 1) / 2 % 1)
    turned = np.column_stack(model_axes(points_nmi[:, 0], points_nmi[:, 1], model.anisotropy, model.angle_deg))
    blocks = []
    done = 0
    while done < count:
        cells = order[done : done + 1 + done // 5]
        members = cells[:, None]
        if done:
            nearest = KDTree(turned[order[:done]]).query(turned[cells], k=min(done, _NEIGHBOURS))[1]
            members = np.column_stack([order[np.reshape(nearest, (len(cells), -1))], cells])
        for chunk in np.array_split(members, 1 + len(cells) // _CHUNK):
            size = chunk.shape[1]
            try:
                rows = np.linalg.solve(covariance_matrix(model, points_nmi[chunk], errors[chunk]), np.eye(size)[-1])
            except np.linalg.LinAlgError:
                raise unsolvable() from None
            if not (rows[:, -1] > 0).all():
                raise unsolvable()
            values, starts = (rows / np.sqrt(rows[:, -1:])).ravel(), np.arange(len(chunk) + 1) * size
            blocks.append(sparse.csr_array((values, chunk.ravel(), starts), shape=(len(chunk), count)))
        done += len(cells)
    whitening = sparse.vstack(blocks, format="csr")
    return lambda residual: np.asarray(whitening.T @ (whitening @ residual))
