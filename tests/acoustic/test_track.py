"""Transects and outlines from positions alone."""

import numpy as np
import polars as pl
import pytest

from stocktake.domains.acoustic.method.track import infer_transects, outline, step_nmi
from tests.support import shared


def sailed(corners, step=1.0):
    """Positions along a course, and the number of the stretch that each is on."""
    stretches = []
    for start, end in zip(np.array(corners[:-1]), np.array(corners[1:]), strict=True):
        count = round(np.linalg.norm(end - start) / step)
        stretches.append(start + (end - start) * ((np.arange(count) + 0.5) / count)[:, None])
    return np.vstack(stretches), np.repeat(np.arange(len(stretches)), [len(each) for each in stretches])


def agreement(found, true):
    """The share of samples that are in the commonest found transect of their true one."""
    return sum(np.bincount(found[true == name]).max() for name in np.unique(true)) / len(true)


@pytest.mark.parametrize("has_times", [True, False])
@pytest.mark.parametrize("spacing", [2, 8])
@pytest.mark.parametrize("course", ["parallel", "parallel with legs", "zigzag"])
def test_transects_are_the_straight_runs_of_a_course(course, spacing, has_times):
    if course == "zigzag":
        points, true = sailed([(2 * spacing * index, 40 * (index % 2)) for index in range(7)])
        is_transect = np.ones(len(true), dtype=bool)
    else:
        points, true = sailed([(spacing * (index // 2), 40 * ((index + 1) // 2 % 2)) for index in range(12)])
        is_transect = true % 2 == 0
    if course == "parallel":
        points, true, is_transect = points[is_transect], true[is_transect], is_transect[is_transect]
    points = points @ [[0.8, 0.6], [-0.6, 0.8]] + np.random.default_rng(0).normal(0, 0.03, points.shape)
    shuffle = np.random.default_rng(1).permutation(len(points))
    points, true, is_transect = points[shuffle], true[shuffle], is_transect[shuffle]
    found = infer_transects(points, 360.0 * shuffle if has_times else None, step_nmi(points))
    assert sorted(set(found)) == list(range(6))
    assert agreement(found[is_transect], true[is_transect]) > 0.9


@pytest.mark.parametrize("has_times", [True, False])
@pytest.mark.parametrize("name", ["shelikof-pollock", "wespas-herring"])
def test_the_transects_of_real_surveys_are_found(name, has_times):
    samples = pl.read_csv(shared(f"data/{name}/acoustic_samples.csv"), try_parse_dates=True)
    for survey in samples.partition_by("year"):
        lat, lon, true = (survey[column].to_numpy() for column in ("lat", "lon", "transect"))
        points = 60 * np.column_stack([(lon - lon.mean()) * np.cos(np.radians(lat)), lat])
        found = infer_transects(
            points, survey["time"].dt.epoch("s").to_numpy() if has_times else None, step_nmi(points)
        )
        assert len(set(found)) == len(set(true))
        assert agreement(found, true) > 0.99


def test_an_outline_follows_a_bay_and_ignores_a_stray_position():
    arms = [(x, y) for x in range(0, 61, 3) for y in range(60 if x <= 15 else 15)]
    # 16 × 60 and 45 × 15, with half a step all round; the convex hull has over 2,600.
    assert outline(np.array([*arms, (900, 900)], dtype=float), 1.0).area == pytest.approx(960 + 675, rel=0.03)
