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
from stocktake.domains.landings.method.means import means_at_age
from stocktake.domains.landings.method.raised import Raised, Sums
from stocktake.domains.landings.method.weights import Relation, Weighing
from stocktake.domains.landings.settings import LandingsSettings
from stocktake.stats.bootstrap import FloatArray, IndexArray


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


def ageing_of(stock: StockYear, settings: LandingsSettings, more_classes: IndexArray | None = None) -> Ageing | None:
    """Return the stock's key with its numbers at age, or None if no fish was aged.

    The key covers the length classes that were landed, and `more_classes`.
    """
    if stock.aged_fish is None:
        return None
    is_direct = settings.ages == "direct"
    breakdown = "age" if is_direct else "length"
    at_age, lengths = stock.raised[breakdown], stock.lengths(breakdown, settings.class_width_mm)
    if more_classes is not None:
        lengths = lengths.over(np.union1d(lengths.classes, more_classes))
    landed = by_quarter(at_age.cells, lengths, at_age.numbers(zone_multipliers(at_age, stock.zones[0])))
    return Ageing(at_age.cells, lengths, build_key(stock.aged_fish, lengths, landed, settings.plus_group), is_direct)


def weighing_of(stock: StockYear, ageing: Ageing | None, relation: Relation, width_mm: float) -> Weighing:
    """Weigh the year's landings: the fish that have ages, if any have."""
    breakdown, year = ageing.breakdown if ageing else "length", stock.zones[0]
    raised, lengths = stock.raised[breakdown], stock.lengths(breakdown, width_mm)
    numbers = raised.numbers(zone_multipliers(raised, year)) @ lengths.shares
    landed_kg, share = year["zone_landed_kg"], year["weight_covered_share"]
    return Weighing.of(relation, (landed_kg, landed_kg * share if share else None), numbers, lengths.middles_mm)


def results(
    stock: StockYear, ageing: Ageing | None, weighing: Weighing, settings: LandingsSettings
) -> Iterator[tuple[str, Rows]]:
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

    for mean in means_at_age(ageing, numbers, weighing):
        rows = _estimates(replace(by_age, name=f"mean_{mean.measure}", sums=mean.deviations), year, mean.occurs)
        flags = [" ".join([rows["class_flags"], *own]) for own in mean.flags]
        yield "estimates", rows | {"estimate": mean.values[mean.occurs], "class_flags": np.array(flags)[mean.occurs]}


def by_length(stock: StockYear, settings: LandingsSettings) -> Breakdown:
    classes, sums, plus_mm = length_sums(stock.lengths("length", settings.class_width_mm), settings)
    return Breakdown("length", stock.raised["length"], sums, classes, plus_mm)


def length_sums(lengths: Spread, settings: LandingsSettings) -> tuple[FloatArray, Sums, float | None]:
    """Return the lower bounds of the published classes, the sums that give their numbers, and the plus group."""
    bounds_mm, plus_mm = lengths.lower_bounds_mm, None
    if settings.plus_length_mm:
        plus_mm = round(float(class_of(np.array(settings.plus_length_mm), lengths.width_mm)) * lengths.width_mm, 9)
        bounds_mm = np.minimum(bounds_mm, plus_mm)
    classes = np.unique(bounds_mm)
    merge = (classes[:, None] == bounds_mm).astype(float)
    return classes, lengths.sums(lambda shares: merge @ shares.T), plus_mm


def _results(stock: StockYear, breakdown: Breakdown) -> Iterator[tuple[str, Rows]]:
    for zone in stock.zones:
        yield "estimates", _estimates(breakdown, zone)
        if zone["zone_type"] == "year" or (zone["zone_type"] == "quarter" and breakdown.name != "length"):
            yield from _errors(breakdown, zone)


def _errors(breakdown: Breakdown, zone: Mapping[str, Any]) -> Iterator[tuple[str, Rows]]:
    """Yield the covariances between the classes, and the split of their variances between the stages."""
    raised = breakdown.raised
    multipliers = zone_multipliers(raised, zone)
    occurs = breakdown.sums.loadings @ raised.numbers(multipliers) > 0
    classes = breakdown.classes[occurs]
    label = {"zone_id": zone["zone_id"], "breakdown": breakdown.name}
    if breakdown.name != "all":
        yield (
            "covariances",
            label | pair_rows(breakdown.classes, raised.covariance(breakdown.sums, multipliers), occurs),
        )
    if breakdown.name != "length":
        for stage, (term, component) in raised.stages(breakdown.sums, multipliers).items():
            parts = {"stage": stage, "variance_term": term[occurs], "variance_component": component[occurs]}
            yield "variances", label | {"class": classes} | parts


def pair_rows(classes: FloatArray, covariance: FloatArray, occurs: np.ndarray) -> Rows:
    """Return a covariance matrix as rows, for the classes that occur."""
    own = classes[occurs]
    pairs = {"class_1": own.repeat(len(own)), "class_2": np.tile(own, len(own))}
    return pairs | {"covariance": covariance[np.ix_(occurs, occurs)].ravel()}


def _estimates(breakdown: Breakdown, zone: Mapping[str, Any], occurs: np.ndarray | None = None) -> Rows:
    multipliers = zone_multipliers(breakdown.raised, zone)
    figures = breakdown.raised.figures(breakdown.sums, multipliers)
    occurs = figures.estimate > 0 if occurs is None else occurs
    flags = breakdown.flags(breakdown.raised.numbers(multipliers))
    flags += breakdown.raised.length_flags(multipliers) if breakdown.name != "all" else []
    return {
        "zone_id": zone["zone_id"],
        "breakdown": breakdown.name,
        "class": breakdown.classes[occurs],
        "estimate": figures.estimate[occurs],
        "variance": figures.variance[occurs],
        "degrees_of_freedom": figures.degrees_of_freedom[occurs],
        "is_plus_group": (breakdown.classes == breakdown.plus_class)[occurs],
        "class_flags": " ".join(flags),
    }
