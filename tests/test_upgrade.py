"""A warehouse that the last release really wrote, from its own code in the history of this repository."""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import zipfile

import pytest

from stocktake import Project
from stocktake.contract.tables import tables
from tests.support import ROOT, case, estimates, findings, one, write_files
from tests.test_slips import survey

pytestmark = pytest.mark.system

RELEASE = "db26df3"
SCRIPT = """
from stocktake import Project
project = Project(".")
project.load("kept", "gone")
project.load("renamed", set={"survey": "My survey"})
project.estimate()
project.accept(*project.check().findings.filter(severity="warning")["finding_id"], reason="It is right")
assert project.sql("select version from meta.format").item() == 10
"""
# What a program can see of the public API and of the warehouse.
SURFACE = """
import dataclasses, inspect, json, stocktake
project = stocktake.Project(".")
names = [f"stocktake.{name}" for name in stocktake.__all__]
for name, method in inspect.getmembers(project, inspect.ismethod):
    if not name.startswith("_"):
        given = enumerate(inspect.signature(method).parameters.values())
        names += [name, *(f"{name} {'' if p.kind == p.KEYWORD_ONLY else i} {p.name}={p.default}" for i, p in given)]
for outcome in (project.load("kept"), project.check(), project.estimate(), project.status(), project.diff(new=1)):
    names += [f"{type(outcome).__name__}.{field.name}" for field in dataclasses.fields(outcome)]
columns = "select concat_ws('.', schema_name, table_name, column_name) from duckdb_columns() where not internal"
names += project.sql(columns + " union all select name from meta.settings").to_series().to_list()
print(json.dumps(names))
"""


def run(script, folder, **environment):
    done = subprocess.run([sys.executable, "-c", script], cwd=folder, env=os.environ | environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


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
    write_files(folder / "kept" / "slips", survey("Slips", distance_m=(5, 200), count=(0, 9000)))
    (folder / "surface.json").write_bytes(run(SCRIPT + SURFACE, folder, PYTHONPATH=str(source)))
    return Project(folder)


def test_a_script_of_the_release_runs_and_finds_every_name_that_it_had(released, tmp_path):
    folder = shutil.copytree(released.path, tmp_path / "copy")
    before = json.loads((folder / "surface.json").read_bytes())
    assert len(before) > 3000
    assert set(before) - set(json.loads(run(SURFACE, folder))) == set()


def test_warnings_that_were_accepted_stay_accepted(released, tmp_path):
    accepted = Project(shutil.copytree(released.path, tmp_path / "copy")).check().accepted
    slips = accepted.filter(accepted["file"].str.contains("slips"))
    assert sorted(slips["check_name"]) == ["catch_far_above_history", "tow_far_from_history"]


def test_files_that_are_there_are_read_again_and_the_others_are_flagged(released):
    def biomass(survey):
        return one(released, "results.survey_total", survey=survey, measure="biomass")

    names = released.sql("select table_name from duckdb_tables() where schema_name = 'raw'").to_series()
    counts = " union all ".join(f"select '{name}', count(*) from {tables()[name].raw}" for name in names)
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
