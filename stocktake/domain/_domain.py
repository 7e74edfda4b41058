"""What a domain tells the rest of the product about itself."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from stocktake.domain._code import imported_code

if TYPE_CHECKING:
    from collections.abc import Callable

    import polars as pl

    from stocktake._settings import Settings


class Query(Protocol):
    def __call__(self, sql: str, /, *parameters: object) -> pl.DataFrame: ...


# Besides history tables, `compute` may return under this name the groups that it refuses: group_key and message.
REFUSED = "refused"


@dataclass(frozen=True)
class Domain:
    """A domain also has the view `<name>.inputs`: the (table_name, scope) pairs that each group_key reads.

    Where a group reads an earlier domain's `results`, table_name is that domain's name and scope its group's key.

    Functions are named as "module:function", so that a command imports only those that it calls.
    """

    name: str
    keys: tuple[str, ...]  # What the parts of a group's key are called in `results`.
    totals: tuple[str, ...]  # Its main views in `results`, which `diff` compares. `explain` starts from the first.
    needs: str  # The fewest tables that give a result, in words.
    starts_from: tuple[str, ...]  # While these relations are empty it has no groups, and its views are not asked.
    reads: tuple[str, ...]  # Views that `compute` queries; those upstream of them are there too.
    setting_sections: tuple[str, ...]  # A change to these settings makes every group stale.
    compute: str  # (Query, Settings) -> rows to append, by history table.
    report_section: str  # (Reader) -> Section, or None where there are no results.
    explain: str  # (Query on the group's views, Query on the warehouse, the estimate's row, Settings) -> Working
    headline_sql: str  # The results shown after a run: keys, the standard columns, true_total and group_key.
    write_demo: str | None = None  # (inbox) -> None, unless it works on another domain's records.
    after: tuple[Domain, ...] = ()  # Domains that run first, and whose published results it may read.
    # What only Python can work out for the views, such as geometry: (Query) -> all rows, by table of the domain's
    # schema. It runs with the checks and again in each batch, and must not raise on bad records.
    prepare: str | None = None
    prepare_reads: tuple[str, ...] = ()  # Views that it queries. They are among `reads`, and read none of its tables.
    # These two tell which groups must wait for a file that is left out, whose records `inputs` cannot show.
    unread_tables: Callable[[Settings], set[str]] | None = None  # Named by its views, but unused under these settings.
    years_read: Callable[[Settings], int] | None = None  # A group's own year and those before it, if more than one.

    def code(self) -> dict[str, str]:
        """Return the Python of its method. A change to that makes every group stale."""
        return imported_code(function.partition(":")[0] for function in (self.compute, self.prepare) if function)
