"""The options of `load` that settle how a file is read, those of `export`, and what is said of exchange files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stocktake.cli.terminal import messages, results
from stocktake.contract.outcomes import ExportOutcome
from stocktake.contract.wording import listed

if TYPE_CHECKING:
    import polars as pl

DryRun = Annotated[bool, typer.Option("--dry-run", help="Show how the files would be read, and change nothing.")]
Save = Annotated[
    bool, typer.Option("--save", help="Keep these options in stocktake.toml, as a source for later loads.")
]
Decimal = Annotated[
    str | None, typer.Option("--decimal", metavar="point|comma", help="The decimal mark, where 1,234 is in doubt.")
]
Dates = Annotated[
    str | None, typer.Option("--dates", metavar="dmy|mdy|ymd", help="The order, where 03/04/2024 is in doubt.")
]
Encoding = Annotated[
    str | None, typer.Option("--encoding", metavar="NAME", help="Of text that is not Unicode; by default cp1252.")
]
Missing = Annotated[
    list[str] | None, typer.Option("--missing", metavar="TEXT", help="What stands for unknown, in any column.")
]
Split = Annotated[
    list[str] | None,
    typer.Option("--split", metavar="COLUMN", help="Part SDEF or RDBES strata by port, area, metier or category."),
]
Frequency = Annotated[
    float | None, typer.Option("--frequency", metavar="KHZ", help="The acoustic frequency to read; by default 38.")
]

ExportFormat = Annotated[str, typer.Argument(metavar="intercatch|lowestoft|xlsx|parquet", help="What to write.")]
Output = Annotated[
    Path | None,
    typer.Option("--output", metavar="PATH", help="The file or the folder; by default in reports/."),
]
Stock = Annotated[str | None, typer.Option("--stock", metavar="NAME", help="InterCatch, Lowestoft: only this stock.")]
Year = Annotated[int | None, typer.Option("--year", metavar="YEAR", help="InterCatch: only this year.")]
By = Annotated[
    str | None, typer.Option("--by", metavar="age|length", help="InterCatch: by default age, where fish were aged.")
]
Fields = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="FIELD=VALUE",
        help="InterCatch: Country, Species, Stock, Fleet, FishingArea, AreaType, or MeanWeight=scaled.",
    ),
]


def missing_strata_lines(strata: "pl.DataFrame") -> list[str]:
    """Return advice on the strata that have no area. DATRAS files name their strata, but never give the areas."""
    lines = [
        f"Stratum areas are missing for {survey} {year}: {listed(own['stratum'].to_list())}."
        for (survey, year), own in strata.partition_by("survey", "year", as_dict=True).items()
    ]
    remedy = "Load them as survey_strata.csv, with survey, stratum and area_km2; survey.missing_strata lists them all."
    return [*lines[:10], remedy] if lines else []


def exported(outcome: ExportOutcome) -> None:
    messages(outcome.notes)
    results(map(str, outcome.paths))
