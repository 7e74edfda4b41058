"""What `init` writes into a new project, and what it says about the templates."""

import inspect
import re
import textwrap
from pathlib import Path

from stocktake.contract.errors import UsageError
from stocktake.contract.registry import domains
from stocktake.contract.tables import tables
from stocktake.engine.settings import FILE_NAME


def write_templates(folder: Path) -> list[Path]:
    """Write the files that are not there yet, and return them."""
    own = [
        Path(inspect.getfile(domain.settings)).with_name("settings_template.toml")
        for domain in domains()
        if domain.settings
    ]
    templates = [
        Path(__file__).with_name("settings_template.toml"),
        *own,
        Path(__file__).with_name("schedule_template.toml"),
    ]
    contents = {folder / FILE_NAME: "\n".join(path.read_text(encoding="utf-8") for path in templates if path.exists())}
    contents |= {folder / "inbox" / f"{name}.csv": ",".join(table.columns) + "\n" for name, table in tables().items()}
    written = [path for path in contents if not path.exists()]
    try:
        for path in written:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(contents[path], encoding="utf-8")
    except OSError as error:
        raise UsageError(f"{folder} cannot be written to ({error.strerror}). Choose another folder.") from None
    return written


def template_guide() -> list[str]:
    """Return lines that say which tables and columns each domain needs."""
    lines, shown = [], set()
    for domain in sorted(domains(), key=lambda domain: domain.is_supporting):
        lines += ["", f"{domain.name} needs {domain.needs}."]
        for name in (name for name in re.findall(r"\w+", domain.needs) if name in tables() and name not in shown):
            table = tables()[name]
            needed = [column.name for column in table.columns.values() if column.required]
            needed += [" or ".join(table.one_of)] if table.one_of else []
            lines += [f"  {name}.csv: {table.description}", f"      Needs {', '.join(needed)}."]
            shown.add(name)
    others = ", ".join(name for name in tables() if name not in shown)
    return [*lines, "", *textwrap.wrap(f"The other tables are optional: {others}.", 118)]
