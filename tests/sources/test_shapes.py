"""The shapes in which people keep their tables. Each case has 60 t of sole, and most have 20 t of something else."""

import pytest

from stocktake import DataError, UsageError
from stocktake.contract.tables import tables
from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.files import read_file
from stocktake.reading.tables.wide import long_if_headers_tell
from tests.ingest.reading import read
from tests.support import case, estimates, findings, load, text_of

FLAT = case("one-flat-table")
TOWS = {
    "survey_tows.csv": case("keys-saved-as-decimals")["survey_tows.csv"],
    "survey_strata.csv": FLAT["survey_strata.csv"],
}
SHAPES = {name: case(name) for name in ("one-flat-table", "keys-saved-as-decimals", "units-row-and-total-row")}
SHAPES["flat, named as catches"] = {
    "survey_catches.csv": FLAT["hauls.csv"],
    "survey_strata.csv": FLAT["survey_strata.csv"],
}
SHAPES["flat, with an empty tow"] = {
    "data.csv": "survey,year,tow,stratum,swept_area_km2,species,weight_kg\nBAY,2023,1,north,0.02,sole,3\n"
    "BAY,2023,2,south,0.02,sole,6\nBAY,2023,3,south,0.02,,",
    "survey_strata.csv": FLAT["survey_strata.csv"],
}
SHAPES["flat and wide"] = {
    "hauls.csv": "survey;year;tow;stratum;swept_area_km2;sole_kg;plaice_kg\nBAY;2023;1;north;0,02;3;1\n"
    "BAY;2023;2;south;0,02;6;2\nBAY;2023;3;south;0,02;;",
    "survey_strata.csv": FLAT["survey_strata.csv"],
}
SHAPES["wide"] = TOWS | {
    "catches.csv": "survey,year,tow,sole (kg),plaice (kg),Total (kg)\n"
    "BAY,2023,101,4,1,5\nBAY,2023,102,2,1,3\nBAY,2023,103,6,1,7\nBAY,2023,104,,1,1"
}


@pytest.fixture(scope="module")
def shapes(new_project):
    """Every shape in one project, each as a survey of its own."""
    files = {
        f"{at}/{name}": (content if isinstance(content, bytes) else text_of(content).encode()).replace(
            b"BAY", b"S%d" % at
        )
        for at, own in enumerate([*SHAPES.values(), case("catches-without-year")])
        for name, content in own.items()
    }
    project = new_project()
    notes = "\n".join(load(project, files).notes)
    assert project.estimate().check.errors == 0
    return project, notes


@pytest.mark.parametrize("at", range(len(SHAPES) + 1), ids=[*SHAPES, "catches-without-year"])
def test_each_shape_gives_the_same_biomass(shapes, at):
    found = estimates(shapes[0], "survey_total", "species", survey=f"S{at}", year=2023, measure="biomass")
    assert found == pytest.approx({"sole": 60} | dict.fromkeys(found.keys() & {"plaice"}, 20))


def test_the_load_says_how_each_was_read(shapes):
    project, notes = shapes
    for words in (
        '"101.0" read as 101',
        "row 2 gives the units",
        "1 row of totals left out",
        "survey and year taken from",
    ):
        assert words in notes
    assert estimates(project, "survey_total", "species", year=2024, measure="biomass") == pytest.approx({"sole": 20})
    assert len(findings(project, "tows_from_catches")) == 2


def test_a_tow_of_two_years_cannot_give_its_year(project):
    tows = "survey,year,tow,stratum,distance_m\nS,2023,1,A,5\nS,2024,1,A,5"
    with pytest.raises(DataError, match='row 2: tow "1" can be of survey "S", year "2023" or survey "S", year "2024"'):
        load(project, {"survey_tows.csv": tows, "survey_catches.csv": "tow,species,count\n1,cod,2"})


def test_catches_that_come_before_their_tows_are_not_given_to_last_year(project):
    with pytest.raises(DataError, match='tow "101" is not in survey_tows'):
        load(project, TOWS | {"survey_catches_2024.csv": "tow,species,count\n101,cod,2"})


def test_one_file_can_be_loaded_as_two_tables(project):
    notes = []
    for table in ("survey_tows", "survey_catches"):
        notes += load(project, {"hauls.csv": FLAT["hauls.csv"]}, table=table).notes
    assert "no longer holds" not in "".join(notes)
    assert project.sql("select table_name, row_count from meta.files where is_current and row_count > 0").rows() == [
        ("survey_tows", 4),
        ("survey_catches", 7),
    ]
    assert project.load("data").unchanged == ["data/hauls.csv"]


def test_a_file_of_tows_takes_the_place_of_those_that_catches_implied(project):
    load(project, {"survey_catches.csv": FLAT["hauls.csv"]})
    load(project, {"survey_tows.csv": TOWS["survey_tows.csv"].replace(b"0.02", b"0.04")})
    assert project.sql("select distinct file, swept_area_m2 from raw.survey_tows").rows() == [
        ("data/survey_tows.csv", 40_000)
    ]


def test_a_bad_cell_of_a_wide_row_is_found_once_and_undo_brings_the_row_back(new_project):
    ages = "survey,year,tow,species,age_1,age_2,age_3+\nBAY,2023,101,sole,5,-1,2"
    project = new_project(TOWS | {"survey_catches.csv": ages})
    assert project.check().findings.select("row_number", "value").rows() == [(2, "-1")]
    load(project, {"more.csv": "survey,year,tow,species,age,count\nBAY,2023,101,sole,2,1"}, replace=True)
    project.undo()
    found = project.sql("select age, count, is_plus_group from raw.survey_catches order by age")
    assert found.rows() == [(1, 5, None), (2, -1, None), (3, 2, True)]


@pytest.mark.parametrize(
    ("last_rows", "strata"),
    [
        ("S,Total,30", ["A", "B"]),
        (",TOTAL,30", ["A", "B"]),
        ("Sous-total,,30\nS,C,5\nTotal général,,35", ["A", "B", "C"]),
        ("S,Total Bay,30", ["A", "B", "Total Bay"]),
        ("S,Somme,30", ["A", "B", "Somme"]),
        (",A Total,30\n,Grand Total,30", ["A", "B"]),
    ],
)
def test_a_row_of_totals_lacks_a_key_or_holds_the_sum(last_rows, strata):
    found = read({"survey_strata.csv": f"survey,stratum,area_km2\nS,A,10\nS,B,20\n{last_rows}"})
    assert found.tables["survey_strata"]["stratum"].to_list() == strata


@pytest.mark.parametrize(
    "last_rows", ["2,cod,12,2,total,", "2,cod,12,2,,Total catch weighed", "2,cod,12,,total,\n" * 20]
)
def test_a_record_that_has_the_word_total_stays(last_rows):
    text = f"tow,species,length_cm,count,length_type,comment\n1,dab,10,1,fork,a\n1,dab,11,1,fork,a\n{last_rows}"
    found = read({"survey_lengths.csv": text}, set={"survey": "S", "year": 2024})
    assert found.tables["survey_lengths"].height == 2 + len(last_rows.splitlines())


@pytest.mark.parametrize(
    ("table", "labels"),
    [
        ("survey_catches", "SPP,total_kg,sample_kg,kept_kg"),
        ("survey_catches", "male_n,female_n,weight_kg,note"),
        ("survey_catches", "sole (kg),cod (kg),hake (g),ling (g)"),
        ("survey_catches", "sole (kg),cod (kg),hake (kg),ling"),
        ("survey_lengths", "species,10 cm,11 cm,12+ cm"),
    ],
)
def test_headers_that_leave_a_doubt_are_not_taken_for_a_wide_table(table, labels):
    (sheet,) = read_file("a.csv", f"survey,year,tow,{labels}\nS,2024,1,4,3,2,1".encode(), LoadOptions()).sheets
    assert long_if_headers_tell(sheet, tables()[table]) is sheet


def test_a_row_of_units_converts_and_may_not_contradict_the_header():
    text = "survey,year,tow,stratum,{},latitude\n,,,,km,degrees_north\nS,2024,1,A,2,48.5\nS,2024,2,A,3,48.5"
    assert read({"survey_tows.csv": text.format("distance")}).rows("survey_tows", "distance_m", "lat")[0] == (
        2000,
        48.5,
    )
    for unit in ("km", "dm"):
        with pytest.raises(DataError, match=f'distance_m: has the unit "{unit}"'):
            read({"survey_tows.csv": text.format("distance_m").replace("km", unit)})


def test_a_choice_of_species_changes_no_figure(new_project, stocktake):
    files = FLAT | {"species.csv": "species,scientific_name\nsole,Solea solea"}
    query = "select * exclude (run_id) from results.survey_total order by all"
    project = new_project(files, '[estimate]\nspecies = ["solea solea"]')
    assert project.estimate().published == [("survey", "BAY", "2023", "sole")]
    assert project.status().unpublished == []
    assert stocktake("-C", project.path, "estimate", "--species", "plaice").status == 0
    one_by_one = project.sql(query)
    with pytest.raises(UsageError, match="Did you mean plaice"):
        project.estimate(species="place")
    (project.path / "stocktake.toml").unlink()
    assert project.estimate().published == []
    project.estimate(force=True)
    assert project.sql(query).equals(one_by_one)


def test_an_error_in_a_wide_row_holds_back_the_species_of_its_cell(new_project):
    catches = "survey,year,tow,sole (kg),plaice (kg)\nBAY,2023,101,-4,1\nBAY,2023,102,2,1"
    outcome = new_project(TOWS | {"catches.csv": catches}).estimate()
    assert [group[-1] for group in (*outcome.held_back, *outcome.published)] == ["sole", "plaice"]
