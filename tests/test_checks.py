"""Findings name their record, and an error holds back the groups that read it and no others."""

import json
import subprocess
import sys

import pytest

from stocktake import UsageError
from stocktake.contract.tables import tables
from stocktake.engine.checks import suite_files, suites
from stocktake.engine.store.views import upstream, views
from tests.support import SMALL_SURVEY, findings, load, one, write_files

# One fault a row, each in a year of its own. 2000 is sound.
FAULTY = {
    "survey_strata.csv": """
        survey,year,stratum,area_km2
        S,,A,10
        S,,B,10
        S,2001,A,-10""",
    "survey_tows.csv": """
        survey,year,tow,dredge,stratum,distance_m,gear,square,square_area_km2,lat
        S,2000,1,1,A,100,net,,,
        S,2001,1,1,A,100,net,,,
        S,2002,1,1,A,-100,net,,,
        S,2003,1,1,4B,100,net,,,
        S,2004,1,1,A,100,net,,,
        S,2004,1,2,B,100,net,,,
        S,2005,1,1,A,100,net,,,
        S,2006,1,1,A,100,net,,,
        S,2007,1,1,A,100,broken,,,
        S,2008,1,1,A,100,net,,,
        S,2008,2,1,A,100,nett,,,
        S,2009,1,1,A,100,net,x,,
        S,2009,1,2,A,100,net,y,,
        S,2010,1,1,A,100,net,,3,
        S,2010,2,1,A,100,net,,,
        S,2011,1,1,A,100,net,,,
        S,2011,2,1,A,0,net,,,95
        S,2012,1,1,A,100,net,,,
        S,2013,1,1,A,100,net,,,
        S,2014,1,1,,100,net,,,
        S,2015,1,1,A,100,net,,,""",
    "survey_catches.csv": "survey,year,tow,species,age,count\n"
    + "".join(f"S,{year},1,cod,,2\n" for year in [*range(2000, 2012), 2014])
    + "S,2005,9,dab,,1\nS,2006,1,dab,,1\nS,2006,1,eel,,-1\nS,2000,1,ray,,1\n"
    + "S,2013,1,cod,1,2\nS,2013,1,cod,2,3\nS,2013,1,cod,,5\nS,2015,1,Cod,,1\nS,2015,1,cod,,1\nS,2011,1,dab,1,10",
    "survey_lengths.csv": """
        survey,year,tow,species,age,length_mm,count,raising_factor
        S,2006,1,dab,,100,2,
        S,2005,8,eel,,100,1,
        S,2011,1,dab,1,100,2,2
        S,2011,1,dab,2,100,1,""",
    "gears.csv": """
        gear,width_m,efficiency_max,slope_per_mm
        net,2,0.5,
        broken,2,50,
        unused,2,0.5,0.1""",
    "mean_weights.csv": """
        species,age,weight_g,region
        ray,1,0,
        cod,1,5,nowhere""",
}


@pytest.fixture(scope="module")
def faulty(new_project):
    project = new_project(FAULTY)
    return project, project.estimate()


def test_each_fault_is_found_at_its_row(faulty):
    findings = faulty[0].sql("select severity, check_name, table_name, row_number, column_name, value from qc.findings")
    assert sorted(findings.rows(), key=str) == sorted(
        [
            ("error", "not_positive", "survey_strata", 4, "area_km2", "-10"),
            ("error", "negative_value", "survey_tows", 4, "distance_m", "-100"),
            ("error", "tow_without_stratum", "survey_tows", 5, "stratum", "4B"),
            ("error", "tow_in_two_strata", "survey_tows", 6, "stratum", "A"),
            ("error", "tow_in_two_strata", "survey_tows", 7, "stratum", "B"),
            ("error", "unknown_gear", "survey_tows", 12, "gear", "nett"),
            ("warning", "tow_without_swept_area", "survey_tows", 12, "swept_area_m2", None),
            ("error", "tow_in_two_squares", "survey_tows", 13, "square", "x"),
            ("error", "tow_in_two_squares", "survey_tows", 14, "square", "y"),
            ("error", "unclear_square_area", "survey_tows", 16, "square_area_km2", None),
            ("warning", "tow_without_swept_area", "survey_tows", 18, "swept_area_m2", None),
            ("warning", "out_of_range", "survey_tows", 18, "lat", "95"),
            ("warning", "year_without_catches", "survey_tows", 19, "year", "2012"),
            ("error", "tow_without_stratum", "survey_tows", 21, "stratum", None),
            ("error", "catch_without_tow", "survey_catches", 15, "tow", "9"),
            ("error", "more_measured_than_caught", "survey_catches", 16, "count", "1"),
            ("error", "negative_value", "survey_catches", 17, "count", "-1"),
            ("error", "catch_with_and_without_age", "survey_catches", 21, "age", None),
            ("error", "species_spelt_two_ways", "survey_catches", 22, "species", "Cod"),
            ("error", "species_spelt_two_ways", "survey_catches", 23, "species", "cod"),
            ("warning", "raised_lengths_differ_from_count", "survey_catches", 24, "count", "10"),
            ("error", "length_without_tow", "survey_lengths", 3, "tow", "8"),
            ("warning", "unmatched_lengths", "survey_lengths", 5, "age", "2"),
            ("error", "out_of_range", "gears", 3, "efficiency_max", "50"),
            ("error", "incomplete_parameters", "gears", 4, "l50_mm", None),
            ("error", "not_positive", "mean_weights", 2, "weight_g", "0"),
            ("warning", "unmatched_name", "mean_weights", 3, "region", "nowhere"),
        ],
        key=str,
    )


def test_only_the_groups_that_read_an_error_are_held_back(faulty):
    project, outcome = faulty
    sound = [(2000, "cod"), (2005, "cod"), (2006, "cod"), (2011, "cod"), (2011, "dab")]
    assert project.sql("select distinct year, species from results.survey_total order by all").rows() == sound
    assert ("survey", "S", "2000", "ray") in outcome.held_back


def test_check_prints_findings_and_exits_with_1(faulty, stocktake):
    outcome = stocktake("-C", faulty[0].path, "check")
    assert outcome.status == 1
    assert (
        'error: data/survey_tows.csv, row 5, stratum: "4B" is not in survey_strata (known: A, B). '
        "Correct the row, or add the stratum and load again."
    ) in outcome.out.splitlines()


def test_a_held_back_group_keeps_its_last_good_results_until_it_is_mended(estimated, stocktake):
    def abundance(species):
        row = one(project, "results.survey_total", species=species, measure="abundance")
        return row["estimate"], row["run_id"]

    project = estimated(SMALL_SURVEY)
    catches = SMALL_SURVEY["survey_catches.csv"].replace("dab,5", "dab,7")
    load(project, {"survey_catches.csv": catches.replace("cod,1,", "cod,-1,")})
    outcome = stocktake("-C", project.path, "estimate")
    assert outcome.status == 1
    assert [line.split()[1] for line in outcome.out.splitlines() if "STALE" in line] == ["cod", "cod"]
    assert (abundance("cod"), abundance("dab")) == ((8000, 1), (10_500, 2))
    assert "Results stale, held back by errors (1): S 2023 cod" in stocktake("-C", project.path, "status").out

    load(project, {"survey_catches.csv": catches.replace("cod,1,", "cod,3,")})
    assert project.estimate().check.findings.is_empty()
    assert (abundance("cod"), abundance("dab")) == ((9000, 3), (10_500, 2))
    assert project.status().stale == []


def test_every_faulty_row_is_found_however_many_and_in_whichever_batch(project, monkeypatch):
    monkeypatch.setattr(suites, "BATCH_ROWS", 700)
    load(project, {"survey_strata.csv": "survey,stratum,area_km2\n" + "\n".join(f"S,{n},{n % 2}" for n in range(2000))})
    assert project.check().findings["row_number"].to_list() == list(range(2, 2002, 2))


def use_suite(project, *expectations):
    write_files(project.path / "expectations", {"survey_catches.json": json.dumps({"expectations": expectations})})


def test_an_edited_suite_applies_and_a_finding_on_a_whole_table_holds_back_all(estimated):
    project = estimated(SMALL_SURVEY)
    use_suite(project, {"type": "expect_column_max_to_be_between", "kwargs": {"column": "count", "max_value": 5}})
    outcome = project.estimate()
    assert outcome.check.findings.select("row_number", "value").rows() == [(None, "7.0")]
    assert len(outcome.held_back) == 2


def test_an_expectation_that_cannot_run_does_not_pass(new_project):
    project = new_project(SMALL_SURVEY)
    use_suite(project, {"type": "expect_column_values_to_be_between", "kwargs": {"column": "cont", "max_value": 5}})
    with pytest.raises(UsageError, match="could not run"):
        project.check()


def between(check_name, severity="critical", enabled=True, **limits):
    return {
        "type": "expect_column_values_to_be_between",
        "kwargs": {"column": "count", **limits},
        "severity": severity,
        "meta": {"check_name": check_name, "enabled": enabled},
    }


def test_a_projects_suite_adds_to_the_built_in_one_and_overrides_it_by_name(new_project):
    def found(*expectations):
        use_suite(project, *expectations)
        return project.check().findings.select("severity", "check_name", "value").rows()

    catches = SMALL_SURVEY["survey_catches.csv"].replace("cod,1,", "cod,-1,")
    project = new_project(SMALL_SURVEY | {"survey_catches.csv": catches})
    assert found(between("too_many", "warning", max_value=6)) == [
        ("error", "negative_value", "-1"),
        ("warning", "too_many", "7"),
    ]
    assert found(between("negative_value", "warning", min_value=0)) == [("warning", "negative_value", "-1")]
    assert found(between("negative_value", enabled=False)) == []
    (project.path / "expectations/survey_catches.json").unlink()
    assert not project.status().is_checked
    assert project.check().errors == 1


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("survey_tow.json", "{}", "Did you mean survey_tows.json"),
        ("survey_tows.json.txt", "{}", "is not named after an input table"),
        ("sales.json", '{\n"expectations": [,]}', "sales.json, row 2: is not JSON"),
        ("sales.json", "[]", "has no list of expectations"),
        ("sales.json", '{"expectations": [{"kwargs": {}}]}', "expectation 1: needs a type"),
        ("sales.json", json.dumps({"expectations": [between("x", "error")]}), '"error" is not a severity'),
        ("sales.json", json.dumps({"expectations": [between("x", enabled="no")]}), "true or false"),
        ("sales.json", json.dumps({"expectations": [between("x", enabled=False)]}), "no built-in check x of count"),
    ],
)
def test_a_suite_that_would_not_do_what_it_says_is_refused(tmp_path, name, content, message):
    write_files(tmp_path / "expectations", {name: content})
    with pytest.raises(UsageError, match=message):
        suite_files.suites(tmp_path)


def test_data_docs_are_built_on_request_with_text_kept_as_text_and_no_tracking_image(new_project):
    project = new_project({"survey_catches.csv": "survey,year,tow,species,count\nS,2023,1,<b>cod</b>,1"})
    use_suite(
        project, {"type": "expect_column_values_to_be_in_set", "kwargs": {"column": "species", "value_set": ["x"]}}
    )
    assert project.quality() == [project.path / "reports/quality.html"]
    assert not (project.path / "reports/data_docs").exists()
    index = project.quality(data_docs=True)[1]
    assert "survey_catches" in index.read_text()
    pages = "".join(page.read_text() for page in index.parent.rglob("*.html"))
    assert "‹b›cod‹/b›" in pages
    assert "<b>cod" not in pages
    assert "dataContextId" not in pages


@pytest.mark.parametrize("table", tables().values(), ids=list(tables()))
def test_every_table_has_a_suite_on_its_own_columns(table):
    expectations = suite_files.built_in_suite(table)
    assert expectations
    assert {expectation["kwargs"]["column"] for expectation in expectations} <= set(table.columns)


def test_great_expectations_is_not_imported_when_nothing_has_changed(estimated):
    script = "import sys, stocktake; stocktake.Project(sys.argv[1]).estimate(force=True); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script, estimated(SMALL_SURVEY).path], text=True).split()
    assert "scipy.special" in modules
    assert not {"great_expectations", "scipy.stats", "prefect", "distributed"} & set(modules)


def test_slips_that_would_quietly_change_a_total_are_found(new_project):
    catches = """
        survey,year,tow,species,count,weight_kg
        S,2023,1,cod,1,2
        S,2032,2,cod,3,6
        S,2023,1,dab,40,0
        S,2023,1,eel,5,1
        S,2023,1,ray,5,"""
    project = new_project(
        SMALL_SURVEY
        | {
            "survey_catches.csv": catches,
            "survey_lengths.csv": "survey,year,tow,species,length_mm\nS,2023,2,dab,200",
            "species.csv": "species,weight_a,weight_b\nEEL,,\nray,0.01,3",
        }
    )
    outcome = project.estimate()
    assert sorted(outcome.check.findings.select("check_name", "table_name", "row_number").rows()) == [
        ("catch_in_another_year", "survey_catches", 2),
        ("catch_weighing_nothing", "survey_catches", 4),
        ("catch_without_tow", "survey_catches", 3),
        ("implausible_weight_factor", "species", 3),
        ("lengths_without_catch", "survey_lengths", 2),
        ("species_spelt_two_ways", "survey_catches", 5),
    ]
    assert outcome.published == [("survey", "S", "2023", "dab")]


def test_every_rule_names_the_tables_that_it_faults():
    rules = [view for view in views().values() if view.schema == "qc"]
    steps = {rule.name: " ".join(step.sql for step in upstream([rule.name])) for rule in rules}
    assert [rule for rule, sql in steps.items() if not any(f"'{name}'" in sql for name in tables())] == []


@pytest.mark.parametrize(
    ("expectation", "rows"),
    [
        ({"type": "expect_column_values_to_be_between", "kwargs": {"min_value": "2024-02-01"}}, [2]),
        ({"type": "expect_column_values_to_be_between", "kwargs": {"min_value": "2024-02-01T00:00:00"}}, [2]),
        ({"type": "expect_column_values_to_be_in_set", "kwargs": {"value_set": ["2024-03-01"]}}, [2]),
        ({"type": "expect_column_values_to_not_be_in_set", "kwargs": {"value_set": ["2024-03-01"]}}, [3]),
        ({"type": "expect_column_min_to_be_between", "kwargs": {"min_value": "2024-02-01"}}, [None]),
        ({"type": "expect_column_max_to_be_between", "kwargs": {"max_value": "2024-03-01"}}, []),
    ],
)
def test_a_suite_can_compare_dates(new_project, expectation, rows):
    tows = "survey,year,tow,stratum,swept_area_m2,date\nS,2024,1,A,1,2024-01-15\nS,2024,2,A,1,2024-03-01"
    project = new_project({"survey_strata.csv": SMALL_SURVEY["survey_strata.csv"], "survey_tows.csv": tows})
    suite = {"expectations": [expectation | {"kwargs": expectation["kwargs"] | {"column": "date"}}]}
    write_files(project.path / "expectations", {"survey_tows.json": json.dumps(suite)})
    project.check()
    assert [row["row_number"] for row in findings(project, expectation["type"])] == rows


def test_a_suite_runs_on_an_empty_table(project):
    use_suite(project, {"type": "expect_table_row_count_to_be_between", "kwargs": {"min_value": 1}})
    assert project.check().findings.select("severity", "table_name", "value").rows() == [
        ("error", "survey_catches", "0")
    ]
