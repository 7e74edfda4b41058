"""The short-term forecast: the year before the advice, the year of the advice, and the year after it.

Arrays are sets × ages. The first set has no error and gives the estimates. The others are drawn, and give the intervals
and the risks. Every option is run on the same draws.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from stocktake.contract.errors import NotEstimableError
from stocktake.contract.rows import Rows
from stocktake.domains.assessment.method.per_recruit import HIGHEST_F
from stocktake.domains.assessment.method.population import Population, square_root
from stocktake.domains.assessment.method.stock import Biology, Stock
from stocktake.domains.assessment.settings import CatchOption, StockSettings
from stocktake.stats.bootstrap import FloatArray

YEARS_FORECAST = 3
_BISECTIONS = 40
_FEWEST_AVERAGED, _MOST_HINDCASTS = 3, 20


@dataclass(frozen=True)
class Outlook:
    """What a forecast needs besides the fit."""

    biology: Biology  # From the stock's first year until the end of the forecast.
    choices: StockSettings
    f_targets: Mapping[str, float]  # By reference point.
    b_lim_t: float | None = None
    b_trigger_t: float | None = None
    # By the year in which they enter, recruits that are forecast elsewhere: their median and the sd of their logarithm.
    recruits: Mapping[int, tuple[float, float]] = field(default_factory=dict)


class Forecast:
    def __init__(
        self, stock: Stock, population: Population, outlook: Outlook, draws: int, random: np.random.Generator
    ) -> None:
        self.stock, self.outlook = stock, outlook
        _require_basis(stock, population, outlook)

        def normal(*shape: int) -> FloatArray:
            return np.concatenate([np.zeros((1, *shape)), random.standard_normal((draws, *shape))])

        # A cohort analysis has a noisy F at age, which is averaged. The state-space model has smoothed its own.
        averaged = 1 if population.survival_sd.any() else outlook.choices.average_years
        last = np.vstack([population.numbers[-1:], population.fishing[-averaged:]])
        errors = np.concatenate([population.errors[0, -1:], population.errors[1, -averaged:]])
        errors = errors.reshape(last.size, errors.shape[-1])
        drawn = last * np.exp(normal(last.size) @ square_root(errors @ errors.T).T).reshape(-1, *last.shape)
        pattern = drawn[:, 1:].mean(axis=1)
        self.selection, self.last_mean_f = pattern / stock.mean_f(pattern)[:, None], stock.mean_f(drawn[:, -1])

        # Years are counted from the stock's first. The last fitted year is the interim year if it has no catch yet.
        self._last_fitted = population.years.stop - 1
        logs = np.log(population.numbers[:, 0][population.numbers[:, 0] > 0])
        self._usual_recruits = np.exp(logs[-outlook.choices.recruitment_years :].mean())
        self._noise, self._survival_sd = normal(YEARS_FORECAST, len(stock.ages)), population.survival_sd
        self._recruit_errors = self._noise[:, :, 0] @ square_root(
            recruit_covariance(logs, outlook.choices.recruitment_years)
        )
        self.interim, self.numbers = max(self._last_fitted, stock.catch_years), drawn[:, 0]
        if self.interim == population.years.stop:
            self.numbers = self._next_year(self.interim - 1, self.numbers, drawn[:, -1])

    def rows(self, level: float) -> Iterator[Rows]:
        catch_t = self.outlook.choices.interim_catch_t
        interim = CatchOption(f_multiplier=1) if catch_t is None else CatchOption(catch_t=catch_t)
        first_f, first_flags = self._fishing(interim, self.interim, self.numbers)
        first_rows = list(self._year_rows(self.interim, self.numbers, first_f, first_flags, level))
        survivors = self._next_year(self.interim, self.numbers, first_f)
        for scenario, option in self._options().items():
            rows, numbers, flags = list(first_rows), survivors, first_flags
            for year in range(self.interim + 1, self.interim + YEARS_FORECAST):
                fishing, own_flags = self._fishing(option, year, numbers)
                flags = f"{flags} {own_flags}"
                rows += self._year_rows(year, numbers, fishing, flags, level)
                numbers = self._next_year(year, numbers, fishing) if year < self.interim + 2 else numbers
            yield from (row | {"scenario": scenario} for row in rows)

    def _options(self) -> dict[str, CatchOption | None]:
        """Return the options by name. None stands for ICES's rule."""
        outlook = self.outlook
        return {
            "no_fishing": CatchOption(mean_f=0),
            "status_quo": CatchOption(f_multiplier=1),
            **{point: CatchOption(mean_f=mean_f) for point, mean_f in outlook.f_targets.items()},
            **({"msy_rule": None} if outlook.b_trigger_t and "f_msy" in outlook.f_targets else {}),
            **outlook.choices.catch_options,
        }

    def _biology(self, year: int) -> Biology:
        return self.outlook.biology.mean_of(slice(year, year + 1))

    def _fishing(self, option: CatchOption | None, year: int, numbers: FloatArray) -> tuple[FloatArray, str]:
        """Return the F at age of each set under an option, and any flag."""
        biology, selection = self._biology(year), self.selection
        if option is None:
            # Advice is one F, so every set is fished at that of the estimate. Where fish spawn after some of the
            # year's fishing, F and the spawning biomass depend on each other.
            f_msy, low, high = self.outlook.f_targets["f_msy"], 0.0, self.outlook.f_targets["f_msy"]
            for _ in range(_BISECTIONS):
                spawning_t = biology.spawning_t(numbers[0], (middle := (low + high) / 2) * selection[0]).sum()
                is_low = middle < f_msy * spawning_t / self.outlook.b_trigger_t
                low, high = (middle, high) if is_low else (low, middle)
            return high * selection, ""
        if option.catch_t is None:
            mean_f = self.last_mean_f[:, None] * (option.f_multiplier or 0) + (option.mean_f or 0)
            return mean_f * selection, ""
        lows, highs = np.zeros((len(numbers), 1)), np.full((len(numbers), 1), HIGHEST_F)
        for _ in range(_BISECTIONS):
            middles = (lows + highs) / 2
            are_low = biology.catch_t(numbers, middles * selection).sum(axis=1, keepdims=True) < option.catch_t
            lows, highs = np.where(are_low, middles, lows), np.where(are_low, highs, middles)
        is_short = highs == HIGHEST_F
        return lows * selection, "catch_not_taken" * bool(is_short[0, 0] or is_short.mean() > 0.01)

    def _next_year(self, year: int, numbers: FloatArray, fishing: FloatArray) -> FloatArray:
        survivors = numbers * np.exp(-fishing - self._biology(year).m_per_year)
        older = np.roll(survivors, 1, axis=1)
        older[:, -1] += survivors[:, -1] * self.stock.catch.has_plus_group
        ahead = year - self._last_fitted
        noise = self._noise[:, ahead] * self._survival_sd
        older[:, 0], noise[:, 0] = self._usual_recruits, self._recruit_errors[:, ahead]
        if known := self.outlook.recruits.get(int(self.stock.years[0]) + year + 1):
            older[:, 0], noise[:, 0] = known[0], known[1] * self._noise[:, ahead, 0]
        return np.asarray(older * np.exp(noise))

    def _year_rows(
        self, year: int, numbers: FloatArray, fishing: FloatArray, flags: str, level: float
    ) -> Iterator[Rows]:
        biology, b_lim_t = self._biology(year), self.outlook.b_lim_t
        measures = {
            "recruits": numbers[:, 0],
            "spawning_biomass": biology.spawning_t(numbers, fishing).sum(axis=1),
            "mean_f": self.stock.mean_f(fishing),
            "catch": biology.catch_t(numbers, fishing).sum(axis=1),
        }
        row = {"year": self.stock.years[0] + year, "flags": flags, "se": np.nan, "ci_low": np.nan, "ci_high": np.nan}
        for measure, values in measures.items():
            low, high = np.quantile(values[1:], [(1 - level) / 2, (1 + level) / 2])
            spread = {"se": values[1:].std(ddof=1), "ci_low": low, "ci_high": high} if high - low > 1e-8 * high else {}
            yield row | spread | {"measure": measure, "estimate": values[0]}
        risk = (measures["spawning_biomass"][1:] < b_lim_t).mean() if b_lim_t else np.nan
        yield row | {"measure": "risk_below_b_lim", "estimate": risk, "flags": flags + " no_b_lim" * (not b_lim_t)}


def recruit_covariance(logs: FloatArray, recent_years: int) -> FloatArray:
    """Return the covariance of ln(recruits) in the next years around their recent mean.

    Recruitment drifts, so the spread of the recent years understates it. The errors that the same forecast would have
    made in the past show that drift. The recent spread is the least that is allowed.
    """
    recent = logs[-recent_years:]
    least = recent.var(ddof=min(len(recent) - 1, 1)) * (1 + 1 / len(recent))
    starts = range(_FEWEST_AVERAGED, len(logs) - YEARS_FORECAST + 1)[-_MOST_HINDCASTS:]
    errors = np.array([logs[at : at + YEARS_FORECAST] - logs[:at][-recent_years:].mean() for at in starts])
    errors = errors.reshape(-1, YEARS_FORECAST)
    covariance: FloatArray = errors.T @ errors / max(len(errors), 1)
    return np.asarray(covariance + np.diag(np.maximum(least - np.diag(covariance), 0)))


def _require_basis(stock: Stock, population: Population, outlook: Outlook) -> None:
    ahead = outlook.biology.of_years(slice(stock.catch_years, None))
    if np.isnan(ahead.spawner_t).any() or np.isnan(ahead.catch_weight_g[:, population.fishing[-1] > 0]).any():
        raise NotEstimableError("some age has no weight or no maturity. Give them in biology_at_age.")
    if not stock.mean_f(population.fishing[-1]) > 0:
        raise NotEstimableError("the mean F of the last year is 0, which gives no selection. Change mean_f_ages.")
    if not (population.numbers[:, 0] > 0).any():
        raise NotEstimableError("no year has any recruits. Raise the first of ages under [assessment].")
