"""Speed and memory: `make bench`, or `python -m benchmarks.speed [PART...]`. Run it on an idle machine."""

import sys
import tempfile
from pathlib import Path

import polars as pl

from benchmarks._support import print_table
from benchmarks.speed import ages, assessment, echoes, growth, peers, report

PEERS = [peers.bootstrap, peers.landings, peers.kriging, peers.loading, peers.sources, peers.query, peers.incremental]
PEERS += [ages.keys, assessment.assessment, echoes.hauls, echoes.xml, report.report]
PARTS = [part.__name__ for part in (*PEERS, growth.growth)]

wanted = sys.argv[1:] or PARTS
if unknown := set(wanted) - set(PARTS):
    sys.exit(f"{min(unknown)} is not a part. Name any of: {', '.join(PARTS)}.")
with tempfile.TemporaryDirectory() as folder:
    rows = []
    for part in (part for part in PEERS if part.__name__ in wanted):
        print(f"Measuring {part.__name__}...", file=sys.stderr)
        rows += [comparison.row() for comparison in part(Path(folder))]
    if rows:
        print_table(pl.DataFrame(rows))
    if "growth" in wanted:
        print_table(pl.DataFrame(growth.growth(Path(folder))))
