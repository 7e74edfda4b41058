"""Wide tables, which have a column for each species, length class or age. Each of their cells becomes a row."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

import polars as pl

from stocktake.contract.sources import Wide
from stocktake.contract.tables import Table
from stocktake.contract.wording import counted, listed
from stocktake.reading.cells.caveats import Caveat
from stocktake.reading.cells.field import trimmed
from stocktake.reading.cells.names import column_meant, is_known_column, lacking, normalised
from stocktake.reading.cells.sheet import Sheet

_NUMBER = r"(\d+(?:[.,]\d+)?)"
# Headers that say all that they hold: the column that they stand for, its value, and the column of their cells.
_TELLING = [
    (rf"(?:[LX]|len(?:gth)?)?[ _.]?{_NUMBER}[ _.]?\(?(cm|mm)\)?", "length_{}", "count"),
    (r"[aâ]ge[ _.]?(\d+\+?)()", "age", "count"),
    (r"(.+?)[ _.]\(?(kg|g|t)\)?", "species", "weight_{}"),
    (r"(.+?)[ _.]\(?(n|nb|count|number)\)?", "species", "count"),
]
_TOTAL = re.compile(r"(?i)((grand|row|sub)[ _-]?)?(tot|totals?|sum|somme|all|catch)([ _.].*)?")
# Columns such as kept_kg and male_n are facts of one catch, and are no species.
_NO_SPECIES = re.compile(
    r"(?i)(sub)?sampl|kept|retain|discard|land|measur|(fe)?m[aâ]les?$|unsex|juvenil|adult|mean|small|large|live|dead"
)


def as_long(sheet: Sheet, wide: Wide, reserved: Collection[int]) -> Sheet | None:
    """Return a wide sheet with one row for each filled cell, or None if no header fits. `reserved` columns stay."""
    patterns = [re.escape(pattern).replace(r"\*", "(.+)", 1).replace(r"\*", ".*") for pattern in wide.columns]
    found = {
        at: match[match.re.groups].strip()
        for at, label in enumerate(sheet.header)
        for pattern in reversed(patterns)
        if at not in reserved and label.strip() and (match := re.fullmatch(pattern, label.strip(), re.IGNORECASE))
    }
    if re.match(r"age|length", wide.name, re.IGNORECASE):  # "L*" is not meant for LAT.
        found = {at: text for at, text in found.items() if re.search(r"\d", text) or _TOTAL.fullmatch(text)}
    return _stacked(sheet, wide.name, {wide.value: found}) if found else None


def long_if_headers_tell(sheet: Sheet, table: Table) -> Sheet:
    """Return the sheet as a long one, if it lacks what the table needs and its other headers give just that."""
    meant = [column_meant(table, normalised(label)) for label in sheet.header]
    if not (needs := {name for choices in lacking(table, meant) for name in choices}) or {"count", "weight_kg"} & set(
        meant
    ):
        return sheet
    found: dict[str, dict[str, dict[int, str]]] = {}
    spelt: dict[str, str] = {}
    for at, label in enumerate(sheet.header):
        for pattern, name, value in _TELLING if not meant[at] else []:
            if match := re.fullmatch(pattern, label.strip(), re.IGNORECASE):
                unit = match[2].lower()
                found.setdefault(name.format(unit), {}).setdefault(value.format(unit), {})[at] = spelt.setdefault(
                    match[1].casefold(), match[1]
                )
                break
    suited = {
        name: values
        for name, values in found.items()
        if (column := column_meant(table, name)) and column not in meant
        if all(given := [column_meant(table, value) for value in values]) and needs & {column, *given}
        if len({text for columns in values.values() for text in columns.values()}) > 1
    }
    if len(suited) != 1:
        return sheet
    name, values = suited.popitem()
    texts = {at: text for columns in values.values() for at, text in columns.items()}
    others = [
        label for at, label in enumerate(sheet.header) if at not in texts and not is_known_column(normalised(label))
    ]
    # Any doubt leaves the table as it is. It is then refused with a draft, and no class is lost unseen.
    if name == "species":
        is_doubtful = any(map(_NO_SPECIES.match, texts.values())) or any(_has_numbers(sheet, label) for label in others)
    else:
        is_doubtful = any(re.search(r"\d", label) for label in others)
    is_mixed = len({column_meant(table, value) for value in values}) < len(values)
    return sheet if is_doubtful or is_mixed else _stacked(sheet, name, values)


def _has_numbers(sheet: Sheet, label: str) -> bool:
    cells = sheet.cells.head(100).select(trimmed(pl.col(str(sheet.header.index(label))))).collect().to_series()
    return bool(label.strip() and cells.count() and cells.str.contains(r"^[\d.,]+$").all())


def _stacked(sheet: Sheet, name: str, values: Mapping[str, Mapping[int, str]]) -> Sheet:
    """`values` has, for each new column of cells, the value of `name` that each of the wide columns stands for."""
    positions = {at for columns in values.values() for at in columns}
    totals = [at for columns in values.values() for at, text in columns.items() if _TOTAL.fullmatch(text)]
    texts = dict.fromkeys(text for columns in values.values() for at, text in columns.items() if at not in totals)
    kept = sheet.only(at for at in range(len(sheet.header)) if at not in positions)
    width, others = len(kept.header), [at for at in range(len(sheet.header)) if at not in positions]
    wide_cells = sheet.cells.collect().lazy()
    parts = []
    for text in texts:
        own = [[at for at, other in columns.items() if other == text] for columns in values.values()]
        # A header that stands twice gives two rows, as it would in a long table.
        for repeat in range(max(map(len, own))):
            cells = [trimmed(pl.col(str(ats[repeat]))) if repeat < len(ats) else pl.lit(None, pl.String) for ats in own]
            columns = [*(pl.col(str(at)) for at in others), pl.lit(text), *cells]
            rows = wide_cells.filter(pl.any_horizontal(cell.is_not_null() for cell in cells))
            parts.append(rows.select("row_number", *(each.alias(str(at)) for at, each in enumerate(columns))))
    if not parts:
        return sheet
    long = pl.concat(parts).sort("row_number", maintain_order=True).collect()
    notes = [f"a wide table, with a column for each {name}: {listed(list(texts))}"]
    notes += [f"the column of totals {sheet.label(at)} is left out" for at in totals]
    caveats = list(sheet.caveats)
    # In a long table a tow with no row caught none, so an empty cell among written zeros changes its meaning.
    blanks = wide_cells.select(pl.len()).collect().item() * len(texts) - long.height
    if blanks > 0 and (long[str(width + 1)] == "0").any():
        message = (
            f"{counted(blanks, 'empty cell')} of the wide columns count as none caught, though other cells say 0. "
            "If empty means that the catch is unknown, write NA there."
        )
        caveats.append(Caveat("empty_cells_taken_as_zero", message, "values_assumed"))
    return replace(
        kept,
        header=[*kept.header, name, *values],
        cells=long.lazy(),
        labels={**kept.labels, width: f"{name} (the header of a wide column)"},
        notes=[*sheet.notes, *notes],
        caveats=caveats,
    )
