"""Speed against gstlearn, and growth with size: `python -m benchmarks.acoustic_speed`."""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from stocktake import Project
from stocktake.acoustic._covariance import Model
from stocktake.acoustic._grid import Grid
from stocktake.acoustic._kriging import Kriging
from stocktake.simulate._acoustic_field import Scenario, simulate
from tests.acoustic.peers import gstlearn_total

MODEL = {"shape": "exponential", "sill": 2.0, "range_nmi": 8.0, "error_variance": 1.0}


def against_gstlearn(side: int, spacing: int) -> None:
    """The same work on both sides: weights, total and variance from a given model."""
    mask = np.ones((side, side), dtype=bool)
    grid = Grid(1.0, mask, *np.nonzero(np.indices(mask.shape)[0] % spacing == spacing // 2))
    densities = np.random.default_rng(1).lognormal(size=len(grid.rows))
    start = time.perf_counter()
    kriging = Kriging(grid, Model(**MODEL), np.ones(len(densities)))
    weights = kriging.best_weights()
    ours = weights @ densities, kriging.variance(weights) ** 0.5
    middle = time.perf_counter()
    theirs = gstlearn_total(mask, grid.sampled_nmi + 0.5, densities, **MODEL)
    own_s, peer_s = middle - start, time.perf_counter() - middle
    print(
        f"{mask.size:,} cells, {len(densities):,} samples: {own_s:.3f} s against gstlearn's {peer_s:.1f} s, "
        f"{peer_s / own_s:.0f} times faster; they differ by {np.abs(np.divide(ours, theirs) - 1).max():.0e}"
    )


def whole_estimate(side: int) -> float:
    """Views, fit, kriging, map and cross-validation, without the loading and checks that would flatter the ratio."""
    with tempfile.TemporaryDirectory() as folder:
        project = Project(folder)
        tables = simulate("large", Scenario(1.0, range_nmi=20, side_nmi=side, spacing_nmi=25), 1, seed=1)
        for name, table in tables.items():
            table.write_parquet(Path(folder, f"{name}.parquet"))
        project.load(folder)
        project.check()
        start = time.perf_counter()
        project.estimate("acoustic")
        seconds = time.perf_counter() - start
        samples = project.sql("select n from results.acoustic_total where method = 'kriging'").item()
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    print(f"{side**2:,} cells, {samples:,} samples: {seconds:.1f} s, {peak_gb:.2f} GB for the process", flush=True)
    return seconds


if __name__ == "__main__":
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        tenth, whole = pool.map(whole_estimate, (316, 1000))
    print(f"Ten times the size takes {whole / tenth:.1f} times as long")
    against_gstlearn(100, 10)
    against_gstlearn(150, 10)
