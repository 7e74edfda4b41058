"""Faults in an auction's records are named, and hold back their stock and year alone."""

import pytest

from tests.landings.cases import box, case_files, day, sale
from tests.support import load

SOLD = [sale(day(1))]
FISH = {300: 10}
TOTAL = {"year": 2024, "quarter": 1, "weight_kg": 100}
# Each case is named after its finding.
ERRORS = {
    "box_without_sale": {"sales": SOLD, "boxes": [box(day(2), FISH)]},
    "box_without_sale, vessel": {"sales": [sale(day(1), vessel=v) for v in "AB"], "boxes": [box(day(1), FISH)]},
    "box_without_sale, trip": {"port": "trip", "boxes": [box(day(1), FISH, trip="x")]},
    "box_without_sale, stock": {"sales": [sale(day(1), stock=s) for s in "NS"], "boxes": [box(day(1), FISH)]},
    "box_without_sale, other trip": {
        "port": "trip",
        "sales": [sale(day(1), vessel="A")],
        "boxes": [box(day(2), FISH, 20, vessel="A")],
    },
    "total_disagrees_with_sales, spelling": {
        "sales": [sale(day(1), area="27.7.e")],
        "landing_totals": [TOTAL | {"area": "7e"}],
    },
    "total_disagrees_with_sales, partial": {
        "sales": [sale(day(1), metier=metier) for metier in ("A", "B", None)],
        "landing_totals": [TOTAL | {"metier": "A", "weight_kg": 800}],
    },
    "total_without_stock": {"sales": [sale(day(1), stock="N")], "landing_totals": [TOTAL]},
    "headless_fit_too_poor": {
        "sales": SOLD,
        "boxes": [box(day(1), {(500, None, "dorsal"): 1})],
        "specimens": [{"length_mm": a, "dorsal_length_mm": b} for a, b in [(500, 300), (520, 301), (480, 302)]],
    },
    "sample_exceeds_its_whole, boxes": {"port": "count", "sales": SOLD, "boxes": [box(day(1), FISH)] * 2},
    "sample_exceeds_its_whole, weight": {"sales": SOLD, "boxes": [box(day(1), FISH, 103)]},
    "box_contents, count": {"sales": SOLD, "boxes": [box(day(1), FISH, fish_count=9)]},
    "box_contents, weight": {"sales": SOLD, "boxes": [box(day(1), FISH, measured_weight_kg=110)]},
    "port_without_design": {"port": "unknown", "sales": SOLD, "boxes": [box(day(1), FISH)]},
    "missing_size": {"sales": [*SOLD, sale(day(2), None)], "boxes": [box(day(1), FISH)]},
    "missing_value": {"sales": SOLD, "boxes": [box(day(1), {300: 5, (None, 3): 1})]},
    "negative_value": {"sales": [*SOLD, sale(day(2), -5)]},
    "unknown_length_type": {"sales": SOLD, "boxes": [box(day(1), {(300, None, "fork"): 1})]},
    "headless_without_fit": {"sales": SOLD, "boxes": [box(day(1), {(300, None, "dorsal"): 1})]},
    "fish_without_box": {"sales": SOLD, "box_fish": [{"date": day(1), "box": 7, "length_mm": 300}]},
    "total_disagrees_with_sales, category": {
        "sales": [sale(day(1), category=1)],
        "boxes": [box(day(1), FISH, category=1)],
        "landing_totals": [TOTAL],
    },
}
WARNINGS = {
    "box_contents, empty": {"sales": SOLD, "boxes": [box(day(1), FISH, 50), box(day(1), {}, 50)]},
    "total_disagrees_with_sales, count": {"port": "count", "sales": [sale(day(1), None)], "landing_totals": [TOTAL]},
    "unmatched_name": {"sales": SOLD, "stocks": [{"stock": "north", "linf_mm": 900, "k_per_year": 0.2}]},
    "repeated_sale": {"sales": [sale(day(1), vessel="A")] * 2},
    "total_disagrees_with_sales, small": {"sales": [sale(day(1)), sale(day(2))], "landing_totals": [TOTAL]},
    "weight_far_from_lengths": {
        "sales": [sale(day(1), 900)],
        "boxes": [*[box(day(1), FISH)] * 2, box(day(1), {30: 10})],
    },
    "classes_finer_than_lengths": {"sales": SOLD, "boxes": [box(day(1), dict.fromkeys(range(300, 600, 50), 5))]},
    "aged_specimen_without_length": {"sales": SOLD, "specimens": [{"age": 3, "length_mm": None}]},
}


@pytest.fixture(scope="module")
def faulty(new_project):
    project = new_project(case_files(ERRORS | WARNINGS))
    return project, project.estimate()


def test_each_fault_is_found_on_a_record_of_its_case(faulty):
    project, outcome = faulty
    records = " union all ".join(
        f"select file, row_number, species from raw.{table}" for table in outcome.check.findings["table_name"].unique()
    )
    found = project.sql(
        f"select species, severity, check_name from qc.findings left join ({records}) using (file, row_number)"
    )
    expected = [
        (name, severity, name.split(",")[0])
        for severity, cases in [("error", ERRORS), ("warning", WARNINGS)]
        for name in cases
    ]
    assert sorted(found.rows()) == sorted(expected)


def test_errors_hold_back_their_groups_and_warnings_do_not(faulty):
    # The total with no stock is a stock of its own, with no sample and so no estimate.
    assert {group[1] for group in faulty[1].published} == {*WARNINGS, "total_without_stock"}
    assert ("landings", "total_without_stock", "N", "2024") in faulty[1].held_back


def test_a_changed_file_replaces_only_the_ports_and_quarters_that_it_holds(project):
    header = "port,date,species,weight_kg\n"
    load(project, {"sales.csv": header + "A,2024-01-05,cod,1\nA,2024-04-05,cod,2\nB,2024-04-05,cod,3"})
    notes = load(project, {"sales.csv": header + "A,2024-05-05,cod,4\nA,2024-05-05,cod,4"}).notes
    assert sorted(project.sql("from raw.sales")["weight_kg"]) == [1, 3, 4, 4]
    assert "kept 2 records of sales for A 2024 Q1, B 2024 Q2" in notes[-1]
