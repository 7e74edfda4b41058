"""Adding other countries' catches to our own, which must count once."""

import shutil

import pytest

from stocktake import UsageError
from tests.discards.cases import FIRST_YEAR, THREE_TRIPS, case_files
from tests.discards.test_cases import MARKET
from tests.exchange.intercatch_lines import stratum
from tests.support import estimates, findings, load, one

# We catch 1,025, 1,425 and 1,050 fish of ages 1 to 3 of each stock, and land 225, 225 and 1,050 of them in 1.5 t.
STOCKS = ["added", "same weight", "named", "exported", "lent", "whole", "overlap", "unobserved"]
YEARS = {stock: year for year, stock in enumerate(STOCKS, FIRST_YEAR)}
AGES = {1: (100, 1000), 2: (200, 2000)}


def submission(stock, country, tonnes, ages=None, **others):
    return stratum(tonnes, ages, **({"stock": stock, "country": country, "year": YEARS.get(stock, 2020)} | others))


SUBMISSIONS = [
    submission("added", "BE", 0.5, AGES, plus_group=2),
    submission("added", "BE", 0.01, {1: (100, 100)}, category="D"),
    submission("same weight", "FR", 1.51, {3: (1000, 1510)}),
    submission("named", "FR", 0.5, AGES),
    submission("exported", "FR", 0.5, AGES, remark="written by stocktake"),
    submission("lent", "NL", 3),
    submission("lent", "NL", 0.6, category="B"),
    submission("whole", "BE", 0.5, AGES),
    submission("overlap", "BE", 0.5, AGES),
    submission("overlap", "BE", 0.5, AGES, season="Year,2020"),
    submission("unobserved", "FR", 0.5, AGES),
    submission("unobserved", "FR", 0.01, {1: (100, 100)}, category="D"),
    submission("foreign", "BE", 0.5, AGES),
    submission("foreign", "BE", 0.2, category="D"),
]


@pytest.fixture(scope="module")
def unnamed(new_project):
    files = case_files(dict.fromkeys([*STOCKS, "ours alone"], MARKET | {"trips": THREE_TRIPS}) | {"unobserved": MARKET})
    whole = f"stock,year,age,count\nwhole,{YEARS['whole']},1,77"
    project = new_project(files | {"others.csv": "\n".join(SUBMISSIONS), "catch_at_age.csv": whole})
    return project, project.estimate()


@pytest.fixture(scope="module")
def named(unnamed, new_project):
    project = new_project(settings='[international]\nown_country = "fr"')
    shutil.copytree(unnamed[0].path / "warehouse", project.path / "warehouse", dirs_exist_ok=True)
    project.estimate()
    return project


def by_age(project, stock, measure="abundance"):
    return estimates(project, "international_by_age", "age", stock=stock, measure=measure)


def flags(project, stock):
    return set(one(project, "results.international_total", stock=stock, measure="abundance")["flags"])


def test_countries_add_up_under_the_youngest_plus_group(named):
    assert by_age(named, "added") == pytest.approx({1: 1025 + 200, 2: 1425 + 1050 + 200})
    assert by_age(named, "added", "landed_share") == pytest.approx({1: 325 / 1225, 2: 1475 / 2675})
    assert by_age(named, "added", "mean_weight")[1] == pytest.approx((1025 * 1e-5 * 205**3 + 110_000) / 1225)
    ours = named.sql(
        "select sum(covariance) from results.catch_age_covariance where stock = 'added' and least(age_1, age_2) > 1"
    )
    plus = one(named, "results.international_by_age", stock="added", age=2, measure="abundance")
    assert (plus["se"] ** 2, plus["n"]) == (pytest.approx(ours.item()), 2)
    assert {"plus_group", "catch_taken_as_exact"} <= set(plus["flags"])
    assert "discards_unknown" not in plus["flags"]
    assert estimates(named, "international_total", "measure", stock="added")["biomass"] == pytest.approx(1.8 + 0.51)


def test_our_own_submission_is_known_by_its_country_or_else_by_its_weight(unnamed, named):
    ours = pytest.approx({1: 1025, 2: 1425, 3: 1050})
    for project, stock in [(unnamed[0], "same weight"), (named, "named"), (named, "exported")]:
        assert by_age(project, stock) == ours
        assert "own_submission_left_out" in flags(project, stock)
    assert "own_country_not_set" in flags(unnamed[0], "named") - flags(named, "named")


def test_our_submission_gives_the_discards_that_our_estimate_lacks(named):
    assert by_age(named, "unobserved") == pytest.approx({1: 225 + 100, 2: 225, 3: 1050})
    assert by_age(named, "unobserved", "landed_share")[1] == pytest.approx(225 / 325)
    assert "discards_unknown" not in flags(named, "unobserved")


def test_an_export_that_may_be_ours_is_not_added_until_the_settings_tell(unnamed):
    project, outcome = unnamed
    assert {group[:2] for group in outcome.held_back} == {("international", "exported"), ("international", "overlap")}
    assert "Give own_country" in findings(project, "not_estimable")[0]["message"]
    assert project.sql("from international.total_catch_at_age where stock = 'exported'").is_empty()
    assert "would count twice" in findings(project, "submissions_overlap")[0]["message"]


def test_a_country_with_no_ages_takes_those_of_the_others(named):
    # Its landings weigh twice ours, and so do its fish below the minimum size against our discards.
    assert by_age(named, "lent") == pytest.approx({1: 3 * 1025, 2: 3 * 1425, 3: 3 * 1050})
    assert by_age(named, "lent", "landed_share")[1] == pytest.approx(1 - 800 / 3075)
    assert {"ages_from_other_countries", "discards_unknown"} <= flags(named, "lent")


def test_discards_never_take_the_ages_of_landings(named):
    assert by_age(named, "foreign") == pytest.approx({1: 100, 2: 200})
    assert by_age(named, "foreign", "landed_share") == {1: None, 2: None}
    assert "catch_without_ages" in flags(named, "foreign")
    assert named.explain("international", "foreign").left_out.rows() == [("BE", "discarded", 0.2, "catch_without_ages")]


def test_the_total_catch_has_one_source_for_each_year(named):
    found = named.sql("select stock, any_value(source), sum(count) from international.total_catch_at_age group by all")
    assert {
        stock: (source, round(count))
        for stock, source, count in found.rows()
        if stock in ("added", "whole", "ours alone")
    } == {
        "added": ("international", 3900),
        "whole": ("given", 77),
        "ours alone": ("own", 3500),
    }
    assert len(findings(named, "whole_catch_beside_countries")) == 1


@pytest.mark.parametrize(
    ("area", "area_type"),
    [
        ("27.3.d.28.1", "SubDiv"),
        ("27.3.d.28.2", "SubDiv"),
        ("27.1.coas", "SubArea"),
        ("27.2.coas", "SubArea"),
        ("27.7.d", "Div"),
        ("27.3.a.20", "SubDiv"),
    ],
)
def test_an_export_has_the_type_of_its_area_and_a_line_of_discards(named, tmp_path, area, area_type):
    (path,) = named.export("intercatch", tmp_path, stock="added", set={"FishingArea": area}).paths
    catches = [line.split(",") for line in path.read_text().splitlines() if line.startswith("SI")]
    assert [(line[3], line[6], line[11], line[18]) for line in catches] == [
        ("Quarter", area_type, "L", "1.5"),
        ("Year", area_type, "D", "0.3"),
    ]


def test_an_export_scales_its_weights_only_if_asked_and_then_says_so(named, tmp_path):
    outcome = named.export("intercatch", tmp_path, stock="added", set={"MeanWeight": "scaled"})
    lines = [line.split(",") for line in outcome.paths[0].read_text().splitlines()]
    assert sum(float(line[27]) * float(line[28]) for line in lines if line[0] == "SD") == pytest.approx(1800)
    assert all("scaled to CATON" in line[22] for line in lines if line[0] == "SI")
    with pytest.raises(UsageError, match="Give estimated or scaled"):
        named.export("intercatch", tmp_path, set={"MeanWeight": "yes"})


def test_a_corrected_submission_replaces_its_earlier_self(project):
    load(project, {"be.csv": submission("cod", "BE", 0.5, AGES)})
    load(
        project,
        {"be.csv": submission("cod", "BE", 1.0, {1: (1000, 1000)}), "nl.csv": submission("cod", "NL", 0.5, AGES)},
    )
    project.estimate()
    assert by_age(project, "cod") == pytest.approx({1: 1100, 2: 200})
