"""The rules and traps of DATRAS, on invented hauls."""

import math

import pytest

from stocktake import DataError
from tests.exchange.samples import DATRAS, datras
from tests.ingest.reading import read
from tests.support import one


def hauls(changes, *columns, **options):
    numbered = [{"HaulNo": number} | change for number, change in enumerate(changes, start=1)]
    return read({"a.csv": datras(numbered)}, **options).rows("survey_tows", *columns)


def caught(catches, haul=None):
    """The count and weight of each catch, and the raised number of each length."""
    found = read({"a.csv": datras([haul or {}], catches)})
    lengths = found.tables.get("survey_lengths")
    raised = [] if lengths is None else (lengths["count"] * lengths["raising_factor"]).to_list()
    return found.rows("survey_catches", "count", "weight_kg"), raised


def test_identifiers_stay_text_and_each_quarter_is_a_survey():
    assert hauls([{}, {"Quarter": 3}], "survey", "tow", "stratum", "row_number") == [
        ("X-Q1", "FR/B/GOV/0094/1", "44E3", 2),
        ("X-Q3", "FR/B/GOV/0094/2", "44E3", 3),
    ]
    assert hauls([{"Stratum": 5}], "survey", "stratum", set={"survey": "Y"}) == [("Y-Q1", "5")]
    assert hauls([{"Stratum": 5}], "stratum", map={"StatRec": "stratum"}) == [("44E3",)]


def test_only_hauls_marked_v_are_valid():
    assert hauls([{"HaulVal": code} for code in "VIPA"], "valid") == [(True,), (False,), (False,), (False,)]


def test_swept_area_takes_the_distance_then_the_speed_then_the_positions():
    no_distance = {"Distance": "-9.0"}
    unknown = no_distance | {"GroundSpeed": "-9.0000"}
    changes = [
        {},
        no_distance,
        unknown | {"HaulLat": 50.03, "HaulLong": 1},
        unknown | {"HaulLat": 55, "HaulLong": 1},  # Too far for half an hour.
        unknown | {"WingSpread": -9},  # Not 81.
        {"Distance": 0, "HaulDur": 0},
        {"WingSpread": -9},  # The doors do not stand in.
        {"Gear": "BT4A", "WingSpread": -9},
        {"Gear": "BT4A", "GearExp": "DB"},
    ]
    along_meridian_m = math.radians(0.03) * 6_371_008.8
    areas = [60_000, 2 * 1852 * 20, along_meridian_m * 20, None, None, None, None, 12_000, 24_000]
    assert [area for (area,) in hauls(changes, "swept_area_m2")] == pytest.approx(areas)
    assert hauls([{}], "swept_area_m2", map={"DoorSpread": "width_m"}) == [(240_000,)]


def test_nine_degrees_west_is_a_longitude_only_beside_others():
    assert hauls([{"ShootLong": -9}, {"ShootLong": -9.3}], "lon") == [(-9,), (-9.3,)]
    assert hauls([{"ShootLong": -9}, {"ShootLong": 18}], "lon") == [(None,), (18,)]


@pytest.mark.parametrize(("data_type", "scale"), [("R", 1), ("S", 1), ("P", 1), ("C", 0.5)])
def test_raising_and_totals_that_repeat_on_each_length(data_type, scale):
    row = {"SubFactor": 2, "TotalNo": 9, "CatCatchWgt": 800}
    rows = [
        row | {"HLNoAtLngt": 1.5},
        row | {"HLNoAtLngt": 3, "LngtClass": 21},
        {"CatIdentifier": 2, "CatCatchWgt": 200},
    ]
    assert caught(rows, {"DataType": data_type}) == ([(10 * scale, scale)], [3 * scale, 6 * scale, scale])


def test_a_weight_that_repeats_on_each_sex_is_that_of_the_category():
    assert caught([{"Sex": sex, "CatCatchWgt": 800} for sex in "MF"])[0] == [(2, 0.8)]
    assert caught([{"Sex": "M", "CatCatchWgt": 800}, {"Sex": "F", "CatCatchWgt": 700}])[0] == [(2, 1.5)]
    assert caught([{"CatCatchWgt": 800}, {"CatIdentifier": 2}])[0] == [(2, None)]


def test_what_each_species_validity_gives():
    bare = {"LngtCode": -9, "LngtClass": -9, "HLNoAtLngt": -9, "TotalNo": 7, "CatCatchWgt": 500}
    expected = {4: (7, 0.5), 7: (7, 0.5), 6: (None, 0.5), 5: (None, None), 0: (None, None), 8: (None, None)}
    for code, catch in expected.items():
        assert caught([bare | {"SpecVal": code}]) == ([catch], [])
    assert caught([{"SpecVal": "1.0"}]) == ([(1, None)], [1])
    assert caught([{"SpecVal": 0}]) == ([(None, None)], [])
    assert caught([{"SpecVal": 3, "TotalNo": 7}]) == ([(7, None)], [7])
    assert caught([{}, bare | {"SpecVal": 4, "CatIdentifier": 2}]) == ([(8, None)], [8])


@pytest.mark.parametrize("haul", [{"DataType": "C", "HaulDur": -9}, {"DataType": "C", "HaulDur": 0}, {"DataType": -9}])
def test_a_catch_that_cannot_be_raised_is_unknown_and_not_zero(haul):
    assert caught([{}], haul) == ([(None, None)], [])


def test_length_codes_give_the_unit():
    found = read({"a.csv": datras(catches=[{"LngtCode": code} for code in ".0125"])})
    assert found.tables["survey_lengths"]["length_mm"].to_list() == [20, 20, 200, 200, 200]
    with pytest.raises(DataError, match=r"row 4, LngtCode: .* does not give the unit"):
        read({"a.csv": datras(catches=[{"LngtCode": -9}])})


def test_itis_and_worms_codes_are_one_species():
    text = datras(catches=[{}, {"SpecCodeType": "T", "SpecCode": 164, "LngtClass": 21}])
    assert read({"a.csv": text}).rows("survey_catches", "species", "count") == [("7", 2)]
    with pytest.raises(DataError, match="both ITIS and WoRMS"):
        read({"a.csv": text.replace("ValidAphiaID", "Other")})


def test_sampled_fish_are_no_catch():
    found = read({"a.csv": DATRAS})
    assert found.rows("survey_catches", "count") == [(1,), (3,)]
    assert found.rows("specimens", "length_mm", "age", "count", "weight_g") == [(205, 2, 3, 80)]


def test_blocks_in_any_order_with_any_case_names_and_separator():
    lines = DATRAS.splitlines()
    other = "\n".join([*lines[6:], *lines[3:6], *lines[:3]]).replace(",", ";").replace("Ship", "PLATFORM")
    other = other.replace("RecordType", "RecordHeader").replace("HLNoAtLngt", "NumberAtLength")
    first, second = read({"a.csv": DATRAS}), read({"b.txt": other.encode("utf-8-sig")})
    assert all(
        rows.drop("row_number").equals(second.tables[name].drop("row_number")) for name, rows in first.tables.items()
    )


def test_rows_may_lack_only_the_fields_that_are_known_to_have_no_values():
    assert read({"a.csv": datras().replace("GroundSpeed", "GroundSpeed,EDOM,ReasonHaulDisruption")}).tables
    with pytest.raises(DataError, match="row 2: has 27 cells where its HH record has 28"):
        read({"a.csv": datras().replace("StatRec", "StatRec,Depth")})


def test_a_catch_needs_its_haul():
    assert "only without their station" in read({"a.csv": datras(catches=[{"StNo": 94}])}).notes
    with pytest.raises(DataError, match='row 4: haul "2" of ship "B" has no HH record'):
        read({"a.csv": datras(catches=[{"HaulNo": 2}])})


def test_missing_swept_areas_are_left_out_or_filled_and_flagged(new_project, stocktake):
    # Haul 3 takes 100 m a minute for 15 minutes, and 25 m: 37,500 m².
    changes = [{}, {"WingSpread": 30}, {"Distance": -9, "GroundSpeed": -9, "WingSpread": -9, "HaulDur": 15}]
    changes[0] |= {"BycSpecRecCode": 0}
    text = datras(
        [change | {"HaulNo": number} for number, change in enumerate(changes, start=1)],
        [{"HLNoAtLngt": 6}, {"HaulNo": 3, "HLNoAtLngt": 3}],
    )
    project = new_project({"a.csv": text})
    # Until strata are loaded, the rectangle has the area that its code gives: 55.7 km by 59.5 km at 57.75°N.
    assert one(project, "tows.strata")["area_km2"] == pytest.approx(55.69 * 59.55, rel=1e-3)
    (project.path / "strata.csv").write_text("survey,stratum,area_km2\nX-Q1,44E2,10")
    project.load("strata.csv")
    assert "Stratum areas are missing for X-Q1 2020: 44E3." in stocktake("-C", project.path, "status").out
    (project.path / "strata.csv").write_text("survey,stratum,area_km2\nX-Q1,44E3,10")
    project.load("strata.csv")
    for rule, estimate, flag in [
        ("exclude", 10 * 100 / 2, "excluded_tows"),
        ("median", 10 * 180 / 3, "filled_swept_area"),
    ]:
        (project.path / "stocktake.toml").write_text(f'[survey]\nmissing_swept_area = "{rule}"')
        findings = project.estimate("survey").check.findings
        (row,) = project.sql("from results.survey_total where measure = 'abundance'").to_dicts()
        assert row["estimate"] == pytest.approx(estimate)
        assert {"excluded_tows", "filled_swept_area", "partly_recorded"} & set(row["flags"]) == {
            flag,
            "partly_recorded",
        }
    assert findings.filter(check_name="species_partly_recorded")["row_number"].to_list() == [2]


def test_a_ships_weights_that_cannot_be_grams_are_unknown():
    def weights(*ships):
        """Five hauls for each ship, with one fish of 20 cm, which weighs about 80 g, of each of its species."""
        hauls = [{"Ship": ship, "HaulNo": number} for ship, _, _ in ships for number in range(5)]
        catches = [
            {"Ship": ship, "HaulNo": number, "SpecCode": code, "ValidAphiaID": code, "CatCatchWgt": weight}
            for ship, weight, species in ships
            for number in range(5)
            for code in species
        ]
        found = read({"a.csv": datras(hauls, catches)})
        return {(tow[3], kg) for tow, kg in found.rows("survey_catches", "tow", "weight_kg")}, found.notes

    assert weights(("A", 80, "7"), ("B", 1, "7"))[0] == {("A", 0.08), ("B", None)}
    found, notes = weights(("B", 1, "789"))
    assert found == {("B", None)}
    assert "in X-Q1 2020 FR B. It cannot be in g" in notes
    # A pipefish is that thin.
    found, notes = weights(("B", 1, "7"))
    assert found == {("B", 0.001)}
    assert "Check that it is in g" in notes


def test_sampled_fish_join_the_key_of_landings_only_when_asked():
    assert read({"a.csv": DATRAS}).rows("specimens", "stock") == [("X",)]
    assert read({"a.csv": DATRAS}, set={"stock": "cod.27.47d20"}).rows("specimens", "stock") == [("cod.27.47d20",)]
