"""Small surveys whose answers are known, each a survey of one project."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pyproj
import pytest
import shapely
from scipy.spatial.distance import pdist
from shapely import affinity

from stocktake.domains.acoustic.simulate.field import gaussian_field
from tests.acoustic.peers import dense
from tests.acoustic.surveys import MODEL, SQUARE, Surveys, total, transects, without
from tests.support import one

TRACK = transects()
LONG = MODEL | {"anisotropy": 0.3, "angle_deg": 20.0}
RAGGED = {
    "west": shapely.from_wkt(
        "MULTIPOLYGON(((-9 -3, 4 -7.1, 4 11, -5.2 8, -9 -3), (-3 0, 1.2 0, 0 4.1, -3 0)), "
        "((-9 9, -3 13.2, -9 14, -9 9)))"
    ),
    "east": shapely.from_wkt("POLYGON((4 -7.1, 15 -1, 9.3 4, 13 12, 4 11, 4 -7.1))"),
}
SCATTER = np.random.default_rng(2).uniform([-10, -8, 0], [16, 15, 9], (500, 3))
HALVES = {"south": shapely.box(0, 0, 12, 6), "north": shapely.box(0, 6, 12, 12)}
WIDE = transects(range(2, 90, 6), 70)
NOON = datetime(2020, 3, 20, 12)


def turned(degrees):
    points = (TRACK["x_nmi"] + 1j * TRACK["y_nmi"]) * np.exp(1j * np.radians(degrees))
    model = LONG | {"angle_deg": LONG["angle_deg"] + degrees, "cell_nmi": 0.1}
    return TRACK | {"x_nmi": points.real, "y_nmi": points.imag}, affinity.rotate(SQUARE, degrees, (0, 0)), model


def at_sea(west):
    """2° by 1° at 60° N, with longitudes from -180 to 180."""
    lon = (west + TRACK["x_nmi"] / 6 + 180) % 360 - 180
    return without(TRACK, "x_nmi", "y_nmi") | {"lon": lon, "lat": 60 + TRACK["y_nmi"] / 12}


def passes(seed=3):
    """Two passes a day apart with two samples in each cell, and an error variance of 4."""
    random = np.random.default_rng(seed)
    again, x, y = (values.ravel() for values in np.meshgrid([0, 1], range(2, 60, 6), np.arange(120), indexing="ij"))
    density = 50 + 3 * gaussian_field(random, (60, 60), 6)[x, y // 2] + random.normal(0, 2, len(x))
    time = [NOON + timedelta(days=int(day), minutes=3 * int(step)) for day, step in zip(x + again, y, strict=True)]
    return {"transect": x, "x_nmi": x + 0.5, "y_nmi": y / 2 + 0.25, "time": time, "density": density}


@pytest.fixture(scope="module")
def project(estimated):
    surveys = Surveys()
    add = surveys.add
    add("plain", TRACK, model=MODEL | {"target_strength_db": -40, "mean_weight_g": 250, "systematic_cv": 0.12})
    add("fitted", TRACK)
    add("shuffled", {name: values[::-1] for name, values in TRACK.items()})
    add("ragged", dict(zip(["x_nmi", "y_nmi", "density"], SCATTER.T, strict=True)), RAGGED, LONG)
    add("census", transects(range(12)), model=MODEL)
    add("exact census", transects(range(12)), model=MODEL | {"error_variance": 0.0})
    add("smooth census", (smooth := transects(range(12))) | {"density": smooth["x_nmi"] + smooth["y_nmi"]})
    for degrees in (0, 90, 37):
        add(f"turned {degrees}", *turned(degrees))
    add("greenwich", at_sea(-1), shapely.box(-1, 60, 1, 61), MODEL)
    add("date line", at_sea(179), "POLYGON((179 60, -179 60, -179 61, 179 61, 179 60))", MODEL)
    add("cut", at_sea(179), shapely.box(179, 60, 180, 61) | shapely.box(-180, 60, -179, 61), MODEL)
    add("to 360", at_sea(179), shapely.box(179, 60, 181, 61), MODEL)
    add("wide", WIDE, shapely.box(0, 0, 90, 70))
    add("passes", passes(), shapely.box(0, 0, 60, 60), {"cell_nmi": 1.0})
    patches = gaussian_field(np.random.default_rng(0), (90, 70), 6)[2::6].ravel()
    add("noisy", WIDE | {"density": WIDE["density"] + 10 + patches}, shapely.box(0, 0, 90, 70))
    add("twice", {name: np.tile(values, 2) for name, values in TRACK.items()}, model=MODEL)
    add("half empty", TRACK | {"density": TRACK["density"] * (TRACK["y_nmi"] < 6)}, HALVES)
    add("empty", TRACK | {"density": np.zeros(48)})
    add("constant", TRACK | {"density": np.full(48, 0.1)})
    add("one transect", transects([5], 30), shapely.box(0, 0, 12, 30))
    add("one sample", transects([5], 1))
    add("one sample, with a model", transects([5], 1), model=MODEL)
    add("few cells", transects([2, 8], 3))
    speck = shapely.box(1.4, 1.4, 1.6, 1.6)
    add("speck", TRACK, {"speck": speck, "rest": SQUARE - speck, "far": shapely.box(20, 0, 25, 5)}, MODEL)
    add("no polygon", without(TRACK, "transect"), {}, MODEL)
    add("no area", transects([5]), {})
    add("edges", TRACK | {"x_nmi": (TRACK["x_nmi"] - 1.5) * 4 / 3}, model=MODEL)
    extra = {"transect": 99, "x_nmi": [3.0, 6.0, 40.0], "y_nmi": 0.5, "density": [1e6, None, 1e6]}
    add("left out", TRACK | {"on_transect": True}, model=MODEL)
    add("left out", extra | {"on_transect": [False, True, True]}, {})
    add("periods", TRACK | {"period": np.repeat(["Day", "night", "day", "dusk"], 12)}, model=MODEL)
    add("by day", {name: values[np.isin(TRACK["transect"], [1, 7])] for name, values in TRACK.items()}, model=MODEL)
    add("series", TRACK | {"series": "sprat"}, model=MODEL)
    add("series", TRACK | {"series": "herring", "density": 3 * TRACK["density"]}, {})
    surveys.rows("acoustic_models", "series", MODEL | {"series": "herring", "sill": 18.0, "error_variance": 4.5})
    sun = {"lat": [39.742476, 51.4769, 78.0, 78.0], "lon": [-105.1786, 0, 15, 15], "transect": [1, 2, 3, 4]}
    times = [
        datetime(2003, 10, 17, 19, 30, 30),
        *(datetime(2020, *when) for when in [(6, 21, 12), (6, 21, 23), (12, 21, 11)]),
    ]
    add("sun", sun | {"time": times, "density": 1.0}, {})
    add(
        "striped",
        WIDE | {"density": WIDE["density"] + 9 * (WIDE["transect"] % 12 == 2)},
        shapely.box(0, 0, 90, 70),
        MODEL,
    )
    add("screened", transects([0, 1, 2]), model=MODEL | {"shape": "spherical", "range_nmi": 20.0, "error_variance": 0})
    add("correlated", TRACK, model=MODEL | {"error_decay_per_nmi": 1.0})
    return estimated(surveys.files())


def figures(project, survey, method="kriging", **keys):
    row = total(project, survey, method, **keys)
    return row["estimate"], row["se"]


def test_strata_with_holes_and_parts_match_dense_algebra_and_add(project):
    centres = np.indices((40, 40)).reshape(2, -1).T - 19.5
    sums = {"mean": np.zeros(2), "kriging": np.zeros(2)}
    for name, polygon in RAGGED.items():
        inside = SCATTER[shapely.contains_xy(polygon, SCATTER[:, :2])]
        sampled, cell, counts = np.unique(
            np.floor(inside[:, :2]) + 0.5, axis=0, return_inverse=True, return_counts=True
        )
        means = np.bincount(cell, inside[:, 2]) / counts
        expected = dense(centres[shapely.contains_xy(polygon, centres)], sampled, counts, LONG)
        for method, (weights, variance) in expected.items():
            found = figures(project, "ragged", method, view="by_stratum", stratum=name)
            assert found == pytest.approx((weights @ means, variance**0.5), rel=1e-6)
            sums[method] += weights @ means, variance
        published = project.sql("from results.acoustic_weights where survey = 'ragged' and stratum = ?", name)
        assert published.sort("x_nmi", "y_nmi").select("x_nmi", "y_nmi", "density", "weight").to_numpy() == (
            pytest.approx(np.column_stack([sampled, means, expected["kriging"][0]]), rel=1e-6)
        )
    for method, (estimate, variance) in sums.items():
        assert figures(project, "ragged", method) == pytest.approx((estimate, variance**0.5), rel=1e-6)


@pytest.mark.parametrize("method", ["mean", "kriging"])
def test_with_every_cell_sampled_the_variance_is_n_times_the_errors(project, method):
    expected = (transects(range(12))["density"].sum(), (144 * 0.5) ** 0.5)
    assert figures(project, "census", method) == pytest.approx(expected, rel=1e-9)
    assert figures(project, "exact census", method)[1] == 0
    assert figures(project, "smooth census", method) == (pytest.approx(144 * 12), None)


def test_turning_the_survey_and_the_angle_changes_nothing_beyond_gridding(project):
    assert figures(project, "turned 90") == pytest.approx(figures(project, "turned 0"), rel=0.005)
    assert figures(project, "turned 37") == pytest.approx(figures(project, "turned 0"), rel=0.005)


@pytest.mark.parametrize("survey", ["date line", "cut", "to 360"])
def test_the_180th_meridian_is_like_any_other(project, survey):
    assert figures(project, survey) == pytest.approx(figures(project, "greenwich"), rel=1e-6)
    edge = shapely.box(179, 60, 181, 61).segmentize(0.001)
    area_nmi2 = abs(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(edge)[0]) / 1852**2
    assert total(project, survey, "transect")["area_nmi2"] == pytest.approx(area_nmi2, rel=1e-6)
    cells = project.sql("from results.acoustic_weights where survey = ?", survey)
    assert np.sort(cells["lon"] % 360) == pytest.approx(np.sort(at_sea(179)["lon"] % 360), abs=0.02)


def test_the_transect_estimate_is_the_mean_of_equal_transects_with_its_error(project):
    means = TRACK["density"].reshape(4, 12).mean(axis=1)
    row = total(project, "plain", "transect")
    assert (row["estimate"], row["se"], row["n"]) == pytest.approx((144 * means.mean(), 144 * means.std(ddof=1) / 2, 4))
    # Student's t on 3 degrees of freedom.
    assert np.log(row["ci_high"] / row["estimate"]) == pytest.approx(3.182446 * np.log1p(row["cv"] ** 2) ** 0.5)


def test_the_variogram_is_that_of_all_pairs(project):
    lags = pdist(np.column_stack([WIDE["x_nmi"], WIDE["y_nmi"]]))
    halves = pdist(WIDE["density"][:, None], "sqeuclidean") / 2
    departures = WIDE["density"] - WIDE["density"].mean()
    products = np.outer(departures, departures)[np.triu_indices(len(departures), 1)]
    found = project.sql("from results.acoustic_variograms where survey = 'wide' order by lag_nmi")
    overall = found.filter(direction="all")
    for row in overall.head(6).to_dicts():
        near = lags.round() == round(row["lag_nmi"])
        assert (row["pairs"], row["lag_nmi"], row["semivariance"], row["covariance"]) == pytest.approx(
            (near.sum(), lags[near].mean(), halves[near].mean(), products[near].mean())
        )
    within = lags <= lags.max() / 2
    assert overall["pairs"].sum() == pytest.approx(within.sum(), rel=0.03)
    assert np.average(overall["semivariance"], weights=overall["pairs"]) == pytest.approx(
        halves[within].mean(), rel=0.01
    )
    assert found.filter(pl.col("lag_nmi") < 5.5)["direction"].unique().sort().to_list() == ["90", "all"]


def test_repeats_halves_and_the_nugget_each_find_the_error_variance(project):
    found = project.sql("from results.acoustic_error_variances where survey = 'passes' order by error_source")
    assert found["error_source"].to_list() == ["halves", "nugget", "repeats"]
    values = passes()["density"].reshape(2, -1, 2)
    # The paper's (X₁ - X₂)² / 4 is for a cell of two samples.
    assert found["error_variance"][0] / 2 == pytest.approx(np.mean(np.diff(values, axis=2) ** 2 / 4))
    assert found["error_variance"][2] == pytest.approx(np.mean(np.diff(values.mean(axis=2), axis=0) ** 2))
    # Within three standard errors. A nugget is that sharp only where the error is most of a cell's variance.
    nugget = one(project, "results.acoustic_error_variances", survey="noisy")["error_variance"]
    assert [found["error_variance"][0], found["error_variance"][2], nugget] == pytest.approx([4, 4, 4], rel=0.2)
    assert found["cell_error_variance"].to_list() == pytest.approx(found["error_variance"] / 4)
    assert (
        one(project, "results.acoustic_error_variances", survey="plain", error_source="given")["error_variance"] == 0.5
    )


def test_the_settings_choose_the_source_of_the_error_variance(estimated):
    surveys = Surveys()
    surveys.add("passes", passes(), shapely.box(0, 0, 60, 60), {"cell_nmi": 1.0})
    surveys.add("once", TRACK)
    project = estimated(surveys.files(), '[acoustic]\nerror_source = "repeats"')
    means = passes()["density"].reshape(2, -1, 2).mean(axis=2)
    used = one(project, "results.acoustic_models", survey="passes")["error_variance"]
    assert used == pytest.approx(np.mean((means[0] - means[1]) ** 2))
    assert "nugget_used" in total(project, "once")["flags"]


@pytest.mark.parametrize(
    ("survey", "twin", "flags"),
    [
        ("shuffled", "fitted", []),
        ("twice", "plain", ["duplicate_samples"]),
        ("left out", "plain", ["missing_density", "off_transect", "samples_outside_strata"]),
        ("correlated", "plain", ["correlated_errors"]),
    ],
)
def test_surveys_that_say_the_same_give_the_same(project, survey, twin, flags):
    assert figures(project, survey) == pytest.approx(figures(project, twin), rel=1e-9)
    assert set(total(project, survey)["flags"]) == {*total(project, twin)["flags"], *flags}


@pytest.mark.parametrize(
    ("survey", "methods", "estimate", "flag"),
    [
        ("empty", "mean kriging transect", 0, "zero_stratum"),
        ("constant", "mean kriging transect", 14.4, "no_variance"),
        ("one sample", "mean kriging transect", 144 * transects([5], 1)["density"][0], "single_unit_stratum"),
        ("one transect", "transect", 12 * transects([5], 30)["density"].sum(), "single_unit_stratum"),
        ("no area", "mean kriging transect", None, "no_area"),
    ],
)
def test_a_variance_that_the_data_cannot_show_is_null_with_a_flag(project, survey, methods, estimate, flag):
    for method in methods.split():
        row = total(project, survey, method)
        assert row["estimate"] == pytest.approx(estimate)
        assert (row["se"], row["ci_low"], row["ci_high"]) == (None, None, None)
        assert flag in row["flags"]


def test_a_given_model_has_a_variance_even_for_one_sample(project):
    centres = np.indices((12, 12)).reshape(2, -1).T + 0.5
    variance = dense(centres, np.array([[5.5, 0.5]]), np.ones(1), MODEL)["kriging"][1]
    assert figures(project, "one sample, with a model")[1] == pytest.approx(variance**0.5)


def test_too_few_cells_for_a_variogram_are_taken_as_independent(project):
    densities = transects([2, 8], 3)["density"]
    assert figures(project, "few cells") == pytest.approx(
        (144 * densities.mean(), 144 * densities.std(ddof=1) / 6**0.5)
    )
    assert "few_cells" in total(project, "few cells")["flags"]


def test_an_empty_stratum_adds_nothing(project):
    assert figures(project, "half empty") == figures(project, "half empty", view="by_stratum", stratum="south")


def test_a_stratum_below_a_cell_or_with_no_sample_has_no_figure(project):
    assert figures(project, "speck", view="by_stratum", stratum="speck") == (None, None)
    assert figures(project, "speck", view="by_stratum", stratum="far") == (None, None)
    assert {"stratum_below_cell", "unsampled_stratum"} <= set(total(project, "speck")["flags"])
    found = figures(project, "speck", "transect", view="by_stratum", stratum="speck")[0]
    assert found == pytest.approx(0.04 * TRACK["density"][1])


@pytest.mark.parametrize(
    ("survey", "method", "flag"),
    [
        ("one transect", "kriging", "one_transect"),
        ("striped", "kriging", "poor_cross_validation"),
        ("no polygon", "kriging", "track_outline"),
        ("no polygon", "transect", "inferred_transects"),
    ],
)
def test_a_figure_that_is_less_than_it_seems_is_flagged(project, survey, method, flag):
    assert flag in total(project, survey, method)["flags"]
    assert flag not in total(project, "plain", method)["flags"]


def test_negative_weights_are_flagged_where_there_are_any(project):
    rows = project.sql(
        """
        select min(weight) < -1e-5 as has_any, bool_or('negative_weights' in flags) as is_flagged
        from results.acoustic_weights inner join results.acoustic_by_stratum using (survey, series, period, stratum)
        group by survey, series, period, stratum
        """
    )
    assert rows["has_any"].any()
    assert rows["has_any"].to_list() == rows["is_flagged"].to_list()


def test_with_no_polygon_the_area_is_the_tracks(project):
    assert figures(project, "no polygon", "mean")[0] == pytest.approx(10 * 12 * TRACK["density"].mean())
    assert total(project, "no polygon", "transect")["cv"] == pytest.approx(total(project, "plain", "transect")["cv"])


def test_samples_on_a_polygons_edge_are_in_it(project):
    assert total(project, "edges")["n"] == 48


def test_day_and_night_are_estimated_apart_and_together(project):
    assert figures(project, "periods", period="day") == pytest.approx(figures(project, "by day"))
    assert figures(project, "periods") == pytest.approx(figures(project, "plain"))
    assert total(project, "periods", period="night")["n"] == 12
    assert "unknown_period" in total(project, "periods", period="night")["flags"]
    assert project.sql("from results.acoustic_total where survey = 'plain'")["period"].unique().to_list() == ["all"]


def test_the_sun_decides_the_period(project):
    found = project.sql("from acoustic.samples where survey = 'sun' order by transect")
    # The worked example of NREL's Solar Position Algorithm less its refraction; then 90° - latitude ± 23.44°.
    assert found["sun_height_deg"].to_list() == pytest.approx([39.872, 61.96, 11.44, -11.44], abs=0.02)
    assert found["period"].to_list() == ["day", "day", "day", "night"]


def test_each_series_has_its_own_estimate_and_its_most_specific_model(project):
    plain = np.array(figures(project, "plain"))
    assert figures(project, "series", series="sprat") == pytest.approx(plain)
    assert figures(project, "series", series="herring") == pytest.approx(3 * plain)


def test_nasc_becomes_numbers_and_tonnes_with_the_systematic_error_apart(project):
    nasc = total(project, "plain")
    for measure, unit, factor in [("abundance", "individuals", 795.7747), ("biomass", "tonnes", 0.19894368)]:
        row = total(project, "plain", view="converted", measure=measure, unit=unit)
        for column in ("estimate", "se", "ci_low", "ci_high"):
            assert row[column] == pytest.approx(nasc[column] * factor)
        assert (row["systematic_cv"], row["combined_cv"]) == pytest.approx((0.12, np.hypot(nasc["cv"], 0.12)))
    assert nasc["se"] == pytest.approx(total(project, "correlated")["se"])
    assert project.sql("select distinct survey from results.acoustic_converted_by_stratum").rows() == [("plain",)]


def test_maps_and_weights_add_up_to_the_kriged_totals(project):
    rows = project.sql(
        """
        select estimate, mapped, weighed * pow(cell_nmi, 2) from results.acoustic_total
        inner join (select survey, series, sum(area_nmi2 * density) as mapped from results.acoustic_map group by all)
            using (survey, series)
        inner join (
            select survey, series, period, sum(weight * density) as weighed from results.acoustic_weights group by all
        ) using (survey, series, period)
        inner join acoustic.grids using (survey, series)
        where method = 'kriging' and period = 'all'
        """
    ).to_numpy()
    assert len(rows) > 25
    assert rows[:, 1:] == pytest.approx(rows[:, [0, 0]], rel=1e-6)


def test_the_live_views_hold_what_was_published(project):
    columns = "survey, series, period, stratum, samples, round(density, 9)"
    live = f"select {columns} from acoustic.cells"
    assert project.sql(f"select {columns} from results.acoustic_weights except all {live}").is_empty()


def test_every_figure_is_finite_or_explained(project):
    rows = project.sql("from history.acoustic_estimates")
    assert rows.select(pl.col(pl.Float64).is_finite().all()).to_numpy().all()
    assert rows.filter(pl.col("se").is_null() & (pl.col("flags").list.len() == 0)).is_empty()
    assert rows.filter(se=0)["survey"].unique().to_list() == ["exact census"]
    assert {flag for flags in rows["flags"].to_list() for flag in flags} <= set(project.sql("from meta.flags")["flag"])
