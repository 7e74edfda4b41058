"""Intervals on surveys that are drawn from real tows: `python -m benchmarks.real_catches [--develop]`.

The tows of several years are pooled into a population whose total is known, and each survey draws from its strata with
replacement. The years before those are the past that an interval may borrow from. The score is that of Gneiting and
Raftery (2007) on the scale of logarithms: lower is better.
"""

import argparse
import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks._support import print_table
from benchmarks.coverage._surveys import earlier_spread, survey_intervals
from stocktake import Project
from stocktake.stats.bootstrap import random_stream
from stocktake.stats.borrowed import BORROWED
from stocktake.stats.intervals import METHODS

ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared" / "data"
REPEATS = 400
RELEASED = "studentized"  # The default of db26df3.
WITH_PAST, WITH_THIN_PAST = "borrowed, earlier years", "borrowed, earlier years as thin"
_FEWEST_CATCHES = 30  # A species with fewer in the population is not judged.


@dataclass(frozen=True)
class Case:
    name: str
    files: list[Path]
    years: tuple[int, int]  # Of the population.
    species: slice  # Of their sorted names.
    settings: str = ""


def cases(is_development: bool) -> list[Case]:
    """The method was chosen on every second species of the Gulf of Alaska up to 2009, and is judged on all else."""
    gulf = sorted(DATA.glob("goa-history/*.csv*"))
    if is_development:
        return [Case("Gulf of Alaska, development", gulf, (2001, 2009), slice(0, None, 2))]
    blocks = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / "own-files.md").read_text(encoding="utf-8"), re.DOTALL)
    lingcod = [DATA / "nwfsc-lingcod" / name for name in ("SA3_v2021.1.rda", "catch_nwfsc_combo.rda")]
    return [
        Case("Gulf of Alaska, held out", gulf, (2011, 2023), slice(1, None, 2)),
        Case("West Coast lingcod", lingcod, (2012, 2019), slice(None), next(each for each in blocks if ".rda" in each)),
        Case("MEDITS example", [DATA / "medits-gsa10"], (2012, 2016), slice(None)),
    ]


def trials(case: Case, folder: Path, repeats: int, seed: int) -> Iterator[pl.DataFrame]:
    (folder / "stocktake.toml").write_text(case.settings, encoding="utf-8")
    (project := Project(folder)).load(*case.files)
    tows = project.sql(
        "select year, stratum, tow, swept_km2, area_km2 from survey.sound_tows "
        "inner join tows.strata using (survey, year, stratum) where year <= ? order by all",
        case.years[1],
    ).with_row_index()
    is_pooled = tows["year"].to_numpy() >= case.years[0]
    in_stratum = {name: (tows["stratum"] == name).to_numpy() for name in tows["stratum"].unique().sort()}
    in_stratum = {name: own for name, own in in_stratum.items() if (own & is_pooled).sum() >= 2}
    areas = np.array([tows["area_km2"].to_numpy()[own][0] for own in in_stratum.values()])
    in_year = [(tows["year"] == year).to_numpy() for year in tows["year"].unique().sort()]
    # The usual effort is that of the last year that was whole.
    usual = max(in_year[-2:], key=np.sum)
    efforts = {"usual": np.array([max(2, (own & usual).sum()) for own in in_stratum.values()])}
    efforts["two tows"] = np.full(len(areas), 2)

    catches = project.sql("from raw.survey_catches").join(tows, ["year", "tow"])
    for species in project.sql("select distinct species from raw.survey_catches order by all")["species"][case.species]:
        for measure in ("count", "weight_kg"):
            own_catches, densities = catches.filter(species=species).drop_nulls(measure), np.zeros(tows.height)
            np.add.at(
                densities, own_catches["index"].to_numpy(), (own_catches[measure] / own_catches["swept_km2"]).to_numpy()
            )
            pools = [densities[own & is_pooled] for own in in_stratum.values()]
            if sum((pool > 0).sum() for pool in pools) < _FEWEST_CATCHES:
                continue
            past = [
                [densities[own & year] for own in in_stratum.values()] for year in in_year if not is_pooled[year][0]
            ]
            for effort, counts in efforts.items():
                random = random_stream(seed, species, measure, effort)
                strata = [random.choice(pool, (repeats, count)) for pool, count in zip(pools, counts, strict=True)]
                thin = [
                    [random.permutation(own)[:count] for own, count in zip(year, counts, strict=True)] for year in past
                ]
                pasts = {
                    WITH_PAST: earlier_spread(past, areas, counts),
                    WITH_THIN_PAST: earlier_spread(thin, areas, counts),
                }
                rows = survey_intervals(
                    strata, areas, [BORROWED, *METHODS], partial(random_stream, seed, species), pasts
                )
                truth = np.array([pool.mean() for pool in pools]) @ areas
                labels = {"survey": case.name, "effort": effort, "series": f"{species} {measure}", "truth": truth}
                yield rows.with_columns(**{name: pl.lit(value) for name, value in labels.items()})


def summary(rows: pl.DataFrame) -> pl.DataFrame:
    estimate, truth, high = pl.col("estimate"), pl.col("truth"), pl.col("ci_high")
    low = pl.max_horizontal("ci_low", estimate / 1000)
    misses = (low / truth).log().clip(lower_bound=0) + (truth / high).log().clip(lower_bound=0)
    key = ["survey", "effort", "method"]
    return (
        rows.with_columns(covers=truth.is_between("ci_low", "ci_high"), score=(high / low).log() + 40 * misses)
        .with_columns(of_series=pl.col("covers").mean().over(*key, "series"))
        .group_by(key, maintain_order=True)
        .agg(
            series=pl.col("series").n_unique(),
            coverage=pl.col("covers").mean(),
            worst_tenth=pl.col("of_series").quantile(0.1),
            truth_above=(truth > high).mean(),
            score=pl.col("score").mean(),
            over_10_times=(high > 10 * estimate).mean(),
            over_100_times=(high > 100 * estimate).mean(),
        )
        .with_columns(
            score_ratio=pl.col("score") / pl.col("score").filter(pl.col("method") == RELEASED).first().over(key[:2])
        )
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.real_catches", description=__doc__)
    parser.add_argument("--develop", action="store_true", help="use only the species and years that are for tuning")
    parser.add_argument("--repeats", type=int, default=REPEATS)
    parser.add_argument("--seed", type=int, default=7)
    options = parser.parse_args()
    if not DATA.exists():
        parser.error("../shared/data is absent.")
    for case in cases(options.develop):
        with tempfile.TemporaryDirectory() as folder:
            print_table(summary(pl.concat(trials(case, Path(folder), options.repeats, options.seed))))


if __name__ == "__main__":
    main()
