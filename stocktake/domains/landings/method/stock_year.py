"""Every published figure of one stock and year."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl

from stocktake.contract.rows import Rows
from stocktake.domains.landings.method.ages import Ageing, by_quarter
from stocktake.domains.landings.method.key import build_key
from stocktake.domains.landings.method.lengths import Spread, class_of, spread
from stocktake.domains.landings.method.raised import Raised, Sums
from stocktake.domains.landings.settings import LandingsSettings
from stocktake.stats.bootstrap import FloatArray


@dataclass(frozen=True)
class StockYear:
    zones: list[dict[str, Any]]  # Rows of landings.zones that have a sample, the year's first; `zone_id` numbers them.
    raised: Mapping[str, Raised]  # By breakdown.
    aged_fish: pl.DataFrame | None
    _spreads: dict[tuple[str, float], Spread] = field(default_factory=dict, init=False)

    def lengths(self, breakdown: str, width_mm: float) -> Spread:
        """Return the fish by length class. They are worked out once, for the classes, the key and the fleets."""
        if (key := (breakdown, width_mm)) not in self._spreads:
            self._spreads[key] = spread(self.raised[breakdown].cells, width_mm)
        return self._spreads[key]


@dataclass(frozen=True)
class Breakdown:
    name: str
    raised: Raised
    sums: Sums
    classes: FloatArray
    plus_class: float | None = None
    flags: Callable[[FloatArray], list[str]] = lambda _: []


def zone_multipliers(raised: Raised, zone: Mapping[str, Any]) -> FloatArray:
    return raised.multipliers(zone["source_ids"], zone["multipliers"])


def ageing_of(stock: StockYear, settings: LandingsSettings) -> Ageing | None:
    """Return the stock's key with its numbers at age, or None if no fish was aged."""
    if stock.aged_fish is None:
        return None
    is_direct = settings.ages == "direct"
    breakdown = "age" if is_direct else "length"
    at_age, lengths = stock.raised[breakdown], stock.lengths(breakdown, settings.class_width_mm)
    landed = by_quarter(at_age.cells, lengths, at_age.numbers(zone_multipliers(at_age, stock.zones[0])))
    return Ageing(at_age.cells, lengths, build_key(stock.aged_fish, lengths, landed, settings.plus_group), is_direct)


def results(stock: StockYear, ageing: Ageing | None, settings: LandingsSettings) -> Iterator[tuple[str, Rows]]:
    """Yield rows of "estimates", "covariances" and "variances"."""
    year = stock.zones[0]
    at_length = stock.raised["length"]
    yield from _results(stock, Breakdown("all", at_length, Sums(np.ones((1, at_length.cells.height))), np.zeros(1)))
    yield from _results(stock, by_length(stock, settings))
    if ageing is None:
        return

    at_age = stock.raised[ageing.breakdown]
    numbers = at_age.numbers(zone_multipliers(at_age, year))
    ages = ageing.key.ages.astype(float)
    by_age = Breakdown("age", at_age, ageing.numbers(), ages, ageing.key.plus_group, ageing.flags)
    yield from _results(stock, by_age)

    means_mm, deviations = ageing.mean_lengths(numbers)
    yield "estimates", _estimates(replace(by_age, name="mean_length", sums=deviations), year, means_mm)


def by_length(stock: StockYear, settings: LandingsSettings) -> Breakdown:
    raised, lengths = stock.raised["length"], stock.lengths("length", settings.class_width_mm)
    bounds_mm, plus_mm = lengths.lower_bounds_mm, None
    if settings.plus_length_mm:
        plus_mm = round(float(class_of(np.array(settings.plus_length_mm), lengths.width_mm)) * lengths.width_mm, 9)
        bounds_mm = np.minimum(bounds_mm, plus_mm)
    classes = np.unique(bounds_mm)
    merge = (classes[:, None] == bounds_mm).astype(float)
    return Breakdown("length", raised, lengths.sums(lambda shares: merge @ shares.T), classes, plus_mm)


def _results(stock: StockYear, breakdown: Breakdown) -> Iterator[tuple[str, Rows]]:
    for zone in stock.zones:
        yield "estimates", _estimates(breakdown, zone)
    year, raised = stock.zones[0], breakdown.raised
    multipliers = zone_multipliers(raised, year)
    occurs = breakdown.sums.loadings @ raised.numbers(multipliers) > 0
    classes = breakdown.classes[occurs]
    label = {"zone_id": year["zone_id"], "breakdown": breakdown.name}
    if breakdown.name != "all":
        covariance = raised.covariance(breakdown.sums, multipliers)[np.ix_(occurs, occurs)].ravel()
        pairs = {"class_1": classes.repeat(len(classes)), "class_2": np.tile(classes, len(classes))}
        yield "covariances", label | pairs | {"covariance": covariance}
    if breakdown.name != "length":
        for stage, (term, component) in raised.stages(breakdown.sums, multipliers).items():
            parts = {"stage": stage, "variance_term": term[occurs], "variance_component": component[occurs]}
            yield "variances", label | {"class": classes} | parts


def _estimates(breakdown: Breakdown, zone: Mapping[str, Any], estimate: FloatArray | None = None) -> Rows:
    multipliers = zone_multipliers(breakdown.raised, zone)
    figures = breakdown.raised.figures(breakdown.sums, multipliers)
    estimate = figures.estimate if estimate is None else estimate
    occurs = estimate > 0
    flags = breakdown.flags(breakdown.raised.numbers(multipliers))
    if breakdown.name != "all" and (breakdown.raised.cells["relative_variance"].to_numpy()[multipliers > 0] >= 0).any():
        flags.append("headless")
    if breakdown.name != "all" and (breakdown.raised.cells["span_mm"].to_numpy()[multipliers > 0] > 0).any():
        flags.append("spread_lengths")
    return {
        "zone_id": zone["zone_id"],
        "breakdown": breakdown.name,
        "class": breakdown.classes[occurs],
        "estimate": estimate[occurs],
        "variance": figures.variance[occurs],
        "degrees_of_freedom": figures.degrees_of_freedom[occurs],
        "is_plus_group": (breakdown.classes == breakdown.plus_class)[occurs],
        "class_flags": " ".join(flags),
    }
