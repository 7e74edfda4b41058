"""Faults in the observers' records. Each is named with its row and a remedy, and holds back only what it touches."""

import pytest

from tests.discards.cases import THREE_TRIPS, case_files, discarded, landed, total, trip
from tests.support import findings, load, one

GOOD = trip(2, 2, landed(10), discarded(1, 1, {200: 10}))
FAULTS = {
    "hauls": [GOOD, trip(2, 3, landed(10))],
    "listed": [GOOD, trip(5, 1, landed(10), landed(10, haul=2))],
    "stranger": [GOOD, trip(1, 1, discarded(1, trip="nobody"))],
    "no catch": [GOOD, trip(1, 1, discarded(1, 1, {200: 10}, is_unlisted=True))],
    "empty weight": [GOOD, trip(1, 1, discarded(None, 1, {200: 10}))],
    "zero weight": [GOOD, trip(1, 1, discarded(1, 0, {200: 10}))],
    "part": [GOOD, trip(1, 1, discarded(1, 2, {200: 20}))],
    "too much": [GOOD, trip(1, 1, landed(2000))],
    "fraction": [GOOD, trip(1, 1, discarded(1, fraction="thrown"))],
}
WARNED = {
    "whole": [GOOD, trip(1, 1, discarded(1, None, {200: 10}))],
    "idle": [GOOD, GOOD, trip(4, 0)],
    "kept none": [trip(1, 1, discarded(1, 1, {200: 10}))],
    "grams": [GOOD, GOOD, trip(1, 1, landed(10), discarded(1000, 1000, {200: 10}))],
    "sound": THREE_TRIPS,
}
CASES = {name: {"trips": trips, "landing_totals": [total(1000)]} for name, trips in (FAULTS | WARNED).items()} | {
    "no landings": {"trips": [GOOD]},
    "effort": {
        "trips": [GOOD],
        "landing_totals": [total(1000)],
        "fleet_effort": [{"trips": 9}, {"quarter": 1, "trips": 4}],
    },
}


@pytest.fixture(scope="module")
def checked(new_project):
    project = new_project(case_files(CASES))
    return project, project.estimate()


@pytest.mark.parametrize(
    ("check_name", "severity", "table", "column", "cell", "remedy"),
    [
        ("more_hauls_observed_than_made", "error", "observed_trips", "hauls_observed", "hauls 2", "Correct one"),
        ("more_hauls_listed_than_observed", "error", "observed_trips", "hauls_observed", "listed 2", "Correct the"),
        ("catch_of_unknown_trip", "error", "observed_catches", "trip", "nobody", "add the trip"),
        ("lengths_without_weight", "error", "observed_lengths", "haul", "no catch 2", "Add that catch"),
        ("missing_value", "error", "observed_catches", "weight_kg", "empty weight 2", "Give its weight"),
        ("lengths_without_weight", "error", "observed_catches", "measured_weight_kg", "zero weight 2", "Give the"),
        ("measured_exceeds_catch", "error", "observed_catches", "measured_weight_kg", "part 2", "Correct one"),
        ("observed_exceeds_fleet", "error", "observed_catches", "trip", "too much 1", "Check the units"),
        ("unknown_fraction", "error", "observed_catches", "fraction", "fraction 2", "Write landed or discarded"),
        ("effort_overlaps", "error", "fleet_effort", "quarter", ",9,", "Remove the total"),
        ("lengths_without_weight", "warning", "observed_catches", "measured_weight_kg", "whole 2", "give the weight"),
        ("trip_without_observed_haul", "warning", "observed_trips", "hauls_observed", "idle 3", "Give the hauls"),
        ("trips_cannot_be_raised", "warning", "observed_trips", "trip", "kept none 1", 'raise_by = "trips"'),
        ("trips_cannot_be_raised", "warning", "observed_trips", "trip", "no landings 1", "landing_totals"),
        ("discards_far_from_lengths", "warning", "observed_catches", "measured_weight_kg", "grams 3", "units"),
    ],
)
def test_a_fault_is_named_with_its_row_and_a_remedy(checked, check_name, severity, table, column, cell, remedy):
    project, _ = checked
    lines = (project.path / "data" / f"{table}.csv").read_text().splitlines()
    (found,) = [
        row
        for row in findings(project, check_name)
        if row["table_name"] == table and cell in lines[row["row_number"] - 1]
    ]
    assert (found["severity"], found["column_name"]) == (severity, column)
    assert remedy in found["message"]


def test_errors_hold_back_only_the_discards_that_they_touch(checked):
    _, outcome = checked
    assert {group[:2] for group in outcome.held_back} == {("discards", name) for name in [*FAULTS, "effort"]}


def test_a_trip_with_no_observed_haul_is_no_zero(checked):
    assert one(checked[0], "results.discards_total", species="idle", measure="biomass")["n"] == 2


def test_what_is_assumed_or_doubted_flags_the_result(checked):
    for species, flag in [("whole", "taken_as_measured_whole"), ("grams", "open_warnings")]:
        assert flag in one(checked[0], "results.discards_total", species=species, measure="abundance")["flags"]


def test_a_trip_that_caught_nothing_changes_the_discards_and_not_the_landings(estimated):
    case = {"trips": THREE_TRIPS, "landing_totals": [total(1500)], "fleet_effort": [{"days_at_sea": 90}]}
    project = estimated(case_files({"cod": case}), '[discards]\nraise_by = "days_at_sea"')
    load(project, {"observed_trips_late.csv": "trip,date,hauls_made,hauls_observed\nlate,1990-12-01,3,3"})
    assert project.estimate().published == [("discards", "cod", "cod", "1990")]
    (found,) = findings(project, "trips_cannot_be_raised")
    assert (found["file"], found["row_number"], found["column_name"]) == (
        "data/observed_trips_late.csv",
        2,
        "days_at_sea",
    )
    assert one(project, "results.discards_total", measure="biomass")["estimate"] is None
