"""Finding the files that a command names, and the names that the warehouse knows them by."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from stocktake.reading.cells.sheet import UnreadableError
from stocktake.reading.files import content_of, is_archive
from stocktake.reading.tables.packed import Archive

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


def stored_content(project_folder: Path, file: str) -> bytes:
    """Return the bytes of a file, or of a member of an archive, by the name that the warehouse knows."""
    if archive := _archive_holding(project_folder, file):
        return Archive(content_of(project_folder / archive)).read(file.removeprefix(f"{archive}/"))
    if not (project_folder / file).is_file():  # A pipe would wait for ever.
        raise FileNotFoundError(file)
    return content_of(project_folder / file)


def is_gone(project_folder: Path, file: str) -> bool:
    """Say whether a file, or a member of an archive, no longer exists. One that cannot be read is still there."""
    try:
        (project_folder / file).lstat()
    except NotADirectoryError:
        if archive := _archive_holding(project_folder, file):
            with suppress(OSError, UnreadableError):
                return file.removeprefix(f"{archive}/") not in Archive(content_of(project_folder / archive)).names
        return True
    except OSError as error:
        return isinstance(error, FileNotFoundError)
    return False


def _archive_holding(project_folder: Path, file: str) -> PurePosixPath | None:
    parents = PurePosixPath(file).parents
    return next((each for each in parents if is_archive(each.name) and (project_folder / each).is_file()), None)
