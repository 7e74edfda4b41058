"""`reports/index.html`: one page that opens from disk."""

import os
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from pkgutil import resolve_name

from jinja2 import Environment, PackageLoader, StrictUndefined

from stocktake._display import finding_lines, group_text
from stocktake._errors import UsageError
from stocktake._outcomes import Status
from stocktake._settings import Settings
from stocktake._wording import counted, listed
from stocktake.estimate._domain import Domain
from stocktake.report import _plans
from stocktake.store._database import Database

_MOST_FINDINGS = 200


def write_report(
    project_folder: Path, database: Database, settings: Settings, domains: Sequence[Domain], status: Status
) -> Path:
    query = database.frame
    sections = [
        resolve_name(domain.report_section)(query, {group[1:] for group in status.stale if group[0] == domain.name})
        for domain in domains
    ] + [_plans.section(database, settings)]
    findings = status.check.findings.head(_MOST_FINDINGS)
    templates = Environment(
        loader=PackageLoader("stocktake.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    page = templates.get_template("index.html.jinja").render(
        project=project_folder.name,
        version=version("stocktake"),
        runs=query("select run_id, finished_at, seed from meta.runs order by run_id desc limit 1").to_dicts(),
        status=status,
        stale=listed([group_text(group) for group in status.stale], 20),
        unpublished=listed([group_text(group) for group in status.unpublished], 20),
        sections=[section for section in sections if section],
        findings=list(zip(findings["severity"], finding_lines(findings), strict=True)),
        meanings=dict(query("select flag, meaning from meta.flags").rows()),
        counted=counted,
    )
    path = project_folder / "reports" / "index.html"
    unfinished = path.with_name(f".index-{os.getpid()}.html")
    try:
        path.parent.mkdir(exist_ok=True)
        unfinished.write_text(page, encoding="utf-8")
        unfinished.replace(path)
    except OSError as error:
        raise UsageError(f"{path} cannot be written ({error.strerror}). Check the folder and its disk.") from None
    return path
