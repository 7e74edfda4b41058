"""One-step-ahead residuals (Thygesen et al. 2017), of the model made linear around its fitted states.

Each observation is compared with what all those before it predict, in the order of year, fleet and age. If the model
is right, these residuals are independent and standard normal. Ordinary residuals of a state-space model are neither.
"""

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from stocktake.domains.assessment.method.laplace import Laplace
from stocktake.stats.bootstrap import FloatArray

# Nothing predicts the states of the first year, so they get this wide standard deviation, as in SAM.
_FIRST_SD = 10.0


def one_step_residuals(laplace: Laplace) -> FloatArray:
    """Return the residuals as years × the rows of the equations, with NaN where there is no observation."""
    equations, joint, band = laplace.equations, laplace.joint, laplace.equations.band
    is_process = np.ones(equations.is_used.shape[1], dtype=bool)
    is_process[equations.age_count : equations.sum_count] = False
    slopes, first_year = joint.slopes[:, is_process], np.arange(band.size) < equations.state_count
    factor = band.factor(slopes.mT @ joint.weighted_slopes[:, is_process], first_year / _FIRST_SD**2)
    residuals = np.full(equations.is_used.shape, np.nan)
    if factor is None:
        return residuals
    expected = -band.solve(factor, band.added(np.vecmat(joint.weighted[:, is_process], slopes)))

    years, rows = np.nonzero(equations.is_used & ~is_process)
    design = np.zeros((len(years), band.size))
    np.add.at(design, (np.arange(len(years))[:, None], band.places[years]), joint.slopes[years, rows])
    covariance = design @ band.solve(factor, design.T)
    first, second = np.nonzero(years[:, None] == years)
    covariance[first, second] += joint.errors.covariance[years[first], rows[first], rows[second]]
    surprises = joint.residuals[years, rows] + design @ expected
    residuals[years, rows] = solve_triangular(cholesky(covariance, lower=True), surprises, lower=True)
    return residuals
