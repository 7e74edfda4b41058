"""The checks that a scientist would think of: each finds its slip at its row, and leaves sound data alone."""

import pytest

from tests.support import frames, shared

YEARS = (2020, 2021, 2022)
TOW = {"survey": "S", "stratum": "A", "width_m": 2}


def cod_g(length_mm):
    return 1e-5 * length_mm**3


def slipped(records, changes):
    """Records with changes by their row in the file."""
    return [record | changes.get(row, {}) for row, record in enumerate(records, start=2)]


@pytest.fixture(scope="module")
def findings(new_project):
    # Twelve tows a year, then five. Each catches five cod of 300 to 460 mm, or a few more.
    places = [{"year": year, "tow": tow} for year in YEARS for tow in range(12)]
    places += [{"year": 2023, "tow": tow} for tow in range(5)]
    lengths_mm = range(300, 461, 40)
    mean_kg = sum(map(cod_g, lengths_mm)) / 5000
    tows = [TOW | at | {"distance_m": 900 + 20 * at["tow"], "date": f"{at['year']}-06-01"} for at in places]
    cod = [{"survey": "S", "species": "cod"} | at for at in places]
    catches = [at | {"count": 5 + at["tow"], "weight_kg": (5 + at["tow"]) * mean_kg} for at in cod]
    lengths = [at | {"length_mm": float(length_mm)} for at in cod[:24] for length_mm in lengths_mm]
    specimens = [{"species": "cod", "year": 2020, "length_mm": mm, "weight_g": cod_g(mm)} for mm in range(200, 600, 20)]
    project = new_project(
        frames(
            survey_strata=[{"survey": "S", "stratum": "A", "area_km2": 10}],
            survey_tows=slipped(tows, {5: {"date": "2002-06-01"}, 27: {"distance_m": 92}, 28: {"distance_m": 500}}),
            survey_catches=slipped(catches, {3: {"weight_kg": 0.35}, 30: {"count": 900, "weight_kg": 900 * mean_kg}}),
            # The tow of rows 12 to 16 is in centimetres, and row 66 has a nought too many.
            survey_lengths=slipped(
                lengths, {12 + n: {"length_mm": mm / 10} for n, mm in enumerate(lengths_mm)} | {66: {"length_mm": 4600}}
            ),
            specimens=slipped(specimens, {7: {"weight_g": 2700}, 8: {"weight_g": 1.5 * cod_g(320)}}),
            specimens_in_cm=[{"species": "cod", "year": 2021, "length_mm": cm} for cm in range(30, 50)],
        )
    )
    return project.check().findings


@pytest.mark.parametrize(
    ("check_name", "places"),
    [
        ("date_outside_year", [("survey_tows", 5, "2002-06-01")]),
        ("year_with_few_tows", [("survey_tows", 38, "2023")]),
        ("tow_far_from_history", [("survey_tows", 27, "92"), ("survey_tows", 28, "500")]),
        ("catch_far_above_history", [("survey_catches", 30, "900"), ("survey_catches", 30, "526.68")]),
        ("specimen_weight_far_from_length", [("specimens", 7, "2700")]),
        ("lengths_in_wrong_unit", [("specimens", 2, "39.5")]),
        ("length_far_from_others", [("survey_lengths", 16, "46"), ("survey_lengths", 66, "4600")]),
        # Row 3 has its own slip; those of rows 4 and 14 are in their lengths.
        (
            "catch_weight_far_from_lengths",
            [("survey_catches", 3, "0.35"), ("survey_catches", 4, "4.0964"), ("survey_catches", 14, "2.926")],
        ),
    ],
)
def test_each_slip_is_a_warning_at_its_row(findings, check_name, places):
    found = findings.filter(check_name=check_name, severity="warning").sort("row_number", "column_name")
    assert found.select("table_name", "row_number", "value").rows() == places


def test_the_slips_hold_nothing_back_and_each_has_its_own_id(findings):
    assert set(findings["severity"]) == {"warning"}
    assert findings["finding_id"].n_unique() == findings.height
    slipped_rows = {"survey_tows": {5, 27, 28, 38}, "survey_catches": {3, 4, 14, 30}, "specimens": {2, 7}}
    slipped_rows["survey_lengths"] = {*range(12, 17), 66}
    assert all(row in slipped_rows[table] for table, row in findings.select("table_name", "row_number").rows())


def test_a_lone_file_in_centimetres_is_known_by_the_exploitable_length(new_project):
    fish = [{"species": name, "length_mm": 30 + n} for name in ("cod", "shrimp") for n in range(5)]
    sizes = [{"species": "cod", "exploitable_length_mm": 350}, {"species": "shrimp", "exploitable_length_mm": 30}]
    found = new_project(frames(specimens=fish, species=sizes)).check().findings
    assert found.select("check_name", "row_number").rows() == [("lengths_in_wrong_unit", 2)]


def test_an_agencys_checked_survey_raises_few_warnings_and_each_says_what_rests_on_it(project):
    project.load(shared("data/goa-trawl"), shared("data/goa-length-weight"))
    found = project.check().findings
    assert set(found["severity"]) == {"warning"}
    assert found.height <= 0.002 * project.status().tables["records"].sum()
    # Of 1,596 tows, one swept a quarter of the usual area.
    short = found.filter(value="6163").row(0, named=True)
    assert (short["subject"], short["effect"]) == ("GOA 2021, tow -20385", pytest.approx(0.18, abs=0.005))
