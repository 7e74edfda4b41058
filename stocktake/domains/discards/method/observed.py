"""The views of the discards as each stock's year, for this domain's step and for the cohort analysis."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.rows import Parts
from stocktake.domains.discards.method.raised import RaisedTrips
from stocktake.domains.landings.method.lengths import Spread, spread
from stocktake.domains.landings.method.reading import GROUP
from stocktake.stats.bootstrap import FloatArray

# The views that `read_observed` queries.
OBSERVED_VIEWS = ("discards.strata", "discards.trip_weights", "discards.trip_lengths")
# These are about lengths, so the total weight does not have them.
_LENGTH_FLAGS = ("borrowed_lengths", "missing_lengths", "taken_as_measured_whole")
_FEWEST_DISCARDING_TRIPS = 5


@dataclass(frozen=True)
class Observed:
    """One stock's year under one way of raising. A cell is a recorded length in one month."""

    strata: pl.DataFrame  # Its rows of discards.strata, those that are raised first.
    trips: pl.DataFrame  # Of the strata that are raised: discards.trips with their weights, and `stratum_id`.
    trip_lengths: pl.DataFrame

    @property
    def is_raised(self) -> bool:
        return not self.trips.is_empty()

    @property
    def has_discards(self) -> bool:
        return bool((self.trips["discarded_kg"] > 0).any())

    @property
    def has_lengths(self) -> bool:
        return bool((self.trips["with_lengths_kg"] > 0).any())

    @property
    def is_census(self) -> bool:
        """Say whether every haul of every trip was observed. Only then is there truly no sampling error."""
        return bool(self._raised_strata.select(((pl.col("ratio") <= 1.02) & (pl.col("hauls_share") == 1)).all()).item())

    @property
    def has_variance(self) -> bool:
        """Say whether the sampling error can be told. Lone trips hide theirs, as does a weight landed with no total."""
        flags = self._raised_strata["flags"].to_list()
        is_seen = any("single_unit_stratum" not in own for own in flags)
        return is_seen and not any("no_landing_total" in own for own in flags)

    def flags(self, of_lengths: bool = True) -> list[str]:
        found = {flag for own in self.strata["flags"].to_list() for flag in own}
        raised_kg = (self.trips["ratio"] * self.trips["discarded_kg"]).to_numpy()
        # A trip can dominate by what it discarded, or by its share of the size that its stratum is raised by.
        by_size = pl.col("size_share") * (pl.col("ratio") * pl.col("discarded_kg")).sum().over("stratum_id")
        largest_kg = max(raised_kg.max(initial=0), self.trips.select(by_size).to_numpy().max(initial=0))
        conditions = {
            "unraised_stratum": self.strata.is_empty(),
            "no_discards_seen": self.is_raised and not self.has_discards,
            "few_discarding_trips": 0 < (raised_kg > 0).sum() < _FEWEST_DISCARDING_TRIPS and not self.is_census,
            "one_trip_dominates": largest_kg > raised_kg.sum() / 2 and not self.is_census,
        }
        found |= {flag for flag, holds in conditions.items() if holds}
        return sorted(found if of_lengths else found.difference(_LENGTH_FLAGS))

    @cached_property
    def cells(self) -> pl.DataFrame:
        months = self.trips.select(pl.col("month").unique().sort())
        return months.join(self._recorded, how="cross", maintain_order="left_right").with_columns(
            quarter=(pl.col("month") + 2) // 3, age=pl.lit(None, pl.Int32)
        )

    def lengths(self, width_mm: float) -> Spread:
        whole_fish = self.cells.with_columns(
            length_type=pl.lit("total"),
            total_length_mm="length_mm",
            relative_variance=pl.lit(None, pl.Float64),
            fit_errors=pl.lit(None, pl.List(pl.Float64)),
            fit_freedom=pl.lit(None, pl.Float64),
        )
        return spread(whole_fish, width_mm)

    @cached_property
    def total_tonnes(self) -> RaisedTrips:
        """Return the weight discarded, measured or not, as a single cell."""
        tonnes = self.trips["discarded_kg"].to_numpy()[:, None] / 1000
        return RaisedTrips(self.trips, tonnes, tonnes)

    @cached_property
    def numbers(self) -> RaisedTrips:
        return self._completed(self._measured)

    def tonnes(self, lengths: Spread, exponent: float) -> RaisedTrips:
        """Return the weight in each cell. A trip's weight is shared by number times length to this power."""
        relative = self._measured * (lengths.shares[: self._recorded.height] @ lengths.middles_mm**exponent)
        sums = relative.sum(axis=1, keepdims=True)
        weighed_t = self.trips["with_lengths_kg"].to_numpy()[:, None] / 1000
        return self._completed(weighed_t * relative / np.where(sums > 0, sums, 1))

    def _completed(self, measured: FloatArray) -> RaisedTrips:
        """Give discards that were not measured the values per kilogram of their trip, or else of their stratum."""
        kg, measured_kg = (self.trips[name].to_numpy()[:, None] for name in ("discarded_kg", "with_lengths_kg"))
        in_stratum, ids = self.total_tonnes.in_stratum, self.trips["stratum_id"].to_numpy()

        def of_stratum(values: FloatArray) -> FloatArray:
            sums: FloatArray = (in_stratum @ values)[ids]
            return sums

        lent_kg = np.where(of_stratum(measured_kg) > 0, of_stratum(measured_kg), np.inf)
        stratum_per_kg = of_stratum(measured) / lent_kg
        values = kg * np.where(measured_kg > 0, measured / np.where(measured_kg > 0, measured_kg, 1), stratum_per_kg)
        lending = of_stratum(kg * (measured_kg == 0)) / lent_kg * (measured - measured_kg * stratum_per_kg)
        return RaisedTrips(self.trips, self._by_month(values), self._by_month(values + lending))

    def _by_month(self, by_length: FloatArray) -> FloatArray:
        months = self.trips["month"].to_numpy()
        placed: FloatArray = (months[:, None] == np.unique(months))[:, :, None] * by_length[:, None, :]
        return placed.reshape(len(months), -1)

    @property
    def _raised_strata(self) -> pl.DataFrame:
        return self.strata.drop_nulls("ratio")

    @cached_property
    def _recorded(self) -> pl.DataFrame:
        own = self.trip_lengths.join(self.trips, on="trip", how="semi")
        return own.select("length_mm", "span_mm").unique().sort("length_mm", "span_mm")

    @cached_property
    def _measured(self) -> FloatArray:
        """Return the numbers of the catches that were measured, as trips × recorded lengths."""
        rows = self.trip_lengths.join(self.trips.select("trip").with_row_index("row"), on="trip").join(
            self._recorded.with_row_index("column"), on=["length_mm", "span_mm"]
        )
        numbers = np.zeros((self.trips.height, self._recorded.height))
        numbers[rows["row"].to_numpy(), rows["column"].to_numpy()] = rows["number"].to_numpy()
        return numbers


def read_observed(query: Query, raisings: list[str]) -> Iterator[tuple[tuple[object, ...], dict[str, Observed]]]:
    """Yield each species, stock and year with its trips, under each of these ways of raising."""
    key = [*GROUP, "raise_by"]
    strata = Parts(query("from discards.strata order by ratio is null, stratum"), key)
    trips = query(
        """
        select *, dense_rank() over (partition by species, stock, year, raise_by order by stratum) - 1 as stratum_id
        from discards.trip_weights inner join discards.trips using (species, stock, year, stratum, trip)
        order by stratum, trip
        """
    )
    trips_of, lengths = Parts(trips, key), Parts(query("from discards.trip_lengths"), GROUP)
    for group in query("select species, stock, year from discards.groups order by all").to_dicts():
        each = {name: group | {"raise_by": name} for name in raisings}
        yield (
            tuple(group.values()),
            {name: Observed(strata.of(own), trips_of.of(own), lengths.of(group)) for name, own in each.items()},
        )
