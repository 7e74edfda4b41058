"""Ours beside the best peers, on the same data."""

import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import polars as pl
from scipy import stats

from benchmarks.speed import _data
from benchmarks.speed._measure import (
    Comparison,
    Cost,
    agreement,
    checked_project,
    command,
    empty_project,
    has_r,
    stocktake,
    timed,
)
from stocktake.domains.acoustic.method.covariance import Model
from stocktake.domains.acoustic.method.grid import Grid
from stocktake.domains.acoustic.method.kriging import Kriging
from stocktake.stats.bootstrap import Replicates, Resampling
from stocktake.stats.intervals import Estimates, bounds

SERIES, REPLICATES = 2000, 2000
STEP_REPEATS = 5
# The peers take each series alone, so they are timed on these few and scaled up.
SCIPY_SERIES, R_SERIES = 100, 10
# Two bootstraps of 2,000 replicates differ by about a tenth of a standard error, and more in a long tail.
MONTE_CARLO_SE = 0.25
HERE = Path(__file__).parent


def bootstrap(folder: Path) -> Iterator[Comparison]:
    strata = np.split(_data.counts(SERIES), _data.TOWS.cumsum()[:-1], axis=1)
    (studentized, bca, se), step = timed(lambda: _our_intervals(strata), STEP_REPEATS)
    project = checked_project(folder, "counted", _data.counted_survey(SERIES))
    whole = stocktake(project, "estimate")
    published = project.sql(
        "select ci_low, ci_high from results.survey_intervals "
        "where measure = 'abundance' and method = 'bca' and ci_level = 0.95 order by species::integer"
    ).to_numpy()

    def apart(ours: np.ndarray, theirs: np.ndarray) -> str:
        gap = float(np.median(np.abs(ours[: len(theirs)] - theirs) / se[: len(theirs), None]))
        return agreement(gap, MONTE_CARLO_SE) + " SE"

    peer, cost = timed(lambda: _scipy_intervals([stratum[:SCIPY_SERIES] for stratum in strata]), STEP_REPEATS)
    scipy_cost = Cost(cost.seconds * SERIES / SCIPY_SERIES)
    yield Comparison("Bootstrap step", "SciPy, BCa alone", step, scipy_cost, "50× faster", apart(bca, peer))
    yield Comparison("Survey `estimate`", "SciPy, BCa alone", whole, scipy_cost, "10× faster", apart(published, peer))
    r_cost, agrees = None, ""
    if has_r("boot"):
        tows = {"stratum": np.arange(len(strata)).repeat(_data.TOWS), "area": _data.AREAS_KM2.repeat(_data.TOWS)}
        pl.DataFrame(tows).hstack(pl.DataFrame(np.hstack(strata)[:R_SERIES].T)).write_csv(folder / "tows.csv")
        command("Rscript", HERE / "bootstrap.R", folder / "tows.csv", REPLICATES, folder / "bounds.csv")
        found = pl.read_csv(folder / "bounds.csv").to_numpy()
        r_cost, agrees = Cost(found[0, -1] * SERIES / R_SERIES), apart(np.hstack([studentized, bca]), found[:, :4])
    yield Comparison("Bootstrap step", "R `boot`", step, r_cost, "50× faster", agrees)


def _our_intervals(strata: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    random, parts = np.random.default_rng(1), []
    draws = [Resampling.draw(np.ones(tows), tows - 1, REPLICATES, random) for tows in _data.TOWS]
    totals = sum(area * own.mean(axis=1) for area, own in zip(_data.AREAS_KM2, strata, strict=True))
    se = np.sqrt(sum(a**2 * own.var(1, ddof=1) / own.shape[1] for a, own in zip(_data.AREAS_KM2, strata, strict=True)))
    for block in np.array_split(np.arange(SERIES), 20):
        means = [resampling.replicate(own[block]) for resampling, own in zip(draws, strata, strict=True)]
        replicates = Replicates.of_total(means, _data.AREAS_KM2.tolist(), np.arange(len(block)))
        estimates = Estimates(totals[block], se[block], np.full(len(block), 100.0))
        found = [bounds(method, [0.95], estimates, replicates) for method in ("studentized", "bca")]
        parts.append(np.hstack([side for each in found for side in (each.low, each.high)]))
    return *np.hsplit(np.vstack(parts), 2), se


def _scipy_intervals(strata: list[np.ndarray]) -> np.ndarray:
    def total(*samples: np.ndarray, axis: int) -> np.ndarray:
        return sum(area * own.mean(axis=axis) for area, own in zip(_data.AREAS_KM2, samples, strict=True))

    found = [
        stats.bootstrap([own[index] for own in strata], total, n_resamples=REPLICATES, method="BCa", rng=index)
        for index in range(len(strata[0]))
    ]
    return np.array([each.confidence_interval for each in found])


def landings(folder: Path) -> Iterator[Comparison]:
    project = checked_project(folder, "landed", _data.auction(species=300))
    ours, theirs, agrees = stocktake(project, "estimate"), None, ""
    if has_r("survey"):
        theirs = command("Rscript", HERE / "landings.R", project.path / "inbox", folder / "covariances.csv")
        both = project.sql(
            "select covariance, peer from results.landings_length_covariance full join "
            "(select * replace (species::varchar as species) from read_csv(?)) "
            "using (species, length_mm_1, length_mm_2)",
            str(folder / "covariances.csv"),
        ).to_numpy()
        agrees = agreement(np.abs(both[:, 0] - both[:, 1]).max() / np.abs(both[:, 1]).max(), 1e-9)
    yield Comparison("Landings `estimate`", "R `survey`", ours, theirs, "15× faster", agrees)


def kriging(_: Path) -> Iterator[Comparison]:
    """The same work on both sides: weights, total and variance from a given model."""
    model = {"shape": "exponential", "sill": 2.0, "range_nmi": 8.0, "error_variance": 1.0}
    mask = np.ones((100, 100), dtype=bool)
    grid = Grid(1.0, mask, *np.nonzero(np.indices(mask.shape)[0] % 10 == 5))
    densities = np.random.default_rng(1).lognormal(size=len(grid.rows))

    def krige() -> tuple[float, float]:
        system = Kriging(grid, Model(**model), np.ones(len(densities)))
        return (weights := system.best_weights()) @ densities, system.variance(weights) ** 0.5

    (found, ours), theirs, agrees = timed(krige, STEP_REPEATS), None, ""
    if find_spec("gstlearn"):
        from tests.acoustic.peers import gstlearn_total

        peer, theirs = timed(lambda: gstlearn_total(mask, grid.sampled_nmi + 0.5, densities, **model))
        agrees = agreement(np.abs(np.divide(found, peer) - 1).max(), 1e-6)
    yield Comparison("Kriging step", "gstlearn", ours, theirs, "200× faster", agrees)


def loading(folder: Path) -> Iterator[Comparison]:
    lengths = _data.measured_survey(years=98, species=200)["survey_lengths"].head(10_000_000)
    project = empty_project(folder, "lengths", {"survey_lengths": lengths})
    path, peer = project.path / "inbox/survey_lengths.csv", folder / "peer.duckdb"
    script = (
        "import duckdb, sys; duckdb.connect(sys.argv[1]).execute('create table t as from read_csv(?)', sys.argv[2:])"
    )
    theirs, ours = command(sys.executable, "-c", script, peer, path), stocktake(project, "load", path)
    sums = project.sql("select count(*), sum(count * length_mm) from raw.survey_lengths").row(0)
    gap = np.abs(np.subtract(sums, (lengths.height, lengths["count"] @ lengths["length_mm"]))).max()
    yield Comparison("`load`", "DuckDB's `read_csv`", ours, theirs, "within 5×, under 4 GB", agreement(gap, 0))


_SOURCE = """
[[source]]
files = "fish.csv"
table = "survey_lengths"
lookups = [{ files = "hauls.csv", on = ["HAULJOIN"] }, { files = "cruises.csv", on = ["CRUISE"] }]
where = "SEASON = 'SUMMER'"
[source.columns]
survey = "SURVEY"
year = "YEAR"
tow = "HAUL"
species = "SPP"
length_mm = "LENGTH * 10"
count = "FREQUENCY"
"""


def sources(folder: Path) -> Iterator[Comparison]:
    """The same million rows as an institute keeps them, in three tables, and in our own layout."""
    lengths = _data.measured_survey(years=10, species=200)["survey_lengths"].head(1_000_000)
    lengths = lengths.select("survey", "year", "tow", "species", "length_mm", "count")
    hauls = lengths.select("survey", "year", "tow").unique(maintain_order=True).with_row_index("HAULJOIN")
    theirs = {
        "fish": lengths.join(hauls, ["survey", "year", "tow"]).select(
            "HAULJOIN", SPP="species", LENGTH=pl.col("length_mm") / 10, FREQUENCY="count"
        ),
        "hauls": hauls.select("HAULJOIN", HAUL="tow", CRUISE=pl.col("year") * 100),
        "cruises": hauls.select(
            CRUISE=pl.col("year") * 100, SURVEY="survey", YEAR="year", SEASON=pl.lit("SUMMER")
        ).unique(),
    }
    costs, sums = [], []
    for name, tables in [("through a source", theirs), ("as ours", {"survey_lengths": lengths})]:
        projects = [empty_project(folder, f"{name} {repeat}", tables) for repeat in range(3)]
        for project in projects if tables is theirs else []:
            (project.path / "stocktake.toml").write_text(_SOURCE)
        found = sorted(
            (stocktake(each, "load", each.path / "inbox") for each in projects), key=lambda cost: cost.seconds
        )
        costs.append(found[1])
        sums.append(
            projects[0].sql("select count(*), sum(count * round(length_mm) * year) from raw.survey_lengths").row(0)
        )
    gap = np.abs(np.subtract(*sums)).max()
    yield Comparison("`load` through a source", "our own layout", *costs, "within 2×", agreement(gap, 0))


def query(folder: Path) -> Iterator[Comparison]:
    project = empty_project(folder, "queried", {})
    pairs = [(stocktake(project, "sql", "select 1"), command(sys.executable, "-c", "import duckdb")) for _ in range(7)]
    ours, theirs = (sorted(costs, key=lambda cost: cost.seconds)[3] for costs in zip(*pairs, strict=True))
    yield Comparison('`sql "select 1"`', "`import duckdb`", ours, theirs, "within 3×")


def incremental(folder: Path) -> Iterator[Comparison]:
    tables = _data.measured_survey(years=30, species=200)
    project = empty_project(folder, "history", tables)
    project.load(project.path / "inbox")
    full = stocktake(project, "estimate")
    area = pl.when((pl.col("year") == 2015) & (pl.col("tow") == 7)).then(1.1).otherwise("swept_area_km2")
    changed = tables | {"survey_tows": tables["survey_tows"].with_columns(swept_area_km2=area)}
    changed["survey_tows"].write_csv(project.path / "inbox/survey_tows.csv")
    project.load(project.path / "inbox")
    ours = stocktake(project, "estimate")

    year = {name: rows.filter(year=2015) if "year" in rows.columns else rows for name, rows in changed.items()}
    (alone := checked_project(folder, "year", year)).estimate()
    figures = (
        "select estimate, se, ci_low, ci_high from results.survey_total where year = 2015 order by species, measure"
    )
    gap = np.abs(project.sql(figures).to_numpy() / alone.sql(figures).to_numpy() - 1).max()
    yield Comparison("`estimate` after one tow", "Our full run", ours, full, "10× faster", agreement(gap, 1e-12))
