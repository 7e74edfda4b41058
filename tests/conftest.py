import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest
from filelock import FileLock

from stocktake import (
    Project,
    domains,  # noqa: F401  Some tests call the engine directly.
)
from stocktake.cli.app import main
from stocktake.engine.store.query import run_query
from stocktake.engine.store.warehouse import Warehouse
from tests.support import Outcome, warehouse_path, write_files


def pytest_configure(config):
    """Small cases gain nothing from threads, so each worker keeps to one core. The system tests use them all."""
    worker = os.environ.get("PYTEST_XDIST_WORKER")
    if worker and config.option.markexpr == "not system" and hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, {cores[int(worker.removeprefix("gw")) % len(cores)]})


class OftenReadProject(Project):
    """Opening a warehouse takes far longer than a small query, so queries share one opening of each version."""

    opened = (None, None)

    def sql(self, query, *parameters, run=None):
        if run or not (path := warehouse_path(self)).exists():
            return super().sql(query, *parameters, run=run)
        state = path.stat()
        if (version := (path, state.st_ino, state.st_mtime_ns)) != OftenReadProject.opened[0]:
            # A copy, so that no lock on the warehouse outlasts the query.
            with tempfile.TemporaryDirectory() as folder:
                (copy := Warehouse(Path(folder), print)).folder.mkdir()
                shutil.copy(path, copy.path)
                OftenReadProject.opened = (version, copy.open_for_reading(Path(folder)))
        return run_query(OftenReadProject.opened[1], query, parameters)


def built_once(tmp_path_factory, name, build):
    """A project that all the workers share, and none changes."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / name
    with FileLock(folder.with_suffix(".lock")):
        if not (done := folder.with_suffix(".done")).exists():
            build(Project(folder))
            done.touch()
    return OftenReadProject(folder)


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    def build(project):
        assert project.demo().estimate.check.errors == 0

    return built_once(tmp_path_factory, "demo", build)


@pytest.fixture(scope="session")
def new_project(tmp_path_factory):
    """Makes projects from a copy of one empty warehouse, since building the views takes seconds."""

    def build(project):
        project.init()
        project.load(project.path / "inbox")
        project.check()

    blank = built_once(tmp_path_factory, "blank", build)

    def make(files=None, settings=None):
        folder = tmp_path_factory.mktemp("project")
        shutil.copytree(blank.path / "warehouse", folder / "warehouse")
        if settings:
            (folder / "stocktake.toml").write_text(settings)
        project = OftenReadProject(folder)
        if files:
            project.load(*write_files(folder / "data", files))
        return project

    return make


@pytest.fixture(scope="session")
def estimated(new_project):
    def make(files, settings=None):
        project = new_project(files, settings)
        outcome = project.estimate()
        assert outcome.check.errors == 0, outcome.check.findings.rows()
        return project

    return make


@pytest.fixture
def project(new_project):
    return new_project()


@pytest.fixture
def stocktake(monkeypatch, capsys):
    """Runs the command line in this process."""

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["stocktake", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit_:
            main()
        return Outcome(exit_.value.code or 0, *capsys.readouterr())

    return call
