"""Rows as a table of the report: one scale for each unit, and headings in words."""

import re

import polars as pl

from stocktake.contract.display import TextTable, frame_table, results_table

_HEADINGS = {
    "aicc": "AICc",
    "delta_aicc": "ΔAICc",
    "a_se": "SE of a",
    "b_se": "SE of b",
    "cv_combined": "combined CV",
    "cv_systematic": "systematic CV",
    "f": "F",
    "first_year": "catches from",
    "isometry_p": "p of b = 3",
    "loo_q2": "Q²",
    "mean_f_per_year": "mean F (per year)",
    "mean_z2": "mean z²",
    "metier": "métier",
    "nested_q2": "nested Q²",
    "p_adjusted": "adjusted p",
    "r2": "r²",
    "sse": "SSE",
}
_UNITS = {"mm": "mm", "kg": "kg", "t": "tonnes", "km2": "km²", "nmi": "nmi", "deg": "degrees"}
_MILLION = 1e6


def text_table(rows: pl.DataFrame, scale_by: str | pl.Expr = "unit") -> TextTable:
    """Lay out estimates with their units. Those that are alike in the columns `scale_by` share a scale."""
    if "measure" in rows.columns:
        rows = rows.with_columns(rows["measure"].str.replace_all("_", " "))
    table = results_table(in_millions(rows, scale_by)) if "ci_low" in rows.columns else frame_table(rows)
    order = list(range(len(table.columns)))
    if "ci_low" in rows.columns:
        order.insert(table.columns.index("estimate") + 1, order.pop(table.columns.index("unit")))
    return TextTable(
        [_heading(table.columns[index]) for index in order],
        [[row[index] for index in order] for row in table.rows],
        [_heading(name) for name in table.figure_columns],
    )


def in_millions(results: pl.DataFrame, scale_by: str | pl.Expr = "unit") -> pl.DataFrame:
    """Put the estimates in millions where any reaches a million. Tonnes stay tonnes, as quotas are set in them."""
    if not (results["estimate"] >= _MILLION).any():
        return results
    figures = [name for name in ("estimate", "ci_low", "ci_high", "true_total") if name in results.columns]
    is_large = (pl.col("estimate").max().over(scale_by) >= _MILLION) & (pl.col("unit") != "tonnes")
    return results.with_columns(
        pl.col(figures) / pl.when(is_large).then(_MILLION).otherwise(1.0),
        unit=pl.when(is_large).then("million " + pl.col("unit")).otherwise("unit"),
    )


def _heading(column: str) -> str:
    name, _, suffix = column.rpartition("_")
    words = f"{name} ({_UNITS[suffix]})" if name and suffix in _UNITS else column
    return _HEADINGS.get(column, re.sub(r"^cv\b", "CV", words.replace("_", " ")))
