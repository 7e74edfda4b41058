"""Reading a written report."""

import pytest
from bs4 import BeautifulSoup


def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def words(element):
    return " ".join(element.get_text().split())


def chart(element, caption):
    (found,) = [figure for figure in element.select("figure.chart") if figure.figcaption.text == caption]
    return found


def rows_behind(project, exhibit):
    return project.sql(exhibit.select_one("pre.sql").text)


def cells(table):
    """Each row by heading. A stock's name spans its rows, so only the first has it."""
    headings = [heading.text for heading in table.select("th")]
    return [
        dict(zip(headings[::-1], [cell.text for cell in row.select("td")][::-1], strict=False))
        for row in table.select("tbody tr")
    ]


def assert_tables_are_what_their_queries_give(project, page):
    """Returns the number of figures compared."""
    compared = 0
    for table in page.select(".table:has(pre.sql)"):
        shown, rows = cells(table), rows_behind(project, table).to_dicts()
        assert len(shown) == len(rows) or f"the first {len(shown)} of {len(rows):,} rows" in words(table)
        for texts, row in zip(shown, rows, strict=False):
            if "estimate" not in row:
                continue
            scale = {row["unit"]: 1, f"million {row['unit']}": 1e6}[texts["unit"]]
            (interval,) = [text for heading, text in texts.items() if heading.endswith("interval")]
            figures = [texts["estimate"], *interval.split(" to ")]
            read = [scale * float(text.replace(",", "")) for text in figures if text not in ("", "unknown")]
            known = [row[name] for name in ("estimate", "ci_low", "ci_high") if row[name] is not None]
            assert read == pytest.approx(known, rel=5e-4)
            assert texts["flags"].removeprefix("STALE").removeprefix(", ") == ", ".join(row["flags"])
            compared += len(known)
    return compared
