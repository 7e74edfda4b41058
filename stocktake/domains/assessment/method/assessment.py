"""One stock's assessment by age: both models, their diagnostics and the advice, as rows to publish."""

from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl

from stocktake.contract.errors import NotEstimableError
from stocktake.contract.rows import Rows
from stocktake.contract.settings import IntervalSettings
from stocktake.contract.wording import listed, quoted
from stocktake.domains.assessment.method import state_space
from stocktake.domains.assessment.method.fit import NOT_CONVERGED, Fit, fit
from stocktake.domains.assessment.method.forecast import Forecast, Outlook
from stocktake.domains.assessment.method.population import Population, fitted_population
from stocktake.domains.assessment.method.recruits import forecast_recruits
from stocktake.domains.assessment.method.reference_points import points_by_age
from stocktake.domains.assessment.method.residuals import one_step_residuals
from stocktake.domains.assessment.method.series import Series
from stocktake.domains.assessment.method.vpa import cohort_analysis
from stocktake.stats.bootstrap import random_stream

STATE_SPACE, VPA = "state_space", "vpa"
_NAMES = {STATE_SPACE: "the state-space model", VPA: "the cohort analysis"}
# The rule of thumb of Hurtado-Ferro et al. 2015 for long-lived species.
_USUAL_RHO = (-0.15, 0.2)
# The model's F is a random walk, which lags behind one that keeps going the same way.
_YEARS_OF_TREND, _STEADY_FACTOR = 5, 1.2
_MOST_DRAWS = 20_000


class Assessment:
    """`rows` has the rows of each history table, by the end of its name. It refuses a stock on which no model runs."""

    def __init__(self, series: Series, recruit_forecasts: pl.DataFrame, intervals: IntervalSettings) -> None:
        self._series, self._stock, self._choices = series, series.stock, series.choices
        self._recruit_forecasts, self._intervals = recruit_forecasts, intervals
        self.rows: dict[str, list[Rows]] = {name: [] for name in ("estimates", "parameters", "refits", "observations")}
        self.warnings = list(series.warnings)
        self._flags = {STATE_SPACE: series.flags | series.fit_flags, VPA: set(series.flags)}
        self._fits: dict[str, Rows] = {}
        self._fit: Fit | None = None
        self._has_failed = False
        if (lacking := np.isnan(self._stock.biology.m_per_year).any(axis=0)).any():
            raise NotEstimableError(
                f"it has no natural mortality at age {self._stock.ages[lacking][0]}. Give m_per_year in biology_at_age "
                "or in stocks."
            )
        populations, reasons = dict[str, Population](), []
        for model in (STATE_SPACE, VPA):
            try:
                populations[model] = (
                    self._state_space() if model == STATE_SPACE else self._vpa(populations.get(STATE_SPACE))
                )
            except NotEstimableError as error:
                reasons.append(f"{_NAMES[model]} gives no result, as {error}")
        if not populations:
            raise NotEstimableError(f"{reasons[0]} Also, {reasons[1]}")
        self.warnings += [("model_not_run", reason) for reason in reasons]
        for rank, (model, population) in enumerate(populations.items()):
            self._publish(model, self._history(model, population))
            if not self._has_failed:
                self._advise(model, population, gives_forecast=rank == 0)
        self.rows["fits"], self.rows["observations"] = list(self._fits.values()), list(self._observations())

    def _state_space(self) -> Population:
        stock = self._stock
        state_space.require_fittable(stock)
        found = fit(stock)
        row = self._note_fit(STATE_SPACE, sum(int(fleet.is_observed.sum()) for fleet in stock.fleets))
        if found is None or found.fault:
            row["is_converged"], self._has_failed = False, True
            fault = found.fault if found else NOT_CONVERGED
            raise NotEstimableError(f"{fault}, so there is no advice. {state_space.WHAT_TO_TRY}")
        self._fit, population, names = found, fitted_population(found), found.laplace.equations.parameters
        row |= {"negative_log_likelihood": found.laplace.value, "parameters": len(names)}
        row["largest_gradient"] = found.largest_gradient
        self.rows["parameters"].append(
            {
                "model": STATE_SPACE,
                "parameter": [name.kind for name in names],
                "key": [name.key for name in names],
                "value": found.laplace.parameters,
                "se": np.where(found.is_free, np.sqrt(np.diag(found.covariance)), np.nan),
                "is_at_limit": ~found.is_free,
            }
        )
        row |= self._diagnose(found, population)
        first = int(stock.catch.first_year - stock.years[0])
        recent_f = stock.mean_f(population.fishing[: stock.catch_years][-_YEARS_OF_TREND - 1 :])
        conditions = {
            "trend_in_f": abs(np.log(recent_f[-1] / recent_f[0])) > np.log(_STEADY_FACTOR),
            "variance_at_limit": found.has_variance_at_limit,
            "missing_catch": first > 0 or not stock.catch.is_observed[: stock.catch_years].any(axis=1).all(),
            "retrospective_pattern": not _USUAL_RHO[0] <= np.nan_to_num(row["rho_spawning_biomass"]) <= _USUAL_RHO[1],
        }
        self._flags[STATE_SPACE] |= {flag for flag, holds in conditions.items() if holds}
        return population

    def _diagnose(self, found: Fit, population: Population) -> Rows:
        """Publish the fits with data left out, and return Mohn's rho."""
        refits = list(state_space.refits(self._stock, found, self._choices.peels))
        for refit in refits:
            for measure, values in refit.summary.items():
                keys = {"model": STATE_SPACE, "peel": refit.peel, "left_out": refit.left_out, "measure": measure}
                self.rows["refits"].append(keys | {"year": self._stock.years[: len(values)], "estimate": values})
        failed = [
            f"of peel {each.peel}" if each.peel else f"without {quoted(each.left_out)}"
            for each in refits
            if not each.summary
        ]
        if failed:
            message = f"the fit {listed(failed)} did not converge, and is not in the diagnostics. Trust the model less."
            self.warnings.append(("refit_not_converged", message))
        peels, summary = (
            [each.summary for each in refits if each.peel and each.summary],
            population.summary(self._stock),
        )
        return {
            f"rho_{measure}": state_space.mohns_rho(summary[measure][0], [peel[measure] for peel in peels])
            for measure in ("recruits", "spawning_biomass", "mean_f")
        }

    def _vpa(self, fitted: Population | None) -> Population:
        stock, flags, given = self._stock, self._flags[VPA], self._series.terminal_f
        terminal = np.where(np.isnan(given), self._choices.terminal_f or np.nan, given)
        errors, is_fitted = np.zeros((*terminal.shape, 0)), np.isnan(terminal)
        flags |= set() if is_fitted.all() else {"parameters_taken_as_exact"}
        if fitted and is_fitted.any():
            terminal, errors = np.where(is_fitted, fitted.fishing, terminal), fitted.errors[1] * is_fitted[..., None]
            flags |= {"terminal_from_state_space"} | (self._flags[STATE_SPACE] & {"simulated", "open_warnings"})
        population = cohort_analysis(stock, self._choices.cohort_equation, terminal, errors)
        flags |= {"catch_taken_as_exact"} if (stock.catch.is_observed & ~stock.catch.is_measured).any() else set()
        flags |= {"zero_terminal_catch"} if (population.numbers == 0).any() else set()
        self._note_fit(VPA, int(np.isfinite(stock.catch.values).sum()))
        return population

    def _note_fit(self, model: str, observations: int) -> Rows:
        ages, agreed = self._stock.ages, self._series.records.parameters
        f_ages = ages[self._stock.configuration.mean_f_columns]
        self._fits[model] = {"model": model, "is_converged": True, "observations": observations}
        self._fits[model] |= {
            "first_age": ages[0],
            "last_age": ages[-1],
            "first_f_age": f_ages[0],
            "last_f_age": f_ages[-1],
        }
        self._fits[model] |= {name: agreed[name] or np.nan for name in ("b_lim_t", "b_trigger_t")}
        return self._fits[model]

    def _history(self, model: str, population: Population) -> Iterator[Rows]:
        stock, years = self._stock, self._stock.years[population.years]
        is_uncaught = np.where(years >= stock.years[0] + stock.catch_years, "no_catch_yet ", "")
        for measure, (values, log_se) in population.summary(stock).items():
            flags = np.where(np.isnan(values), "missing_biology", is_uncaught if measure == "mean_f" else "")
            estimate = np.where((values == 0) & (measure == "recruits"), np.nan, values)
            keys = {"grain": "summary", "measure": measure, "year": years[: len(values)]}
            yield keys | {"estimate": estimate, "log_se": log_se, "flags": flags}
        plus = np.where((stock.ages == stock.ages[-1]) & stock.catch.has_plus_group, "plus_group", "")
        for measure, values, errors, flags in [
            ("abundance", population.numbers, population.errors[0], np.full(len(years), "")),
            ("fishing_mortality", population.fishing, population.errors[1], is_uncaught),
        ]:
            yield {
                "grain": "age",
                "measure": measure,
                "year": np.repeat(years, len(stock.ages)),
                "age": np.tile(stock.ages, len(years)),
                "estimate": np.where(population.numbers > 0, values, np.nan).ravel(),
                "log_se": np.linalg.norm(errors, axis=2).ravel(),
                "flags": np.char.add(flags[:, None], plus).ravel(),
            }

    def _advise(self, model: str, population: Population, gives_forecast: bool) -> None:
        stock, agreed = self._stock, self._series.records.parameters
        points = points_by_age(stock, population, self._choices.average_years, agreed["f_msy"])
        self._publish(model, (row | {"grain": "point"} for row in points.rows()))
        if not gives_forecast:
            return
        try:
            recruits = forecast_recruits(self._series, population, self._recruit_forecasts)
            outlook = Outlook(
                self._series.biology, self._choices, points.targets, agreed["b_lim_t"], agreed["b_trigger_t"], recruits
            )
            random = random_stream(self._intervals.seed, "assessment", agreed["stock"])
            forecast = Forecast(stock, population, outlook, min(self._intervals.replicates, _MOST_DRAWS), random)
        except NotEstimableError as error:
            self.warnings.append(("no_forecast", f"there is no forecast, as {error}"))
            return
        self._fits[model]["advice_year"] = stock.years[0] + forecast.interim + 1
        rows = (row | {"grain": "forecast"} for row in forecast.rows(self._intervals.level))
        self._publish(model, rows, "recruits_from_model" * bool(recruits))

    def _publish(self, model: str, rows: Iterable[Rows], more_flags: str = "") -> None:
        for row in rows:
            # The share landed enters the yield per recruit alone.
            own = self._flags[model] - (set() if row["grain"] == "point" else {"landed_share_unknown"})
            flags = np.char.add(" ".join([*sorted(own), more_flags, ""]), row["flags"])
            self.rows["estimates"].append(row | {"model": model, "n": len(self._stock.years), "flags": flags})

    def _observations(self) -> Iterator[Rows]:
        stock, laplace = self._stock, self._fit and self._fit.laplace
        residuals = one_step_residuals(laplace) if laplace else None
        for position, fleet in enumerate(stock.fleets):
            years, columns = np.nonzero(~np.isnan(fleet.values))
            values, variances = fleet.values[years, columns], fleet.log_covariance[years, columns, columns]
            row = {
                "fleet": fleet.name,
                "year": stock.years[years],
                "age": -1 if fleet.is_biomass else stock.ages[fleet.columns][columns],
                "value": values,
                "cv": np.where(variances > 0, np.sqrt(np.expm1(variances)), np.nan),
                "source": [self._series.sources[fleet.name][year] for year in years],
            }
            if laplace and residuals is not None:
                rows = laplace.equations.fleet_rows[position].start + columns
                fitted = np.where(values > 0, values, np.nan) * np.exp(-laplace.joint.residuals[years, rows])
                row |= {"fitted": fitted, "residual": residuals[years, rows]}
            yield row
