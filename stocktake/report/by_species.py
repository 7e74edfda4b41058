"""What the supporting sections on gears and weights share: a part for each species."""

from collections.abc import Callable
from dataclasses import dataclass

from stocktake.contract.blocks import MOST_DETAILED, Part, Section, Table, anchor_of, detail_note
from stocktake.contract.reader import Reader


@dataclass(frozen=True)
class SpeciesSection:
    anchor: str
    title: str
    introduction: str
    lead_caption: str  # Of the domain's headline figures.
    ranking_sql: str  # The species, the best sampled first.
    fill: Callable[[Part, Reader, bool], None]  # Given the species' reader, and whether it is shown in detail.

    def read(self, reader: Reader) -> Section | None:
        parts = []
        for rank, name in enumerate(reader.query(self.ranking_sql)["species"]):
            species = reader.within(species=name)
            lead = Table.of(species.select_headline())
            parts.append(Part(reader.with_name(name, name), anchor_of(self.anchor, name), self.lead_caption, lead))
            self.fill(parts[-1], species, rank < MOST_DETAILED)
        introduction = self.introduction + detail_note(len(parts), which="best sampled")
        return Section(self.title, self.anchor, introduction, parts, is_supporting=True) if parts else None
