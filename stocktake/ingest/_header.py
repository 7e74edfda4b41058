"""Which cells of a sheet feed which column of a table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from stocktake._wording import closest, listed, quoted
from stocktake.ingest._names import column_meant, is_known_column, normalised, spellings
from stocktake.ingest._sheet import Problem, Sheet
from stocktake.ingest._units import unit_of
from stocktake.store._tables import Table


@dataclass(frozen=True)
class LoadOptions:
    """--table, --map and --set, with their names normalised."""

    table: str | None = None
    renames: Mapping[str, str] = field(default_factory=dict)
    constants: Mapping[str, str] = field(default_factory=dict)

    def names(self, header: Sequence[str]) -> list[str]:
        return [self.renames.get(name, name) for name in map(normalised, header)]

    def header_score(self, cells: Sequence[str]) -> int:
        return sum(is_known_column(name) for name in set(self.names(cells)))

    def __str__(self) -> str:
        words = [f"--table {self.table}"] if self.table else []
        words += [f"--map {theirs}={ours}" for theirs, ours in sorted(self.renames.items())]
        words += [f"--set {column}={value}" for column, value in sorted(self.constants.items())]
        return " ".join(words)


def options_would_apply(options: str, header: Sequence[str]) -> bool:
    """Whether the options of an earlier load would still rename or add a column."""
    names = set(map(normalised, header))
    return any((name in names) == (flag == "map") for flag, name in re.findall(r"--(map|set) (\w+)=", options))


@dataclass(frozen=True)
class Source:
    """Where a column's values come from."""

    label: str  # As the user wrote it.
    factor: float
    position: int | None = None
    constant: str | None = None


@dataclass(frozen=True)
class Layout:
    sources: dict[str, Source]
    problems: list[Problem]
    notes: list[str]


def match_header(table: Table, sheet: Sheet, options: LoadOptions) -> Layout:
    known = spellings(table.name)
    sources: dict[str, Source] = {}
    complaints: list[tuple[str, str]] = []
    strangers = {}
    for position, (label, name) in enumerate(zip(sheet.header, options.names(sheet.header), strict=True)):
        if name not in known:
            strangers[label.strip()] = name
        elif (column := known[name][0]) in sources:
            twin = quoted(sources[column].label)
            complaints.append((label, f"gives {column}, as {twin} already does. Remove or rename one of them."))
        else:
            sources[column] = Source(label.strip(), known[name][1], position)
    for name, value in options.constants.items():
        if name in known and (column := known[name][0]) in sources:
            complaints.append((sources[column].label, f"is in the file, and in --set {name}={value}. Use only one."))
        elif name in known:
            sources[column] = Source(f"--set {name}", known[name][1], constant=value)

    without_unit = {
        meant: label
        for label, name in strangers.items()
        if (meant := column_meant(table, name)) and meant not in sources and not table.columns[meant].descriptive
    }
    complaints += [(label, _unit_complaint(label, column)) for column, label in without_unit.items()]
    complaints += _missing_columns(table, {*sources, *without_unit}, strangers)
    problems = [Problem(message, sheet.header_row, column) for column, message in complaints]
    return Layout(
        sources, problems, _ignored_notes(strangers, [name for name in known if known[name][0] not in sources])
    )


def _unit_complaint(label: str, column: str) -> str:
    unit = unit_of(column)
    names = listed(list(unit.spellings())) if unit else column
    return (
        f"has no unit that is known for it. Name it one of {names}, here or with --map {quoted(f'{label}={column}')}; "
        f"--map {quoted(f'{label}=')} ignores it."
    )


def _missing_columns(table: Table, present: set[str], strangers: Mapping[str, str]) -> list[tuple[str, str]]:
    needs = [[name] for name, column in table.columns.items() if column.required]
    needs += [list(table.one_of)] if table.one_of else []
    complaints = []
    for choices in needs:
        if present.isdisjoint(choices):
            column = choices[0]
            theirs = closest(column, strangers, likeness=0.6) or "THEIRS"
            remedy = f"Add it, name another column with --map {theirs}={column}, or give --set {column}=VALUE."
            complaints.append((" or ".join(choices), f"is missing from the header of {table.name}. {remedy}"))
    return complaints


def _ignored_notes(strangers: Mapping[str, str], unused_names: Sequence[str]) -> list[str]:
    ignored = [
        label + (f" (meant as {guess}?)" if (guess := closest(name, unused_names, likeness=0.8)) else "")
        for label, name in strangers.items()
        if label
    ]
    return [f"columns ignored: {listed(ignored, limit=30)}"] if ignored else []
