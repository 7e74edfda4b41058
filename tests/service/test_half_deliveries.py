"""No group is published while a file that it could read is left out, and the findings on such files stay true."""

import gzip

import pytest

from stocktake import DataError, Project
from stocktake.contract.registry import domains
from stocktake.engine.checks.left_out import awaited_files, forget_mended_files
from stocktake.engine.groups import groups
from stocktake.engine.waiting import waiting_groups
from stocktake.reading.exchange.reading import Reading
from stocktake.service import steps
from tests.exchange.samples import SDEF, datras, rdbes
from tests.exchange.test_reloading import zipped
from tests.service.support import NO_WAIT, drop
from tests.support import SMALL_SURVEY

TOWS = "survey,year,tow,stratum,swept_area_m2\n"
CATCHES = "survey,year,tow,species,count\n"
SALES = "port,date,species,weight_kg\n"


@pytest.fixture
def project(new_project):
    return new_project(settings=NO_WAIT)


def load_inbox(project):
    return steps.load_inbox(project._work, steps.NIGHTLY)


def findings(project):
    """As the next check leaves them."""
    with project._work.write() as (draft, _):
        forget_mended_files(draft.database, project.path)
        rows = draft.database.rows("select file, check_name from qc.findings where accepted_reason is null")
    return {file.removeprefix("inbox/"): check_name.removeprefix("file_") for file, check_name in rows}


def hauls_and_catches(folder, count, **haul):
    """Each haul catches 6 fish an hour."""
    numbers = [{"HaulNo": number} for number in range(1, count + 1)]
    hauls = [number | {"DataType": "C"} | haul for number in numbers]
    lines = datras(hauls, [number | {"HLNoAtLngt": 6} for number in numbers]).splitlines()
    return {f"{folder}/HH.csv": "\n".join(lines[: count + 1]), f"{folder}/HL.csv": "\n".join(lines[count + 1 :])}


def test_a_changed_group_waits_for_each_file_that_it_could_read_and_for_no_other(project):
    drop(project, SMALL_SURVEY)
    drop(
        project,
        {
            "sales.csv": SALES + "P,2023-02-01,sole,5\nP,2024-02-01,sole,5",
            "catch_at_length.csv": "species,year,length_mm,number\nsole,2024,300,10",
            "specimens.csv": "species,year,length_mm,weight_g,age\ncod,2023,300,270,2",
            # With no weighed catch, cod needs the weights that are fitted to its specimens.
            "survey_lengths.csv": "survey,year,tow,species,length_mm,count\nS,2023,4,cod,300,1",
            "stocks.csv": "species,linf_mm,k_per_year,m_per_year\nsole,500,0.3,0.1",
        },
    )
    (project.path / "stocktake.toml").write_text(NO_WAIT + "[cohort]\nmean_of_years = 2")
    assert load_inbox(project).left_out == []
    cod, dab, cohort = "survey S 2023 cod", "survey S 2023 dab", "cohort sole sole 2024"
    landings = {year: f"landings sole sole {year}" for year in (2023, 2024)}
    everything = {cod, dab, cohort, "weight cod", *landings.values()}
    cut_gzip = gzip.compress((CATCHES + "T,2020,1,ray,1").encode())[:-12]
    cases = {
        "survey_tows_b.csv": (TOWS + "S,2023,5,A,wide", {cod, dab}),
        "survey_tows_of_t.csv": (TOWS + "T,2023,5,A,1\nx", set()),
        "survey_tows_earlier.csv": (TOWS + "S,2022,5,A,wide", set()),
        "survey_tows_of_a_bad_year.csv": (TOWS + "S,2022,5,A,1\nS,2O23,6,A,1", {cod, dab}),
        "survey_tows_ragged.csv": (TOWS + "T,2022,5,A,1\nS,2023,6,A,1,5", {cod, dab}),
        "survey_strata_b.csv": ("survey,stratum,area_km2\nS,C,large", {cod, dab}),
        "leg 2.csv": (CATCHES + "S,2023,2,dab,two", {dab}),
        "survey_catches_of_no_survey.csv": ("year,tow,species,count\n2023,2,dab,two", {dab}),
        "survey_catches_cut.csv": ((CATCHES + "T,2020,1,ray,1\nT,20").encode(), {cod, dab}),
        "survey_catches_b.csv.gz": (cut_gzip, {cod, dab}),
        "survey_catches_c.csv.part": (CATCHES + "T,2020,1,ray,1", {cod, dab}),
        "leg 3.csv.gz": (cut_gzip, everything),
        "delivery.zip": (zipped({"survey_catches.csv": CATCHES})[:-30], everything),
        "gears.csv": ("gear,width_m\nnet,wide", {cod, dab}),
        "sales_b.csv": (SALES + "P,25/03/2023,sole,heavy", {landings[2023], cohort}),
        "sales_earlier.csv": (SALES + "P,2022-03-01,sole,heavy", set()),
        "specimens_b.csv": ("species,year,length_mm,weight_g\ncod,2019,300,heavy", {"weight cod", cod}),
        "temperatures.csv": ("stock,date,temperature_c\nsole,2023-01-01,warm", set()),
        "datras.csv": (datras(catches=[{"LngtClass": "2O"}]), everything),
        "minutes.pdf.part": ("%PDF", set()),
    }
    drop(project, {name: content for name, (content, _) in cases.items()})
    load_inbox(project)
    held = {name: set() for name in cases}
    with project._work.read() as (database, settings):
        awaited = awaited_files(database, project.path)
        for domain in domains():
            found = groups(database, domain, settings)
            for name in cases:
                waiting = waiting_groups(database, domain, settings, found, {name: awaited[f"inbox/{name}"]})
                held[name] |= {" ".join([domain.name, *key]) for key in waiting}
    assert held == {name: expected for name, (_, expected) in cases.items()}


def test_a_set_loads_whole_or_not_at_all(project):
    def totals():
        query = "select (select count(*) from raw.survey_tows), (select sum(count) from raw.survey_catches)"
        return project.sql(query).row(0)

    drop(project, hauls_and_catches("a", 2))
    load_inbox(project)
    assert totals() == (2, 2 * 3)

    # Sets of each format, each with one member that is bad or arriving, and a sound file beside them.
    more = hauls_and_catches("a", 4)
    drop(project, more | {"a/HL.csv": more["a/HL.csv"].replace(",20,", ",2O,"), "a/gears.csv": "gear\nGOV"})
    for folder, name, change in [("b", "HL.csv.part", str), ("c", "HL.csv.gz", lambda _: b"\x1f\x8b\x08")]:
        files = hauls_and_catches(folder, 1, Year=2021)
        drop(project, {f"{folder}/{name}": change(files.pop(f"{folder}/HL.csv"))} | files)
    download = rdbes(BV=[{"valueMeasured": 200}])
    drop(project, {f"d/{name}": content for name, content in download.items()})
    drop(project, {"d/BV.csv": download["BV.csv"] + b"1,2,3\n"})
    drop(project, {f"e/{name}".replace("SA.csv", "SA.csv.part"): content for name, content in download.items()})
    assert load_inbox(project).loaded == ["inbox/a/gears.csv"]
    waiting = [f"{folder}/HH.csv" for folder in "abc"] + [f"{folder}/{name}" for folder in "de" for name in download]
    assert findings(project) == dict.fromkeys(set(waiting) - {"e/SA.csv"}, "waits_for_set") | {
        **dict.fromkeys(["a/HL.csv", "c/HL.csv.gz", "d/BV.csv"], "left_out"),
        **dict.fromkeys(["b/HL.csv.part", "e/SA.csv.part"], "still_arriving"),
    }
    for path in (project.path / "inbox").glob("[b-e]/*"):
        path.unlink()

    # The hauls were an hour long, and their unchanged catches are open for writing.
    _, catches = drop(project, hauls_and_catches("a", 2, HaulDur=60))
    with catches.open("a"):
        assert load_inbox(project).loaded == []
    load_inbox(project)
    assert totals() == (2, 2 * 6)

    # The catches are at fault with the bytes that are loaded.
    drop(project, {"a/HH.csv": hauls_and_catches("a", 1)["a/HH.csv"]})
    load_inbox(project)
    assert findings(project) == {"a/HL.csv": "left_out", "a/HH.csv": "waits_for_set"}

    catches.unlink()
    with pytest.raises(DataError, match=r"is read with inbox/a/HL\.csv, which cannot be found"):
        project.load(project.path / "inbox")


def test_a_set_that_crashes_its_reader_only_when_whole_is_left_out(project, monkeypatch):
    def stop_if_refused(reading):
        if reading.has("HH") and reading.has("HL"):
            raise RuntimeError("unforeseen")
        sound(reading)

    sound = Reading.stop_if_refused
    monkeypatch.setattr(Reading, "stop_if_refused", stop_if_refused)
    drop(project, hauls_and_catches("a", 1) | {"a/CL.csv": SDEF["CL.csv"]})
    outcome = load_inbox(project)
    assert (outcome.loaded, outcome.left_out) == (["inbox/a/CL.csv"], ["inbox/a/HH.csv", "inbox/a/HL.csv"])


def test_findings_follow_the_members_of_archives_and_the_files_of_folders(project):
    members = {"gears.csv": "gear,width_m\nnet,2", "leg2.csv": "a,b\n1,2"}
    unread = "SLid,SLrecordType,SLyear,SLcountry\n1,SL,2020,FR"
    drop(project, {"d.zip": zipped(members), "misc/notes.docx": "x", "SpeciesList.csv": unread})
    load_inbox(project)
    assert findings(project) == {"d.zip/leg2.csv": "skipped", "misc/": "skipped"}

    project.accept(check="file_skipped", reason="Notes only")
    drop(project, {"d.zip": zipped(members | {"gears.csv": "gear,width_m\nnet,wide"}), "misc/prises.csv": "a,b\n1,2"})
    load_inbox(project)
    assert findings(project) == {"d.zip": "left_out", "misc/": "skipped"}

    project.load(*drop(project, {"d.zip": zipped(members | {"gears.csv": "gear,width_m\nnet,3"})}))
    assert findings(project) == {"misc/": "skipped"}


def test_an_interrupted_query_ends_the_command_quietly(stocktake, monkeypatch, tmp_path):
    def interrupted(_):
        raise RuntimeError("Query interrupted") from KeyboardInterrupt()

    monkeypatch.setattr(Project, "nightly", interrupted)
    assert stocktake("-C", tmp_path, "nightly") == (130, "", "")
