"""The reference points of a stock that is assessed by age or by length, as rows to publish."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from stocktake.contract.rows import Rows
from stocktake.domains.assessment.method import per_recruit
from stocktake.domains.assessment.method.per_recruit import PerRecruit, Schedule
from stocktake.domains.assessment.method.population import Population, square_root
from stocktake.domains.assessment.method.stock import Stock
from stocktake.stats.bootstrap import FloatArray

# The delta method moves each error by this share of itself.
_STEP = 1e-3


@dataclass(frozen=True)
class Points:
    """The first set is the estimate. Each other set has one independent error moved by a small step."""

    schedule: Schedule
    mean_f: Mapping[str, FloatArray]
    last_mean_f: float
    msy_flag: str  # Says where f_msy comes from, or why there is none.
    curve: str = ""

    @property
    def targets(self) -> dict[str, float]:
        return {point: float(values[0]) for point, values in self.mean_f.items() if np.isfinite(values[0])}

    def rows(self) -> Iterator[Rows]:
        for point, mean_f in self.mean_f.items():
            there, anywhere = self.schedule(mean_f), self.schedule(np.ones_like(mean_f))
            needed = anywhere.spawning_kg if point in ("f_30", "f_40") else anywhere.yield_kg
            flags = self.msy_flag if point == "f_msy" else "not_reached" * bool(np.isnan(mean_f[0]) and needed[0] > 0)
            for measure, values in [
                ("mean_f", mean_f),
                ("yield_per_recruit", there.yield_kg),
                ("spawning_biomass_per_recruit", there.spawning_kg),
            ]:
                with np.errstate(divide="ignore", invalid="ignore"):
                    log_se = np.linalg.norm(np.log(values[1:] / values[0])) / _STEP
                yield {
                    "point": point,
                    "measure": measure,
                    "estimate": values[0],
                    "log_se": log_se,
                    "f_multiplier": mean_f[0] / self.last_mean_f,
                    "curve": self.curve if point == "f_msy" else "",
                    "flags": flags or "missing_biology" * bool(np.isnan(values[0])),
                }


def points_by_age(stock: Stock, population: Population, average_years: int, agreed_f_msy: float | None) -> Points:
    """Take the selection and the biology of the last years that have a catch. Each year's F is over its own mean."""
    end, start = stock.catch_years, population.years.start
    first = max(end - average_years, start)
    recent, curve = slice(first - start, end - start), population.curve
    fishing, biology = population.fishing[recent], stock.biology.mean_of(slice(first, end))
    errors = population.errors[1, recent].reshape(fishing.size, population.errors.shape[-1])
    errors = np.vstack([errors, curve.errors]) if curve else errors
    moves = _STEP * np.vstack([np.zeros(len(errors)), square_root(errors @ errors.T)])
    moved = fishing * np.exp(moves[:, : fishing.size].reshape(-1, *fishing.shape))
    with np.errstate(invalid="ignore"):  # A year without fishing has no selection.
        relative = (moved / stock.mean_f(moved)[..., None])[:, stock.mean_f(fishing) > 0]
        selection = relative.sum(axis=1) / relative.shape[1]

    def schedule(mean_f: FloatArray) -> PerRecruit:
        return per_recruit.by_age(mean_f[..., None] * selection, biology, stock.catch.has_plus_group)

    found, last_mean_f = per_recruit.reference_points(schedule, len(moves)), float(stock.mean_f(fishing[-1])) or np.nan
    if agreed_f_msy is not None or not (curve and curve.is_identified):
        return _without_curve(schedule, found, last_mean_f, agreed_f_msy)
    parameters = (curve.parameters + moves[:, -2:]).T

    def yield_at_equilibrium(mean_f: FloatArray) -> FloatArray:
        each = schedule(mean_f)
        return each.yield_kg * curve.recruits_at_equilibrium(each.spawning_kg / 1000, parameters)

    found["f_msy"] = per_recruit.first_zero(per_recruit.slope_of(yield_at_equilibrium), len(moves))
    flag = "depends_on_curve" if np.isfinite(found["f_msy"][0]) else "not_reached"
    return Points(schedule, found, last_mean_f, flag, curve.name)


def points_by_length(classes: pl.DataFrame, agreed_f_msy: float | None) -> Points:
    """Take the rows of assessment.length_classes. The mean F is the catch over the mean abundance, as it is now."""
    fishing, abundance, years, weight_kg, mature_share = (
        classes[name].to_numpy()
        for name in ("f_per_year", "mean_abundance", "years_in_class", "weight_kg", "mature_share")
    )
    last_mean_f, m_per_year = float(np.average(fishing, weights=abundance)), classes["m_per_year"][0]

    def schedule(mean_f: FloatArray) -> PerRecruit:
        scaled = mean_f[..., None] / last_mean_f * fishing
        return per_recruit.by_length(scaled, m_per_year, years[:-1], weight_kg, mature_share)

    return _without_curve(schedule, per_recruit.reference_points(schedule), last_mean_f, agreed_f_msy)


def _without_curve(
    schedule: Schedule, found: Mapping[str, FloatArray], last_mean_f: float, agreed_f_msy: float | None
) -> Points:
    f_msy = np.full_like(found["f_max"], np.nan if agreed_f_msy is None else agreed_f_msy)
    return Points(schedule, {**found, "f_msy": f_msy}, last_mean_f, "no_curve" if agreed_f_msy is None else "agreed")
