"""What the supporting sections on gears and weights share: a part for each species."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from stocktake.contract.blocks import Part, Section, Table, anchor_of
from stocktake.contract.reader import Reader


@dataclass(frozen=True)
class SpeciesSection:
    anchor: str
    title: str
    introduction: str
    lead_caption: str  # Of the domain's headline figures.
    relation: str  # It has the species that have results.
    fill: Callable[[Part, Reader], None]  # Given the species' reader.

    def read(self, reader: Reader) -> Section | None:
        parts = [
            Part(
                reader.with_name(name, name),
                anchor_of(self.anchor, name),
                partial(self._fill, species=reader.within(species=name)),
                species=name,
                group_keys={"species": name},
            )
            for name in reader.select("distinct species", self.relation).frame["species"]
        ]
        return Section(self.title, self.anchor, self.introduction, parts, "supporting") if parts else None

    def _fill(self, part: Part, species: Reader) -> None:
        part.lead_caption, part.lead = self.lead_caption, Table.of(species.select_headline())
        self.fill(part, species)
