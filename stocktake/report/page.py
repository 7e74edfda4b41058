"""`reports/index.html`: one page that opens from disk."""

from functools import partial
from importlib.metadata import version
from pathlib import Path

from altair.utils.schemapi import debug_mode

from stocktake.contract.blocks import Section, Table
from stocktake.contract.display import finding_lines, group_text
from stocktake.contract.domain import Domain
from stocktake.contract.outcomes import Status
from stocktake.contract.reader import STALE, Reader
from stocktake.contract.registry import domains
from stocktake.contract.settings import Settings
from stocktake.contract.wording import counted, listed
from stocktake.engine.batch import views_of
from stocktake.engine.status import status as status_of
from stocktake.engine.store.database import Database
from stocktake.engine.workspace import Workspace
from stocktake.report import palette, plans
from stocktake.report.charts import HOLLOW_KEY
from stocktake.report.pages import write_page
from stocktake.report.templates import TEMPLATES

_MOST_FINDINGS = 200
_MOST_HEADLINE_ROWS = 24
_STALE_MEANING = "From an earlier run. The records, settings or method have changed since, or an error holds it back."
_FINDINGS_BY_CHECK = """
    select severity, check_name, table_name, count(*) as findings
    from qc.findings
    where accepted_reason is null
    group by all
    order by severity, findings desc, check_name, table_name
"""


def write_report(work: Workspace) -> Path:
    work.say("Writing the report")
    with work.read() as (database, settings):
        return _write(work.path, database, settings, status_of(database, work.path, domains(), settings))


def _write(project_folder: Path, database: Database, settings: Settings, status: Status) -> Path:
    query = database.frame
    findings = status.check.findings.head(_MOST_FINDINGS)
    page = TEMPLATES.get_template("index.html.jinja").render(
        project=project_folder.name,
        version=version("stocktake"),
        runs=query("select run_id, finished_at, seed from meta.runs order by run_id desc limit 1").to_dicts(),
        status=status,
        has_quality_page=(project_folder / "reports" / "quality.html").exists(),
        stale=listed([group_text(group) for group in status.stale], 20),
        unpublished=listed([group_text(group) for group in status.unpublished], 20),
        sections=_sections(database, settings, status),
        most_headline_rows=_MOST_HEADLINE_ROWS,
        findings_by_check=Table.of(Reader(query).run(_FINDINGS_BY_CHECK)),
        findings=list(zip(findings["severity"], finding_lines(findings), strict=True)),
        meanings=dict(query("select flag, meaning from meta.flags").rows()) | {STALE: _STALE_MEANING},
        hollow_key=HOLLOW_KEY,
        palette=palette,
        counted=counted,
    )
    return write_page(project_folder, "index.html", page)


def _sections(database: Database, settings: Settings, status: Status) -> list[Section]:
    # Altair would otherwise check each axis and scale against its schema, which takes as long as drawing them.
    with debug_mode(False):
        sections = [domain.report_section(_reader(database, domain, status)) for domain in domains()]
        sections.append(plans.section(database, settings, status))
    return sorted(filter(None, sections), key=lambda section: section.is_supporting)


def _reader(database: Database, domain: Domain, status: Status) -> Reader:
    stale_keys = {group[1:] for group in status.stale if group[0] == domain.name}
    return Reader(
        database.frame,
        domain.keys,
        stale_keys,
        headline_sql=domain.headline_sql,
        species_names=dict(database.rows("select species, name from results.species_names")),
        views_of=partial(views_of, database, domain),
    )
