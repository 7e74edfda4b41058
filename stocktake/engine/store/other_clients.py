"""Keeping other DuckDB clients from writing to the published file while a copy of it is being changed.

Their changes would be lost with the old file, and the log that they leave would be replayed into the new one.
"""

import errno
import sys
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO


def keep_writers_out(published: BinaryIO) -> bool:
    """Take the lock that a reading client takes, and say whether no other process has the file open for writing."""
    if sys.platform == "win32":  # There a writer's file can neither be opened nor replaced.
        return True
    import fcntl

    try:
        fcntl.lockf(published, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error means that this file system has no locks.
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True


def is_written_by_this_process(path: Path) -> bool:
    """Say whether this process has the file open for writing, which no lock would show. Only Linux can tell."""
    import psutil

    with suppress(psutil.Error, OSError):
        files = psutil.Process().open_files()
        return any(file.path == str(path) and getattr(file, "mode", "r") != "r" for file in files)
    return False
