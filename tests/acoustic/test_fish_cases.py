"""Small surveys whose fish can be worked out by hand.

Each stratum is 144 nmi² with four transects. With TS = 20 log10(cm) - 70, a fish of L cm has σ = 4π L² / 10⁷ m².
"""

import numpy as np
import polars as pl
import pytest
import shapely

from stocktake import DataError
from tests.acoustic.surveys import MODEL, SQUARE, Surveys, transects
from tests.support import estimates, findings, load, one

TRACK = transects()
ECHO = 144 * TRACK["density"].mean()
EAST = transects(columns=(13, 16, 19, 22), seed=1)
BOTH = {name: np.concatenate([TRACK[name], EAST[name]]) for name in TRACK}
TWO_STRATA = {"west": SQUARE, "east": shapely.box(12, 0, 24, 12)}
EAST_SHARE = EAST["density"].sum() / BOTH["density"].sum()
LENGTHS_CM = np.array([19, 20, 21, 22, 20, 18])


def sigma(cm):
    return 4 * np.pi * cm**2 / 1e7


class Fished(Surveys):
    def survey(self, name, hauls, samples=TRACK, polygons=SQUARE, series="cod", assigned=None):
        """Each haul is its stratum and its rows of species, length in cm and count. Lengths are middles of classes."""
        self.add(name, samples | {"series": series}, polygons, MODEL)
        tows = {"tow": list(hauls), "stratum": [stratum for stratum, *_ in hauls.values()]}
        self.rows("survey_tows", name, {"year": 2020} | tows)
        for tow, (_, *classes) in hauls.items():
            for species, cm, count in classes:
                lengths = {"species": species, "length_mm": 10 * cm - 5, "class_width_mm": 10, "count": count}
                self.rows("survey_lengths", name, {"year": 2020, "tow": tow} | lengths)
        if assigned:
            self.rows("acoustic_assignments", name, {"year": 2020} | assigned)

    def specimens(self, name, species, tows, cm, **columns):
        lengths = {"length_mm": [10 * each - 5 for each in cm], "class_width_mm": 10}
        self.rows("specimens", name, {"year": 2020, "species": species, "tow": tows} | lengths | columns)


def cases():
    surveys, two = Fished(), {"1": ("all", ("cod", 20, 1000)), "2": ("all", ("cod", 30, 10))}
    surveys.survey("weights", two, assigned={"stratum": "all", "tow": ["1", "2"], "weight": [3, 1]})
    surveys.specimens("weights", "cod", ["1", "2"], [20, 30], weight_g=[80, 270], age=[1, 2])
    by_transect = {"stratum": "all", "tow": ["1", "2"], "transect": ["1", None]}
    surveys.survey("transects", two, assigned=by_transect)
    six = {str(tow): ("all", ("cod", cm, 50)) for tow, cm in enumerate(LENGTHS_CM)}
    surveys.survey("six", six)
    shared = {"stratum": ["west"] * 6 + ["east"] * 6, "tow": list(six) * 2}
    surveys.survey("shared", six, BOTH, TWO_STRATA, assigned=shared)
    empty = {"1": ("west", ("cod", 20, 5)), "2": ("east",)}
    surveys.survey("empty", empty, BOTH, TWO_STRATA, assigned={"stratum": ["west", "east"], "tow": ["1", "2"]})
    surveys.survey("silent", empty, BOTH | {"density": BOTH["density"] * (BOTH["x_nmi"] < 12)}, TWO_STRATA)
    surveys.survey(
        "single", {tow: ("east" if tow == "0" else "west", haul[1]) for tow, haul in six.items()}, BOTH, TWO_STRATA
    )
    surveys.survey("unknown", two, series="krill")

    mixed = {"1": ("all", ("sprat", 10, 30), ("herring", 20, 10))}
    surveys.survey("two series", mixed, series="mix")
    surveys.rows("acoustic_samples", "two series", TRACK | {"year": 2020, "series": "herring"})
    surveys.survey("weighed", mixed, series="mix")
    catches = {"year": 2020, "tow": "1", "species": ["sprat", "herring"], "weight_kg": [0.3, 6.0]}
    surveys.rows("survey_catches", "weighed", catches)
    surveys.specimens("weighed", "sprat", ["1"], [10], weight_g=[10])
    surveys.specimens("weighed", "herring", ["1"], [20], weight_g=[60])

    aged = {"1": ("all", ("cod", 20, 30)), "2": ("all", ("cod", 20, 10)), "3": ("all", ("cod", 20, 20))}
    surveys.survey("aged", aged)
    surveys.specimens("aged", "cod", ["1", "1", "1", "2"], [20] * 4, age=[1, 1, 2, 3])
    surveys.survey("area", two)

    files = surveys.files()
    files["acoustic_strata.csv"] = files["acoustic_strata.csv"].with_columns(area_nmi2=pl.when(survey="area").then(72))
    return files | {
        "target_strengths.csv": "species,slope,intercept_db,series\ncod,20,-70,\nsprat,20,-70,mix\nherring,20,-70,mix"
    }


@pytest.fixture(scope="module")
def project(estimated):
    return estimated(cases(), "[intervals]\nreplicates = 20000")


def fish(project, survey, view="species", **keys):
    keys = {"species": "cod", "method": "transect", "measure": "abundance"} | keys
    return one(project, f"results.acoustic_by_{view}", survey=survey, **keys)


def stage(project, survey, name):
    keys = {"survey": survey, "method": "transect", "measure": "abundance", "stage": name}
    return one(project, "results.acoustic_variance", **keys)["variance_component"]


def test_hauls_count_by_their_weights_and_not_by_their_catches(project):
    number = ECHO / (0.75 * sigma(20) + 0.25 * sigma(30))
    assert fish(project, "weights")["estimate"] == pytest.approx(number)
    assert fish(project, "weights", "length", length_mm=295)["estimate"] == pytest.approx(number / 4)
    assert fish(project, "weights", measure="biomass")["estimate"] == pytest.approx(number * 127.5 / 1e6)
    assert fish(project, "weights", "age", measure="biomass", age=2)["estimate"] == pytest.approx(number * 67.5 / 1e6)
    assert fish(project, "weights")["flags"] == ["few_degrees_of_freedom", "hauls_differ"]


def test_each_method_converts_its_own_total(project):
    echoes = estimates(project, "acoustic_total", "method", survey="six")
    numbers = estimates(project, "acoustic_by_species", "method", survey="six", measure="abundance")
    assert numbers == pytest.approx({method: echo / sigma(LENGTHS_CM).mean() for method, echo in echoes.items()})
    assert len(set(numbers.values())) > 1


def test_a_transect_with_a_haul_of_its_own_takes_that(project):
    share = TRACK["density"][:12].sum() / TRACK["density"].sum()
    assert fish(project, "transects")["estimate"] == pytest.approx(ECHO * (share / sigma(20) + (1 - share) / sigma(30)))
    assert stage(project, "transects", "hauls") > 0


def test_the_variance_is_that_of_the_echo_and_of_the_mean_cross_section(project):
    found, sections = fish(project, "six"), sigma(LENGTHS_CM)
    echo_cv = one(project, "results.acoustic_total", survey="six", method="transect")["cv"]
    assert stage(project, "six", "track") == pytest.approx((found["estimate"] * echo_cv) ** 2)
    by_formula = found["estimate"] ** 2 * sections.var(ddof=1) / 6 / sections.mean() ** 2
    assert stage(project, "six", "hauls") == pytest.approx(by_formula, rel=0.05)
    assert found["se"] ** 2 == pytest.approx(stage(project, "six", "track") + stage(project, "six", "hauls"))
    assert (found["n"], found["flags"]) == (6, ["hauls_of_stratum"])


def test_strata_that_share_their_hauls_share_their_error(project):
    relative = [
        stage(project, survey, "hauls") / fish(project, survey)["estimate"] ** 2 for survey in ("six", "shared")
    ]
    assert relative[1] == pytest.approx(relative[0], rel=0.05)


def test_a_stratum_of_one_haul_takes_the_spread_between_all_hauls(project):
    east = fish(project, "single", "stratum_species", stratum="east")
    echo_cv = one(project, "results.acoustic_by_stratum", survey="single", method="transect", stratum="east")["cv"]
    each = 1 / sigma(LENGTHS_CM)
    assert east["cv"] ** 2 - echo_cv**2 == pytest.approx(each.var(ddof=1) / each.mean() ** 2, rel=0.05)
    assert "single_haul" in east["flags"]


def test_echoes_with_no_fish_are_left_out_and_the_total_says_how_much(project):
    east, total = fish(project, "empty", "stratum_species", stratum="east"), fish(project, "empty")
    assert (east["estimate"], east["echo_left_out"]) == (None, 1)
    assert (total["estimate"], total["echo_left_out"]) == pytest.approx((ECHO / sigma(20), EAST_SHARE))
    assert all("echo_without_fish" in row["flags"] for row in (east, total))
    (finding,) = findings(project, "acoustic_echo_without_fish")
    assert 'stratum "east"' in finding["message"]


def test_a_stratum_with_no_echo_needs_no_fish(project):
    assert fish(project, "silent", "stratum_species", stratum="east")["estimate"] == 0
    total = fish(project, "silent")
    assert (total["estimate"], total["echo_left_out"]) == pytest.approx((ECHO / sigma(20), 0))
    assert not {"nearest_haul", "echo_without_fish"} & set(total["flags"])


def test_a_series_with_no_target_strength_is_null_and_flagged(project):
    found = fish(project, "unknown", species="krill")
    assert (found["estimate"], found["echo_left_out"]) == (None, 1)
    assert "no_target_strength" in found["flags"]
    assert [each["value"] for each in findings(project, "acoustic_no_target_strength")] == ["krill"]


def test_a_species_in_two_series_is_their_sum(project):
    of_mixture = ECHO / (0.75 * sigma(10) + 0.25 * sigma(20))
    herring = fish(project, "two series", species="herring")
    assert herring["estimate"] == pytest.approx(of_mixture / 4 + ECHO / sigma(20))
    assert "several_series" in herring["flags"]
    assert fish(project, "two series", species="sprat")["estimate"] == pytest.approx(of_mixture * 0.75)


def test_a_catch_that_was_only_weighed_is_raised_by_its_weight(project):
    """0.3 kg of sprat are 30 fish, and 6 kg of herring are 100."""
    herring = fish(project, "weighed", species="herring")
    assert herring["estimate"] == pytest.approx(ECHO * 100 / (30 * sigma(10) + 100 * sigma(20)))
    assert "unraised_catch" not in herring["flags"]


def test_a_haul_takes_its_own_ages_or_else_those_of_the_stratum(project):
    """Of 60 fish, 30 are of ages 1, 1 and 2, 10 are of age 3, and 20 take all four aged fish."""
    ages = estimates(project, "acoustic_by_age", "age", survey="aged", method="transect", measure="abundance")
    assert ages == pytest.approx({age: ECHO / sigma(20) * count / 60 for age, count in {1: 30, 2: 15, 3: 15}.items()})
    keys = {"survey": "aged", "method": "transect", "measure": "abundance", "age": 3}
    assert one(project, "results.acoustic_variance_by_age", stage="key", **keys)["share"] > 0.9


def test_a_given_area_overrules_the_polygon_in_every_method(project):
    whole, half = (estimates(project, "acoustic_total", "method", survey=survey) for survey in ("six", "area"))
    assert half == pytest.approx({method: total / 2 for method, total in whole.items()})
    mapped = project.sql("select sum(density * area_nmi2) from results.acoustic_map where survey = 'area'").item()
    assert mapped == pytest.approx(half["kriging"])


ON_THE_GLOBE = {
    "acoustic_strata.csv": """
        survey,stratum,wkt
        S,south,"POLYGON((0 50, 1 50, 1 51, 0 51, 0 50))"
        S,north,"POLYGON((0 51, 1 51, 1 52, 0 52, 0 51))\"""",
    "acoustic_samples.csv": "survey,year,series,transect,lat,lon,density\n"
    + "\n".join(f"S,2020,cod,{row},{50.1 + row / 4},{lon / 10},{row + lon}" for row in range(8) for lon in range(1, 9)),
    "survey_tows.csv": "survey,year,tow,lat,lon\nS,2020,far,50.1,0.5\nS,2020,near,50.9,0.5",
    "survey_lengths.csv": "survey,year,tow,species,length_mm,count\nS,2020,far,cod,300,9\nS,2020,near,cod,200,9",
    "target_strengths.csv": "species,slope,intercept_db\ncod,20,-70",
}


def test_hauls_are_placed_by_position_and_a_wrong_assignment_is_an_error(estimated):
    project = estimated(ON_THE_GLOBE)
    assert project.sql("select stratum, tow, assigned_by from results.acoustic_hauls order by all").rows() == [
        ("north", "near", "nearest"),
        ("south", "far", "stratum"),
        ("south", "near", "stratum"),
    ]
    total = one(project, "results.acoustic_by_species", method="transect", measure="abundance")
    assert {"nearest_haul", "hauls_of_stratum", "lengths_taken_as_exact"} <= set(total["flags"])
    biomass = one(project, "results.acoustic_by_species", method="transect", measure="biomass")
    assert (biomass["estimate"], "missing_weight" in biomass["flags"]) == (None, True)

    load(project, {"acoustic_assignments.csv": "survey,year,stratum,tow\nS,2020,north,lost\nS,2020,nort,far"})
    assert project.estimate().held_back == [("acoustic", "S", "2020", "cod")]
    found = findings(project, "acoustic_assignment_unknown")
    assert [(each["row_number"], each["column_name"]) for each in found] == [(2, "tow"), (3, "stratum")]


def test_tows_need_a_swept_area_unless_their_survey_has_only_echoes(new_project):
    for other in (
        {"survey_strata.csv": "survey,stratum,area_km2\nS,A,1"},
        {"survey_tows.csv": "survey,year,tow\nT,2020,1"},
    ):
        with pytest.raises(DataError, match="swept_area_m2 or distance_m"):
            new_project(ON_THE_GLOBE | other)
