"""A short message to the project's webhook."""

import json
import re
import time
import tomllib
import urllib.request
from contextlib import suppress
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError

from stocktake.contract.errors import UsageError
from stocktake.contract.wording import Say
from stocktake.engine.schedule_settings import ScheduleSettings
from stocktake.engine.settings import FILE_NAME, read_settings

RETRY_WAITS_SECONDS = (2.0, 10.0)
_TIMEOUT_SECONDS = 15


def notify(project_folder: Path, job: str, event: str, text: str, say: Say) -> None:
    """Post, if there is a webhook. One that is down must not undo the work, so that is said and not raised."""
    if not (address := _address(project_folder)):
        return
    # Chat services read <…> as a link or a mention.
    line = f"stocktake {project_folder.name}, {job}: {text}".replace("<", "‹").replace(">", "›")
    body = json.dumps({"text": line, "project": project_folder.name, "job": job, "event": event}).encode()
    for wait_seconds in (0.0, *RETRY_WAITS_SECONDS):
        time.sleep(wait_seconds)
        try:
            request = urllib.request.Request(address, body, {"Content-Type": "application/json"})
            urllib.request.urlopen(request, timeout=_TIMEOUT_SECONDS).close()
        except HTTPError as error:
            reason = f"status {error.code}"
            if error.code < 500 and error.code != 429:
                break
        except (OSError, HTTPException, ValueError) as error:
            # The error's own words may quote the address.
            reason = type(getattr(error, "reason", error)).__name__
        else:
            return
    say(f"The webhook did not take the message ({reason}). Check schedule.webhook_url")


def _address(project_folder: Path) -> str:
    with suppress(UsageError):
        address = read_settings(project_folder).of(ScheduleSettings).webhook_url
        return address.get_secret_value() if address else ""
    # A slip elsewhere in the settings is one of the failures to tell.
    with suppress(OSError, tomllib.TOMLDecodeError):
        text = (project_folder / FILE_NAME).read_text(encoding="utf-8-sig", errors="replace")
        if line := re.search(r"""(?m)^\s*webhook_url\s*=\s*["']https?://.*""", text):
            return str(tomllib.loads(line[0])["webhook_url"])
    return ""
