"""How the science says that a stratum cannot be computed."""

from stocktake.contract.errors import NotEstimableError


def unsolvable() -> NotEstimableError:
    return NotEstimableError(
        "its covariance is not positive definite over its cells, so it gives no valid variance. In acoustic_models, "
        "use the shape exponential or spherical, a shorter range_nmi or a larger error_variance."
    )
