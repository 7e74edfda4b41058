"""A first look at the files that are new or changed: which are damaged, and which are only read with others."""

from collections.abc import Set
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from stocktake.engine.checks.pieces import Piece, pieces
from stocktake.reading.cells.sheet import UnreadableError
from stocktake.reading.files import must_be_readable

SetName = tuple[PurePosixPath, str]  # A folder and a format.


@dataclass
class Sorting:
    loaded: Set[tuple[str, str]]  # Each name with its digest.
    damaged: dict[str, str] = field(default_factory=dict)  # With the reason.
    sets: dict[SetName, set[str]] = field(default_factory=dict)
    in_a_format: set[str] = field(default_factory=set)

    def add(self, path: Path, name: str) -> None:
        for piece in pieces(path, name):
            if piece.is_of_readable_kind and (piece.name, piece.sha256) not in self.loaded:
                self._add(piece, name)

    def _add(self, piece: Piece, file: str) -> None:
        if isinstance(piece.reading, UnreadableError) and must_be_readable(piece.name):
            self.damaged.setdefault(file, f"{piece.name.removeprefix(file)}: {piece.reading}".lstrip("/: "))
        for part in piece.contents.parts:
            self.in_a_format.add(piece.name)
            kinds = {block.kind for own in piece.contents.parts if own.format is part.format for block in own.blocks}
            # An archive is left out whole, and so are the sets in it.
            if piece.name == file and kinds and not part.format.is_whole(kinds):
                self.sets.setdefault((PurePosixPath(file).parent, part.format.name), set()).add(file)
