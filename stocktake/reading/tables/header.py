"""Which cells of a sheet feed which column of a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from stocktake.contract.tables import Table
from stocktake.contract.wording import closest, listed, quoted
from stocktake.reading.cells.names import NAME_COLUMNS, Meaning, column_meant, lacking, normalised, spellings
from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.cells.sheet import Problem, Sheet
from stocktake.reading.cells.units import unit_of

_MOST_LISTED = 30


@dataclass(frozen=True)
class Origin:
    """Where a column's values come from."""

    label: str  # As the user wrote it.
    factor: float
    position: int | None = None
    constant: str | None = None
    is_computed: bool = False


@dataclass(frozen=True)
class Layout:
    sources: dict[str, Origin]
    problems: list[Problem]
    notes: list[str]
    ignored: dict[str, str]  # The label of each column of the cells that is not read, unless --map says to ignore it.
    names: dict[str, int] = field(default_factory=dict)  # The positions of the species' scientific and common names.


def match_header(table: Table, sheet: Sheet, options: LoadOptions, found_elsewhere: Sequence[str] = ()) -> Layout:
    """Find the table's columns in a header. Those that are `found_elsewhere` need not be there."""
    known = spellings(table.name)
    names = options.names(sheet.header)
    meanings = _meanings(table, sheet, names, options)
    sources: dict[str, Origin] = {}
    complaints: list[tuple[str, str]] = []
    strangers = {}
    species_names = _species_names(table, names, meanings)
    for position, (label, name) in enumerate(zip(map(sheet.label, range(len(names))), names, strict=True)):
        if position in species_names.values():
            continue
        if (meaning := meanings.get(position)) is None:
            strangers[label.strip()] = name
        elif meaning.column in sources:
            twin = quoted(sources[meaning.column].label)
            complaints.append((label, f"gives {meaning.column}, as {twin} already does. Remove or rename one of them."))
        else:
            sources[meaning.column] = Origin(label, meaning.factor, position, is_computed=position in sheet.computed)
    for name, value in options.constants.items():
        if name in known and (column := known[name].column) in sources:
            complaints.append((sources[column].label, f"is in the file, and in --set {name}={value}. Use only one."))
        elif name in known:
            sources[column] = Origin(f"--set {name}", known[name].factor, constant=value)

    stand_ins = {name for column in table.columns.values() for name in column.or_else}
    needed = {column for choices in lacking(table, sources) for column in choices} - stand_ins
    without_unit = {
        meant: label
        for label, name in strangers.items()
        if name not in known and (meant := column_meant(table, name)) and meant not in sources
        if meant in needed or (column_meant(table, name, False) and not table.columns[meant].may_lack_unit)
    }
    complaints += [(label, _unit_complaint(label, column)) for column, label in without_unit.items()]
    complaints += _missing_columns(table, {*sources, *without_unit, *found_elsewhere}, strangers)
    problems = [Problem(message, sheet.header_row, column) for column, message in complaints]
    by_other_name = [f"{sheet.header[at].strip()} as {found.column}" for at, found in meanings.items() if found.rank]
    notes = [f"columns read: {listed(by_other_name, _MOST_LISTED)}"] if by_other_name else []
    read = {*meanings, *species_names.values()}
    ignored = {str(at): sheet.label(at) for at, name in enumerate(names) if name and at not in read}
    return Layout(sources, problems, notes + _ignored_notes(table, strangers, sources), ignored, species_names)


def _species_names(table: Table, names: Sequence[str], meanings: Mapping[int, Meaning]) -> dict[str, int]:
    if "species" not in table.columns:
        return {}
    known = {name: meaning.column for name, meaning in spellings("species").items()} | {"species_name": "common_name"}
    return {known[name]: at for at, name in enumerate(names) if known.get(name) in NAME_COLUMNS and at not in meanings}


def _meanings(table: Table, sheet: Sheet, names: Sequence[str], options: LoadOptions) -> dict[int, Meaning]:
    """Return what each column means, by position. Its own name and the options win over other names."""
    known = spellings(table.name)
    found = {position: known[name] for position, name in enumerate(names) if name in known}
    constants = [known[name].column for name in options.constants if name in known]
    mapped = {position for position in found if normalised(sheet.header[position]) in options.renames}
    found |= {position: found[position]._replace(rank=0) for position in mapped}
    best = dict.fromkeys(constants, 0)
    for meaning in found.values():
        best[meaning.column] = min(meaning.rank, best.get(meaning.column, meaning.rank))
    # In a table that is laid out as ours, a column such as "zone" is an extra, and must not split its strata.
    own = {column for column, rank in best.items() if rank == 0}
    is_ours = not lacking(table, own) and all(name in own for name, column in table.columns.items() if column.required)
    return {
        position: meaning
        for position, meaning in found.items()
        if meaning.rank == best[meaning.column]
        and not (meaning.rank > 1 and is_ours and table.columns[meaning.column].type == "text")
        and not (meaning.rank > 1 and meaning.column == "count" and _numbers_its_rows(sheet, position))
    }


def _numbers_its_rows(sheet: Sheet, position: int) -> bool:
    """Say whether a column runs 1, 2, 3. One called "number" then names the animals, and does not count them."""
    numbers = sheet.cells.head(1000).select(pl.col(str(position)).cast(pl.Float64, strict=False)).collect().to_series()
    rises, restarts = int((numbers.diff() == 1).sum()), int((numbers.slice(1) == 1).sum())
    return rises >= 3 and rises > len(numbers) / 2 and rises + restarts >= 0.9 * (len(numbers) - 1)


def _unit_complaint(label: str, column: str) -> str:
    unit = unit_of(column)
    names = listed(list(unit.spellings())) if unit else column
    return (
        f"has no unit that is known for it. Name it one of {names}, here or with --map {quoted(f'{label}={column}')}; "
        f"--map {quoted(f'{label}=')} ignores it."
    )


def _missing_columns(table: Table, present: set[str], strangers: Mapping[str, str]) -> list[tuple[str, str]]:
    complaints = []
    for choices in lacking(table, present):
        column = choices[0]
        theirs = closest(column, strangers, likeness=0.6) or "THEIRS"
        remedy = f"Add it, name another column with --map {theirs}={column}, or give --set {column}=VALUE."
        if stand_ins := table.columns[column].or_else:
            choices = [column]
            remedy += f" It is not needed where the file has {' or '.join(stand_ins)}."
        complaints.append((" or ".join(choices), f"is missing from the header of {table.name}. {remedy}"))
    return complaints


def _ignored_notes(table: Table, strangers: Mapping[str, str], sources: Mapping[str, Origin]) -> list[str]:
    unused = [
        name for name, meaning in spellings(table.name).items() if meaning.column not in sources and not meaning.rank
    ]
    ignored = [label for label in strangers if label]
    for index, label in enumerate(ignored[:_MOST_LISTED]):
        if (meant := column_meant(table, strangers[label])) and meant not in sources:
            ignored[index] += f" (--map {quoted(f'{label}={meant}')} reads it)"
        elif guess := closest(strangers[label], unused, likeness=0.8):
            ignored[index] += f" (meant as {guess}?)"
    return [f"columns ignored: {listed(ignored, _MOST_LISTED)}"] if ignored else []
