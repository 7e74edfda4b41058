"""Empty projects for the simulations to fill."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from stocktake import Project

NewProject = Callable[[], Project]


def project_maker(folder: Path) -> NewProject:
    """Each project is a copy of one empty warehouse, since building the views takes seconds."""
    blank = folder / "blank"

    def new_project() -> Project:
        if not blank.exists():
            (blank / "inbox").mkdir(parents=True)
            Project(blank).load(blank / "inbox")
            Project(blank).check()
        own = Path(tempfile.mkdtemp(dir=folder))
        shutil.copytree(blank / "warehouse", own / "warehouse")
        return Project(own)

    return new_project


def configure(project: Project, settings: str) -> None:
    (project.path / "stocktake.toml").write_text(settings, encoding="utf-8")
