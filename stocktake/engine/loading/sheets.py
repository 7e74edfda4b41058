"""Staging the sheets of plain tables: as they stand, in one of the shapes that people keep, or through sources."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import polars as pl

from stocktake.contract.sources import Source
from stocktake.contract.tables import Table, tables
from stocktake.contract.wording import counted, listed, place
from stocktake.engine.loading.caveats import store_caveat
from stocktake.engine.loading.merge import Merger
from stocktake.engine.loading.sample_rows import keep_sample_rows, periods_still_held
from stocktake.engine.loading.staging import Staging
from stocktake.reading.cells.caveats import Batch, Caveat
from stocktake.reading.cells.names import column_meant, normalised, spellings
from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.cells.sheet import Sheet
from stocktake.reading.sources.applying import applied
from stocktake.reading.sources.rows import SourceError
from stocktake.reading.sources.rules import options_of
from stocktake.reading.sources.writing import YEAR, draft_source
from stocktake.reading.tables.flat import TOWS, flat_table, share_of
from stocktake.reading.tables.header import Layout, match_header
from stocktake.reading.tables.keys import repeated_keys, without_copies
from stocktake.reading.tables.parent_keys import keys_from_parent, shared_keys, with_parent_keys
from stocktake.reading.tables.records import Records, read_records
from stocktake.reading.tables.wide import long_if_headers_tell


@dataclass(frozen=True)
class File:
    name: str
    sha256: str
    format: str | None = None


@dataclass(frozen=True)
class TableRead:
    """The records of one table from one sheet."""

    file: File
    sheet: Sheet
    table: Table
    layout: Layout
    records: Records
    missing_keys: Sequence[str] = ()  # Those that its parent table is to give.
    is_implied: bool = False  # Tows that a file of catches repeats. A file of tows takes their place.
    as_written: Sheet | None = None  # Before a source read it.
    unless_acoustic: Layout | None = None  # With the problems that it has, unless its tows only identify echoes.


@dataclass
class Sheets:
    staging: Staging
    names_used: set[tuple[str, str]] = field(default_factory=set)
    read: list[tuple[str, Sheet, Table, Layout]] = field(default_factory=list)  # Without their cells.
    periods_read_anew: list[tuple[str, list[str]]] = field(default_factory=list)  # Each after its table's name.
    _waiting: list[TableRead] = field(default_factory=list)  # For the tows of the whole load.

    def add(self, file: File, sheet: Sheet, table: Table, options: LoadOptions, is_named: bool) -> None:
        """Stage a sheet. `is_named` says that its name or the options give its table, and not just its header."""
        self.names_used |= {("--map", normalised(label)) for label in sheet.header}
        tows, flat = tables()[TOWS], flat_table(sheet, options)
        if not flat or table not in (tows, flat):
            self._offer(self._read(file, long_if_headers_tell(sheet, table), table, options))
            return
        towed = self._read(file, share_of(tows, flat, sheet, options), tows, options, merges_copies=True)
        repeats = towed.records.copies > 0
        if table == tows and (options.table or (is_named and not repeats)):
            self._offer(self._read(file, sheet, tows, options, merges_copies=True))
            return
        caught = self._read(file, share_of(flat, tows, sheet, options), flat, options)
        if table == tows and repeats:
            self._offer(towed)
            self._offer(caught)
        elif table == tows:
            self._offer(towed)
            self._waiting.append(replace(caught, is_implied=True))
        else:
            self._offer(caught if not options.table else self._read(file, sheet, flat, options))
            self._waiting += [] if options.table else [replace(towed, is_implied=True)]

    def add_through(self, file: File, sheet: Sheet, sources: Sequence[Source]) -> None:
        """Stage a sheet through its sources."""
        by_table: dict[str, list[TableRead]] = {}
        unmatched: list[int] = []
        for source in sources:
            options = options_of([source], self.staging.options)
            try:
                found = applied(
                    source, sheet, options, partial(self.staging.sourcing.look_up, file.name, sheet.name, options)
                )
            except SourceError as error:
                self.staging.report.refuse(file.name, sheet.name, *error.problems)
                continue
            table, unmatched = tables()[source.table or ""], [*unmatched, *found.unmatched]
            by_table.setdefault(table.name, []).append(
                self._read(file, found.sheet, table, options, merges_copies=True)
            )
        held = periods_still_held(self.staging.database, file.name, sheet, unmatched)
        self.periods_read_anew += [(table_name, [file.name, *period]) for table_name, period in held]
        for readings in by_table.values():
            joined = _joined(readings, may_repeat=any(tables()[name].rows_share_key for name in by_table))
            self._offer(replace(joined, as_written=sheet))

    def finish(self) -> None:
        """Stage what had to wait until every file of tows was read."""
        for each in sorted(self._waiting, key=lambda each: (not each.unless_acoustic, not each.is_implied)):
            if each.unless_acoustic:
                self._stage(each if self._identifies_echoes(each) else replace(each, layout=each.unless_acoustic))
            elif each.missing_keys:
                self._stage(self._with_keys(each))
            elif not (others := self._other_suppliers(each)):
                self._stage(each)
            elif each.table.name != TOWS:
                note = f"its columns of {each.table.name} are not read, since {listed(others)} gives that table"
                self.staging.report.note(place(each.file.name, each.sheet.name), note)

    def _read(
        self, file: File, sheet: Sheet, table: Table, options: LoadOptions, merges_copies: bool = False
    ) -> TableRead:
        self.names_used |= {("--set", column) for column in spellings(table.name)}
        present = [column_meant(table, name) for name in [*options.names(sheet.header), *options.constants]]
        missing_keys = keys_from_parent(table, present)
        layout = match_header(table, sheet, options, missing_keys)
        if missing_keys and layout.problems:
            layout, missing_keys = match_header(table, sheet, options), []
        unless_acoustic = None
        if table.name == TOWS and layout.problems:
            of_hauls = match_header(table, sheet, options, ["stratum", *table.one_of])
            layout, unless_acoustic = (layout, None) if of_hauls.problems else (of_hauls, layout)
        records = read_records(table, sheet, layout, options.style(sheet.separator), merges_copies)
        return TableRead(file, sheet, table, layout, records, missing_keys, unless_acoustic=unless_acoustic)

    def _offer(self, reading: TableRead) -> None:
        if reading.missing_keys or reading.unless_acoustic:
            self._waiting.append(reading)
        else:
            self._stage(reading)

    def _identifies_echoes(self, reading: TableRead) -> bool:
        """Say whether all these tows are of surveys that have acoustic samples and no survey_strata."""
        database = self.staging.database
        sounded, stratified = (
            set(database.frame(f"select survey from {table.raw} union select survey from {staged}")["survey"])
            for table in (tables()["acoustic_samples"], tables()["survey_strata"])
            for staged in [Merger(database, table).staged]
        )
        return bool(sounded) and set(reading.records.frame["survey"]) <= sounded - stratified

    def _other_suppliers(self, reading: TableRead) -> list[str]:
        """Return the other files that hold this table's records for the same surveys and years."""
        database, table = self.staging.database, reading.table
        with database.holding("periods", reading.records.frame.select(table.reload_by).unique()):
            rows = database.rows(
                f"select distinct file from (from {table.raw} union all from {Merger(database, table).staged}) "
                f"semi join periods using ({', '.join(table.reload_by)}) "
                "where file != ? and file_id not in (select file_id from meta.files where is_implied) order by all",
                reading.file.name,
            )
        return [file for (file,) in rows]

    def _with_keys(self, reading: TableRead) -> TableRead:
        """Take keys from the parent's records. Current files come first, and of those the ones in its folder."""
        database, table, file = self.staging.database, reading.table, reading.file
        parent = tables()[table.parent or ""]
        parents = database.frame(
            f"""
            select distinct {", ".join(shared_keys(table))},
                2 * (not is_current)::integer + (regexp_replace(records.file, '/?[^/]*$', '') != ?)::integer as distance
            from (from {parent.raw} union all from {Merger(database, parent).staged}) as records
            inner join meta.files using (file_id)
            """,
            file.name.rpartition("/")[0],
        )
        if parents.is_empty():
            return replace(
                reading, layout=match_header(table, reading.sheet, self.staging.sourcing.options_for(file.name))
            )
        # Tows are often numbered from 1 each year, so last year's must not pass for those that are still to come.
        if "year" in reading.missing_keys and (years := set(map(int, YEAR.findall(file.name.rpartition("/")[2])))):
            parents = parents.filter(pl.col("year").is_between(min(years), max(years)))
        frame, problems = with_parent_keys(table, reading.records.frame, reading.missing_keys, parents)
        keys = " and ".join(reading.missing_keys)
        found = listed(
            [" ".join(map(str, row)) for row in frame.select(reading.missing_keys).unique(maintain_order=True).rows()]
        )
        message = f"has no {keys}, and takes {found} from {parent.name}. If that is wrong, add the column."
        records = replace(
            reading.records,
            frame=frame,
            problems=reading.records.problems or problems,
            notes=[*reading.records.notes, f"{keys} taken from {parent.name}"],
            caveats=[*reading.records.caveats, *[Caveat("keys_from_other_table", message)] * bool(frame.height)],
        )
        return replace(reading, records=records)

    def _stage(self, reading: TableRead) -> None:
        staging, report = self.staging, self.staging.report
        file, sheet, table, layout, records = (
            reading.file,
            reading.sheet,
            reading.table,
            reading.layout,
            reading.records,
        )
        is_sourced = bool(staging.sourcing.of(file.name)) and not file.format
        if problems := layout.problems + sheet.problems + records.problems:
            report.refuse(file.name, sheet.name, *problems)
            if layout.problems and not is_sourced and not file.format:
                report.drafts[file.name, sheet.name] = partial(draft_source, file.name, sheet, table, False)
            return
        theirs = {name: origin.label for name, origin in layout.sources.items() if origin.label != name and is_sourced}
        batches = [
            staging.stage(file.name, sheet.name, file.sha256, table, frame, file.format, theirs, reading.is_implied)
            for frame in _batches(records.frame)
        ]
        if reading.as_written:
            keep_sample_rows(staging.database, batches[0]._replace(records=records.frame), reading.as_written)
        staging.keep_names(batches[0].file_id, records.names)
        for caveat in records.caveats + _zero_caveats(reading):
            store_caveat(staging.database, batches[0].file_id, caveat, [_touched(batch, caveat) for batch in batches])
        notes = [*sheet.notes, *layout.notes, *records.notes]
        notes += [f"{counted(records.copies, 'row')} the same as an earlier one, and counted once"] * bool(
            records.copies
        )
        report.note(place(file.name, sheet.name), f"{counted(records.frame.height, 'record')} of {table.name}", *notes)
        if staging.is_preview:
            columns = [
                f"{source.label} → {column}" + (f" (× {source.factor:.10g})" if source.factor != 1 else "")
                for column, source in layout.sources.items()
            ]
            report.outcome.notes.append(f"  columns: {', '.join(columns)}")
        staging.preview(file.name, sheet.name, table, records.frame)
        self.read.append((file.name, replace(sheet, cells=pl.LazyFrame()), table, layout))


def _joined(readings: Sequence[TableRead], may_repeat: bool) -> TableRead:
    """Return as one what several sources read of one table. `may_repeat` says that a row is one of several fish."""
    first, table = readings[0], readings[0].table
    frame, problems = first.records.frame, [problem for each in readings for problem in each.records.problems]
    if len(readings) > 1:
        frame = without_copies(
            table, pl.concat(each.records.frame for each in readings).sort("row_number", maintain_order=True)
        )
        problems += [problem for each in readings[1:] for problem in each.layout.problems + each.sheet.problems]
        problems = problems or ([] if table.rows_share_key else repeated_keys(table, frame))
    copies = sum(each.records.copies + each.records.frame.height for each in readings) - frame.height
    caveats = [caveat for each in readings for caveat in each.records.caveats]
    if copies and not may_repeat and {"count", "weight_kg"} & set(table.columns):
        message = (
            f"{counted(copies, 'row')} came out the same as an earlier one, and count once. If they are parts of one "
            "catch or sale, give the source a column that tells them apart, such as size_category."
        )
        caveats.append(Caveat("equal_rows_count_once", message, "values_assumed"))
    notes = [note for each in readings[1:] for note in each.sheet.notes if note not in first.sheet.notes]
    notes += dict.fromkeys(note for each in readings for note in each.records.notes)
    names = [each.records.names for each in readings if each.records.names is not None]
    records = Records(frame, problems, notes, caveats, pl.concat(names, how="diagonal") if names else None, copies)
    return replace(first, records=records)


def _batches(records: pl.DataFrame) -> list[pl.DataFrame]:
    """A finding holds back the records of its row, so the species of a wide row are stored apart."""
    is_wide = "species" in records.columns and (records["row_number"].diff() == 0).any()
    return records.partition_by("species", maintain_order=True) if is_wide else [records]


def _touched(batch: Batch, caveat: Caveat) -> Batch:
    """Return the records that a caveat touches. Rows that were left out could have been of any of them."""
    if not caveat.row_numbers or caveat.flag == "records_left_out":
        return batch
    return batch._replace(records=batch.records.filter(pl.col("row_number").is_in(caveat.row_numbers)))


def _zero_caveats(reading: TableRead) -> list[Caveat]:
    if not (reading.is_implied and reading.table.name == TOWS and reading.records.frame.height):
        return []
    message = (
        "gives the tows too, since no other file does. A tow that caught nothing must have a row in it, with a zero "
        "or with no species. Otherwise the estimates are too high."
    )
    return [Caveat("tows_from_catches", message)]
