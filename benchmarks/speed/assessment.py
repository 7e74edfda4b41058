"""The state-space fit of North Sea cod and its five peels, against the CPU time that SAM took."""

import time
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from benchmarks.real_catches import DATA
from benchmarks.speed._measure import Comparison, Cost, agreement, empty_project, stocktake
from stocktake import Project
from stocktake.domains.assessment.method.fit import fit
from stocktake.domains.assessment.method.population import fitted_population
from stocktake.domains.assessment.method.series import Series, read_records
from stocktake.domains.assessment.settings import StockSettings

_COD = DATA / "nscod-sam"
# As its SOURCE.md gives them. SAM is not run here.
_SAM_FIT, _SAM_PEELS = Cost(4.6), Cost(19.1)
_TARGET = "2× faster, under 1 GB"


def assessment(folder: Path) -> Iterator[Comparison]:
    """Our times are of CPU, as SAM's are. The peak is that of the whole command, which also gives the advice."""
    project = empty_project(folder, "cod", {})
    project.load(_COD, set={"stock": "cod"})
    project.check()
    peak_gb = stocktake(project, "estimate").peak_gb
    fit_s, peels_s, likelihoods = _time(project)
    expected = [
        pl.read_csv(_COD / "expected_likelihood.csv")["value"][0],
        *pl.read_csv(_COD / "expected_retro.csv")["nll"],
    ]
    gaps = [abs(ours - theirs) for ours, theirs in zip(likelihoods, expected, strict=True)]
    yield Comparison("cod, with its errors", "SAM", Cost(fit_s, peak_gb), _SAM_FIT, _TARGET, agreement(gaps[0], 1e-4))
    yield Comparison("its five peels", "SAM", Cost(peels_s, peak_gb), _SAM_PEELS, _TARGET, agreement(max(gaps), 1e-4))


def _time(project: Project) -> tuple[float, float, list[float]]:
    (records,) = read_records(project.sql, project.sql("from assessment.stocks"))
    stock, start = Series(records, StockSettings()).stock, time.process_time()
    full = fit(stock)
    fitted_population(full).summary(stock)
    middle = time.process_time()
    peels = [fit(stock.peeled(peel), near=full) for peel in range(1, 6)]
    return middle - start, time.process_time() - middle, [each.laplace.value for each in (full, *peels)]
