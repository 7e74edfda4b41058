"""`reports/index.html`: one page that opens from disk."""

from collections.abc import Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from pkgutil import resolve_name

from altair.utils.schemapi import debug_mode

from stocktake._display import finding_lines, group_text
from stocktake._outcomes import Status
from stocktake._pages import write_page
from stocktake._settings import Settings
from stocktake._wording import counted, listed
from stocktake.domain._domain import Domain
from stocktake.estimate._batch import views_of
from stocktake.report import _palette, _plans
from stocktake.report._charts import HOLLOW_KEY
from stocktake.report._reader import STALE, Reader
from stocktake.report._section import Section, Table
from stocktake.report._templates import TEMPLATES
from stocktake.store._database import Database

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


def write_report(
    project_folder: Path, database: Database, settings: Settings, domains: Sequence[Domain], status: Status
) -> Path:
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
        sections=_sections(database, settings, domains, status),
        most_headline_rows=_MOST_HEADLINE_ROWS,
        findings_by_check=Table.of(Reader(query).run(_FINDINGS_BY_CHECK)),
        findings=list(zip(findings["severity"], finding_lines(findings), strict=True)),
        meanings=dict(query("select flag, meaning from meta.flags").rows()) | {STALE: _STALE_MEANING},
        hollow_key=HOLLOW_KEY,
        palette=_palette,
        counted=counted,
    )
    return write_page(project_folder, "index.html", page)


def _sections(database: Database, settings: Settings, domains: Sequence[Domain], status: Status) -> list[Section]:
    # Altair would otherwise check each axis and scale against its schema, which takes as long as drawing them.
    with debug_mode(False):
        sections = [resolve_name(domain.report_section)(_reader(database, domain, status)) for domain in domains]
        sections.append(_plans.section(database, settings, status))
    return sorted(filter(None, sections), key=lambda section: section.is_supporting)


def _reader(database: Database, domain: Domain, status: Status) -> Reader:
    stale_keys = {group[1:] for group in status.stale if group[0] == domain.name}
    return Reader(database.frame, domain.keys, stale_keys, views_of=partial(views_of, database, domain))
