"""The keys of records: how a message names one, and rows that repeat one."""

from collections.abc import Mapping

import polars as pl

from stocktake.contract.tables import Table
from stocktake.contract.wording import quoted
from stocktake.reading.cells.sheet import Problem, problems_in


def repeated_keys(table: Table, frame: pl.DataFrame) -> list[Problem]:
    repeats = frame.filter(pl.struct(table.key).is_duplicated()).select(
        "row_number",
        is_first=pl.struct(table.key).is_first_distinct(),
        first_row=pl.col("row_number").min().over(table.key),
        is_equal=pl.struct(list(table.columns)).n_unique().over(table.key) == 1,
        key=pl.struct(table.key),
    )

    def describe(first_row: int, is_equal: bool, key: dict[str, object]) -> str:
        remedy = "Correct the key, remove one of the rows, or add them up if they are parts of one record."
        if is_equal:
            return f"{key_text(key)} repeats row {first_row}. {remedy}"
        return f"{key_text(key)} is also on row {first_row}, with other values. {remedy}"

    return problems_in(repeats.filter(~pl.col("is_first")).drop("is_first"), describe)


def key_text(key: Mapping[str, object]) -> str:
    return ", ".join(f"{column} {quoted(value)}" for column, value in key.items() if value is not None)


def without_copies(table: Table, frame: pl.DataFrame) -> pl.DataFrame:
    """Keep the first of each set of records that are equal in every column."""
    if table.rows_share_key or not frame.select(pl.struct(table.key).is_duplicated().any()).item():
        return frame
    return frame.filter(pl.struct(list(table.columns)).is_first_distinct())
