"""`serve`, the flows and Dask, on one real Prefect server and one real cluster. The tests run in this order."""

import multiprocessing
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from types import SimpleNamespace

import httpx
import psutil
import pytest
from filelock import FileLock

from stocktake import Project, UsageError
from stocktake.engine import batch
from stocktake.engine.store import warehouse
from stocktake.service import cluster as cluster_module
from tests.service.support import ABUNDANCE, NO_WAIT, SMALL_ABUNDANCE, drop, webhook
from tests.support import SMALL_SURVEY, write_files

pytestmark = pytest.mark.system
# Only so that a broken test ends.
GIVE_UP_SECONDS = 400
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}


def eventually(look):
    deadline = time.monotonic() + GIVE_UP_SECONDS
    while not (seen := look()):
        assert time.monotonic() < deadline
        time.sleep(0.5)
    return seen


@contextmanager
def serving(project, **environment):
    log = project.path / "serve.log"
    command = [sys.executable, "-m", "stocktake", "-C", project.path, "serve", "--port", "0"]
    with (
        log.open("w") as file,
        subprocess.Popen(command, stdout=file, stderr=file, env=ENVIRONMENT | environment) as process,
    ):
        try:
            eventually(lambda: "Prefect's UI: " in log.read_text() or process.poll() is not None)
            assert process.poll() is None, log.read_text()
            address = log.read_text().partition("Prefect's UI: ")[2].split()[0]
            yield SimpleNamespace(project=project, process=process, address=address)
        finally:
            process.terminate()


def family(process):
    return psutil.Process(process.pid).children(recursive=True)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.fixture(scope="module")
def served(new_project):
    schedules = 'timezone = "Pacific/Auckland"\nseasonal_refresh = "* * * * *"\nnightly_checks = "0 2 29 2 *"'
    project = new_project(settings=NO_WAIT + schedules)
    with serving(project) as served, httpx.Client(base_url=f"{served.address}/api", trust_env=False, timeout=60) as api:
        served.api = api
        served.find = lambda kind, **filters: api.post(f"/{kind}/filter", json=filters).raise_for_status().json()
        yield served


def tasks_of(served, run_id, count):
    """They reach the server a little after their flow has ended."""

    def ended():
        runs = served.find("task_runs", flow_runs={"id": {"any_": [run_id]}})
        return runs if sum(run["state_type"] in ("COMPLETED", "FAILED") for run in runs) >= count else None

    return {run["name"]: (run["state_type"], run["run_count"]) for run in eventually(ended)}


def summaries_of(served, run_id):
    return {each["key"]: each["data"] for each in served.find("artifacts", flow_runs={"id": {"any_": [run_id]}})}


def test_a_scheduled_run_publishes_what_is_dropped_in_the_inbox(served):
    def publishing_run():
        ended = served.find("flow_runs", flow_runs={"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}})
        assert {run["state_type"] for run in ended} <= {"COMPLETED"}, (served.project.path / "serve.log").read_text()
        return next((run for run in ended if run["state"]["message"].startswith("2 groups published")), None)

    project = served.project
    write_files(project.path / "delivery", SMALL_SURVEY)
    (project.path / "delivery").rename(project.path / "inbox")
    run = eventually(publishing_run)
    served.api.post(f"/deployments/{run['deployment_id']}/pause_deployment").raise_for_status()
    assert run["auto_scheduled"]
    assert project.sql(ABUNDANCE).rows() == SMALL_ABUNDANCE
    assert {"index.html", "quality.html", "stocks"} <= {path.name for path in (project.path / "reports").iterdir()}
    names = ["Load the inbox", "Check, estimate and publish", "Write the report", "Write the quality report"]
    assert tasks_of(served, run["id"], 4) == dict.fromkeys(names, ("COMPLETED", 1))
    summaries = summaries_of(served, run["id"])
    assert sorted(summaries) == ["estimates", "inbox", "quality-report", "report"]
    assert "    Published: S 2023 cod (survey), S 2023 dab (survey)" in summaries["estimates"]


def test_the_server_has_both_schedules_stays_on_loopback_and_reports_no_usage(served):
    schedules = [each["schedule"] for deployment in served.find("deployments") for each in deployment["schedules"]]
    assert sorted((each["cron"], each["timezone"]) for each in schedules) == [
        ("* * * * *", "Pacific/Auckland"),
        ("0 2 29 2 *", "Pacific/Auckland"),
    ]
    settings = served.api.get("/admin/settings").json()
    assert (settings["home"], settings["server"]["analytics_enabled"]) == (str(served.project.path / ".prefect"), False)
    addresses = set()
    for child in family(served.process):
        with suppress(psutil.NoSuchProcess, psutil.AccessDenied):
            addresses |= {end.ip for each in child.net_connections() for end in (each.laddr, each.raddr) if end}
    assert addresses == {"127.0.0.1"}
    assert "<title>Prefect" in served.api.get(served.address, follow_redirects=True).text


def test_a_second_serve_and_a_taken_port_are_refused(served, new_project, monkeypatch):
    with pytest.raises(UsageError, match="already running"):
        served.project.serve(port=0)
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    with pytest.raises(UsageError, match="is in use"):
        new_project().serve(port=httpx.URL(served.address).port)


def use_server(environment):
    os.environ.clear()
    os.environ.update(environment)


@pytest.fixture(scope="module")
def in_flow_process(served, tmp_path_factory):
    """Prefect reads the environment as it is imported, and takes over logging."""
    ours = {"PREFECT_API_URL": f"{served.address}/api", "PREFECT_HOME": str(tmp_path_factory.mktemp("prefect"))}
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, use_server, [ENVIRONMENT | ours | {"no_proxy": "127.0.0.1"}]) as pool:
        yield lambda *call: pool.submit(*call).result()


def ending(state):
    return str(state.state_details.flow_run_id), state.type.value


def night_behind_a_lock(folder):
    from stocktake.flows import nightly_checks

    warehouse.LOCK_WAIT_SECONDS = 0
    lock = FileLock(folder / "warehouse/stocktake.lock")
    lock.acquire()
    task = nightly_checks.load_inbox
    is_passing = task.retry_condition_fn

    def release_and_decide(*failure):
        lock.release()
        return is_passing(*failure)

    nightly_checks.load_inbox = task.with_options(retry_delay_seconds=0, retry_condition_fn=release_and_decide)
    return ending(nightly_checks.nightly_checks(str(folder), return_state=True))


def test_a_held_lock_is_tried_again_and_bad_data_fails_the_run(served, in_flow_process, new_project):
    with webhook() as (address, messages):
        project = new_project(settings=f'{NO_WAIT}webhook_url = "{address}"')
        drop(project, {"gears.csv": "gear,width_m\nnet,wide"})
        run_id, state = in_flow_process(night_behind_a_lock, project.path)
    assert state == "FAILED"
    assert tasks_of(served, run_id, 3) == {
        "Load the inbox": ("COMPLETED", 2),
        "Run the checks": ("COMPLETED", 1),
        "Write the quality report": ("COMPLETED", 1),
    }
    assert "    new error: inbox/gears.csv: is left out: row 2, width_m" in summaries_of(served, run_id)["checks"]
    assert [message["event"] for message in messages] == ["new_errors"]


def refresh_in_small_batches(folder):
    from stocktake.flows.seasonal_refresh import seasonal_refresh

    batch.BATCH_RECORDS = 1
    return ending(seasonal_refresh(str(folder), return_state=True))


def test_a_fault_that_will_not_pass_is_not_tried_again(served, in_flow_process, new_project):
    with webhook() as (address, messages):
        project = new_project(settings=f'{NO_WAIT}webhook_url = "{address}"')
        write_files(project.path / "expectations", {"sales.json": "{"})
        run_id, state = in_flow_process(refresh_in_small_batches, project.path)
    assert (state, tasks_of(served, run_id, 2)["Check, estimate and publish"]) == ("FAILED", ("FAILED", 1))
    assert [message["event"] for message in messages] == ["failure"]


def guard_worker():
    """Makes any way into a warehouse fail, and counts the jobs."""
    from stocktake.engine import jobs

    def counted(*job):
        jobs.count = getattr(jobs, "count", 0) + 1
        return batch.compute_batch(*job)

    warehouse.Warehouse._attach, jobs.compute_batch = None, counted


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    from distributed import LocalCluster

    environment = {"DO_NOT_TRACK": "1", "no_proxy": "127.0.0.1", "PREFECT_HOME": str(tmp_path_factory.mktemp("worker"))}
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "env": environment}
    with LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster, cluster.get_client() as client:
        client.run(guard_worker)
        yield client


def test_a_dask_cluster_gives_the_same_bits_as_this_machine(served, in_flow_process, cluster, new_project, monkeypatch):
    def history(project):
        return [project.sql(f"from history.survey_{name}").rows() for name in ("estimates", "intervals")]

    def on_cluster():
        project = Project(shutil.copytree(local.path, new_project().path / "copy"))
        (project.path / "stocktake.toml").write_text(f'{NO_WAIT}dask_scheduler = "{cluster.scheduler.address}"')
        return project

    # Thirds, whose sums round.
    tows = SMALL_SURVEY["survey_tows.csv"].replace("10000", "30001") + "\n        S,2023,5,B,7000"
    local = new_project(SMALL_SURVEY | {"survey_tows.csv": tows})
    local.check()
    by_flow, by_command, mismatched = on_cluster(), on_cluster(), on_cluster()
    monkeypatch.setattr(batch, "BATCH_RECORDS", 1)
    monkeypatch.setattr(Project, "report", lambda _: None)
    assert len(local.estimate().published) == 2

    run_id, state = in_flow_process(refresh_in_small_batches, by_flow.path)
    assert state == "COMPLETED"
    assert {"Estimate survey S 2023 cod", "Estimate survey S 2023 dab"} < set(tasks_of(served, run_id, 6))
    by_command.refresh()
    assert history(by_flow) == history(by_command) == history(local)
    assert list(cluster.run(lambda: sys.modules["stocktake.engine.jobs"].count).values()) == [4]

    installed = cluster_module._installed
    monkeypatch.setattr(cluster_module, "_installed", lambda domain: installed(domain) | {"numpy": "0.1"})
    with pytest.raises(UsageError, match="has another numpy"):
        mismatched.refresh()


def test_a_cluster_that_is_away_is_a_passing_fault(monkeypatch):
    monkeypatch.setattr(cluster_module, "WAIT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(warehouse.BusyError, match="No Dask scheduler answers"):
            cluster_module.job_runner(f"tcp://127.0.0.1:{closed.getsockname()[1]}").__enter__()


def test_with_prefect_api_url_it_uses_that_server_and_if_killed_leaves_no_child(served, new_project, tmp_path):
    project = new_project(settings='[schedule]\nnightly_checks = ""')
    theirs = {"PREFECT_API_URL": f"{served.address}/api", "PREFECT_HOME": str(tmp_path), "no_proxy": "127.0.0.1"}
    with serving(project, **theirs) as guest:
        (runner,) = family(guest.process)
        guest.process.kill()
    assert guest.address == served.address
    own = [each for each in served.find("deployments") if each["parameters"] == {"folder": str(project.path)}]
    assert (sorted(len(each["schedules"]) for each in own), len(served.find("deployments"))) == ([0, 1], 4)
    assert not (project.path / ".prefect/prefect.db").exists()
    eventually(lambda: not is_alive(runner))


def test_a_schedule_that_is_turned_off_has_no_more_runs(served, new_project, tmp_path):
    def schedules_and_runs(cron):
        (project.path / "stocktake.toml").write_text(f'[schedule]\nnightly_checks = ""\nseasonal_refresh = "{cron}"')
        with serving(project, **theirs):
            own = [each for each in served.find("deployments") if each["parameters"] == {"folder": str(project.path)}]
            ids = {"id": {"any_": [each["id"] for each in own]}}
            if cron:
                eventually(lambda: served.find("flow_runs", deployments=ids))
            return sum(len(each["schedules"]) for each in own), bool(served.find("flow_runs", deployments=ids))

    project = new_project()
    theirs = {"PREFECT_API_URL": f"{served.address}/api", "PREFECT_HOME": str(tmp_path), "no_proxy": "127.0.0.1"}
    assert schedules_and_runs("0 4 1 * *") == (1, True)
    assert schedules_and_runs("") == (0, False)


def test_it_stops_cleanly_with_all_its_children(served):
    children = family(served.process)
    served.process.send_signal(signal.SIGTERM)
    assert served.process.wait() == 0
    assert len(children) >= 2
    eventually(lambda: not any(map(is_alive, children)))
    assert "Traceback" not in (served.project.path / "serve.log").read_text()
