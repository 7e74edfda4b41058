"""Each fault is named with its place, and holds back only its own survey."""

import json

import numpy as np
import polars as pl
import pytest
import shapely

from stocktake import DataError
from stocktake.domains.acoustic.method import solver
from tests.acoustic.surveys import MODEL, SQUARE, Surveys, total, transects, without
from tests.support import load, one

TRACK = transects()
AT_SEA = without(TRACK, "x_nmi", "y_nmi") | {"lon": -9 + TRACK["x_nmi"] / 60, "lat": 50 + TRACK["y_nmi"] / 60}
SEA = shapely.box(-9, 50, -8.8, 50.2)
TIMES = np.datetime64("2020-06-01T00:00", "ms") + np.arange(48) * np.timedelta64(6, "m")
TABLE = {"cell_nmi": 1.0, "shape": "table", "error_variance": 0.0}


def changed(samples, **values):
    """The third sample takes these values."""
    return samples | {name: [*samples[name][:2], value, *samples[name][3:]] for name, value in values.items()}


# Survey: its records, then the check, the column and some words of its one finding.
ERRORS = {
    "negative": ([changed(TRACK, density=-3.0)], "negative_value", "density", "-3 is negative"),
    "off the globe": ([changed(AT_SEA, lat=999.0), SEA], "impossible_position", "lat", "999 is not a latitude"),
    "off the plane": ([changed(TRACK, x_nmi=1e300)], "impossible_position", "x_nmi", "round the Earth"),
    "no position": ([changed(AT_SEA, lon=None), SEA], "acoustic_missing_position", "lon", "is empty"),
    "swapped": (
        [AT_SEA | {"lat": AT_SEA["lon"], "lon": AT_SEA["lat"]}, SEA],
        "acoustic_swapped_position",
        "lat",
        "48 of",
    ),
    "one swapped": ([changed(AT_SEA, lat=-8.9, lon=50.1), SEA], "acoustic_swapped_position", "lat", "(1 of"),
    "bow tie": ([TRACK, "POLYGON((0 0, 9 9, 9 0, 0 9, 0 0))"], "acoustic_invalid_polygon", "wkt", "Self-intersection"),
    "open ring": ([TRACK, "POLYGON((0 0, 9 9, 9 0))"], "acoustic_invalid_polygon", "wkt", "ending each ring"),
    "line": ([TRACK, "LINESTRING(0 0, 9 9)"], "acoustic_invalid_polygon", "wkt", "is a LineString"),
    "nan": ([TRACK, "POLYGON((0 0, nan 9, 9 0, 0 0))"], "acoustic_invalid_polygon", "wkt", "not a number"),
    "metres": ([AT_SEA, shapely.box(0, 0, 5e5, 5e6)], "acoustic_invalid_polygon", "wkt", "not in degrees"),
    "lat first": ([AT_SEA, shapely.box(50, 120, 51, 121)], "acoustic_invalid_polygon", "wkt", "swapped"),
    "overlap": ([TRACK, {"a": SQUARE, "b": shapely.box(9, 0, 21, 12)}], "acoustic_overlapping_polygons", "wkt", "25%"),
    "no cell": ([TRACK, SQUARE, MODEL | {"cell_nmi": 0.0}], "out_of_range", "cell_nmi", "0 is not from"),
    "no table": ([TRACK, SQUARE, TABLE], "acoustic_inconsistent_model", "shape", "distance 0"),
    "rising": ([TRACK, SQUARE, TABLE, {0: 1, 1: 2}], "acoustic_inconsistent_model", "shape", "positive definite"),
    "flat top": ([TRACK, SQUARE, TABLE, {0: 1, 3: 1, 4: 0}], "not_estimable", None, "not positive definite"),
    "fine": (
        [TRACK, SQUARE, MODEL | {"cell_nmi": 0.001}],
        "not_estimable",
        None,
        "limit of 10,000,000. Give a cell_nmi",
    ),
}
WARNINGS = {
    "fast": (
        [changed(TRACK | {"time": TIMES}, y_nmi=11.0) | {"time": TIMES}],
        "acoustic_impossible_speed",
        "time",
        "9.5 nmi",
    ),
    "outside": ([changed(TRACK, x_nmi=13.0)], "acoustic_sample_outside_strata", "x_nmi", "(1 of"),
    "antipode": ([changed(AT_SEA, lat=-50.1, lon=171.1), SEA], "acoustic_sample_outside_strata", "lat", "(1 of"),
    "elsewhere": ([TRACK | {"stratum": "B"}], "acoustic_sample_in_other_stratum", "stratum", 'lies in "all"'),
    "unknown": ([changed(TRACK, density=None)], "acoustic_missing_density", "density", "Write 0"),
    "layers": ([changed(TRACK, y_nmi=0.5)], "acoustic_duplicate_sample", None, "sum depth layers"),
    "echoes": (
        [changed(TRACK | {"series": ["a"] * 48}, series="b")],
        "acoustic_series_without_zeros",
        "series",
        "no zero",
    ),
    "sliver": (
        [TRACK, {"a": SQUARE, "b": shapely.box(11.999, 0, 21, 12)}],
        "acoustic_overlapping_polygons",
        "wkt",
        '"a"',
    ),
    "misnamed": ([TRACK, SQUARE, MODEL | {"series": "cod"}], "acoustic_unused_row", "series", '"cod" matches no'),
}


@pytest.fixture(scope="module")
def faulty(new_project):
    surveys = Surveys()
    surveys.add("sound", AT_SEA | {"time": TIMES}, SEA)
    for name, (records, *_) in (ERRORS | WARNINGS).items():
        surveys.add(name, *records)
    project = new_project(surveys.files())
    checked = project.check().findings
    project.estimate()
    return project, checked, project.sql("from qc.findings").with_columns(survey=pl.col("scope").list.first())


@pytest.mark.parametrize("survey", ERRORS | WARNINGS)
def test_a_fault_is_named_and_only_an_error_holds_its_survey_back(faulty, survey):
    project, checked, findings = faulty
    _, check_name, column, words = (ERRORS | WARNINGS)[survey]
    finding = findings.filter(survey=survey, check_name=check_name).sort("row_number").row(0, named=True)
    assert (finding["severity"], finding["column_name"]) == ("error" if survey in ERRORS else "warning", column)
    assert words in finding["message"]
    assert project.sql("from results.acoustic_total where survey = ?", survey).is_empty() == (survey in ERRORS)
    if check_name != "not_estimable":
        assert finding["message"] in checked["message"]
        assert (project.path / finding["file"]).read_text().splitlines()[finding["row_number"] - 1].startswith(survey)


def test_a_sound_survey_has_no_finding_and_the_live_views_bear_the_others(faulty):
    project, _, findings = faulty
    assert findings.filter(survey="sound").is_empty()
    for view in ("zones", "variograms", "error_variances"):
        assert project.sql(f"from acoustic.{view}").height > 0


def test_weights_that_do_not_converge_are_an_error_and_no_result(new_project, monkeypatch):
    monkeypatch.setattr(solver, "MOST_FACTORISED", 0)
    monkeypatch.setattr(solver, "MOST_ITERATIONS", 1)
    surveys = Surveys()
    surveys.add("slow", TRACK, model=MODEL)
    project = new_project(surveys.files())
    assert project.estimate().held_back == [("acoustic", "slow", "2020", "all")]
    assert "did not converge" in one(project, "qc.findings")["message"]
    assert project.sql("from history.acoustic_estimates").is_empty()


def test_polygons_are_in_the_unit_of_the_samples_file(estimated):
    in_km = without(TRACK, "x_nmi", "y_nmi") | {"x_km": TRACK["x_nmi"] * 1.852, "y_km": TRACK["y_nmi"] * 1.852}
    surveys = Surveys()
    surveys.add("metric", in_km, shapely.box(0, 0, 22.224, 22.224))
    assert total(estimated(surveys.files()), "metric", "mean")["estimate"] == pytest.approx(
        144 * TRACK["density"].mean()
    )


def collection(*geometries):
    features = [
        {"type": "Feature", "properties": {"Survey": "Côte", "stratum": float(number)}, "geometry": geometry}
        for number, geometry in enumerate(geometries, start=1)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False, indent=1)


def test_geojson_gives_a_record_for_each_feature_in_any_encoding(project):
    shapes = [SQUARE - shapely.box(1, 1, 2, 2 + 1e-13), shapely.box(20, 0, 21, 1) | shapely.box(30, 0, 31, 1)]
    text = collection(*(shape.__geo_interface__ for shape in shapes))
    load(project, {f"{code}.geojson": text.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "cp1252")})
    found = project.sql("select survey, stratum, row_number, wkt from raw.acoustic_strata order by all").rows()
    assert [(*row[:3], shapely.from_wkt(row[3])) for row in found] == [
        ("Côte", "1", 1, shapes[0]),
        ("Côte", "2", 2, shapes[1]),
    ]


def test_geojson_that_holds_no_polygons_is_refused_with_its_place(project):
    square = SQUARE.__geo_interface__
    files = {
        "cut.geojson": collection(square)[:60],
        "list.geojson": "[1, 2]",
        "kinds.geojson": collection(square, {"type": "Point", "coordinates": [1, 2]}, None),
        "shallow.geojson": collection({"type": "Polygon", "coordinates": square["coordinates"][0]}),
    }
    with pytest.raises(DataError) as refusal:
        load(project, files)
    for words in [
        "cut.geojson: is not JSON at line",
        "list.geojson: is not GeoJSON",
        "kinds.geojson, row 2, geometry: is not a Polygon",
        "kinds.geojson, row 3, geometry: is not a Polygon",
        "shallow.geojson, row 1, geometry: has coordinates that are not rings",
    ]:
        assert words in str(refusal.value)
