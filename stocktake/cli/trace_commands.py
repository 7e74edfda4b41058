"""The commands that trace estimates: `explain`, `runs` and `diff`."""

import textwrap
from collections.abc import Iterator
from typing import Annotated

import typer

from stocktake.cli.options import FormatOption, OutputOption, pairs, project_of
from stocktake.cli.query_output import write_result
from stocktake.cli.terminal import results
from stocktake.contract.display import finding_lines, frame_table, group_text, table_lines
from stocktake.contract.outcomes import Diff, Explanation
from stocktake.contract.wording import counted, listed

app = typer.Typer()
_MOST_ROWS = 60


@app.command()
def explain(
    context: typer.Context,
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[VIEW] [VALUE|KEY=VALUE]...",
            help="A domain or a view of results, then enough keys to pick one row: survey 2024 biomass.",
        ),
    ] = None,
    top: Annotated[
        int, typer.Option(metavar="N", min=0, help="How many tows, days or cells to leave out in turn.")
    ] = 5,
) -> None:
    """Show where one estimate comes from."""
    keys = pairs("explain", [word for word in words or [] if "=" in word])
    plain = [word for word in words or [] if "=" not in word]
    results(_explanation(project_of(context).explain(*plain, keys=keys, top=top)))


@app.command()
def runs(context: typer.Context, output_format: FormatOption = None, output: OutputOption = None) -> None:
    """List the past runs."""
    import polars as pl

    found = project_of(context).runs()
    if output or output_format not in (None, "table"):
        write_result(found, output_format, output)
    elif found.is_empty():
        results(["There is no run yet. Run `stocktake estimate`."])
    else:
        lists = {
            name: [listed(names, 3) for names in found[name].to_list()]
            for name in ("changed_files", "changed_settings")
        }
        results(table_lines(frame_table(found.with_columns(pl.Series(name, texts) for name, texts in lists.items()))))


@app.command()
def diff(
    context: typer.Context,
    old: Annotated[int | None, typer.Argument(metavar="[OLD]", help="By default the run before NEW.")] = None,
    new: Annotated[int | None, typer.Argument(metavar="[NEW]", help="By default the last run.")] = None,
    view: Annotated[str | None, typer.Option(metavar="NAME", help="Compare this view, not the totals.")] = None,
    output_format: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """Show what moved between two runs, and why."""
    found = project_of(context).diff(old, new, view=view)
    if output or output_format not in (None, "table"):
        write_result(found.changes, output_format, output)
    else:
        results(_differences(found))


def _explanation(found: Explanation) -> Iterator[str]:
    columns = ["estimate", "unit", "se", "cv", "ci_low", "ci_high", "ci_level", "ci_method", "n", "run_id"]
    yield from [
        f"{found.figure}, in results.{found.view}",
        "",
        *table_lines(frame_table(found.estimate.select(columns))),
    ]
    for flag, meaning in found.flags.rows():
        yield from textwrap.wrap(f"{flag}: {meaning}", 118, initial_indent="  ", subsequent_indent="    ")
    if not found.is_current:
        yield ""
        yield "STALE: its records, settings or method have changed since, so its working cannot be shown."
        yield "Run `stocktake estimate`, and then `stocktake diff` to see what moved."
    tables = {f"{number}. {title}": rows for number, (title, rows) in enumerate(found.steps.items(), start=1)}
    tables |= {"Left out": found.left_out, "What weighs most, and the estimate without each": found.influences}
    for title, rows in (tables | {"Files": found.files}).items():
        if not rows.is_empty():
            yield from ["", title, *table_lines(frame_table(rows.head(_MOST_ROWS)))]
            yield from [f"and {counted(rows.height - _MOST_ROWS, 'more row')}"] * (rows.height > _MOST_ROWS)
        elif title == "Left out" and found.is_current:
            yield from ["", "No loaded record was left out."]
    settings = ", ".join(f"{name}={value}" for name, value in found.settings.rows())
    yield from ["", "Settings", *textwrap.wrap(settings, 118, break_on_hyphens=False)]
    if not found.findings.is_empty():
        yield from [
            "",
            f"Findings on its records, and files not loaded ({found.findings.height:,})",
            *finding_lines(found.findings.head(10)),
        ]


def _differences(found: Diff) -> Iterator[str]:
    changes = found.changes
    counts = [
        f"{count:,} {change}" for change, count in changes["change"].value_counts(sort=True).sort("change").rows()
    ]
    yield f"From run {found.old_run} to run {found.new_run}: {', '.join([*counts, f'{found.unchanged:,} unchanged'])}."
    if changes.is_empty():
        return
    shown = changes.head(_MOST_ROWS)
    yield from ["", *table_lines(frame_table(shown.drop("group", "causes")))]
    if shown.height < changes.height:
        yield f"{shown.height} of {changes.height:,} shown; --format csv has them all."
    groups_of: dict[tuple[str, ...], list[str]] = {}
    for group, causes in shown.select("group", "causes").unique(maintain_order=True).rows():
        groups_of.setdefault(tuple(causes), []).append(group_text(tuple(group)))
    for causes, groups in groups_of.items():
        yield from ["", f"Behind {listed(groups, 4)}:", *(f"  {cause}" for cause in causes)]
