"""Against an agency's published figures, and an independent calculation."""

import shutil

import duckdb
import polars as pl
import pytest

from tests.support import one, shared, warehouse_path

PERCH = "30060"


@pytest.fixture(scope="module")
def goa(new_project):
    project = new_project()
    findings = project.run(shared("data/goa-trawl")).estimate.check.findings
    assert set(findings["severity"]) == {"warning"}
    return project


@pytest.fixture(scope="module")
def dredge(new_project):
    project = new_project()
    project.load(shared("examples/dredge-survey"))
    assert project.estimate().check.findings.is_empty()
    return project


@pytest.mark.parametrize(
    ("year", "biomass_t", "variance_t2", "fish", "regions_t"),
    [
        (2019, 1_212_144.6, 2.691777e10, 2_068_522_688, (43_056.5, 934_209.4, 234_878.7)),
        (2021, 1_478_939.5, 9.280845e10, 2_255_077_880, (136_060.3, 1_184_103.2, 158_776.0)),
        (2023, 1_595_547.2, 2.169497e11, 2_144_812_696, (45_099.7, 753_126.6, 797_320.9)),
    ],
)
def test_perch_matches_the_official_estimates(goa, year, biomass_t, variance_t2, fish, regions_t):
    keys = {"species": PERCH, "year": year}
    biomass = one(goa, "results.survey_total", measure="biomass", **keys)
    assert biomass["estimate"] == pytest.approx(biomass_t, rel=1e-5)
    assert biomass["se"] ** 2 == pytest.approx(variance_t2, rel=1e-4)
    assert one(goa, "results.survey_total", measure="abundance", **keys)["estimate"] == pytest.approx(fish, rel=4e-5)
    for region, region_t in zip(("Western", "Central", "Eastern"), regions_t, strict=True):
        row = one(goa, "results.survey_by_region", measure="biomass", region=region, **keys)
        assert row["estimate"] == pytest.approx(region_t, rel=2e-5)


def test_the_real_surveys_gaps_are_flagged(goa):
    abundance = one(goa, "results.survey_total", species=PERCH, year=2021, measure="abundance")
    assert abundance["flags"] == ["index", "not_counted", "open_warnings", "single_unit_stratum", "unsampled_stratum"]
    assert abundance["n"] == 529 - 1
    assert abundance["area_covered_share"] == pytest.approx(308_416.07 / 320_006.459)
    assert one(goa, "survey.exclusions", species=PERCH)["tow"] == "-20926"


def test_real_intervals_are_finite_positive_and_around_their_estimates(goa):
    rows = goa.sql("from history.survey_estimates where se > 0")
    assert rows.height > 2000
    assert (
        rows.select((pl.col("ci_low") > 0) & pl.col("estimate").is_between("ci_low", "ci_high"))
        .to_series()
        .all(ignore_nulls=False)
    )
    assert rows["ci_high"].is_finite().all()


def test_the_dredge_survey_matches_the_independent_calculation(dredge):
    expected = pl.read_csv(
        shared("examples/dredge-survey/expected/estimates.csv"), schema_overrides={"stratum": pl.String}
    )
    views = ["survey_total", "survey_by_stratum", "survey_by_age", "survey_by_stratum_age"]
    found = dredge.sql(" union all by name ".join(f"from results.{view}" for view in views))
    both = expected.join(found, on=["stratum", "age", "measure"], nulls_equal=True)
    assert both.height == expected.height == found.height
    assert both["estimate_right"].to_list() == pytest.approx(both["estimate"].to_list(), rel=1e-9)
    assert both["se_right"].to_list() == pytest.approx(both["se"].to_list(), rel=1e-9)


@pytest.mark.parametrize("view", ["by_stratum", "by_region", "by_age", "by_length", "by_stratum_age"])
def test_parts_add_up_to_the_total(dredge, view):
    query = "select sum(estimate) from results.survey_{} group by measure order by measure"
    parts, total = (dredge.sql(query.format(name)).to_series().to_list() for name in (view, "total"))
    assert parts == pytest.approx(total, rel=1e-12)


@pytest.mark.system
def test_a_plain_client_reads_every_view_under_another_name(dredge, tmp_path):
    copy = shutil.copy(warehouse_path(dredge), tmp_path / "copy.duckdb")
    with duckdb.connect(config={"autoload_known_extensions": False}) as client:
        client.execute(f"attach '{copy}' as elsewhere (read_only)")
        names = client.sql("select schema_name, view_name from duckdb_views() where not internal").fetchall()
        rows = {f"{schema}.{name}": client.sql(f"from elsewhere.{schema}.{name}").fetchall() for schema, name in names}
    assert len(rows["survey.estimates"]) == len(rows["history.current_survey_estimates"]) > 100
    assert len(rows["results.survey_by_stratum"]) == 2 * 5


def test_the_live_views_give_what_was_published(dredge):
    query = "select estimate, se, flags from {} order by measure, zone_type, zone, breakdown, age, length_mm"
    with duckdb.connect(warehouse_path(dredge), read_only=True) as client:
        live, published = (
            client.sql(query.format(name)).pl() for name in ("survey.estimates", "history.survey_estimates")
        )
    assert live["flags"].equals(published["flags"])
    for column in ("estimate", "se"):
        assert live[column].to_list() == pytest.approx(published[column].to_list(), rel=1e-12)
