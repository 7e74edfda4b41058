"""The inbox loads what it can, reads nothing by halves, and lets no figure be published from half a delivery."""

import gzip
import io
import zipfile

import polars as pl
import pytest

from stocktake.engine.checks.possible_contents import possible_records
from stocktake.engine.inbox import arrivals
from stocktake.engine.loading.load import Loader
from stocktake.service import steps
from tests.service.support import ABUNDANCE, NO_WAIT, SMALL_ABUNDANCE, drop
from tests.support import SMALL_SURVEY, write_files

CATCHES = "survey,year,tow,species,count,weight_kg\n"


@pytest.fixture
def project(new_project):
    return new_project(settings=NO_WAIT)


def load_inbox(project):
    return steps.load_inbox(project._work, steps.NIGHTLY)


def test_bad_files_are_left_out_and_the_groups_that_they_name_wait_for_them(project, stocktake):
    drop(project, SMALL_SURVEY)
    drop(project, {"survey_tows.csv": SMALL_SURVEY["survey_tows.csv"] + "\n        S,2022,1,A,10000"})
    drop(
        project,
        {
            "late/survey_catches_2.csv": CATCHES + "S,2023,4,cod,two,4",
            "survey_tows_again.csv": "survey,year,tow,stratum,swept_area_m2\nS,2022,1,A,5",
            "sales.xlsx": b"PK\x03\x04 half a workbook",
            "~$sales.xlsx": b"owner",
            "notes.md": "Nothing to load.",
            "hauls.csv": "a,b\n1,2",
        },
    )
    outcome = project.refresh()
    assert outcome.load.loaded == sorted(f"inbox/{name}" for name in SMALL_SURVEY)
    assert outcome.load.left_out == [
        "inbox/late/survey_catches_2.csv",
        "inbox/sales.xlsx",
        "inbox/survey_tows_again.csv",
    ]
    assert outcome.load.skipped == ["inbox/hauls.csv", "inbox/notes.md"]
    assert project.sql(ABUNDANCE).rows() == SMALL_ABUNDANCE[1:]
    shown = stocktake("-C", project.path, "status").out
    assert 'error: inbox/late/survey_catches_2.csv: is left out: row 2, count: "two" is not a number' in shown
    assert "warning: inbox/hauls.csv: is skipped, as neither its name nor its header" in shown
    assert "notes.md" not in shown
    assert "is also in inbox/survey_tows.csv, row 6" in shown
    assert "S 2023 cod: may have records in inbox/late/survey_catches_2.csv" in shown

    # Mended by hand and run at once, without waiting for the night.
    drop(project, {"late/survey_catches_2.csv": CATCHES + "S,2023,4,cod,2,4"})
    for name in ("sales.xlsx", "survey_tows_again.csv"):
        (project.path / "inbox" / name).unlink()
    assert project.run().estimate.check.errors == 0
    assert project.sql(ABUNDANCE).rows() == [("cod", 10_000), ("dab", 9_500)]


def test_a_file_that_goes_bad_keeps_its_earlier_records(project):
    drop(project, {"gears.csv": "gear,width_m\nnet,2", "species.csv": "species\ncod"})
    load_inbox(project)
    drop(project, {"gears.csv": "gear,width_m\nnet,wide", "species.csv": "species\ncod\ndab"})
    assert load_inbox(project).left_out == ["inbox/gears.csv"]
    assert project.sql("select gear, width_m from raw.gears").rows() == [("net", 2)]
    assert project.sql("from raw.species").height == 2
    assert project.sql("from meta.files where file = 'inbox/gears.csv' and is_current").height == 1


def test_a_file_that_crashes_a_reader_is_left_out(project, monkeypatch):
    def load(loader, paths):
        if any("gears" in path.name or (path / "gears.csv").exists() for path in paths):
            raise RuntimeError("unforeseen")
        return sound(loader, paths)

    sound = Loader.load
    monkeypatch.setattr(Loader, "load", load)
    drop(project, {"gears.csv": "gear\nnet", "species.csv": "species\ncod"})
    outcome = load_inbox(project)
    assert (outcome.loaded, outcome.left_out) == (["inbox/species.csv"], ["inbox/gears.csv"])


def test_files_that_are_still_being_written_wait_for_the_next_night(new_project, monkeypatch):
    project = new_project(settings="[schedule]\nsettle_seconds = 1000")
    growing, stalled, *_ = drop(
        project,
        {"gears_a.csv": "gear\na", "gears_b.csv": "gear\nb", "gears_c.csv": "gear\nc", "gears_d.csv.part": "gear\nd"},
    )
    monkeypatch.setattr(arrivals, "sleep", lambda _: growing.write_text(growing.read_text() + "a"))
    with stalled.open("a"):
        outcome = load_inbox(project)
    assert outcome.loaded == ["inbox/gears_c.csv"]
    assert outcome.arriving == ["inbox/gears_a.csv", "inbox/gears_b.csv", "inbox/gears_d.csv.part"]

    monkeypatch.setattr(arrivals, "sleep", lambda _: None)
    assert load_inbox(project).loaded == ["inbox/gears_a.csv", "inbox/gears_b.csv"]
    assert project.sql("select file, check_name from qc.findings").rows() == [
        ("inbox/gears_d.csv.part", "file_still_arriving")
    ]


def test_a_file_that_changes_while_it_is_read_is_not_kept(project):
    path, _ = drop(project, {"gears.csv": "gear\nnet", "species.csv": "species\ncod"})
    project._say = lambda line: line == "Reading inbox/gears.csv" and path.write_text("gear\nnet\ndredge\n")
    outcome = load_inbox(project)
    assert (outcome.loaded, outcome.arriving) == (["inbox/species.csv"], ["inbox/gears.csv"])
    assert project.sql("from raw.gears").is_empty()


def test_linked_files_have_the_names_that_load_gives_them(project, tmp_path):
    drop(project, {"species.csv": "species\ncod"})
    (project.path / "warehouse").symlink_to((project.path / "warehouse").rename(project.path / "big disk"))
    write_files(tmp_path, {"gears.csv": "gear\na", "gears_bad.csv": "gear,width_m\nb,wide"})
    (inside,) = write_files(project.path / "data", {"gears.csv": "gear\nc"})
    for name, target in {"share": tmp_path, "gears.csv": inside, "loop": project.path / "inbox"}.items():
        (project.path / "inbox" / name).symlink_to(target)
    outcome = load_inbox(project)
    assert outcome.left_out == [str(tmp_path / "gears_bad.csv")]
    (tmp_path / "gears_bad.csv").unlink()
    assert len(outcome.loaded) == 3
    assert project.load(project.path / "inbox").unchanged == outcome.loaded


def as_zip(text):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sales.csv", text)
    return content.getvalue()


def written(write):
    getattr(pl.DataFrame({"species": ["Églefin"], "date": ["2023-05-01"]}), write)(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        *(("sales.csv", lambda text, code=code: text.encode(code)) for code in ("utf-8", "utf-16", "cp1252")),
        ("sales.csv.gz", lambda text: gzip.compress(text.encode())),
        ("a.zip", as_zip),
        ("sales.xlsx", lambda _: written("write_excel")),
        ("sales.parquet", lambda _: written("write_parquet")),
    ],
)
def test_the_keys_in_a_file_are_made_out_in_each_format(tmp_path, name, content):
    (path,) = write_files(tmp_path, {name: content("species;date\nÉglefin;2023-05-01")})
    (held,) = possible_records(None, path, name, is_whole=True)
    asked = [("Églefin", "2023"), ("Églefin", "2022"), ("cod", "2023")]
    assert [held.may_have({"species": {species}, "year": {year}}) for species, year in asked] == [True, False, False]
