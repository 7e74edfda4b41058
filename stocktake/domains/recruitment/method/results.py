"""One stock's three models, as the rows that are published. NaN stands for NULL until they are stored."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, stdtrit

from stocktake.domains.recruitment.method.environment import Environment, Terms, intercept_only
from stocktake.domains.recruitment.method.least_squares import MIN_DEGREES_OF_FREEDOM, Mask, explained_share
from stocktake.domains.recruitment.method.models import MODELS, Fit, Model, fit, loo_q2
from stocktake.domains.recruitment.method.stock import Stock
from stocktake.stats.bootstrap import FloatArray

Row = dict[str, object]
_CURVE_POINTS = 40


def model_rows(stock: Stock, environment: Environment, curve_covariates: bool, level: float) -> dict[str, list[Row]]:
    """Return the rows of each table. All models are fitted to the same years, so that their AICc compare."""
    years = ~np.isnan(stock.response) & ~np.isnan(environment.terms.design).any(axis=1)
    fitted = [
        _fitted(stock, model, environment.terms if curve_covariates or model == "environment" else None, years, level)
        for model in MODELS
    ]
    lowest = min((each.fit.aicc for each in fitted if each.fit and not np.isnan(each.fit.aicc)), default=np.nan)
    return {
        "models": [each.summary(lowest, environment.nested_q2) for each in fitted],
        "terms": [row for each in fitted for row in each.coefficients(environment.has_constant_effort)],
        "forecast": [row for each in fitted for row in each.forecasts()],
        "fitted": [row for each in fitted for row in each.year_classes()],
        "curves": [row for each in fitted for row in each.curve()],
        "predictors": list(_predictors(stock, environment.terms)),
    }


def _predictors(stock: Stock, terms: Terms) -> Iterator[Row]:
    """Yield the values of effort at both lags, and of each term kept. A term in abs() is given with its sign."""
    candidates = dict(zip(stock.candidates.terms["term"], stock.candidates.values.T, strict=True))
    series = dict(
        zip(["effort in the first winter", "effort in the second winter"], stock.effort_by_lag.T, strict=True)
    )
    for name in (name for name in terms.names if name in candidates):
        signed = name[4:-1] if name.startswith("abs(") and name[4:-1] in candidates else name
        series[signed] = candidates[signed]
    for position, (term, values) in enumerate(series.items(), start=1):
        for index in np.flatnonzero(np.isfinite(values + stock.response)):
            point = {"year": int(stock.years[index]), "value": values[index], "log_ratio": stock.response[index]}
            yield {"stock": stock.name, "term": term, "position": position, **point}


def _series_flags(stock: Stock, years: Mask) -> set[str]:
    """Return the flags that hold for any figure from these years."""
    flags = {flag for index in np.flatnonzero(years) for flag in stock.year_flags[index]}
    flags |= {"no_survey_recruits"} & {flag for own in stock.year_flags for flag in own}
    has_gap = np.ptp(stock.years[years]) >= np.count_nonzero(years)
    return flags | _holding({"missing_years": has_gap or (stock.has_recruited & ~years).any()})


@dataclass(frozen=True)
class _Fitted:
    stock: Stock
    model: Model
    terms: Terms
    years: Mask
    fit: Fit | None
    flags: set[str]
    level: float

    def summary(self, lowest_aicc: float, nested_q2: float) -> Row:
        if not self.fit:
            return self._row(n=self._n)
        response, is_environment = self.fit.response, self.model == "environment"
        q2 = loo_q2(self.model, response, self.terms.design[self.years], self.stock.biomass[self.years])
        return self._row(
            _holding({"no_cross_validation": np.isnan(q2) or (is_environment and np.isnan(nested_q2))}),
            n=self._n,
            sse=self.fit.sse,
            r2=float(explained_share(np.array(self.fit.sse), response)),
            residual_sd=self.fit.residual_sd,
            aicc=self.fit.aicc,
            delta_aicc=self.fit.aicc - lowest_aicc,
            loo_q2=q2,
            nested_q2=nested_q2 if is_environment else np.nan,
        )

    def coefficients(self, has_constant_effort: bool) -> Iterator[Row]:
        terms = dict(zip(self.terms.names, self.terms.units, strict=True))
        if self.model != "environment":
            terms["density_dependence"] = "per unit"
        estimates = errors = np.full(len(terms), np.nan)
        if self.fit:
            estimates = np.append(self.fit.coefficients, self.fit.b if 0 < self.fit.b < np.inf else np.nan)
            estimates[0] = np.nan if np.isinf(self.fit.b) else estimates[0]
            errors = np.where(np.isnan(estimates[: len(terms)]), np.nan, self.fit.standard_errors)
        for index, (term, unit) in enumerate(terms.items()):
            estimate, se = estimates[index], errors[index]
            floor = 0 if term == "density_dependence" else -np.inf
            bounds = np.maximum(estimate + self._t * se * np.array([-1, 1]), floor)
            yield self._row(term=term, position=index + 1, **self._figures(estimate, unit, se, bounds, "student"))
        if has_constant_effort and self.model == "environment":
            unknown = self._figures(np.nan, "per unit", np.nan, np.full(2, np.nan), "student")
            yield self._row(term="effort", position=len(terms) + 1, **unknown)

    def forecasts(self) -> Iterator[Row]:
        stock = self.stock
        predictors = np.column_stack([self.terms.design, stock.biomass])
        is_outside = (predictors < predictors[self.years].min(axis=0)) | (
            predictors > predictors[self.years].max(axis=0)
        )
        sds = (
            self.fit.prediction_sd(self.terms.design, stock.biomass) if self.fit else np.full(len(stock.years), np.nan)
        )
        medians = self._medians(self.terms.design, stock.biomass)
        for index in np.flatnonzero(~stock.has_recruited & ~np.isnan(stock.biomass)):
            median, sd = medians[index], sds[index]
            mean = median * np.exp(sd**2 / 2)
            bounds = median * np.exp(self._t * sd * np.array([-1, 1]))
            conditions = {
                "missing_predictor": np.isnan(predictors[index]).any(),
                "extrapolated": is_outside[index].any(),
                "missing_days": self.terms.has_missing_days[index],
            }
            yield self._row(
                {*stock.year_flags[index], *_holding(conditions)},
                year=int(stock.years[index]),
                mean=mean,
                **self._figures(median, "recruits", mean * np.sqrt(np.expm1(sd**2)), bounds, "prediction"),
            )

    def year_classes(self) -> Iterator[Row]:
        stock = self.stock
        medians = np.where(self.years, self._medians(self.terms.design, stock.biomass), np.nan)
        for index in np.flatnonzero(stock.has_recruited):
            is_left_out = not self.years[index] and not np.isnan(stock.recruits[index])
            yield self._row(
                {*stock.year_flags[index], *_holding({"missing_predictor": is_left_out})},
                year=int(stock.years[index]),
                recruits=stock.recruits[index],
                spawning_biomass=stock.biomass[index],
                fitted=medians[index],
            )

    def curve(self) -> Iterator[Row]:
        if self.fit:
            biomass = self.stock.biomass[self.years].max() * np.arange(1, _CURVE_POINTS + 1) / _CURVE_POINTS
            medians = self._medians(self.terms.design[self.years].mean(axis=0, keepdims=True), biomass)
            for spawning_biomass, recruits in zip(biomass, medians, strict=True):
                yield self._row(spawning_biomass=spawning_biomass, recruits=recruits)

    @property
    def _n(self) -> int:
        return int(np.count_nonzero(self.years))

    @property
    def _t(self) -> float:
        return _student(self.fit, self.level) if self.fit else np.nan

    def _medians(self, design: FloatArray, biomass: FloatArray) -> FloatArray:
        if not self.fit:
            return np.full(len(biomass), np.nan)
        medians = biomass * np.exp(self.fit.predict(design, biomass))
        return np.where(medians > 0, medians, np.nan)  # A wild predictor can take them to 0.

    def _figures(self, estimate: float, unit: str, se: float, bounds: FloatArray, method: str) -> Row:
        has_interval = np.isfinite(bounds).all()
        return {
            "estimate": estimate,
            "unit": unit,
            "se": se,
            "cv": se / abs(estimate) if estimate else np.nan,
            "ci_low": bounds[0] if has_interval else np.nan,
            "ci_high": bounds[1] if has_interval else np.nan,
            "ci_level": self.level,
            "ci_method": method if has_interval else None,
            "n": self._n,
        }

    def _row(self, flags: set[str] | None = None, /, **columns: object) -> Row:
        return {
            "stock": self.stock.name,
            "model": self.model,
            **columns,
            "flags": sorted(self.flags.union(flags or ())),
        }


def _fitted(stock: Stock, model: Model, terms: Terms | None, years: Mask, level: float) -> _Fitted:
    terms = terms or intercept_only(stock)
    flags = _series_flags(stock, years) | terms.flags | _holding({"missing_days": terms.has_missing_days[years].any()})
    found = None
    if np.count_nonzero(years) - len(terms.names) - (model != "environment") < MIN_DEGREES_OF_FREEDOM:
        flags.add("too_few_years")
    elif found := fit(model, stock.response[years], terms.design[years], stock.biomass[years]):
        flags |= _fit_flags(found, stock.years[years], level)
    else:
        flags.add("collinear_term")
    return _Fitted(stock, model, terms, years, found, flags, level)


def _fit_flags(found: Fit, years: NDArray[np.int64], level: float) -> set[str]:
    is_exact = np.isnan(found.residual_sd)
    neighbours = (found.residuals[1:] * found.residuals[:-1])[np.diff(years) == 1]
    return _holding(
        {
            "exact_fit": is_exact,
            # The correlation at lag 1 against its standard error of 1 / √n, one-sided at 5%.
            "autocorrelated": not is_exact and neighbours.sum() > found.sse * ndtri(0.95) / np.sqrt(len(years)),
            "no_density_dependence": found.model != "environment" and found.b == 0,
            "weak_density_dependence": 0 < found.b < _student(found, level) * found.standard_errors[-1],
            "not_converged": np.isinf(found.b),
        }
    )


def _student(found: Fit, level: float) -> float:
    return float(stdtrit(found.degrees_of_freedom, (1 + level) / 2))


def _holding(conditions: Mapping[str, object]) -> set[str]:
    return {flag for flag, holds in conditions.items() if holds}
