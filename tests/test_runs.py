"""What a run computes, records and withdraws."""

import hashlib
import os
import signal
import threading
from dataclasses import replace

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from stocktake import WarehouseError
from stocktake.contract.code import bare_code
from stocktake.domains.survey import SURVEY
from stocktake.domains.survey.method import step
from stocktake.engine import jobs
from stocktake.engine.batch import compute_batch
from stocktake.engine.store.views import View
from tests.support import SMALL_SURVEY, load, one, shared, warehouse_digest, write_files

COD, DAB = (("survey", "S", "2023", species) for species in ("cod", "dab"))


def test_a_run_records_its_settings_seed_versions_and_files(estimated):
    project = estimated(SMALL_SURVEY, "[intervals]\nseed = 7")
    run = project.sql("select seed, settings['survey.interval'], versions['duckdb'] from meta.runs").rows()
    assert run == [(7, "borrowed", duckdb.__version__)]
    files = project.sql("select file, sha256 from meta.run_files join meta.files using (file_id) where run_id = 1")
    assert dict(files.rows()) == {
        f"data/{name}": hashlib.sha256((project.path / "data" / name).read_bytes()).hexdigest() for name in SMALL_SURVEY
    }


def test_only_what_has_changed_is_computed_again(estimated):
    project = estimated(SMALL_SURVEY)
    before = warehouse_digest(project)
    assert project.estimate().unchanged == [COD, DAB]
    assert warehouse_digest(project) == before

    load(project, {"species.csv": "species,exploitable_age\ndab,2", "gears.csv": "gear,efficiency_max\nunused,0.5"})
    status = project.status()
    assert (status.current, status.stale, status.is_checked) == ([COD], [DAB], False)
    assert project.estimate().published == [DAB]

    load(project, {"survey_strata.csv": SMALL_SURVEY["survey_strata.csv"].replace("B,20", "B,40")})
    assert project.estimate().published == [COD, DAB]
    assert one(project, "results.survey_total", species="cod", measure="abundance")["estimate"] == 14_000

    (project.path / "stocktake.toml").write_text("[intervals]\nlevel = 0.9")
    assert project.status().stale == [COD, DAB]


def test_results_go_with_their_records_and_stay_in_history(estimated):
    project = estimated(SMALL_SURVEY)
    project.unload(project.path / "data/survey_catches.csv")
    assert project.status().stale == [COD, DAB]
    assert project.estimate().withdrawn == [COD, DAB]
    assert project.sql("from results.survey_total").is_empty()
    past = one(project, "history.survey_estimates", species="cod", measure="biomass", zone_type="survey")
    assert (past["estimate"], past["run_id"]) == (16, 1)
    assert project.estimate().run_id is None


def test_next_years_files_in_the_inbox_add_a_year(project):
    write_files(project.path / "inbox", SMALL_SURVEY)
    project.run()
    write_files(project.path / "inbox", {name: text.replace("2023", "2024") for name, text in SMALL_SURVEY.items()})
    outcome = project.run().estimate
    assert (outcome.unchanged, len(outcome.published)) == ([COD, DAB], 2)


def test_an_incremental_run_gives_the_figures_of_a_full_one(project):
    def published():
        views = ("survey_total", "survey_by_stratum", "survey_intervals")
        return [project.sql(f"select * exclude (run_id) from results.{view} order by all") for view in views]

    source = shared("data/goa-trawl")
    catches = pl.read_csv(source / "survey_catches.csv", infer_schema=False).filter(year="2023")
    project.load(source / "survey_strata.csv", source / "survey_tows.csv")
    load(project, {"survey_catches.csv": catches.filter(pl.col("species") != "30060")})
    project.estimate()
    load(project, {"survey_catches.csv": catches})
    assert project.estimate().published == [("survey", "GOA", "2023", "30060")]
    incremental = published()
    assert len(project.estimate(force=True).published) == 12
    for ours, full in zip(incremental, published(), strict=True):
        assert_frame_equal(ours, full, rel_tol=1e-12, abs_tol=0)


def replace_method(monkeypatch, compute):
    """Run the survey's batches with another method, under the fingerprint of the real one."""
    monkeypatch.setattr(
        jobs, "compute_batch", lambda domain, *rest: compute_batch(replace(domain, compute=compute), *rest)
    )


def with_a_bug_for(species, bug):
    sound = step.compute

    def compute(query, settings):
        results = sound(query, settings)
        return bug(results) if species in results["history.survey_estimates"]["species"] else results

    return compute


def lose_a_column(results):
    return {table: rows.with_columns(measure=pl.lit(None, pl.String)) for table, rows in results.items()}


@pytest.mark.parametrize(("bug", "reason"), [(lambda _: 1 / 0, "ZeroDivisionError"), (lose_a_column, "no value for")])
def test_one_groups_failure_leaves_it_stale_and_named_and_the_others_published(
    estimated, stocktake, monkeypatch, bug, reason
):
    project = estimated(SMALL_SURVEY)
    load(project, {"survey_strata.csv": SMALL_SURVEY["survey_strata.csv"].replace("B,20", "B,40")})
    totals = "select species, estimate from results.survey_total where measure = 'abundance' order by all"
    with monkeypatch.context() as patch:
        replace_method(patch, with_a_bug_for("dab", bug))
        assert stocktake("-C", project.path, "estimate").status == 1
    assert project.sql(totals).rows() == [("cod", 14_000), ("dab", 9_500)]
    shown = stocktake("-C", project.path, "status").out
    assert f"S 2023 dab: could not be computed ({reason}" in shown
    assert "Results stale, held back by errors (1): S 2023 dab" in shown

    outcome = project.estimate()
    assert (outcome.published, outcome.check.errors) == ([DAB], 0)
    assert project.sql(totals).rows() == [("cod", 14_000), ("dab", 16_500)]


def test_ctrl_c_in_a_query_stops_the_run_and_is_blamed_on_no_group(new_project, monkeypatch):
    def interrupted(query, _):
        threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
        finished.append(query("select sum(hash(range)) from range(20_000_000_000)"))

    project, finished = new_project(SMALL_SURVEY), []
    before = warehouse_digest(project)
    replace_method(monkeypatch, interrupted)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises((RuntimeError, KeyboardInterrupt)):
            project.estimate()
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert not finished
    assert warehouse_digest(project) == before


def test_a_failing_disk_is_blamed_on_no_group(new_project, monkeypatch):
    def no_room(*_):
        raise OSError("No space left on device")

    replace_method(monkeypatch, no_room)
    with pytest.raises(WarehouseError, match="No space left"):
        new_project(SMALL_SURVEY).estimate()


def test_a_fingerprint_covers_all_that_a_method_imports_and_no_comment():
    assert {
        "stocktake.contract.rows",
        "stocktake.stats.bootstrap",
        "stocktake.domains.gear.method.curve",
    } <= SURVEY.code().keys()
    assert "stocktake.domains.survey.report" not in SURVEY.code()
    plain = bare_code("def f():\n    return 1")[0]
    assert bare_code('"""Why."""\ndef f():\n    """What."""\n    return (1)  # How.')[0] == plain
    assert bare_code("def f():\n    return 2")[0] != plain
    assert View("a.b", "-- It's a view.\nselect 1,\n  '--  x' -- Why.\n").code == "select 1, '--  x'"
