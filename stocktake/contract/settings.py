"""The settings of a project, as sections that each domain declares for itself."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from stocktake.contract.sources import Source


class SettingsSection(BaseModel):
    """One section of stocktake.toml. Its commented template is settings_template.toml, beside its module."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)


class IntervalSettings(SettingsSection):
    level: float = Field(default=0.95, ge=0.5, le=0.999)
    replicates: int = Field(default=2000, ge=100, le=1_000_000)
    seed: int = Field(default=1, ge=0, lt=2**63)


class EstimateSettings(SettingsSection):
    species: list[str | int] = Field(default_factory=list)


class CheckSettings(SettingsSection):
    deviations: float = Field(default=5.0, gt=0, le=1000)
    far_factor: float = Field(default=3.0, gt=1, le=1000)
    material_effect: float = Field(default=0.05, gt=0, le=1000)
    dominant_share: float = Field(default=0.5, gt=0, le=1)


_Section = TypeVar("_Section", bound=SettingsSection)


@dataclass(frozen=True)
class Settings:
    sections: Mapping[str, SettingsSection] = field(default_factory=dict)  # By name.
    sources: Sequence[Source] = ()  # They change the records, and only through those the results.

    @property
    def intervals(self) -> IntervalSettings:
        return self.of(IntervalSettings)

    def of(self, kind: type[_Section]) -> _Section:
        """Return the section of this class, or its defaults."""
        return next((section for section in self.sections.values() if isinstance(section, kind)), None) or kind()

    def only(self, names: Iterable[str]) -> "Settings":
        return Settings({name: self.sections[name] for name in names if name in self.sections})

    def as_values(self) -> dict[str, dict[str, Any]]:
        return {name: section.model_dump() for name, section in self.sections.items()}

    def as_text(self) -> dict[str, str | None]:
        """Return every setting by its dotted name, as `meta.settings` holds it."""
        return dict(pair for name, values in self.as_values().items() for pair in _flattened(name, values))


def _flattened(prefix: str, values: dict[str, Any]) -> Iterator[tuple[str, str | None]]:
    """Yield each setting by its dotted name. Nested tables are spelt out, because views cannot read JSON."""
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
