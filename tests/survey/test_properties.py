"""What must not change the results, on surveys that Hypothesis makes up."""

import numpy as np
import polars as pl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from stocktake.engine import batch
from tests.support import SMALL_SURVEY, load

pytestmark = pytest.mark.system
RESULTS = "select * exclude (run_id) from history.current_survey_estimates order by all"
# Each example runs the whole product several times, so there are few, and they are not shrunk.
few_examples = settings(max_examples=4, deadline=None, derandomize=True, phases=[Phase.generate])


def made_up_survey(seed):
    """Untidy on purpose: repeated tows, lone squares, and catches that were not counted or not measured."""
    random = np.random.default_rng(seed)
    strata, tows, catches, lengths = [], [], [], []
    for stratum in "ABC":
        strata.append({"stratum": stratum, "area_km2": int(random.integers(10, 500)), "region": "NS"[stratum == "C"]})
        for number in range(random.integers(1, 9)):
            square = int(random.integers(7))
            for dredge, gear in enumerate(["coarse", "fine"][: random.integers(1, 3)], start=1):
                key = {"year": 2024, "tow": f"{stratum}{number}", "dredge": dredge}
                place = {"stratum": stratum, "square": square, "square_area_km2": 1 + square % 3}
                tows.append(key | place | {"gear": gear, "distance_m": int(random.integers(500, 900))})
                for species, age in [(species, age) for species in ("clam", "whelk") for age in (1, 2, 3)]:
                    if count := int(random.negative_binomial(0.8, 0.1)):
                        catch = key | {"species": species, "age": age}
                        catches.append(catch | {"count": count if random.random() > 0.01 else None})
                        sizes = random.integers(40 + 15 * age, 48 + 15 * age, min(count, random.integers(4)))
                        lengths += [catch | {"length_mm": int(size)} for size in sizes]
    surveyed = {"survey_strata": strata, "survey_tows": tows, "survey_catches": catches, "survey_lengths": lengths}
    return {name: pl.DataFrame(rows).with_columns(survey=pl.lit("S")) for name, rows in surveyed.items()} | {
        "gears": pl.DataFrame(
            {
                "gear": ["coarse", "fine"],
                "width_m": 2,
                "efficiency_max": [0.7, 0.4],
                "slope_per_mm": [0.1, None],
                "l50_mm": [70, None],
            }
        ),
        "mean_weights": pl.DataFrame({"species": "clam", "age": [1, 2], "weight_g": [30, 110]}),
        "species": pl.DataFrame({"species": ["clam"], "exploitable_length_mm": 73}),
    }


def as_files(tables):
    return {f"{name}.csv": frame for name, frame in tables.items()}


def shuffled_and_split(tables, seed):
    files = {}
    for name, frame in tables.items():
        rows = frame.sample(fraction=1, shuffle=True, seed=seed).select(reversed(frame.columns))
        part = rows["tow"].hash(seed) % 3 if "tow" in rows.columns else pl.int_range(pl.len()) % 2
        for number in range(3):
            files[f"{name}_{number}.csv"] = rows.filter(part == number)
    return files


def in_other_units(tables):
    factors = {
        "area_km2": ("area_nmi2", 1 / 1.852**2),
        "square_area_km2": ("square_area_ha", 100),
        "distance_m": ("distance_nmi", 1 / 1852),
        "length_mm": ("length_cm", 0.1),
        "width_m": ("width_cm", 100),
        "slope_per_mm": ("slope_per_cm", 10),
        "l50_mm": ("l50_m", 0.001),
        "weight_g": ("weight_kg", 0.001),
        "exploitable_length_mm": ("exploitable_length_cm", 0.1),
    }
    return {
        name: frame.select(
            (pl.col(column) * factors[column][1]).alias(factors[column][0]) if column in factors else column
            for column in frame.columns
        )
        for name, frame in tables.items()
    }


@few_examples
@given(seed=st.integers(0, 2**32 - 1))
def test_order_files_and_units_change_nothing_and_parts_add_up(estimated, seed):
    tables = made_up_survey(seed)
    results = estimated(as_files(tables)).sql(RESULTS)
    assert_frame_equal(estimated(shuffled_and_split(tables, seed)).sql(RESULTS), results, check_exact=True)
    assert_frame_equal(estimated(as_files(in_other_units(tables))).sql(RESULTS), results, rel_tol=1e-9, abs_tol=0)

    sums = results.group_by("species", "measure", "zone_type", "breakdown").agg(pl.col("estimate").sum())
    assert sums.height > 20
    for (_, _), grains in sums.group_by("species", "measure"):
        assert grains["estimate"].to_list() == pytest.approx([grains["estimate"][0]] * grains.height, rel=1e-12)


def test_the_same_seed_gives_the_same_bounds_and_another_seed_does_not(estimated):
    settings = '[survey]\ninterval = "studentized"\n'
    project = estimated(as_files(made_up_survey(1)), settings)
    first = project.sql(RESULTS)
    assert project.estimate(force=True).run_id == 2
    assert_frame_equal(project.sql(RESULTS), first, check_exact=True)

    (project.path / "stocktake.toml").write_text(settings + "[intervals]\nseed = 2")
    assert project.estimate().run_id == 3
    reseeded = project.sql(RESULTS)
    assert reseeded["estimate"].equals(first["estimate"])
    assert not reseeded["ci_high"].equals(first["ci_high"])


def test_a_group_does_not_depend_on_the_others_or_on_its_batch(estimated, monkeypatch):
    project = estimated(as_files(made_up_survey(2)))
    together = project.sql(RESULTS)
    load(project, {f"more/{name}": text.replace("S,", "T,") for name, text in SMALL_SURVEY.items()})
    monkeypatch.setattr(batch, "BATCH_RECORDS", 1)
    project.estimate(force=True)
    assert_frame_equal(project.sql(RESULTS).filter(survey="S"), together, rel_tol=1e-10, abs_tol=0)
