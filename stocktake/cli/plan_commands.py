"""The `plan` commands."""

from pathlib import Path
from typing import Annotated, Any

import typer

from stocktake.cli.options import FormatOption, OutputOption, pairs, project_of
from stocktake.cli.query_output import write_result
from stocktake.cli.terminal import messages, results
from stocktake.contract.display import frame_table, table_lines

app = typer.Typer(
    help="Design next season's sampling. It changes nothing.", no_args_is_help=True, rich_markup_mode=None
)


def _option(help_text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=help_text, metavar=metavar, show_default=False)


_Name = Annotated[str | None, _option("Needed only where there are several.", "NAME")]
_Year = Annotated[int | None, _option("The year to plan from; by default the latest.", "YEAR")]
_TargetCv = Annotated[float | None, _option("Find the least effort for this CV, such as 0.1.", "CV")]


@app.command()
def tows(
    context: typer.Context,
    total: Annotated[int | None, _option("Number of tows; by default as many as last time.", "N")] = None,
    target_cv: _TargetCv = None,
    budget: Annotated[float | None, _option("What the tows may cost in all.", "COST")] = None,
    tow_cost: Annotated[float | None, _option("Cost of a tow; by default 1.", "COST")] = None,
    stratum_cost: Annotated[list[str] | None, _option("Cost of a tow in one stratum.", "STRATUM=COST")] = None,
    survey: _Name = None,
    species: _Name = None,
    year: _Year = None,
    years: Annotated[int | None, _option("Pool the variances of this many surveys; by default 3.", "N")] = None,
    shrink: Annotated[float | None, _option("Pull variances to their mean by this many tows; 4.", "N")] = None,
    measure: Annotated[str | None, _option("Whose CV counts; by default the exploitable biomass.", "NAME")] = None,
    age: Annotated[int | None, _option("Count the CV of this age alone.", "AGE")] = None,
    rule: Annotated[str | None, _option("Which plan to give as tows, and to draw.", "optimal|paper")] = None,
    rule_age: Annotated[int | None, _option("The age that the paper's rule goes by; by default 1.", "AGE")] = None,
    draw: Annotated[bool, typer.Option("--draw", help="List the squares to visit.")] = False,
    seed: Annotated[int | None, _option("Of the draw; by default that of the settings.", "N")] = None,
    output_format: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """Plan the tows of each stratum, by the optimum and by the paper's rule."""
    _plan(context, "tows", stratum_cost=pairs("--stratum-cost", stratum_cost))


@app.command()
def auction(
    context: typer.Context,
    budget: Annotated[float | None, _option("What the year may cost; by default as much as last time.", "COST")] = None,
    target_cv: _TargetCv = None,
    age: Annotated[list[int] | None, _option("An age whose CV counts; by default the main ones.", "AGE")] = None,
    day_cost: Annotated[float | None, _option("Cost of a day or trip; by default 240 (minutes).", "COST")] = None,
    box_cost: Annotated[float | None, _option("Cost of a box; by default 10.", "COST")] = None,
    fish_cost: Annotated[float | None, _option("Cost of a fish; by default 0.25.", "COST")] = None,
    species: _Name = None,
    stock: _Name = None,
    year: _Year = None,
    output_format: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """Plan the days, boxes and fish of each port and category, and show the last plan beside them."""
    _plan(context, "auction")


@app.command()
def track(
    context: typer.Context,
    spacing: Annotated[list[float] | None, _option("A distance between transects to try.", "NMI")] = None,
    bearing: Annotated[list[float] | None, _option("Their direction from north; by default 0 and 90.", "DEG")] = None,
    track: Annotated[Path | None, _option("A table of your own waypoints.", "FILE")] = None,
    miles: Annotated[float | None, _option("Find the best track of at most this length.", "NMI")] = None,
    target_cv: _TargetCv = None,
    survey: _Name = None,
    series: _Name = None,
    year: _Year = None,
    mean_density: Annotated[float | None, _option("Per nmi²; by default that of the last survey.", "X")] = None,
    coordinates: Annotated[str | None, _option("Of polygons that have no samples.", "degrees|nmi")] = None,
    waypoints: Annotated[bool, typer.Option("--waypoints", help="List those of the best track.")] = False,
    output_format: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """Give the CV and ship miles of parallel and zigzag tracks, or of your own."""
    _plan(context, "track")


def _plan(context: typer.Context, what: str, **parsed: object) -> None:
    options: dict[str, Any] = context.params | parsed
    output_format, output = options.pop("output_format"), options.pop("output")
    plan = project_of(context).plan(what, **options)
    summary = table_lines(frame_table(plan.summary)) if plan.summary.height else []
    if output is None and output_format in (None, "table"):
        places = [] if plan.places is None else ["", *table_lines(frame_table(plan.places, digits=8))]
        results([*table_lines(frame_table(plan.table)), *places, "", *summary])
    else:
        write_result(plan.table if plan.places is None else plan.places, output_format, output and Path(output))
        messages(summary)
    messages(plan.notes)
