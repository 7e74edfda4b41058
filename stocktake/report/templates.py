"""The page's templates, in which whatever is not `Markup` is escaped."""

from html import escape

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from stocktake.contract.blocks import Table
from stocktake.contract.wording import counted
from stocktake.report import palette
from stocktake.report.downloads import csv_address, slug


def _rows_of(table: Table, is_main: bool) -> Markup:
    """Return a table's rows. A loop in a template would take most of the time of a page."""
    text, openings = table.text, []
    for column in text.columns:
        kind = "codes" if column == "flags" else "n" if column in text.figure_columns else ""
        heading = f' data-heading="{escape(column)}"' * (is_main and column != "flags")
        openings.append(f'<td class="{kind}"{heading}>' if kind else f"<td{heading}>")
    rows = (
        ('<tr class="stale">' if table.rows.is_stale and table.is_stale_row(index) else "<tr>")
        + "".join([f"{opening}{escape(cell)}</td>" for opening, cell in zip(openings, row, strict=True)])
        for index, row in enumerate(text.rows)
    )
    return Markup("".join(f"{row}</tr>\n" for row in rows))


TEMPLATES = Environment(
    loader=PackageLoader("stocktake.report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
TEMPLATES.globals.update(counted=counted, csv_address=csv_address, palette=palette, rows_of=_rows_of, slug=slug)
