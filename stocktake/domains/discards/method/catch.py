"""The whole catch at age: its numbers, their mean weight and the share of them that was landed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np
from scipy.special import expit

from stocktake.contract.rows import Rows
from stocktake.domains.discards.method.intervals import Bounded, by_formula, joint_reach, widened
from stocktake.domains.discards.method.keys import Ageings
from stocktake.domains.discards.method.observed import Observed
from stocktake.domains.discards.method.raised import RaisedTrips
from stocktake.domains.discards.method.stock_year import Measured, estimate_rows, with_plus_group
from stocktake.domains.landings.method.ages import Ageing
from stocktake.domains.landings.method.raised import Figures, Raised, Sums, figures_of
from stocktake.domains.landings.method.stock_year import StockYear, pair_rows, zone_multipliers
from stocktake.domains.landings.method.weights import Weighing
from stocktake.stats.bootstrap import FloatArray


@dataclass(frozen=True)
class Fraction:
    """The landings or the discards at age. Both have the same length classes and ages."""

    ageing: Ageing
    numbers: FloatArray  # In each cell.
    weighing: Weighing
    flags: list[str]
    has_variance: bool

    @cached_property
    def table(self) -> FloatArray:
        """Return the numbers as length classes × ages."""
        return self.ageing.at_length_and_age(self.numbers)

    @property
    def grams(self) -> FloatArray:
        return self.weighing.relation.grams(self.ageing.lengths.middles_mm)

    def weight_flags(self) -> list[list[str]]:
        flags = self.weighing.flags(self.table, self.ageing.lengths.middles_mm)
        return [own if occurs else [] for own, occurs in zip(flags, self.table.sum(axis=0) > 0, strict=True)]


@dataclass(frozen=True)
class Catch:
    ageings: Ageings
    landed: Fraction
    discarded: Fraction
    sales: Raised
    multipliers: FloatArray
    trips: RaisedTrips
    landings_interval: str
    level: float

    def results(self) -> Iterator[tuple[str, Rows]]:
        """Yield rows of "estimates" and "covariances"."""
        ones = np.ones(self.landed.table.shape)
        of_landed, of_discarded = (part.ageing.sums(ones) for part in self._parts)
        landed = by_formula(self.sales.figures(of_landed, self.multipliers), self.level, self.landings_interval)
        discarded = widened(self.trips.errors(of_discarded), self.level)
        shared = self._shared(ones, ones)
        covariance = self.sales.covariance(of_landed, self.multipliers) + self.trips.covariance(of_discarded)
        covariance += shared + shared.T
        se_product = np.sqrt(np.maximum(landed.variance * discarded.variance, 0))
        correlation = np.clip(np.diag(shared) / np.where(se_product > 0, se_product, np.inf), -1, 1)

        number = landed.estimate + discarded.estimate
        below = joint_reach(landed.estimate - landed.low, discarded.estimate - discarded.low, correlation)
        above = joint_reach(landed.high - landed.estimate, discarded.high - discarded.estimate, correlation)
        occurs, divisor = number > 0, np.where(number > 0, number, 1)
        found = {
            "abundance": Bounded(number, np.diag(covariance), number - below, number + above, "combined"),
            "mean_weight": self._mean_weights(divisor),
            "landed_share": _landed_shares(landed, discarded, np.diag(shared), correlation),
        }
        ages, has_variance = self.landed.ageing.key.ages.astype(float), all(part.has_variance for part in self._parts)
        flags = with_plus_group(self.landed.flags + self.discarded.flags, ages, self.landed.ageing.key.plus_group)
        of_weights = [[*chain(*own)] for own in zip(flags, *(part.weight_flags() for part in self._parts), strict=True)]
        for measure, figures in found.items():
            own = of_weights if measure == "mean_weight" else flags
            yield (
                "estimates",
                estimate_rows("catch", measure, figures.without_errors(not has_variance), occurs, ages, own),
            )
        if has_variance:
            yield "covariances", {"breakdown": "catch"} | pair_rows(ages, covariance, occurs)

    def _mean_weights(self, number: FloatArray) -> Bounded:
        means_g = sum(np.nan_to_num(part.grams) @ part.table for part in self._parts) / number
        for part in (part for part in self._parts if np.isnan(part.grams).any()):
            means_g = np.where(part.table.any(axis=0), np.nan, means_g)
        deviations = [(part.grams[:, None] - means_g) / number for part in self._parts]
        landed = self.sales.figures(self.landed.ageing.sums(deviations[0]), self.multipliers)
        discarded = self.trips.errors(self.discarded.ageing.sums(deviations[1]))
        # One relation weighs both fractions, so its error does not average out between them.
        relation = self.landed.weighing.relation
        moves = ((self.landed.table + self.discarded.table) / number).T @ relation.errors(
            self.landed.ageing.lengths.middles_mm
        )
        common = (moves**2).sum(axis=1) + 2 * np.diag(self._shared(*deviations))
        wide = _sum_of(means_g, [landed, discarded.wide], common)
        found = by_formula(wide, self.level, variance=landed.variance + discarded.plain.variance + common)
        return found.without_errors(relation.is_scaled)

    def _shared(self, of_landed: FloatArray, of_discarded: FloatArray) -> FloatArray:
        return self.ageings.shared_covariance((self.landed.numbers, self.discarded.numbers), (of_landed, of_discarded))

    @property
    def _parts(self) -> tuple[Fraction, Fraction]:
        return self.landed, self.discarded


def _sum_of(estimate: FloatArray, terms: list[Figures], common: FloatArray) -> Figures:
    """Add up variances, with Satterthwaite's degrees of freedom. The common part is taken as well known."""
    variances = np.column_stack([*(term.variance for term in terms), common])
    freedoms = np.column_stack([*(term.degrees_of_freedom for term in terms), np.full(len(common), np.inf)])
    found = figures_of(Sums(np.zeros((len(estimate), 1))), np.zeros(1), variances, freedoms)
    return replace(found, estimate=estimate)


def _landed_shares(landed: Bounded, discarded: Bounded, shared: FloatArray, correlation: FloatArray) -> Bounded:
    """Return L / (L + D). Its interval is from those of ln L and ln D, so it stays between 0 and 1."""
    kept, thrown = landed.estimate, discarded.estimate
    with np.errstate(divide="ignore", invalid="ignore"):
        variance = thrown**2 * landed.variance + kept**2 * discarded.variance - 2 * kept * thrown * shared
        below = joint_reach(np.log(kept / landed.low), np.log(discarded.high / thrown), -correlation)
        above = joint_reach(np.log(landed.high / kept), np.log(thrown / discarded.low), -correlation)
        low, high = (expit(np.log(kept / thrown) + reach) for reach in (-below, above))
        found = Bounded(kept / (kept + thrown), variance / (kept + thrown) ** 4, low, high, "combined")
    # An age that was seen in one fraction only is not known to be absent from the other.
    return found.without_errors((kept == 0) | (thrown == 0))


def catch_of(measured: Measured, ageings: Ageings, stock: StockYear, weighing: Weighing) -> Catch:
    assert ageings.landed
    assert ageings.discarded
    year, sales = stock.zones[0], stock.raised[ageings.landed.breakdown]
    multipliers, observed = zone_multipliers(sales, year), measured.observed
    numbers = sales.numbers(multipliers)
    flags = year["flags"] + ageings.landed.flags(numbers) + sales.length_flags(multipliers)
    landed = Fraction(ageings.landed, numbers, weighing, flags, year["has_variance"])
    discarded = Fraction(
        ageings.discarded, observed.numbers.totals, measured.weighing, measured.age_flags, observed.has_variance
    )
    return Catch(
        ageings, landed, discarded, sales, multipliers, observed.numbers, measured.settings.interval, measured.level
    )


def without_landings(discards: list[tuple[str, Rows]], observed: Observed) -> Iterator[tuple[str, Rows]]:
    """Yield the catch of a stock whose landings have no ages, from the rows of its discards.

    It is the discards if the weight landed is given as 0. Otherwise it is unknown.
    """
    landed_kg = observed.strata["landed_kg"]
    is_all_discarded = landed_kg.count() > 0 and not landed_kg.sum() and not observed.trips["landed_kg"].sum()
    no_errors = dict.fromkeys(["se", "ci_low", "ci_high"], np.nan)
    renamed = {("age", "abundance"): "abundance", ("mean", "weight"): "mean_weight"}
    for name, rows in discards:
        if name == "covariances" and rows["breakdown"] == "age" and is_all_discarded:
            yield name, rows | {"breakdown": "catch"}
        elif name == "estimates" and (measure := renamed.get((rows["breakdown"], rows["measure"]))):
            unknown = no_errors | {"estimate": np.nan, "flags": np.char.add(rows["flags"], " landings_unknown")}
            whole: Rows = rows | {"breakdown": "catch", "measure": measure} | ({} if is_all_discarded else unknown)
            yield name, whole
            if measure == "abundance":
                yield name, whole | no_errors | {"measure": "landed_share", "estimate": 0 * whole["estimate"]}
