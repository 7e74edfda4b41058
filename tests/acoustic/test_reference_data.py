"""The paper's example and two real surveys, with no settings."""

import polars as pl
import pytest
import shapely
from pyproj import Geod

from tests.acoustic.surveys import total
from tests.support import one, shared


@pytest.fixture(scope="module")
def project(new_project):
    project = new_project()
    project.load(*map(shared, ["examples/laloe-table-1", "data/shelikof-pollock", "data/wespas-herring"]))
    assert project.estimate().check.errors == 0
    return project


def test_table_1_matches_an_independent_calculation(project):
    expected = pl.read_csv(shared("examples/laloe-table-1/expected/totals.csv"))
    assert expected.height == 6
    for survey, method, estimate, se in expected.rows():
        found = total(project, survey, method)
        assert (found["estimate"], found["se"]) == pytest.approx((estimate, se), rel=1e-9)


def test_the_cv_with_no_autocorrelation_is_that_of_the_papers_formula(project):
    """The paper prints √(5.69 / 28) in this column. Its own formula gives 43.54% for 28 of 196 cells."""
    found = total(project, "isotropic", "mean")
    assert found["cv_without_autocorrelation"] * found["estimate"] / 196 == pytest.approx(0.4354, abs=5e-5)
    assert total(project, "isotropic", "transect")["cv_without_autocorrelation"] is None


def test_annex_2s_correlations_are_reproduced(project):
    sides = project.sql("from acoustic.cell_sizes where survey = 'isotropic' order by cell_nmi")
    assert sides["cell_nmi"].to_list() == [0.5, 1, 2]
    assert sides["error_correlation"].to_list() == pytest.approx([0.2885, 0.1354, 0.0608], abs=5e-5)


def test_pollock_in_2021_is_within_5_percent_of_the_agencys_total(project):
    assert total(project, "shelikof", year=2021)["estimate"] == pytest.approx(526_974, rel=0.05)


def test_kriging_corrects_the_uneven_spacing_of_2020(project):
    assert total(project, "shelikof", year=2020)["estimate"] == pytest.approx(456_404, rel=0.05)
    assert total(project, "shelikof", "transect", year=2020)["estimate"] == pytest.approx(511_697, rel=1e-4)


def test_the_polygons_have_their_area_and_their_samples(project):
    areas = dict(project.sql("select survey, area_nmi2 from acoustic.outlines").rows())
    assert areas["shelikof"] == pytest.approx(5884.9, abs=0.05)
    # The source's 16,311.49 nmi² has geodesic edges. GeoJSON's are straight in longitude and latitude.
    drawn = shapely.from_wkt(one(project, "raw.acoustic_strata", survey="wespas")["wkt"]).segmentize(0.001)
    assert areas["wespas"] == pytest.approx(abs(Geod(ellps="WGS84").geometry_area_perimeter(drawn)[0]) / 1852**2, 1e-6)
    inside = project.sql("from acoustic.stratum_sums where period = 'all' and year > 2000 order by year")
    assert inside["samples"].to_list() == [1115, 1396, 1563]
    assert inside["mean_density"].to_list() == pytest.approx([14.593425, 86.950777, 89.327934])


def test_herring_warns_that_it_rests_on_a_few_samples(project):
    assert "few_samples_dominate" in total(project, "wespas")["flags"]
    assert "few_samples_dominate" not in total(project, "shelikof", year=2021)["flags"]
    assert one(project, "qc.findings", check_name="acoustic_few_samples_dominate")["value"] == "7566.821"
    assert total(project, "wespas", "transect")["cv"] == pytest.approx(0.6042, abs=5e-5)
