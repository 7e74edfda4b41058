"""The rows that a source works on: the cells of a file, with those of the files that it looks up."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from stocktake.contract.sources import Lookup
from stocktake.contract.wording import closest, counted, listed, place, quoted
from stocktake.reading.cells.caveats import Caveat
from stocktake.reading.cells.field import Field, trimmed
from stocktake.reading.cells.names import normalised
from stocktake.reading.cells.numbers import POINT_OR_THOUSANDS
from stocktake.reading.cells.respelling import MISSING_CODES, MISSING_WORDS
from stocktake.reading.cells.sheet import Problem, Sheet
from stocktake.reading.cells.style import Style
from stocktake.reading.cells.values import read_values
from stocktake.reading.tables.keys import key_text

# Codes that would lose something as numbers: a leading zero, an ICES rectangle such as 44E3, or their last digits.
_CODE = r"^[-+]?(0\d|\d\d[Ee]\d$|\d{19})"
_WHOLE = r"^(-?\d+)[.,]00?$"


class SourceError(Exception):
    """A source cannot read a sheet."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = problems


def position_of(name: str, header: Sequence[str]) -> int | None:
    """Find a column by its name in any case, or else by its name with other spaces and signs."""
    for spelt in (lambda text: text.strip(), lambda text: text.strip().lower(), normalised):
        found = [at for at, label in enumerate(header) if spelt(label) == spelt(name)]
        if len(found) > 1:
            raise SourceError(Problem("is in the header twice. Rename one of them.", None, name))
        if found:
            return found[0]
    return None


def absent(name: str, header: Sequence[str], reader: str) -> str:
    by_lower = {label.strip().lower(): label.strip() for label in header if label.strip()}
    guess = closest(name.lower(), by_lower)
    remedy = f"Did you mean {by_lower[guess]}?" if guess else f"The columns are {listed(list(by_lower.values()), 30)}."
    return f"is not a column of the file, but {reader} reads it. {remedy}"


@dataclass
class Rows:
    """`cells` has row_number, and a column of trimmed text under the position of each name in `header`."""

    header: list[str]
    cells: pl.DataFrame
    styles: list[Style]
    own_width: int  # The columns after these were looked up.
    notes: list[str] = field(default_factory=list)
    unmatched: list[int] = field(default_factory=list)  # The rows for which some lookup found nothing.
    caveats: dict[int, Caveat] = field(default_factory=dict)  # By column.
    _read: dict[int, pl.DataFrame] = field(default_factory=dict)  # Each distinct text of a column, as a number.

    @classmethod
    def of(cls, sheet: Sheet, wanted: Sequence[str] | None, style: Style) -> "Rows":
        """Take the columns of these names that the sheet has, or all of them."""
        every = range(len(sheet.header))
        found = every if wanted is None else {position_of(name, sheet.header) for name in wanted}
        positions = [at for at in every if at in found]
        filled = sheet.cells.filter(pl.any_horizontal(pl.col(str(at)).str.strip_chars() != "" for at in every))
        texts = {str(at): trimmed(pl.col(str(old))) for at, old in enumerate(positions)}
        header = [sheet.label(old) for old in positions]
        rows = filled.select("row_number", **texts)
        if len(header) > 1:  # Files that were joined end to end repeat their header.
            rows = rows.filter(pl.any_horizontal(pl.col(str(at)).ne_missing(label) for at, label in enumerate(header)))
        return cls(header, rows.collect(engine="streaming"), [style] * len(header), len(header))

    def add(self, lookup: Lookup, found: Sequence[tuple[str, Sheet, Style]], wanted: Sequence[str] | None) -> None:
        """Add the columns of each row's one match in these sheets. A column that the rows have already stays theirs."""
        other_keys = [theirs for _, theirs in lookup.pairs]
        keys = [f"key {at}" for at in range(len(other_keys))]
        frames, header = [], list(self.header)
        for file, sheet, style in found:
            theirs = Rows.of(sheet, None if wanted is None else [*wanted, *other_keys], style)
            named = {key: _key(name, theirs, sheet.header, file) for key, name in zip(keys, other_keys, strict=True)}
            for at, label in enumerate(theirs.header):
                if label and position_of(label, self.header) is None:
                    if position_of(label, header) is None:
                        header.append(label)
                        self.styles.append(style)
                    named[str(position_of(label, header))] = pl.col(str(at))
            frames.append(theirs.cells.select(**named, file=pl.lit(place(file, sheet.name)), their_row="row_number"))
        others = pl.concat(frames, how="diagonal").drop_nulls(keys)
        if len(frames) > 1:  # Yearly exports repeat the earlier years, and the same row in two files is one match.
            same = pl.struct(pl.exclude("file", "their_row"))
            others = others.filter(pl.col("file") == pl.col("file").first().over(same))
        own_keys = {key: _key(own, self, self.header) for key, (own, _) in zip(keys, lookup.pairs, strict=True)}
        rows = self.cells.with_columns(**own_keys)
        _require_one_match(rows, others, dict(zip(keys, other_keys, strict=True)))
        joined = rows.join(others.drop("file"), on=keys, how="left", maintain_order="left")
        if unmatched := joined.filter(pl.col("their_row").is_null())["row_number"].to_list():
            self.unmatched += unmatched
            self.notes.append(
                f"{counted(len(unmatched), 'row')} with no match in {lookup.files} (row {unmatched[0]} first)"
            )
        self.header, self.cells = header, joined.drop(*keys, "their_row")

    def position(self, name: str) -> int:
        """Return the position of a column that is known to be there."""
        return position_of(name, self.header) or 0

    def typed(self, position: int) -> pl.Series:
        """Return a column as numbers if all its known values are, and otherwise as text. Whole numbers stay whole."""
        texts, style = self.cells[str(position)], self.styles[position]
        texts = texts.set(texts.is_in(list(style.missing)), None) if style.missing else texts
        if not texts.count():
            return pl.repeat(None, len(texts), dtype=pl.Null, eager=True)
        if self.not_numbers(position).height:
            return texts
        self._require_plain_numbers(position, texts)
        if (whole := texts.cast(pl.Int64, strict=False)).count() == texts.count():
            return whole
        values = self._numbers(position)
        if (values["number"] % 1 == 0).all() and (values["number"].abs() < 2**53).all():
            values = values.cast({"number": pl.Int64})
        return texts.replace_strict(values["text"], values["number"], default=None)

    def _require_plain_numbers(self, position: int, texts: pl.Series) -> None:
        """Refuse a number that has two readings, and warn of a code such as -9 that would be computed with."""
        label, style, values = self.header[position], self.styles[position], self._numbers(position)
        marked = values["text"].filter(values["text"].str.contains("[.,]"))
        if (
            style.separator == ";"
            and not style.decimal
            and len(marked)
            and marked.str.contains(POINT_OR_THOUSANDS).all()
        ):
            row_number, text = (
                self.cells.filter(texts.is_in(marked.implode())).select("row_number", str(position)).row(0)
            )
            message = f'{quoted(text)} has a decimal point, or separates thousands. Set decimal = "point" or "comma".'
            raise SourceError(Problem(message, row_number if position < self.own_width else None, label))
        negative = values.filter(pl.col("number") < 0)
        if negative.height and negative["number"].is_in(MISSING_CODES).all():
            code = negative["text"][0]
            message = (
                f"{quoted(code)} is used as a number by an expression. If it means unknown, give the source "
                f'missing = ["{code}"].'
            )
            rows = self.cells.filter(texts.is_in(negative["text"].implode()))["row_number"].unique().sort().to_list()
            self.caveats[position] = Caveat("code_used_as_number", message, "values_assumed", rows, label)

    def as_written(self, position: int) -> pl.Series:
        """Return a column of decimals as text, so that a key made from it has 2 and not 2.0, and keeps 1.10."""
        texts, numbers = self.cells[str(position)], self.typed(position)
        return texts.str.replace(_WHOLE, "${1}").set(numbers.is_null(), None) if numbers.dtype.is_float() else numbers

    def not_numbers(self, position: int) -> pl.DataFrame:
        """Return the distinct texts that keep a column from being one of numbers."""
        values = self._numbers(position)
        return values.filter(
            pl.col("has_fault") | (pl.col("text").str.contains(_CODE) & pl.col("number").is_not_null())
        )

    def is_mostly_numbers(self, position: int) -> bool:
        texts = self.cells[str(position)].drop_nulls()
        return 2 * int(texts.str.contains(r"^[-+]?[\d.,]+$").sum()) >= len(texts)

    def _numbers(self, position: int) -> pl.DataFrame:
        if position not in self._read:
            texts = self.cells[str(position)].drop_nulls().unique().rename("text")
            # A column of names is settled by its first, which spares trying every spelling of each.
            is_word = texts.str.contains(r"^[^\d\s]*[A-DF-Za-df-z/][^\d]") & ~texts.is_in(
                list(self.styles[position].missing)
            )
            words = texts.filter(is_word & ~texts.str.to_lowercase().is_in(MISSING_WORDS))
            rows = (words.head(100) if len(words) else texts).to_frame().with_row_index("row_number").lazy()
            number = {"number": Field(self.header[position], "number", pl.col("text"))}
            self._read[position] = read_values(rows, number, self.styles[position], text=pl.col("text")).frame
        return self._read[position]


def _key(name: str, rows: Rows, whole_header: Sequence[str], file: str | None = None) -> pl.Expr:
    if (position := position_of(name, rows.header)) is None:
        message = absent(name, whole_header, "a lookup")
        raise SourceError(Problem(message.replace("the file", file or "the file", 1), None, name))
    texts = pl.col(str(position))
    has_decimals = rows.cells.select(texts.str.contains_any([".0", ",0"]).any()).item()
    return texts.str.replace(_WHOLE, "${1}") if has_decimals else texts


def _require_one_match(rows: pl.DataFrame, others: pl.DataFrame, names: dict[str, str]) -> None:
    keys = list(names)
    repeated = others.filter(pl.struct(keys).is_duplicated())
    if repeated.is_empty():
        return
    places = repeated.group_by(keys).agg(places=pl.format("{}, row {}", "file", "their_row"))
    asked = rows.unique(keys, keep="first", maintain_order=True).join(places, on=keys, maintain_order="left")
    if problems := [
        Problem(
            f"{key_text({names[key]: row[key] for key in keys})} matches several rows "
            f"({listed(row['places'], 3, '; ')}). Remove all but one, or add a column to the lookup's `on`.",
            row["row_number"],
        )
        for row in asked.head(10).to_dicts()
    ]:
        raise SourceError(*problems)
