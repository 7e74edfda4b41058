"""The weight landed by an RDBES sampling design alone: days drawn from a year, then two of each day's six landings."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from benchmarks.coverage._projects import NewProject
from benchmarks.coverage._table import as_trials, has_flag
from stocktake import Project
from stocktake.domains.landings.method.step import design_totals
from stocktake.engine.settings import settings_from
from stocktake.stats.bootstrap import random_stream

REPEATS = 1000
_LANDINGS, _LANDINGS_DRAWN, _LANDING_LOG_SD = 6, 2, 0.6


@dataclass(frozen=True)
class _Case:
    days_drawn: int
    days: int = 200
    log_sd: float = 0.5  # Between days.
    empty_share: float = 0  # Of the days.


_ORDINARY = {"20 days of 200": _Case(20)}
_HARD = {
    "4 days of 200": _Case(4),
    "20 days of 200, half empty, σ 1.3": _Case(20, log_sd=1.3, empty_share=0.5),
    "20 days of 24": _Case(20, days=24),
}
_METHODS = ["capped", "lognormal", "normal"]


def trials(new_project: NewProject, repeats: int, seed: int) -> pl.DataFrame:
    cases, project = _ORDINARY | _HARD, new_project()
    units, truths = zip(*(_sampled(name, case, repeats, seed) for name, case in cases.items()), strict=True)
    pl.concat(units).write_parquet(path := project.path / "sampling_units.parquet")
    project.load(path)
    rows = pl.concat(_published(project, method) for method in _METHODS).join(pl.concat(truths), "scheme")
    rows = rows.with_columns(
        figure=pl.lit("weight"),
        repeat="scheme",
        flagged=has_flag("patchy_landings", "many_units_drawn"),
    )
    return as_trials(rows, cases, _HARD, _METHODS)


def _published(project: Project, method: str) -> pl.DataFrame:
    """No fish were measured, so there is no group to estimate, and the step is called as if cod's were in a batch."""
    batch = "(select ['cod', 'cod', '2024'] as group_key)"
    settings = settings_from({"landings": {"interval": method}})
    totals = design_totals(lambda sql: project.sql(sql.replace("meta.batch", batch)), settings)
    return totals.with_columns(method=pl.lit(method))


def _sampled(name: str, case: _Case, repeats: int, seed: int) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Rows of sampling_units, and the true weights. Each repeat is a scheme, with a year's landings of its own."""
    random, by_day = random_stream(seed, "design", name), (repeats, case.days, 1)
    days_kg = 100 * random.lognormal(0, case.log_sd, by_day) * (random.random(by_day) >= case.empty_share)
    landed_kg = days_kg * random.lognormal(0, _LANDING_LOG_SD, (repeats, case.days, _LANDINGS))
    # Days and landings are in random order, so the first are a random sample.
    drawn_kg = landed_kg[:, : case.days_drawn, :_LANDINGS_DRAWN]
    repeat, day, landing = np.indices(drawn_kg.shape).reshape(3, -1)
    schemes = np.char.add(f"{name}/", np.arange(repeats).astype(str))
    drawn = pl.DataFrame({"scheme": schemes[repeat], "day": day, "landing": landing, "weight_kg": drawn_kg.ravel()})
    day_name, landing_name = pl.format("D{}", "day"), pl.format("D{}-{}", "day", "landing")

    def stage(code: str, total: int, sampled: int) -> dict[str, pl.Expr]:
        values = {"stage": code, "number_total": total, "number_sampled": sampled, "method": "SRSWOR", "year": 2024}
        return {column: pl.lit(value) for column, value in values.items()}

    stages = [
        drawn.filter(landing=0).select("scheme", unit=day_name, **stage("OS", case.days, case.days_drawn)),
        drawn.select("scheme", unit=landing_name, parent=day_name, **stage("LE", _LANDINGS, _LANDINGS_DRAWN)),
        drawn.filter(pl.col("weight_kg") > 0).select(
            "scheme",
            "weight_kg",
            unit=landing_name + "-S",
            parent=landing_name,
            species=pl.lit("cod"),
            **stage("SA", 1, 1),
        ),
    ]
    truths = pl.DataFrame({"scheme": schemes, "case": name, "truth": landed_kg.sum(axis=(1, 2))})
    return pl.concat(stages, how="diagonal"), truths
