"""Writing a page into a project's `reports/`."""

import os
from pathlib import Path

from stocktake.contract.errors import UsageError


def write_page(project_folder: Path, name: str, page: str) -> Path:
    """Write a page under a temporary name and then rename it, so that no reader sees half of it."""
    path = project_folder / "reports" / name
    unfinished = path.with_name(f".{path.stem}-{os.getpid()}.html")
    try:
        path.parent.mkdir(exist_ok=True)
        unfinished.write_text(page, encoding="utf-8")
        unfinished.replace(path)
    except OSError as error:
        raise UsageError(f"{path} cannot be written ({error.strerror}). Check the folder and its disk.") from None
    return path
