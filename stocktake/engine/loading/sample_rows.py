"""Telling which of its earlier years a file still holds, when a source or a lookup now reads its rows another way.

A changed file keeps the earlier years that it no longer holds. But a corrected source can give the same rows another
year or survey, or leave them out, and then their earlier records must go. A few rows of each year tell the two apart.
"""

from collections.abc import Sequence

import polars as pl

from stocktake.engine.store.database import Database
from stocktake.reading.cells.caveats import Batch
from stocktake.reading.cells.sheet import Sheet

_ROWS_KEPT = 9


def _cells(sheet: Sheet) -> pl.LazyFrame:
    columns = [pl.col(str(at)).str.strip_chars().fill_null("") for at in range(len(sheet.header))]
    return sheet.cells.select("row_number", cells=pl.concat_str(columns, separator="\t"))


def keep_sample_rows(database: Database, batch: Batch, sheet: Sheet) -> None:
    """Store some rows of each period of a batch, from its first to its last."""
    keys = [key for key in (*batch.table.reload_by, "date") if key in batch.records.columns]
    with database.holding("records", batch.records.select("row_number", *dict.fromkeys(keys))):
        chosen = database.frame(
            f"""
            select period, unnest(list_distinct(numbers)) as row_number
            from (
                select {batch.table.reload_sql} as period, quantile_disc(row_number, ?::double[]) as numbers
                from (select {", ".join(dict.fromkeys(keys))}, row_number from records) group by period
            )
            """,
            [at / (_ROWS_KEPT - 1) for at in range(_ROWS_KEPT)],
        )
    rows = _cells(sheet).filter(pl.col("row_number").is_in(chosen["row_number"].implode())).collect()
    database.append(
        "meta.sample_rows", chosen.join(rows, "row_number").select("period", "cells", file_id=batch.file_id)
    )


def periods_still_held(
    database: Database, file: str, sheet: Sheet, unmatched: Sequence[int]
) -> list[tuple[str, list[str]]]:
    """Return each table and period of which most kept rows are still in the sheet, and found by its lookups."""
    kept = database.frame(
        "select distinct file_id, table_name, period, cells from meta.sample_rows "
        "inner join meta.files using (file_id) where file = ? and sheet is not distinct from ?",
        *(file, sheet.name),
    )
    if kept.is_empty():
        return []
    found = _cells(sheet).filter(pl.col("cells").is_in(kept["cells"].implode()), ~pl.col("row_number").is_in(unmatched))
    shares = kept.group_by("file_id", "table_name", "period").agg(
        share=pl.col("cells").is_in(found.collect()["cells"].implode()).mean()
    )
    return shares.filter(pl.col("share") > 0.5).select("table_name", "period").unique().rows()
