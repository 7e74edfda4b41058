"""No record is counted twice, and none is lost."""

import shutil

import pytest

from stocktake import DataError, Project, UsageError
from tests.support import load, warehouse_digest


def catches(*records):
    return "survey,year,tow,species,count\n" + "\n".join(f"S,{year},{tow},cod,{count}" for year, tow, count in records)


def lengths(*records):
    return "survey,year,tow,species,length_mm\n" + "\n".join(f"S,2024,{tow},cod,{size}" for tow, size in records)


def held(project):
    return project.sql(
        "select year, tow::int, count::int, parse_filename(file) from raw.survey_catches order by all"
    ).rows()


def superseded(project):
    return project.sql(
        "select year, tow::int, count::int, reason from meta.superseded_survey_catches order by all"
    ).rows()


def test_the_same_file_again_changes_nothing_even_in_a_moved_project(new_project, tmp_path):
    project = Project(shutil.move(new_project({"a.csv": catches((2023, 1, 5))}).path, tmp_path / "moved"))
    before = warehouse_digest(project)
    assert project.load(project.path / "data").unchanged == ["data/a.csv"]
    assert warehouse_digest(project) == before


def test_a_changed_file_replaces_only_the_years_that_it_now_holds(new_project):
    project = new_project({"a.csv": catches((2023, 1, 5), (2024, 1, 6), (2024, 2, 7), (2024, 3, 8))})
    changed = {"a.csv": catches((2024, 1, 60), (2024, 3, 8))}
    withdrew, kept = load(project, changed).notes[1:]
    assert withdrew == "data/a.csv: 1 record of survey_catches for S 2024 withdrawn"
    assert "kept 1 record of survey_catches for S 2023" in kept
    assert held(project) == [(2023, 1, 5, "a.csv"), (2024, 1, 60, "a.csv"), (2024, 3, 8, "a.csv")]
    assert superseded(project) == [(2024, 1, 6, "reloaded"), (2024, 2, 7, "reloaded")]

    assert "for S 2023 withdrawn" in load(project, changed, replace=True).notes[-1]
    assert held(project) == [(2024, 1, 60, "a.csv"), (2024, 3, 8, "a.csv")]


def test_a_record_in_two_files_counts_once_until_both_are_unloaded(new_project):
    project = new_project({"a.csv": catches((2024, 1, 5)), "b.csv": catches((2024, 1, 5), (2024, 2, 6))})
    assert "not counted twice" in load(project, {"c.csv": catches((2024, 1, 5))}).notes[-1]
    assert held(project) == [(2024, 1, 5, "a.csv"), (2024, 2, 6, "b.csv")]
    project.unload(project.path / "data/a.csv", project.path / "data/b.csv")
    assert held(project) == [(2024, 1, 5, "c.csv")]
    project.unload(project.path / "data/c.csv")
    assert held(project) == []


def test_replace_overrules_another_file_and_unload_undoes_it(new_project):
    project = new_project({"a.csv": catches((2024, 1, 5), (2024, 2, 6))})
    correction = {"b.csv": catches((2024, 2, 9))}
    with pytest.raises(DataError, match=r'b.csv, row 2: .* also in data/a.csv, row 3, with count "6" instead of "9"'):
        load(project, correction)
    load(project, correction, replace=True)
    load(project, {"b.csv": catches((2024, 2, 10))})
    assert project.load(project.path / "data").loaded == []
    assert held(project) == [(2024, 1, 5, "a.csv"), (2024, 2, 10, "b.csv")]

    assert "a.csv: 1 record of survey_catches in use again" in project.unload(project.path / "data/b.csv").notes[-1]
    assert held(project) == [(2024, 1, 5, "a.csv"), (2024, 2, 6, "a.csv")]


def test_a_change_that_contradicts_a_copy_in_another_file_is_refused(new_project):
    project = new_project({"a.csv": catches((2024, 1, 5)), "b.csv": catches((2024, 1, 5))})
    with pytest.raises(DataError, match=r"also in data/b\.csv"):
        load(project, {"a.csv": catches((2024, 1, 6))})
    load(project, {"a.csv": catches((2024, 1, 6)), "b.csv": catches((2024, 1, 6))})
    assert held(project) == [(2024, 1, 6, "a.csv")]


def test_replace_cannot_choose_between_two_files_of_one_load(project):
    with pytest.raises(DataError, match="load only one of them"):
        load(project, {"a.csv": catches((2024, 1, 5)), "b.csv": catches((2024, 1, 6))}, replace=True)


def test_measured_fish_are_compared_and_replaced_by_whole_tow(new_project):
    def sizes():
        return project.sql("select tow::int, length_mm::int from raw.survey_lengths order by all").rows()

    project = new_project({"a.csv": lengths((1, 100), (1, 100), (1, 120), (2, 90))})
    load(project, {"b.csv": lengths((1, 120), (1, 100), (1, 100))})
    assert sizes() == [(1, 100), (1, 100), (1, 120), (2, 90)]
    with pytest.raises(DataError, match="with other rows"):
        load(project, {"c.csv": lengths((1, 100), (1, 120))})
    load(project, {"c.csv": lengths((1, 100), (1, 120))}, replace=True)
    assert sizes() == [(1, 100), (1, 120), (2, 90)]


def test_deleting_a_file_withdraws_nothing_but_it_can_still_be_unloaded(new_project):
    project = new_project({"old/a.csv": catches((2023, 1, 5)), "b.csv": catches((2024, 1, 6))})
    shutil.rmtree(project.path / "data/old")
    project.load(project.path / "data")
    assert len(held(project)) == 2
    assert project.unload("data/old").unloaded == ["data/old/a.csv"]
    assert superseded(project) == [(2023, 1, 5, "unloaded")]
    with pytest.raises(UsageError, match="is not loaded"):
        project.unload("data/old")
    load(project, {"old/a.csv": catches((2023, 1, 5))})
    assert len(held(project)) == 2


def test_a_reload_says_when_another_file_still_supplies_a_record(new_project):
    both = catches((2024, 1, 5), (2024, 2, 9999))
    project = new_project({"a.csv": both, "b.csv": both})
    notes = load(project, {"a.csv": catches((2024, 1, 5))}).notes
    assert any(note.startswith("data/b.csv: 1 record of survey_catches in use again") for note in notes)


def test_a_changed_file_does_not_silently_lose_its_options(project):
    tows = "survey,year,tow,stratum,distance_m,ok\nS,2024,1,A,5,no"
    load(project, {"survey_tows.csv": tows}, map={"ok": "valid"})
    with pytest.raises(DataError, match="was loaded with --map ok=valid"):
        load(project, {"survey_tows.csv": tows + "\nS,2024,2,A,5,yes"})
    load(project, {"survey_tows.csv": tows.replace("ok", "valid")})
    assert project.sql("select valid from raw.survey_tows").rows() == [(False,)]
