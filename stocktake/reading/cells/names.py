"""Recognising tables and columns by their names."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from stocktake.contract.tables import Table, tables
from stocktake.reading.cells.units import Unit, unit_of

# Any table of records may give these beside its codes of species.
NAME_COLUMNS = ("scientific_name", "common_name")
# A header that has one of these columns is not taken for a table that lacks it. The list is closed, so that a new
# column of ours, such as country, never stops a file that was recognised before from being recognised.
_TELLING_COLUMNS = """
    abundance age all_species angle_deg anisotropy area area_km2 box boxes category cell_nmi class_width_mm
    common_name count covariance date density depth_m design distance_m distance_nmi dorsal_length_mm dredge
    duration_min efficiency_max efficiency_max_se effort error_decay_per_nmi error_variance exploitable_age
    exploitable_length_mm fill_fraction fish_count gear k_per_year k_se l50_mm l50_se_mm lat length_mm length_type
    linf_k_correlation linf_mm linf_se_mm lon m_per_year m_se maturity_age mean_weight_g measure measured_weight_kg
    method metier min_tows name neighbour number_sampled number_total observed on_transect parent period
    polygon_unit port quarter raising_factor range_nmi recruits region scheme scientific_name se series sex shape
    shows_zeros sill slope_per_mm slope_se spawning_biomass species square square_area_km2 squares stage stock
    stratum survey swept_area_m2 systematic_cv t0_years target_strength_db temperature_c terminal_exploitation
    terminal_f terminal_length_mm terminal_se time tow transect trip true_recruits true_total unit valid value
    ventral_length_mm vessel weight_a weight_b weight_g weight_kg width_m winf_g within_trips wkt x_nmi y_nmi year
    z_per_year
"""


class Meaning(NamedTuple):
    column: str
    factor: float  # To the column's unit.
    rank: int  # 0 for the column's own name, then its other names in their order.


def normalised(name: str) -> str:
    """Return a name in our own spelling, such as `area_km2` for `Area (km²)`."""
    if not name.isascii():
        name = "".join(char for char in unicodedata.normalize("NFKD", name) if not unicodedata.combining(char))
    return re.sub(r"[\W_]+", "_", name.lower()).strip("_")


def squashed(name: str) -> str:
    """Return a name with only its letters and digits, so that `SweptArea` equals `swept area`."""
    return normalised(name).replace("_", "")


@cache
def spellings(table_name: str) -> dict[str, Meaning]:
    """Return each name that a header may use, also without its underscores."""
    own: dict[str, Meaning] = {}
    others: dict[str, Meaning] = {}
    for name, column in tables()[table_name].columns.items():
        unit = unit_of(name)
        factors = unit.spellings() if unit else {name: 1.0}
        own |= {spelling: Meaning(name, factor, 0) for spelling, factor in factors.items()}
        for rank, stem in enumerate([unit.stem if unit else name, *column.other_names], start=1):
            for spelling, factor in (replace(unit, stem=stem).loose_spellings() if unit else {stem: 1.0}).items():
                others[spelling] = others[spelling.replace("_", "")] = Meaning(name, factor, rank)
    return others | own


@cache
def _units(table_name: str, with_other_names: bool) -> list[tuple[str, Unit]]:
    return [
        (name, replace(unit, stem=stem))
        for name, column in tables()[table_name].columns.items()
        if (unit := unit_of(name))
        for stem in [unit.stem, *(column.other_names if with_other_names else [])]
    ]


def column_meant(table: Table, name: str, with_other_names: bool = True) -> str | None:
    """Return the column that a normalised name stands for, even if its unit is missing or wrong."""
    if (meaning := spellings(table.name).get(name)) and (with_other_names or meaning.rank == 0):
        return meaning.column
    return next((column for column, unit in _units(table.name, with_other_names) if unit.is_misspelt_as(name)), None)


@cache
def _known_columns(with_other_names: bool) -> frozenset[str]:
    return frozenset(
        name for table in tables() for name, meaning in spellings(table).items() if with_other_names or not meaning.rank
    )


@cache
def _telling_names() -> frozenset[str]:
    telling = set(_TELLING_COLUMNS.split())
    meanings = (each for table in tables() for each in spellings(table).items())
    return frozenset(name for name, meaning in meanings if not meaning.rank and meaning.column in telling)


def is_known_column(name: str, with_other_names: bool = True) -> bool:
    return name in _known_columns(with_other_names)


def table_name_in(label: str) -> str | None:
    """Return the table that a file or sheet is named after."""
    name = normalised(label)
    return next((table for table in tables() if re.match(rf"{table}(?![a-z])", name)), None)


def tables_hinted_by(label: str) -> list[Table]:
    """Return the tables whose usual names are among the words of a file's or sheet's name."""
    words = normalised(label)
    return [
        table
        for table in tables().values()
        if any(
            re.search(rf"(?<![a-z]){name.replace('_', '_?')}(?![a-z])", words)
            for name in [table.name, *table.other_names]
        )
    ]


def lacking(table: Table, columns: Iterable[str | None]) -> list[list[str]]:
    """Return the needs of a table that these columns do not meet, each as the columns that would."""
    needs = [[name, *column.or_else] for name, column in table.columns.items() if column.required]
    needs += [list(table.one_of)] if table.one_of else []
    present = set(columns)
    return [choices for choices in needs if present.isdisjoint(choices)]


def tables_fitting(names: Sequence[str], with_other_names: bool = True, but: Sequence[str] = ()) -> list[Table]:
    """Return the tables that a header fits best. Anything doubtful fits none, and needs a name or --table."""
    scores = {}
    for table in (table for table in tables().values() if table.name not in but):
        meant = {name: column_meant(table, name, with_other_names) for name in names if name}
        found = {column for column in meant.values() if column}
        strangers = [name for name, column in meant.items() if not column]
        # A table of parameters requires so little that a stranger's table easily has it all.
        needs = lacking(table, [])
        needs_more_than_keys = not {column for choices in needs for column in choices} <= set(table.key)
        is_of_survey = "survey" in found and needs_more_than_keys and (not with_other_names or len(needs) > 1)
        is_distinctive = is_of_survey or (
            len(found) > max(1, len(strangers)) and _telling_names().isdisjoint(strangers)
        )
        if is_distinctive and not lacking(table, found):
            # A survey and a tow that are only optional must not draw a file away from the tables that require them.
            scores[table.name] = len(found - {"survey", "tow"}.intersection(table.added_later))
    return [tables()[name] for name, score in scores.items() if score == max(scores.values())]
