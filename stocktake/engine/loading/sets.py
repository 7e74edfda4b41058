"""Files in an exchange format. One that is not whole is read with the others of its format in its folder."""

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from stocktake.contract.tables import tables
from stocktake.contract.wording import counted, listed, place
from stocktake.engine.loading.caveats import store_caveat
from stocktake.engine.loading.staging import Staging
from stocktake.reading.cells.caveats import Batch
from stocktake.reading.cells.sheet import Problem, UnreadableError
from stocktake.reading.exchange.format import Part
from stocktake.reading.exchange.reading import Reading, RefusedError
from stocktake.reading.files import read_file
from stocktake.reading.tables.keys import repeated_keys


@dataclass
class Sets:
    staging: Staging
    project_folder: Path
    # How to read again each file that this load found unchanged. A member of an archive has no path of its own.
    unchanged: dict[str, Callable[[], bytes]] = field(default_factory=dict)
    names_used: set[tuple[str, str]] = field(default_factory=set)
    files_read: list[str] = field(default_factory=list)
    _waiting: dict[tuple[str, str], list[Part]] = field(default_factory=dict)  # By folder and format.
    _digests: dict[str, str] = field(default_factory=dict)
    _earlier_options: dict[str, str] = field(default_factory=dict)
    _frequencies: dict[tuple[object, ...], tuple[float, str]] = field(default_factory=dict)  # kHz and file, by series.

    def add(self, sha256: str, parts: Sequence[Part]) -> None:
        """Add the parts of one file."""
        self._open(parts[0].file, sha256)
        for format_name in dict.fromkeys(part.format.name for part in parts):
            own = [part for part in parts if part.format.name == format_name]
            if _is_whole(own):
                self._read(own)
            else:
                self._waiting.setdefault((_folder_of(own[0].file), format_name), []).extend(own)

    def finish(self) -> None:
        for (folder, format_name), parts in self._waiting.items():
            companions = self._loaded_companions(folder, format_name, parts)
            if companions is not None:
                self._read(sorted([*parts, *companions], key=lambda part: part.file))

    def _open(self, file: str, sha256: str) -> None:
        versions = self.staging.versions(file)
        self._digests[file] = sha256
        self._earlier_options[file] = next((version.options for version in versions), "")
        # The same bytes under other options give other ports or surveys, which must not stand beside the old ones.
        self.staging.outdated_ids += [version.file_id for version in versions if version.sha256 == sha256]
        self.staging.open_version(file)

    def _loaded_companions(self, folder: str, format_name: str, parts: Sequence[Part]) -> list[Part] | None:
        """Read again the loaded files of a set of which some have changed. Return None if that is impossible."""
        found: list[Part] = []
        for file, sha256 in self.staging.database.rows(
            "select distinct file, sha256 from meta.files where is_current and format = ? order by all", format_name
        ):
            path = self.project_folder / file
            if _folder_of(file) != folder or file in self._digests:
                continue
            if not (file in self.unchanged or path.is_file()):
                # A member of an archive that this load refuses is not missing.
                if all(file != refused for refused, _ in self.staging.report.problems):
                    problem = Problem(f"is read with {file}, which cannot be found. Put it back, or unload it.")
                    for part in parts:
                        self.staging.report.refuse(part.file, part.sheet, problem)
                return None
            try:
                content = self.unchanged.get(file, path.read_bytes)()
                contents = read_file(file, content, self.staging.sourcing.options_for(file))
                own = [part for part in contents.parts if part.format.name == format_name]
                is_same = hashlib.sha256(content).hexdigest() == sha256
                if own and _is_whole(own):
                    continue
            except (OSError, UnreadableError):
                is_same = False
            if not is_same or contents.sheets:
                problem = Problem(f"is read with {file}, which must be loaded again too. Load their folder.")
                for part in parts:
                    self.staging.report.refuse(part.file, part.sheet, problem)
                return None
            self._open(file, sha256)
            found += own
        return found

    def _read(self, parts: Sequence[Part]) -> None:
        staging, report = self.staging, self.staging.report
        options_now = staging.sourcing.options_for(*(part.file for part in parts))
        for part in parts if not str(options_now) else []:
            if re.search(r"--(?!table|dates)", options := self._earlier_options[part.file]):
                remedy = "Load it, and the files that go with it, with the options that they need now."
                report.refuse(part.file, part.sheet, Problem(f"was loaded with {options}. {remedy}"))
                return
        reading = Reading(parts, options_now)
        try:
            parts[0].format.convert(reading)
            reading.stop_if_refused()
        except RefusedError:
            for source, problem in reading.problems:
                report.refuse(parts[source].file, parts[source].sheet, problem)
            return
        self.names_used |= reading.names_used
        staged = [self._stage(part, reading, source) for source, part in enumerate(parts)]
        staging.keep_names(staged[0][0].file_id, reading.species_names)
        self.files_read += [part.file for part in parts]
        for warned in reading.warned.values():
            own = staged[warned.source]
            named = next((batch for batch in own if batch.table.name in (warned.tables or ())), own[0])
            touched = [warned.touched(batch) for batches in staged for batch in batches]
            store_caveat(staging.database, named.file_id, warned.caveat, touched)
        if reading.notes:
            where = listed(list(dict.fromkeys(part.file for part in parts)), limit=1)
            report.outcome.notes.extend(f"{where}: {note}" for note in reading.notes)

    def _stage(self, part: Part, reading: Reading, source: int) -> list[Batch]:
        staging, sha256 = self.staging, self._digests[part.file]
        batches = reading.batches(source)
        counts = {table.name: 0 for table, _ in batches}
        for table, records in batches:
            counts[table.name] += records.height
            if reading.frequency_khz:
                self._require_one_frequency(part, reading.frequency_khz, records.select(table.scope).unique().rows())
            if not table.rows_share_key and (problems := repeated_keys(table, records)):
                staging.report.refuse(part.file, part.sheet, *problems)
        given = ", ".join(f"{counted(count, 'record')} of {name}" for name, count in counts.items())
        kinds = ", ".join(dict.fromkeys(block.kind for block in part.blocks))
        notes = [f"{part.format.name} ({kinds})", given or "no records of its own", *part.notes]
        staging.report.note(place(part.file, part.sheet), *notes, *reading.value_notes.get(source, []))
        # A file with no records of its own is listed too, so that a change to it is seen.
        main = tables()[part.format.tables[0]]
        staged = []
        for table, records in batches or [(main, reading.no_records(main))]:
            theirs = reading.their_columns
            staged.append(staging.stage(part.file, part.sheet, sha256, table, records, part.format.name, theirs))
            staging.preview(part.file, part.sheet, table, records)
        return staged

    def _require_one_frequency(self, part: Part, khz: float, series: Sequence[tuple[object, ...]]) -> None:
        """Refuse a second frequency of a series. Echoview writes a file for each, which would pass for more samples."""
        firsts = {self._frequencies.setdefault(key, (khz, part.file)) for key in series}
        rivals = sorted(first for first in firsts if first[0] != khz)
        if rivals and (part.file, part.sheet) not in self.staging.report.problems:
            message = (
                f"is at {khz:g} kHz, and {rivals[0][1]} at {rivals[0][0]:g} kHz. "
                "Load one frequency, or each with its own --set survey=NAME."
            )
            self.staging.report.refuse(part.file, part.sheet, Problem(message))


def _is_whole(parts: Sequence[Part]) -> bool:
    return parts[0].format.is_whole({block.kind for part in parts for block in part.blocks})


def _folder_of(file: str) -> str:
    return str(PurePosixPath(file).parent)
