"""Keys that a file leaves out because its tow, or its box, already says them."""

from collections.abc import Collection, Sequence

import polars as pl

from stocktake.contract.tables import Table, tables
from stocktake.contract.wording import listed
from stocktake.reading.cells.sheet import Problem, problems_in
from stocktake.reading.tables.keys import key_text


def shared_keys(table: Table) -> list[str]:
    """Return the required columns that a table shares with the key of its parent."""
    parent_key = tables()[table.parent].key if table.parent else []
    return [name for name in parent_key if name in table.columns and table.columns[name].required]


def keys_from_parent(table: Table, present: Collection[str | None]) -> list[str]:
    """Return the keys that these columns lack and that the parent can give. It cannot give the tow or box itself."""
    keys = shared_keys(table)
    return [] if len(keys) > 1 and keys[-1] not in present else [name for name in keys if name not in present]


def with_parent_keys(
    table: Table, records: pl.DataFrame, missing: Sequence[str], parents: pl.DataFrame
) -> tuple[pl.DataFrame, list[Problem]]:
    """Fill in keys from the parent's records. Of several that fit, only those of the least `distance` count."""
    given = [name for name in shared_keys(table) if name not in missing]
    on = [*given, "_all"]
    parents = parents.with_columns(_all=True).filter(pl.col("distance") == pl.col("distance").min().over(on))
    choices = parents.unique([*on, *missing]).sort(missing).group_by(on).agg(choices=pl.struct(missing))
    matched = records.with_columns(_all=True).join(choices, on=on, how="left", maintain_order="left")

    def describe(key: dict[str, object], found: list[dict[str, object]] | None) -> str:
        own, wanted = key_text({name: key[name] for name in given}) or "the file", " and ".join(missing)
        if not found:
            return (
                f"{own} is not in {table.parent}, so its {wanted} cannot be found. Load that first, or add the column."
            )
        return f"{own} can be of {listed([key_text(each) for each in found], 3, ' or ')}. Add the {wanted} to the file."

    unclear = matched.filter(pl.col("choices").list.len().ne_missing(1)).unique(on, keep="first")
    problems = problems_in(unclear.select("row_number", key=pl.struct(on), choices="choices"), describe)
    filled = matched.with_columns(pl.col("choices").list.first().struct.field(name) for name in missing)
    return filled.select(records.columns), problems
