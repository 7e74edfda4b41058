"""A smooth model of age at length, for the lengths that the key lacks.

It is a cumulative logit, P(age ≤ a | l) = expit(θ_a - β ln l). With one slope for all ages, older fish are always the
longer ones, even where an age was read once.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from stocktake.stats.bootstrap import FloatArray

# A weak prior on every parameter, which keeps them finite where ages do not overlap in length.
_PRECISION = 1e-3
_MOST_STEPS = 200


@dataclass(frozen=True)
class AgeModel:
    shares: FloatArray  # Lengths × ages.
    errors: FloatArray  # Lengths × ages × independent errors of the fit: how one standard error moves the shares.


def fit_age_model(lengths_mm: FloatArray, aged: FloatArray) -> AgeModel:
    """Fit the model to counts of lengths × ages by Fisher scoring. An age that was never read has no share."""
    is_read = aged.sum(axis=0) > 0
    counts, at_length = aged[:, is_read], aged.sum(axis=1)
    x = np.log(lengths_mm) - np.average(np.log(lengths_mm), weights=at_length)
    x /= max(np.sqrt(np.average(x**2, weights=at_length)), 0.05)

    def objective(parameters: FloatArray) -> float:
        if (np.diff(parameters[:-1]) <= 0).any():
            return -np.inf
        return float((counts * np.log(_shares(parameters, x)[0])).sum() - _PRECISION * parameters @ parameters / 2)

    parameters = np.append(logit(counts.sum(axis=0).cumsum()[:-1] / counts.sum()), 0.0)
    for _ in range(_MOST_STEPS):
        shares, gradients = _shares(parameters, x)
        score = np.einsum("la,lap->p", counts / shares, gradients) - _PRECISION * parameters
        # A share in the far tail is lost to rounding, while its gradient is not.
        roots = np.sqrt(at_length[:, None] / np.maximum(shares, 1e-12))
        scaled = (roots[..., None] * gradients).reshape(-1, len(parameters))
        information = scaled.T @ scaled + _PRECISION * np.eye(len(parameters))
        step = np.linalg.solve(information, score)
        if score @ step < 1e-10:
            break
        reached = objective(parameters)
        while objective(parameters + step) < reached and np.abs(step).max() > 1e-12:
            step /= 2
        parameters = parameters + step

    model = AgeModel(np.zeros(aged.shape), np.zeros((*aged.shape, len(parameters))))
    model.shares[:, is_read] = shares / shares.sum(axis=1, keepdims=True)
    precisions, directions = np.linalg.eigh(information)
    model.errors[:, is_read] = gradients @ (directions / np.sqrt(np.maximum(precisions, _PRECISION)))
    return model


def _shares(parameters: FloatArray, x: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the shares as lengths × ages, and their derivatives in each parameter. The slope is the last."""
    cuts = len(parameters) - 1
    below = expit(parameters[:-1] - parameters[-1] * x[:, None])
    density = below * (1 - below)
    gradients = np.concatenate([density[:, :, None] * np.eye(cuts), (-density * x[:, None])[:, :, None]], axis=2)
    shares = np.diff(below, axis=1, prepend=0, append=1)
    return np.maximum(shares, 1e-300), np.diff(gradients, axis=1, prepend=0, append=0)
