"""What either model says of a stock: its numbers, F and catch at age, with their errors."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dtbtrs

from stocktake.domains.assessment.method.equations import Parameter
from stocktake.domains.assessment.method.fit import Fit
from stocktake.domains.assessment.method.predictions import crowding, log_caught_share
from stocktake.domains.assessment.method.stock import GRAMS_PER_TONNE, Recruitment, Stock, caught_share
from stocktake.stats.bootstrap import FloatArray

# A curve is identified if its density dependence is known to within a factor of e, as one standard error.
_LARGEST_CURVE_SE = 1.0


@dataclass(frozen=True)
class Curve:
    """A stock-recruit curve, by the ln(recruits) and the ln(b × biomass) that it has at a reference biomass."""

    name: Recruitment
    log_reference_t: float
    parameters: FloatArray
    errors: FloatArray  # 2 × the population's independent errors.

    @property
    def is_identified(self) -> bool:
        return bool(0 < np.linalg.norm(self.errors[1]) < _LARGEST_CURVE_SE)

    def recruits_at_equilibrium(self, spawning_t_per_recruit: FloatArray, parameters: FloatArray) -> FloatArray:
        """Return the recruits whose spawners replace them exactly (Sissenwine and Shepherd 1987)."""
        log_recruits, log_b = parameters
        surplus = log_recruits + crowding(self.name, log_b)[0] + np.log(spawning_t_per_recruit) - self.log_reference_t
        crowded = np.maximum(surplus if self.name == "ricker" else np.expm1(surplus), 0)
        recruits: FloatArray = crowded * np.exp(self.log_reference_t - log_b) / spawning_t_per_recruit
        return recruits


@dataclass(frozen=True)
class Population:
    """Arrays are years × ages. `errors` says how far each independent standard error moves their logarithms."""

    years: slice  # Among those of the stock.
    numbers: FloatArray  # On 1 January.
    fishing: FloatArray
    caught: FloatArray
    errors: FloatArray  # (numbers, fishing, caught) × years × ages × independent errors.
    survival_sd: FloatArray  # By age, that of ln N around the survivors.
    curve: Curve | None = None

    def summary(self, stock: Stock) -> dict[str, tuple[FloatArray, FloatArray]]:
        """Return each measure by year, with the standard error of its logarithm by the delta method."""
        biology, (by_numbers, by_fishing, by_caught) = stock.biology.of_years(self.years), self.errors
        columns = stock.configuration.mean_f_columns
        by_spawners = by_numbers - (biology.f_before_spawning * self.fishing)[..., None] * by_fishing
        catch_t = np.where(self.caught == 0, 0, self.caught * biology.catch_weight_g / GRAMS_PER_TONNE)
        with_catch = slice(0, stock.catch_years - self.years.start)
        parts = {
            "recruits": (self.numbers[:, :1], by_numbers[:, :1]),
            "spawning_biomass": (biology.spawning_t(self.numbers, self.fishing), by_spawners),
            "mean_f": (self.fishing[:, columns] / (columns.stop - columns.start), by_fishing[:, columns]),
            "catch": (catch_t[with_catch], by_caught[with_catch]),
        }
        with np.errstate(invalid="ignore"):
            return {
                measure: (terms.sum(axis=1), np.linalg.norm(np.vecmat(terms, errors), axis=1) / terms.sum(axis=1))
                for measure, (terms, errors) in parts.items()
            }


def fitted_population(fit: Fit, has_errors: bool = True) -> Population:
    """Return the states at their mode. Their covariance is H⁻¹ + G V G', with V that of the parameters."""
    laplace, equations = fit.laplace, fit.laplace.equations
    stock, places = equations.stock, equations.by_age()
    numbers, fishing = np.exp(laplace.joint.states[places])
    fishing = fishing * equations.is_fished
    by_parameters, by_states = np.zeros((len(fit.is_free), 0)), np.zeros((equations.band.size, 0))
    if has_errors:
        root = square_root(fit.covariance)
        given_parameters = dtbtrs(laplace.factor, np.eye(equations.band.size), uplo="L", trans="T")[0]
        by_states = np.hstack([laplace.derivatives.state_slopes @ root, given_parameters])
        by_parameters = np.pad(root, [(0, 0), (0, equations.band.size)])
    by_numbers, by_fishing = by_states[places[0]], by_states[places[1]] * equations.is_fished[:, None]
    by_caught = by_numbers + log_caught_share(fishing, stock.biology.m_per_year)[1][..., None] * by_fishing
    curve = None
    if equations.has_curve:
        own = [equations.position[Parameter(kind)] for kind in ("log_recruits", "log_density_dependence")]
        curve = Curve(
            stock.configuration.recruitment, laplace.joint.reference, laplace.parameters[own], by_parameters[own]
        )
    return Population(
        slice(0, len(stock.years)),
        numbers,
        fishing,
        numbers * caught_share(fishing, stock.biology.m_per_year),
        np.stack([by_numbers, by_fishing, by_caught]),
        np.sqrt(laplace.joint.errors.variances[-1, : len(stock.ages)]),
        curve,
    )


def square_root(covariance: FloatArray) -> FloatArray:
    """Return the symmetric square root of a covariance. Unlike other roots, it does not jump when the data move."""
    values, vectors = np.linalg.eigh(covariance)
    root: FloatArray = (vectors * np.sqrt(np.maximum(values, 0))[..., None, :]) @ vectors.mT
    # An entry with no variance must keep none, in spite of rounding.
    return np.where(np.diagonal(covariance, axis1=-2, axis2=-1)[..., None] > 0, root, 0)
