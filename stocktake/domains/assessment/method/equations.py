"""The state-space model of Nielsen and Berg 2014, written as one list of equations for each year.

An equation says that a residual is normal with mean 0. The residual is an observation or a state, less a prediction.
Every prediction is the logarithm of a sum over cells, which are the ages of this year or of an earlier one:

    ln Σ exp(ln N + log_weight - exposure × F)

In the equations of the catch, Baranov's share takes the place of the last term.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from stocktake.domains.assessment.method.banded import Band
from stocktake.domains.assessment.method.stock import NO_KEY, Fleet, IntArray, Stock, caught_share
from stocktake.stats.bootstrap import FloatArray

# A standard deviation of 0.0001, or a correlation within 0.000002 of 1, is as good as the limit itself.
_BOUNDS = {"log_sd_f": (-9.2, 3), "log_sd_n": (-9.2, 3), "log_sd_observation": (-9.2, 3), "f_correlation": (-7, 7)}
_BOUNDS |= {"log_density_dependence": (-16, 16)}
_STARTS = {"log_sd_f": -1.5, "log_sd_n": -1.0, "log_sd_observation": -0.7, "f_correlation": 0.5}
_STARTS |= {"log_density_dependence": -0.5}
_FIRST_F = 0.3
# The parameters that act on single rows. Those with a sign shift the residual, and the others widen its error.
_ROW_KINDS = {"log_catchability": -1, "log_catch_scale": 1, "log_recruits": -1, "log_sd_n": 0, "log_sd_observation": 0}


class Parameter(NamedTuple):
    kind: str
    key: int = 0


class Equations:
    """The rows of a year are: recruits, survivors, each fleet's observations, and then the steps of ln F."""

    def __init__(self, stock: Stock) -> None:
        self.stock, configuration = stock, stock.configuration
        self.year_count, self.age_count = years, ages = len(stock.years), len(stock.ages)
        self.is_fished = configuration.f_state_keys != NO_KEY
        keys, self._first_ages = np.unique(configuration.f_state_keys[self.is_fished], return_index=True)
        self._first_ages = np.flatnonzero(self.is_fished)[self._first_ages]
        self.f_states = np.searchsorted(keys, configuration.f_state_keys)
        self.state_count = ages + len(keys)
        self.has_curve = configuration.recruitment != "random_walk"
        self._lags = sorted({0, 1, int(stock.ages[0]) * self.has_curve})
        self.cell_count = ages * len(self._lags)
        self.band = Band(self._places(), years * self.state_count)

        ends = ages + np.cumsum([len(fleet.columns) for fleet in stock.fleets])
        self.fleet_rows = [slice(start, end) for start, end in zip([ages, *ends], ends, strict=False)]
        self.sum_count = int(ends[-1])
        self.f_rows = slice(self.sum_count, self.sum_count + len(keys))
        shape = (years, self.f_rows.stop)
        self.log_weights = np.full((years, self.sum_count, self.cell_count), -np.inf)
        self.exposures = np.zeros_like(self.log_weights)
        self.linear = np.zeros((shape[1], 2 * self.cell_count))  # The states that stand in a residual by themselves.
        self.observed = np.zeros(shape)
        self.is_used = np.zeros(shape, dtype=bool)
        self.measured = [np.zeros((years, 0, 0))] * len(stock.fleets)
        self._keys = {kind: np.full(shape, NO_KEY) for kind in _ROW_KINDS}
        self._add_processes()
        for position in range(len(stock.fleets)):
            self._add_fleet(position)
        self._name_parameters()

    def _places(self) -> IntArray:
        """Return the states that each year reads: ln N of its cells, and then their ln F."""
        # The spawners of the first year stand for those before it, as in SAM.
        starts = np.maximum(np.arange(self.year_count)[:, None] - self._lags, 0)[:, :, None] * self.state_count
        within = [np.arange(self.age_count), self.age_count + self.f_states]
        return np.hstack([(starts + each).reshape(self.year_count, -1) for each in within])

    def _add_processes(self) -> None:
        ages, stock, before = self.age_count, self.stock, np.maximum(np.arange(self.year_count) - 1, 0)
        self.is_used[1:, :ages] = self.is_used[1:, self.f_rows] = True
        self.linear[:ages, :ages] = np.eye(ages)
        self._keys["log_sd_n"][:, :ages] = stock.configuration.n_variance_keys
        if self.has_curve:
            self._add_spawners(0, int(stock.ages[0]))
            self._keys["log_recruits"][:, 0] = 0
        else:
            self.log_weights[:, 0, ages] = 0
        moves = [(age + 1, age) for age in range(ages - 1)] + [(ages - 1, ages - 1)] * stock.catch.has_plus_group
        for row, age in moves:
            self.log_weights[:, row, ages + age] = -stock.biology.m_per_year[before, age]
            self.exposures[:, row, ages + age] = 1
        for row, age in enumerate(self._first_ages, start=self.f_rows.start):
            self.linear[row, [self.cell_count + age, self.cell_count + ages + age]] = 1, -1

    def _add_spawners(self, row: int, lag: int) -> None:
        years = np.maximum(np.arange(self.year_count) - lag, 0)
        cells = self._lags.index(lag) * self.age_count + np.arange(self.age_count)
        with np.errstate(divide="ignore"):
            self.log_weights[:, row, cells] = np.log(self.stock.biology.spawner_t[years])
        self.exposures[:, row, cells] = self.stock.biology.f_before_spawning[years]

    def _add_fleet(self, position: int) -> None:
        fleet, rows, configuration = self.stock.fleets[position], self.fleet_rows[position], self.stock.configuration
        self.is_used[:, rows] = fleet.is_observed
        self.observed[:, rows] = np.log(np.where(fleet.is_observed, fleet.values, 1))
        is_measured = fleet.is_measured
        self.measured[position] = np.where(is_measured[:, :, None] & is_measured[:, None], fleet.log_covariance, 0)
        is_estimated = ~(is_measured & configuration.is_covariance_alone)
        self._keys["log_sd_observation"][:, rows] = np.where(is_estimated, fleet.variance_keys, NO_KEY)
        if position == 0:
            self.log_weights[:, np.arange(rows.start, rows.stop), fleet.columns] = 0
            self._keys["log_catch_scale"][:, rows] = configuration.catch_scale_keys[:, fleet.columns]
            return
        self._keys["log_catchability"][:, rows] = fleet.catchability_keys
        if fleet.is_biomass:
            self._add_spawners(rows.start, 0)
        else:
            self._add_survey_ages(fleet, rows)

    def _add_survey_ages(self, fleet: Fleet, rows: slice) -> None:
        for row, age in enumerate(fleet.columns, start=rows.start):
            cells = slice(age, self.age_count if fleet.has_plus_group and row == rows.stop - 1 else age + 1)
            self.log_weights[:, row, cells] = -fleet.season[:, None] * self.stock.biology.m_per_year[:, cells]
            self.exposures[:, row, cells] = fleet.season[:, None]

    def _name_parameters(self) -> None:
        """List the parameters that some equation uses, and note which rows each of them shifts or widens."""
        configuration = self.stock.configuration
        used = {kind: np.where(self.is_used, keys, NO_KEY) for kind, keys in self._keys.items()}
        f_keys = configuration.f_variance_keys[self._first_ages]
        self.parameters = [
            Parameter(kind, int(key))
            for kind, keys in (used | {"log_sd_f": f_keys}).items()
            for key in np.unique(keys[keys != NO_KEY])
        ]
        self.parameters += [Parameter("f_correlation")] * (
            configuration.f_correlation != "independent" and len(f_keys) > 1
        )
        self.parameters += [Parameter("log_density_dependence")] * self.has_curve
        self.position = {parameter: at for at, parameter in enumerate(self.parameters)}
        self.f_sd_positions = np.array([self.position[Parameter("log_sd_f", int(key))] for key in f_keys])
        self.lowest, self.highest = np.array(
            [_BOUNDS.get(kind, (-np.inf, np.inf)) for kind, _ in self.parameters], dtype=float
        ).T
        self.shifts = np.zeros((*self.is_used.shape, len(self.parameters)))  # The derivatives of the residuals.
        self.widens = np.zeros_like(self.shifts)  # 1 where the parameter is the row's ln(standard deviation).
        for at, (kind, key) in enumerate(self.parameters):
            if kind in used:
                (self.shifts if _ROW_KINDS[kind] else self.widens)[used[kind] == key, at] = _ROW_KINDS[kind] or 1

    def first_states(self) -> FloatArray:
        """Return rough states to start from: each age's usual catch, taken at one F."""
        stock = self.stock
        logs = np.where(self.is_used, self.observed, 0)[:, self.fleet_rows[0]].sum(axis=0)
        counts = stock.catch.is_observed.sum(axis=0)
        usual = np.interp(
            np.arange(self.age_count), stock.catch.columns[counts > 0], logs[counts > 0] / counts[counts > 0]
        )
        states = np.full((self.year_count, self.state_count), np.log(_FIRST_F))
        states[:, : self.age_count] = usual - np.log(caught_share(np.array(_FIRST_F), stock.biology.m_per_year))
        return states.ravel()

    def first_parameters(self, known: Mapping[Parameter, float]) -> FloatArray:
        return np.array([known.get(each, _STARTS.get(each.kind, 0.0)) for each in self.parameters])

    def by_age(self) -> IntArray:
        """Return the state that holds ln N, and then ln F, of each year and age: 2 × years × ages."""
        places = self.band.places
        return np.stack([places[:, : self.age_count], places[:, self.cell_count :][:, : self.age_count]])
