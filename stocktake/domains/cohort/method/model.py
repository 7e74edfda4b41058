"""An analysis as one function of independent standard errors, from which its Jacobian and its Monte Carlo follow."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stocktake.domains.cohort.method.catches import YearCatch
from stocktake.domains.cohort.method.jones import Numbers, back_calculate, years_in_class
from stocktake.domains.cohort.method.stock import DEFAULT_EXPLOITATION, Stock
from stocktake.stats.bootstrap import FloatArray

# A grain (total, length or metier) and a measure.
Output = tuple[str, str]
_COMPLEX_STEP = 1e-30


@dataclass(frozen=True)
class Model:
    stock: Stock
    m_per_year: float
    catches: Sequence[YearCatch]  # Averaged.
    bounds_mm: FloatArray
    # The paper's recursion carries a variance from class to class, as if each had growth parameters of its own.
    growth_is_new_in_each_class: bool = False

    @cached_property
    def metiers(self) -> list[str | None]:
        return sorted({metier for catch in self.catches for metier in catch.metiers}, key=lambda name: (not name, name))

    @cached_property
    def error_counts(self) -> dict[str, int]:
        """Return the number of independent errors that each source has."""
        counts = {source: moves.shape[1] for source, moves in self._catch_moves.items()}
        return counts | self._parameter_counts

    @property
    def _parameter_counts(self) -> dict[str, int]:
        growth_copies = 1 + len(self.bounds_mm) if self.growth_is_new_in_each_class else 1
        of_weights = {"weights": 2} if self.stock.weight_cv else {}
        return {"growth": 2 * growth_copies, "natural_mortality": 1, "terminal": 1} | of_weights

    def evaluate(self, errors: Mapping[str, Numbers]) -> dict[Output, Numbers]:
        """Return every result, as sets × values, when each source is off by so many standard errors (sets × its count).

        A set that is impossible, such as one with L∞ below the terminal length, gives NaN. The catches' errors
        may be left out, which spares working out their covariance.
        """
        stock, bounds_mm, sets = self.stock, self.bounds_mm, len(errors["growth"])
        growth = [stock.linf_mm, stock.k_per_year] + errors["growth"].reshape(sets, -1, 2) @ stock.growth_errors.T
        by_metier = np.mean([catch.classed(self.metiers, bounds_mm, *growth[:, 0].T) for catch in self.catches], axis=0)
        for source in (source for source in errors if source not in self._parameter_counts):
            by_metier = by_metier + (errors[source] @ self._catch_moves[source].T).reshape(by_metier.shape)
        # The first copy of the growth parameters has centred the lengths; the last gives the plus group its length.
        linf_mm, k_per_year = np.moveaxis(growth[:, 1:-1] if self.growth_is_new_in_each_class else growth, 2, 0)
        m_per_year = self.m_per_year + (stock.m_se or 0) * errors["natural_mortality"][:, 0]
        terminal = stock.terminal_f or stock.terminal_exploitation or DEFAULT_EXPLOITATION
        terminals = terminal + (stock.terminal_se or 0) * errors["terminal"][:, 0]
        exploitation = terminals / (terminals + m_per_year) if stock.terminal_f else terminals

        catch = by_metier.sum(axis=1)
        with np.errstate(all="ignore"):
            measures = back_calculate(catch, years_in_class(bounds_mm, linf_mm, k_per_year), m_per_year, exploitation)
            upper_mm = np.column_stack([np.tile(bounds_mm[1:], (sets, 1)), growth[:, -1, 0]])
            middles_mm = (bounds_mm + upper_mm) / 2
            weights_g = (stock.weight_a or np.nan) * middles_mm ** (stock.weight_b or 3)
            if stock.weight_cv:
                by_slope = (stock.weight_b_se or 0) * np.log(middles_mm / (stock.weight_centre_mm or 1))
                weights_g = weights_g * np.exp(
                    stock.weight_cv * errors["weights"][:, :1] + by_slope * errors["weights"][:, 1:]
                )
            measures["biomass"] = measures["mean_abundance"] * weights_g / 1e6
            split = by_metier / measures["mean_abundance"][:, None]
        outputs = {("length", measure): values for measure, values in measures.items()}
        outputs |= {
            ("total", name): measures[name].sum(axis=1, keepdims=True) for name in ("mean_abundance", "biomass")
        }
        outputs["metier", "fishing_mortality"] = split.reshape(sets, -1)
        margins = [linf_mm - bounds_mm[-1], k_per_year, m_per_year, exploitation, 1 - exploitation, catch[:, -1]]
        is_possible = (np.column_stack(margins).real > 0).all(axis=1, keepdims=True)
        return {output: np.where(is_possible, values, np.nan) for output, values in outputs.items()}

    def estimates(self) -> dict[Output, FloatArray]:
        outputs = self.evaluate({source: np.zeros((1, count)) for source, count in self._parameter_counts.items()})
        return {output: values[0] for output, values in outputs.items()}

    def jacobians(self) -> dict[str, dict[Output, FloatArray]]:
        """Return each source's derivatives, as errors × values. A complex step makes them exact."""
        found = {}
        for source, count in self.error_counts.items():
            errors: dict[str, Numbers] = {name: np.zeros((count, size)) for name, size in self.error_counts.items()}
            errors[source] = 1j * _COMPLEX_STEP * np.eye(count)
            found[source] = {output: values.imag / _COMPLEX_STEP for output, values in self.evaluate(errors).items()}
        return found

    def draws(self, count: int, random: np.random.Generator) -> dict[Output, FloatArray]:
        return self.evaluate(
            {source: random.standard_normal((count, size)) for source, size in self.error_counts.items()}
        )

    @cached_property
    def _catch_moves(self) -> dict[str, FloatArray]:
        """Return how the catch moves with each error. Years are sampled apart, but share their biometric fits."""
        covariances, moves = zip(
            *(catch.errors(self.metiers, self.bounds_mm, self.stock) for catch in self.catches), strict=True
        )
        covariance = np.mean(covariances, axis=0) / len(self.catches)
        # The root of the correlations keeps small classes exact beside large ones, and an empty class empty.
        se = np.sqrt(np.maximum(np.diag(covariance), 0))
        divisor = np.where(se > 0, se, 1)
        values, vectors = np.linalg.eigh(covariance / np.outer(divisor, divisor))
        root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
        return {"catches": se[:, None] * root, "headless": np.mean(moves, axis=0)}
