"""The tables of docs/accuracy.md: `python -m benchmarks.coverage [DOMAIN…] [--repeats N] [--seed N]`."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.coverage import (
    acoustic,
    ages,
    assessment,
    cohort,
    designs,
    discards,
    echoes,
    gear,
    landings,
    recruitment,
    survey,
    weight,
)
from benchmarks.coverage._projects import project_maker
from benchmarks.coverage._table import markdown, summary

DOMAINS = {
    module.__name__.rpartition(".")[2]: module
    for module in (
        survey,
        ages,
        gear,
        weight,
        landings,
        designs,
        discards,
        cohort,
        recruitment,
        acoustic,
        echoes,
        assessment,
    )
}
# Methods and flags were tuned on other seeds. To tune, give another, so that this one stays a fair judge.
JUDGING_SEED = 7


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.coverage", description=__doc__)
    parser.add_argument("domains", nargs="*", metavar="DOMAIN", help=f"any of {', '.join(DOMAINS)}; by default all")
    parser.add_argument("--repeats", type=int, help="for each case; by default each domain's own")
    parser.add_argument("--seed", type=int, default=JUDGING_SEED)
    parser.add_argument("--trials", type=Path, metavar="FOLDER", help="keep every trial there, as Parquet")
    options = parser.parse_args()
    if unknown := [name for name in options.domains if name not in DOMAINS]:
        parser.error(f"{unknown[0]} is not a domain. Give any of: {', '.join(DOMAINS)}.")
    if options.repeats is not None and options.repeats < 2:
        parser.error("A variance takes at least 2 repeats.")

    with tempfile.TemporaryDirectory() as folder:
        new_project = project_maker(Path(folder))
        for name in options.domains or DOMAINS:
            start, repeats = time.perf_counter(), options.repeats or DOMAINS[name].REPEATS
            trials = DOMAINS[name].trials(new_project, repeats, options.seed)
            if options.trials:
                options.trials.mkdir(parents=True, exist_ok=True)
                trials.write_parquet(options.trials / f"{name}.parquet")
            table = summary(trials, repeats)
            print(f"## {name}: {repeats:,} repeats\n\n{markdown(table.filter('is_default'))}\n", flush=True)
            print(f"### {name}: every method\n\n{markdown(table)}\n", flush=True)
            print(f"{name} took {time.perf_counter() - start:.0f} s", file=sys.stderr)


if __name__ == "__main__":
    main()
