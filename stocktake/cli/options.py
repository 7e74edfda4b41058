"""What the commands share: finding the project, and the options that several have."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from stocktake import Project, UsageError
from stocktake.cli import terminal


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


FormatOption = Annotated[
    Format | None, typer.Option("--format", help="By default table, or what the name of --output ends in.")
]
OutputOption = Annotated[Path | None, typer.Option(metavar="FILE", help="Write to FILE instead of the screen.")]


def project_of(context: typer.Context, inside: Path | None = None) -> Project:
    return Project(Path(context.obj or "", inside or ""), progress=terminal.progress)


def pairs(flag: str, texts: list[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts or []:
        name, equals, value = text.partition("=")
        if not (name and equals) or name in found:
            raise UsageError(f'{flag} "{text}": write it as NAME=VALUE, once for each name.')
        found[name] = value
    return found
