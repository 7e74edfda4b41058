"""What a reader left out, replaced or assumed. Each becomes a warning, and flags the results that it touches."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import polars as pl

from stocktake.contract.tables import Table

# Their meanings are in meta.flags.
Flag = Literal["records_left_out", "values_assumed"]


@dataclass(frozen=True)
class Caveat:
    check_name: str
    message: str
    flag: Flag | None = None  # None where no result depends on it.
    row_numbers: Sequence[int] = ()  # The rows that it concerns, in rising order. Empty for the whole file.
    column: str | None = None


class Batch(NamedTuple):
    """Records of one table from one version of a file."""

    table: Table
    file_id: int
    records: pl.DataFrame
