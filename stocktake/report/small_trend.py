"""A trend that is light and quick enough to draw for every stock. Vega's are some ten times the weight."""

from itertools import pairwise

import polars as pl
from markupsafe import Markup

from stocktake.contract.blocks import Drawing
from stocktake.contract.wording import figure
from stocktake.report.charts import HOLLOW_KEY, Estimates, years_flagged_apart
from stocktake.report.templates import TEMPLATES


def in_a_row(results: pl.DataFrame) -> Markup:
    """Draw a small trend for a cell of a table. It starts from zero, and has no scale."""
    if results.height < 2 or not results["estimate"].count():
        return Markup()
    return _drawn(Estimates(results.sort("year")), width=84, height=26, has_scale=False)


def with_scale(results: pl.DataFrame) -> Drawing:
    estimates = Estimates(results.drop("true_total", strict=False))
    key = f"The scale starts at zero. {estimates.key()}"
    key += f" {HOLLOW_KEY}" * any(years_flagged_apart(results["flags"].to_list()))
    return Drawing(_drawn(estimates, width=300, height=80, has_scale=True), key)


def _drawn(estimates: Estimates, width: int, height: int, has_scale: bool) -> Markup:
    rows = estimates.rows
    first, last = rows["year"][0], rows["year"][-1]
    highest = max(value for name in ("estimate", "ci_high") for value in rows[name].drop_nulls())
    # The scale is labelled with two digits, so it must end on such a figure.
    top = float(f"{1.05 * max(highest, 0):.2g}") or 1.0

    def y(value: float | None) -> float | None:
        return None if value is None else round(height * (1 - max(value, 0) / top), 1)

    points = [
        {
            "x": round(width * (row["year"] - first) / max(last - first, 1), 1),
            "y": y(row["estimate"]),
            "low": y(row["ci_low"]),
            "high": y(row["ci_high"]),
            "is_cut": row["is_cut"],
            "is_hollow": is_hollow,
        }
        for row, is_hollow in zip(rows.to_dicts(), years_flagged_apart(rows["flags"].to_list()), strict=True)
    ]
    drawn = TEMPLATES.get_template("small_trend.svg.jinja").render(
        points=points,
        joins=[pair for pair in pairwise(points) if all(point["y"] is not None for point in pair)],
        years=(first, last),
        top=f"{figure(top, 2)} {estimates.unit}" if has_scale else "",
        width=width,
        height=height,
    )
    return Markup(drawn)
