"""Reading a written report."""

import pytest
from bs4 import BeautifulSoup


def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def page_path(index, stock):
    """The file that the index links to, for the stock whose title starts so."""
    links = parsed(index).select("#stocks td.name a")
    (name,) = {link["href"] for link in links if link.text == stock or link.text.startswith(f"{stock} (")}
    return index.parent / name


def page_of(index, stock):
    return parsed(page_path(index, stock))


def all_pages(index):
    return sorted(index.parent.rglob("*.html"))


def report_text(index):
    """The markup of every page of a report."""
    return "\n".join(path.read_text(encoding="utf-8") for path in all_pages(index))


def words(element):
    return " ".join(element.get_text().split())


def chart(element, caption):
    (found,) = [figure for figure in element.select("figure.chart") if figure.figcaption.text == caption]
    return found


def rows_behind(project, exhibit):
    return project.sql(exhibit.select_one("pre.sql").text)


def cells(table):
    """Each row by heading."""
    headings = [heading.text for heading in table.select("th")]
    return [
        dict(zip(headings, [words(cell) for cell in row.select("td")], strict=True)) for row in table.select("tbody tr")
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
            flags = [texts["flags"].removeprefix("STALE"), *(shared.text for shared in table.select(".shared"))]
            assert sorted(filter(None, ", ".join(flags).split(", "))) == sorted(row["flags"])
            compared += len(known)
    return compared
