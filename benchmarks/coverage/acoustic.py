"""Totals of simulated fields, with the covariance model fitted to each survey."""

from collections.abc import Mapping

import polars as pl

from benchmarks._support import estimate_all
from benchmarks.coverage._projects import NewProject
from benchmarks.coverage._table import as_trials, has_flag
from stocktake import Project
from stocktake.domains.acoustic.simulate.field import Scenario, simulate

REPEATS = 400
_ORDINARY = {"log-normal, σ 0.8": Scenario(0.8)}
_HARD = {
    "log-normal, σ 1.3": Scenario(1.3),
    "half zeros": Scenario(1.0, empty_below=0),
    "two scales, 6 transects": Scenario(1.0, range_nmi=1.5, broad_share=0.4, spacing_nmi=10),
    "long patches across transects": Scenario(1.0, range_nmi=3, anisotropy=0.3, angle_deg=0),
    "long patches along transects": Scenario(1.0, range_nmi=3, anisotropy=0.3, angle_deg=90),
}
_TOTALS = """
    select
        survey as "case", 'total' as figure, method, series as repeat, true_total as truth,
        estimate, se, ci_low, ci_high, flags
    from results.acoustic_total inner join raw.acoustic_truths using (survey, year, series)
"""


def trials(new_project: NewProject, repeats: int, seed: int) -> pl.DataFrame:
    return trials_of(new_project(), _ORDINARY | _HARD, repeats, seed)


def trials_of(project: Project, scenarios: Mapping[str, Scenario], repeats: int, seed: int) -> pl.DataFrame:
    estimate_all(project, [simulate(name, scenario, repeats, seed) for name, scenario in scenarios.items()])
    flagged = has_flag("poor_cross_validation", "patches_along_track", "few_samples_dominate")
    return as_trials(
        project.sql(_TOTALS).with_columns(flagged=flagged), scenarios, _HARD, ["kriging", "mean", "transect"]
    )
