"""Numbers and tonnes of simulated stocks, from their echoes and from hauls whose lengths differ."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from benchmarks._support import estimate_all
from benchmarks.coverage._projects import NewProject, configure
from benchmarks.coverage._table import as_trials, has_flag
from stocktake import Project
from stocktake.domains.acoustic.simulate.field import Scenario
from stocktake.domains.acoustic.simulate.hauls import AGES, TARGET_STRENGTH, Shoals, aimed
from stocktake.stats.bootstrap import random_stream

REPEATS = 300
_FIELD = Scenario(0.8, side_nmi=48)


@dataclass(frozen=True)
class Fishing:
    hauls: int
    age_spread: float = 0.7
    aims_at_echo: bool = True  # Otherwise hauls fall anywhere on the track.


_ORDINARY = {
    "12 hauls aimed at echoes": Fishing(12),
    "12 hauls placed at random": Fishing(12, aims_at_echo=False),
}
_HARD = {
    "4 hauls": Fishing(4),
    "12 hauls, young and old far apart": Fishing(12, age_spread=1.5),
}
_FIGURES = """
    select survey, method, measure as figure, '' as class, estimate, se, ci_low, ci_high, flags
    from results.acoustic_by_species
    union all
    select survey, method, 'numbers at age', age::varchar, estimate, se, ci_low, ci_high, flags
    from results.acoustic_by_age where measure = 'abundance'
"""


def trials(new_project: NewProject, repeats: int, seed: int) -> pl.DataFrame:
    return trials_of(new_project(), _ORDINARY | _HARD, repeats, seed)


def trials_of(project: Project, cases: Mapping[str, Fishing], repeats: int, seed: int) -> pl.DataFrame:
    tables, truths = defaultdict(list), []
    for case, fishing in cases.items():
        random = random_stream(seed, case)
        for repeat in range(repeats):
            key = {"survey": f"{case} {repeat}", "year": 2000}
            shoals, surveyed = _surveyed(fishing, random)
            for name, rows in surveyed.items():
                tables[name].append(rows.with_columns(**{column: pl.lit(value) for column, value in key.items()}))
            true = {("abundance", ""): shoals.numbers.sum(), ("biomass", ""): shoals.biomass_t}
            true |= {("numbers at age", str(age)): n for age, n in zip(AGES, shoals.numbers.sum((0, 1)), strict=True)}
            truths += [(key["survey"], case, repeat, *figure, truth) for figure, truth in true.items()]
    strengths = pl.DataFrame({"species": "sardine", **TARGET_STRENGTH})
    configure(project, "[intervals]\nreplicates = 500")
    estimate_all(project, [{name: pl.concat(rows) for name, rows in tables.items()} | {"target_strengths": strengths}])
    known = pl.DataFrame(truths, ["survey", "case", "repeat", "figure", "class", "truth"], orient="row")
    found = project.sql(_FIGURES).join(known, ["survey", "figure", "class"])
    flagged = has_flag("poor_cross_validation", "patches_along_track", "few_samples_dominate", "hauls_differ")
    return as_trials(found.with_columns(flagged=flagged), cases, _HARD, ["kriging", "mean", "transect"])


def _surveyed(fishing: Fishing, random) -> tuple[Shoals, dict[str, pl.DataFrame]]:
    densities, track = _FIELD.surveyed(random)
    shoals = Shoals.behind(densities, random, fishing.age_spread)
    places = aimed(track["density"].to_numpy() ** fishing.aims_at_echo, fishing.hauls, random)
    fish = shoals.hauls(track[places].select(pl.col("x_nmi", "y_nmi").cast(pl.Int64)).rows(), random)
    return shoals, {
        "acoustic_samples": track.with_columns(series=pl.lit("sardine")),
        "acoustic_strata": pl.DataFrame({"stratum": "all", "wkt": _FIELD.wkt}),
        "survey_tows": pl.DataFrame({"tow": range(1, fishing.hauls + 1), "stratum": "all"}),
        **{name: rows.with_columns(species=pl.lit("sardine")) for name, rows in fish.items()},
    }
