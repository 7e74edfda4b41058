"""What a domain gives the report."""

from dataclasses import dataclass

from markupsafe import Markup

from stocktake._display import TextTable


@dataclass(frozen=True)
class Figure:
    caption: str
    svg: Markup


@dataclass(frozen=True)
class Part:
    """One stock: for a survey, one of its species."""

    title: str
    figures: list[Figure]
    tables: dict[str, TextTable]  # By caption.
    flags: set[str]


@dataclass(frozen=True)
class Section:
    title: str
    introduction: str
    headline: TextTable
    headline_flags: set[str]
    parts: list[Part]

    @property
    def is_simulated(self) -> bool:
        return any("simulated" in part.flags for part in self.parts)
