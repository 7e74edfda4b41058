"""Sets of files and archives are reloaded, unloaded and rehearsed as single files are."""

import io
import zipfile

import pytest

from stocktake import DataError
from tests.exchange.samples import DATRAS, SDEF
from tests.support import load, warehouse_digest, write_files

HAULS, CATCHES = ("\n".join(DATRAS.splitlines()[start:end]) for start, end in [(0, 3), (3, 6)])


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def counts(project):
    return project.sql("select count from raw.survey_catches order by tow")["count"].to_list()


def test_a_set_is_read_again_when_one_of_its_files_changes(project):
    with pytest.raises(DataError, match="Load it with its HH file") as refusal:
        load(project, {"HL.csv": CATCHES, "gears.csv": "gear\nGOV"})
    assert refusal.value.files == ["data/HL.csv"]
    load(project, {"HH.csv": HAULS})
    load(project, {"HL.csv": CATCHES})
    assert counts(project) == [1, 3]

    # The second haul is per hour, so its catch follows its duration.
    assert load(project, {"HH.csv": HAULS.replace(",30,", ",20,")}).loaded == ["data/HH.csv", "data/HL.csv"]
    assert counts(project) == [1, 2]
    write_files(project.path / "data", {"HL.csv": CATCHES.replace(",6,", ",12,")})
    with pytest.raises(DataError, match=r"is read with data/HL\.csv, which must be loaded again too"):
        load(project, {"HH.csv": HAULS})


def test_an_archive_is_a_folder_whose_records_count_once(project):
    members = {"x/HH.csv": HAULS, "x/HL.csv": CATCHES, "Terms.pdf": "", "__MACOSX/x/._HH.csv": "\0"}
    outcome = load(project, {"a.zip": zipped(members), "b.csv": DATRAS})
    assert outcome.skipped == ["data/a.zip/Terms.pdf"]
    assert project.sql("select file, row_number from raw.survey_catches order by tow").rows() == [
        ("data/b.csv", 5),
        ("data/b.csv", 6),
    ]
    project.unload("data/b.csv")
    assert project.sql("select distinct file from raw.survey_catches").item() == "data/a.zip/x/HL.csv"
    assert project.load("data/a.zip").loaded == []

    load(project, {"a.zip": zipped(members | {"x/HH.csv": HAULS.replace(",30,", ",60,")})})
    assert counts(project) == [1, 6]
    with pytest.raises(DataError) as refusal:
        load(project, {"a.zip": zipped(members | {"x/HL.csv": CATCHES[:-4]})})
    assert refusal.value.files == ["data/a.zip", "data/a.zip/x/HL.csv"]
    load(project, {"a.zip": zipped({"x/HH.csv": HAULS})}, replace=True)
    assert counts(project) == []
    assert project.unload("data/a.zip").unloaded == ["data/a.zip/x/HH.csv"]


def test_other_options_replace_the_earlier_reading_and_are_not_forgotten(project):
    load(project, SDEF)
    load(project, SDEF, split="port")
    assert project.sql("select port, weight_kg from raw.landing_totals").rows() == [("Brest", 240)]
    with pytest.raises(DataError, match="was loaded with --split port"):
        load(project, SDEF | {"CL.csv": SDEF["CL.csv"].replace("100", "110")})
    assert "data/HH.csv: had no records of its own" in project.unload("data/HH.csv").notes[-1]

    load(project, {"pooled/CL.csv": SDEF["CL.csv"]})
    assert project.sql("select severity from qc.ports_pooled_and_apart").rows() == [("error",)]


def test_a_dry_run_shows_the_reading_and_changes_nothing(project, stocktake):
    (path,) = write_files(
        project.path, {"tailles.csv": "Campagne;Année;Trait;Espèce;Taille (cm)\nS;2024;007;sole;25,5"}
    )
    before = warehouse_digest(project)
    outcome = stocktake("-C", project.path, "load", "--dry-run", path)
    assert "Taille (cm) → length_mm (× 10)" in outcome.out
    assert 'tailles.csv, row 2 → survey_lengths: survey "S", year 2024, tow "007"' in outcome.out
    assert (outcome.status, warehouse_digest(project)) == (0, before)


def test_files_of_two_frequencies_are_not_one_series(project):
    header = "Interval,Layer,NASC,Frequency,Date_M,Time_M,Lat_M,Lon_M"
    files = {f"{khz}.csv": f"{header}\n1,1,5,{khz},20200630,06:08:00.{khz},58,-9" for khz in (38, 70)}
    with pytest.raises(DataError, match=r"70\.csv: is at 70 kHz, and data/38\.csv at 38 kHz"):
        load(project, files)
