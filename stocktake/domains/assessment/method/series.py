"""Putting one stock's rows together into the arrays that its models and its export take."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from stocktake.contract.errors import NotEstimableError
from stocktake.contract.query import Query
from stocktake.contract.rows import Parts
from stocktake.contract.wording import listed, quoted
from stocktake.domains.assessment.method.biology import BiologyBuilder
from stocktake.domains.assessment.method.forecast import YEARS_FORECAST
from stocktake.domains.assessment.method.observations import Observations, repaired, require_one_unit
from stocktake.domains.assessment.method.options import CORRELATIONS, RECRUITMENTS, Options, last_two_shared
from stocktake.domains.assessment.method.stock import CATCH, NO_KEY, Configuration, Fleet, IntArray, Stock
from stocktake.domains.assessment.settings import IndexLink, StockSettings
from stocktake.stats.bootstrap import FloatArray

# The errors of every year and age are held together, which takes memory as the square of their number.
_MOST_CELLS = 2500
# These flags of our own estimates concern one age, or say only how it was made. Weights count as exact here.
_NOT_INHERITED = {"plus_group", "zero_catch", "index", "ages_from_key", "filled_key", "weights_taken_as_exact"}
_RELATIONS = {
    "catches": "select * rename (count as value) from assessment.catches",
    "indices": "from assessment.indices",
    "covariances": "from assessment.covariances",
    "links": "from assessment.surveys",
    "surveyed": "from assessment.surveyed_biology",
    "biology": "from raw.biology_at_age",
    "options": "from raw.assessment_options",
}


@dataclass(frozen=True)
class Records:
    """The rows of one stock."""

    parameters: Mapping[str, Any]  # From assessment.stocks.
    catches: pl.DataFrame
    indices: pl.DataFrame
    covariances: pl.DataFrame
    links: pl.DataFrame
    surveyed: pl.DataFrame
    biology: pl.DataFrame
    options: pl.DataFrame


def read_records(query: Query, stocks: pl.DataFrame) -> Iterator[Records]:
    frames = {name: Parts(query(f"{sql} order by all"), ["stock"]) for name, sql in _RELATIONS.items()}
    for row in stocks.to_dicts():
        yield Records(row, **{name: parts.of(row) for name, parts in frames.items()})


class Series:
    """A stock as arrays, with what had to be assumed on the way."""

    def __init__(self, records: Records, choices: StockSettings) -> None:
        self.records, self.choices, self._options = records, choices, Options(records.options)
        self.flags: set[str] = set()  # For every model.
        self.fit_flags: set[str] = set()  # For the state-space model alone.
        self.warnings: list[tuple[str, str]] = []  # Each has the name of its check.
        self.sources: dict[str, list[str | None]] = {}  # By fleet and year.
        self._require_sound_links()
        self.records = records = replace(records, catches=self._whole_years(records.catches))
        named = np.concatenate([rows["year"].to_numpy() for rows in (records.catches, records.indices)])
        self.years = np.arange(named.min(), named.max() + 1)
        is_plus = self._options.number("maxAgePlusGroup") != 0
        self._has_plus_group = is_plus if choices.has_plus_group is None else choices.has_plus_group
        self.ages = self._ages()
        catch = self._catch()
        by_survey = records.indices.partition_by("survey", as_dict=True)
        surveys = [fleet for (name,), rows in sorted(by_survey.items()) if (fleet := self._survey(str(name), rows))]
        builder = BiologyBuilder(
            *(records.biology, records.surveyed, records.catches, records.parameters),
            *(np.arange(self.years[0], self.years[-1] + 1 + YEARS_FORECAST), self.ages, len(self.years)),
            *(self._has_plus_group, choices.average_years),
        )
        self.biology, self.terminal_f = builder.built(), builder.terminal_f()
        self.flags |= builder.flags
        biology = self.biology.of_years(slice(0, len(self.years)))
        self.stock = Stock(self.years, self.ages, catch, surveys, biology, self._configuration(catch))
        self.fit_flags |= {"default_configuration"} if self._options.has_defaults else set()

    def _require_sound_links(self) -> None:
        if self.records.parameters["species_count"] > 1:
            raise NotEstimableError("several species have a stock of this name. Give each stock a name of its own.")
        unknown = self.records.links.filter(pl.col("per").is_null()).join(self.records.indices, "survey", "anti")
        for survey, species in unknown.select("survey", "species").rows():
            raise NotEstimableError(
                f"survey {quoted(survey)} has no index at age of {quoted(species)} in that unit of effort. Estimate "
                "the survey first, or correct it under this stock's surveys in stocktake.toml."
            )
        if CATCH in self.records.indices["survey"]:
            raise NotEstimableError(f"a survey is called {quoted(CATCH)}, which stands for the catch. Rename it.")

    def _whole_years(self, catches: pl.DataFrame) -> pl.DataFrame:
        """Leave out our own last year while it is under way. Its catch would pass for a fall in F."""
        own = catches.filter(pl.col("source") != "loaded").drop_nulls("quarters").unique("year").sort("year")
        if own.height and own["year"][-1] == catches["year"].max() and catches["year"].n_unique() > 1:
            year, last_quarter = own["year"][-1], own["last_quarter"][-1]
            # A seasonal fishery may end before the fourth quarter in every year.
            if last_quarter < min(own["last_quarter"][:-1], default=4):
                message = f"its landings of {year} end in quarter {last_quarter}, so that year's catch is left out."
                self.warnings.append(("year_not_complete", f"{message} If it is whole, load it as catch_at_age."))
                catches, own = catches.filter(pl.col("year") != year), own[:-1]
        if own.height and min(own["quarters"]) < (max(own["quarters"]) if own.height > 1 else 4):
            self.flags.add("partial_year")
        return catches

    def _ages(self) -> IntArray:
        """Return the ages of the model. By default the last is the oldest that the catch of every year reaches."""
        catches, indices = self.records.catches, self.records.indices
        seen = catches.filter((pl.col("source") == "loaded") | (pl.col("value") > 0))
        if not (catches["value"] > 0).any():
            raise NotEstimableError("its catch is zero or unknown at every age. Correct catch_at_age.")
        oldest = seen.group_by("year").agg(pl.max("age"))["age"].to_numpy().min()
        youngest = _usual_ages(catches)[0]
        # SAM starts from the youngest age of any fleet. That needs an M for it.
        known = self.records.biology.drop_nulls("m_per_year")["age"]
        surveyed = indices.filter(pl.col("source") == "loaded", pl.col("age").is_in(known.implode()))["age"]
        given = self._options.number("minAge"), self._options.number("maxAge")
        first, last = self.choices.ages or (
            min([youngest, *surveyed]) if given[0] is None else given[0],
            oldest if given[1] is None else given[1],
        )
        if last - first < 1 + self._has_plus_group or (last - first + 1) * len(self.years) > _MOST_CELLS:
            raise NotEstimableError(
                f"it has the ages {first} to {last} and the years {self.years[0]} to {self.years[-1]}. A model needs "
                f"three ages, and takes up to {_MOST_CELLS:,} years × ages. Check them, or set ages under [assessment]."
            )
        return np.arange(first, last + 1)

    def _catch(self) -> Fleet:
        rows = self.records.catches
        require_one_unit("its catch", rows, "Give count in individuals, or load again with --set count_unit.")
        if replaced := rows.filter("replaces_own")["year"].unique().sort().cast(pl.String).to_list():
            message = f"the loaded catch of {listed(replaced)} takes the place of our own. Unload it to use ours."
            self.warnings.append(("own_estimate_replaced", message))
        first, last = max(self.ages[0], rows["age"].to_numpy().min()), min(self.ages[-1], rows["age"].to_numpy().max())
        if first > last:
            raise NotEstimableError("it has no catch at the ages of the model. Correct ages under [assessment].")
        ages = np.arange(first, last + 1)
        observations = self._observations(None, rows, ages, self._has_plus_group and last == self.ages[-1])
        return self._fleet(None, rows, ages, observations, has_plus_group=self._has_plus_group)

    def _survey(self, name: str, rows: pl.DataFrame) -> Fleet | None:
        self._require_one_series(name, rows)
        is_biomass, oldest = bool((rows["age"] < 0).any()), self.ages[-1]
        link = (self.choices.surveys or {}).get(name, IndexLink())
        first, last = link.ages or _usual_ages(rows)
        own_plus = rows.filter("is_plus_group")["age"].to_numpy().min(initial=10_000)
        is_plus = self._options.number("maxAgePlusGroup", name) == 1 or own_plus <= last
        ages = np.arange(max(first, self.ages[0]), min(last, oldest, own_plus) + 1)
        if is_biomass:
            ages, is_plus = np.array([-1]), False
        elif ages.size and ages[-1] == oldest:
            is_plus = self._has_plus_group
        observations = self._observations(name, rows, ages, is_plus) if ages.size else None
        if observations is None or not (observations.values > 0).any():
            self.warnings.append(
                ("index_not_used", f"{quoted(name)} has no value above 0 at the ages of the model. Check it.")
            )
            return None
        if rows["season"].has_nulls() and not is_biomass:
            self.fit_flags.add("assumed_season")
        return self._fleet(name, rows, ages, observations, bool(is_plus))

    def _require_one_series(self, name: str, rows: pl.DataFrame) -> None:
        remedy = "Load those years in the unit of ours, or under another name, which gives them their own catchability."
        require_one_unit(f"the index {quoted(name)}", rows, remedy)
        if (rows["age"] < 0).any() and (rows["age"] >= 0).any():
            raise NotEstimableError(f"the index {quoted(name)} is both by age and of biomass. Give each its own name.")
        both = rows.filter(pl.col("value") > 0, pl.col("own_value") > 0)
        if both.height:
            ratio = float(np.median(both["value"] / both["own_value"]))
            if (rows["source"] == "own").any() and not 0.5 < ratio < 2:
                raise NotEstimableError(
                    f"the loaded index {quoted(name)} is {ratio:.3g} times our own in the same years. {remedy}"
                )
            years = listed(both["year"].unique().sort().cast(pl.String).to_list())
            message = f"the loaded index {quoted(name)} of {years} takes the place of our own. Unload it to use ours."
            self.warnings.append(("own_estimate_replaced", message))

    def _observations(self, survey: str | None, rows: pl.DataFrame, ages: IntArray, is_plus: bool) -> Observations:
        flags = self.flags if survey is None else self.fit_flags
        # A year's last age hides the older ones if it is a plus group, as that of a loaded catch is.
        ends = rows.filter(pl.col("age") == pl.max("age").over("year"), pl.col("age") < ages[-1])
        ends = ends.filter(pl.col("is_plus_group") | ((pl.col("source") == "loaded") & is_plus))
        if ends.height and survey is None:
            raise NotEstimableError(
                f"its catch of {ends['year'][0]} ends at age {ends['age'][0]}, before the model's last age of "
                f"{ages[-1]}. Lower ages under [assessment], or give that year's older ages."
            )
        covariances = self.records.covariances.filter(pl.col("survey").eq_missing(survey))
        all_ages = np.arange(ages[0], max(ages[-1], rows["age"].to_numpy().max()) + 1)
        found = Observations.of(
            rows, covariances.clear() if self.choices.covariance == "ignored" else covariances, self.years, all_ages
        )
        if survey is not None:
            for year, age in rows.filter(pl.col("source") == "loaded").group_by("year").agg(pl.max("age")).rows():
                found.values[year - self.years[0], age - ages[0] + 1 : len(ages)] = np.nan
        has_older = bool((found.values[:, len(ages) :] > 0).any())
        flags |= {"pooled_ages"} if has_older and is_plus else set()
        if (has_older and not is_plus) or rows.filter(pl.col("age") < ages[0], pl.col("value") > 0).height:
            flags.add("ages_left_out")
        used = rows.filter(pl.col("age") >= ages[0], pl.col("age") <= (all_ages if is_plus else ages)[-1])
        flags |= {flag for own in used["flags"].to_list() for flag in own} - _NOT_INHERITED
        flags |= {"joined_series"} if rows["source"].n_unique() > 1 else set()
        return found.pooled(len(ages)) if is_plus else found.first(len(ages))

    def _fleet(
        self, survey: str | None, rows: pl.DataFrame, ages: IntArray, found: Observations, has_plus_group: bool
    ) -> Fleet:
        log_covariance, is_repaired = repaired(found.values, found.log_covariance)
        self.fit_flags |= {"repaired_covariance"} if is_repaired else set()
        self.fit_flags |= {"zeros_left_out"} if (found.values == 0).any() else set()
        self.sources[survey or CATCH] = found.sources
        keyed, season = np.maximum(ages, self.ages[0]), np.full(len(self.years), 0.5)
        catchability_keys = np.full(len(ages), NO_KEY)
        if survey is not None:
            timed = rows.group_by("year").agg(pl.mean("season")).drop_nulls().sort("year")
            season = np.interp(self.years, timed["year"], timed["season"]) if timed.height else season
            catchability_keys = self._options.keys("keyLogFpar", keyed, last_two_shared(len(ages)), survey)
        return Fleet(
            name=survey or CATCH,
            columns=keyed - self.ages[0],
            values=found.values,
            log_covariance=log_covariance,
            season=season,
            first_year=int(rows["year"].to_numpy().min()),
            last_year=int(rows["year"].to_numpy().max()),
            variance_keys=self._options.keys("keyVarObs", keyed, [0] * len(ages), survey),
            catchability_keys=catchability_keys,
            has_plus_group=has_plus_group,
            is_biomass=bool(ages[0] < 0),
        )

    def _configuration(self, catch: Fleet) -> Configuration:
        options, ages, choices = self._options, self.ages, self.choices
        states, caught = np.full(len(ages), NO_KEY), catch.columns[catch.is_observed.any(axis=0)]
        states[caught] = last_two_shared(len(caught))
        scales = [options.given_keys("keyParScaledYA", ages, year=year) for year in self.years.tolist()]
        self.fit_flags |= {"scaled_catch"} if any(keys is not None for keys in scales) else set()
        mean_f_ages = choices.mean_f_ages or options.numbers("fbarRange", 2)
        if not mean_f_ages:
            self.flags.add("assumed_mean_f_ages")
            mean_f_ages = ages[_middle_half(catch, self.biology.catch_weight_g[: len(self.years)])].tolist()
        if not ages[0] <= mean_f_ages[0] <= mean_f_ages[1] <= ages[-1]:
            raise NotEstimableError(
                f"its mean F is of the ages {mean_f_ages[0]} to {mean_f_ages[1]}, but the model has {ages[0]} to "
                f"{ages[-1]}. Correct mean_f_ages under [assessment]."
            )
        return Configuration(
            f_state_keys=options.keys("keyLogFsta", ages, states.tolist()),
            f_variance_keys=options.keys("keyVarF", ages, [0] * len(ages)),
            n_variance_keys=options.keys("keyVarLogN", ages, [0] + [1] * (len(ages) - 1)),
            catch_scale_keys=np.array([np.full(len(ages), NO_KEY) if keys is None else keys for keys in scales]),
            mean_f_columns=slice(int(mean_f_ages[0] - ages[0]), int(mean_f_ages[1] - ages[0] + 1)),
            f_correlation=choices.f_correlation or CORRELATIONS[options.code("corFlag", 3, default=2)],
            recruitment=choices.recruitment or RECRUITMENTS[options.code("stockRecruitmentModelCode", 3, default=0)],
            is_covariance_alone=choices.covariance == "alone",
        )


def _usual_ages(rows: pl.DataFrame) -> tuple[int, int]:
    """Return a fleet's first and last age: those that are loaded, or else those that it finds in most years."""
    loaded, seen = rows.filter(pl.col("source") == "loaded"), rows.filter(pl.col("value") > 0)
    usual = seen.filter(2 * pl.len().over("age") > rows["year"].n_unique())
    ages = next(each for each in (loaded, usual, rows) if each.height)["age"].to_numpy()
    return int(ages.min()), int(ages.max())


def _middle_half(catch: Fleet, weight_g: FloatArray) -> IntArray:
    """Return the columns of the first and the last of the ages that give the middle half of the catch."""
    weights = weight_g[:, catch.columns]
    totals = np.nansum(catch.values * (1 if np.isnan(weights).any() else weights), axis=0)
    return catch.columns[np.searchsorted(np.cumsum(totals) / totals.sum(), [0.25, 0.75])]
