"""What `init` writes into a new project."""

from importlib.resources import files
from pathlib import Path

from stocktake._domains import DOMAINS
from stocktake._errors import UsageError
from stocktake._settings import FILE_NAME
from stocktake.store._tables import tables


def write_templates(folder: Path) -> list[Path]:
    """Write the files that are not there yet, and return them."""
    packages = ["stocktake", *(f"stocktake.{domain.name}" for domain in DOMAINS), "stocktake.service"]
    sections = [(files(package) / "settings_template.toml").read_text(encoding="utf-8") for package in packages]
    contents = {folder / FILE_NAME: "\n".join(sections)}
    contents |= {folder / "inbox" / f"{name}.csv": ",".join(table.columns) + "\n" for name, table in tables().items()}
    written = [path for path in contents if not path.exists()]
    try:
        for path in written:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(contents[path], encoding="utf-8")
    except OSError as error:
        raise UsageError(f"{folder} cannot be written to ({error.strerror}). Choose another folder.") from None
    return written
