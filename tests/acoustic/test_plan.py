"""Next year's acoustic track."""

import math

import numpy as np
import polars as pl
import pytest
import shapely

from stocktake import DataError, UsageError
from stocktake.domains.acoustic.plan.lines import miles_sailed, parallel, zigzag
from stocktake.domains.acoustic.simulate.field import gaussian_field
from tests.support import load, shared, write_files

UNSURVEYED = {
    "acoustic_strata.csv": """
        survey,stratum,wkt
        new,all,"POLYGON((0 0, 40 0, 40 30, 0 30, 0 0))"
        sea,all,"POLYGON((0 60, 2 60, 2 61, 0 61, 0 60))\"""",
    "acoustic_models.csv": """
        survey,cell_nmi,shape,sill,range_nmi,error_variance
        new,1,exponential,1,4,0.25
        sea,2,exponential,1,4,0.25""",
}
NEW = {"survey": "new", "coordinates": "nmi", "mean_density": 3}


@pytest.fixture(scope="module")
def surveys(new_project):
    project = new_project()
    project.load(shared("examples/laloe-table-1"))
    load(project, UNSURVEYED)
    project.estimate()
    return project


def test_miles_are_those_of_the_geometry():
    area = shapely.box(0, 0, 40, 30)
    assert parallel(area, 10, 0).miles == pytest.approx(4 * 30 + 3 * 10)
    assert parallel(area, 10, 90).miles == pytest.approx(3 * 40 + 2 * 10)
    assert zigzag(area, 10, 0).miles == pytest.approx(4 * math.hypot(30, 10))


def test_a_sailed_zigzag_is_as_long_as_its_samples():
    track = zigzag(shapely.box(0, 0, 40, 30), 5, 0)
    assert miles_sailed([track.samples(1)], 1) == pytest.approx(track.miles, abs=1)


def test_for_a_target_no_wider_spacing_would_do(surveys):
    best = surveys.plan("track", **NEW, target_cv=0.02, bearing=[0]).table.filter("is_best").row(0, named=True)
    one_fewer = surveys.plan("track", **NEW, bearing=[0], spacing=[40 / (round(40 / best["spacing_nmi"]) - 1)])
    assert best["cv"] <= 0.02 < one_fewer.table.filter(track=best["track"])["cv"].item()


def test_a_track_in_a_file_gives_laloes_table_1(surveys):
    (path,) = write_files(
        surveys.path, {"t.csv": "transect,x_nmi,y_nmi\n1,2.5,0.5\n1,2.5,13.5\n2,11.5,13.5\n2,11.5,0.5"}
    )
    own = surveys.plan("track", survey="isotropic", track=path).table.filter(track="t.csv").row(0, named=True)
    assert (own["samples"], own["miles"]) == (28, 35)
    assert (100 * own["cv_equal_weights"], 100 * own["cv"]) == pytest.approx((44.32, 44.21), abs=0.2)


def test_the_best_track_is_no_longer_and_no_worse_than_the_last(surveys):
    table = surveys.plan("track", survey="along").table
    (last,), (best,) = table.filter(track="last").to_dicts(), table.filter("is_best").to_dicts()
    assert last["miles"] == pytest.approx(2 * 14 + 9)
    assert best["miles"] <= last["miles"]
    assert best["cv"] < last["cv"]  # Those transects lay along the patches.


@pytest.mark.parametrize("pattern", [parallel, zigzag])
def test_the_predicted_cv_is_that_of_the_track_over_simulated_fields(surveys, pattern):
    plan = surveys.plan("track", **NEW, spacing=[5], bearing=[0])
    x, y = pattern(shapely.box(0, 0, 40, 30), 5, 0).samples(1).astype(int).T
    random = np.random.default_rng(1)
    fields = 3 + np.array([gaussian_field(random, (40, 30), 4) for _ in range(1000)])
    errors = random.normal(fields[:, x, y], 0.5).mean(axis=1) - fields.mean(axis=(1, 2))
    predicted = plan.table.filter(track=pattern.__name__)["cv_equal_weights"].item()
    assert predicted == pytest.approx(errors.std() / 3, rel=0.15)


def test_waypoints_in_degrees_read_back_as_the_same_track(surveys):
    sea = {"survey": "sea", "coordinates": "degrees", "mean_density": 3}
    plan = surveys.plan("track", **sea, miles=400, waypoints=True)
    assert plan.places.select(pl.col("lat").is_between(59.99, 61.01).all()).item()
    plan.places.write_csv(surveys.path / "best.csv")
    again = surveys.plan("track", **sea, track=surveys.path / "best.csv").table
    assert again["miles"].item() == pytest.approx(plan.summary["miles"].item(), rel=1e-5)
    assert again["cv"].item() == pytest.approx(plan.summary["cv"].item(), rel=0.1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give --survey with one of: across, along, isotropic, new, sea"),
        (NEW | {"coordinates": None}, "Give --coordinates degrees or --coordinates nmi"),
        (NEW | {"mean_density": None}, "Give --mean-density"),
        (NEW | {"spacing": [0.1]}, "Give at least 1 nmi"),
        (NEW | {"miles": 5}, "the shortest of these tracks is"),
        (NEW | {"target_cv": 1e-6, "spacing": [5]}, "out of reach"),
    ],
)
def test_an_impossible_request_says_what_would_work(surveys, options, message):
    with pytest.raises(UsageError, match=message):
        surveys.plan("track", **options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon\n1,2\n3,4", "has no column x_nmi"),
        ("x_nmi,y_nmi\n1,2\n3,north", "row 3, y_nmi"),
        ("x_nmi,y_nmi\n1,2\n3,", "row 3, x_nmi and y_nmi: is not a position"),
        ("x_nmi,y_nmi\n100,100\n200,200", "No track crosses every stratum"),
    ],
)
def test_a_bad_track_file_is_named(surveys, text, message):
    with pytest.raises(DataError, match=message):
        surveys.plan("track", **NEW, track=write_files(surveys.path, {"bad.csv": text})[0])
