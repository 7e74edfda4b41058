"""The settings in a project's stocktake.toml."""

import json
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError
from pydantic_core import ErrorDetails

from stocktake._errors import UsageError
from stocktake._settings_section import Section
from stocktake._wording import closest, place, quoted
from stocktake.acoustic._settings import AcousticSettings
from stocktake.cohort._settings import CohortSettings
from stocktake.gear._settings import GearSettings
from stocktake.landings._settings import LandingsSettings
from stocktake.recruitment._settings import RecruitmentSettings
from stocktake.service._settings import ScheduleSettings
from stocktake.survey._settings import SurveySettings
from stocktake.weight._settings import WeightSettings

FILE_NAME = "stocktake.toml"


class IntervalSettings(Section):
    level: float = Field(default=0.95, ge=0.5, le=0.999)
    replicates: int = Field(default=2000, ge=100, le=1_000_000)
    seed: int = Field(default=1, ge=0, lt=2**63)


class Settings(Section):
    intervals: IntervalSettings = IntervalSettings()
    gear: GearSettings = GearSettings()
    weight: WeightSettings = WeightSettings()
    survey: SurveySettings = SurveySettings()
    landings: LandingsSettings = LandingsSettings()
    cohort: CohortSettings = CohortSettings()
    recruitment: RecruitmentSettings = RecruitmentSettings()
    acoustic: AcousticSettings = AcousticSettings()
    schedule: ScheduleSettings = ScheduleSettings()

    def as_text(self) -> dict[str, str | None]:
        """Every setting by its dotted name, as `meta.settings` holds it."""
        return dict(pair for section, values in self.model_dump().items() for pair in _flattened(section, values))


def _flattened(prefix: str, values: dict[str, Any]) -> Iterator[tuple[str, str | None]]:
    """A table of tables is spelt out, as in recruitment.survey_links.STOCK.age, since views cannot read JSON."""
    for name, value in values.items():
        if isinstance(value, dict) and value and all(isinstance(table, dict) for table in value.values()):
            for key, table in value.items():
                yield from _flattened(f"{prefix}.{name}.{key}", table)
        else:
            yield f"{prefix}.{name}", _as_text(value)


def _as_text(value: object) -> str | None:
    if isinstance(value, bool | list | dict):
        return json.dumps(value, sort_keys=True)
    return None if value is None else str(value)


def read_settings(folder: Path) -> Settings:
    try:
        text = (folder / FILE_NAME).read_text(encoding="utf-8-sig")
        return Settings.model_validate(tomllib.loads(text))
    except FileNotFoundError:
        return Settings()
    except OSError as error:
        raise UsageError(f"{FILE_NAME}: cannot be read ({error.strerror}). Check its permissions.") from None
    except UnicodeDecodeError:
        raise UsageError(f"{FILE_NAME}: is not UTF-8 text. Save it again as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{FILE_NAME}: {error}. Write each setting as name = value, with text in quotes.") from None
    except ValidationError as error:
        raise UsageError("\n".join(_explain(fault, text) for fault in error.errors())) from None


def _explain(fault: ErrorDetails, text: str) -> str:
    path = [str(part) for part in fault["loc"]]
    where = place(FILE_NAME, row_number=_line_of(path, text), column=".".join(path))
    if fault["type"] == "model_type":
        return f"{where}: is a section, not a setting. Write [{'.'.join(path)}] on a line of its own."
    if fault["type"] == "missing":
        return f"{where}: is missing. Add it."
    if fault["type"] != "extra_forbidden":
        return f"{where}: {quoted(fault['input'])} is not allowed. {fault['msg'].replace('Input', 'It', 1)}."
    defaults: dict[str, Any] = Settings().model_dump()
    home = next((section for section, names in defaults.items() if path[-1] in names), None)
    if home:
        return f"{where}: is in the wrong section. Move it under [{home}]."
    if len(path) > 2:
        return f"{where}: unknown setting. Correct or remove it."
    known = list(defaults[path[0]] if len(path) > 1 else defaults)
    guess = closest(path[-1], known)
    remedy = f"Did you mean {guess}?" if guess else "Remove it."
    return f"{where}: unknown setting (known here: {', '.join(known)}). {remedy}"


def _line_of(path: list[str], text: str) -> int | None:
    """tomllib keeps no positions, so look for the line that names the setting or its section."""
    section: list[str] = []
    for number, line in enumerate(text.splitlines(), start=1):
        name = [part.strip(" \t[]\"'") for part in line.split("#")[0].split("=")[0].split(".")]
        if line.lstrip().startswith("["):
            section, name = name, []
        if section + name == path:
            return number
    return None
