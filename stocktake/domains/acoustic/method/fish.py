"""From echoes to fish: each species' numbers and tonnes, at length and age, by every method of the total."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.rows import Parts, Rows, stacked, with_flags
from stocktake.contract.settings import Settings
from stocktake.domains.acoustic.method.conversion import Conversion, Converter
from stocktake.domains.acoustic.method.fish_ages import AgeKeys
from stocktake.domains.acoustic.method.fish_sums import FishSum
from stocktake.domains.acoustic.method.frames import GROUP
from stocktake.domains.acoustic.method.hauls import HaulDraws, pools_of
from stocktake.domains.acoustic.method.totals import VARIANCE_COLUMNS, with_intervals
from stocktake.domains.acoustic.settings import AcousticSettings
from stocktake.domains.survey.settings import SurveySettings
from stocktake.stats.age_keys import THIN_SHARE

_Row = Mapping[str, Any]
_TEXT, _NUMBER = pl.String, pl.Float64
_KEYS = GROUP | {"species": _TEXT, "method": _TEXT}
_FISH = (
    _KEYS
    | dict.fromkeys(["measure", "breakdown", "stratum", "flags"], _TEXT)
    | dict.fromkeys(["length_mm", "class_width_mm", "age", "n", "estimate", *VARIANCE_COLUMNS], _NUMBER)
    | dict.fromkeys(["echo_left_out", "systematic_cv", "track_variance", "haul_variance", "key_variance"], _NUMBER)
)
_COVARIANCES = _KEYS | {"age_1": pl.Int32, "age_2": pl.Int32, "covariance": _NUMBER}
_MEASURES = {"abundance": "individuals", "biomass": "tonnes"}
_VIEWS = ("compositions", "stratum_classes", "conversions", "haul_flags")
# A smaller share of a total is the far tail of the smooth model of ages.
_LEAST_SHARE = 1e-9


def fish_tables(query: Query, estimates: pl.DataFrame, settings: Settings) -> dict[str, pl.DataFrame]:
    """Return the rows to publish, from the estimates of the echo with their variances."""
    echoes = Parts(estimates.filter(period="all"), list(GROUP))
    views = {name: Parts(query(f"from acoustic.{name} order by all"), list(GROUP)) for name in _VIEWS}
    aged = Parts(query("from acoustic.examined_fish where age is not null order by all"), ["survey", "year", "species"])
    fish: list[Rows] = []
    covariances: list[Rows] = []
    for group in query(
        """
        select survey, year, coalesce(home_series, series) as home, coalesce(species, series) as name,
            list(series order by series) as all_series, count(slope) > 0 as has_strength,
            any_value(class_width_mm) as class_width_mm, any_value(key_width_mm) as key_width_mm
        from acoustic.groups
        left join acoustic.target_strengths using (survey, year, series)
        left join acoustic.class_scales using (survey, year, species)
        group by survey, year, home, name
        having [survey, year::varchar, home] in (select group_key from meta.batch)
        order by all
        """
    ).to_dicts():
        keys = [group | {"series": series} for series in group["all_series"]]
        own = {name: pl.concat([parts.of(key) for key in keys]) for name, parts in (views | {"echoes": echoes}).items()}
        key = {"survey": group["survey"], "year": group["year"], "series": group["home"], "species": group["name"]}
        species = _Species(group, aged.of(key), settings, **own)
        fish += [key | rows for rows in species.rows()]
        covariances += [key | rows for rows in species.covariances()]
    hauls = query(
        "select survey, year, series, stratum, transect, tow, weight, assigned_by, x_nmi, y_nmi "
        "from acoustic.assignments inner join acoustic.haul_places using (survey, year, series, stratum, tow) "
        "order by all"
    )
    return {
        "fish": _published(stacked(fish, _FISH), settings),
        "age_covariances": stacked(covariances, _COVARIANCES),
        "hauls": hauls,
    }


def _published(rows: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    rows = rows.with_columns(
        pl.col("age", "n").cast(pl.Int32),
        pl.col("stratum").replace("", None),
        pl.col("flags").str.extract_all(r"\w+"),
        unit=pl.col("measure").replace(_MEASURES),
    )
    rows = with_intervals(rows, settings.intervals.level, settings.of(AcousticSettings).interval)
    return with_flags(rows, echo_without_fish=pl.col("echo_left_out") > 0).drop(VARIANCE_COLUMNS)


@dataclass
class _Part:
    """The whole survey, or one stratum, by one method."""

    fish: FishSum = field(default_factory=FishSum)
    flags: set[str] = field(default_factory=set)
    biomass_flags: set[str] = field(default_factory=set)
    tows: set[str] = field(default_factory=set)
    echo: float | None = None
    echo_left_out: float = 0.0
    systematic_cv: float | None = None


@dataclass
class _Species:
    """One species in one year, with the rows of every series that holds its echoes."""

    group: _Row
    aged: pl.DataFrame
    settings: Settings
    echoes: pl.DataFrame
    compositions: pl.DataFrame
    stratum_classes: pl.DataFrame
    conversions: pl.DataFrame
    haul_flags: pl.DataFrame
    _totals: dict[str, _Part] = field(default_factory=lambda: defaultdict(_Part), init=False)  # By method.

    def __post_init__(self) -> None:
        is_own = pl.col("species") == self.group["name"]
        self.compositions = self.compositions.filter(pl.col("echo_share") > 0)
        self.stratum_classes, self.haul_flags = self.stratum_classes.filter(is_own), self.haul_flags.filter(is_own)
        self.conversions = self.conversions.filter(is_own, pl.col("fish_per_m2") > 0)

    def rows(self) -> Iterator[Rows]:
        """Yield the rows of each stratum and then of their sum. Only one stratum's replicates are held at a time."""
        for (stratum,), echoes in self.echoes.drop_nulls("stratum").partition_by("stratum", as_dict=True).items():
            parts: dict[str, _Part] = defaultdict(_Part)
            for (series,), methods in echoes.partition_by("series", as_dict=True).items():
                self._add_zone({"series": series, "stratum": stratum}, methods.to_dicts(), parts)
            for method, part in parts.items():
                yield from self._rows_of(part, {"method": method, "stratum": stratum})
        for echo in self.echoes.filter(pl.col("stratum").is_null()).to_dicts():
            self._totals[echo["method"]].flags.update(echo["flags"])
        for method, part in self._totals.items():
            yield from self._rows_of(part, {"method": method, "stratum": ""})

    def covariances(self) -> Iterator[Rows]:
        """Yield the covariances between the numbers at age. `rows` must have run."""
        for method, part in self._totals.items():
            if self._keys and part.fish.track_deviations:
                cells = np.flatnonzero(np.isfinite(self._cells["age"]) & self._is_found(part))
                first, second = np.meshgrid(*[self._cells["age"][cells].astype(int)] * 2, indexing="ij")
                values = part.fish.covariances(cells).ravel()
                if cells.size:
                    yield {"method": method, "age_1": first.ravel(), "age_2": second.ravel(), "covariance": values}

    def _add_zone(self, zone: _Row, echoes: Sequence[_Row], parts: Mapping[str, _Part]) -> None:
        """Add the echoes of one series in one stratum to the stratum's parts, and to the survey's."""
        compositions, flagged = (
            self.compositions.filter(**zone),
            next(iter(self.haul_flags.filter(**zone).to_dicts()), {}),
        )
        tows = compositions["tow"].unique().to_list()
        conversion, freedom = self._conversion(zone, compositions, tows) if tows else (None, 0)
        for echo in echoes:
            parts[echo["method"]].flags.update(echo["flags"])
            for part in (parts[echo["method"]], self._totals[echo["method"]]):
                part.systematic_cv = max(part.systematic_cv or 0, echo["systematic_cv"] or 0) or None
                if echo["estimate"] is None:
                    continue
                part.echo = (part.echo or 0) + abs(echo["estimate"])
                part.echo_left_out += abs(echo["estimate"]) * round(1 - (flagged.get("identified_share") or 0), 12)
                if conversion:
                    part.fish.add(echo, conversion, freedom)
                    part.tows.update(tows)
                    part.flags.update(flagged["flags"], ["single_haul"] * (len(tows) == 1))
                    part.biomass_flags.update(flagged["biomass_flags"])

    def _conversion(self, zone: _Row, compositions: pl.DataFrame, tows: list[str]) -> tuple[Conversion, int]:
        """Return what the stratum's echo converts to, and the degrees of freedom of its hauls."""
        classes = self.stratum_classes.filter(pl.col("tow").is_in(tows), **zone)
        found = self._converter.of_stratum(self.conversions.filter(**zone), compositions, classes)
        if len(tows) > 1:
            return found, len(tows) - 1
        others, measured = (rows.filter(series=zone["series"]) for rows in (self.compositions, self.stratum_classes))
        return self._converter.with_borrowed_error(found, tows[0], others, measured), others["tow"].n_unique() - 1

    def _rows_of(self, part: _Part, labels: _Row) -> Iterator[Rows]:
        flags = part.flags | {"several_series"} if len(self.group["all_series"]) > 1 else part.flags
        if not self.group["has_strength"]:
            flags = flags | {"no_target_strength"}
        common = {**labels, "n": len(part.tows), "class_width_mm": self.group["class_width_mm"] or np.nan}
        common |= {"systematic_cv": part.systematic_cv or np.nan}
        common |= {"echo_left_out": part.echo_left_out / part.echo if part.echo else np.nan}
        if not part.fish.track_deviations:  # With no echo there are no fish, whatever the hauls hold.
            blank = dict.fromkeys(_FISH.keys() - _KEYS.keys(), np.nan) | {
                "breakdown": "total",
                "flags": " ".join(flags),
            }
            estimate = 0.0 if part.echo == 0 and self.group["has_strength"] else np.nan
            yield blank | common | {"measure": np.array(list(_MEASURES)), "estimate": estimate}
            return
        is_kept, figures = self._is_found(part), part.fish.figures(self._freedom)
        if not part.fish.estimate[0, 0]:
            flags, figures["variance"] = flags | {"zero_catch"}, figures["variance"] + np.nan
        cell_flags = self._cell_flags(part)
        for place, measure in enumerate(_MEASURES):
            own = {name: values[place] for name, values in figures.items()}
            if measure == "biomass":
                flags = flags | part.biomass_flags
                is_unweighed = (own["estimate"] == 0) & (figures["estimate"][0] != 0)
                own = {name: np.where(is_unweighed, np.nan, values) for name, values in own.items()}
            cells = self._cells | own | {"flags": np.char.add(cell_flags, " " + " ".join(flags))}
            yield common | {"measure": measure} | {name: values[is_kept] for name, values in cells.items()}

    def _is_found(self, part: _Part) -> np.typing.NDArray[np.bool_]:
        fish = np.abs(part.fish.estimate[0])
        return np.asarray((fish > _LEAST_SHARE * fish[0]) | (self._cells["breakdown"] == "total"))

    def _cell_flags(self, part: _Part) -> np.typing.NDArray[np.str_]:
        """Return the flags that only the ages have."""
        gap_share = part.fish.gap_fish / (part.fish.estimate[0, 0] or 1)
        fills = self.settings.of(SurveySettings).key_gaps == "fill"
        flags = ["ages_from_key", *["filled_key" if fills else "unknown_age"] * bool(gap_share > 0)]
        text = " ".join(flags + ["thin_key"] * bool(fills and gap_share > THIN_SHARE))
        is_plus = self._cells["age"] == (self.aged["plus_group"].max() if self._keys else None)
        return np.where(is_plus, f"{text} plus_group", np.where(self._cells["breakdown"] == "age", text, ""))

    @cached_property
    def _cells(self) -> dict[str, Any]:
        lengths_mm, ages = self._converter.lengths_mm, np.append(self._keys.ages, np.nan) if self._keys else np.empty(0)
        return {
            "breakdown": np.repeat(["total", "length", "age"], [1, len(lengths_mm), len(ages)]),
            "length_mm": np.concatenate([[np.nan], lengths_mm, ages * np.nan]),
            "age": np.concatenate([[np.nan], lengths_mm * np.nan, ages]),
        }

    @cached_property
    def _draws(self) -> HaulDraws:
        hauls = self.compositions.group_by("series", "stratum").agg(pl.col("tow").unique())["tow"].to_list()
        intervals = self.settings.intervals
        return HaulDraws(
            intervals.seed, intervals.replicates, [self.group["survey"], self.group["year"]], pools_of(hauls)
        )

    @cached_property
    def _freedom(self) -> int:
        return max(self._draws.degrees_of_freedom, self.compositions["tow"].n_unique() - len(self._draws.pools) - 1)

    @cached_property
    def _keys(self) -> AgeKeys | None:
        options = self.settings.of(SurveySettings)
        if self.aged.is_empty() or self.stratum_classes.is_empty() or options.age_key == "none":
            return None
        lengths_mm = np.union1d(self.aged["key_length_mm"], self.stratum_classes["key_length_mm"])
        return AgeKeys(self.aged, lengths_mm, self.group["key_width_mm"], self.group["name"], options, self._draws)

    @cached_property
    def _converter(self) -> Converter:
        lengths_mm = np.unique(self.stratum_classes["length_mm"].to_numpy())
        return Converter(self.group["name"], lengths_mm, self._keys, self._draws)
