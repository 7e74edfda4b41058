"""Slips of the hand in invented records: each is found on its own row, with what it costs."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from stocktake.contract.summaries import severity_lines
from stocktake.domains.survey.simulate.scallop_survey import simulate
from stocktake.engine.checks.slips import suggestion
from tests.support import findings, frames, load, one

TOWS = 12
COUNTS = [27, 22, 31, 25, 35, 19, 28, 24, 30, 21, 33, 26]


def survey(name, tows=TOWS, **changes):
    """One stratum whose tows all sweep 2,000 m by 5 m. Each change is a column, with its row and the wrong value."""
    rows = range(tows)
    towed = {
        "tow": list(rows),
        "distance_m": [2000.0] * tows,
        "duration_min": [20.0] * tows,
        "lat": [48.5 + 0.02 * row for row in rows],
        "lon": [-2.6 + 0.03 * (row % 4) for row in rows],
        "depth_m": [24.0 + row for row in rows],
    }
    caught = {
        "tow": list(rows),
        "count": [float(count) for count in COUNTS[:tows]],
        "weight_kg": [round(count * (0.2 + 0.01 * (row % 3)), 2) for row, count in enumerate(COUNTS[:tows])],
    }
    for column, (row, value) in changes.items():
        (towed if column in towed else caught)[column][row] = float(value)
    keys = {"survey": name, "year": 2024}
    return frames(
        survey_strata={"survey": [name], "stratum": "A", "area_km2": 100},
        survey_tows=keys | towed | {"stratum": "A", "width_m": 5},
        survey_catches=keys | caught | {"species": name},
    )


def scallops(name, wrong_mm=None, wrong_age=None):
    """Every scallop is measured and aged. The one of 65 mm and three years in tow 3 is the one that may be wrong."""
    random, rows = np.random.default_rng(1), []
    for tow in range(TOWS):
        ages = random.integers(3, 7, COUNTS[tow])
        rows += [(tow, int(age), round(10 * age + 45 + random.uniform(-14, 14))) for age in ages]
    rows[sum(COUNTS[:3])] = (3, wrong_age or 3, wrong_mm or 65)
    lengths = pl.DataFrame(rows, ["tow", "age", "length_mm"], orient="row")
    lengths = lengths.with_columns(survey=pl.lit(name), year=2024, species=pl.lit(name))
    files = survey(name) | {"survey_lengths.csv": lengths}
    files["survey_tows.csv"] = files["survey_tows.csv"].with_columns(gear=pl.lit("dredge"))
    return files


def with_frame(files, name, change):
    return files | {name: change(files[name])}


SCALLOP_ROW = sum(COUNTS[:3]) + 2
CATCHES, LENGTHS = "survey_catches.csv", "survey_lengths.csv"
# By name: the files, and the check, row, column and suggestion that must be found.
SLIPS = {
    "sign": (survey("sign", lon=(4, 2.6)), "position_far_from_others", 6, "lon", "-2.6"),
    "sign4": (survey("sign4", tows=4, lon=(0, 2.6)), "position_far_from_others", 2, "lon", "-2.6"),
    "count": (survey("count", count=(0, 270)), "unlikely_mean_weight", 2, "count", "27"),
    "grams": (survey("grams", weight_kg=(1, 4620)), "unlikely_mean_weight", 3, "weight_kg", "4.62"),
    "light": (survey("light", weight_kg=(4, 0.735)), "unlikely_mean_weight", 6, "weight_kg", "7.35"),
    "unweighed": (
        with_frame(survey("unweighed", count=(0, 270)), CATCHES, lambda rows: rows.drop("weight_kg")),
        *("catch_carries_total", 2, "count", "27"),
    ),
    "measured": (
        with_frame(scallops("measured"), CATCHES, lambda rows: rows.with_columns(pl.col("count").replace(27, 270))),
        *("count_far_from_measured", 2, "count", "27"),
    ),
    "nines": (survey("nines", tows=4, weight_kg=(2, 9999)), "placeholder", 4, "weight_kg", None),
    "four": (survey("four", tows=4, weight_kg=(2, 682)), "unlikely_mean_weight", 4, "weight_kg", "6.82"),
    "count4": (survey("count4", tows=4, count=(0, 270)), "unlikely_mean_weight", 2, "count", "27"),
    "short": (survey("short", distance_m=(5, 200)), "tow_far_from_history", 7, "distance_m", "2000"),
    "slow": (survey("slow", duration_min=(5, 200)), "unlikely_speed", 7, "duration_min", "20"),
    "deep": (survey("deep", depth_m=(3, 270)), "depth_far_from_others", 5, "depth_m", "27"),
    "long": (scallops("long", wrong_mm=190), "length_apart_from_others", SCALLOP_ROW, "length_mm", None),
    "small": (scallops("small", wrong_mm=15), "length_apart_from_others", SCALLOP_ROW, "length_mm", None),
    "old": (scallops("old", wrong_age=33), "unlikely_age", SCALLOP_ROW, "age", "3"),
    "tenfold": (
        with_frame(
            scallops("tenfold"),
            LENGTHS,
            lambda rows: rows.with_columns(pl.col("length_mm") * pl.when(pl.col("tow") >= 9).then(10).otherwise(1)),
        ),
        *("length_far_from_others", None, "length_mm", None),
    ),
    "pasted": (
        with_frame(scallops("pasted"), LENGTHS, lambda rows: pl.concat([rows, rows.filter(tow=5)])),
        *("rows_pasted_twice", sum(COUNTS) + 2, None, None),
    ),
    "twin": (
        with_frame(
            survey("twin"),
            "survey_tows.csv",
            lambda rows: pl.concat([rows, rows[2].with_columns(tow=pl.lit(20, pl.Int64))]),
        ),
        *("tow_under_two_names", TOWS + 2, "tow", None),
    ),
    "outside": (
        with_frame(
            survey("outside", depth_m=(7, 45)),
            "survey_strata.csv",
            lambda rows: rows.with_columns(depth_from_m=20, depth_to_m=40),
        ),
        *("tow_outside_own_stratum", 9, "depth_m", None),
    ),
}
CURVE = {"gear": ["dredge"], "efficiency_max": 0.7, "slope_per_mm": 0.1, "l50_mm": 55}


@pytest.fixture(scope="module")
def slipped(new_project):
    """Each slip is in a survey and a species of its own, beside two that are clean."""
    sets = {name: files for name, (files, *_) in SLIPS.items()} | {"clean": survey("clean"), "neat": scallops("neat")}
    project = new_project(
        frames(gears=CURVE) | {f"{name}/{file}": rows for name, files in sets.items() for file, rows in files.items()}
    )
    return project, project.check().findings.with_columns(folder=pl.col("file").str.split("/").list.get(1))


@pytest.mark.parametrize("name", [name for name in SLIPS if name != "tenfold"])
def test_a_slip_is_found_on_its_own_row_and_on_no_other(slipped, name):
    _, check_name, row_number, column, meant = SLIPS[name]
    warned = slipped[1].filter(folder=name, severity="warning")
    (found,) = warned.filter(check_name=check_name).to_dicts()
    assert (found["row_number"], found["column_name"], found["suggestion"]) == (row_number, column, meant)
    assert set(warned["row_number"]) == {row_number}


def test_clean_records_raise_nothing(slipped):
    assert slipped[1].filter(pl.col("folder").is_in(["clean", "neat"])).is_empty()


def test_lengths_in_the_wrong_unit_are_found_in_a_quarter_of_the_tows(slipped):
    found = slipped[1].filter(folder="tenfold", check_name="length_far_from_others")
    assert sorted(found["subject"]) == [f"tenfold 2024, tow {tow}, tenfold" for tow in (10, 11, 9)]


def test_the_effect_is_the_share_that_rests_on_a_record_or_that_the_usual_value_would_add(slipped):
    def effect(name):
        return slipped[1].filter(folder=name, check_name=SLIPS[name][1]).row(0, named=True)

    assert effect("count")["effect"] == pytest.approx(270 / (sum(COUNTS) + 243))
    assert effect("count")["consequence"] == "48% of the abundance of count in 2024 rests on it."
    # The tow of 200 m counts ten times too much. Its animals weigh 0.22 kg, a little over the others' mean.
    weights = survey("short")[CATCHES]["weight_kg"]
    assert effect("short")["effect"] == pytest.approx(10 * weights[5] / (weights.sum() + 9 * weights[5]))
    assert effect("short")["subject"] == "short 2024, tow 5"
    # 35 animals of the usual 0.21 kg weigh 7.35 kg.
    assert effect("light")["effect"] == pytest.approx((7.35 - 0.735) / (weights.sum() - 7.35 + 0.735), rel=0.03)
    assert effect("light")["consequence"].startswith("The usual value would add 11% to the biomass")
    assert effect("sign")["effect"] is None  # The tow names its stratum, so its position moves no total.


def test_the_effect_of_a_length_allows_for_the_gear(slipped):
    lengths = scallops("small", wrong_mm=15)[LENGTHS]["length_mm"].to_numpy()
    raised = 1 + np.exp(-0.1 * (lengths - 55))
    found = slipped[1].filter(folder="small", check_name="length_apart_from_others")
    assert found["effect"].item() == pytest.approx(raised.max() / raised.sum())
    assert found["effect"].item() > 0.1


def test_warnings_come_in_order_of_effect_and_say_what_they_are_about(slipped):
    warned = slipped[1].filter(severity="warning")
    assert warned["effect"].equals(warned["effect"].sort(descending=True, nulls_last=True))
    (line,) = severity_lines(warned.filter(folder="grams", check_name="unlikely_mean_weight"))
    assert line.startswith("warning: grams 2024, tow 1, grams, in data/grams/survey_catches.csv, row 3, weight_kg: ")
    assert "Perhaps 4.62 was meant. 99% of the biomass of grams in 2024 rests on it. [" in line


def test_slips_that_could_hide_each_other_or_that_are_in_every_row(new_project):
    def times_1000(*tows):
        factor = pl.when(pl.col("tow").is_in(tows)).then(1000).otherwise(1)
        return lambda rows: rows.with_columns(pl.col("weight_kg") * factor)

    west = pl.Series("lon", [-0.8 - 0.02 * tow for tow in range(TOWS)]).scatter([2, 3], [0.84, 0.86])
    sets = {
        "fifth": with_frame(survey("fifth"), CATCHES, lambda rows: times_1000(1, 5, 7)(rows).drop("count")),
        "all": with_frame(scallops("all"), CATCHES, times_1000(*range(TOWS))),
        "signs": with_frame(survey("signs"), "survey_tows.csv", lambda rows: rows.with_columns(west)),
    }
    files = {f"{name}/{file}": rows for name, files in sets.items() for file, rows in files.items()}
    found = new_project(frames(gears=CURVE) | files).check().findings
    assert sorted(found.select("check_name", "row_number", "suggestion").rows()) == [
        ("catch_carries_total", 3, "4.62"),
        ("catch_carries_total", 7, "4.18"),
        ("catch_carries_total", 9, "5.04"),
        ("position_far_from_others", 4, "-0.84"),
        ("position_far_from_others", 5, "-0.86"),
        ("weights_in_wrong_unit", 2, None),
    ]


def test_slips_in_the_simulated_dredge_survey_and_their_real_effects(new_project):
    """Three years of the demo's survey, with one slip in each."""
    tables = simulate([2020, 2021, 2022], seed=3)
    tows, catches = tables["survey_tows"], tables["survey_catches"].with_row_index("row")
    counted = catches.filter(pl.col("count").is_between(25, 35), year=2020).row(0, named=True)
    aged = catches.filter(pl.col("count") > 3, year=2021, age=3).row(0, named=True)
    short = tows.with_row_index("row").filter(year=2022)["row"][0]
    project = new_project({f"{name}.csv": rows for name, rows in tables.items()})
    assert project.estimate().check.findings.is_empty()
    before = one(project, "results.survey_total", year=2022, measure="abundance")["estimate"]

    catches[counted["row"], "count"], catches[aged["row"], "age"] = 10 * counted["count"], 33
    tows[short, "distance_m"] = tows[short, "distance_m"] // 10
    load(project, {CATCHES: catches.drop("row"), "survey_tows.csv": tows})
    found = {row["check_name"]: row for row in project.estimate().check.findings.to_dicts()}
    assert found.keys() - {"catch_carries_total", "unlikely_effort"} == {
        "count_unlike_other_dredge",
        "unlikely_age",
        "tow_far_from_history",
    }
    assert found["count_unlike_other_dredge"]["suggestion"] == str(counted["count"])
    assert found["unlikely_age"]["suggestion"] == "3"
    assert "leaves its tow out" in found["unlikely_age"]["message"]
    # The short dredge counts ten times too much, so nine tenths of what rests on it are too many.
    after = one(project, "results.survey_total", year=2022, measure="abundance")["estimate"]
    effects = project.sql(
        "from qc.effects where total like '%abundance%' and finding_id = ?", found["tow_far_from_history"]["finding_id"]
    )
    assert 0.9 * effects["effect"].item() == pytest.approx(1 - before / after, rel=0.1)


def test_a_wrong_unit_in_every_tow_is_found_and_folded_and_flags_the_total(estimated):
    tows = {"survey": "S", "year": 2024, "tow": range(40), "stratum": "A", "swept_area_m2": 0.01}
    catches = {"survey": "S", "year": 2024, "tow": range(40), "species": "cod", "count": [9, 11] * 20}
    strata = {"survey": ["S"], "stratum": "A", "area_km2": 100}
    project = estimated(frames(survey_strata=strata, survey_tows=tows, survey_catches=catches))
    found = project.check().findings
    assert (set(found["check_name"]), found.height) == ({"unlikely_effort"}, 40)
    assert found["effect"].max() < 0.05
    assert severity_lines(found)[5:] == ["warning: and 35 more of unlikely_effort, in qc.findings."]
    assert "open_warnings" in one(project, "results.survey_total", measure="abundance")["flags"]


def test_a_duration_in_hours_is_named_by_its_field(new_project):
    header = (
        "RecordType,Quarter,Country,Ship,Gear,StNo,HaulNo,Year,Stratum,HaulDur,HaulVal,DataType,WingSpread,GroundSpeed"
    )
    hauls = [f"HH,1,XA,00AA,GOV,{haul},{haul},2021,A,0.5,V,R,20,4" for haul in (1, 2)]
    project = new_project({"exchange.csv": "\n".join([header, *hauls])})
    found = project.check().findings.filter(check_name="unlikely_effort")
    assert found.filter(column_name="duration_min")["message"].str.ends_with("this is HaulDur.").to_list() == [True] * 2
    assert found.filter(column_name="distance_m")["value"].cast(float).round().to_list() == [62, 62]


def test_a_material_warning_flags_its_result_until_it_is_accepted(estimated):
    project = estimated(survey("S", count=(0, 270)), "[checks]\ndominant_share = 1\ndeviations = 20")

    def is_flagged():
        return "open_warnings" in one(project, "results.survey_total", measure="abundance")["flags"]

    assert is_flagged()
    explained = project.explain("S", "2024", "abundance").findings
    assert explained["effect"].to_list() == pytest.approx([270 / (sum(COUNTS) + 243)])
    project.accept(check="unlikely_mean_weight", reason="A bed of young animals")
    project.estimate()
    assert not is_flagged()
    assert {tuple(causes) for causes in project.diff().changes["causes"]} == {
        ("no record or setting: a warning was raised or accepted",)
    }
    project.reopen(*explained["finding_id"])
    (project.path / "stocktake.toml").write_text("[checks]\nmaterial_effect = 0.6")
    project.estimate()
    assert not is_flagged()


def test_a_new_year_changes_no_warning_of_an_earlier_one(new_project):
    project = new_project(survey("S", count=(0, 270)))
    before = project.check().findings
    later = survey("S", count=(0, 270))
    many = later[CATCHES].with_columns(year=2025, count=pl.col("count") * 10)
    load(
        project,
        {"2025/survey_catches.csv": many, "2025/survey_tows.csv": later["survey_tows.csv"].with_columns(year=2025)},
    )
    after = project.check().findings.filter(pl.col("subject").str.starts_with("S 2024"))
    assert before.height
    assert after.equals(before)


def test_diff_does_not_blame_a_row_that_was_mistyped_and_then_restored(estimated):
    project = estimated(survey("S"))
    load(project, {CATCHES: survey("S", count=(0, 270))[CATCHES]})
    project.estimate()
    load(project, {CATCHES: survey("S", count=(5, 20))[CATCHES]})
    project.estimate()
    assert project.diff(1, 3).changes["causes"][0].to_list() == [
        "data/survey_catches.csv (survey_catches): changed or gone: what was row 7"
    ]
    assert project.diff(2, 3).changes["causes"][0][0].endswith("what was row 2, 7")


def auction(port, last_day=date(2024, 3, 12), last_kg=100, twin_box=False):
    """Twelve lots of 100 kg in five boxes, on a day each, and two boxes sampled on the first."""
    days = [*(date(2024, 3, 1) + timedelta(day) for day in range(11)), last_day]
    keys = {"port": port, "species": port}
    second = [3, 4, 5, 4, 2, 2] if twin_box else [2, 5, 4, 4, 3, 2]
    fish = {"box": [1] * 6 + [2] * 6, "length_mm": [*range(430, 490, 10)] * 2, "count": [3, 4, 5, 4, 2, 2, *second]}
    files = frames(
        auctions={"port": [port], "design": "weight_by_category"},
        sales=keys | {"date": days, "vessel": "A", "weight_kg": [100] * 11 + [last_kg], "boxes": 5},
        boxes=keys | {"date": days[0], "box": [1, 2], "vessel": "A", "weight_kg": 20},
        box_fish=keys | {"date": days[0]} | fish,
    )
    return {f"{port}/{name}": rows for name, rows in files.items()}


def test_slips_at_the_auction(new_project):
    project = new_project(
        auction("clean")
        | auction("grams", last_kg=100_000)
        | auction("future", last_day=date(2142, 3, 12))
        | auction("past", last_day=date(2014, 3, 12))
        | auction("january", last_day=date(2023, 1, 12))
        | auction("december", last_day=date(2023, 12, 29))
        | auction("twin", twin_box=True)
        | auction("part", last_kg=84)
    )
    found = project.check().findings
    assert sorted(found.select("file", "row_number", "check_name", "suggestion").rows()) == [
        ("data/future/sales.csv", 13, "unlikely_date", "2024-03-12"),
        ("data/grams/sales.csv", 13, "unlikely_lot_weight", "100"),
        ("data/january/sales.csv", 13, "unlikely_date", "2024-01-12"),
        ("data/past/sales.csv", 13, "unlikely_date", "2024-03-12"),
        ("data/twin/boxes.csv", 3, "box_under_two_names", None),
    ]
    (lot,) = findings(project, "unlikely_lot_weight")
    assert (lot["subject"], lot["effect"]) == ("grams 2024-03-12, grams, vessel A", pytest.approx(100_000 / 101_100))
    assert findings(project, "box_under_two_names")[0]["effect"] == pytest.approx(0.5)


def test_a_jump_and_a_lone_spike_in_an_acoustic_track(new_project):
    track = pl.DataFrame({"x_nmi": np.tile(np.arange(20.0), 3), "y_nmi": np.repeat([0.0, 5, 10], 20)}).with_columns(
        survey=pl.lit("A"), year=2024, transect=pl.col("y_nmi").cast(int), density=10 + 5 * pl.col("x_nmi").sin()
    )
    track[25, "density"], track[47, "y_nmi"] = 900, 100
    square = "POLYGON((-1 -1, 21 -1, 21 101, -1 101, -1 -1))"
    project = new_project(
        {"acoustic_samples.csv": track, **frames(acoustic_strata={"survey": ["A"], "stratum": "all", "wkt": square})}
    )
    found = project.check().findings.filter(pl.col("check_name") != "acoustic_few_samples_dominate")
    assert found.select("check_name", "row_number").rows() == [
        ("acoustic_lone_spike", 27),
        ("acoustic_position_jump", 49),
    ]
    assert found["effect"][0] == pytest.approx(900 / track["density"].sum())


@pytest.mark.parametrize(
    ("value", "low", "high", "meant"),
    [
        ("2.6", -3, -2, "-2.6"),
        ("270", 15, 40, "27"),
        ("4620", 3, 6, "4.62"),
        ("33", 1, 7, "3"),
        ("5215", 2300, 2700, "2515"),
        ("5215", 2500, 3500, None),  # The swap fits, but only at the edge of what is usual.
        ("9999", 5, 15, None),
        ("640", 15, 40, None),
        ("27", 15, 40, None),
    ],
)
def test_a_value_is_suggested_only_where_a_common_slip_explains_it(value, low, high, meant):
    assert suggestion(value, low, high) == meant
