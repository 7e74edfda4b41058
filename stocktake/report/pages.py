"""Writing pages into a project's `reports/`."""

import os
import re
from collections.abc import Collection
from pathlib import Path

from stocktake.contract.errors import UsageError

_DIGEST = re.compile(rb'<meta name="stocktake-digest" content="(\w+)">')
_HEAD_BYTES = 600


def write_page(project_folder: Path, name: str, page: str) -> Path:
    return write_file(project_folder / "reports" / name, page)


def write_file(path: Path, page: str) -> Path:
    """Write a page under a temporary name and then rename it, so that no reader sees half of it."""
    unfinished = path.with_name(f".{path.stem}-{os.getpid()}.html")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished.write_text(page, encoding="utf-8")
        unfinished.replace(path)
    except OSError as error:
        if unfinished.exists():
            unfinished.unlink()
        raise UsageError(f"{path} cannot be written ({error.strerror}). Check the folder and its disk.") from None
    return path


def digest_in(path: Path) -> str | None:
    """Return the digest of what a page of the report was drawn from, or None if the file is no such page."""
    try:
        with path.open("rb") as page:
            found = _DIGEST.search(page.read(_HEAD_BYTES))
    except OSError:
        return None
    return found[1].decode() if found else None


def remove_other_pages(folder: Path, kept: Collection[Path]) -> None:
    """Remove the pages of stocks that have no results any more. Files that the report did not write stay."""
    for path in folder.glob("*.html"):
        if path not in kept and digest_in(path):
            path.unlink()
