"""The CSV files of ICES's acoustic portal: several tables, each row led by its table and Header or Record."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from stocktake.reading.exchange.format import Block, MalformedError, cell, under_headers

_ACOUSTIC = ["instrument", "calibration", "dataacquisition", "dataprocessing", "echotype", "data"]
_BIOTIC = ["haul", "catch", "biology"]


def opens_with(fields: Sequence[str]) -> bool:
    return len(fields) > 2 and fields[0] in ("cruise", *_ACOUSTIC, *_BIOTIC) and fields[1] == "header"


def stacked_blocks(rows: pl.DataFrame, own_kinds: Sequence[str]) -> list[Block]:
    """Return the blocks of these tables and of Cruise, or none if the file has none of these tables."""
    table, role = cell(0).str.to_lowercase(), cell(1).str.to_lowercase()
    if (strangers := rows.filter(~role.is_in(["header", "record"]).fill_null(False))).height:
        raise MalformedError(
            f"has neither Header nor Record in the second cell of row {strangers['row_number'][0]}. "
            "Correct the row, or download the file again."
        )
    if (strays := rows.filter(~table.is_in(table.filter(role == "header").implode()).fill_null(False))).height:
        raise MalformedError(f"has a record on row {strays['row_number'][0]} of a table with no Header. Correct it.")
    found = [
        replace(block, kind=kind)
        for kind in (own_kinds[0], "Cruise", *own_kinds[1:])
        if (own := rows.filter(table == kind.lower())).height
        for block in under_headers(own, role == "header")
    ]
    return found if any(block.kind in own_kinds for block in found) else []
