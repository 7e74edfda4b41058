"""The public API: `Project`, which has a method for each command, and `compute`, which needs no folder.

Methods import what they use when they are called, so that a query does not wait for the libraries of an estimate.
The examples in the docstrings are run by the tests, in a project that holds the demo.
"""

from __future__ import annotations

import os
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stocktake.contract.errors import UsageError
from stocktake.contract.registry import domains, domains_named
from stocktake.contract.wording import closest, quoted
from stocktake.engine.store.query import as_after_run, require_run, run_query, shown_query
from stocktake.engine.store.warehouse import Draft, Warehouse

if TYPE_CHECKING:
    import polars as pl

    from stocktake.contract.display import TextTable
    from stocktake.contract.outcomes import (
        CheckOutcome,
        Diff,
        EstimateOutcome,
        Explanation,
        ExportOutcome,
        GroupName,
        LoadOutcome,
        NightOutcome,
        Plan,
        RefreshOutcome,
        RunOutcome,
        Status,
        UndoOutcome,
        UnloadOutcome,
    )
    from stocktake.engine.results import Results
    from stocktake.engine.store.database import Database
    from stocktake.engine.workspace import Workspace

__all__ = ["Project", "compute"]

_PathLike = str | os.PathLike[str]
_DEMO_MARK = ".stocktake-demo"


def compute(*, settings: Mapping[str, Any] | None = None, **frames: Any) -> Results:
    """Check some data frames and estimate all that they allow. Nothing is left on disk.

    Args:
        settings: The sections of `stocktake.toml`, as in `{"intervals": {"level": 0.9}}`.
        **frames: A frame of Polars, pandas or Arrow for each input table, under the name of that table.

    Returns:
        The results. Each view of `results` is an attribute, and `findings` has what the checks found.

    Raises:
        DataError: A frame cannot be read. The message names the frame, and its row counted from 1.

    >>> import polars as pl
    >>> strata = pl.DataFrame({"survey": "S", "stratum": "A", "area_km2": 10})
    >>> tows = pl.DataFrame({"survey": "S", "year": 2024, "tow": [1, 2], "stratum": "A", "swept_area_km2": 0.01})
    >>> catches = pl.DataFrame({"survey": "S", "year": 2024, "tow": [1, 2], "species": "cod", "count": [1, 3]})
    >>> results = compute(survey_strata=strata, survey_tows=tows, survey_catches=catches)
    >>> results.survey_total.filter(measure="abundance")["estimate"].item()
    2000.0
    """
    from stocktake.engine.results import Results
    from stocktake.engine.settings import settings_from
    from stocktake.engine.workspace import Workspace

    _register_domains()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        work = Workspace(Path(folder), lambda _: None, settings_from(settings or {}))
        load = _frame_loader(work, None, frames, replace=False)
        with work.write() as (draft, chosen):
            notes = load(draft).notes
            outcome = work.estimate(draft, chosen, domains())
        results = Results(work.warehouse.open_for_reading(Path(f"{folder}-spill")), outcome, notes)
    if outcome.check.errors:
        warnings.warn("The data has errors, which hold back some results. See `findings`.", stacklevel=2)
    return results


class Project:
    """A folder with `warehouse/stocktake.duckdb`, an optional `stocktake.toml` and an `inbox/`.

    A method that changes the warehouse does all of its work or none of it.

    Args:
        path: The folder. It need not exist until the first load.
        progress: A function that is called with a line of text at each step of long work, such as `print`.

    >>> project = Project(".")
    >>> project.sql("select count(*) > 0 from results.survey_total").item()
    True
    """

    def __init__(self, path: _PathLike = ".", *, progress: Callable[[str], None] | None = None) -> None:
        self.path = Path(path).resolve()
        self._say = progress or (lambda _: None)
        self._warehouse = Warehouse(self.path, self._say)

    def __repr__(self) -> str:
        return f"Project({str(self.path)!r})"

    def init(self) -> list[Path]:
        """Write a commented `stocktake.toml` and an empty template of each table. Nothing is overwritten.

        Returns:
            The files that were written.

        >>> Project("new").init()[0].name
        'stocktake.toml'
        """
        from stocktake.engine.templates import write_templates

        return write_templates(self._work.path)

    def demo(self) -> RunOutcome:
        """Fill an empty folder with example data for every method, and `run` it.

        Raises:
            UsageError: The folder holds other files, which simulated data must not mix with.
        """
        mark = self.path / _DEMO_MARK
        if self.path.exists() and not mark.exists() and (self.path.is_file() or any(self.path.iterdir())):
            raise UsageError(
                f"{self.path} is not empty, and simulated data must not mix with yours. Name a new folder."
            )
        self.init()
        mark.touch()
        self._say("Simulating the demo's data")
        for write_demo in filter(None, (domain.write_demo for domain in domains())):
            write_demo(self.path / "inbox")
        return self.run()

    def load(
        self,
        *paths: _PathLike,
        table: str | None = None,
        map: Mapping[str, str] | None = None,
        set: Mapping[str, object] | None = None,
        replace: bool = False,
        dry_run: bool = False,
        decimal: str | None = None,
        dates: str | None = None,
        encoding: str | None = None,
        missing: Sequence[str] = (),
        split: Sequence[str] = (),
        frequency_khz: float | None = None,
        save: bool = False,
    ) -> LoadOutcome:
        """Load files or folders, all or nothing.

        Args:
            *paths: The files and folders. A relative path is looked for in the current folder, then in the project.
            table: The table that the files hold, where their names and headers do not say.
            map: Our name for each of their columns that has another name.
            set: A value for each column that the files lack.
            replace: Let the files overrule other files' records, and withdraw what they no longer hold.
            dry_run: Change nothing, and show in the notes how the files would be read.
            decimal: "point" or "comma", where a number such as 1,234 is in doubt.
            dates: "dmy", "mdy" or "ymd", where a date such as 03/04/2024 is in doubt.
            encoding: The encoding of files that are not Unicode.
            missing: Further texts that mean unknown.
            split: Which of "port", "area", "metier" and "category" make strata of SDEF or RDBES files.
            frequency_khz: The frequency to read from acoustic files.
            save: Write these options into `stocktake.toml` as a source, which later loads then use.

        Returns:
            The files that were `loaded`, `unchanged` or `skipped`, and `notes` on how they were read.

        Raises:
            DataError: A file cannot be loaded. The message gives the file, the row, the column and a remedy.

        >>> _ = Path("nets.csv").write_text("Net,Opening\\ntrawl,15\\n")
        >>> project.load("nets.csv", table="gears", map={"Net": "gear", "Opening": "width_m"}).loaded
        ['nets.csv']
        """
        from stocktake.engine.loading.dry_run import dry_run as load_on_a_copy

        if not paths:
            raise UsageError("load needs a file or a folder.")
        spelling = {"decimal": decimal, "dates": dates, "encoding": encoding, "missing": missing}
        reading = {**spelling, "split": split, "frequency_khz": frequency_khz}
        load = self._file_loader(paths, table, map or {}, set or {}, replace, dry_run, save, **reading)
        if dry_run:
            return load_on_a_copy(load, self._warehouse, self._work.settings().as_text())
        with self._work.write() as (draft, _):
            return load(draft)

    def load_frames(self, name: str, /, *, replace: bool = False, **frames: Any) -> LoadOutcome:
        """Load data frames as if they were the sheets of one file.

        Args:
            name: What stands where a file's path would, in messages and for `unload`. New frames under the same name
                replace the earlier ones, as a changed file does.
            replace: As for `load`.
            **frames: A frame of Polars, pandas or Arrow for each input table, under the name of that table.

        Returns:
            The same as `load`.

        >>> import polars as pl
        >>> project.load_frames("2024 cruise", gears=pl.DataFrame({"gear": "beam", "width_m": 4})).loaded
        ['2024 cruise']
        """
        if not isinstance(name, str) or not name.strip():
            raise UsageError('load_frames needs a name first, as in load_frames("2024 cruise", survey_tows=tows).')
        load = _frame_loader(self._work, name, frames, replace)
        with self._work.write() as (draft, _):
            return load(draft)

    def unload(self, *paths: _PathLike) -> UnloadOutcome:
        """Withdraw the records of files, or of all the loaded files in folders.

        Args:
            *paths: The files, folders or names of frames. They need not exist any more.

        Returns:
            The files that were `unloaded`, and `notes` on their records.

        >>> project.unload("inbox/stocks.csv").unloaded
        ['inbox/stocks.csv']
        """
        from stocktake.engine.loading.unload import unload

        if not paths:
            raise UsageError("unload needs a file or a folder.")
        with self._work.change() as database:
            return unload(database, self.path, [Path(path) for path in paths])

    def undo(self) -> UndoOutcome:
        """Take back the last `load` or `unload`. The results follow at the next `estimate`.

        Returns:
            The `command` that was taken back, its `files`, and `notes` on the records.

        >>> _ = project.unload("inbox/gears.csv")
        >>> project.undo().command
        'unload'
        """
        from stocktake.engine.loading.undo import undo

        with self._work.change() as database:
            return undo(database)

    def check(self) -> CheckOutcome:
        """Bring `qc.findings` up to date. Errors in the data are returned, and not raised.

        Returns:
            The open `findings`, and the numbers of `errors` and `warnings`.

        >>> project.check().errors
        0
        """
        from stocktake.engine.checks.check import check
        from stocktake.engine.checks.findings import check_outcome

        self._warehouse.require()
        with self._work.write() as (draft, _):
            draft.changed |= check(draft.database, self.path, self._say)
            return check_outcome(draft.database)

    def estimate(self, *domains: str, force: bool = False, species: str | Sequence[str] = ()) -> EstimateOutcome:
        """Check what is unchecked, then publish the groups that have changed and that no error holds back.

        Args:
            *domains: The domains to estimate, such as "survey". By default all are estimated.
            force: Compute every group again, changed or not.
            species: Only these species, by their codes or names. By default the settings choose, or all are estimated.

        Returns:
            The `run_id`, the `check`, and the groups `published`, `unchanged`, `held_back` and `withdrawn`.

        >>> project.estimate("landings").held_back
        []
        """
        work, chosen = self._work, domains_named(domains)
        self._warehouse.require()
        with work.write() as (draft, settings):
            return work.estimate(draft, settings, chosen, force, species=_several(species))

    def run(self, *paths: _PathLike, species: str | Sequence[str] = ()) -> RunOutcome:
        """Load, check, estimate and write the report.

        Args:
            *paths: The files and folders to load. By default that is the inbox.
            species: As for `estimate`.

        Returns:
            What `load` and `estimate` return, and the path of the `report`.
        """
        from stocktake.contract.outcomes import RunOutcome

        inbox = self.path / "inbox"
        if not paths and not inbox.is_dir():
            self._warehouse.require()
        load = self._file_loader(paths or ((inbox,) if inbox.is_dir() else ()), None, {}, {}, replace=False)
        with self._work.write() as (draft, settings):
            loaded = load(draft)
            estimated = self._work.estimate(draft, settings, domains(), species=_several(species))
        return RunOutcome(loaded, estimated, self.report())

    def sql(self, query: str, *parameters: object, run: int | None = None) -> pl.DataFrame:
        """Run one read-only query, and return its rows as a Polars frame.

        Args:
            query: The query, in DuckDB's SQL.
            *parameters: A value for each `?` in the query.
            run: Show the views of `results` as they stood after the run of this number.

        >>> project.sql("select distinct unit from results.survey_total where measure = ?", "biomass").item()
        'tonnes'
        """
        with self._read_after(run) as database:
            return run_query(database, query, parameters)

    def runs(self) -> pl.DataFrame:
        """Return one row for each past run, with the latest last.

        >>> project.runs()["run_id"][0]
        1
        """
        with self._work.read() as (database, _):
            return database.frame("from meta.run_summaries order by run_id")

    def diff(self, old: int | None = None, new: int | None = None, *, view: str | None = None) -> Diff:
        """Say which figures moved between two runs, and why.

        Args:
            old: The earlier run. By default it is the one before `new`.
            new: The later run. By default it is the last.
            view: A view of `results` to compare, in place of the totals.

        Returns:
            The `changes` as a frame, with the largest moves first, and the number of `unchanged` figures.

        >>> project.diff(new=1).changes["change"].unique().to_list()
        ['new']
        """
        from stocktake.engine.tracing.diff import diff

        with self._work.read() as (database, _):
            return diff(database, old, new, view)

    def explain(self, *words: object, keys: Mapping[str, object] | None = None, top: int = 5) -> Explanation:
        """Show where one estimate comes from.

        Args:
            *words: A domain or a view of `results`, and then values of any of its keys.
            keys: Values of keys by their names, where a value alone would be unclear.
            top: How many tows, days or cells to leave out in turn, to show their influence.

        Returns:
            The `steps` of the calculation, the `influences`, and the `files` and `findings` behind the estimate.

        >>> project.explain("survey", 2024, "biomass", top=0).view
        'survey_total'
        """
        from stocktake.engine.tracing.explain import explain

        with self._work.read() as (database, settings):
            return explain(database, settings, list(map(str, words)), keys or {}, max(top, 0), self._say)

    def status(self) -> Status:
        """Return what is loaded, what the checks found, and which groups are current, stale or held back.

        >>> project.status().held_back
        []
        """
        from stocktake.engine.status import status

        with self._work.read() as (database, settings):
            return status(database, self.path, domains(), settings)

    def report(self, stock: str | None = None, output: str | Path | None = None) -> Path:
        """Write `reports/index.html` and a page for each stock, and return the path of the index. None needs a network.

        Args:
            stock: Write only the page of this stock or species, as one file that stands alone, and return its path.
            output: The file for that page. By default it is in `reports/`.
        """
        from stocktake.report.page import write_report, write_stock_page

        if stock is not None:
            return write_stock_page(self._work, str(stock), None if output is None else Path(output).absolute())
        if output is not None:
            raise UsageError("--output is for the page of one stock. Give --stock NAME too.")
        return write_report(self._work)

    def plan(self, what: str, /, **options: object) -> Plan:
        """Design next season's sampling. This changes nothing.

        Args:
            what: "tows", "auction" or "track".
            **options: The options of the command, as in `target_cv=0.1`.

        Returns:
            The plan as a `table`, a `summary` of its effort and CV, and `notes` on what it rests on.

        >>> project.plan("tows", total=100).table["tows"].sum()
        100
        """
        from stocktake.engine.planning import DomainRecords, domains_needed, planner_named

        work, (domain, planner) = self._work, planner_named(what)
        request = planner.request.of(options)
        with work.read_as_estimated(domains_needed(domain, planner)) as (database, settings):
            return planner.plan(DomainRecords(database, domain, settings), request)

    def export(
        self,
        format: str,
        output: _PathLike | None = None,
        *,
        stock: str | None = None,
        year: int | None = None,
        by: str | None = None,
        set: Mapping[str, object] | None = None,
    ) -> ExportOutcome:
        """Write the published results for others.

        Args:
            format: "intercatch", "lowestoft", "xlsx" or "parquet".
            output: The file, or for Lowestoft and Parquet the folder. By default it is in `reports/`.
            stock: For InterCatch and Lowestoft, only this stock.
            year: For InterCatch, only this year.
            by: For InterCatch, "age" or "length".
            set: For InterCatch, values of fields such as Country.

        Returns:
            The `paths` that were written, and `notes` on what was assumed or left out.

        >>> project.export("parquet").paths[0].suffix
        '.parquet'
        """
        from stocktake.engine.status import status
        from stocktake.export.command import export, export_request

        request = export_request(format, self._work.path, output, stock, year, by, set or {})
        with self._work.read() as (database, settings):
            return export(database, request, status(database, self.path, domains(), settings), settings)

    def nightly(self) -> NightOutcome:
        """Load what can be loaded of the inbox, check it, and write the quality report.

        Returns:
            The `load`, the whole `check`, and the findings that are `new` or `gone` since the last night.

        >>> project.nightly().new.errors
        0
        """
        from stocktake.service.steps import nightly

        return nightly(self._work)

    def refresh(self) -> RefreshOutcome:
        """Load what can be loaded of the inbox, publish what has changed, and write both reports.

        Returns:
            The `load` and the `estimate`, and the paths of the `report` and the `quality_report`.
        """
        from stocktake.service.steps import refresh

        return refresh(self._work)

    def serve(self, port: int = 4200) -> None:
        """Run `nightly` and `refresh` on their schedules under Prefect, until the process is interrupted.

        Args:
            port: The port of Prefect's pages on this machine, or 0 for any free one.
        """
        from stocktake.service.serve import serve

        self._work.require_inbox_or_warehouse()
        self._work.settings()
        serve(self.path, port, self._say)

    def quality(self, *, data_docs: bool = False) -> list[Path]:
        """Check the records, write `reports/quality.html`, and return the paths of the pages.

        Args:
            data_docs: Also build the Data Docs of Great Expectations.

        >>> project.quality()[0].name
        'quality.html'
        """
        from stocktake.engine.checks.data_docs import write_data_docs
        from stocktake.service.steps import write_quality_report

        self.check()
        pages = [write_quality_report(self._work)]
        if data_docs:
            with self._warehouse.read() as database:
                pages.append(write_data_docs(database, self.path, self._say))
        return pages

    def accept(self, *finding_ids: str, reason: str, check: str | None = None) -> pl.DataFrame:
        """Accept warnings whose records are right, and return their rows of `accepted`.

        Args:
            *finding_ids: The ids of the warnings, as `check` gives them.
            reason: Why the records are right, for those who will read it later.
            check: The name of a check, all of whose open warnings are accepted too.

        >>> _ = Path("inbox/gears.csv").rename("gears.csv")
        >>> _ = project.check()
        >>> project.accept(check="file_gone", reason="Moved to the archive")["file"].to_list()
        ['inbox/gears.csv']
        """
        from stocktake.engine.checks.acceptance import accept

        with self._work.change() as database:
            return accept(database, finding_ids, check, reason)

    def accepted(self) -> pl.DataFrame:
        """Return the accepted warnings, each with its reason.

        >>> project.accepted()["reason"].to_list()
        ['Moved to the archive']
        """
        from stocktake.engine.checks.acceptance import acceptances

        with self._work.read() as (database, _):
            return acceptances(database)

    def reopen(self, *finding_ids: str) -> pl.DataFrame:
        """Take back the acceptance of warnings, and return the rows that `accepted` had for them.

        Args:
            *finding_ids: The ids of the warnings, as `accepted` gives them.

        >>> project.reopen(*project.accepted()["finding_id"]).height
        1
        """
        from stocktake.engine.checks.acceptance import reopen

        with self._work.change() as database:
            return reopen(database, finding_ids)

    @cached_property
    def _work(self) -> Workspace:
        from stocktake.engine.workspace import Workspace

        _register_domains()
        return Workspace(self.path, self._say)

    def _file_loader(
        self,
        paths: tuple[_PathLike, ...],
        table: str | None,
        renames: Mapping[str, str],
        constants: Mapping[str, object],
        replace: bool,
        dry_run: bool = False,
        save: bool = False,
        **reading: Any,
    ) -> Callable[[Draft], LoadOutcome]:
        """Return what loads these files into a draft. A wrong call is refused before the warehouse is locked."""
        from stocktake.engine.loading.load import Loader, existing_paths, load_options
        from stocktake.engine.loading.saving import load_and_save

        if strangers := [path for path in paths if not isinstance(path, str | os.PathLike)]:
            raise UsageError(
                f"load takes the paths of files, and was given a {type(strangers[0]).__name__}. "
                'For a data frame, use load_frames("a name", survey_tows=frame) or stocktake.compute.'
            )
        options = load_options(table, renames, constants, **reading)
        found = existing_paths([Path(path) for path in paths], self.path)

        def load(draft: Draft) -> LoadOutcome:
            loader = partial(Loader, draft.database, self.path, options=options, replace=replace, say=self._say)
            loader = partial(loader, is_preview=dry_run, sources=self._work.settings().sources)
            outcome = load_and_save(draft, loader, found, dry_run) if save else loader().load(found)
            draft.changed |= bool(outcome.loaded)
            return outcome

        return load

    @contextmanager
    def _read_after(self, run: int | None) -> Iterator[Database]:
        if run is None:
            with self._warehouse.read() as database:
                yield database
        else:  # An earlier release's views know nothing of past runs.
            with self._work.read() as (database, _), as_after_run(database, run):
                require_run(database, run)
                yield database

    # The command line uses these three for what it prints.

    def _sql_as_rows(self, query: str, run: int | None) -> tuple[list[str], list[str], list[tuple[Any, ...]]]:
        with self._read_after(run) as database:
            return shown_query(database, query)

    def _headlines(self, held_back: Sequence[GroupName]) -> list[tuple[TextTable, list[str]]]:
        from stocktake.engine.headlines import headlines

        with self._warehouse.read() as database:
            return list(headlines(database.frame, held_back))

    def _template_guide(self) -> list[str]:
        from stocktake.engine.templates import template_guide

        return template_guide()


def _several(names: str | Sequence[str]) -> Sequence[str]:
    return [names] if isinstance(names, str) else names


def _register_domains() -> None:
    import stocktake.domains  # noqa: F401


def _frame_loader(
    work: Workspace, name: str | None, frames: Mapping[str, Any], replace: bool
) -> Callable[[Draft], LoadOutcome]:
    """Return what loads these frames into a draft. With no name, each is known by the name of its table."""
    from stocktake.contract.tables import tables
    from stocktake.engine.loading.load import Loader, load_options
    from stocktake.reading.tables.frames import as_parquet

    if not frames:
        raise UsageError("Give at least one frame under the name of its table, as in survey_tows=tows.")
    if unknown := [table for table in frames if table not in tables()]:
        guess = closest(unknown[0], tables())
        remedy = f"Did you mean {guess}?" if guess else f"Name one of: {', '.join(tables())}."
        raise UsageError(f"{quoted(unknown[0])} is not an input table. {remedy}")
    contents = {table: as_parquet(table, frame) for table, frame in frames.items()}
    named = {name: contents} if name else {table: {table: content} for table, content in contents.items()}

    def load(draft: Draft) -> LoadOutcome:
        outcome = Loader(draft.database, work.path, load_options(None, {}, {}), replace, work.say).load_frames(named)
        draft.changed |= bool(outcome.loaded)
        return outcome

    return load
