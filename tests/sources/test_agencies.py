"""Agencies' files as they are published, against the values in each folder's SOURCE.md."""

import bz2
import gzip
import lzma
import re

import polars as pl
import pytest
import rdata

from stocktake import DataError
from tests.ingest.reading import read
from tests.support import ROOT, estimates, one, shared


def test_lingcod_from_its_rda_files_with_the_settings_of_the_manual(new_project):
    page = (ROOT / "docs" / "own-files.md").read_text(encoding="utf-8")
    settings = next(block for block in re.findall(r"```toml\n(.*?)```", page, re.DOTALL) if ".rda" in block)
    assert len(settings.splitlines()) < 40
    project = new_project(settings=settings)
    project.load(*(shared(f"data/nwfsc-lingcod/{name}.rda") for name in ("SA3_v2021.1", "catch_nwfsc_combo")))
    assert project.estimate().check.errors == 0
    areas = project.sql("select area_km2 from tows.strata where year = 2003 order by area_km2 desc")["area_km2"]
    assert areas.to_list() == pytest.approx([25_792.5419, 15_942.3323, 10_332.4919], abs=1e-4)
    assert (
        project.sql("select count(stratum), min(date)::varchar from tows.records where year = 2003").row(0)[1]
        < "2003-07"
    )
    assert project.sql("select count(stratum) from tows.records").item() == 6045
    biomass = estimates(project, "survey_total", "year", measure="biomass")
    assert [biomass[year] for year in (2003, 2010, 2019)] == pytest.approx(
        [41_464.9957, 14_488.5215, 15_473.2224], abs=1e-4
    )
    assert one(project, "results.survey_total", year=2003, measure="biomass")["cv"] == pytest.approx(
        0.3949838, abs=1e-7
    )


def test_medits_gives_the_mean_of_the_hauls_densities(project):
    project.load(shared("data/medits-gsa10"))
    assert project.estimate().check.errors == 0
    biomass = estimates(project, "survey_total", "year", measure="biomass")
    assert [biomass[year] for year in (2007, 2010, 2016)] == pytest.approx([105.7904, 220.1544, 105.1620], abs=1e-4)


def test_datras_species_take_the_names_in_their_file(project):
    project.load(shared("data/datras-new-headers-2025"))
    lengths = pl.read_csv(shared("data/datras-new-headers-2025/HL.csv"), infer_schema=False)
    given = lengths.select("ValidAphiaID", "ScientificName_WoRMS").drop_nulls().rows()
    assert given
    assert set(given) <= set(project.sql("select species, name from results.species_names").rows())


KEY = "TYPE_OF_FILE;COUNTRY;AREA;VESSEL;YEAR;HAUL_NUMBER;"
MEDITS = {
    "TA.csv": KEY
    + "SHOOTING_QUADRANT;SHOOTING_LATITUDE;SHOOTING_LONGITUDE;SHOOTING_DEPTH;HAULING_DEPTH;VALIDITY;DISTANCE;"
    "WING_OPENING\nTA;ESP;1;COR;2020;1;7;3630;415;45;55;V;2000;170\nTA;ESP;1;COR;2020;2;7;3630;415;50;51;N;2000;170",
    "TB.csv": KEY + "PART_OF_THE_CODEND;GENUS;SPECIES;TOTAL_WEIGHT_IN_THE_HAUL;TOTAL_NUMBER_IN_THE_HAUL\n"
    "TB;ESP;1;COR;2020;1;A;MERL;MER;1000;10\nTB;ESP;1;COR;2020;1;P;MERL;MER;500;0",
    "TC.csv": KEY
    + "GENUS;SPECIES;LENGTH_CLASSES_CODE;WEIGHT_OF_THE_FRACTION;WEIGHT_OF_THE_SAMPLE_MEASURED;LENGTH_CLASS;"
    "NUMBER_OF_INDIVIDUALS_IN_THE_LENGTH_CLASS_AND_MATURITY_STAGE\nTC;ESP;1;COR;2020;1;MERL;MER;0;1000;250;205;3",
    "strata.csv": "GSA;COUNTRY;STRATUM;CODE;SURF\n1;ESP;a;1;5\n1;ESP;b;2;7\n1;ESP;c;3;0\n2;ESP;d;1;9",
}


def test_medits_codes():
    found = read(MEDITS)
    tows = found.rows("survey_tows", "depth_m", "valid", "lat", "lon", "width_m")
    assert tows == [(50, True, 36.5, -4.25, 17), (50.5, False, 36.5, -4.25, 17)]
    assert found.rows("survey_catches", "species", "count", "weight_kg") == [("MERLMER", None, 1.5)]
    assert found.rows("survey_lengths", "length_mm", "class_width_mm", "count", "raising_factor") == [(205, 5, 3, 4)]
    assert found.rows("survey_strata", "stratum", "area_km2", "depth_to_m") == [("1", 5, 50.01), ("2", 7, 100.01)]
    with pytest.raises(DataError, match=r'TB\.csv, row 2: haul "COR/3" of 2020 has no TA record'):
        read(MEDITS | {"TB.csv": MEDITS["TB.csv"].replace("2020;1;A", "2020;3;A")})


@pytest.mark.parametrize("compress", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_an_rds_file_gives_its_factors_numbers_and_gaps(tmp_path, compress):
    frame = pl.DataFrame({"gear": ["filet à 2", "beam"], "width_m": [4.5, None], "stratum": [101.0, 7.0]}).to_pandas()
    rdata.write_rds(tmp_path / "a.rds", frame.astype({"gear": "category", "width_m": "Float64"}), compression=None)
    content = compress((tmp_path / "a.rds").read_bytes())
    assert read({"gears.rds": content}).rows("gears", "row_number", "gear", "width_m", "stratum") == [
        (1, "filet à 2", 4.5, "101"),
        (2, "beam", None, "7"),
    ]
    with pytest.raises(DataError, match="damaged"):
        read({"gears.rds": content[:-30]})


def test_every_data_frame_of_an_r_list_is_a_sheet(tmp_path):
    frames = [pl.DataFrame({"gear": [name], "width_m": [1.0]}).to_pandas() for name in ("beam", "otter")]
    rdata.write_rds(tmp_path / "a.rds", [frame.astype({"gear": "category"}) for frame in frames])
    assert read({"gears.rds": (tmp_path / "a.rds").read_bytes()}).rows("gears", "gear") == [("beam",), ("otter",)]
