"""Half deliveries, renamed files, ignored columns, and taking a load back."""

import io
import tarfile

import pytest

from stocktake import DataError, UsageError
from stocktake.contract.tables import tables
from tests.support import SMALL_SURVEY, case, findings, load, one, write_files

CATCHES = "survey,year,tow,species,count"


def tar_file():
    with tarfile.open(fileobj=(content := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("survey_catches.csv"))
    return content.getvalue()


@pytest.mark.parametrize(
    "fault", [{}, {"leg2.xlsx": b"PK\x03\x04 cut short"}, {"leg2.csv.gz": b"\x1f\x8b"}, {"leg2.tar.gz": tar_file()}]
)
def test_every_command_stops_at_what_it_cannot_read(new_project, stocktake, fault):
    project, files = new_project(settings="[schedule]\nsettle_seconds = 0"), case("damaged-zip-skipped")
    files |= fault or {}
    if fault:
        del files["leg2.zip"]
    write_files(project.path / "inbox", files)
    for command in (["run"], ["load", "inbox"], ["refresh"]):
        outcome = stocktake("-C", project.path, *command)
        assert (outcome.status, "leg2" in outcome.out + outcome.err) == (1, True)
    assert project.sql("from results.survey_total").is_empty()


def test_a_file_that_is_gone_is_named_until_it_is_unloaded(project):
    files = case("renamed-file-still-counts")
    corrected = {"sales_corrected.csv": files.pop("later/sales_corrected.csv")}
    load(project, files)
    project.check()
    (project.path / "data/sales.csv").unlink()
    assert not project.status().is_checked
    load(project, corrected)
    project.check()
    (finding,) = findings(project, "file_gone")
    assert finding["file"] == "data/sales.csv"
    assert 'stocktake unload "data/sales.csv"' in finding["message"]
    project.unload("data/sales.csv")
    project.estimate()
    assert (one(project, "results.landings_total")["estimate"], findings(project, "file_gone")) == (1200, [])


@pytest.mark.parametrize(
    ("column", "values", "is_doubted"),
    [
        ("SubsampleWt", (1, 2), True),
        ("expansion", (1, 1), False),
        ("catch_category", "AB", True),
        ("remark", "AB", False),
    ],
)
def test_an_ignored_column_that_may_split_or_raise_the_records(estimated, column, values, is_doubted):
    catches = f"{CATCHES},{column}\nS,2023,1,cod,1,{values[0]}\nS,2023,2,cod,3,{values[1]}"
    project = estimated(SMALL_SURVEY | {"survey_catches.csv": catches})
    assert [row["column_name"] for row in findings(project, "column_ignored")] == [column] * is_doubted
    assert ("values_assumed" in one(project, "results.survey_total", measure="abundance")["flags"]) == is_doubted
    if is_doubted:
        project.load("data/survey_catches.csv", map={column: ""})
        assert project.estimate().check.findings.is_empty()
        assert "values_assumed" not in one(project, "results.survey_total", measure="abundance")["flags"]


def test_a_repeated_key_names_the_column_that_tells_its_rows_apart(project):
    with pytest.raises(DataError, match="The rows differ in stage"):
        load(project, {"survey_catches.csv": f"{CATCHES},stage\nS,2023,1,cod,1,adult\nS,2023,1,cod,3,juvenile"})


def test_undo_takes_back_each_change_exactly(new_project, stocktake):
    def state():
        table = tables()["survey_catches"]
        queries = [table.raw, f"{table.superseded} where reason != 'undone'", "meta.files where is_current"]
        return [project.sql(f"from {query} order by all").rows() for query in queries]

    project = new_project(SMALL_SURVEY)
    changes = [
        lambda: load(project, {"survey_catches_copy.csv": f"{CATCHES},weight_kg\nS,2023,1,cod,1,2"}),
        lambda: load(project, {"survey_catches_fix.csv": f"{CATCHES}\nS,2023,1,cod,9"}, replace=True),
        lambda: load(project, {"survey_catches.csv": f"{CATCHES},weight_kg\nS,2023,2,cod,3,6\nS,2024,1,cod,1,"}),
        lambda: load(project, {"survey_catches.csv": f"{CATCHES}\nS,2025,1,cod,1"}, replace=True),
        lambda: project.unload("data/survey_catches_fix.csv"),
    ]
    states = []
    for change in changes:
        states.append(state())
        change()
    project.load("data/survey_tows.csv")  # This changes nothing, so it is not what is taken back.
    assert "Took back the unload" in stocktake("-C", project.path, "undo").err
    assert state() == states.pop()
    while states:
        assert project.undo().command == "load"
        assert state() == states.pop()
    project.estimate()
    assert one(project, "results.survey_total", species="cod", measure="abundance")["estimate"] == 8000
    assert (2025,) in project.sql("select year from meta.superseded_survey_catches where reason = 'undone'").rows()
    for _ in range(2):  # The survey, and the empty templates that the project started with.
        project.undo()
    with pytest.raises(UsageError, match="no load or unload to take back"):
        project.undo()
