"""The report's section on next season's sampling: CV against effort, for the largest stock of each kind."""

from stocktake._display import TextTable, plan_table
from stocktake._errors import StocktakeError
from stocktake._settings import Settings
from stocktake.plan._planners import PLANNERS
from stocktake.report import _fit_charts
from stocktake.report._section import Figure, Part, Section
from stocktake.store._database import Database

_LARGEST = {
    "tows": "select survey, species from results.survey_total order by year desc, n_positive desc, estimate desc",
    "auction": "select species, stock from results.landings_total order by year desc, estimate desc",
    "track": "select survey, series from results.acoustic_total order by year desc, estimate desc",
}
_EFFORTS = {"tows": "tows", "auction": "cost, in minutes at the default rates", "track": "ship miles"}


def section(database: Database, settings: Settings) -> Section | None:
    parts, rows = [], []
    for name, planner in PLANNERS.items():
        for options in database.frame(f"{_LARGEST[name]}, 1, 2 limit 1").to_dicts():
            title = f"plan {name}: {', '.join(dict.fromkeys(options.values()))}"
            try:
                plan = planner.plan(database, settings, planner.request.of(options))
            except Exception as error:  # No fault of a plan may cost the reader the estimates.
                rows.append([title, "", "", str(error) if isinstance(error, StocktakeError) else f"Failed: {error!r}"])
                continue
            cv = {label: f"{value:.1%}" for label, value in plan.summary.select("plan", "cv").drop_nulls().rows()}
            rows.append([title, cv.get("last", cv["optimal"] * (name == "track")), cv["optimal"], ""])
            chart = _fit_charts.cv_against_effort(plan.curve, plan.summary, _EFFORTS[name])
            caption = " ".join(["CV against effort; the diamond is the last sampling.", *plan.notes[:1]])
            parts.append(Part(title, [Figure(caption, chart)], {"The plan": plan_table(plan.table)}, set()))
    if not rows:
        return None
    table = TextTable(["stock", "last CV", "best CV", "note"], rows, ["last CV", "best CV"])
    introduction = "What the same effort could give, if it were spread at its best. `stocktake plan` has the options."
    return Section("Next season's sampling", introduction, table, set(), parts)
