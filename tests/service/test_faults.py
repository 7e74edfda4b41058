"""Killed writers, full disks and readers in other processes: the published warehouse is always whole."""

import multiprocessing
import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from stocktake import Project, WarehouseError
from stocktake.engine.store import warehouse
from tests.service.support import SMALL_ABUNDANCE
from tests.support import SMALL_SURVEY, load, warehouse_digest, warehouse_path, write_files

pytestmark = pytest.mark.system

# Writers are forked from a process that has already imported everything.
FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload(
    [__name__, "stocktake.engine.loading.load", "stocktake.engine.run", "stocktake.domains.survey.method.step"]
)
AT_REST = ["stocktake.duckdb", "stocktake.lock"]


@pytest.fixture(scope="module")
def published(estimated):
    return estimated(SMALL_SURVEY)


def copy_of(project, folder):
    return Project(shutil.copytree(project.path, folder / "project"))


def leftovers(project):
    return [path.name for path in (project.path / "warehouse").iterdir() if path.name not in AT_REST]


def write(folder, command, started, dies_at=None):
    def rename_and_die(path, target):
        if dies_at == "after the rename":
            os.replace(path, target)  # noqa: PTH105
        os.kill(os.getpid(), signal.SIGKILL)

    if dies_at:
        Path.replace = rename_and_die
    started.send(True)
    project = Project(folder)
    project.load(folder / "pair") if command == "load" else project.estimate("survey", force=True)


def start_writer(project, command, dies_at=None):
    ours, theirs = FORKS.Pipe()
    writer = FORKS.Process(target=write, args=[project.path, command, theirs, dies_at])
    writer.start()
    theirs.close()
    ours.recv()
    return writer


def write_pair(project, number):
    """Two files that a load must bring both or neither of."""
    files = {"gears.csv": f"gear,width_m\nnet,{number}", "species.csv": f"species,exploitable_age\neel,{number}"}
    write_files(project.path / "pair", files)


def assert_whole(project):
    ((gear, species, runs, publications, totals),) = project.sql(
        """
        select
            (select max(width_m) from raw.gears), (select max(exploitable_age) from raw.species),
            (select count(*) from meta.runs), (select count(*) from history.publications),
            (select list(estimate order by species) from results.survey_total where measure = 'abundance')
        """
    ).rows()
    assert gear == species
    assert (publications, totals) == (2 * runs, [total for _, total in SMALL_ABUNDANCE])


@pytest.mark.parametrize("command", ["load", "estimate"])
def test_kill_9_at_random_moments_leaves_the_warehouse_whole_and_the_next_command_clears_up(
    published, tmp_path, command
):
    project, moments = copy_of(published, tmp_path), random.Random(command)
    write_pair(project, 1)
    writer, started = start_writer(project, command), time.monotonic()
    writer.join()
    duration_seconds = time.monotonic() - started
    assert writer.exitcode == 0

    kills = left_a_copy = 0
    while kills < 25:
        write_pair(project, moments.randrange(2, 10**6))
        before = warehouse_digest(project)
        writer = start_writer(project, command)
        writer.join(moments.uniform(0, duration_seconds))
        writer.kill()
        writer.join()
        assert writer.exitcode in (0, -signal.SIGKILL)
        kills += writer.exitcode != 0
        left_a_copy += "stocktake.work" in leftovers(project)
        if warehouse_digest(project) != before:
            assert_whole(project)
        assert project.load(project.path / "data/survey_strata.csv").unchanged
        assert leftovers(project) == []
    assert left_a_copy
    assert_whole(project)


@pytest.mark.parametrize(("moment", "loaded"), [("before the rename", 0), ("after the rename", 1)])
def test_kill_9_at_the_moment_of_publishing(published, tmp_path, moment, loaded):
    project = copy_of(published, tmp_path)
    write_pair(project, 1)
    writer = start_writer(project, "load", moment)
    writer.join()
    assert (writer.exitcode, project.sql("from raw.gears").height) == (-signal.SIGKILL, loaded)
    assert_whole(project)
    assert len(project.load(project.path / "pair").unchanged) == 2 * loaded
    assert leftovers(project) == []


def big_file(folder):
    """About 3 MB once it is stored."""
    names = random.Random(0)
    return write_files(folder, {"gears.csv": "gear\n" + "\n".join(names.randbytes(64).hex() for _ in range(30_000))})[0]


def load_with_files_limited(folder, path, limit_bytes):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit_bytes, limit_bytes))
    with pytest.raises(WarehouseError, match="room for a second copy"):
        Project(folder).load(path)


# No room for anything, for the copy, or for what is added to it.
@pytest.mark.parametrize("room", [0, 0.5, 1])
def test_a_write_that_runs_out_of_room_changes_nothing_and_the_next_succeeds(published, tmp_path, room):
    project, path = copy_of(published, tmp_path), big_file(tmp_path)
    before, limit_bytes = warehouse_digest(project), int(room * warehouse_path(project).stat().st_size)
    writer = FORKS.Process(target=load_with_files_limited, args=[project.path, path, limit_bytes])
    writer.start()
    writer.join()
    assert (writer.exitcode, warehouse_digest(project), leftovers(project)) == (0, before, [])
    assert project.load(path).loaded


@pytest.fixture
def small_disk(published, tmp_path):
    (disk := tmp_path / "disk").mkdir()
    size_bytes = 5 * warehouse_path(published).stat().st_size
    mount = ["mount", "-t", "tmpfs", "-o", f"size={size_bytes}", "tmpfs", disk]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True, check=False).returncode:
        pytest.skip("this user may not mount a small disk")
    yield disk
    subprocess.run(["umount", disk], check=True)


def test_a_disk_that_is_really_full(published, small_disk, tmp_path):
    def fill(filler, free_bytes):
        filler.parent.mkdir(exist_ok=True)
        filler.unlink(missing_ok=True)
        filler.write_bytes(bytes(shutil.disk_usage(small_disk).free - free_bytes))

    project, path = copy_of(published, small_disk), big_file(tmp_path)
    before, size_bytes = warehouse_digest(project), warehouse_path(project).stat().st_size
    for free_bytes in (0, size_bytes // 2, size_bytes + 100_000):
        fill(small_disk / "filler", free_bytes)
        with pytest.raises(WarehouseError, match="room for a second copy"):
            project.load(path)
        assert (warehouse_digest(project), leftovers(project)) == (before, [])

    # Full of what a killed writer left.
    (small_disk / "filler").unlink()
    fill(project.path / "warehouse/stocktake.work/stocktake.duckdb", 0)
    assert project.load(path).loaded


READER = """
import duckdb, select, sys
QUERY = "select (select sum(area_km2) from raw.survey_strata), sum(estimate) from results.survey_total "
QUERY += "where unit = 'individuals'"
def look(client):
    return client.sql(QUERY).fetchall()[0]
def connect():
    client = duckdb.connect(config={"threads": 1})
    client.execute(f"attach '{sys.argv[1]}' as w (read_only); use w")
    return client
early, seen = connect(), set()
print(flush=True)
while True:
    is_last = select.select([sys.stdin], [], [], 0.1)[0]
    with connect() as client:
        seen.add(look(client))
    if is_last:
        print(look(early), sorted(seen))
        break
"""


def test_readers_opened_before_and_during_a_run_never_fail_and_see_no_mixture(published, tmp_path):
    project = copy_of(published, tmp_path)
    write_files(project.path / "data", {"survey_strata.csv": "survey,stratum,area_km2\nS,A,20\nS,B,40"})
    command = [sys.executable, "-c", READER, warehouse_path(project)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as reader:
        reader.stdout.readline()
        project.run(project.path / "data")
        seen = reader.communicate("\n")[0]
    assert seen.strip() == "(30.0, 17500.0) [(30.0, 17500.0), (60.0, 35000.0)]"


def hold_lock(folder, pipe):
    with Project(folder)._work.write():
        pipe.send(True)
        pipe.recv()


def test_a_second_writer_names_the_first_and_then_takes_its_turn(published, tmp_path, monkeypatch):
    project, (ours, theirs) = copy_of(published, tmp_path), FORKS.Pipe()
    first = FORKS.Process(target=hold_lock, args=[project.path, theirs], daemon=True)
    first.start()
    theirs.close()
    ours.recv()
    with monkeypatch.context() as patch:
        patch.setattr(warehouse, "LOCK_WAIT_SECONDS", 0)
        with pytest.raises(WarehouseError, match=f"locked by process {first.pid} on "):
            load(project, {"gears.csv": "gear\nnet"})
    patient = Project(project.path, progress=lambda line: line.startswith("Waiting") and ours.send(True))
    assert load(patient, {"gears.csv": "gear\nnet"}).loaded
    first.join()
