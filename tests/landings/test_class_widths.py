"""Landings and catches whose length classes differ in width, and names that are counted together."""

import pytest

from tests.support import case, edited, estimates, findings, one


def without_widths(files, name):
    return files | {name: b"\n".join(line.rpartition(b",")[0] for line in files[name].splitlines())}


def test_wide_classes_are_spread_over_the_narrow_ones(estimated):
    project = estimated(case("landings-mixed-class-widths"))
    assert estimates(project, "landings_by_age", "age") == pytest.approx({2: 800, 3: 2000, 4: 1200})
    assert estimates(project, "landings_by_length", "length_mm") == pytest.approx(
        dict.fromkeys(range(300, 400, 10), 400)
    )
    assert "spread_lengths" in one(project, "results.landings_by_age", age=2)["flags"]


def test_without_widths_the_coarser_port_is_named(estimated):
    project = estimated(without_widths(case("landings-mixed-class-widths"), "box_fish.csv"))
    (finding,) = findings(project, "class_widths_seem_to_differ")
    assert "port South" in finding["message"]


def test_aged_fish_of_a_wide_class_inform_the_key_over_all_of_it(estimated):
    key = "species,year,length_mm,age,count,class_width_mm\nmixed,2023,300,2,20,50\nmixed,2023,350,3,20,50"
    project = estimated(case("landings-mixed-class-widths") | {"specimens.csv": key})
    assert estimates(project, "landings_by_age", "age") == pytest.approx({2: 2000, 3: 2000})
    assert "filled_key" not in one(project, "results.landings_by_age", age=2)["flags"]


def test_sales_and_boxes_under_another_name_are_counted_with_their_taxon(estimated):
    files = case("landings-mixed-class-widths") | {"species.csv": "species,count_as\nother,mixed"}
    for name in ("sales.csv", "boxes.csv", "box_fish.csv"):
        files = edited(files, name, "South,2023-02-01,mixed", "South,2023-02-01,other")
    project = estimated(files)
    assert estimates(project, "landings_total", "species") == pytest.approx({"mixed": 4000})
    assert project.explain("landings").influences.height == 4


def test_a_cohort_analysis_takes_classes_of_unequal_width(estimated):
    """By Jones' recursion on the bounds 200, 220, 240, 260, 280, 320 and 360."""
    project = estimated(case("cohort-unequal-classes"))
    fishing = estimates(project, "cohort_by_length", "length_mm", measure="fishing_mortality")
    assert sorted(fishing) == [200, 220, 240, 260, 280, 320, 360]
    assert [fishing[280], fishing[320]] == pytest.approx([0.598, 0.608], abs=5e-4)
    assert one(project, "results.cohort_total", measure="mean_abundance")["estimate"] == pytest.approx(74_409, abs=0.5)


def test_without_widths_the_classes_seem_to_widen(estimated):
    project = estimated(without_widths(case("cohort-unequal-classes"), "catch_at_length.csv"))
    assert [row["value"] for row in findings(project, "classes_seem_to_widen")] == ["280"]


@pytest.mark.parametrize(
    ("name", "old", "new", "check_name", "row"),
    [
        ("catch-length-1e9", "hake", "hake", "out_of_range", 12),
        ("catch-length-1e9", "1000000000", "250.0001", "too_many_classes", 3),
        ("cohort-unequal-classes", "200,500,20", "200,500,30", "classes_do_not_line_up", 2),
    ],
)
def test_a_class_that_cannot_be_used_is_an_error_on_its_row(new_project, name, old, new, check_name, row):
    project = new_project(edited(case(name), "catch_at_length.csv", old, new))
    assert len(project.estimate().held_back) == 1
    assert [finding["row_number"] for finding in findings(project, check_name)] == [row]


def test_names_that_are_each_landed_and_sampled_are_raised_apart(estimated):
    """600 kg at 2 fish per kg, and 60 kg at 10."""
    day = "P,2023-02-01"
    project = estimated(
        {
            "species.csv": "species,count_as\nsmall,taxon\nlarge,taxon",
            "auctions.csv": "port,design\nP,weight_by_trip",
            "landing_totals.csv": "port,year,quarter,species,weight_kg\nP,2023,1,large,600\nP,2023,1,small,60",
            "boxes.csv": f"port,date,species,box,weight_kg\n{day},large,1,10\n{day},small,1,10",
            "box_fish.csv": f"port,date,species,box,length_mm,count\n{day},large,1,400,20\n{day},small,1,200,100",
        }
    )
    assert estimates(project, "landings_by_length", "length_mm", species="taxon") == pytest.approx(
        {400: 1200, 200: 600}
    )
