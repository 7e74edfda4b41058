"""A warehouse that the last release really wrote, from its own code in the history of this repository."""

import io
import os
import subprocess
import sys
import tarfile
import zipfile

import pytest

from stocktake import Project
from stocktake.contract.tables import tables
from tests.support import ROOT, case, estimates, findings, one, write_files

RELEASE = "db26df3"
SCRIPT = """
from stocktake import Project
project = Project(".")
project.load("kept", "gone")
project.load("renamed", set={"survey": "My survey"})
project.estimate()
assert project.sql("select version from meta.format").item() == 10
"""


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    packed = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=False)
    if packed.returncode:
        pytest.skip(f"this copy has no commit {RELEASE}")
    source, folder = tmp_path_factory.mktemp("release"), tmp_path_factory.mktemp("project")
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(source, filter="data")
    for name in ("sql", "warehouse", "expectations", "flows"):
        (source / name).rename(source / "stocktake" / name)
    with zipfile.ZipFile(zipped := io.BytesIO(), "w") as delivery:
        for name, content in case("landings-mixed-class-widths").items():
            delivery.writestr(name, content)
    write_files(folder / "kept", case("lower-edge-biomass") | {"auction.zip": zipped.getvalue()})
    write_files(folder / "gone", case("datras-pseudo-categories"))
    hauls = {"exchange.csv": case("no-oxygen-hauls")["exchange.csv"]}
    write_files(folder / "renamed", hauls)
    write_files(folder / "kept", {"survey_strata_2.csv": "survey,stratum,area_km2\nMy survey-Q1,A,400"})
    subprocess.run([sys.executable, "-c", SCRIPT], cwd=folder, env=os.environ | {"PYTHONPATH": str(source)}, check=True)
    return Project(folder)


def test_files_that_are_there_are_read_again_and_the_others_are_flagged(released):
    def biomass(survey):
        return one(released, "results.survey_total", survey=survey, measure="biomass")

    counts = " union all ".join(f"select '{name}', count(*) from {table.raw}" for name, table in tables().items())
    before = dict(released.sql(counts).rows())
    (released.path / "gone").rename(released.path / "away")
    assert released.status().current == []
    assert dict(released.sql(counts).rows()) == before
    assert biomass("TST-Q1")["estimate"] == pytest.approx(7.927, abs=1e-3)

    released.estimate()
    assert [biomass(survey)["estimate"] for survey in ("TST-Q1", "My survey-Q1")] == pytest.approx(
        [9.12, 325], abs=1e-3
    )
    assert estimates(released, "landings_by_age", "age") == pytest.approx({2: 800, 3: 2000, 4: 1200})
    flagged = "select distinct survey from results.survey_total where 'read_by_earlier_release' in flags"
    assert released.sql(flagged).rows() == [("BITS-Q1",)]
    assert [row["file"] for row in findings(released, "read_by_earlier_release")] == ["gone/HH.csv", "gone/HL.csv"]

    (released.path / "away").rename(released.path / "gone")
    released.load("gone")
    released.estimate()
    assert (biomass("BITS-Q1")["estimate"], released.sql(flagged).height) == (pytest.approx(860), 0)
