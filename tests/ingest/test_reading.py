"""The same table gives the same records however it was saved."""

import datetime
import gzip

import polars as pl
import pytest
import xlsxwriter

from stocktake import DataError, UsageError
from tests.support import SMALL_SURVEY, load, one, write_files

TOWS = """survey,year,tow,stratum,distance_m,date,valid
S,2024,007,Baie é,0.1234567890123,2024-07-31,true
S,2024,44E3,B,,,false
"""
RECORDS = [("007", "Baie é", 0.1234567890123, datetime.date(2024, 7, 31), True), ("44E3", "B", None, None, False)]


def tows(project):
    return project.sql("select tow, stratum, distance_m, date, valid from raw.survey_tows order by tow").rows()


def workbook(path, sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 1, row)
                if "#DIV/0!" in row:
                    sheet.write_formula(index, 1 + row.index("#DIV/0!"), "=1/0", None, "#DIV/0!")
    return path


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("survey_tows.csv", TOWS.encode()),
        ("survey_tows_2024.tsv", TOWS.replace(",", "\t").encode()),
        ("Survey Tows.CSV", TOWS.replace(",", ";").replace("\n", "\r\n").encode("cp1252")),
        ("survey_tows.csv.gz", gzip.compress(TOWS.encode("utf-8-sig"))),
        ("hauls.txt", TOWS.replace("distance_m", "Distance (m)").encode("utf-16")),
        ("quoted.csv", "\n".join('"' + line.replace(",", '", "') + '"' for line in TOWS.splitlines()).encode()),
        ("decomposed.csv", TOWS.replace("é", "e\u0301").encode()),
        ("trailing.csv", TOWS.replace("true", "YES,").replace("false", "0,").encode()),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_delimited_text(project, name, content):
    load(project, {name: content})
    assert tows(project) == RECORDS


def test_parquet(project):
    path = project.path / "hauls.parquet"
    frame = pl.DataFrame(RECORDS, schema=["tow", "stratum", "distance_m", "date", "valid"], orient="row")
    frame.with_columns(survey=12.0, year=2024, extra=pl.lit([1])).write_parquet(path)
    project.load(path)
    assert tows(project) == RECORDS
    assert project.sql("select survey, row_number from raw.survey_tows order by tow").rows() == [("12", 1), ("12", 2)]


def test_a_workbook_with_several_tables(project):
    header = ["survey", "year", "tow", "stratum", "distance_m", "date", "valid"]
    sheets = {
        "Notes": [["Collected in July"]],
        "survey_tows": [[], ["Tows of 2024"], header, ["S", 2024, *RECORDS[0]], [], ["S", 2024, *RECORDS[1]]],
        "Sheet3": [["survey", "stratum", "area_ha"], ["S", 4, 250]],
        "Empty": [],
    }
    outcome = project.load(workbook(project.path / "season.xlsx", sheets))
    assert tows(project) == RECORDS
    assert project.sql("select row_number from raw.survey_tows order by tow")["row_number"].to_list() == [4, 6]
    assert project.sql("select stratum, area_km2 from raw.survey_strata").rows() == [("4", 2.5)]
    assert outcome.skipped == ['season.xlsx, sheet "Notes"']


def test_a_failed_formula_is_not_an_empty_cell(project):
    rows = [[], ["survey", "year", "tow", "species", "count"], ["S", 2024, 1, "cod", "#DIV/0!"]]
    with pytest.raises(DataError, match=r'book.xlsx, sheet "catch", row 3, count: .* formula has failed'):
        project.load(workbook(project.path / "book.xlsx", {"catch": rows}))


def test_row_numbers_are_the_lines_of_an_editor(project):
    text = b'Species list\n\nspecies,common_name\na,"two\n\nlines, ""quoted"""\n\n,\nb,plain\n'
    outcome = load(project, {"species.csv": text})
    assert project.sql("select species, common_name, file, row_number from raw.species order by all").rows() == [
        ("a", 'two\n\nlines, "quoted"', "data/species.csv", 4),
        ("b", "plain", "data/species.csv", 9),
    ]
    assert "1 row above the header ignored" in outcome.notes[0]


def test_units_convert_and_defaults_are_filled(project):
    outcome = load(
        project,
        {
            "gears.csv": "gear,width_cm,slope_per_cm,slope_se,l50_m\ng,250,0.99,0.1,0.08",
            "survey_strata.csv": "survey,stratum,area_nmi2\nS,A,1",
            "survey_lengths.csv": "survey,year,tow,species,length_cm,count,raisng_factor\nS,2024,1,cod,1.1,,2",
            "survey_catches.csv": "survey,year,tow,species,weight_t\nS,2024,1,cod,0.5",
        },
    )
    assert project.sql("select width_m, slope_per_mm, slope_se, l50_mm from raw.gears").row(0) == (2.5, 0.099, 0.01, 80)
    assert one(project, "raw.survey_strata")["area_km2"] == 3.429904
    assert project.sql("select length_mm, count, dredge from raw.survey_lengths").row(0) == (11, 1, "1")
    assert project.sql("select weight_kg, count from raw.survey_catches").row(0) == (500, None)
    assert (
        "columns ignored: raisng_factor (meant as raising_factor?); 1 empty cell of count taken as 1"
        in outcome.notes[2]
    )


def test_table_map_and_set(project):
    files = {"x.csv": "Station,Taille,weight,Espèce\n1,12.5,3,cod"}
    renames = {"Station": "tow", "Taille": "length_cm", "Espèce": "species"}
    load(project, files, table="survey_lengths", map=renames, set={"survey": "S", "year": 2024})
    record = project.sql("select survey, year, tow, species, length_mm from raw.survey_lengths").rows()
    assert record == [("S", 2024, "1", "cod", 125)]
    assert load(project, files).unchanged == ["data/x.csv"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"table": "tows"}, "not an input table"),
        ({"map": {"survey": "cruise"}}, "not a column of any input table"),
        ({"map": {"zone": "region"}}, 'no file of this load has a place for "zone"'),
        ({"set": {"gear": "x"}}, 'no file of this load has a place for "gear"'),
    ],
)
def test_options_that_would_do_nothing_are_refused(project, options, message):
    with pytest.raises(UsageError, match=message):
        load(project, {"survey_strata.csv": SMALL_SURVEY["survey_strata.csv"]}, **options)


@pytest.mark.parametrize("extra", ["country", "season", "fraction", "weight"])
def test_a_column_of_a_later_table_does_not_hide_what_a_header_is(project, extra):
    path = project.path / "export.csv"
    path.write_text(f"stock,date,temperature_c,{extra}\nbay,2020-01-01,9.5,x\n")
    project.load(path)
    assert project.sql("select temperature_c from raw.temperatures").item() == 9.5


def test_a_folder_lists_what_it_skips(project):
    others = {
        "SOURCE.md": "# Where from",
        "expected/totals.csv": "stratum,estimate\nA,1",
        "vessels.csv": "name,length_m\nThalia,24",
        "fish.csv": "species,price,market,weight_g\ncod,3,Rungis,2",
        "~$survey_tows.xlsx": b"lock",
        "2024/gears.csv": "gear\ng",
    }
    write_files(project.path / "data", SMALL_SURVEY | others)
    outcome = project.load(project.path / "data")
    assert outcome.skipped == ["data/SOURCE.md", "data/expected/", "data/fish.csv", "data/vessels.csv"]
    assert len(outcome.loaded) == 4


def test_text_stays_text(estimated):
    name = "x'); drop table raw.species; -- {0} $1 ?"
    project = estimated({f"o'clock/{file}": text.replace("cod", name) for file, text in SMALL_SURVEY.items()})
    assert one(project, "results.survey_total", species=name, measure="abundance")["estimate"] == 8000


def test_a_sheet_that_is_no_longer_recognised_is_refused_rather_than_withdrawn(project):
    def legs(tow):
        rows = {"leg1": ("tow", 1), "leg2": (tow, 2)}
        return {
            name: [["survey", "year", column, "species", "count"], ["S", 2024, number, "cod", 1]]
            for name, (column, number) in rows.items()
        }

    project.load(workbook(project.path / "book.xlsx", legs("tow")))
    with pytest.raises(DataError, match='sheet "leg2": neither its name nor its header'):
        project.load(workbook(project.path / "book.xlsx", legs("something")))
