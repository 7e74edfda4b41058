"""The options of a load."""

import codecs
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from stocktake.contract.errors import UsageError
from stocktake.contract.tables import tables
from stocktake.contract.wording import quoted
from stocktake.reading.cells.dates import ORDERS
from stocktake.reading.cells.names import is_known_column, normalised
from stocktake.reading.cells.style import Style

SPLITS = ("port", "area", "metier", "category")
# Options name our columns by their own names, or by these.
_ALSO_OURS = ("latitude", "longitude", "nasc", "count_unit", "weight_unit")


@dataclass(frozen=True)
class LoadOptions:
    """The options of a load. The names of columns in them are in our own spelling."""

    table: str | None = None
    renames: Mapping[str, str] = field(default_factory=dict)
    constants: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    missing: tuple[str, ...] = ()
    split: tuple[str, ...] = ()
    frequency_khz: float | None = None
    # The columns that a source reads, where one does. The file is then a plain table, and its header stays as it is.
    their_names: frozenset[str] | None = None

    def names(self, header: Sequence[str]) -> list[str]:
        return [self.renames.get(name, name) for name in map(normalised, header)]

    def header_score(self, cells: Sequence[str]) -> int:
        return sum(is_known_column(name) or name in (self.their_names or ()) for name in set(self.names(cells)))

    def style(self, separator: str | None) -> Style:
        return Style(self.decimal, self.dates, self.missing, separator, is_typed=separator is None)

    def __str__(self) -> str:
        words = [f"--table {self.table}"] if self.table else []
        words += [f"--map {theirs}={ours}" for theirs, ours in sorted(self.renames.items())]
        words += [f"--set {column}={value}" for column, value in sorted(self.constants.items())]
        single = {"decimal": self.decimal, "dates": self.dates, "encoding": self.encoding}
        words += [f"--{flag} {value}" for flag, value in single.items() if value]
        words += [f"--missing {word or quoted('')}" for word in self.missing]
        words += [f"--split {column}" for column in self.split]
        words += [f"--frequency {self.frequency_khz:g}"] if self.frequency_khz else []
        return " ".join(words)


def options_would_apply(options: str, header: Sequence[str]) -> bool:
    """Say whether the options of an earlier load would still rename or add a column, or could change a value."""
    names = set(map(normalised, header))
    return bool(re.search(r"--(decimal|encoding|missing) ", options)) or any(
        (name in names) == (flag == "map") for flag, name in re.findall(r"--(map|set) (\w+)=", options)
    )


def options_from(text: str) -> LoadOptions:
    """Return the options that `str` wrote as this text."""
    given: dict[str, list[str]] = defaultdict(list)
    pieces = re.split(r"(?:^| )--(table|map|set|decimal|dates|encoding|missing|split|frequency) ", text)
    for flag, value in zip(pieces[1::2], pieces[2::2], strict=True):
        given[flag].append(value)
    table, decimal, dates, encoding, khz = (
        next(iter(given[flag]), None) for flag in ("table", "decimal", "dates", "encoding", "frequency")
    )
    renames, constants = (
        {pair.partition("=")[0]: pair.partition("=")[2] for pair in given[flag]} for flag in ("map", "set")
    )
    missing = tuple("" if word == quoted("") else word for word in given["missing"])
    return LoadOptions(
        table, renames, constants, decimal, dates, encoding, missing, tuple(given["split"]), float(khz) if khz else None
    )


def load_options(
    table: str | None,
    renames: Mapping[str, str],
    constants: Mapping[str, object],
    *,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
    missing: Iterable[str] = (),
    split: Iterable[str] = (),
    frequency_khz: float | None = None,
) -> LoadOptions:
    if table is not None and table not in tables():
        raise UsageError(f"--table: {quoted(table)} is not an input table. Name one of: {', '.join(tables())}.")
    options = LoadOptions(
        table,
        {normalised(theirs): normalised(ours) for theirs, ours in renames.items()},
        {normalised(column): str(value).strip() for column, value in constants.items()},
        decimal and _choice("--decimal", {".": "point", ",": "comma"}.get(decimal, decimal), ["point", "comma"]),
        dates and _choice("--dates", dates, list(ORDERS)),
        encoding and _encoding(encoding),
        tuple(sorted({word.strip() for word in _several(missing)})),
        tuple(sorted({_choice("--split", name, SPLITS) for names in _several(split) for name in names.split(",")})),
        frequency_khz,
    )
    for flag, names in [("--map", filter(None, options.renames.values())), ("--set", options.constants)]:
        if unknown := [name for name in names if not is_known_column(name, False) and name not in _ALSO_OURS]:
            raise UsageError(f"{flag}: {quoted(unknown[0])} is not a column of any input table. See `stocktake init`.")
    if empty := [column for column, value in options.constants.items() if not value]:
        raise UsageError(f"--set {empty[0]}= has no value. Give one, or leave the option out.")
    if frequency_khz is not None and not 0 < frequency_khz < math.inf:
        raise UsageError(f"--frequency: {frequency_khz} is not a frequency. Give it in kHz, as in 38.")
    return options


def _several(values: Iterable[str]) -> list[str]:
    return [values] if isinstance(values, str) else list(map(str, values))


def _choice(flag: str, value: str, allowed: Sequence[str]) -> str:
    if normalised(value) not in allowed:
        raise UsageError(f"{flag}: {quoted(value)} is not known. Give one of: {', '.join(allowed)}.")
    return normalised(value)


def _encoding(name: str) -> str:
    try:
        b"a".decode(name, errors="ignore")
    except (LookupError, ValueError):
        raise UsageError(f"--encoding: {quoted(name)} is not known. Give one such as cp1250 or mac-roman.") from None
    return codecs.lookup(name).name
