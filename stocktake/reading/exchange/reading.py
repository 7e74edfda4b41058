"""The files of one exchange format that are read together: their typed fields in, and our records out.

Every frame carries `source`, the index of its file, and `row_number`, so that a finding can point at the user's line.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

import polars as pl

from stocktake.contract.tables import ColumnType, Table, tables
from stocktake.contract.wording import quoted
from stocktake.reading.cells.caveats import Batch, Caveat, Flag
from stocktake.reading.cells.field import Field, split_plus_age, trimmed
from stocktake.reading.cells.names import normalised, squashed
from stocktake.reading.cells.numbers import POINT_OR_THOUSANDS
from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.cells.sheet import Problem, problems_in
from stocktake.reading.cells.values import Values, read_values
from stocktake.reading.exchange.format import Block, Element, Part, cell
from stocktake.reading.exchange.xml_records import PARENT

PLACE = ["source", "row_number"]
_TYPES: dict[ColumnType, pl.DataType] = {
    "text": pl.String(),
    "integer": pl.Int32(),
    "number": pl.Float64(),
    "date": pl.Date(),
    "time": pl.Datetime("us"),
    "boolean": pl.Boolean(),
}


class RefusedError(Exception):
    """The reading cannot go on. Its problems have already been recorded in the `Reading`."""


@dataclass(frozen=True)
class Wanted:
    """A field, by the names that it has had."""

    names: str
    type: ColumnType = "text"
    needs: Literal["nothing", "column", "value"] = "nothing"


def element(wanted: Mapping[str, Wanted], summed: str | None = None, /, **children: Element) -> Element:
    """Return an XML element that has these fields. Each has there the last of its names."""
    return Element([want.names.split()[-1] for want in wanted.values()], children, summed)


@dataclass(frozen=True)
class Warned:
    """A caveat on one of the files, with the rows that it concerns and the tables whose records it can touch."""

    source: int
    caveat: Caveat
    rows: pl.DataFrame
    tables: Sequence[str] | None = None

    def touched(self, batch: Batch) -> Batch:
        """Return the records that share the rows' survey, year and species, as far as the rows give them.

        Specimens are sampled apart from catches and landings, so they are touched only where `tables` names them.
        """
        records, rows = (_with_year(frame) for frame in (batch.records, self.rows))
        shared = [key for key in ("survey", "year", "species") if key in rows.columns and key in records.columns]
        if batch.table.name not in (tables().keys() - {"specimens"} if self.tables is None else self.tables):
            records = records.clear()
        elif "species" in rows.columns:
            # Tows and designs serve other species too.
            is_own = "species" in batch.table.scope and batch.table.columns["species"].required
            records = records.join(rows, on=shared, how="semi") if is_own else records.clear()
        elif self.tables is not None and shared:
            records = records.join(rows, on=shared, how="semi")
        return batch._replace(records=records)


def _with_year(rows: pl.DataFrame) -> pl.DataFrame:
    has_date_only = "date" in rows.columns and "year" not in rows.columns
    return rows.with_columns(year=pl.col("date").dt.year()) if has_date_only else rows


class Reading:
    def __init__(self, parts: Sequence[Part], options: LoadOptions) -> None:
        self.parts, self.options = parts, options
        self.problems: list[tuple[int, Problem]] = []
        self.notes: list[str] = []  # On all of the files.
        self.value_notes: dict[int, list[str]] = {}
        self.warned: dict[tuple[int, str], Warned] = {}  # One for each file and kind.
        self.names_used: set[tuple[str, str]] = set()
        self.frequency_khz: float | None = None  # Of an acoustic file that states it.
        self.species_names: pl.DataFrame | None = None  # species and scientific_name, where the files give them.
        self.their_columns: dict[str, str] = {}  # The fields behind some of our columns, which a finding then names.
        self._given: list[tuple[Table, pl.DataFrame]] = []

    def blocks(self, kind: str) -> list[tuple[int, Block]]:
        return [(at, block) for at, part in enumerate(self.parts) for block in part.blocks if block.kind == kind]

    def has(self, kind: str, field: str | None = None) -> bool:
        return any(field is None or squashed(field) in block.fields for _, block in self.blocks(kind))

    def take(self, kind: str, wanted: Mapping[str, Wanted], unknown: str | None = None) -> pl.DataFrame:
        """Return the records of one kind from all files. `unknown` is a pattern of the texts that mean it."""
        schema = {"source": pl.Int32(), "row_number": pl.Int32()} | {name: _TYPES[w.type] for name, w in wanted.items()}
        frames = [self._take(source, block, wanted, unknown) for source, block in self.blocks(kind)]
        return pl.concat([pl.DataFrame(schema=schema), *(frame.select(list(schema)) for frame in frames)])

    def take_within(self, parents: pl.DataFrame, kind: str, wanted: Mapping[str, Wanted]) -> pl.DataFrame:
        """Return the XML records of one kind, each with the columns of the record that holds it."""
        records = self.take(kind, {**wanted, PARENT: Wanted(PARENT, "integer")})
        above = parents.drop(PARENT, strict=False).rename({"row_number": PARENT})
        return records.join(above, ["source", PARENT], maintain_order="left")

    def _take(self, source: int, block: Block, wanted: Mapping[str, Wanted], unknown: str | None) -> pl.DataFrame:
        present, fields, texts = block.fields, {}, {}
        for name, want in wanted.items():
            position = next((present.index(n) for n in map(squashed, want.names.split()) if n in present), None)
            text = pl.lit(None, pl.String) if position is None else trimmed(cell(position))
            if want.type == "text":
                # A code that has been through pandas or R comes back as 7.0, and must still match 7.
                text = text.str.replace(r"^(-?\d+)\.0+$", "${1}")
            texts[name] = pl.when(~text.str.contains(unknown)).then(text) if unknown else text
            label = " or ".join(want.names.split()) if position is None else block.header[position]
            is_key = want.needs == "value" and position is not None
            axis = name[-3:] if name[-3:] in ("lat", "lon") else None
            # Text is kept as it is, since NA is a code in some of these formats.
            fields[name] = Field(label, want.type, pl.col(name), is_required=True, is_key=is_key, axis=axis)
            if position is None and want.needs != "nothing":
                message = f"is missing from the header of the {block.kind} records. Export them again with it."
                self.problems.append((source, Problem(message, block.header_row, label)))
            elif position is not None and present.count(present[position]) > 1:
                self.problems.append((source, Problem("is in the header twice. Remove one.", block.header_row, label)))
        cells = self._well_formed(source, block).select("row_number", **texts)
        self._require_decimal_mark(source, cells, fields)
        values = read_values(cells.lazy(), fields, self.parts[source].style)
        self._keep(source, values)
        return values.frame.with_columns(source=pl.lit(source, pl.Int32))

    def _keep(self, source: int, values: Values) -> None:
        self.problems += [(source, problem) for problem in values.problems]
        notes = self.value_notes.setdefault(source, [])
        notes += [note for note in values.notes if note not in notes]
        for caveat in values.caveats:
            self.warned.setdefault((source, caveat.check_name), Warned(source, caveat, pl.DataFrame(), list(tables())))

    def _require_decimal_mark(self, source: int, cells: pl.DataFrame, fields: Mapping[str, Field]) -> None:
        """Refuse numbers such as 1.000 in a file that a spreadsheet saved with semicolons. They may be thousands."""
        style = self.parts[source].style
        names = [name for name, field in fields.items() if field.type == "number" and not field.axis]
        if style.separator != ";" or style.decimal or not names:
            return
        marked = cells.unpivot(names, index="row_number").filter(pl.col("value").str.contains("[.,]"))
        if marked.height and marked["value"].str.contains(POINT_OR_THOUSANDS).all():
            row_number, name, text = marked.row(0)
            message = f"{quoted(text)} has a decimal point, or separates thousands. Give --decimal point or comma."
            self.problems.append((source, Problem(message, row_number, fields[name].label)))

    def numbers(self, rows: pl.DataFrame, column: str, label: str, kind: ColumnType = "number") -> pl.DataFrame:
        """Read as numbers a field that holds them only in these rows."""
        frames = [rows.clear().cast({column: _TYPES[kind]})]
        for (source,), own in rows.partition_by("source", as_dict=True).items():
            values = read_values(own.lazy(), {column: Field(label, kind, pl.col(column))}, self.parts[source].style)
            self._keep(source, values)
            frames.append(own.with_columns(values.frame[column]))
        return pl.concat(frames)

    def _well_formed(self, source: int, block: Block) -> pl.DataFrame:
        """Refuse a row whose length differs from the others'. Rows may all be padded with empty cells."""
        named = max((position + 1 for position, label in enumerate(block.header) if label), default=0)
        rows = block.rows.with_columns(count=pl.col("cells").list.len())
        usual = min(rows["count"].mode(), default=named)
        width = usual if usual >= named or usual == named - block.may_lack else named
        has_extra = pl.col("cells").list.slice(named).list.join("").str.strip_chars() != ""
        is_ragged = (pl.col("count") != width) | (has_extra if width > named else False)
        self.refuse(
            rows.filter(is_ragged).with_columns(source=source),
            lambda count: (
                f"has {count} cells where its {block.kind} record has {named}. Correct it, or export it again."
            ),
            "count",
        )
        return rows.filter(~is_ragged)

    def refuse(self, rows: pl.DataFrame, describe: Callable[..., str], *columns: str, field: str | None = None) -> None:
        """Record a problem for each of these rows. `describe` makes its message from these columns of the row."""
        for (source,), own in rows.partition_by("source", as_dict=True).items():
            self.problems += [
                (source, found) for found in problems_in(own.select("row_number", *columns), describe, field)
            ]

    def refuse_files(self, message: str, kinds: Iterable[str] | None = None) -> None:
        """Stop the reading with an error. By default all of its files are at fault."""
        sources = range(len(self.parts)) if kinds is None else {at for kind in kinds for at, _ in self.blocks(kind)}
        self.problems += [(source, Problem(message)) for source in sources]
        raise RefusedError

    def stop_if_refused(self) -> None:
        if self.problems:
            raise RefusedError

    def note(self, count: float | Decimal, message: str) -> None:
        """Say how the files were read, where the count is not zero. The message may have a {} for it.

        Whatever is left out, replaced or assumed beyond the format's own defaults needs `warn` instead.
        """
        if count:
            self.notes.append(message.replace("{}", f"{count:,.0f}", 1))

    def warn(
        self,
        rows: pl.DataFrame,
        check_name: str,
        message: str,
        flag: Flag | None,
        *,
        codes: str | None = None,
        field: str | None = None,
        tables: Sequence[str] | None = None,
    ) -> None:
        """Note what was done with these rows, and keep it as a warning on each file that has any of them.

        The message may have a {} for their number, and a {codes} for a tally of that column.
        """

        def worded(own: pl.DataFrame) -> str:
            text = message.replace("{}", f"{own.height:,}", 1)
            return text.replace("{codes}", tally(own[codes])) if codes else text

        self.notes += [worded(rows)] if rows.height else []
        for (source,), own in rows.partition_by("source", as_dict=True).items():
            if earlier := self.warned.get((source, check_name)):  # From another kind of record in the same file.
                own = pl.concat([earlier.rows, own], how="diagonal_relaxed")
            caveat = Caveat(check_name, f"{worded(own)}.", flag, own["row_number"].drop_nulls().sort().to_list(), field)
            self.warned[source, check_name] = Warned(source, caveat, own, tables)

    def warn_of_unknown_codes(
        self, rows: pl.DataFrame, column: str, known: Iterable[str], field: str, outcome: str, flag: Flag | None
    ) -> None:
        """Warn of codes that are not among the known ones. `outcome` says what becomes of their rows."""
        strangers = rows.filter(~pl.col(column).str.to_uppercase().is_in([code.upper() for code in known]))
        message = f"{{}} row(s) have a code of {field} that is not known ({{codes}}), and {outcome}. Check the codes"
        check_name = f"unknown_{normalised(field)}"
        self.warn(strangers, check_name, message, flag, codes=column, field=field, tables=list(tables()))

    def ages(self, rows: pl.DataFrame, label: str) -> pl.DataFrame:
        """Read the text in `age` as whole years, and set is_plus_group where it is written as in 8+."""
        age, is_plus = split_plus_age(pl.col("age"))
        rows = rows.with_columns(age=age, is_plus_group=pl.when(is_plus).then(True))
        return self.numbers(rows, "age", label, "integer")

    def constant(self, column: str) -> str | None:
        """Return the value of --set for a column, which the format has a place for."""
        self.names_used.add(("--set", column))
        return self.options.constants.get(column)

    def mapped(self, column: str, kind: str) -> str | None:
        """Return the field of this kind of record that --map gives for one of our columns."""
        labels = [label for _, block in self.blocks(kind) for label in block.header]
        chosen = next((label for label in labels if self.options.renames.get(normalised(label)) == column), None)
        if chosen:
            self.names_used.add(("--map", normalised(chosen)))
        return chosen and squashed(chosen)

    def splits_by(self, column: str) -> bool:
        self.names_used.add(("--split", column))
        return column in self.options.split

    def give(self, table_name: str, rows: pl.DataFrame) -> None:
        """Hand over records of one of our tables. Columns that they lack are empty, and extra ones are dropped."""
        table = tables()[table_name]
        values = []
        for name, column in table.columns.items():
            value = (pl.col(name) if name in rows.columns else pl.lit(None)).cast(_TYPES[column.type])
            value = value if column.default is None else value.fill_null(column.default)
            # As for any table, so that the same value by another route is the same record.
            values.append((value.round_sig_figs(14) + 0.0 if column.type == "number" else value).alias(name))
        records = rows.select(*PLACE, *values).sort(PLACE, maintain_order=True)
        is_wild = pl.any_horizontal(False, ~pl.col(pl.Float64).is_finite())
        self.refuse(records.filter(is_wild), lambda: "gives a figure that is too large to be right. Check its numbers.")
        self._given.append((table, records))

    def batches(self, source: int) -> list[tuple[Table, pl.DataFrame]]:
        """Return a file's records. Within a batch each has a row of its own."""
        own = [(table, rows.filter(pl.col("source") == source).drop("source")) for table, rows in self._given]
        return [(table, rows) for table, rows in own if rows.height]

    @staticmethod
    def no_records(table: Table) -> pl.DataFrame:
        schema = {name: _TYPES[column.type] for name, column in table.columns.items()}
        return pl.DataFrame(schema={"row_number": pl.Int32(), **schema})


def positive(column: str) -> pl.Expr:
    return pl.when(pl.col(column) > 0).then(pl.col(column))


def whole_sum(column: str | pl.Expr) -> pl.Expr:
    """Return a sum that is unknown if any of its terms is unknown."""
    terms = pl.col(column) if isinstance(column, str) else column
    return pl.when(terms.null_count() == 0).then(terms.sum())


def tally(values: pl.Series) -> str:
    """Count each value in words, as in "3 I, 1 empty"."""
    counts = values.fill_null("empty").rename("value").value_counts().sort("count", "value", descending=[True, False])
    return ", ".join(f"{count:,} {value}" for value, count in counts.head(12).rows())
