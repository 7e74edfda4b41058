"""The report's section on next season's sampling: CV against effort, for one stock of each kind."""

import re
import shlex
from functools import partial

from stocktake.contract.blocks import SIMULATED, Part, Section, Table, anchor_of
from stocktake.contract.domain import Domain
from stocktake.contract.errors import StocktakeError
from stocktake.contract.outcomes import Status
from stocktake.contract.planning import flag
from stocktake.contract.reader import Rows
from stocktake.contract.settings import Settings
from stocktake.engine.planning import DomainRecords, domains_needed, planners
from stocktake.engine.store.database import Database
from stocktake.report import fit_charts

_QUOTED_COMMAND = re.compile(r"`(stocktake [^`]*)`")  # As messages to the terminal have it.


def section(database: Database, settings: Settings, status: Status) -> Section | None:
    parts = []
    for name, (domain, planner) in planners().items():
        for options in database.frame(planner.example_sql).to_dicts():
            is_simulated = SIMULATED in options.pop("flags")
            records = DomainRecords(database, domain, settings)
            add = partial(_add_plan, records=records, name=name, options=options, is_simulated=is_simulated)
            fill = add if _is_ready(domains_needed(domain, planner), status) else _say_not_ready
            title = f"{planner.title}: {', '.join(dict.fromkeys(options.values()))}"
            parts.append(Part(title, anchor_of("plan", name), fill))
    introduction = (
        "What the same effort could give, if it were spread at its best. Each plan is for one stock alone; "
        "its command has options for other stocks, costs and targets."
    )
    return Section("Next season's sampling", "plan", introduction, parts, "supporting") if parts else None


def _say_not_ready(part: Part) -> None:
    part.notes.append("There is no plan until today's records are estimated. Run stocktake estimate.")


def _is_ready(needed: list[Domain], status: Status) -> bool:
    """Say whether these domains are up to date. If not, the command would give another plan than the report."""
    waiting = {*status.stale, *status.unpublished} - {*status.held_back}
    return status.is_checked and {domain.name for domain in needed}.isdisjoint(group[0] for group in waiting)


def _add_plan(part: Part, records: DomainRecords, name: str, options: dict[str, str], is_simulated: bool) -> None:
    planner = records.domain.planners[name]
    try:
        plan = planner.plan(records, planner.request.of(options))
    except Exception as error:  # No fault of a plan may cost the reader the estimates.
        reason = str(error) if isinstance(error, StocktakeError) else f"The plan failed: {error!r}"
        part.notes.append(_QUOTED_COMMAND.sub(r"\1", reason))
        return
    command = shlex.join(["stocktake", "plan", name, *(f"{flag(option)}={value}" for option, value in options.items())])
    summary, table, curve = (
        Rows(command, frame, is_stale=False, language="Command") for frame in (plan.summary, plan.table, plan.curve)
    )
    if plan.summary.height:
        part.lead_caption, part.lead = "Effort and CV of each plan", Table.of(summary)
        part.lead.flags.update({SIMULATED: ""} if is_simulated else {})
    part.notes.extend([*plan.notes, *planner.remarks(plan)])
    if plan.curve.height:
        drawing = fit_charts.cv_against_effort(plan.curve, plan.summary, planner.effort)
        part.add_figure("CV against effort", drawing, curve)
    part.add_table("The plan", table, is_printed=True)
