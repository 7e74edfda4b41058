"""Every published figure of one stock's discards in one year."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stocktake.contract.rows import Rows
from stocktake.domains.discards.method.intervals import Bounded, by_formula, widened
from stocktake.domains.discards.method.observed import Observed
from stocktake.domains.discards.method.raised import RaisedTrips
from stocktake.domains.landings.method.ages import NEGLIGIBLE_SHARE, Ageing
from stocktake.domains.landings.method.fleets import classes_at_age, classes_at_length
from stocktake.domains.landings.method.lengths import Spread
from stocktake.domains.landings.method.means import means_at_age
from stocktake.domains.landings.method.raised import Sums
from stocktake.domains.landings.method.stock_year import length_sums, pair_rows
from stocktake.domains.landings.method.weights import Relation, Weighing
from stocktake.domains.landings.settings import LandingsSettings
from stocktake.stats.bootstrap import FloatArray

_UNKNOWN = np.full(1, np.nan)


def bounded(observed: Observed, raised: RaisedTrips, sums: Sums, level: float) -> Bounded:
    found = widened(raised.errors(sums), level)
    return found.without_errors(not observed.has_variance or (found.variance == 0) & (not observed.is_census))


def totals(observed: Observed, level: float) -> Iterator[Rows]:
    """Yield the number and the weight discarded."""
    for measure in ("abundance", "biomass"):
        if observed.has_lengths and measure == "abundance":
            found = bounded(observed, observed.numbers, Sums(np.ones((1, observed.cells.height))), level)
        elif observed.is_raised and (measure == "biomass" or not observed.has_discards):
            found = bounded(observed, observed.total_tonnes, Sums(np.ones((1, 1))), level)
        else:
            found = Bounded(_UNKNOWN, _UNKNOWN, _UNKNOWN, _UNKNOWN, "")
        is_alike = observed.has_variance and found.estimate[0] > 0 and np.isnan(found.variance[0])
        flags = observed.flags(of_lengths=measure == "abundance") + ["no_variance"] * bool(is_alike)
        yield estimate_rows("all", measure, found, np.ones(1, bool), _UNKNOWN, [flags])


def estimate_rows(
    breakdown: str, measure: str, found: Bounded, occurs: np.ndarray, classes: FloatArray, flags: Sequence[list[str]]
) -> Rows:
    """Return the rows of the classes that occur. `flags` has those of each class."""
    words = np.array([" ".join(own) for own in flags])
    labels = {"breakdown": breakdown, "measure": measure, "class": classes[occurs], "flags": words[occurs]}
    return labels | found.rows(occurs)


def with_plus_group(flags: list[str], classes: FloatArray, plus_class: float | None) -> list[list[str]]:
    return [flags + ["plus_group"] * bool(own == plus_class) for own in classes]


@dataclass(frozen=True)
class Measured:
    """Discards that have lengths, under the chosen way of raising."""

    observed: Observed
    lengths: Spread
    ageing: Ageing | None
    relation: Relation
    settings: LandingsSettings
    level: float

    @cached_property
    def weighing(self) -> Weighing:
        by_stratum_kg = 1000 * self.observed.total_tonnes.by_stratum[:, 0]
        kg = float(by_stratum_kg.sum()), float(by_stratum_kg @ self.observed.numbers.by_stratum.any(axis=1))
        numbers = self.observed.numbers.totals @ self.lengths.shares
        return Weighing.of(self.relation, kg, numbers, self.lengths.middles_mm)

    @cached_property
    def flags(self) -> list[str]:
        return self.observed.flags() + ["spread_lengths"] * bool(((self.lengths.shares > 0).sum(axis=1) > 1).any())

    @cached_property
    def age_flags(self) -> list[str]:
        assert self.ageing
        numbers, key = self.observed.numbers.totals, self.ageing.key
        is_lent = (
            self.ageing.keyed(numbers)[(key.aged > 0) & ~key.is_preferred].sum() > NEGLIGIBLE_SHARE * numbers.sum()
        )
        return self.flags + self.ageing.flags(numbers) + ["key_of_landings"] * bool(is_lent)

    def results(self) -> Iterator[tuple[str, Rows]]:
        """Yield rows of "estimates" and "covariances"."""
        bounds_mm, sums, plus_mm = length_sums(self.lengths, self.settings)
        yield from self._by_class("length", bounds_mm, sums, with_plus_group(self.flags, bounds_mm, plus_mm))
        if not self.ageing:
            return
        ages = self.ageing.key.ages.astype(float)
        flags = with_plus_group(self.age_flags, ages, self.ageing.key.plus_group)
        yield from self._by_class("age", ages, self.ageing.numbers(), flags)
        for mean in means_at_age(self.ageing, self.observed.numbers.totals, self.weighing):
            errors = self.observed.numbers.errors(mean.deviations)
            found = by_formula(replace(errors.wide, estimate=mean.values), self.level, variance=errors.plain.variance)
            is_scaled = mean.measure == "weight" and self.relation.is_scaled
            found = found.without_errors(is_scaled or not self.observed.has_variance or found.variance == 0)
            all_flags = [one + other for one, other in zip(flags, mean.flags, strict=True)]
            yield "estimates", estimate_rows("mean", mean.measure, found, mean.occurs, ages, all_flags)

    def fleets(self) -> Iterator[Rows]:
        """Yield the numbers and means of each stratum, from which an InterCatch file is written."""
        relation = self.weighing.relation
        for numbers, stratum in zip(self.observed.numbers.by_stratum, self.observed.strata["stratum"], strict=False):
            place = dict(zip(["quarter", "metier", "area"], stratum, strict=True))
            yield place | classes_at_length(numbers @ self.lengths.shares, self.lengths, relation)
            if self.ageing:
                yield place | classes_at_age(numbers, self.ageing, relation)

    @cached_property
    def tonnes(self) -> RaisedTrips:
        return self.observed.tonnes(self.lengths, self.relation.b)

    def _by_class(
        self, name: str, classes: FloatArray, sums: Sums, flags: list[list[str]]
    ) -> Iterator[tuple[str, Rows]]:
        numbers = self.observed.numbers
        occurs = sums.loadings @ numbers.totals > 0
        for measure, raised in [("abundance", numbers), ("biomass", self.tonnes)]:
            found = bounded(self.observed, raised, sums, self.level)
            yield "estimates", estimate_rows(name, measure, found, occurs, classes, flags)
        if self.observed.has_variance:
            yield "covariances", {"breakdown": name} | pair_rows(classes, numbers.covariance(sums), occurs)
