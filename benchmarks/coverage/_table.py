"""The one shape of every domain's trials, and of the table that judges them."""

from collections.abc import Iterable, Sequence
from typing import Any

import polars as pl

# A figure may have several classes, such as ages, and a class several rows in one repeat, such as forecasts.
_KEY = ["case", "is_hard", "figure", "method", "is_default"]
_TRIAL = {
    **dict.fromkeys(["case", "figure", "method", "class", "repeat"], pl.String),
    **dict.fromkeys(["truth", "estimate", "se", "ci_low", "ci_high"], pl.Float64),
    "flagged": pl.Boolean,
}
_ORDINARY_COVERAGE, _HARD_COVERAGE = (0.93, 0.97), (0.90, 1.0)


def as_trials(rows: pl.DataFrame, cases: Iterable[str], hard: Iterable[str], methods: Sequence[str]) -> pl.DataFrame:
    """In the order of the cases and of the methods. A figure's default is the first of those methods that it has."""
    rows = rows if "class" in rows.columns else rows.with_columns(pl.lit("").alias("class"))
    rank = pl.col("method").cast(pl.Enum(methods)).to_physical()
    return (
        rows.select(pl.col(name).cast(kind) for name, kind in _TRIAL.items())
        .with_columns(is_hard=pl.col("case").is_in(list(hard)), is_default=rank == rank.min().over("figure"))
        .sort(pl.col("case").cast(pl.Enum(list(cases))), "figure", rank, "class", "repeat", "truth")
    )


def has_flag(*flags: str) -> pl.Expr:
    return pl.any_horizontal(pl.col("flags").list.contains(flag) for flag in flags)


def by_class(trials: pl.DataFrame) -> pl.DataFrame:
    return (
        _scored(trials)
        .group_by(*_KEY, "class", maintain_order=True)
        .agg(
            bias=pl.col("error").mean(),
            bias_error=_error_of_mean("error"),
            variance_ratio=pl.col("stated").mean(),
            coverage=pl.col("covers").mean(),
        )
    )


def summary(trials: pl.DataFrame, repeats: int) -> pl.DataFrame:
    """One row per case, figure and method. Each `_error` is a Monte Carlo standard error."""
    worst = pl.col("bias").abs().arg_max()
    classes = (
        by_class(trials)
        .group_by(_KEY)
        .agg(pl.col("bias", "bias_error").get(worst), least=pl.when(pl.len() > 1).then(pl.col("coverage").min()))
    )
    # The error of a ratio of two means is that of the mean of its linear part.
    linear = pl.col("stated") - pl.col("stated").mean().over(_KEY) * pl.col("real")
    return (
        _scored(trials)
        .with_columns(linear=linear)
        .group_by(_KEY, maintain_order=True)
        .agg(
            given=pl.struct("repeat", "class").n_unique() / (repeats * pl.col("class").n_unique()),
            variance_ratio=pl.col("stated").mean(),
            variance_ratio_error=_error_of_mean("linear"),
            coverage=pl.col("covers").mean(),
            coverage_error=_error_of_mean("covers"),
            width=((pl.col("ci_high") - pl.col("ci_low")) / pl.col("truth").abs()).median(),
            flagged=pl.col("flagged").mean(),
            flagged_misses=pl.col("flagged").filter(pl.col("covers") == 0).mean(),
        )
        .join(classes, _KEY, maintain_order="left")
    )


def markdown(table: pl.DataFrame) -> str:
    rows = [_cells(row) for row in table.fill_nan(None).to_dicts()]
    if table["is_default"].all() and table["method"].n_unique() == 1:
        rows = [{name: cell for name, cell in row.items() if name != "Method"} for row in rows]
    lines = [list(rows[0]), ["---"] * len(rows[0])]
    for index, row in enumerate(rows):
        is_same_case = index and row["Case"] == rows[index - 1]["Case"]
        lines.append(list((row | {"Case": ""} if is_same_case else row).values()))
    return "\n".join(f"| {' | '.join(line)} |".replace("|  |", "| |") for line in lines)


def _scored(trials: pl.DataFrame) -> pl.DataFrame:
    """The trials with an interval. `stated` and `real` are each one's variance and squared error, over the class's."""
    error, in_class = pl.col("error"), [*_KEY, "class"]
    return (
        trials.drop_nulls(["estimate", "ci_low", "ci_high"])
        .with_columns(
            error=pl.col("estimate") / pl.col("truth") - 1,
            covers=pl.col("truth").is_between("ci_low", "ci_high").cast(pl.Float64),
        )
        .with_columns(
            stated=((pl.col("se") / pl.col("truth")) ** 2 / error.var()).over(in_class),
            real=((error - error.mean()) ** 2 / error.var()).over(in_class),
        )
    )


def _error_of_mean(name: str) -> pl.Expr:
    """Rows of one repeat are not independent, so each repeat counts once, with the sum of its departures."""
    departure, repeat = pl.col(name) - pl.col(name).mean(), pl.col("repeat")
    is_last = (repeat.sort() != repeat.sort().shift(-1)).fill_null(True)
    running = departure.sort_by(repeat).cum_sum().filter(is_last)
    return ((running - running.shift(1, fill_value=0)) ** 2).sum().sqrt() / pl.len()


def _cells(row: dict[str, Any]) -> dict[str, str]:
    def shown(name: str, form: str) -> str:
        return "" if row[name] is None else format(row[name], form)

    def with_error(name: str, form: str) -> str:
        return shown(name, form) and f"{shown(name, form)} ± {shown(f'{name}_error', form.lstrip('+'))}"

    lowest, highest = _HARD_COVERAGE if row["is_hard"] else _ORDINARY_COVERAGE
    coverage = round(row["coverage"], 3)
    verdict = "**below**" if coverage < lowest else "**above**" if coverage > highest else "met"
    return {
        "Case": row["case"] + " (hard)" * row["is_hard"],
        "Figure": row["figure"],
        "Method": row["method"],
        "Given": shown("given", ".0%"),
        "Bias": with_error("bias", "+.1%"),
        "Variance ratio": with_error("variance_ratio", ".2f"),
        "Coverage": with_error("coverage", ".3f").replace("0.", "."),
        "Least": shown("least", ".3f").replace("0.", "."),
        "Width": shown("width", ".2f"),
        "Flagged": shown("flagged", ".0%"),
        "Of misses": shown("flagged_misses", ".0%"),
        "Target": verdict if row["is_default"] else "",
    }
