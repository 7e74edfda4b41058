"""Writes docs/reference.md from the table definitions and the views: `make docs`."""

import tempfile
from pathlib import Path

from stocktake import Project
from stocktake.contract.tables import tables
from stocktake.engine.store.views import views

PAGE = Path(__file__).with_name("reference.md")


def reference(project: Project) -> str:
    """The page, given any project with a warehouse."""
    lines = [
        "# Reference",
        "",
        "Written by `make docs` from `warehouse/tables/` and `sql/`.",
        "",
        "## Input tables",
        "",
    ]
    lines += [
        "Columns in bold are required. Each table is `raw.<name>`, with `file`, `row_number` and `file_id` added."
    ]
    for table in tables().values():
        lines += ["", f"### {table.name}", "", table.description, ""]
        lines += [f"Files are compared by {', '.join(table.key)}, and reloaded by {', '.join(table.reload_by)}."]
        lines += [f"It needs {' or '.join(table.one_of)}."] if table.one_of else []
        lines += ["", "| Column | Type | Meaning |", "|---|---|---|"]
        for name, column in table.columns.items():
            default = "" if column.default is None else f" Default: {str(column.default).lower()}."
            lines += [
                f"| {f'**{name}**' if column.required else name} | {column.type} | {column.description}{default} |"
            ]

    lines += [
        "",
        "## Views",
        "",
        "`stocktake sql \"select column_name, comment from duckdb_columns() where table_name = 'survey_total'\"`",
    ]
    lines += ["describes a view's columns. Those in `qc` are the rules across tables, and name their findings."]
    for schema in sorted({view.schema for view in views().values()}, key=lambda name: (name != "results", name)):
        lines += ["", f"### {schema}", "", "| View | Holds |", "|---|---|"]
        lines += [
            f"| `{name}` | {view.description} |" for name, view in sorted(views().items()) if view.schema == schema
        ]

    lines += ["", "## Flags", "", "| Flag | Meaning |", "|---|---|"]
    lines += [f"| `{flag}` | {meaning} |" for flag, meaning in project.sql("from meta.flags order by flag").rows()]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        empty = Project(folder)
        empty.init()
        empty.load(empty.path / "inbox")
        PAGE.write_text(reference(empty), encoding="utf-8")
