"""What a source must be, and the options of a load that it stands for."""

from collections.abc import Sequence
from dataclasses import replace

from stocktake.contract.errors import UsageError
from stocktake.contract.sources import Source
from stocktake.contract.tables import tables
from stocktake.contract.wording import closest, listed, quoted
from stocktake.reading.cells.names import NAME_COLUMNS, column_meant, lacking, normalised, spellings
from stocktake.reading.cells.options import LoadOptions, load_options
from stocktake.reading.cells.units import unit_of
from stocktake.reading.sources.expressions import Expression, parsed
from stocktake.reading.tables.parent_keys import keys_from_parent


def require_sound(source: Source) -> None:
    """Refuse a source that could not work on any file. The message starts with the setting at fault."""
    for name, text in {"where": source.where, **{f"columns.{k}": v for k, v in (source.columns or {}).items()}}.items():
        try:
            text and parsed(text)
        except UsageError as error:
            raise UsageError(f"{name}: {error}") from None
    expressions = column_expressions(source)
    is_plain = all(each.is_column or each.constant is not None for each in expressions.values())
    if source.table is None and (source.lookups or source.where or source.wide or not is_plain):
        raise UsageError("table: is missing. Only a source that just renames and sets columns can do without it.")
    try:
        options_of([source])
    except UsageError as error:
        raise UsageError(
            str(error).removeprefix("--").replace("map:", "columns:").replace("set:", "columns:")
        ) from None
    if source.table and source.wide:
        for setting, name in (("name", source.wide.name), ("value", source.wide.value)):
            if not any(name.lower() == own.lower() for each in expressions.values() for own in each.columns):
                _require_column(source.table, f"wide.{setting}", name)
    if source.table and source.columns is not None:
        for name in expressions:
            _require_column(source.table, f"columns.{name}", name)
        table = tables()[source.table]
        meant = [column_meant(table, normalised(name)) for name in expressions]
        if twice := [
            name for name, column in zip(expressions, meant, strict=True) if column and meant.count(column) > 1
        ]:
            raise UsageError(f"columns: {' and '.join(twice)} give the same column. Remove one of them.")
        if needs := lacking(table, [*meant, *keys_from_parent(table, meant)]):
            raise UsageError(f"columns: lacks {listed([' or '.join(choices) for choices in needs])}. Add it.")


def _require_column(table_name: str, setting: str, name: str) -> None:
    table, known = tables()[table_name], spellings(table_name)
    if normalised(name) in known or (normalised(name) in NAME_COLUMNS and "species" in table.columns):
        return
    if (meant := column_meant(table, normalised(name))) and (unit := unit_of(meant)):
        raise UsageError(f"{setting}: needs its unit. Name it one of {listed(list(unit.spellings()))}.")
    guess = closest(normalised(name), [own for own, meaning in known.items() if not meaning.rank])
    remedy = f"Did you mean {guess}?" if guess else f"Its columns are {listed(list(table.columns), 30)}."
    raise UsageError(f"{setting}: {quoted(name)} is not a column of {table_name}. {remedy}")


def column_expressions(source: Source) -> dict[str, Expression]:
    """Return the expression for each of our columns. The two columns of a wide table need not be listed."""
    expressions = {name: parsed(text) for name, text in (source.columns or {}).items()}
    if source.wide and source.table and source.columns is not None:
        read = {name.lower() for each in expressions.values() for name in each.columns}
        unread = [name for name in (source.wide.name, source.wide.value) if name.lower() not in read]
        expressions |= {name: parsed(f'"{name}"') for name in unread if name not in expressions}
    return expressions


def columns_read(source: Source) -> list[str]:
    """Return the names of the columns that a source uses, in its own file or in those that it looks up."""
    expressions = [*column_expressions(source).values(), *([parsed(source.where)] if source.where else [])]
    keys = [own for lookup in source.lookups for own, _ in lookup.pairs]
    return list(dict.fromkeys([*(name for each in expressions for name in each.columns), *keys]))


def options_of(sources: Sequence[Source], given: LoadOptions | None = None) -> LoadOptions:
    """Return the options with which a file is opened for these sources. Those of the command win."""
    first, given = sources[0], given or LoadOptions()
    plain = {} if first.table else column_expressions(first)
    options = load_options(
        first.table,
        {each.columns[0]: name for name, each in plain.items() if each.is_column},
        {name: each.constant for name, each in plain.items() if not each.is_column},
        decimal=given.decimal or first.decimal,
        dates=given.dates or first.dates,
        encoding=given.encoding or next((each.encoding for each in sources if each.encoding), None),
        missing=given.missing or first.missing,
        split=given.split or first.split,
        frequency_khz=given.frequency_khz or first.frequency_khz,
    )
    names = frozenset(normalised(name) for source in sources for name in columns_read(source))
    return replace(options, table=None, their_names=names) if first.table else options
