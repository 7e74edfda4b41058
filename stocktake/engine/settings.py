"""Reading a project's stocktake.toml."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from stocktake.contract.errors import UsageError
from stocktake.contract.registry import domains
from stocktake.contract.settings import CheckSettings, EstimateSettings, IntervalSettings, Settings, SettingsSection
from stocktake.contract.sources import Lookup, Source, Wide
from stocktake.contract.wording import closest, place, quoted
from stocktake.engine.schedule_settings import ScheduleSettings

FILE_NAME = "stocktake.toml"


def read_settings(folder: Path) -> Settings:
    try:
        text = (folder / FILE_NAME).read_text(encoding="utf-8-sig")
        return settings_from(tomllib.loads(text), FILE_NAME, text)
    except FileNotFoundError:
        return settings_from({})
    except OSError as error:
        raise UsageError(f"{FILE_NAME}: cannot be read ({error.strerror}). Check its permissions.") from None
    except UnicodeDecodeError:
        raise UsageError(f"{FILE_NAME}: is not UTF-8 text. Save it again as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{FILE_NAME}: {error}. Write each setting as name = value, with text in quotes.") from None


def settings_from(values: Mapping[str, Any], source: str = "settings", text: str = "") -> Settings:
    """Return the settings that these values give. A message names the `source`, and the line of `text` at fault."""
    kinds, sections = _section_classes(), {}
    faults = [
        ErrorDetails(type="extra_forbidden", loc=(name,), msg="", input=None)
        for name in values
        if name not in (*kinds, "source")
    ]
    for name, kind in kinds.items():
        try:
            sections[name] = kind.model_validate(values.get(name, {}))
        except ValidationError as error:
            faults += [fault | {"loc": (name, *fault["loc"])} for fault in error.errors()]
    if faults:
        raise UsageError("\n".join(_explain(fault, source, text) for fault in faults))
    return Settings(sections, _sources(values.get("source", []), source))


def _sources(given: Any, file: str) -> list[Source]:
    if not isinstance(given, list) or not all(isinstance(each, dict) for each in given):
        raise UsageError(f"{file}, source: is a list of tables. Open each with [[source]] on a line of its own.")
    found = []
    for number, values in enumerate(given, start=1):
        from stocktake.reading.sources.rules import require_sound  # Only a project with sources waits for its import.

        where = f"{file}, source {number} ({quoted(values.get('files', ''))})"
        try:
            found.append(Source.model_validate(values))
            require_sound(found[-1])
        except ValidationError as error:
            raise UsageError("\n".join(f"{where}, {_source_fault(fault)}" for fault in error.errors())) from None
        except UsageError as error:
            raise UsageError(f"{where}, {error}") from None
    return found


def _source_fault(fault: ErrorDetails) -> str:
    path = [part for part in fault["loc"] if isinstance(part, str)]
    if fault["type"] == "missing":
        return f"{'.'.join(path)}: is missing. Add it."
    if fault["type"] == "extra_forbidden":
        kind = Source if len(path) == 1 else Lookup if path[0] == "lookups" else Wide
        known = ", ".join(kind.model_fields)
        return f"{'.'.join(path)}: unknown setting (known here: {known}). Correct it, or move it above [[source]]."
    return f"{'.'.join(path)}: {quoted(fault['input'])} is not allowed. {fault['msg'].replace('Input', 'It', 1)}."


def _section_classes() -> dict[str, type[SettingsSection]]:
    of_domains = {domain.name: domain.settings for domain in domains() if domain.settings}
    return {
        "intervals": IntervalSettings,
        "estimate": EstimateSettings,
        "checks": CheckSettings,
        **of_domains,
        "schedule": ScheduleSettings,
    }


def _explain(fault: ErrorDetails, source: str, text: str) -> str:
    path = [str(part) for part in fault["loc"]]
    where = place(source, row_number=_line_of(path, text), column=".".join(path))
    if fault["type"] == "model_type":
        return f"{where}: is a section, not a setting. Write [{'.'.join(path)}] on a line of its own."
    if fault["type"] == "missing":
        return f"{where}: is missing. Add it."
    if fault["type"] != "extra_forbidden":
        return f"{where}: {quoted(fault['input'])} is not allowed. {fault['msg'].replace('Input', 'It', 1)}."
    defaults = settings_from({}).as_values()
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
    """Find the line that names a setting or its section, since tomllib keeps no positions."""
    section: list[str] = []
    for number, line in enumerate(text.splitlines(), start=1):
        name = [part.strip(" \t[]\"'") for part in line.split("#")[0].split("=")[0].split(".")]
        if line.lstrip().startswith("["):
            section, name = name, []
        if section + name == path:
            return number
    return None
