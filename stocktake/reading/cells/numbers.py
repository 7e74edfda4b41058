"""Numbers as people write them: decimal commas, thousands separators, and degrees with minutes."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import polars as pl

from stocktake.contract.wording import quoted
from stocktake.reading.cells.style import Style

# 1.234 is a little over one, or over a thousand.
POINT_OR_THOUSANDS = r"^[+-]?[1-9][0-9]{0,2}\.[0-9]{3}$"
_FORMS = {
    mark: re.compile(
        rf"([+-]?)(\d*|[1-9]\d{{0,2}}([{grouping} '’\u00a0\u202f\u2009])\d{{3}}(?:\3\d{{3}})*)"
        rf"(?:[{decimal}](\d+))?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, decimal, grouping in [("point", ".", ","), ("comma", ",", ".")]
}
_PART = r"(\d+(?:[.,]\d+)?)"
_POSITION = re.compile(
    rf"([NSEWO])? ?([+-])?{_PART}(?:(?: ?[°º˚D:] ?|[ -]){_PART}(?:(?: ?['’′:] ?|[ -]){_PART})?)?"
    r" ?[°º˚'’′\"”″]{0,2} ?([NSEWO])?",
    re.ASCII,
)
_SIGNS = {"lat": {"N": 1, "S": -1}, "lon": {"E": 1, "W": -1, "O": -1}}
_MOST_DEGREES = {"lat": 90, "lon": 360}


@dataclass(frozen=True)
class NumberColumn:
    """The distinct texts of a column that may be other than they seem, and what the rest show."""

    readings: Mapping[str, Mapping[str, str]]  # Of each such text, our spelling under each decimal mark that fits.
    marks: frozenset[str]  # The decimal marks of the texts that can be read in one way only.
    groups_thousands: bool  # False where some number is over 999 with no separator.
    has_whole_numbers: bool

    @classmethod
    def of(cls, texts: pl.Series, style: Style) -> "NumberColumn":
        is_plain = texts.cast(pl.Float64, strict=False).is_not_null()
        # A workbook's own numbers come with points and no final zero. Beside text such as 1.234,5 they may be text.
        is_own = style.is_typed & ~texts.str.ends_with("0")
        has_grouped_text = bool(texts.str.contains(r"\d\.\d{3}[,.]\d").any())
        is_doubtful = texts.str.contains(POINT_OR_THOUSANDS) & (~is_own | has_grouped_text)
        readings = {text: _readings(text) for text in texts.filter(~is_plain | is_doubtful)}
        marks = {next(iter(found)) for found in readings.values() if len(found) == 1}
        if not style.is_typed and texts.filter(is_plain & ~is_doubtful).str.contains(".", literal=True).any():
            marks.add("point")
        if (is_doubtful & is_own).any():
            marks.add("point")
        groups_thousands = style.is_typed or not texts.str.contains(r"^[+-]?\d{4}").any()
        return cls(readings, frozenset(marks), groups_thousands, bool(texts.str.contains(r"^[+-]?\d+$").any()))


def _readings(text: str) -> dict[str, str]:
    found = {}
    for mark, form in _FORMS.items():
        if (match := form.fullmatch(text.replace("−", "-"))) and (match[2] or match[4]):
            fraction = f".{match[4]}" if match[4] else ""
            found[mark] = match[1] + "".join(filter(str.isdigit, match[2])) + fraction + (match[5] or "")
    return found


def plain_numbers(
    column: NumberColumn, others: Iterable[NumberColumn], style: Style
) -> tuple[dict[str, str], dict[str, str]]:
    """Return our spelling of each text that has one, and the complaint about each that has two."""
    file_marks = column.marks.union(*(other.marks for other in others))
    plain, complaints = {}, {}
    for text, found in column.readings.items():
        if len(set(found.values())) == 1:
            plain[text] = next(iter(found.values()))
        elif found and (mark := _decimal_mark(text, column, file_marks, style)):
            plain[text] = found[mark]
        elif found:
            complaints[text] = (
                f"{quoted(text)} is not a number that can be read in one way: it is {found['point']} with "
                f"--decimal point, and {found['comma']} with --decimal comma. Give one of these options."
            )
    return plain, complaints


def _decimal_mark(text: str, column: NumberColumn, file_marks: frozenset[str], style: Style) -> str | None:
    """Return the decimal mark of a text such as 1,234. Its column decides, or else the option, or else the file."""
    as_decimal, as_thousands = ("point", "comma") if "." in text else ("comma", "point")
    if column.marks == {as_decimal}:
        return as_decimal
    if style.decimal:
        return style.decimal
    if as_thousands not in file_marks:
        return as_decimal if as_decimal in file_marks or as_decimal == "point" else None
    if column.marks == {as_thousands}:
        return as_thousands if column.groups_thousands else None
    # A column pasted from elsewhere can have its own mark, so thousands need small whole numbers beside them.
    is_foreign = as_thousands == "point" and style.separator == ";"
    is_certain = file_marks == {as_thousands} and column.groups_thousands and column.has_whole_numbers
    return as_thousands if is_certain and not is_foreign else None


def plain_position(text: str, axis: str) -> str | None:
    """Return decimal degrees from 48°30.5'N, N 48 30 30, 4,5 W or 4830.5N."""
    match = _POSITION.fullmatch(" ".join(text.upper().replace("−", "-").split()))
    if not match:
        return None
    before, sign, *written, after = match.groups()
    parts = [float(part.replace(",", ".")) for part in written if part]
    side = before or after
    if (before and after) or (side and (sign or side not in _SIGNS[axis])):
        return None
    if side and len(parts) == 1 and re.match(r"\d{4}", written[0]):
        parts = list(divmod(parts[0], 100))
    if any(part % 1 for part in parts[:-1]) or any(part >= 60 for part in parts[1:]):
        return None
    degrees = sum(part / 60**index for index, part in enumerate(parts))
    if degrees > _MOST_DEGREES[axis]:
        return None
    return f"{degrees * (_SIGNS[axis][side] if side else -1 if sign == '-' else 1):.14g}"
