"""The report's section on next season's sampling: CV against effort, for one stock of each kind."""

import re
import shlex

from stocktake._errors import StocktakeError
from stocktake._outcomes import Status
from stocktake._settings import Settings
from stocktake.plan._planners import PLANNERS, Planner
from stocktake.plan._request import flag
from stocktake.report import _fit_charts
from stocktake.report._reader import Rows
from stocktake.report._section import SIMULATED, Part, Section, Table, anchor_of
from stocktake.store._database import Database

# By plan: the options that name a stock, the view that has them, and which of its latest stocks is planned for.
_STOCKS = {
    "tows": ("survey, species", "survey_total", "n_positive desc, estimate desc"),
    "auction": ("species, stock", "landings_total", "estimate desc"),
    "track": ("survey, series", "acoustic_total", "estimate desc"),
}
_QUOTED_COMMAND = re.compile(r"`(stocktake [^`]*)`")  # As messages to the terminal have it.
_TITLES = {"tows": "Tows", "auction": "Auction days", "track": "Acoustic track"}
_EFFORTS = {"tows": "tows", "auction": "cost, in minutes at the default rates", "track": "ship miles"}


def section(database: Database, settings: Settings, status: Status) -> Section | None:
    parts = []
    for name, (columns, view, order) in _STOCKS.items():
        chosen = f"select {columns}, flags from results.{view} order by year desc, {order}, {columns} limit 1"
        for options in database.frame(chosen).to_dicts():
            is_simulated = SIMULATED in options.pop("flags")
            part = Part(f"{_TITLES[name]}: {', '.join(dict.fromkeys(options.values()))}", anchor_of("plan", name))
            if _is_ready(PLANNERS[name], status):
                _add_plan(part, database, settings, name, options, is_simulated)
            else:
                part.notes.append("There is no plan until today's records are estimated. Run stocktake estimate.")
            parts.append(part)
    introduction = (
        "What the same effort could give, if it were spread at its best. Each plan is for one stock alone; "
        "its command has options for other stocks, costs and targets."
    )
    return Section("Next season's sampling", "plan", introduction, parts, is_supporting=True) if parts else None


def _is_ready(planner: Planner, status: Status) -> bool:
    """Otherwise the command would check and estimate first, and give another plan than the one shown."""
    waiting = {*status.stale, *status.unpublished} - {*status.held_back}
    return status.is_checked and {domain.name for domain in planner.needs}.isdisjoint(group[0] for group in waiting)


def _add_plan(
    part: Part, database: Database, settings: Settings, name: str, options: dict[str, str], is_simulated: bool
) -> None:
    planner = PLANNERS[name]
    try:
        plan = planner.plan(database, settings, planner.request.of(options))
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
    part.notes.extend(plan.notes)
    if name == "track" and plan.table.filter("is_best", track="last").height:
        part.notes.append("The best is the track of the last survey.")
    if plan.curve.height:
        drawing = _fit_charts.cv_against_effort(plan.curve, plan.summary, _EFFORTS[name])
        part.add_figure("CV against effort", drawing, curve)
    part.add_table("The plan", table, is_printed=True)
