"""A bad file gives exit status 1 and a message with its place, value and remedy, and changes nothing."""

import gzip

import pytest

from stocktake.reading.cells import limits
from tests.support import SMALL_SURVEY, warehouse_digest, write_files

CATCHES = "survey,year,tow,species,count\n"


@pytest.fixture(scope="module")
def loaded(new_project):
    return new_project(SMALL_SURVEY)


@pytest.fixture
def refusal(loaded, stocktake, tmp_path):
    def attempt(files):
        before = warehouse_digest(loaded)
        paths = write_files(tmp_path, {"gears.csv": "gear\ngood", **files})
        outcome = stocktake("-C", loaded.path, "load", *paths)
        assert (outcome.status, outcome.out) == (1, "")
        assert warehouse_digest(loaded) == before
        return outcome.err.replace(f"{tmp_path}/", "")

    return attempt


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CATCHES + "S,2024,1,cod,many", 'row 2, count: "many" is not a number. Write digits'),
        (CATCHES + "S,2024,1,cod,inf", 'row 2, count: "inf" is not a number'),
        (CATCHES + 'S,2024,1,cod,"1,234"', 'row 2, count: "1,234" is not a number'),
        (CATCHES + "S,2024.5,1,cod,1", 'row 2, year: "2024.5" is not a whole number'),
        (CATCHES + "S,1e20,1,cod,1", 'row 2, year: "1e20" is not a whole number'),
        (CATCHES + "S,2024, ,cod,1", "row 2, tow: is empty, but it is part of the record's key"),
        (CATCHES + "S,2024,1,cod,1,5\nS,2024,2,cod,1", "row 2: has 6 cells where the header has 5"),
        (CATCHES + "S,2024,1,cod,1,200\nS,2024,2,cod,3,450", "row 3: has 6 cells where the header has 5"),
        (CATCHES + "S,2024,1,cod,1\nS,2024,2,4", "row 3: has 4 cells where the header has 5"),
        (CATCHES + 'S,2024,1,"cod,1\nS,2024,2,cod,1', "has a quote on row 2 that does not open or close a cell"),
        (
            CATCHES + "S,2024,1,cod,1\nS,2024,1,cod,1",
            'row 3: survey "S", year "2024", tow "1", dredge "1", species "cod" repeats row 2',
        ),
        (CATCHES + "S,2024,1,cod,1\nS,2024,1,cod,2", "is also on row 2, with other values"),
        (CATCHES + "S,2023,1,cod,1", 'is also in data/survey_catches.csv, row 2, with weight_kg "2" instead of empty'),
        (
            "survey,year,tows,species,count\nS,2024,1,cod,1",
            "row 1, tow: is missing from the header of survey_catches. Add it, name another column with --map tows=tow",
        ),
        ("survey,year,tow,species\nS,2024,1,cod", "row 1, count or weight_kg: is missing"),
        ("survey,year,tow,species,count,weight\nS,2024,1,cod,1,2", "row 1, weight: has no unit that is known for it"),
        (
            "survey,year,tow,species,count,weight_lb\nS,2024,1,cod,1,2",
            "row 1, weight_lb: has no unit that is known for it",
        ),
        ("survey,year,tow,species,weight_g,weight_kg\nS,2024,1,cod,1,2", 'gives weight_kg, as "weight_g" already does'),
        (b"", "survey_catches.csv: is empty"),
        (b"\n \n", "survey_catches.csv: is empty"),
        (bytes(range(256)) * 4, "survey_catches.csv: is not a text file"),
        (gzip.compress(CATCHES.encode())[:-6], "survey_catches.csv: is a damaged or unfinished gzip file"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_bad_table_is_refused(refusal, content, message):
    assert message in refusal({"survey_catches.csv": content})


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("survey_tows.xlsx", b"PK\x03\x04 not really", "is not a workbook that can be read"),
        ("survey_tows.parquet", b"PAR1 not really PAR1", "is not a Parquet file that can be read"),
        ("notes.csv", "a,b\n1,2", "neither its name nor its header is that of an input table. Start a file's name"),
        (
            "survey_tows.csv",
            "survey,year,tow,stratum,distance_m,date\nS,2024,1,A,5,03/04/24",
            '"03/04/24" is not a date',
        ),
        ("survey_tows.csv", "survey,year,tow,stratum,distance_m,valid\nS,2024,1,A,5,maybe", "neither true nor false"),
    ],
)
def test_other_bad_files_are_refused(refusal, name, content, message):
    assert message in refusal({name: content})


def test_a_file_over_the_limit_is_refused_unread(refusal, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 20)
    assert "survey_catches.csv: has 31 bytes, over the limit of 20" in refusal(
        {"survey_catches.csv": CATCHES.encode() + b"\n"}
    )


def test_all_problems_are_given_at_once(refusal):
    message = refusal(
        {
            "survey_catches.csv": CATCHES + "S,x,1,cod,y\nS,2024,2,cod,1\nS,2024,2,cod,1\nS,2024",
            "mean_weights.csv": "species,age\ncod,old",
        }
    )
    places = [line.split(": ")[0] for line in message.splitlines() if ", row " in line]
    assert places == [
        "survey_catches.csv, row 2, year",
        "survey_catches.csv, row 2, count",
        "survey_catches.csv, row 4",
        "survey_catches.csv, row 5",
        "mean_weights.csv, row 1, weight_g",
        "mean_weights.csv, row 2, age",
    ]
    assert message.endswith("6 problems. Nothing was loaded.\n")


def test_problems_beyond_the_limit_are_counted(refusal):
    message = refusal({"survey_catches.csv": CATCHES + "".join(f"S,2024,{tow},cod,?\n" for tow in range(1000))})
    assert message.count("is not a number") == 50
    assert "and 950 more problems" in message


def test_a_first_load_that_fails_leaves_no_warehouse(stocktake, tmp_path):
    assert stocktake("-C", tmp_path, "load", *write_files(tmp_path, {"species.csv": b""})).status == 1
    assert not list(tmp_path.rglob("*.duckdb"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "[intervals]\n\nlevle = 0.9",
            "row 3, intervals.levle: unknown setting (known here: level, replicates, seed). Did you mean level?",
        ),
        (
            "[intervals]\nlevel = 95",
            'row 2, intervals.level: "95" is not allowed. It should be less than or equal to 0.999',
        ),
        ('[survey]\ninterval = "wald"', "\"wald\" is not allowed. It should be 'studentized', 'bca'"),
        ("seed = 3", "row 1, seed: is in the wrong section. Move it under [intervals]"),
        ("[surveys]", "Did you mean survey?"),
        ("[survey]\ninterval = bca", "line 2"),
    ],
)
def test_bad_settings_give_exit_status_2(project, stocktake, text, message):
    (project.path / "stocktake.toml").write_text(text)
    before = warehouse_digest(project)
    outcome = stocktake("-C", project.path, "estimate")
    assert outcome.status == 2
    assert outcome.err.startswith("stocktake.toml")
    assert message in outcome.err
    assert warehouse_digest(project) == before
