"""A project's folder as the engine works on it: its settings, and its warehouse brought up to date."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from stocktake.contract.domain import Domain
from stocktake.contract.outcomes import EstimateOutcome
from stocktake.contract.settings import Settings
from stocktake.contract.wording import Say
from stocktake.engine.checks.check import check
from stocktake.engine.checks.findings import check_outcome
from stocktake.engine.jobs import RunJobs
from stocktake.engine.loading.upgrade import read_earlier_files
from stocktake.engine.run import estimate
from stocktake.engine.settings import read_settings
from stocktake.engine.status import status
from stocktake.engine.store.database import Database
from stocktake.engine.store.warehouse import Draft, Warehouse


class Workspace:
    def __init__(self, path: Path, say: Say, settings: Settings | None = None) -> None:
        """Work on the project at `path`. If `settings` are given, its stocktake.toml is not read."""
        self.path, self.say, self._settings = path, say, settings
        self.warehouse = Warehouse(path, say)

    def settings(self) -> Settings:
        return self._settings or read_settings(self.path)

    def require_inbox_or_warehouse(self) -> None:
        """Refuse a folder that is no project. A mistyped folder in a crontab must not be found sound every night."""
        if not (self.path / "inbox").is_dir():
            self.warehouse.require()

    @contextmanager
    def write(self) -> Iterator[tuple[Draft, Settings]]:
        """Give a copy of the warehouse to change. It is published at the end, if it is marked as changed."""
        settings = self.settings()
        with self.warehouse.write(settings.as_text()) as draft:
            if draft.database.value("select exists (from meta.files where reader_version is null)"):
                read_earlier_files(draft, self.path, self.say)
            yield draft, settings

    @contextmanager
    def change(self) -> Iterator[Database]:
        """Give a copy of a warehouse that must already exist, and publish it at the end."""
        self.warehouse.require()
        with self.write() as (draft, _):
            draft.changed = True
            yield draft.database

    @contextmanager
    def read(self) -> Iterator[tuple[Database, Settings]]:
        """Read through this release's views, first upgrading a warehouse that an earlier release wrote."""
        settings = self.settings()
        with self.warehouse.read() as database:
            if self.warehouse.is_current(database):
                yield database, settings
                return
        with self.write():
            pass
        with self.warehouse.read() as database:
            yield database, settings

    @contextmanager
    def read_as_estimated(self, domains: Sequence[Domain]) -> Iterator[tuple[Database, Settings]]:
        """Read as if the checks and these domains had just run. Where they have not, they run on a copy."""
        with self.read() as (database, settings):
            state = status(database, self.path, domains, settings)
            if state.is_checked and {*state.stale, *state.unpublished} <= {*state.held_back}:
                yield database, settings
                return
        with self.write() as (draft, settings):
            self.estimate(draft, settings, domains)
            draft.changed = False
            yield draft.database, settings

    def estimate(
        self,
        draft: Draft,
        settings: Settings,
        domains: Sequence[Domain],
        force: bool = False,
        run_jobs: RunJobs | None = None,
        species: Sequence[str] = (),
    ) -> EstimateOutcome:
        """Check what is unchecked, and then compute the groups of these domains that have changed."""
        draft.changed |= check(draft.database, self.path, self.say)
        findings_before = check_outcome(draft.database).findings
        outcome = estimate(draft.database, self.path, domains, settings, force, self.say, run_jobs, species)
        draft.changed |= outcome.run_id is not None or not outcome.check.findings.equals(findings_before)
        return outcome
