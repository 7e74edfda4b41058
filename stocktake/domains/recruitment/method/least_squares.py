"""What the search and the models share of linear least squares."""

import numpy as np
from numpy.typing import NDArray

from stocktake.stats.bootstrap import FloatArray

Mask = NDArray[np.bool_]

# With fewer, AICc is undefined.
MIN_DEGREES_OF_FREEDOM = 3
# A column is constant, or collinear, once this little of its length is left.
_CONSTANT, _COLLINEAR = 1e-12, 1e-6


def basis_of(design: FloatArray) -> FloatArray:
    """Return orthonormal columns that span those of a design of full rank."""
    return np.linalg.qr(design).Q


def unexplained(basis: FloatArray, values: FloatArray) -> FloatArray:
    """Return the residuals of a vector, or of each column of a matrix."""
    return values - basis @ (basis.T @ values)


def squares(columns: FloatArray) -> FloatArray:
    """Return each column's sum of squares."""
    sums: FloatArray = np.einsum("ij,ij->j", columns, columns)
    return sums


def own_parts(basis: FloatArray, columns: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return what each column adds to a model with an intercept: its direction, its length, and its length before.

    The first two are NaN where it adds nothing or has a missing value; the third is 0 where it is constant.
    """
    centred = columns - columns.mean(axis=0)
    spread = np.sqrt(squares(centred))
    spread[spread <= _CONSTANT * np.sqrt(squares(columns))] = 0
    parts = unexplained(basis, centred)
    lengths = np.sqrt(squares(parts))
    lengths[(spread == 0) | (lengths <= _COLLINEAR * spread)] = np.nan
    parts /= lengths
    return parts, lengths, spread


def has_full_rank(design: FloatArray) -> bool:
    """Say whether each column adds to those before it. The first is the intercept."""
    centred = design[:, 1:] - design[:, 1:].mean(axis=0)
    spread = np.sqrt(squares(centred))
    lengths = np.abs(np.diag(np.linalg.qr(centred).R))
    return bool(np.all(spread > _CONSTANT * np.sqrt(squares(design[:, 1:]))) and np.all(lengths > _COLLINEAR * spread))


def is_exact(sse: float | FloatArray, response: FloatArray) -> Mask:
    """Say whether nothing is left of ln(R/B) but rounding."""
    return np.asarray(sse <= 1e-20 * max(float(response @ response), 1.0))


def explained_share(squared_errors: FloatArray, response: FloatArray) -> FloatArray:
    """Return r² from the residuals' sum of squares, or Q² from that of the errors of prediction."""
    total = float(np.sum((response - response.mean()) ** 2))
    return 1 - squared_errors / (np.nan if is_exact(total, response) else total)
