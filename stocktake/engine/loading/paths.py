"""Finding the files that a command names, and the names that the warehouse knows them by."""

from collections.abc import Iterator
from pathlib import Path

# What stocktake itself writes in a project is never input.
_OWN_FOLDERS = ("warehouse", "reports")


def stored_name(path: Path, project_folder: Path) -> str:
    """Return the name under which a file is stored. Inside the project it is relative, so a project can move."""
    name = (path.relative_to(project_folder) if path.is_relative_to(project_folder) else path).as_posix()
    return name.encode(errors="replace").decode()


def meanings_of(path: Path, project_folder: Path) -> list[Path]:
    """Return the files that a path may mean: from the current folder, and then from the project."""
    return [path.resolve(), (project_folder / path).resolve()]


def entries(folder: Path, project_folder: Path) -> Iterator[Path]:
    """Yield a folder's files and sub-folders, less hidden ones and Excel's lock files."""
    own = [project_folder / name for name in _OWN_FOLDERS]
    for path in sorted(folder.iterdir()):
        if not path.name.startswith((".", "~$")) and path not in own:
            yield path
