"""Peak memory of loading and estimating one stock of many fish: `python -m benchmarks.landings_memory [FISH]`."""

import os
import subprocess
import sys
import tempfile
import time
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

CLASSES, FISH_PER_BOX = 150, 100


def write_auction(inbox: Path, fish_count: int) -> None:
    """Simulated: five ports, three categories, five vessels, and boxes that each span most of the classes."""
    random = np.random.default_rng(1)
    box = pl.int_range(fish_count // FISH_PER_BOX)
    boxes = pl.select(
        box=box,
        port=box % 5,
        category=box // 5 % 3,
        vessel=box // 15 % 5,
        date=pl.lit(date(2024, 1, 1)) + pl.duration(days=box // 75 % 120 * 3),
        species=pl.lit("cod"),
        weight_kg=100,
        fish_count=2 * FISH_PER_BOX,
    )
    lots = boxes.group_by("port", "date", "species", "category", "vessel").agg(weight_kg=3 * pl.col("weight_kg").sum())
    unsampled = [lots.with_columns(pl.col("date") + pl.duration(days=1)), lots.with_columns(pl.col("vessel") + 5)]
    length_class = random.integers(CLASSES, size=fish_count)
    fish = boxes.select("port", "date", "species", "box")[np.arange(fish_count) // FISH_PER_BOX].with_columns(
        length_mm=100 + 10 * length_class,
        age=pl.when(pl.Series(random.random(fish_count) < 0.05)).then(
            length_class // 15 + random.integers(3, size=fish_count)
        ),
    )
    auctions = pl.DataFrame({"port": range(5), "design": "weight_by_category"})
    inbox.mkdir()
    for name, frame in {
        "auctions": auctions,
        "sales": pl.concat([lots, *unsampled]),
        "boxes": boxes,
        "box_fish": fish,
    }.items():
        frame.write_csv(inbox / f"{name}.csv")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        write_auction(Path(folder) / "inbox", int(sys.argv[1]) if len(sys.argv) > 1 else 5_000_000)
        for command in (["load", f"{folder}/inbox"], ["estimate"]):
            started = time.perf_counter()
            process = subprocess.Popen([sys.executable, "-m", "stocktake", "-C", folder, *command])
            _, status, usage = os.wait4(process.pid, 0)
            seconds, peak_gb = time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e9
            print(f"{command[0]}: status {status}, {seconds:.0f} s, {peak_gb:.2f} GB")
