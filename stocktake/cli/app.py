"""The commands. Each parses its arguments, calls `Project`, and prints what comes back."""

import os
import re
import sys
from pathlib import Path
from typing import Annotated

import typer

from stocktake import StocktakeError, UsageError
from stocktake.cli import load_options, plan_commands, service_commands, summaries, terminal, trace_commands
from stocktake.cli.options import FormatOption, OutputOption, pairs, project_of
from stocktake.cli.query_output import as_table_lines, write_result
from stocktake.contract.outcomes import CheckOutcome

app = typer.Typer(
    help="Fish and shellfish stock estimates with honest intervals. Start with `stocktake demo`.",
    epilog="Exit status: 0 done (warnings allowed), 1 the data has errors, 2 wrong call or settings.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
SpeciesOption = Annotated[
    list[str] | None, typer.Option("--species", metavar="NAME", help="Estimate only this species. It can be repeated.")
]


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"stocktake {version('stocktake')}")
        raise typer.Exit


@app.callback()
def _choose_project(
    context: typer.Context,
    folder: Annotated[Path | None, typer.Option("-C", metavar="DIR", help="Work on the project in DIR.")] = None,
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    context.obj = folder


def _exit_on_errors(checks: CheckOutcome) -> None:
    if checks.errors:
        raise typer.Exit(1)


@app.command()
def demo(
    context: typer.Context,
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="A new folder; by default ./demo.")] = None,
) -> None:
    """Build an example project, and run it."""
    project = project_of(context, folder or (None if context.obj else Path("demo")))
    outcome = project.demo()
    summaries.ran(project, outcome)
    summaries.demo_next_steps(project)
    _exit_on_errors(outcome.estimate.check)


@app.command()
def init(
    context: typer.Context,
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="By default the current folder.")] = None,
) -> None:
    """Write a commented stocktake.toml and a template of each table."""
    project = project_of(context, folder)
    summaries.initialised(project, project.init())


@app.command()
def load(
    context: typer.Context,
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Tables, ICES or Echoview files, zip archives or folders.")
    ],
    table: Annotated[str | None, typer.Option(metavar="NAME", help="The table that the files hold.")] = None,
    renames: Annotated[
        list[str] | None, typer.Option("--map", metavar="THEIRS=OURS", help="Read one of their columns as one of ours.")
    ] = None,
    constants: Annotated[
        list[str] | None, typer.Option("--set", metavar="COLUMN=VALUE", help="Give a column that the files lack.")
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Overrule other files' records, and withdraw what a file no longer holds.")
    ] = False,
    dry_run: load_options.DryRun = False,
    decimal: load_options.Decimal = None,
    dates: load_options.Dates = None,
    encoding: load_options.Encoding = None,
    missing: load_options.Missing = None,
    split: load_options.Split = None,
    frequency_khz: load_options.Frequency = None,
    save: load_options.Save = False,
) -> None:
    """Load files or folders, all or nothing."""
    outcome = project_of(context).load(
        *paths,
        table=table,
        map=pairs("--map", renames),
        set=pairs("--set", constants),
        replace=replace,
        dry_run=dry_run,
        decimal=decimal,
        dates=dates,
        encoding=encoding,
        missing=missing or (),
        split=split or (),
        frequency_khz=frequency_khz,
        save=save,
    )
    (terminal.results if dry_run else terminal.messages)(summaries.load_lines(outcome))


@app.command()
def unload(
    context: typer.Context,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Loaded files, or their folders.")],
) -> None:
    """Withdraw a file's records."""
    terminal.messages([*project_of(context).unload(*paths).notes, "Run `stocktake estimate` to update the results."])


@app.command()
def undo(context: typer.Context) -> None:
    """Take back the last load or unload."""
    terminal.messages([*project_of(context).undo().notes, "Run `stocktake estimate` to update the results."])


@app.command()
def check(context: typer.Context) -> None:
    """Run the quality checks and fill qc.findings."""
    outcome = project_of(context).check()
    terminal.results(summaries.finding_summary(outcome))
    _exit_on_errors(outcome)


@app.command()
def estimate(
    context: typer.Context,
    domains: Annotated[list[str] | None, typer.Argument(metavar="[DOMAIN]...", help="By default all of them.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Compute every group again, changed or not.")] = False,
    species: SpeciesOption = None,
) -> None:
    """Check, then compute and publish what has changed."""
    project = project_of(context)
    outcome = project.estimate(*domains or [], force=force, species=species or ())
    summaries.estimated(project, outcome)
    _exit_on_errors(outcome.check)


@app.command()
def run(
    context: typer.Context,
    paths: Annotated[list[Path] | None, typer.Argument(metavar="[PATH]...", help="By default the inbox.")] = None,
    species: SpeciesOption = None,
) -> None:
    """Load, check, estimate and report."""
    project = project_of(context)
    outcome = project.run(*paths or [], species=species or ())
    summaries.ran(project, outcome)
    _exit_on_errors(outcome.estimate.check)


@app.command()
def sql(
    context: typer.Context,
    query: Annotated[str, typer.Argument(metavar="QUERY", help='For example "from results.survey_total".')],
    output_format: FormatOption = None,
    output: OutputOption = None,
    run: Annotated[int | None, typer.Option(metavar="N", help="Show results as they stood after this run.")] = None,
) -> None:
    """Run a read-only query. Only the table format rounds."""
    if run and re.search(r"(?i)\b(from|join)\s+(?!results\.)\w+\.", query):
        terminal.messages(["--run turns back the views in results only. All others show today's records."])
    if output is None and output_format in (None, "table"):
        terminal.results(as_table_lines(*project_of(context)._sql_as_rows(query, run)))
    else:
        write_result(project_of(context).sql(query, run=run), output_format, output)


@app.command()
def status(context: typer.Context) -> None:
    """Show what is loaded, failing or stale."""
    summaries.status(project_of(context).status())


@app.command()
def report(
    context: typer.Context,
    stock: Annotated[
        str | None, typer.Option("--stock", metavar="NAME", help="Write only this stock's page, to stand alone.")
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", metavar="FILE", help="The file for that page.")] = None,
) -> None:
    """Write reports/index.html, and a page for each stock."""
    terminal.results([str(project_of(context).report(stock, output))])


app.add_typer(trace_commands.app)
app.add_typer(service_commands.app)
app.add_typer(plan_commands.app, name="plan")


@app.command()
def export(
    context: typer.Context,
    export_format: load_options.ExportFormat,
    output: load_options.Output = None,
    stock: load_options.Stock = None,
    year: load_options.Year = None,
    by: load_options.By = None,
    constants: load_options.Fields = None,
) -> None:
    """Write the results for others: an InterCatch file, Lowestoft files, a workbook or Parquet files."""
    fields = pairs("--set", constants)
    load_options.exported(project_of(context).export(export_format, output, stock=stock, year=year, by=by, set=fields))


def main() -> None:
    try:
        app(prog_name="stocktake")
    except StocktakeError as error:
        terminal.messages([str(error)])
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except RuntimeError as error:
        # DuckDB's form of Ctrl-C.
        if error.args != ("Query interrupted",):
            raise
        sys.exit(130)
    finally:
        terminal.end_progress()
