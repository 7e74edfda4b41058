"""What a run computes, records and withdraws."""

import hashlib

import duckdb

from tests.support import SMALL_SURVEY, load, one, warehouse_digest, write_files

COD, DAB = (("survey", "S", "2023", species) for species in ("cod", "dab"))


def test_a_run_records_its_settings_seed_versions_and_files(estimated):
    project = estimated(SMALL_SURVEY, "[intervals]\nseed = 7")
    run = project.sql("select seed, settings['survey.interval'], versions['duckdb'] from meta.runs").rows()
    assert run == [(7, "studentized", duckdb.__version__)]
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
