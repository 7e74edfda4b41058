"""Numbers at age and indices against agencies' figures."""

import polars as pl
import pytest

from tests.report_page import report_text
from tests.support import estimates, one, shared

pytestmark = pytest.mark.system


def test_the_bering_sea_slope_gives_noaas_numbers_by_sex_length_and_age(new_project):
    folder = shared("data/ebs-slope-ages")
    project = new_project(settings='[survey]\nage_key = "pooled"\nkey_gaps = "unknown"')
    project.load(*folder.glob("*.csv*"))
    assert not project.estimate("survey").held_back
    for view, file, column in [("length", "total_at_length", "length_mm"), ("age", "total_at_age", "age")]:
        keys = ["year", "species", "sex", column]
        official = pl.read_csv(folder / "expected" / f"{file}.csv")
        ours = project.sql(
            f"select year, species::bigint as species, sex::bigint as sex, coalesce({column}, -9)::bigint as {column}, "
            f"estimate from results.survey_by_sex_{view} where measure = 'abundance'"
        ).cast({"year": pl.Int64})
        both = official.join(ours, keys, "full", coalesce=True).fill_null(0)
        # NOAA publishes an age of -1, and keeps apart a stratum whose only catch was not measured.
        excepted = [(10110, 2004), *[(10112, 2002)] * (view == "age")]
        both = both.filter(~((pl.col("species") == species) & (pl.col("year") == year)) for species, year in excepted)
        assert both.height > 1000
        assert (both["estimate"] - both["number"]).abs().max() <= 20


def test_a_datras_file_alone_gives_the_index_of_cod(new_project):
    settings = """[estimate]
        species = ["164712"]
        [survey]
        age_key = "pooled"
        key_gaps = "unknown"
        key_by = []
        stratum_weights = "equal"
        plus_group = 6"""
    project = new_project(settings=settings)
    project.load(shared("data/datras-nsibts-2009q1"))
    project.estimate()
    index = one(project, "results.survey_index", measure="abundance", per="hour")
    assert (index["estimate"], index["se"], index["n"]) == pytest.approx((28.239836, 1.072283, 398), abs=1e-6)
    expected = {1: 11.498170, 2: 7.204996, 3: 4.083807, 4: 3.423955, 5: 0.933793, 6: 1.085856, None: 0.009259}
    found = estimates(project, "survey_index_by_age", "age", measure="abundance", per="hour")
    assert found == pytest.approx(expected, abs=1e-6)
    # 41F3 spans 56° to 56.5°N. On WGS 84 a degree there is 111.346 km of latitude, and 61.989 km of longitude.
    assert one(project, "tows.strata", stratum="41F3")["area_km2"] == pytest.approx(111.346 * 61.989 / 2, rel=1e-4)
    page = report_text(project.report())
    assert "Index by age, 2009" in page
    assert ">6+<" in page


def test_datras_aged_fish_make_their_surveys_key(project):
    project.load(shared("cases/survey-no-age-key"))
    project.estimate()
    found = estimates(project, "survey_by_age", "age", measure="abundance")
    assert found == pytest.approx({1: 1_050_000, 2: 180_000, 3: 20_000})
    assert project.sql("select distinct tow from raw.specimens").rows() == [("XA/74E9/GOV/1/1",)]
