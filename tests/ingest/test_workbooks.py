"""A workbook is more than its cells."""

import io
import zipfile

import pytest
import xlsxwriter

from stocktake import DataError
from tests.ingest.reading import read
from tests.support import case, findings, load, one

HEADER = ["survey", "year", "tow", "species", "length_mm", "count", "raising_factor"]


def lengths_workbook(fill):
    """Its table starts at C3, and the function adds to its three rows."""
    with xlsxwriter.Workbook(content := io.BytesIO()) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row("C3", HEADER)
        for row in (4, 5, 6):
            sheet.write_row(f"C{row}", ["S", 2022, 1, "cod", 100 * row])
        fill(sheet)
    return {"survey_lengths.xlsx": content.getvalue()}


def test_a_merged_no_holds_for_all_its_tows(estimated):
    total = one(estimated(case("excel-merged-cells")), "results.survey_total", measure="abundance")
    assert (total["estimate"], total["n"]) == (pytest.approx(100_000), 3)


def test_a_merged_factor_holds_for_its_range_and_no_further():
    files = lengths_workbook(lambda sheet: sheet.merge_range("I4:I5", 2.5))
    assert read(files).rows("survey_lengths", "raising_factor") == [(2.5,), (2.5,), (None,)]


def test_a_merged_count_is_questioned(project):
    load(project, lengths_workbook(lambda sheet: sheet.merge_range("H4:H6", 12)))
    project.check()
    assert [row["row_number"] for row in findings(project, "amount_in_merged_cells")] == [5]


def test_merged_cells_of_an_opendocument_sheet():
    def row(*cells):
        return f"<table:table-row>{''.join(cells)}</table:table-row>"

    def text(value, more=""):
        return f'<table:table-cell office:value-type="string" {more}><text:p>{value}</text:p></table:table-cell>'

    rows = row(text("gear"), text("species")) + row(text("net", 'table:number-rows-spanned="2"'), text("cod"))
    rows += row("<table:covered-table-cell/>", text("dab"))
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text"))
    sheet = f'<table:table table:name="gears">{rows}</table:table>'
    body = f"<office:document-content {spaces}>{sheet}</office:document-content>"
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", body)
    assert read({"gears.ods": content.getvalue()}).rows("gears", "gear", "species") == [("net", "cod"), ("net", "dab")]


@pytest.mark.parametrize("stored", ["", 0])
def test_a_formula_with_no_stored_value_is_refused(stored):
    """XlsxWriter stores 0 for a formula that it was given no value for."""
    files = lengths_workbook(lambda sheet: sheet.write_formula("I5", "=1+1", value=stored))
    with pytest.raises(DataError, match=r"row 5, raising_factor: .* no stored value"):
        read(files)


def test_a_formula_with_its_value_is_read():
    files = lengths_workbook(lambda sheet: sheet.write_formula("I5", "=1+1", value=2))
    assert read(files).rows("survey_lengths", "raising_factor") == [(None,), (2,), (None,)]


def test_a_far_blank_cell_is_ignored_and_a_far_value_is_refused_by_its_place():
    assert read(case("xlsx-far-blank-cell")).tables["survey_tows"].height == 1
    with pytest.raises(DataError, match=r"far from the table.* row 1048576, column 26"):
        read(lengths_workbook(lambda sheet: sheet.write("Z1048576", "x")))
