"""The [schedule] section of stocktake.toml."""

import re
from datetime import datetime
from typing import Annotated
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError
from pydantic import AfterValidator, Field, SecretStr
from pydantic_core import PydanticCustomError

from stocktake.contract.settings import SettingsSection

_CRON_WORDS = ("@hourly", "@daily", "@midnight", "@weekly", "@monthly", "@yearly", "@annually")


def _refusal(remedy: str) -> PydanticCustomError:
    return PydanticCustomError("schedule", "{remedy}", {"remedy": remedy})


def _time_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise _refusal('Name a zone of the tz database, such as "Europe/Paris" or "UTC"') from None
    return name


def _cron(line: str) -> str:
    remedy = 'Write minute, hour, day, month and weekday, as in "0 2 * * *", or "" for never'
    if line and line not in _CRON_WORDS:
        # Programs disagree on whether a sixth field, of seconds, comes first or last.
        if len(line.split()) != 5:
            raise _refusal(remedy)
        try:
            CronSim(line, datetime.now())
        except CronSimError as error:
            raise _refusal(f"{error}. {remedy}") from None
    return line


def _webhook(address: SecretStr) -> SecretStr:
    text = address.get_secret_value()
    if text and not (re.fullmatch(r"https?://[!-~]+", text) and urlsplit(text).hostname):
        raise _refusal("Give the whole address, starting with https:// or http://")
    return address


def _scheduler(address: str) -> str:
    if address and not re.fullmatch(r"(\w+://)?[^\s/]+:\d+/?", address):
        raise _refusal('Give the address that the scheduler prints, such as "tcp://10.0.0.5:8786"')
    return address


class ScheduleSettings(SettingsSection):
    timezone: Annotated[str, AfterValidator(_time_zone)] = "Europe/Paris"
    nightly_checks: Annotated[str, AfterValidator(_cron)] = "0 2 * * *"
    seasonal_refresh: Annotated[str, AfterValidator(_cron)] = "0 4 15 1,4,7,10 *"
    settle_seconds: float = Field(default=10, ge=0, le=3600)
    # Whoever has the address can post to it, so the warehouse records only that there is one.
    webhook_url: Annotated[SecretStr, Field(strict=False), AfterValidator(_webhook)] | None = None
    dask_scheduler: Annotated[str, AfterValidator(_scheduler)] = ""
