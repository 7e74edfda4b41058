"""The values of one Lowestoft file, each with its year, its age and its line."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NoReturn

import polars as pl

from stocktake.contract.wording import counted, quoted
from stocktake.reading.cells.caveats import Flag
from stocktake.reading.cells.sheet import Problem
from stocktake.reading.exchange.format import Block
from stocktake.reading.exchange.lowestoft_layout import Line, is_number, lines_of
from stocktake.reading.exchange.reading import Reading

_MISSING = ("NA", "NAN")
_SCHEMA = {"source": pl.Int32, "row_number": pl.Int32, "year": pl.Int32, "age": pl.Int32, "value": pl.Float64}
_OLDEST = 200
_Values = list[float | None]


class FaultError(Exception):
    """A file cannot be read any further. The reading has its problem, and goes on with the other files."""


@dataclass(frozen=True)
class Grid:
    """A table by year and age, or one survey."""

    file: "File"
    years: range
    ages: range
    header_rows: tuple[int, int]  # Those of the years and of the ages.
    rows: pl.DataFrame
    name: str = ""


@dataclass(frozen=True)
class File:
    reading: Reading
    source: int
    block: Block

    @property
    def name(self) -> str:
        return self.reading.parts[self.source].file.rpartition("/")[2]

    @property
    def lines(self) -> list[Line]:
        """Return the lines from its header on, less the blank ones."""
        return [
            line for line in lines_of(self.block) if line.number >= (self.block.header_row or 1) and line.text.strip()
        ]

    def refuse(self, row_number: int | None, message: str, field: str | None = None) -> NoReturn:
        self.reading.problems.append((self.source, Problem(message, row_number, field)))
        raise FaultError

    def warn(self, row_number: int, check_name: str, message: str, flag: Flag | None = "records_left_out") -> None:
        self.reading.warn(
            pl.DataFrame({"source": [self.source], "row_number": [row_number]}), check_name, message, flag
        )

    def table(self) -> Grid:
        years_line, ages_line, shape_line, *rest = self.lines
        years, ages, shape = (
            self._range(years_line, "years"),
            self._range(ages_line, "ages"),
            shape_line.leading_numbers[0],
        )
        if shape not in (1, 2, 3, 5):
            self.refuse(
                shape_line.number, f"has the shape code {shape:g}, which is not read. Save it with 1, 2, 3 or 5."
            )
        for line in (line for line in rest if line.text.startswith("#'@")):
            message = (
                f"The R attribute {quoted(line.text[3:].strip())} is not read. Give covariances in covariances_at_age"
            )
            self.warn(line.number, "attribute_not_read", message)
        lines, height = [line for line in rest if line.words], len(years) if shape in (1, 5) else 1
        if len(lines) > height:
            message = (
                f"is one row more than the {height} that rows {years_line.number} and {shape_line.number} announce."
            )
            self.refuse(lines[height].number, f"{message} Correct the years, or remove the row.")
        values = self._values(
            lines, height, len(ages) if shape in (1, 2) else 1, "," in years_line.text.partition("#")[0]
        )
        cells = [
            (self.source, lines[at % height].number, year, age, values[at % height][column % len(values[0])])
            for at, year in enumerate(years)
            for column, age in enumerate(ages)
        ]
        return Grid(
            self, years, ages, (years_line.number, ages_line.number), pl.DataFrame(cells, _SCHEMA, orient="row")
        )

    def surveys(self) -> Iterator[Grid]:
        """Yield the fleets. The index is the value over the effort, and a negative age marks one of biomass."""
        lines = self.lines
        while any(line.words for line in lines):
            start = next(at for at, line in enumerate(lines) if line.words)
            start -= bool(start and lines[start].is_years)  # A name may start with #.
            title, rest = lines[start], [line for line in lines[start + 1 :] if line.words]
            if len(rest) < 3 and not title.leading_numbers:
                self.refuse(lines[-1].number, "is the last row, and the file ends within a survey. Copy it again.")
            if len(rest) < 3 or not rest[0].is_years:
                message = "should name a survey, and be followed by its years. Check that the survey before it has one"
                self.refuse(title.number, f"{message} row for each of its years.")
            grid = self._survey(title, rest)
            yield grid
            lines = [line for line in lines if line.number > rest[2 + len(grid.years)].number]

    def _survey(self, title: Line, lines: Sequence[Line]) -> Grid:
        years, timing = self._range(lines[0], "years"), lines[1].leading_numbers
        if len(timing) != 4 or not 0 <= timing[2] <= timing[3] <= 1:
            self.refuse(lines[1].number, "should be 1 1, and then the start and the end of the survey from 0 to 1.")
        is_biomass = min(lines[2].leading_numbers[:1], default=0) < 0
        ages = range(-1, 0) if is_biomass else self._range(lines[2], "ages")
        own = lines[3 : 3 + len(years)]
        for line, after in zip(own, lines[4:], strict=False):
            if after.is_years and not line.leading_numbers:
                message = f"starts another survey before the {len(years)} years of row {lines[0].number} are complete."
                self.refuse(line.number, f"{message} Add the missing rows, or correct the years.")
        values = self._values(own, len(years), 1 + len(ages), "," in lines[0].text.partition("#")[0])
        cells = [
            (self.source, line.number, year, age, value / effort if effort and value is not None else None)
            for line, year, (effort, *indices) in zip(own, years, values, strict=True)
            for age, value in zip(ages, indices, strict=True)
        ]
        name = " ".join(title.words or title.text.strip("# \t").split()).strip(",")
        rows = pl.DataFrame(cells, _SCHEMA, orient="row").with_columns(survey=pl.lit(name), season=sum(timing[2:]) / 2)
        return Grid(self, years, ages, (lines[0].number, lines[2].number), rows, name)

    def _range(self, line: Line, what: str) -> range:
        numbers = line.leading_numbers
        is_in_order = len(numbers) == 2 and 0 <= numbers[0] <= numbers[1] and all(each.is_integer() for each in numbers)
        if not is_in_order or numbers[1] > (_OLDEST if what == "ages" else 2200):
            self.refuse(line.number, f"should give the first and the last of the {what}, as whole numbers. Correct it.")
        return range(int(numbers[0]), int(numbers[1]) + 1)

    def _values(self, lines: Sequence[Line], height: int, width: int, has_commas: bool) -> list[_Values]:
        """Read rows that must all be equally long. A negative number stands for unknown."""
        rows = [self._numbers(line, has_commas) for line in lines]
        for line, row in zip(lines, rows, strict=True):
            if len(row) < width or len(row) != len(rows[0]):
                message = f"has {counted(len(row), 'value')} where {max(width, len(rows[0]))} are expected."
                self.refuse(line.number, f"{message} Correct it, or copy the file again if it was cut short.")
        if len(rows) < height:
            message = (
                f"is the last row, after {len(rows)} of the {counted(height, 'row')} of values that are announced."
            )
            self.refuse(
                self.lines[-1].number, f"{message} Copy the file again if it was cut short, or correct its years."
            )
        if len(rows[0]) > width:
            message = (
                "Rows have more values than ages. As in SAM the extra ones are left out, and are not in the plus group"
            )
            self.warn(lines[0].number, "extra_ages_left_out", message)
        return [row[:width] for row in rows]

    def _numbers(self, line: Line, has_commas: bool) -> _Values:
        options, text = self.reading.options, line.text.partition("#")[0]
        if has_commas:
            words = [word.strip() or "NA" for word in text.strip(", \t").split(",")]
        else:
            words = (text.replace(",", ".") if options.decimal == "comma" and "." not in text else text).split()
        numbers: _Values = []
        for word in words:
            if word.upper() in _MISSING or word in options.missing:
                numbers.append(None)
            elif is_number(word) and math.isfinite(float(word)):
                numbers.append(float(word) if float(word) >= 0 else None)
            else:
                remedy = (
                    "Give --decimal comma if that is its decimal mark." if "," in word else "Write NA if it is unknown."
                )
                self.refuse(line.number, f"{quoted(word)} is not a number. {remedy}")
        return numbers
