"""Results and findings as rows of text, the same in the terminal and in the report."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

from stocktake.contract.outcomes import GroupName
from stocktake.contract.wording import figure, percent, place

if TYPE_CHECKING:
    import polars as pl

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_CELL = ("sheet", "row_number", "column_name")
_STANDARD_COLUMNS = {"estimate", "unit", "ci_low", "ci_high", "ci_level", "cv", "true_total", "flags", "group_key"}


@dataclass(frozen=True)
class TextTable:
    columns: list[str]
    rows: list[list[str]]
    figure_columns: Collection[str] = ()  # Aligned to the right.


def results_table(results: pl.DataFrame, stale_keys: Collection[Sequence[str]] = ()) -> TextTable:
    """Lay out results as text: the keys, the estimate and its interval, and the truth where it is known."""
    keys = [column for column in results.columns if column not in _STANDARD_COLUMNS]
    levels = results["ci_level"].unique()
    interval = f"{100 * levels[0]:g}% interval" if len(levels) == 1 else "interval"
    truth = ["true total"] if "true_total" in results.columns and results["true_total"].count() else []
    rows = []
    for row in results.to_dicts():
        scale, unit = _scale(row)
        low, high = _scaled(row["ci_low"], scale), _scaled(row["ci_high"], scale)
        level = "" if len(levels) == 1 else f" ({100 * row['ci_level']:g}%)"
        is_stale = tuple(row.get("group_key", ())) in stale_keys
        rows.append(
            [
                *(_key_text(row[key]) + "+" * (key == "age" and "plus_group" in row["flags"]) for key in keys),
                _scaled(row["estimate"], scale) or "unknown",
                f"{low} to {high}{level}" if high else "",
                *(_scaled(row["true_total"], scale) for _ in truth),
                unit,
                percent(row["cv"]),
                ", ".join(["STALE"] * is_stale + row["flags"]),
            ]
        )
    figures = ["estimate", interval, *truth]
    return TextTable([*keys, *figures, "unit", "CV", "flags"], rows, [*figures, "CV"])


def frame_table(rows: pl.DataFrame, digits: int = 4) -> TextTable:
    """Lay out any frame as text, with CVs as percentages and without the columns that are empty throughout."""
    cells = {name: [_cell(name, value, digits) for value in rows[name].to_list()] for name in rows.columns}
    cells = {name: texts for name, texts in cells.items() if any(texts)}
    figures = [name for name in cells if rows[name].dtype.is_numeric()]
    return TextTable(list(cells), [list(row) for row in zip(*cells.values(), strict=True)], figures)


def _cell(name: str, value: object, digits: int) -> str:
    match value:
        case None | False:
            return ""
        case True:
            return "yes"
        case list():
            return ", ".join(filter(None, value))
        case datetime():
            return f"{value:%Y-%m-%d %H:%M}"
        case float() if name.startswith("cv") or name == "share":
            return f"{value:.1%}"
        case float() if name == "relative_change":
            return f"{value:+.1%}"
        case float() if name == "change_in_se":
            return f"{value:+.2f}"
        case float():
            return figure(value, digits) if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}"
    return str(value)


def finding_lines(findings: pl.DataFrame) -> list[str]:
    return [f"{finding_place(row)}: {finding_text(row)}" for row in findings.to_dicts()]


def finding_place(finding: Mapping[str, Any]) -> str:
    """Return where a finding is. A warning is judged by what its record is about, so that comes first."""
    cell = place(finding["file"] or finding["table_name"], *(finding[name] for name in _CELL))
    return f"{finding['subject']}, in {cell}" if finding.get("subject") and finding["severity"] == "warning" else cell


def finding_text(finding: Mapping[str, Any]) -> str:
    meant = finding.get("suggestion") and f"Perhaps {finding['suggestion']} was meant."
    return " ".join(filter(None, [finding["message"], meant, finding.get("consequence")]))


def group_text(group: GroupName) -> str:
    return f"{' '.join(group[1:])} ({group[0]})"


def _scale(row: dict[str, Any]) -> tuple[float, str]:
    if row["unit"] == "individuals" and (row["estimate"] or 0) >= 1e6:
        return 1e6, "million"
    return 1.0, row["unit"]


def _scaled(value: float | None, scale: float) -> str:
    return figure(None if value is None else value / scale)


def _key_text(value: object) -> str:
    if value is None:
        return "unknown"
    return f"{value:g}" if isinstance(value, float) else str(value)


def table_lines(table: TextTable) -> list[str]:
    """Return aligned columns. A cell is never wrapped or cut, since half a number reads as another number."""
    from rich.cells import cell_len

    rows = [[without_controls(cell).replace("\n", " ") for cell in row] for row in [table.columns, *table.rows]]
    widths = [max(map(cell_len, cells)) for cells in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])

    def padded(cell: str, column: str, width: int) -> str:
        padding = " " * (width - cell_len(cell))
        return padding + cell if column in table.figure_columns else cell + padding

    return ["  ".join(map(padded, row, table.columns, widths)).rstrip() for row in rows]


def without_controls(text: str) -> str:
    """Return text with spaces for its control characters, since text from data must not drive the terminal."""
    return _CONTROL.sub(" ", text)
