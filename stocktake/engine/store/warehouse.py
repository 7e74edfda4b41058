"""The published DuckDB file: read as a snapshot, and changed only by renaming a finished copy over it."""

import io
import os
import shutil
import socket
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import duckdb

from stocktake.contract.errors import UsageError, WarehouseError
from stocktake.contract.query import literal
from stocktake.contract.wording import Say
from stocktake.engine.store.database import Database, utc_now
from stocktake.engine.store.migrations import migrate, migrations, stored_format
from stocktake.engine.store.other_clients import is_written_by_this_process, keep_writers_out
from stocktake.engine.store.views import definitions_digest, rebuild_views, views_are_current

LOCK_WAIT_SECONDS = 600.0
RENAME_WAITS_SECONDS = (0.1, 0.3, 1.0, 3.0, 5.0)
# Analysts' clients are often older than ours, and cannot open the newest storage.
STORAGE_VERSION = "v1.2.0"
# What a full or failing disk raises. DuckDB reports a log that it cannot write as a failed commit.
_DISK_ERRORS = (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException)
_EMPTY: dict[str, bytes] = {}  # By the digest of its tables and views.


def stops_all_work(error: BaseException) -> bool:
    """Say whether an error is an interruption or a fault of the disk, for which no file or group is to blame."""
    is_interrupt = isinstance(error, duckdb.InterruptException) or error.args == ("Query interrupted",)
    return is_interrupt or isinstance(error, _DISK_ERRORS)


class BusyError(WarehouseError):
    """Something that the work needs is held or away for now, so that trying again later may succeed."""


@dataclass
class Draft:
    """A private copy of the warehouse. It is published only if its user sets `changed`."""

    database: Database
    changed: bool
    work_folder: Path  # For temporary files. The next writer clears it, even if this one is killed.

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Undo the block's changes if it raises, and keep those before it."""
        self.database.execute("commit; begin")
        try:
            yield
        except BaseException:
            self.database.execute("rollback; begin")
            raise


class Warehouse:
    def __init__(self, project_folder: Path, say: Say) -> None:
        self._project_folder = project_folder
        self._say = say

    @property
    def path(self) -> Path:
        """Return the warehouse's path. A symbolic link gives its target, so the link itself is never replaced."""
        path = self._project_folder / "warehouse" / "stocktake.duckdb"
        return Path(os.path.realpath(path))

    @property
    def folder(self) -> Path:
        return self.path.parent

    def require(self) -> None:
        if not self.path.exists():
            raise UsageError(
                f"There is no warehouse in {self._project_folder}. Load files with `stocktake load PATH`, "
                "name a project with `stocktake -C DIR`, or try `stocktake demo`."
            )

    @contextmanager
    def read(self) -> Iterator[Database]:
        self.require()
        with tempfile.TemporaryDirectory() as spill, closing(self.open_for_reading(Path(spill))) as database:
            stored_format(database, str(self.path))
            yield database

    def open_for_reading(self, spill_folder: Path) -> Database:
        """Return a connection that the caller closes. On Linux and macOS it still works once the file is deleted."""
        self._attach(database := Database(spill_folder), self.path, "read_only")
        return database

    def is_current(self, database: Database) -> bool:
        """Say whether the file already has this release's tables and views."""
        return stored_format(database, str(self.path)) == len(migrations()) and views_are_current(database)

    @contextmanager
    def write(self, settings: Mapping[str, str | None]) -> Iterator[Draft]:
        """Yield an up-to-date copy, and publish it unless the block raises."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with (
                self._lock(),
                self._work_folder() as work,
                self.path.open("rb") if self.path.exists() else nullcontext() as published,
            ):
                self._require_no_writer(published)
                copy = work / self.path.name
                with closing(Database(work / "spill")) as database:
                    draft = Draft(database, self._open_copy(database, copy, settings, published), work)
                    yield draft
                    database.execute("commit")
                    database.execute("checkpoint stocktake")
                if draft.changed:
                    self._require_no_writer(published)
                    if published and sys.platform == "win32":
                        published.close()
                    self._publish(copy)
        except _DISK_ERRORS as error:
            raise WarehouseError(
                f"{self.path} could not be written: {error}. Check the folder's permissions, and that its disk has "
                "room for a second copy of the file. The published warehouse has not been changed."
            ) from error

    @contextmanager
    def _lock(self) -> Iterator[None]:
        from filelock import FileLock, Timeout  # Slow to import, and a reader has no use for it.

        lock = FileLock(self.path.with_suffix(".lock"))
        note = self.path.with_suffix(".lock.holder")

        def holder() -> str:
            with suppress(OSError):
                if text := note.read_text(encoding="utf-8"):
                    return text
            return "another stocktake command"

        try:
            lock.acquire(timeout=0)
        except Timeout:
            self._say(f"Waiting for the warehouse, which is locked by {holder()}")
            try:
                lock.acquire(timeout=LOCK_WAIT_SECONDS)
            except Timeout:
                raise BusyError(f"The warehouse is locked by {holder()}. Try again when it has ended.") from None
        try:
            since = f"{utc_now():%Y-%m-%d %H:%M:%S} UTC"
            # The disk may be full of a killed writer's copy, which is cleared next.
            with suppress(OSError):
                note.write_text(f"process {os.getpid()} on {socket.gethostname()} since {since}", encoding="utf-8")
            yield
        finally:
            note.unlink(missing_ok=True)
            lock.release()

    @contextmanager
    def _work_folder(self) -> Iterator[Path]:
        work = self.path.with_suffix(".work")
        shutil.rmtree(work, ignore_errors=True)  # Left by a writer that was killed.
        work.mkdir()
        try:
            yield work
        finally:
            shutil.rmtree(work, ignore_errors=True)

    def _require_no_writer(self, published: BinaryIO | None) -> None:
        # A copy would lack the changes in the log, and the log would then be replayed over the wrong file.
        if (log := self.folder / f"{self.path.name}.wal").exists():
            raise BusyError(
                f"{log} holds changes that another DuckDB client has not finished writing. Close that client; "
                "if it has crashed, open the warehouse once with DuckDB and close it."
            )
        if published and (is_written_by_this_process(self.path) or not keep_writers_out(published)):
            raise self._open_for_writing()

    def _open_for_writing(self) -> BusyError:
        return BusyError(f"{self.path} is open for writing in another program. Close it there, and open it read-only.")

    def _open_copy(
        self, database: Database, copy: Path, settings: Mapping[str, str | None], published: BinaryIO | None
    ) -> bool:
        """Attach a copy, bring it up to date, and say whether that changed it."""
        # Opening and closing the published file a second time would release the lock on it.
        with copy.open("wb") as target:
            shutil.copyfileobj(published or io.BytesIO(_empty_warehouse(copy.parent)), target, 2**22)
        self._attach(database, copy, "read_only false")
        database.execute("begin")
        changed = migrate(database, stored_format(database, str(self.path)))
        if changed or not views_are_current(database):
            rebuild_views(database)
            changed = True
        changed |= published is None
        if dict(database.rows("select name, value from meta.settings")) != settings:
            database.execute("delete from meta.settings")
            database.execute(
                "insert into meta.settings select unnest(?), unnest(?)", list(settings), list(settings.values())
            )
            changed = True
        return changed

    def _attach(self, database: Database, path: Path, options: str) -> None:
        try:
            database.execute(f"attach {literal(str(path))} as stocktake (type duckdb, {options})")
        except duckdb.Error as error:
            if "Could not set lock" in str(error):
                raise self._open_for_writing() from None
            raise WarehouseError(
                f"{self.path} cannot be opened: {error}\nRestore it from a backup, or move it away and load again."
            ) from None
        database.execute("use stocktake")

    def _publish(self, copy: Path) -> None:
        with copy.open("rb+") as file:
            os.fsync(file.fileno())
        if self.path.exists():
            self._keep_access(copy)
        # Windows refuses the rename for as long as a reader holds the published file.
        for wait_seconds in (0.0, *RENAME_WAITS_SECONDS):
            time.sleep(wait_seconds)
            with suppress(PermissionError):
                copy.replace(self.path)
                _sync_folder(self.folder)
                return
        kept = copy.rename(self.folder / f"{self.path.stem}.finished-{utc_now():%Y%m%d-%H%M%S}.duckdb")
        raise WarehouseError(
            f"{self.path} is held open by another program and cannot be replaced. The finished copy is {kept}. "
            "Close that program, then rename the copy over the warehouse or run the command again."
        )

    def _keep_access(self, copy: Path) -> None:
        """Give the copy the owner, group, permissions and access lists that let others read the published file."""
        published = self.path.stat()
        if sys.platform != "win32":
            with suppress(OSError):  # Only an administrator can give a file away.
                os.chown(copy, published.st_uid, -1)
            with suppress(OSError):
                os.chown(copy, -1, published.st_gid)
        shutil.copystat(self.path, copy)
        copy.touch()
        if copy.stat().st_gid != published.st_gid:
            self._say(
                f"Warning: {self.path} loses its group ({published.st_gid}), because this user is not a member. "
                "Its readers may be shut out. Add this user to the group, and give the file that group again."
            )


def _empty_warehouse(work_folder: Path) -> bytes:
    """Return a warehouse with no records. Its views take seconds to build, so each process builds it only once."""
    if (key := definitions_digest()) not in _EMPTY:
        path = work_folder / "empty.duckdb"
        with closing(Database(work_folder / "empty-spill")) as database:
            database.execute(f"attach {literal(str(path))} as stocktake (storage_version '{STORAGE_VERSION}')")
            database.execute("use stocktake; begin")
            migrate(database, 0)
            rebuild_views(database)
            database.execute("commit; checkpoint stocktake")
        _EMPTY[key] = path.read_bytes()
    return _EMPTY[key]


def _sync_folder(folder: Path) -> None:
    """Make the rename itself survive a power cut, where the system lets a folder be synced."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
