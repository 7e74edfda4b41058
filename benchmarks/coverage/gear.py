"""Curves fitted to paired tows, and survey totals that are corrected by them."""

import polars as pl

from benchmarks._support import estimate_all
from benchmarks.coverage._projects import NewProject, configure
from benchmarks.coverage._table import as_trials, has_flag
from stocktake import Project
from stocktake.domains.gear.simulate import CURVES, simulate
from stocktake.stats.borrowed import BORROWED
from stocktake.stats.intervals import METHODS

REPEATS = 200
_TOW_COUNTS, _HARD_TOW_COUNTS = [100], [20]
TRUTH = pl.DataFrame(
    [
        {"gear": gear, "parameter": parameter, "truth": value}
        for gear, curve in CURVES.items()
        for parameter, value in zip(["efficiency_max", "slope_per_mm", "l50_mm"], curve, strict=True)
    ]
)
_CURVES = """
    select species, 'curves' as figure, replace(method, 'least_squares', 'least_squares (paper)') as method,
        gear, parameter, gear || parameter as class, estimate, se, ci_low, ci_high, flags
    from results.gear_parameters
"""
_TOTALS = """
    select species, 'survey total' as figure, method, '' as class, true_total as truth,
        totals.estimate, totals.se, bounds.ci_low, bounds.ci_high, totals.flags
    from results.survey_intervals as bounds
    inner join raw.survey_truths using (survey, year, species, measure)
    inner join results.survey_total as totals using (survey, year, species, measure)
    where bounds.ci_level = 0.95
"""


def estimated(project: Project, tow_counts: list[int], repeats: int, seed: int) -> None:
    """As in the paper, only the 72 mm dredge's maximum is known."""
    configure(project, '[survey]\ngear_curves = "fitted"')
    (project.path / "gears.csv").write_text(f"gear,efficiency_max\n50mm,\n72mm,{CURVES['72mm'][0]}\n")
    project.load(project.path / "gears.csv")
    estimate_all(project, [simulate(str(count), count, repeats, seed) for count in tow_counts])


def trials(new_project: NewProject, repeats: int, seed: int) -> pl.DataFrame:
    estimated(project := new_project(), _TOW_COUNTS + _HARD_TOW_COUNTS, repeats, seed)
    curves = project.sql(_CURVES).join(TRUTH, ["gear", "parameter"])
    rows = pl.concat([curves, project.sql(_TOTALS)], how="diagonal").with_columns(
        case=pl.col("species").str.replace(" .*", " paired tows"),
        repeat="species",
        flagged=has_flag("few_pairs", "within_tow_errors", "patchy_catches", "loose_gear_curve"),
    )
    ordinary, hard = ([f"{count} paired tows" for count in counts] for counts in (_TOW_COUNTS, _HARD_TOW_COUNTS))
    return as_trials(rows, ordinary + hard, hard, ["likelihood", "least_squares (paper)", BORROWED, *METHODS])
