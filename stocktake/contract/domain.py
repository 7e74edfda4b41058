"""What a domain tells the rest of the product about itself."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from stocktake.contract.code import imported_code

if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence
    from pathlib import Path

    import polars as pl

    from stocktake.contract.blocks import Section
    from stocktake.contract.planning import Planner
    from stocktake.contract.query import Query
    from stocktake.contract.reader import Reader
    from stocktake.contract.settings import Settings, SettingsSection
    from stocktake.contract.working import Working


@dataclass(frozen=True)
class Export:
    """A format in which `stocktake export` writes a domain's results."""

    file_name: str  # The default, in reports/.
    # Takes the options stock, year, by and fields, and returns the text of the file and notes on what was assumed.
    write: Callable[..., tuple[str, list[str]]]


@dataclass(frozen=True)
class FolderExport:
    """A format of several files, in which `stocktake export` writes what a domain reads."""

    file_name: str  # That of the folder, by default, in reports/.
    # Takes the settings and the option stock, and returns the text of each file by its path, and notes.
    write: Callable[[Query, Settings, str | None], tuple[dict[str, str], list[str]]]


@dataclass(frozen=True, eq=False)
class Domain:
    """A method, with all that the engine needs to run, check, explain and report it.

    Its SQL folder must have the view `inputs`, which lists the (table_name, scope) pairs that each group_key reads.
    Where a group reads the results of an earlier domain, table_name is that domain's name and scope its group's key.
    """

    name: str
    keys: tuple[str, ...]  # What the parts of a group's key are called in `results`.
    totals: tuple[str, ...]  # Its main views in `results`, which `diff` compares. `explain` starts from the first.
    needs: str  # The fewest tables that give a result, in words.
    starts_from: tuple[str, ...]  # While these relations are empty it has no groups, and its views are not asked.
    reads: tuple[str, ...]  # The views that `compute` queries. Those that they read are there too.
    compute: Callable[[Query, Settings], Mapping[str, pl.DataFrame]]  # Returns the rows to append, by history table.
    # Takes queries on the group's own views and on the warehouse, and the row of the estimate.
    explain: Callable[[Query, Query, Mapping[str, Any], Settings], Working]
    report_section: Callable[[Reader], Section | None]  # Returns None where there are no results.
    headline_sql: str  # The results shown after a run: keys, the standard columns, true_total and group_key.
    notes_sql: str | None = None  # Gives one sentence in each row, on a result that is empty and why.
    # Gives group_key, check_name and message for each warning that comes with a published result.
    warnings_sql: str | None = None
    settings: type[SettingsSection] | None = None  # Its own section of stocktake.toml.
    shared_settings: tuple[str, ...] = ()  # The sections of other domains that its results depend on too.
    after: tuple[Domain, ...] = ()  # The domains that run first, and whose published results it may read.
    # Views that sum up other groups' records for each group_key, with what they are in words. They are computed on the
    # whole warehouse, and are inputs as records are: a change to a group's rows makes it stale.
    borrows: Mapping[str, str] = field(default_factory=dict)
    is_supporting: bool = False  # It estimates no stock, and only serves the domains that do.
    # The value that `explain` takes for each key where the user names none: the first of these that has a result.
    usual: Mapping[str, Sequence[str]] = field(default_factory=dict)
    plain_keys: tuple[str, ...] = ("measure",)  # Other keys whose values are clear without their names.
    comparisons: tuple[str, ...] = ()  # Views of `results` that repeat its estimates under other methods or levels.
    planners: Mapping[str, Planner] = field(default_factory=dict)  # By the word after `stocktake plan`.
    exports: Mapping[str, Export | FolderExport] = field(default_factory=dict)  # By the word after `stocktake export`.
    write_demo: Callable[[Path], None] | None = None  # Writes its example files into the inbox.
    # Works out what SQL cannot, such as geometry, and returns all the rows of some tables of the domain's schema.
    # It runs with the checks and again in each batch, and must not raise on bad records.
    prepare: Callable[[Query], Mapping[str, pl.DataFrame]] | None = None
    prepare_reads: tuple[str, ...] = ()  # The views that it queries, which are among `reads` and read none of those.
    # These two tell which groups must wait for a file that is left out, whose records `inputs` cannot show.
    unread_tables: Callable[[Settings], set[str]] | None = None  # Named by its views, but unused under these settings.
    years_read: Callable[[Settings], int] | None = None  # A group's own year and those before it, if more than one.
    # For a domain outside this package: the folder with its sql/, its tables/*.toml, and history.sql for its results.
    folder: Path | None = None

    @property
    def setting_sections(self) -> tuple[str, ...]:
        """Return the sections of the settings in which any change makes every group stale."""
        return ("intervals", *self.shared_settings, self.name)

    def code(self) -> dict[str, str]:
        """Return the Python of its method. A change to that makes every group stale."""
        return imported_code(function.__module__ for function in (self.compute, self.prepare) if function)
