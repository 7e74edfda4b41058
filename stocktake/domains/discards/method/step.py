"""Joins the views of the discards to their figures, and shapes the rows that are published."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_args

import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.rows import Parts, Rows, stacked, with_flags
from stocktake.contract.settings import Settings
from stocktake.domains.discards.method.catch import catch_of, without_landings
from stocktake.domains.discards.method.keys import Ageings, ageings_of
from stocktake.domains.discards.method.observed import Observed, read_observed
from stocktake.domains.discards.method.stock_year import Measured, totals
from stocktake.domains.discards.settings import DiscardsSettings, Raising
from stocktake.domains.landings.method.reading import GROUP, read_relations, read_stock_years, read_zones
from stocktake.domains.landings.method.stock_year import StockYear, weighing_of
from stocktake.domains.landings.method.weights import Relation, product_rows
from stocktake.domains.landings.settings import LandingsSettings

_UNITS = {
    "abundance": "individuals",
    "biomass": "tonnes",
    "length": "mm",
    "weight": "g",
    "mean_weight": "g",
    "landed_share": "share",
}
_GROUP = {"species": pl.String, "stock": pl.String, "year": pl.Int32}
_SCHEMAS: dict[str, dict[str, Any]] = {
    "estimates": _GROUP
    | dict.fromkeys(["raise_by", "breakdown", "measure", "ci_method", "flags"], pl.String)
    | dict.fromkeys(["class", "estimate", "se", "ci_low", "ci_high"], pl.Float64)
    | {"n": pl.Int32},
    "covariances": _GROUP | {"breakdown": pl.String} | dict.fromkeys(["class_1", "class_2", "covariance"], pl.Float64),
    "fleets": _GROUP
    | dict.fromkeys(["quarter", "metier", "area", "breakdown"], pl.String)
    | dict.fromkeys(["class", "number", "mean_length_mm", "mean_weight_g"], pl.Float64)
    | {"is_plus_group": pl.Boolean},
}
_MOST_DISAGREEMENT = 2.0


@dataclass(frozen=True)
class Group:
    """All that the views say of one stock's year."""

    keys: dict[str, Any]
    raisings: dict[str, Observed]
    aged_fish: pl.DataFrame
    relation: Relation
    landed: StockYear | None

    def measured(self, settings: Settings) -> tuple[Measured, Ageings] | None:
        """Return the discards by length and age under the chosen raising, or None if none of them were measured."""
        observed, of_landings = self.raisings[settings.of(DiscardsSettings).raise_by], settings.of(LandingsSettings)
        if not observed.has_lengths:
            return None
        lengths = observed.lengths(of_landings.class_width_mm)
        ageings = ageings_of(observed, lengths, self.aged_fish, self.landed, of_landings)
        level = settings.intervals.level
        return Measured(observed, lengths, ageings.discarded, self.relation, of_landings, level), ageings


def read_groups(query: Query) -> Iterator[Group]:
    """Yield the groups of the batch. Its records may make parts of others too, such as a second stock."""
    wanted = {tuple(key) for key in query("from meta.batch")["group_key"].to_list()}
    landed, relations = read_stock_years(query, read_zones(query)), read_relations(query, "discards.weight_relations")
    columns = "* rename (length_mm as total_length_mm), false as is_from_box"
    aged_fish = Parts(query(f"select {columns} from discards.aged_fish order by all"), GROUP)
    for group, raisings in read_observed(query, list(get_args(Raising))):
        if tuple(map(str, group)) in wanted:
            keys = dict(zip(GROUP, group, strict=True))
            yield Group(keys, raisings, aged_fish.of(keys), relations[group], landed.get(group))


def compute(query: Query, settings: Settings) -> dict[str, pl.DataFrame]:
    parts: dict[str, list[Rows]] = {name: [] for name in (*_SCHEMAS, "products")}
    for group in read_groups(query):
        for name, rows in _results(group, settings):
            parts[name].append(group.keys | rows)
    found = {name: stacked(parts[name], schema) for name, schema in _SCHEMAS.items()}
    truths = query("from discards.simulated")
    is_simulated = pl.struct(GROUP).is_in(truths.select(pl.struct(GROUP)).to_series().implode())
    return {
        "history.discards_estimates": with_flags(_estimates(found["estimates"], settings), simulated=is_simulated),
        "history.discards_covariances": found["covariances"],
        "history.discards_fleets": found["fleets"]
        .with_columns(pl.col("quarter", "metier", "area").replace("", None))
        .cast({"quarter": pl.Int32}),
        "history.sums_of_products": with_flags(product_rows(parts["products"]), simulated=is_simulated),
        "history.discards_strata": query(
            """
            select
                species, stock, year, quarter, metier, area, raise_by, landed_kg, observed_trips, fleet_size,
                observed_size, discarded_kg, measured_fish, flags
            from discards.strata
            where is_chosen and [species, stock, year::varchar] in (select group_key from meta.batch) order by all
            """
        ),
    }


def _results(group: Group, settings: Settings) -> Iterator[tuple[str, Rows]]:
    chosen = settings.of(DiscardsSettings).raise_by
    for name, observed in group.raisings.items():
        if observed.is_raised or name == chosen:
            for rows in totals(observed, settings.intervals.level):
                yield "estimates", rows | {"raise_by": name, "n": observed.trips.height}
    if not (found := group.measured(settings)):
        return
    measured, ageings = found
    labels = {"raise_by": chosen, "n": measured.observed.trips.height}
    own = list(measured.results())
    yield from ((name, rows | labels) for name, rows in own)
    yield from (("fleets", rows) for rows in measured.fleets())
    yield "products", {"fraction": "discarded"} | measured.weighing.row(measured.flags)
    if ageings.landed and group.landed:
        weighing = weighing_of(group.landed, ageings.landed, group.relation, measured.settings.class_width_mm)
        labels["n"] += group.landed.zones[0]["n"]
        whole = catch_of(measured, ageings, group.landed, weighing).results()
    else:
        whole = without_landings(own, measured.observed)
    yield from ((name, rows | labels) for name, rows in whole)


def _estimates(rows: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    is_total = pl.col("breakdown") == "all"
    rows = rows.with_columns(
        is_chosen=pl.col("raise_by") == settings.of(DiscardsSettings).raise_by,
        length_mm=pl.when(pl.col("breakdown") == "length").then("class"),
        age=pl.when(pl.col("breakdown") != "length").then(pl.col("class").cast(pl.Int32)),
        unit=pl.col("measure").replace_strict(_UNITS, return_dtype=pl.String),
        cv=pl.when(pl.col("estimate") > 0).then(pl.col("se") / pl.col("estimate")),
        ci_level=pl.lit(settings.intervals.level),
        ci_method=pl.when(pl.col("ci_high").is_not_null()).then("ci_method"),
        flags=pl.col("flags").str.extract_all(r"\w+"),
    )
    # A raising that leaves strata out is bound to differ, and its own flags say so.
    is_whole = ~pl.col("flags").list.contains("unraised_stratum")
    weights_t = pl.when(is_total & (pl.col("measure") == "biomass") & (is_whole | pl.col("is_chosen"))).then("estimate")
    own_t = pl.col("weight_t").max().over([*GROUP, "raise_by"])
    most_t, least_t = pl.col("weight_t").max().over(GROUP), pl.col("weight_t").min().over(GROUP)
    rows = rows.with_columns(weight_t=weights_t).with_columns(
        disagrees=(most_t > _MOST_DISAGREEMENT * own_t) | (own_t > _MOST_DISAGREEMENT * least_t)
    )
    return with_flags(rows, raisings_disagree=pl.col("disagrees")).drop("class", "weight_t", "disagrees")
