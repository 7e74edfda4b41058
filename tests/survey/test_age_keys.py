"""Numbers at age through keys, on cases that can be worked by hand."""

import numpy as np
import polars as pl
import pytest

from stocktake.domains.survey.simulate.trawl_survey import Stock, strata_of, survey_of
from tests.report_page import report_text
from tests.support import estimates, findings, frames, load, one

# Strata of 10 and 30 km², each with two tows of 1 km². So a fish counts 5 times in A, and 15 times in B.
TOWS = {"tow": [1, 2, 3, 4], "stratum": list("AABB"), "swept_area_km2": 1, "duration_min": [30, 30, 60, 30]}
LENGTH, FISH = ["tow", "length_mm", "count", "sex"], ["tow", "length_mm", "age", "sex", "weight_g", "is_mature"]
# By species: its measured fish, and its aged ones.
SPECIES = {
    # 500 + 100 + 300 + 150 fish of 20 cm. Those of tow 1 are young, those of tows 2 and 3 old, and tow 4 aged none.
    "cod": (
        [(1, 200, 100, None), (2, 200, 20, None), (3, 200, 20, None), (4, 200, 10, None), (3, 300, 4, None)],
        [
            *[(1, 200, 1, None, 70.0, False), (2, 200, 2, None, 80.0, True), (3, 204, 2, None, 100.0, False)],
            *[(3, 207, 2, None, 110.0, True), (3, 300, 2, None, 270.0, True)],
        ],
    ),
    "sexed": (
        [(1, 200, 10, "M"), (2, 200, 6, "F"), (3, 200, 2, "U")],
        [(1, 200, 3, "M", None, None), (2, 200, 1, "F", None, None), (2, 200, 1, "f", None, None)],
    ),
    "gap": (
        [(1, 100, 10, None), (1, 150, 4, None), (2, 200, 10, None), (3, 200, 2, None)],
        [(1, 100, 1, None, None, None), (2, 200, 2, None, None, None)] * 3,
    ),
    "strays": (
        [(1, 200, 10, None), (2, 200, 30, None)],
        [
            (1, 200, 1, None, None, None),
            (9, 200, 2, None, None, None),
            (1, 400, 5, None, None, None),
            (1, 200, -1, None, None, None),
        ],
    ),
    # Ten fish of each length are aged, but only one of the long ones is weighed, and none of the longest.
    "partly weighed": (
        [(1, 200, 50, None), (1, 300, 50, None), (1, 400, 50, None)],
        [(1, 200, 1, None, 80.0, False)] * 10
        + [(1, 300, 1, None, 270.0, True)]
        + [(1, 300, 1, None, None, None), (1, 400, 1, None, None, None)] * 9,
    ),
    "unaged": ([(1, 200, 3, None), (3, 210, 1, None)], []),
}


def files():
    keys = {"survey": "S", "year": 2024}
    lengths, fish = (
        [
            keys | {"species": name} | dict(zip(columns, row, strict=True))
            for name, both in SPECIES.items()
            for row in both[at]
        ]
        for at, columns in enumerate([LENGTH, FISH])
    )
    auction = [{"species": "cod", "year": 2024, "length_mm": 200, "age": 9}]
    # One survey ages every fish, and another writes the few ages that it has beside its lengths.
    direct = [(1, 200, 1, 4), (2, 200, 1, 2), (2, 250, 2, 6), (3, 200, 1, 1), (4, 250, 2, 3)]
    inline = [(1, 200, 1, 1), (1, 200, None, 9), (2, 200, 2, 1), (2, 200, None, 29)]
    lengths += [
        keys | {"species": name} | dict(zip(["tow", "length_mm", "age", "count"], row, strict=True))
        for name, rows in {"direct": direct, "inline": inline}.items()
        for row in rows
    ]
    return frames(
        survey_strata={"survey": "S", "stratum": ["A", "B"], "area_km2": [10, 30], "region": ["north", "south"]},
        survey_tows=keys | TOWS,
        survey_lengths=lengths,
        specimens=fish + auction,
    )


@pytest.fixture(scope="module")
def weighted(estimated):
    return estimated(files())


@pytest.fixture(scope="module")
def pooled(estimated):
    return estimated(
        files(), '[survey]\nage_key = "pooled"\nkey_gaps = "unknown"\nstratum_weights = "equal"\ninterval = "lognormal"'
    )


@pytest.fixture(scope="module")
def nearest(estimated):
    return estimated(files(), '[survey]\nage_key = "nearest"\nkey_by = ["region"]\nplus_group = 2')


def at_age(project, species, view="survey_by_age", **keys):
    return estimates(project, view, "age", species=species, measure="abundance", **keys)


def test_each_key_shares_the_fish_as_its_rule_says(weighted, pooled, nearest):
    # Of 1,050 fish of 20 cm, the aged ones of tows 1, 2 and 3 stand for 500, 100 and 300. The 60 of 30 cm are all old.
    assert at_age(weighted, "cod") == pytest.approx({1: 1050 * 5 / 9, 2: 1050 * 4 / 9 + 60})
    assert at_age(pooled, "cod") == pytest.approx({1: 1050 / 4, 2: 1050 * 3 / 4 + 60})
    # Tow 4 takes the fish of tow 3, in its stratum.
    assert at_age(nearest, "cod") == pytest.approx({1: 500, 2: 610})
    assert [one(each, "results.survey_ageing", species="cod")["ageing"] for each in (weighted, pooled)] == [
        "weighted",
        "pooled",
    ]


def test_ages_add_up_to_the_total_at_every_grain(weighted, pooled, nearest):
    for project in (weighted, pooled, nearest):
        sums = project.sql(
            "select species, list(distinct round(total, 6)) as totals, count(*) as grains from (select species, "
            "sum(estimate) as total from history.survey_estimates where measure = 'abundance' "
            "group by species, zone_type, breakdown) group by all"
        )
        assert sums["totals"].list.len().to_list() == [1] * 8
        assert sums.filter(species="sexed")["grains"].item() == 9


def test_each_sex_has_its_key_and_the_unsexed_use_every_aged_fish(pooled, nearest):
    assert at_age(pooled, "sexed", "survey_by_sex_age", sex="M") == pytest.approx({3: 50})
    assert at_age(pooled, "sexed", "survey_by_sex_age", sex="F") == pytest.approx({1: 30})
    assert at_age(pooled, "sexed", "survey_by_sex_age", sex="U") == pytest.approx({1: 20, 3: 10})
    assert estimates(pooled, "survey_by_sex_length", "sex", species="sexed", measure="abundance") == {
        "M": 50,
        "F": 30,
        "U": 30,
    }
    # The south has no aged fish, and age 3 is in the plus group.
    old = one(nearest, "results.survey_by_age", species="sexed", measure="abundance", age=2)
    assert (old["estimate"], {"borrowed_key", "plus_group"} <= set(old["flags"])) == (pytest.approx(60), True)


def test_a_gap_is_filled_and_flagged_or_kept_as_an_unknown_age(weighted, pooled):
    assert at_age(pooled, "gap") == pytest.approx({1: 50, 2: 80, None: 20})
    filled = at_age(weighted, "gap")
    assert (sum(filled.values()), 50 <= filled[1] <= 70) == (pytest.approx(150), True)
    assert {"filled_key", "thin_key"} <= set(
        one(weighted, "results.survey_by_age", species="gap", measure="abundance", age=1)["flags"]
    )
    assert "unknown_age" in one(pooled, "results.survey_by_age", species="gap", measure="abundance", age=1)["flags"]
    assert at_age(pooled, "unaged") == {None: 30}


def test_a_survey_that_ages_everything_is_told_from_one_that_ages_by_length(weighted, pooled):
    assert at_age(pooled, "direct") == pytest.approx({1: 45, 2: 75})
    assert at_age(weighted, "inline") == pytest.approx({1: 50, 2: 150})
    assert at_age(pooled, "inline") == pytest.approx({1: 100, 2: 100})
    ageing = dict(weighted.sql("select species, ageing from results.survey_ageing").rows())
    assert [ageing[name] for name in ("direct", "inline", "unaged")] == ["direct", "weighted", "none"]


def test_an_empty_result_explains_itself(weighted):
    (note,) = weighted.status().notes
    assert note.startswith("S has no numbers at age for unaged in 2024. No animal has an age.")
    assert "There are no numbers at age in 2024. No animal has an age." in report_text(weighted.report())


def test_aged_fish_that_do_not_fit_are_reported_and_hold_nothing_back(weighted, pooled):
    assert [row["value"] for row in findings(weighted, "aged_fish_without_tow")] == ["9"]
    assert [row["value"] for row in findings(weighted, "aged_length_not_caught")] == ["400"]
    assert at_age(pooled, "strays") == pytest.approx({1: 100, 2: 100})
    assert at_age(weighted, "strays") == pytest.approx({1: 200})
    assert weighted.sql("select count(*) from raw.specimens where species = 'strays' and age is null").item() == 1


def test_means_weigh_each_fish_by_the_animals_that_it_stands_for(weighted):
    # The old fish stand for 100, 150 and 150 of the 900 whose tows were aged, raised to 1,050, and for 60 of 30 cm.
    stands_for = np.array([100 * 7 / 6, 175, 175, 60])
    values = {"length": [200, 204, 207, 300], "weight": [80, 100, 110, 270], "mature_share": [1, 0, 1, 1]}
    found = estimates(weighted, "survey_means_at_age", "measure", species="cod", age=2)
    assert found == pytest.approx({name: np.average(each, weights=stands_for) for name, each in values.items()})
    assert estimates(weighted, "survey_means_at_age", "age", species="direct") == pytest.approx({1: 200, 2: 250})


def test_the_few_fish_that_were_weighed_stand_for_all_of_their_length(weighted):
    found = estimates(weighted, "survey_means_at_age", "measure", species="partly weighed")
    assert found == pytest.approx({"length": 300, "weight": 175, "mature_share": 0.5})
    weight = one(weighted, "results.survey_means_at_age", species="partly weighed", measure="weight")
    assert "unsampled_lengths" in weight["flags"]


def test_keys_in_awkward_classes_and_regions(estimated):
    keys = {"survey": "S", "year": 2024}
    lengths = [
        {"species": "wide", "tow": 1, "length_mm": mm, "class_width_mm": 10, "count": 10} for mm in (210, 220, 230, 240)
    ]
    fish = [
        {"species": "wide", "tow": 1, "length_mm": mm, "class_width_mm": 20, "age": age}
        for mm, age in [(210, 1), (230, 2)]
    ]
    lengths += [{"species": "fine", "tow": 1, "length_mm": mm, "count": 9} for mm in (120, 130)]
    lengths += [
        {"species": "fine", "tow": 1, "length_mm": mm, "count": 1, "age": age} for mm, age in [(127, 1), (137, 2)]
    ]
    # The north's only aged fish is of a tow that is not valid, and the south has none.
    lengths += [
        {"species": "apart", "tow": tow, "length_mm": 200, "count": count}
        for tow, count in [(1, 8), (2, 12), (3, 2), (4, 4)]
    ]
    fish += [{"species": "apart", "tow": 5, "length_mm": 200, "age": 4}]
    tows = {"tow": range(1, 6), "stratum": list("AABBA"), "swept_area_km2": 1, "valid": [True] * 4 + [False]}
    given = frames(
        survey_tows=keys | tows, survey_lengths=[keys | row for row in lengths], specimens=[keys | row for row in fish]
    )
    project = estimated(
        files() | given, '[survey]\nage_key = "pooled"\nkey_by = ["region"]\nkey_gaps = "unknown"\ndraws = "n"'
    )
    assert at_age(project, "wide") == pytest.approx({1: 100, 2: 100})
    assert at_age(project, "fine") == pytest.approx({1: 50, 2: 50})
    assert at_age(project, "apart") == pytest.approx({4: 100, None: 90})
    errors = project.sql(
        "select se from results.survey_by_age where species = 'apart' and measure = 'abundance' order by age"
    )
    assert errors["se"].to_list() == pytest.approx([10 * 2, 30 * 1], rel=0.02)


def test_the_covariance_of_ages_that_were_all_read_is_that_of_the_formula(weighted):
    catches = {10: [[4, 0], [2, 6]], 30: [[1, 0], [0, 3]]}
    expected = sum(area**2 * np.cov(np.transpose(tows)) / 2 for area, tows in catches.items())
    found = weighted.sql("from results.survey_age_covariance where species = 'direct' order by age_1, age_2")
    assert found["covariance"].to_list() == pytest.approx(expected.ravel())


def test_an_index_is_the_weighted_mean_of_the_stratas_catch_rates(weighted, pooled):
    rates = np.array([[200, 40], [24, 20]])
    for project, weights in [(weighted, np.array([0.25, 0.75])), (pooled, np.array([0.5, 0.5]))]:
        index = one(project, "results.survey_index", species="cod", measure="abundance", per="hour")
        assert index["estimate"] == pytest.approx(weights @ rates.mean(axis=1))
        assert index["se"] == pytest.approx(np.sqrt(weights**2 @ rates.var(axis=1, ddof=1) / 2))
        assert index["ci_low"] < index["estimate"] < index["ci_high"]
        assert sum(at_age(project, "cod", "survey_index_by_age", per="hour").values()) == pytest.approx(
            index["estimate"]
        )
    assert at_age(weighted, "direct", "survey_index_by_age", per="km2") == pytest.approx({1: 45 / 40, 2: 75 / 40})
    assert weighted.sql("from results.survey_index where per = 'nmi'").is_empty()


@pytest.mark.parametrize(
    ("view", "keys", "step"),
    [
        ("survey_by_age", {"age": 1, "species": "cod"}, "The key: the share of this age in each length"),
        ("survey_by_sex_age", {"age": 3, "species": "sexed", "sex": "M"}, "How the ages were found"),
        ("survey_index", {"species": "cod"}, "Strata: the mean catch rate of all ages, times the stratum's weight"),
        ("survey_means_at_age", {"age": 2, "species": "cod"}, "The aged fish of the lengths that have this age"),
    ],
)
def test_each_new_result_can_be_explained(weighted, view, keys, step):
    found = weighted.explain(view, keys=keys)
    assert found.steps[step].height
    assert (found.influences["estimate_without"] != found.estimate["estimate"].item()).any()


def test_a_corrected_otolith_makes_its_group_stale(estimated):
    project, specimens = estimated(files()), files()["specimens.csv"]
    specimens[0, "age"] = 2
    load(project, {"specimens.csv": specimens})
    assert [group for group in project.status().stale if group[0] == "survey"] == [("survey", "S", "2024", "cod")]


def test_the_error_of_a_pooled_key_is_that_of_a_plain_bootstrap_of_whole_tows(estimated):
    random, keys = np.random.default_rng(1), {"survey": pl.lit("T"), "year": 2024, "species": pl.lit("whiting")}
    tables = survey_of(Stock.of(2024, 1), 15, random)
    gear = {"gear": ["trawl"], "efficiency_max": 1.0, "efficiency_max_se": 0.1}
    named = {f"{name}.csv": rows.with_columns(**keys) for name, rows in tables.items()}
    named["survey_tows.csv"] = named["survey_tows.csv"].drop("species").with_columns(gear=pl.lit("trawl"))
    project = estimated(
        named | frames(gears=gear) | {"survey_strata.csv": strata_of("T")}, '[survey]\nage_key = "pooled"'
    )

    raising = np.repeat(strata_of("T")["area_km2"], 15) / 15 / (tables["survey_tows"]["distance_m"].to_numpy() * 18e-6)
    numbers, aged = np.zeros((45, 52)), np.zeros((45, 52, 6))
    for tow, length_mm, _, count in tables["survey_lengths"].rows():
        numbers[tow - 1, length_mm // 10] = count * raising[tow - 1]
    for tow, age, length_mm in tables["specimens"].select("tow", "age", "length_mm").rows():
        aged[tow - 1, length_mm // 10, age - 1] += 1
    replicates = []
    for _ in range(4000):
        drawn = np.concatenate([start + random.integers(15, size=14) for start in (0, 15, 30)])
        key = aged[drawn].sum(axis=0)
        replicates.append(numbers[drawn].sum(axis=0) * 15 / 14 @ (key / np.maximum(key.sum(axis=1, keepdims=True), 1)))
    rows = project.sql("from results.survey_by_age where measure = 'abundance' order by age")
    totals = rows["estimate"].to_numpy()
    of_gear = np.outer(totals, totals) * (rows["gear_variance_share"] * rows["cv"] ** 2).mean()
    assert (rows["gear_variance_share"] * rows["cv"] ** 2).to_list() == pytest.approx([0.01] * 6, rel=0.15)
    found = (
        project.sql("from results.survey_age_covariance order by age_1, age_2")["covariance"].to_numpy().reshape(6, 6)
    )
    assert np.sqrt(np.diag(found)) == pytest.approx(rows["se"].to_numpy())
    # Two bootstraps of some thousand replicates differ by about 3% of a variance.
    scale = np.sqrt(np.outer(*[np.var(replicates, axis=0)] * 2))
    assert (found - of_gear) / scale == pytest.approx(np.cov(np.transpose(replicates)) / scale, abs=0.1)
    shares = np.array(replicates) / np.sum(replicates, axis=1, keepdims=True)
    worth = shares.mean(axis=0) @ (1 - shares.mean(axis=0)) / shares.var(axis=0).sum()
    assert one(project, "results.survey_ageing")["effective_sample_size"] == pytest.approx(worth, rel=0.1)
    plain_means = project.sql("select flags from results.weight_at_age_pooled")["flags"]
    assert plain_means.list.contains("chosen_by_length").to_list() == [True] * 6
