"""Tracks and files that would give a precise and wrong total are flagged, or held back."""

import numpy as np
import polars as pl
import pytest
import shapely

from tests.acoustic.surveys import MODEL, Surveys, total, transects
from tests.support import load

AREA = shapely.box(0, 0, 40, 30)
TRACK = pl.DataFrame(transects(range(2, 40, 5), length=30))
DESIGN_FLAGS = {"partly_covered", "crowded_samples", "zeros_missing"}


@pytest.fixture(scope="module")
def tracks(new_project):
    random = np.random.default_rng(0)
    station = pl.DataFrame({"transect": 12, "x_nmi": random.normal(12.5, 0.02, 60), "y_nmi": 10.5, "density": 20.0})
    surveys = Surveys()
    for name, samples, polygon in [
        ("sound", TRACK, AREA),
        ("partly_covered", TRACK, shapely.box(0, 0, 400, 30)),
        ("crowded_samples", pl.concat([TRACK, station], how="vertical_relaxed"), AREA),
        ("zeros_missing", TRACK.filter(pl.Series(random.random(TRACK.height) < 0.3)), AREA),
        ("spelling", TRACK.with_columns(series=pl.Series(["cod", "Cod"] * 120)), AREA),
        ("copied", TRACK, AREA),
        ("units", TRACK, AREA),
    ]:
        surveys.add(name, samples.to_dict(), polygon, MODEL)
    surveys.rows("acoustic_models", "sound", MODEL | {"year": 2002})
    more = {
        "acoustic_samples_copy.csv": TRACK.with_columns(
            survey=pl.lit("copied"), year=2020, transect=-pl.col("transect")
        ),
        "acoustic_samples_km.csv": TRACK.rename({"x_nmi": "x_km", "y_nmi": "y_km"}).with_columns(
            survey=pl.lit("units"), year=2021
        ),
    }
    project = new_project(surveys.files() | more)
    return project, project.estimate()


@pytest.mark.parametrize("survey", ["sound", *sorted(DESIGN_FLAGS)])
def test_a_track_that_does_not_stand_for_its_area_is_flagged(tracks, survey):
    for method in ("kriging", "transect"):
        assert DESIGN_FLAGS & set(total(tracks[0], survey, method)["flags"]) == DESIGN_FLAGS & {survey}


def test_copies_two_spellings_and_two_units_are_held_back(tracks):
    outcome = tracks[1]
    assert [group[1] for group in outcome.held_back] == ["copied", "spelling", "spelling", "units", "units"]
    assert outcome.check.findings.filter(check_name="acoustic_unused_row")["value"].to_list() == ["2002"]


def test_a_kept_row_that_overrides_its_corrected_file_is_named(new_project):
    project = new_project({"acoustic_models.csv": "survey,year,target_strength_db\nS,2020,-30"})
    load(project, {"acoustic_models.csv": "survey,year,target_strength_db\nS,,-40"})
    assert project.check().findings.filter(check_name="kept_row_overrides_its_file")["value"].to_list() == ["2020"]
