"""Finding the files of the inbox that can be read only together with others of their folder."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from stocktake.engine.checks.inbox_files import files_within
from stocktake.engine.store.database import Database

SetName = tuple[PurePosixPath, str]  # A folder and an exchange format.


def changed_sets(database: Database, files: Mapping[str, Path]) -> dict[SetName, set[str]]:
    """Return the new and changed files of each set. An archive is left out whole, so its sets need no listing."""
    loaded = set(database.rows("select file, sha256 from meta.files where is_current"))
    sets: dict[SetName, set[str]] = defaultdict(set)
    for name, path in files.items():
        for member in files_within(path, name):
            if member.name == name and member.is_of_readable_kind and (name, member.sha256) not in loaded:
                for part in (parts := member.contents.parts):
                    kinds = {block.kind for own in parts if own.format is part.format for block in own.blocks}
                    if kinds and not part.format.is_whole(kinds):
                        sets[PurePosixPath(name).parent, part.format.name].add(name)
    return sets
