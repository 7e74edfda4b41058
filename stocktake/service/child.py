"""Runs a module as a child of `stocktake serve`, and ends it if that is killed, so that no server is left behind."""

import os
import runpy
import signal
import sys
import threading
import time

# Prefect gives a run that it cancels 30 s to end.
STOP_SECONDS = 40


def _end_with_parent() -> None:
    os.read(0, 1)  # The parent never writes, so this returns when it has gone.
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(STOP_SECONDS)
    os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__")
