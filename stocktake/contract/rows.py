"""Building the rows that a domain publishes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from stocktake.stats.intervals import Estimates, formula_bounds

# Besides history tables, a step may return under this name the groups that it refuses: see `refused_rows`.
REFUSED = "refused"

# Columns of a history table, each an array or one value for all the rows.
Rows = dict[str, Any]


class Parts:
    """A frame taken apart by a key."""

    def __init__(self, frame: pl.DataFrame, key: Sequence[str]) -> None:
        self._key, self._empty = key, frame.clear()
        self.by_key = frame.partition_by(list(key), as_dict=True)

    def of(self, row: Mapping[str, object]) -> pl.DataFrame:
        return self.by_key.get(tuple(row[name] for name in self._key), self._empty)


def stacked(parts: Sequence[Rows], schema: Mapping[str, Any]) -> pl.DataFrame:
    """Make one frame from many small sets of rows. NaN becomes NULL."""
    if not parts:
        return pl.DataFrame(schema=dict(schema))
    arrays = [{name: np.asarray(value) for name, value in part.items()} for part in parts]
    heights = np.array([np.broadcast(*part.values()).size for part in arrays])
    columns = []
    for name, dtype in schema.items():
        # Each value is converted once and then repeated, which is much quicker for text.
        sizes = np.array([part[name].size for part in arrays])
        values = pl.Series(name, np.concatenate([part[name].ravel() for part in arrays]), dtype, nan_to_null=True)
        times = np.repeat(np.where(sizes == heights, 1, heights), sizes)
        columns.append(values.gather(np.repeat(np.arange(len(values)), times)))
    return pl.DataFrame(columns)


def with_formula_interval(
    rows: pl.DataFrame, method: str, level: float, interval_se: str | pl.Expr = "se"
) -> pl.DataFrame:
    """Add cv, from se, and an interval by `formula_bounds`, from estimate, `interval_se` and degrees_of_freedom."""
    estimate, se, freedom = (column.to_numpy() for column in rows.select("estimate", interval_se, "degrees_of_freedom"))
    found = formula_bounds(method, level, Estimates(estimate, se, np.where(se > 0, np.minimum(freedom, 1e9), 1)))
    return rows.with_columns(
        cv=pl.when(pl.col("estimate") != 0).then(pl.col("se") / pl.col("estimate")),
        ci_low=pl.Series(found.low[:, 0], nan_to_null=True),
        ci_high=pl.Series(found.high[:, 0], nan_to_null=True),
        ci_level=pl.lit(level),
    ).with_columns(
        ci_method=pl.when(pl.col("ci_high").is_not_null()).then(pl.Series(found.method.tolist(), dtype=pl.String))
    )


def with_flags(rows: pl.DataFrame, /, **conditions: pl.Expr) -> pl.DataFrame:
    added = [pl.when(condition).then(pl.lit(flag)) for flag, condition in conditions.items()]
    flags = rows.select(flags=pl.concat_list("flags", *added))
    # Sorting a list is slow, and few of them differ.
    distinct = flags.unique().with_columns(tidy=pl.col("flags").list.drop_nulls().list.unique().list.sort())
    return rows.with_columns(flags=flags.join(distinct, "flags", "left", maintain_order="left")["tidy"])


def refused_rows(reasons: Mapping[Any, str]) -> pl.DataFrame:
    """Make what a step returns as `REFUSED`, from the reason for each refused group's tuple of keys."""
    columns = {"group_key": [list(map(str, key)) for key in reasons], "message": list(reasons.values())}
    return pl.DataFrame(columns, schema={"group_key": pl.List(pl.String), "message": pl.String})
