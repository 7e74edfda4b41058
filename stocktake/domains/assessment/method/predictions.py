"""The predictions of the equations, with their first three derivatives in the states.

A prediction is s = ln S, where S is a sum of one term for each cell, and a term depends on that cell's ln N and ln F
alone. So each derivative of S, over S, is a share times a derivative in ln F, and those of s follow from them:
s' = S'/S, s'' = S''/S - s's', and so on. A stock-recruit curve then bends the prediction of the first row.
"""

import numpy as np
from scipy.special import expit

from stocktake.domains.assessment.method.equations import Equations
from stocktake.domains.assessment.method.stock import Recruitment
from stocktake.stats.bootstrap import FloatArray


def crowding(curve: Recruitment, x: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Return what density takes from ln(recruits per spawner) at x = ln(b × biomass), with three derivatives."""
    if curve == "ricker":
        return (np.exp(x),) * 4
    share = expit(x)
    spread = share * expit(-x)
    return np.logaddexp(0, x), share, spread, spread * (1 - 2 * share)


class Predictions:
    """Arrays are years × rows, or years × rows × cells. Local variables are ln N of each cell, and then its ln F."""

    def __init__(self, equations: Equations, local: FloatArray) -> None:
        cells, rows, columns = equations.cell_count, equations.fleet_rows[0], equations.stock.catch.columns
        is_fished = np.tile(equations.is_fished, cells // equations.age_count)
        fishing = np.exp(local[:, cells:]) * is_fished
        self._loss = -equations.exposures * fishing[:, None]
        terms = local[:, None, :cells] + equations.log_weights + self._loss
        self._caught = (slice(None), np.arange(rows.start, rows.stop), columns)
        self._baranov = log_caught_share(fishing[:, columns], equations.stock.biology.m_per_year[:, columns])
        terms[self._caught] += self._baranov[0]
        largest = terms.max(axis=2, keepdims=True)
        self._shares = np.exp(terms - largest)
        totals = self._shares.sum(axis=2, keepdims=True)
        self._shares /= totals
        self.log_sums: FloatArray = (largest + np.log(totals))[:, :, 0]

        _, first, second, _ = self._baranov
        self._first = self._shares * self._loss
        self._second = self._first * (1 + self._loss)
        self._first[self._caught], self._second[self._caught] = first, first**2 + second
        self.slopes: FloatArray = np.concatenate([self._shares, self._first], axis=2)  # s'

    def weighted_second(self, weights: FloatArray) -> FloatArray:
        """Return the sum over rows of weight × S''/S, as years × local variables × local variables."""
        nn, nf, ff = ((weights[:, None] @ part)[:, 0] for part in (self._shares, self._first, self._second))
        n = np.arange(cells := nn.shape[1])
        blocks = np.zeros((len(nn), 2 * cells, 2 * cells))
        blocks[:, n, n], blocks[:, cells + n, cells + n] = nn, ff
        blocks[:, n, cells + n] = blocks[:, cells + n, n] = nf
        return blocks

    def second_times(self, vectors: FloatArray) -> FloatArray:
        """Return the sum over rows of S''/S times that row's vector."""
        n, f = np.split(vectors, 2, axis=2)
        by_n, by_f = self._shares * n + self._first * f, self._first * n + self._second * f
        return np.hstack([by_n.sum(axis=1), by_f.sum(axis=1)])

    def traces(self, matrices: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return each row's trace of W S''/S, and its S'''/S with two of the three indices summed against W."""
        n = np.arange(cells := self._shares.shape[2])
        nn, nf, ff = (matrices[:, None, n + i, n + j] for i, j in [(0, 0), (0, cells), (cells, cells)])
        _, first, second, third = self._baranov
        cubed = self._first * (1 + self._loss * (3 + self._loss))
        cubed[self._caught] = first**3 + 3 * first * second + third
        by_n = self._shares * nn + 2 * self._first * nf + self._second * ff
        by_f = self._first * nn + 2 * self._second * nf + cubed * ff
        return by_n.sum(axis=2), np.concatenate([by_n, by_f], axis=2)


def log_caught_share(
    fishing: FloatArray, m_per_year: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Return ln(F (1 - exp(-Z)) / Z), with three derivatives in ln F. An age with no F has no catch to predict."""
    fishing = np.where(fishing > 0, fishing, 1e-30)
    total = fishing + m_per_year
    dead = -np.expm1(-total)
    odds, share = fishing * (1 - dead) / dead, fishing / total
    first = odds - share
    second = share**2 - odds * (fishing + odds)
    third = odds * (fishing + odds) * (fishing + 2 * odds) - 2 * share**3
    return np.log(share * dead), 1 + first, first + second, first + 3 * second + third
