"""Writing sources: a draft for a file that is not understood, and the source that the options of a load amount to."""

import re
from collections.abc import Mapping
from pathlib import PurePosixPath

import tomlkit

from stocktake.contract.query import identifier, literal
from stocktake.contract.sources import Source
from stocktake.contract.tables import Table, tables
from stocktake.contract.wording import listed, quoted
from stocktake.reading.cells.names import lacking, normalised, spellings, tables_hinted_by
from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.cells.sheet import Sheet
from stocktake.reading.cells.units import UNIT_WORDS, unit_of
from stocktake.reading.sources.expressions import is_keyword
from stocktake.reading.tables.header import Layout

YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
# Short forms that are not the start of one of our names.
_SHORT_FORMS = {"wt": "weight", "wgt": "weight", "lngt": "length", "spp": "species", "yr": "year", "wing": "width"}
_SHORT_FORMS |= {"scientific": "species", "len": "length", "num": "number"}
_FILLERS = ("total", "catch", "of", "the", "in", "id", "code", "dd")
_MOST_SAMPLED = 40


def pattern_for(file: str, options: LoadOptions) -> str:
    """Return a pattern that next year's file will fit too, unless a constant holds for this file alone."""
    # Folders of the inbox often keep surveys apart, whose files have the same names.
    name = file.removeprefix("inbox/") if file.startswith("inbox/") else PurePosixPath(file).name
    is_dated = any(key in ("year", "date") or YEAR.search(value) for key, value in options.constants.items())
    exact = re.sub(r"[*?[]", r"[\g<0>]", name)
    return exact if is_dated else YEAR.sub("*", exact)


def column_sql(label: str) -> str:
    """Return a column's name as an expression. It needs double quotes unless it is a plain word."""
    is_plain = re.fullmatch(r"[A-Za-z_]\w*", label, re.ASCII) and not is_keyword(label)
    return label if is_plain else identifier(label)


def source_for_table(file: str, sheet: Sheet, table: Table, layout: Layout, options: LoadOptions) -> Source:
    """Return the source that reads a sheet as these options did."""
    if sheet.labels:  # Its header was pieced together, as from a row of units, so the source only gives the options.
        return source_for_format(file, options)
    read = {
        own_name(table, column, origin.factor): origin.label
        for column, origin in layout.sources.items()
        if origin.position is not None
    }
    read |= {name: sheet.label(position) for name, position in layout.names.items()}
    return _source(file, sheet.name, table, options, read)


def source_for_format(file: str, options: LoadOptions) -> Source:
    """Return a source that names no table, and only renames and sets columns."""
    return _source(file, None, None, options, {ours: theirs for theirs, ours in options.renames.items() if ours})


def _source(file: str, sheet: str | None, table: Table | None, options: LoadOptions, read: Mapping[str, str]) -> Source:
    columns = {ours: column_sql(label) for ours, label in read.items()}
    known = spellings(table.name) if table else options.constants
    columns = {ours: literal(value) for ours, value in options.constants.items() if ours in known} | columns
    return Source(
        files=pattern_for(file, options),
        sheet=sheet,
        table=table.name if table else None,
        columns=columns or None,
        decimal=options.decimal,
        dates=options.dates,
        missing=list(options.missing),
        encoding=options.encoding,
        split=list(options.split),
        frequency_khz=options.frequency_khz,
    )


def as_toml(source: Source) -> tomlkit.items.Table:
    table = tomlkit.table()
    for name, value in source.model_dump(exclude_defaults=True).items():
        if isinstance(value, dict):
            (inline := tomlkit.inline_table()).update(value)
            value = inline
        table[name] = value
    return table


def draft_source(file: str, sheet: Sheet, table: Table | None, is_only_sheet: bool) -> list[str]:
    """Return the lines of a source with the columns that seem likely. It never guesses a unit."""
    hinted = tables_hinted_by(f"{PurePosixPath(file).name} {sheet.name or ''}")

    def likeness(candidate: Table) -> tuple[bool, float]:
        found = _likely(candidate, sheet.header)
        return candidate in hinted, len(found) - 2 * len(lacking(candidate, [*found, "survey"]))

    table = table or max(tables().values(), key=likeness)
    likely = _likely(table, sheet.header)
    top = sheet.cells.head(200).collect()

    def samples(at: int) -> str:
        texts = top[str(at)].str.strip_chars().replace("", None).drop_nulls()
        return (
            listed([quoted(" ".join(text.split()), 20) for text in texts.unique(maintain_order=True).head(3)])
            or "nothing"
        )

    def line(name: str, value: str) -> str:
        return tomlkit.dumps({name: value}).strip()

    lines = ["[[source]]", line("files", pattern_for(file, LoadOptions()))]
    lines += [line("sheet", sheet.name)] if sheet.name and not is_only_sheet else []
    lines += [line("table", table.name), "[source.columns]"]
    for column, (at, name) in likely.items():
        if name or not (unit := unit_of(column)):
            lines.append(f"{line(name or column, column_sql(sheet.label(at)))}  # {samples(at)}")
        else:
            units = ", ".join(each.rpartition("_")[2] for each in unit.spellings())
            lines.append(f"# {line(column, column_sql(sheet.label(at)))}  # {samples(at)}. Check the unit: {units}.")
    lines += [
        f'# {choices[0]} = ""  # Needed: a column, or text in single quotes.' for choices in lacking(table, likely)
    ]
    others = [
        at for at, label in enumerate(sheet.header) if label.strip() and at not in {at for at, _ in likely.values()}
    ]
    lines += [f"# {' '.join(sheet.label(at).split())} holds {samples(at)}" for at in others[:_MOST_SAMPLED]]
    if (
        table.name in ("survey_catches", "survey_lengths")
        and len(others) > 1
        and not {"count", "weight_kg"} & {*likely}
    ):
        name = "species" if table.name == "survey_catches" else "length_cm"
        lines += [f'# If each has one {name}, put this under `table`: wide = {{ name = "{name}", value = "count" }}']
    return lines


def _likely(table: Table, header: list[str]) -> dict[str, tuple[int, str | None]]:
    """Return for each of our columns the position of the likeliest, and our name with its unit where that is known."""
    known = spellings(table.name)
    scored: list[tuple[float, int, str, str | None]] = []
    for at, label in enumerate(header):
        name = normalised(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", label))
        if meaning := known.get(name) or known.get(normalised(label)):
            scored.append((meaning.rank / 100, at, meaning.column, own_name(table, meaning.column, meaning.factor)))
            continue
        words = [_SHORT_FORMS.get(word, word) for word in name.split("_") if word not in _FILLERS]
        for column, details in table.columns.items():
            unit = unit_of(column)
            bare = [word for word in words if not (unit and word in UNIT_WORDS)]
            if details.type != "boolean" and any(
                _is_like(bare, stem) for stem in [unit.stem if unit else column, *details.other_names]
            ):
                with_unit = f"{unit.stem}_{words[-1]}" if unit else None
                scored.append((len(bare), at, column, with_unit if with_unit in known else None))
    found: dict[str, tuple[int, str | None]] = {}
    for _, at, column, own in sorted(scored, key=lambda each: each[:2]):
        if column not in found and at not in {taken for taken, _ in found.values()}:
            found[column] = (at, own)
    return {column: found[column] for column in table.columns if column in found}


def _is_like(words: list[str], stem: str) -> bool:
    """Say whether a header has the words of one of our names and at most one more, or is that name cut short."""
    own = stem.split("_")
    is_short = bool(words) and len(words) < 3 and len(words[0]) > 2 and len(own) == 1 and stem.startswith(words[0])
    return not {"subsample", "sample", "cpue"} & set(words) and (
        is_short or (set(own) <= set(words) and len(words) <= len(own) + 1)
    )


def own_name(table: Table, column: str, factor: float) -> str:
    """Return our name for a column in the unit that this factor converts from."""
    return next(name for name, meaning in spellings(table.name).items() if meaning == (column, factor, 0))
