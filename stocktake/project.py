"""The public API. Each command is a method of `Project`.

Methods import what they use when they are called, so that a query does not wait for the libraries of an estimate.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from stocktake._domains import DOMAINS, domains_named
from stocktake._errors import UsageError
from stocktake._outcomes import (
    CheckOutcome,
    Diff,
    EstimateOutcome,
    Explanation,
    ExportOutcome,
    LoadOutcome,
    NightOutcome,
    Plan,
    RefreshOutcome,
    RunOutcome,
    Status,
    UndoOutcome,
    UnloadOutcome,
)
from stocktake.store._query import as_after_run, require_run, run_query, shown_query
from stocktake.store._warehouse import Draft, Warehouse

if TYPE_CHECKING:
    import polars as pl

    from stocktake._settings import Settings
    from stocktake.domain._domain import Domain
    from stocktake.estimate._jobs import RunJobs
    from stocktake.store._database import Database

__all__ = ["Project"]

_PathLike = str | os.PathLike[str]
_DEMO_MARK = ".stocktake-demo"


class Project:
    """A folder with `warehouse/stocktake.duckdb`, an optional `stocktake.toml` and an `inbox/`.

    A method that changes the warehouse does all of its work or none. `progress` is called with a line of text at
    each step of long work.
    """

    def __init__(self, path: _PathLike = ".", *, progress: Callable[[str], None] | None = None) -> None:
        self.path = Path(path).resolve()
        self._say = progress or (lambda _: None)
        self._warehouse = Warehouse(self.path, self._say)

    def init(self) -> list[Path]:
        """Write a commented `stocktake.toml` and an empty template of each table, and return the files written."""
        from stocktake._templates import write_templates

        return write_templates(self.path)

    def demo(self) -> RunOutcome:
        """Fill an empty folder with example data, and run it."""
        mark = self.path / _DEMO_MARK
        if self.path.exists() and not mark.exists() and (self.path.is_file() or any(self.path.iterdir())):
            raise UsageError(
                f"{self.path} is not empty, and simulated data must not mix with yours. Name a new folder."
            )
        self.init()
        mark.touch()
        self._say("Simulating the demo's data")
        for write_demo in filter(None, (domain.write_demo for domain in DOMAINS)):
            resolve_name(write_demo)(self.path / "inbox")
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
    ) -> LoadOutcome:
        """Load files or folders. `map` renames their columns to ours, and `set` gives a column that they lack.

        `dry_run` changes nothing, and its notes show how the files would be read. The other arguments settle what
        a file leaves open, as the options of the same names do.
        """
        if not paths:
            raise UsageError("load needs a file or a folder.")
        spelling = {"decimal": decimal, "dates": dates, "encoding": encoding, "missing": missing}
        reading = {**spelling, "split": split, "frequency_khz": frequency_khz}
        load = self._prepare_load(paths, table, map or {}, set or {}, replace, dry_run, **reading)
        if dry_run:
            from stocktake.ingest._dry_run import rehearsed

            return rehearsed(load, self._warehouse, self._settings().as_text())
        with self._write() as (draft, _):
            return load(draft)

    def unload(self, *paths: _PathLike) -> UnloadOutcome:
        """Withdraw the records of files, or of all loaded files in folders."""
        from stocktake.ingest._unload import unload

        if not paths:
            raise UsageError("unload needs a file or a folder.")
        self._warehouse.require()
        with self._write() as (draft, _):
            draft.changed = True
            return unload(draft.database, self.path, [Path(path) for path in paths])

    def undo(self) -> UndoOutcome:
        """Take back the last `load` or `unload`. Results follow at the next `estimate`."""
        from stocktake.ingest._undo import undo

        self._warehouse.require()
        with self._write() as (draft, _):
            draft.changed = True
            return undo(draft.database)

    def check(self) -> CheckOutcome:
        """Bring `qc.findings` up to date. Errors in the data are returned, not raised."""
        from stocktake.quality._checks import check
        from stocktake.quality._findings import check_outcome

        self._warehouse.require()
        with self._write() as (draft, _):
            draft.changed |= check(draft.database, self.path, self._say)
            return check_outcome(draft.database)

    def estimate(self, *domains: str, force: bool = False) -> EstimateOutcome:
        """Check what is unchecked, then publish the groups that have changed and that no error holds back."""
        domains_named(domains)
        self._warehouse.require()
        with self._write() as (draft, settings):
            return self._estimate(draft, settings, domains, force)

    def run(self, *paths: _PathLike) -> RunOutcome:
        """Load (by default the inbox), check, estimate and report."""
        inbox = self.path / "inbox"
        if not paths and not inbox.is_dir():
            self._warehouse.require()
        load = self._prepare_load(paths or ((inbox,) if inbox.is_dir() else ()), None, {}, {}, replace=False)
        with self._write() as (draft, settings):
            loaded = load(draft)
            estimated = self._estimate(draft, settings, (), force=False)
        return RunOutcome(loaded, estimated, self.report())

    def sql(self, query: str, *parameters: object, run: int | None = None) -> pl.DataFrame:
        """Run one read-only query. Each `?` takes a parameter. With `run`, `results` is as it stood after that run."""
        with self._read_after(run) as database:
            return run_query(database, query, parameters)

    def runs(self) -> pl.DataFrame:
        """List the past runs, the latest last."""
        with self._read_current() as (database, _):
            return database.frame("from meta.run_summaries order by run_id")

    def diff(self, old: int | None = None, new: int | None = None, *, view: str | None = None) -> Diff:
        """Say what moved between two runs, by default the last two, and why. `view` replaces the totals."""
        from stocktake.trace._diff import diff

        with self._read_current() as (database, _):
            return diff(database, old, new, view)

    def explain(self, *words: object, keys: Mapping[str, object] | None = None, top: int = 5) -> Explanation:
        """Say where one estimate comes from. The words are a domain or a view, and then values of any of its keys."""
        from stocktake.trace._explain import explain

        with self._read_current() as (database, settings):
            return explain(database, settings, list(map(str, words)), keys or {}, max(top, 0), self._say)

    def status(self) -> Status:
        """Say what is loaded, failing or stale."""
        from stocktake.estimate._status import status

        with self._read_current() as (database, settings):
            return status(database, self.path, DOMAINS, settings)

    def report(self) -> Path:
        """Write `reports/index.html`, and return its path."""
        from stocktake.estimate._status import status
        from stocktake.report._page import write_report

        self._say("Writing the report")
        with self._read_current() as (database, settings):
            return write_report(self.path, database, settings, DOMAINS, status(database, self.path, DOMAINS, settings))

    def plan(self, what: str, /, **options: object) -> Plan:
        """Design next season's "tows", "auction" or "track". The options are the command's, as in `target_cv=0.1`."""
        from stocktake.plan._planners import planner_named

        planner = planner_named(what)
        request = planner.request.of(options)
        with self._read_as_estimated(planner.needs) as (database, settings):
            return planner.plan(database, settings, request)

    def nightly(self) -> NightOutcome:
        """Load what can be loaded of the inbox, check, say what is new, and write the quality report."""
        from stocktake.service._steps import nightly

        return nightly(self)

    def refresh(self) -> RefreshOutcome:
        """Load what can be loaded of the inbox, publish what has changed, and write both reports."""
        from stocktake.service._steps import refresh

        return refresh(self)

    def serve(self, port: int = 4200) -> None:
        """Run `nightly` and `refresh` as Prefect flows on their schedules, until interrupted."""
        from stocktake.service._serve import serve

        self._require_inbox_or_warehouse()
        self._settings()
        serve(self.path, port, self._say)

    def quality(self, *, data_docs: bool = False) -> list[Path]:
        """Check, write `reports/quality.html` and perhaps Great Expectations' Data Docs, and return their paths."""
        from stocktake.quality._data_docs import write_data_docs
        from stocktake.service._steps import write_quality_report

        self.check()
        pages = [write_quality_report(self)]
        if data_docs:
            with self._warehouse.read() as database:
                pages.append(write_data_docs(database, self.path, self._say))
        return pages

    def accept(self, *finding_ids: str, reason: str, check: str | None = None) -> pl.DataFrame:
        """Accept these warnings, and the open ones of a check, as they were last found. Returns rows of `accepted`."""
        from stocktake.quality._acceptance import accept

        self._warehouse.require()
        with self._write() as (draft, _):
            draft.changed = True
            return accept(draft.database, finding_ids, check, reason)

    def accepted(self) -> pl.DataFrame:
        """The accepted warnings, each with its reason."""
        from stocktake.quality._acceptance import acceptances

        with self._read_current() as (database, _):
            return acceptances(database)

    def reopen(self, *finding_ids: str) -> pl.DataFrame:
        """Take back the acceptance of warnings. Returns the rows that `accepted` had for them."""
        from stocktake.quality._acceptance import reopen

        self._warehouse.require()
        with self._write() as (draft, _):
            draft.changed = True
            return reopen(draft.database, finding_ids)

    def _require_inbox_or_warehouse(self) -> None:
        """A mistyped folder in a crontab must not become an empty project that is found sound every night."""
        if not (self.path / "inbox").is_dir():
            self._warehouse.require()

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
        """Write the published results as "intercatch", "xlsx" or "parquet", by default in `reports/`."""
        from stocktake.estimate._status import status
        from stocktake.export._export import export, export_request

        request = export_request(format, self.path, output, stock, year, by, set or {})
        with self._read_current() as (database, settings):
            return export(database, request, status(database, self.path, DOMAINS, settings))

    def _prepare_load(
        self,
        paths: tuple[_PathLike, ...],
        table: str | None,
        renames: Mapping[str, str],
        constants: Mapping[str, object],
        replace: bool,
        dry_run: bool = False,
        **reading: Any,
    ) -> Callable[[Draft], LoadOutcome]:
        """Refuse a wrong call before the warehouse is locked and copied."""
        from stocktake.ingest._load import Loader, existing_paths, load_options

        options = load_options(table, renames, constants, **reading)
        found = existing_paths([Path(path) for path in paths], self.path)

        def load(draft: Draft) -> LoadOutcome:
            outcome = Loader(draft.database, self.path, options, replace, self._say, dry_run).load(found)
            draft.changed |= bool(outcome.loaded)
            return outcome

        return load

    def _estimate(
        self, draft: Draft, settings: Settings, domains: tuple[str, ...], force: bool, run_jobs: RunJobs | None = None
    ) -> EstimateOutcome:
        from stocktake.estimate._run import estimate
        from stocktake.quality._checks import check
        from stocktake.quality._findings import check_outcome

        draft.changed |= check(draft.database, self.path, self._say)
        findings_before = check_outcome(draft.database).findings
        outcome = estimate(draft.database, self.path, domains_named(domains), settings, force, self._say, run_jobs)
        draft.changed |= outcome.run_id is not None or not outcome.check.findings.equals(findings_before)
        return outcome

    def _sql_as_rows(self, query: str, run: int | None) -> tuple[list[str], list[str], list[tuple[Any, ...]]]:
        with self._read_after(run) as database:
            return shown_query(database, query)

    @contextmanager
    def _read_after(self, run: int | None) -> Iterator[Database]:
        if run is None:
            with self._warehouse.read() as database:
                yield database
        else:  # An earlier release's views know nothing of past runs.
            with self._read_current() as (database, _), as_after_run(database, run):
                require_run(database, run)
                yield database

    def _settings(self) -> Settings:
        from stocktake._settings import read_settings

        return read_settings(self.path)

    @contextmanager
    def _write(self) -> Iterator[tuple[Draft, Settings]]:
        settings = self._settings()
        with self._warehouse.write(settings.as_text()) as draft:
            if draft.database.value("select exists (from meta.files where reader_version is null)"):
                from stocktake.ingest._upgrade import read_earlier_files

                read_earlier_files(draft, self.path, self._say)
            yield draft, settings

    @contextmanager
    def _read_current(self) -> Iterator[tuple[Database, Settings]]:
        """Read through this release's views, first upgrading a warehouse that an earlier release wrote."""
        settings = self._settings()
        with self._warehouse.read() as database:
            if self._warehouse.is_current(database):
                yield database, settings
                return
        with self._write():
            pass
        with self._warehouse.read() as database:
            yield database, settings

    @contextmanager
    def _read_as_estimated(self, domains: Sequence[Domain]) -> Iterator[tuple[Database, Settings]]:
        """Read as if the checks and these domains had just run. Where they have not, they run on a copy."""
        from stocktake.estimate._run import estimate
        from stocktake.estimate._status import status
        from stocktake.quality._checks import check

        with self._read_current() as (database, settings):
            state = status(database, self.path, domains, settings)
            if state.is_checked and {*state.stale, *state.unpublished} <= {*state.held_back}:
                yield database, settings
                return
        with self._write() as (draft, settings):
            check(draft.database, self.path, self._say)
            estimate(draft.database, self.path, domains, settings, False, self._say, None)
            draft.changed = False
            yield draft.database, settings
