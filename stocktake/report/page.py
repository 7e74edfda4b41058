"""The report: `reports/index.html`, a page for each stock, and one for next season's plans. All open from disk."""

import base64
import hashlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from pathlib import Path

import polars as pl

from stocktake.contract.blocks import SIMULATED, Part, Table
from stocktake.contract.display import group_text
from stocktake.contract.outcomes import GroupName, Status
from stocktake.contract.reader import STALE, Reader
from stocktake.contract.registry import domains
from stocktake.contract.settings import Settings
from stocktake.engine.status import status as status_of
from stocktake.engine.store.database import Database
from stocktake.engine.store.digest import digest
from stocktake.engine.store.views import definitions_digest
from stocktake.engine.workspace import Workspace
from stocktake.report import plans
from stocktake.report.changes import Latest
from stocktake.report.pages import digest_in, remove_other_pages, write_file
from stocktake.report.snapshot import Snapshot, snapshot_of
from stocktake.report.stocks import FOLDER, Page, page_named, stock_pages
from stocktake.report.templates import TEMPLATES
from stocktake.report.warnings import Findings

_MOST_FINDINGS = 200
_MOST_BYTES_BY_MAIL = 4_900_000
# Fewer pages than this are drawn sooner from the warehouse itself than from a copy of its results.
_FEWEST_PAGES_FOR_A_COPY = 4
_STALE_MEANING = "From an earlier run. The records, settings or method have changed since, or an error holds it back."
_FINDINGS_BY_CHECK = """
    select severity, check_name, table_name, count(*) as findings
    from qc.findings
    where accepted_reason is null
    group by all
    order by severity, findings desc, check_name, table_name
"""


def write_report(work: Workspace) -> Path:
    """Write the index, and draw again each page whose results have changed. Return the path of the index."""
    work.say("Writing the report")
    folder = work.path / "reports"
    with _opened(work) as report:
        pages = [*report.stocks, *report.plans]
        due = [page for page in pages if digest_in(folder / page.path) != report.digest_of(page)]
        report.snapshot.is_worth_copying = len(due) >= _FEWEST_PAGES_FOR_A_COPY
        for page in due:
            write_file(folder / page.path, report.drawn(page))
        index = write_file(folder / "index.html", report.index((folder / "quality.html").exists()))
    for own in (folder, folder / FOLDER):
        remove_other_pages(own, {folder / page.path for page in pages})
    return index


def write_stock_page(work: Workspace, stock: str, output: Path | None) -> Path:
    """Write one stock's page so that it stands alone, and is small enough to send by mail."""
    with _opened(work) as report:
        page = page_named(report.stocks, stock, report.species_names)
        work.say(f"Writing the page of {page.name}")
        while len((text := report.drawn(page, stands_alone=True)).encode()) > _MOST_BYTES_BY_MAIL and _lightened(page):
            pass
    return write_file(output or work.path / "reports" / Path(page.path).name, text)


def _lightened(page: Page) -> bool:
    """Leave out the heaviest chart or table of a page, and say whether it had one."""
    weights = [(len(figure.drawing.svg), part, figure.caption) for part in page.parts for figure in part.figures]
    weights += [
        (40 * table.rows.frame.height * table.rows.frame.width, part, caption)
        for part in page.parts
        for caption, table in part.tables.items()
    ]
    if weights:
        _, part, caption = max(weights, key=lambda each: each[0])
        part.figures = [figure for figure in part.figures if figure.caption != caption]
        part.tables.pop(caption, None)
        part.notes.append(f"Left out to keep this page small: {caption}.")
    return bool(weights)


@contextmanager
def _opened(work: Workspace) -> Iterator["_Report"]:
    with work.read() as (database, settings), snapshot_of(database) as snapshot:
        yield _Report(work.path.name, database, snapshot, settings, status_of(database, work.path, domains(), settings))


class _Report:
    def __init__(
        self, project: str, database: Database, snapshot: Snapshot, settings: Settings, status: Status
    ) -> None:
        self.snapshot, self._database, self._status = snapshot, database, status
        self._findings = Findings(database, status)
        self._filled: set[int] = set()
        self.species_names: dict[str, str] = dict(database.rows("select species, name from results.species_names"))
        self._published: dict[GroupName, tuple[int, str]] = {
            (domain, *key): (run_id, fingerprint)
            for domain, key, run_id, fingerprint in database.rows(
                "select domain, group_key, run_id, fingerprint from history.current_groups"
            )
        }
        self._runs = {
            row["run_id"]: row for row in database.frame("select run_id, finished_at, seed from meta.runs").to_dicts()
        }
        self._stale = set(status.stale)
        self._common = {
            "project": project,
            "version": version("stocktake"),
            "meanings": dict(database.rows("select flag, replace(meaning, '`', '') from meta.flags"))
            | {STALE: _STALE_MEANING},
            "is_checked": status.is_checked,
        }
        self._common_digest = digest(_code_digest(), definitions_digest(), self._common)
        self.stocks = self._stock_pages()
        planned = plans.section(database, settings, status)
        self.plans = [Page("", planned.title, "plans.html", None, [planned])] if planned else []
        self._plans_digest = digest(
            sorted(self._published.items()), status.stale, status.unpublished, settings.as_text()
        )

    def _stock_pages(self) -> list[Page]:
        sections, groups = {}, defaultdict(list)
        keys = {domain.name: domain.keys for domain in domains()}
        for group in self._published:
            groups[group[0]].append((group, dict(zip(keys.get(group[0], ()), group[1:], strict=False))))
        # A domain's views may repeat the results of those that it comes after.
        for domain in (each for each in domains() if any(own.name in groups for own in (each, *each.after))):
            stale_keys = {group[1:] for group in self._stale if group[0] == domain.name}
            reader = Reader(self.snapshot.query, domain.keys, stale_keys, {}, domain.headline_sql, self.species_names)
            if section := domain.report_section(reader):
                sections[domain.name] = section
        known = self._database.rows(
            "select stock, species from raw.stocks where stock is not null and species is not null"
        )
        return stock_pages(sections, groups, dict(known), self.species_names)

    def digest_of(self, page: Page) -> str:
        """Return what changes whenever the page would look different."""
        return digest(
            self._common_digest,
            page.title,
            [(part.anchor, part.title, part.trend and part.trend.years.rows()) for part in page.parts],
            [(group, self._published[group], group in self._stale) for group in sorted(page.groups)],
            [sorted(row.items()) for row in self._findings.touching(page.groups)],
            "" if page.name else self._plans_digest,
        )

    def drawn(self, page: Page, stands_alone: bool = False) -> str:
        for part in (part for part in page.parts if id(part) not in self._filled):
            part.fill(part)
            self._filled.add(id(part))
        touching = self._findings.touching(page.groups)
        run_id = max((self._published[group][0] for group in page.groups), default=self._status.last_run_id)
        return TEMPLATES.get_template("stock.html.jinja").render(
            page=page,
            digest="" if stands_alone else self.digest_of(page),
            index="" if stands_alone else "../" * page.path.count("/") + "index.html",
            run=self._runs.get(run_id),
            findings=self._findings.shown(touching[:_MOST_FINDINGS]),
            finding_count=len(touching),
            **self._common,
        )

    def index(self, has_quality_page: bool) -> str:
        status, script = self._status, TEMPLATES.get_template("index.js").render()
        rows: list[tuple[Page, Part, Latest | None]] = []
        for page in self.stocks:
            rows += [(page, *each) for each in page.latest] or [(page, page.parts[0], None)]
        figures = [
            {"stock": page.name, "figure": latest.trend.what, "source": latest.trend.source}
            | {name: latest.trend.years[name][-1] for name in ("year", "estimate", "unit", "ci_low", "ci_high")}
            | {"change": latest.change, "verdict": latest.verdict, "flags": ", ".join(latest.now["flags"])}
            for page, _, latest in rows
            if latest
        ]
        flags = [set(latest.now["flags"]) for *_, latest in rows if latest]
        return TEMPLATES.get_template("index.html.jinja").render(
            run=self._runs.get(status.last_run_id),
            status=status,
            rows=rows,
            figures=pl.DataFrame(figures, infer_schema_length=None),
            warning_counts={page.name: len(self._findings.touching(page.groups)) for page in self.stocks},
            is_simulated=any(latest and SIMULATED in latest.now["flags"] for *_, latest in rows),
            shared_flags=sorted(set.intersection(*flags) - {SIMULATED, STALE}) if len(flags) > 1 else [],
            addresses=_addresses([*self.stocks, *self.plans]),
            plans=self.plans,
            has_quality_page=has_quality_page,
            stale=[group_text(group) for group in status.stale],
            unpublished=[group_text(group) for group in status.unpublished],
            findings_by_check=Table.of(Reader(self._database.frame).run(_FINDINGS_BY_CHECK)),
            findings=self._findings.shown(status.check.findings.head(_MOST_FINDINGS).to_dicts()),
            script=script,
            script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            **self._common,
        )


def _addresses(pages: list[Page]) -> dict[tuple[str, str], dict[str, tuple[Part, str]]]:
    """Return each section's parts by their anchors, each with the first page that has it."""
    found: dict[tuple[str, str], dict[str, tuple[Part, str]]] = defaultdict(dict)
    for page in pages:
        for section in page.sections:
            for part in section.parts:
                found[section.anchor, section.title].setdefault(part.anchor, (part, page.path))
    return found


@cache
def _code_digest() -> str:
    """Return a digest of the code that draws the pages, so that a new release draws them all again."""
    package = Path(__file__).parent.parent
    paths = (path for pattern in ("report/**/*", "contract/*", "domains/*/*") for path in package.glob(pattern))
    return digest(
        [path.read_text(encoding="utf-8") for path in sorted(paths) if path.suffix in (".py", ".jinja", ".css")]
    )
