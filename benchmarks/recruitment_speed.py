"""The search's time against one matrix product of its shape: `python -m benchmarks.recruitment_speed`."""

import timeit
import tracemalloc
from collections.abc import Callable

import numpy as np

from stocktake.domains.recruitment.method.search import candidate_fits, nested_q2, select, try_candidates
from stocktake.domains.recruitment.settings import RecruitmentSettings

YEARS, DAYS, PERMUTATIONS = 47, 101, 999


def seconds(work: Callable[[], object], repeats: int = 15) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeats))


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    random = np.random.default_rng(1)
    running = np.cumsum(np.column_stack([np.zeros(YEARS), random.normal(size=(YEARS, DAYS))]), axis=1)
    first, last = np.triu_indices(DAYS + 1, k=1)
    anomalies = np.ascontiguousarray((running[:, last] - running[:, first]) / (last - first))
    residuals = anomalies - running[:, [-1]] / DAYS
    candidates = np.column_stack([anomalies, residuals, np.abs(residuals)])
    response, design = 10 * anomalies[:, 2000] + random.normal(size=YEARS), np.ones((YEARS, 1))
    shuffled, settings = random.normal(size=(YEARS, PERMUTATIONS)), RecruitmentSettings(permutations=PERMUTATIONS)

    def search(columns: np.ndarray) -> int:
        selection = select(response, design, columns, settings, np.random.default_rng(1))
        for done in range(len(selection.steps)):
            candidate_fits(response, np.column_stack([design, columns[:, selection.kept[:done]]]), columns)
        return len(selection.steps)

    def product() -> np.ndarray:
        return anomalies.T @ shuffled

    peer_seconds, peer_bytes = seconds(product), peak_bytes(product)
    print(f"One product of {anomalies.shape[1]:,} × {YEARS} × {PERMUTATIONS}: {1000 * peer_seconds:.1f} ms")
    for label, work, repeats in [
        (
            "One step, one candidate a window",
            lambda: try_candidates(response, design, anomalies, PERMUTATIONS, random),
            15,
        ),
        (
            f"Whole search ({search(candidates)} steps), three candidates a window, every figure",
            lambda: search(candidates),
            15,
        ),
        (
            "Nested Q², which repeats it for each year",
            lambda: nested_q2(response, design, candidates, settings, random),
            1,
        ),
    ]:
        print(
            f"{label}: time × {seconds(work, repeats) / peer_seconds:.1f}, memory × {peak_bytes(work) / peer_bytes:.2f}"
        )


if __name__ == "__main__":
    main()
