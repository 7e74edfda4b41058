"""Reading again the files that an earlier release loaded, since it did not store all that they say."""

import hashlib
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath

from stocktake.contract.errors import DataError
from stocktake.contract.wording import Say, listed
from stocktake.engine.loading.load import Loader
from stocktake.engine.loading.paths import stored_content
from stocktake.engine.loading.undo import forget_changes
from stocktake.engine.store.warehouse import Draft
from stocktake.reading.cells.options import options_from
from stocktake.reading.cells.sheet import UnreadableError

_Files = dict[str, tuple[Callable[[], bytes], str]]


def read_earlier_files(draft: Draft, project_folder: Path, say: Say) -> None:
    """Read each that is still there unchanged, with its options. The others keep their records, which are flagged."""
    database = draft.database
    by_options: dict[str, dict[object, _Files]] = defaultdict(lambda: defaultdict(dict))
    for file, sha256, options, format_name, table_names in database.rows(
        "select file, sha256, options, max(format), list(distinct table_name) from meta.files "
        "where is_current and reader_version is null group by all order by min(file_id)"
    ):
        read = partial(stored_content, project_folder, file)
        with suppress(OSError, UnreadableError, KeyError):
            if hashlib.sha256(read()).hexdigest() == sha256:
                # An archive's member may have taken its table from the archive's name.
                label = table_names[0] if len(table_names) == 1 and not format_name else PurePosixPath(file).name
                set_name = (format_name, PurePosixPath(file).parent) if format_name else file
                by_options[options][set_name][file] = (read, label)
    database.execute("update meta.files set reader_version = 1 where reader_version is null")
    forget_changes(database)
    draft.changed = True

    def could_read(options: str, files: _Files) -> bool:
        try:
            with draft.attempt():
                Loader(database, project_folder, options_from(options), False, say).read_again(files)
        except DataError:
            return False
        return True

    for options, sets in by_options.items():
        # Files that hold the same records agree only if they are read together.
        if not could_read(options, {file: how for files in sets.values() for file, how in files.items()}):
            for files in sets.values():
                if len(sets) == 1 or not could_read(options, files):
                    say(f"{listed(list(files))} could not be read again. `stocktake load` on it says why.")
