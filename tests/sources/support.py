"""An invented institute's own files. Its sole are those of tests/cases/one-flat-table: 60 t in 2023."""

from stocktake.contract.sources import Source
from stocktake.contract.tables import tables
from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.files import read_file
from stocktake.reading.sources.applying import applied
from stocktake.reading.sources.rules import options_of, require_sound
from stocktake.reading.tables.header import match_header
from stocktake.reading.tables.records import read_records
from tests.support import text_of

SOURCES = """
# Our shelf survey.
[[source]]
files = "hauls_*.csv"
table = "survey_tows"
lookups = [{ files = "cruises*.csv", on = ["CRUISE"] }]
where = "SEASON = 'SUMMER' and HAUL_TYPE = 1"
[source.columns]
survey = "'BAY'"
year = "YEAR"
tow = "CRUISE || '/' || HAUL"
stratum = "STRAT"
distance_km = "DIST"
width_m = "WING / 10"

[[source]]
files = "catch_*.csv"
table = "survey_catches"
lookups = [{ files = "cruises*.csv", on = "CRUISE" }, { files = "hauls_*.csv", on = ["CRUISE", "HAUL"] }]
where = "SEASON = 'SUMMER' and HAUL_TYPE = 1"
[source.columns]
survey = "'BAY'"
year = "YEAR"
tow = "CRUISE || '/' || HAUL"
species = "SPP"
common_name = "NAME"
weight_g = "GRAMS"
"""
FILES = {
    "survey_strata.csv": "survey,stratum,area_km2\nBAY,north,100\nBAY,south,300",
    "cruises.csv": "CRUISE,YEAR,SEASON\n7,2023,SUMMER\n8,2023,WINTER",
    "hauls_2023.csv": """
        CRUISE,HAUL,HAUL_TYPE,STRAT,DIST,WING
        7,1,1,north,2,100
        7,2,1,north,2,100
        7,3,1,south,2,100
        7,4,1,south,2,100
        7,5,2,south,2,100
        8,1,1,north,2,100""",
    "catch_2023.csv": """
        CRUISE,HAUL,SPP,NAME,GRAMS
        7,1,127160,sole,4000
        7,2,127160,sole,2000
        7,3,127160,sole,6000
        7,5,127160,sole,90000
        8,1,127160,sole,90000""",
}
# Every tow has 1 kg: 1 / 0.02 × 400 km² is 20 t.
NEXT_YEAR = {
    "hauls_2024.csv": "CRUISE,HAUL,HAUL_TYPE,STRAT,DIST,WING\n9,1,1,north,2,100\n9,2,1,south,2,100",
    "catch_2024.csv": "CRUISE,HAUL,SPP,NAME,GRAMS\n9,1,127160,sole,1000\n9,2,127160,sole,1000",
}


def through(text, others=None, table="gears", **settings):
    """The records that one source gives for a text, without a warehouse. `others` are the files to look up."""

    def sheet_of(content):
        return read_file("a.csv", text_of(content).encode(), options).sheets[0]

    require_sound(source := Source(files="a.csv", table=table, **settings))
    options = options_of([source], LoadOptions())
    sheet = applied(
        source, sheet_of(text), options, lambda lookup: [(lookup.files, sheet_of(others[lookup.files]))]
    ).sheet
    layout = match_header(tables()[table], sheet, options)
    assert not layout.problems
    return read_records(tables()[table], sheet, layout, options.style(sheet.separator), merges_copies=True)
