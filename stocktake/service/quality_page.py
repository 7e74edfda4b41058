"""`reports/quality.html`: what a data manager reads in the morning."""

from pathlib import Path

import polars as pl
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from stocktake.contract.display import finding_text, group_text
from stocktake.contract.outcomes import Status
from stocktake.contract.summaries import tally
from stocktake.contract.wording import counted, listed, place
from stocktake.engine.checks.nights import Changes
from stocktake.engine.store.database import utc_now
from stocktake.report.pages import write_page

# For each check, so that a flood from one does not hide another.
_MOST_FINDINGS = 50


def write_quality_page(project_folder: Path, changes: Changes, accepted: pl.DataFrame, status: Status) -> Path:
    loader = ChoiceLoader([PackageLoader("stocktake.service"), PackageLoader("stocktake.report")])
    templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    page = templates.get_template("quality.html.jinja").render(
        project=project_folder.name,
        now=utc_now(),
        changes=changes,
        status=status,
        earlier=changes.check.findings.join(changes.new.findings, on="finding_id", how="anti", maintain_order="left"),
        accepted=accepted,
        held_back=listed([group_text(group) for group in status.held_back], 30),
        by_check=changes.check.findings.group_by("severity", "check_name").len().sort("severity", "check_name").rows(),
        first_of_each=lambda rows: rows.filter(pl.int_range(pl.len()).over("check_name") < _MOST_FINDINGS).to_dicts(),
        counted=counted,
        finding_text=finding_text,
        place=place,
        tally=tally,
    )
    return write_page(project_folder, "quality.html", page)
