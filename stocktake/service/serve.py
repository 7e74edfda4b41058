"""`stocktake serve`: starts Prefect's server and the runner of the schedules, and stops them.

Both are child processes, since Prefect reads its settings from the environment, once, as it is imported.
"""

import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

import psutil
from filelock import FileLock, Timeout

from stocktake.contract.errors import StocktakeError, UsageError
from stocktake.contract.wording import Say
from stocktake.engine.store.digest import digest
from stocktake.service.child import STOP_SECONDS

NO_USAGE_DATA = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}
_LOOPBACK = "127.0.0.1"


def serve(project_folder: Path, port: int, say: Say) -> None:
    state = project_folder / ".prefect"
    with _alone(state), _stop_requests() as stop, ExitStack() as children:
        environment = {**os.environ, **NO_USAGE_DATA}
        running = {}
        if environment.get("PREFECT_API_URL"):
            say("Using the Prefect server that PREFECT_API_URL names")
            # Other projects may use it too.
            deployment = f"stocktake-{digest(socket.gethostname(), str(project_folder))[:8]}"
        else:
            say("Starting Prefect's server; its first start can take a minute")
            deployment, port = "stocktake", _free_port(port)
            environment |= _own_server(state, port)
            log = children.enter_context((state / "server.log").open("wb"))
            command = ["prefect", "server", "start", "--host", _LOOPBACK, "--port", str(port)]
            server = children.enter_context(_child(command, state, environment, log))
            running[f"Prefect's server has stopped. See {state / 'server.log'}."] = server
        command = ["stocktake.flows.schedules", str(project_folder), deployment, "own" if running else "theirs"]
        running["The schedules have stopped, for the reason above."] = children.enter_context(
            _child(command, state, environment)
        )
        while not stop.wait(0.5):
            for message, child in running.items():
                # systemd signals every process at once, and ours may be the last to hear.
                if child.poll() is not None and not stop.wait(1):
                    raise (UsageError if child.returncode == 2 else StocktakeError)(message)
        say("Stopping")


def _own_server(state: Path, port: int) -> dict[str, str]:
    address = f"http://{_LOOPBACK}:{port}"
    not_proxied = ",".join(filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), _LOOPBACK]))
    return {
        "PREFECT_HOME": str(state),
        "PREFECT_API_URL": f"{address}/api",
        "PREFECT_UI_URL": address,
        "PREFECT_SERVER_UI_API_URL": "/api",  # Works through a tunnel on any port.
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(state / "ui"),  # By default it writes into the installation.
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": address,  # By default any web page may call it.
        **dict.fromkeys(["no_proxy", "NO_PROXY"], not_proxied),
    }


def _free_port(port: int) -> int:
    try:
        with socket.create_server((_LOOPBACK, port)) as trial:
            return int(trial.getsockname()[1])
    except (OSError, OverflowError):
        raise UsageError(f"Port {port} is in use, or cannot be opened. Choose another with --port.") from None


@contextmanager
def _alone(state: Path) -> Iterator[None]:
    lock = FileLock(state / "serve.lock")
    try:
        state.mkdir(exist_ok=True)
        lock.acquire(timeout=0)
    except Timeout:
        raise UsageError(f"`stocktake serve` is already running for {state.parent}. Stop that one first.") from None
    except OSError as error:
        raise UsageError(f"{state} cannot be written to ({error.strerror}). Check its permissions.") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _stop_requests() -> Iterator[threading.Event]:
    stop = threading.Event()
    can_catch = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if can_catch and hasattr(signal, name)]
    # The handler must not take the event's lock, which the thread that it interrupts may hold.
    earlier = {
        number: signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
        for number in numbers
        if signal.getsignal(number) != signal.SIG_IGN  # As under nohup.
    }
    try:
        yield stop
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


@contextmanager
def _child(
    command: list[str], folder: Path, environment: Mapping[str, str], log: IO[bytes] | None = None
) -> Iterator[subprocess.Popen[bytes]]:
    """Run a child process in its own session, so that Ctrl-C reaches only us, and we stop the runner first."""
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "stocktake.service.child", *command],
        cwd=folder,
        env=environment,
        stdin=subprocess.PIPE,
        stdout=log,
        stderr=log,
        start_new_session=True,
    ) as child:
        try:
            yield child
        finally:
            _stop(child)


def _stop(child: subprocess.Popen[bytes]) -> None:
    family = []
    if child.poll() is None:
        with suppress(psutil.Error):
            family = psutil.Process(child.pid).children(recursive=True)
        child.terminate()
    with suppress(subprocess.TimeoutExpired):
        child.wait(STOP_SECONDS)
    child.kill()
    for process in family:
        with suppress(psutil.Error):
            process.kill()
