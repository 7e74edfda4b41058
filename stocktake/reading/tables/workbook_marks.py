"""What a workbook says beside the values of its cells: merged ranges, formulas with no stored value, and its extent."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from xml.etree import ElementTree

from stocktake.reading.cells import limits
from stocktake.reading.tables.packed import Archive

Cell = tuple[int, int]  # Its row and its column, from 1.

_XLSX_CELL = re.compile(rb"<(?:\w+:)?c(\s[^>]*?)?(?:/>|>(.*?)</(?:\w+:)?c>)", re.DOTALL)
_XLSX_PLACE = re.compile(rb"""\br=["']([A-Z]{1,9})(\d{1,12})["']""")
_XLSX_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*?ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})["']""")
_XLSX_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_XLSX_VALUE = re.compile(rb"<(?:\w+:)?[vt](?:\s[^>]*)?>([^<]*)<")


@dataclass
class Marks:
    """What one sheet holds besides the values of its cells, such as merged ranges."""

    merged: list[tuple[Cell, Cell]] = field(default_factory=list)  # The first and the last cell of each range.
    unstored: list[Cell] = field(default_factory=list)


def read_marks(content: bytes) -> tuple[bytes, Mapping[str, Marks] | None]:
    """Return the workbook without blank cells that lie far out, and its sheets' marks: None for an .xlsb file."""
    if not content.startswith(b"PK"):
        return content, _xls_marks(content)
    archive = Archive(content)
    if "content.xml" in archive.names:
        return content, dict(_ods_marks(archive.read("content.xml")))
    if "xl/workbook.xml" not in archive.names:
        return content, None
    book = archive.read("xl/workbook.xml")
    is_uncalculated = bool(re.search(rb"""fullCalcOnLoad=["'](1|true)""", book))
    marks, trimmed = {}, {}
    for name, member in _xlsx_sheets(archive, book):
        xml = archive.read(member)
        if _may_be_sparse(xml):
            xml = trimmed[member] = _without_blank_cells(name, xml, archive)
        merged = [(_cell(a, b), _cell(c, d)) for a, b, c, d in _XLSX_MERGE.findall(xml)]
        marks[name] = Marks(merged, _unstored_formulas(xml, is_uncalculated))
    if not trimmed:
        return content, marks
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(repacked := io.BytesIO(), "w") as target:
        for member in source.namelist():
            target.writestr(member, trimmed.get(member) or source.read(member))
    return repacked.getvalue(), marks


def _xlsx_sheets(archive: Archive, book: bytes) -> Iterator[tuple[str, str]]:
    """Yield each sheet's name, and its member of the archive."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if (member := "xl/" + targets.get(link, "").lstrip("/").removeprefix("xl/")) in archive.names:
            yield sheet.get("name", ""), member


def _cell(letters: bytes, digits: bytes) -> Cell:
    return int(digits), sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _may_be_sparse(xml: bytes) -> bool:
    """Say whether a sheet may have far cells. This quick look also counts cells that have only a style."""
    columns = set(re.findall(rb"""\br=["']([A-Z]{1,9})\d""", xml))
    last_row = max(map(int, re.findall(rb"""row\s[^>]*?\br=["'](\d{1,12})""", xml)), default=1)
    width = max((_cell(letters, b"1")[1] for letters in columns), default=1)
    return width * last_row > limits.sheet_cells(xml.count(b"</c>"))


def _without_blank_cells(name: str, xml: bytes, archive: Archive) -> bytes:
    """Remove blank cells, because the reader takes memory for the whole rectangle up to the farthest cell."""
    has_strings = "xl/sharedStrings.xml" in archive.names
    strings = ElementTree.fromstring(archive.read("xl/sharedStrings.xml") if has_strings else b"<sst/>")
    blanks = {b"%d" % index for index, text in enumerate(strings) if not "".join(text.itertext()).strip()}
    extent = _Extent(name)

    def kept(cell: re.Match[bytes]) -> bytes:
        attributes, inside = cell[1] or b"", cell[2] or b""
        value = b"".join(_XLSX_VALUE.findall(inside)).strip()
        is_blank = value in blanks if re.search(rb"""\bt=["']s["']""", attributes) else not value
        if not (place := _XLSX_PLACE.search(attributes)):
            return cell[0]
        if is_blank and not _XLSX_FORMULA.search(inside):
            return b""
        extent.add(_cell(*place.groups()))
        return cell[0]

    xml = _XLSX_CELL.sub(kept, xml)
    extent.require_within_limit()
    return re.sub(rb"<(?:\w+:)?dimension\s[^>]*/>", b"", xml, count=1)


def _unstored_formulas(xml: bytes, is_uncalculated: bool) -> list[Cell]:
    """Find the formulas with no value. A script that writes one stores none, or 0 with a request to calculate."""
    values = {}
    for cell in _XLSX_CELL.finditer(xml) if _XLSX_FORMULA.search(xml) else []:
        if _XLSX_FORMULA.search(inside := cell[2] or b"") and (place := _XLSX_PLACE.search(cell[1] or b"")):
            is_text = re.search(rb"""\bt=["']str["']""", cell[1])  # Text may truly be empty.
            values[_cell(*place.groups())] = b"".join(_XLSX_VALUE.findall(inside)) or (b" " if is_text else b"")
    are_placeholders = is_uncalculated and set(values.values()) <= {b"", b"0"}
    return [cell for cell, value in values.items() if are_placeholders or not value]


def _xls_marks(content: bytes) -> dict[str, Marks]:
    from python_calamine import CalamineWorkbook  # Unlike fastexcel, it gives the merged ranges.

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    ranges = {name: workbook.get_sheet_by_name(name).merged_cell_ranges or [] for name in workbook.sheet_names}
    return {
        name: Marks([((top + 1, left + 1), (bottom + 1, right + 1)) for (top, left), (bottom, right) in own])
        for name, own in ranges.items()
    }


def _ods_marks(xml: bytes) -> Iterator[tuple[str, Marks]]:
    def attributes(element: ElementTree.Element) -> dict[str, str]:
        return {key.rpartition("}")[2]: value for key, value in element.items()}

    marks, extent, row = Marks(), _Extent(""), 1
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        if element.tag.endswith("}table"):
            if event == "start":
                marks, extent, row = Marks(), _Extent(attributes(element).get("name", "")), 1
            else:
                extent.require_within_limit()
                yield extent.sheet, marks
        elif event == "end" and element.tag.endswith("}table-row"):
            column, height = 1, int(attributes(element).get("number-rows-repeated", 1))
            for cell, has_text in ((attributes(each), len(each) > 0) for each in element):
                rows, columns = (int(cell.get(f"number-{kind}-spanned", 1)) for kind in ("rows", "columns"))
                width = int(cell.get("number-columns-repeated", 1))
                if rows * columns > 1:
                    marks.merged.append(((row, column), (row + rows - 1, column + columns - 1)))
                if "value-type" in cell:
                    extent.add((row + height - 1, column + width - 1))
                elif "formula" in cell and not has_text:
                    marks.unstored.append((row, column))
                column += width
            row += height
            element.clear()


@dataclass
class _Extent:
    sheet: str
    filled: int = 0
    lowest: Cell = (1, 1)
    rightmost: Cell = (1, 1)

    def add(self, cell: Cell) -> None:
        self.filled += 1
        self.lowest = max(self.lowest, cell)
        self.rightmost = cell if cell[1] > self.rightmost[1] else self.rightmost

    def require_within_limit(self) -> None:
        places = " and ".join(f"row {row}, column {column}" for row, column in sorted({self.lowest, self.rightmost}))
        remedy = f'Clear the cells that lie far from the table: the farthest in sheet "{self.sheet}" are at {places}.'
        span = self.lowest[0] * self.rightmost[1]
        limits.require_within(span, limits.sheet_cells(self.filled), "has a sheet that spans {} cells", remedy)
