"""Timing whole commands, and the rows that are printed."""

import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from stocktake import Project

# A child starts with its parent's peak memory, so it is started by a small process, which reports on it.
_WATCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(status, time.perf_counter() - start, usage.ru_maxrss)
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_gb: float | None = None


@dataclass(frozen=True)
class Comparison:
    work: str
    peer: str
    ours: Cost
    theirs: Cost | None  # None where the peer is absent.
    target: str
    agreement: str = ""

    def row(self) -> dict[str, object]:
        ratio = self.theirs and self.theirs.seconds / self.ours.seconds
        return {
            "work": self.work,
            "against": self.peer,
            "ours, s": f"{self.ours.seconds:.3g}",
            "theirs, s": f"{self.theirs.seconds:.3g}" if self.theirs else "absent",
            "ratio": "" if not ratio else f"{ratio:.3g}× faster" if ratio >= 1 else f"{1 / ratio:.3g}× slower",
            "target": self.target,
            "our peak, GB": f"{self.ours.peak_gb:.2f}" if self.ours.peak_gb else "",
            "answers": self.agreement,
        }


def command(*arguments: object) -> Cost:
    done = subprocess.run(
        [sys.executable, "-c", _WATCHER, *map(str, arguments)], capture_output=True, text=True, check=True
    )
    status, seconds, peak = done.stdout.split()
    if int(status):
        raise RuntimeError(f"{arguments} failed:\n{done.stderr}")
    return Cost(float(seconds), int(peak) / (1e9 if sys.platform == "darwin" else 1e6))


def stocktake(project: Project, *arguments: object) -> Cost:
    return command(sys.executable, "-m", "stocktake", "-C", project.path, *arguments)


def timed(work, repeats: int = 1):
    """Its result, and the median time. Work of a second or less needs repeats, or noise decides the ratio."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return result, Cost(statistics.median(seconds))


def agreement(difference: float, tolerance: float) -> str:
    if not difference <= tolerance:
        raise AssertionError(f"The answers differ by {difference:.3g}, and may by {tolerance:g}.")
    return f"within {difference:.0e}" if difference else "equal"


def has_r(package: str) -> bool:
    script = ["Rscript", "-e", f"library({package})"]
    return bool(shutil.which("Rscript")) and not subprocess.run(script, capture_output=True, check=False).returncode


def empty_project(folder: Path, name: str, tables: Mapping[str, pl.DataFrame]) -> Project:
    """With an empty warehouse, and these tables in its inbox."""
    if not (blank := Project(folder / "blank")).path.exists():
        blank.init()
        blank.load(blank.path / "inbox")
    project = Project(folder / name)
    shutil.copytree(blank.path / "warehouse", project.path / "warehouse")
    (project.path / "inbox").mkdir()
    for table, rows in tables.items():
        rows.write_csv(project.path / "inbox" / f"{table}.csv")
    return project


def checked_project(folder: Path, name: str, tables: Mapping[str, pl.DataFrame]) -> Project:
    project = empty_project(folder, name, tables)
    project.load(project.path / "inbox")
    assert not project.check().errors
    return project
