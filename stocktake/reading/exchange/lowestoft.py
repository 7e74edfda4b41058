"""A folder of Lowestoft files, as SAM and FLR read them: one stock's catch, biology, surveys and configuration."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import polars as pl

from stocktake.contract.wording import listed, quoted
from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.cells.style import Style
from stocktake.reading.exchange import lowestoft_layout as layout
from stocktake.reading.exchange.format import Format, MalformedError, Part
from stocktake.reading.exchange.lowestoft_configuration import Configuration
from stocktake.reading.exchange.lowestoft_values import FaultError, File, Grid
from stocktake.reading.exchange.reading import PLACE, Reading, positive

# The first of each is the default.
_UNITS = {
    "count_unit": {"thousands": 1e3, "individuals": 1.0, "millions": 1e6},
    "weight_unit": {"kg": 1e3, "g": 1.0},
}
_SHARES = ("landed_share", "mature_share", "f_before_spawning", "m_before_spawning")
_BIOLOGY = ("m_per_year", "weight_g", "mature_share", "f_before_spawning", "m_before_spawning", "landed_weight_g")
_NOT_IMPLEMENTED = {
    layout.FLEET: "is one of several catch fleets, which are not implemented. Add the fleets into one cn.dat.",
    layout.TAGS: "holds tags, which are not implemented. Take it out of the folder, and its row out of model.cfg.",
}


def lowestoft_part(name: str, text: bytes, options: LoadOptions, notes: list[str]) -> Part | None:
    """Return the file as a part of a set, or None if it is not of the suite."""
    if options.their_names is not None or options.table not in (None, *LOWESTOFT.tables):
        return None
    if block := layout.block_of(name, text):
        known_by = [
            f"known by the code {code} of its header, since its name does not say what it holds"
            for code in block.header
        ]
        return Part(
            LOWESTOFT, name, None, [block], Style(options.decimal, None, options.missing, " "), notes + known_by
        )
    first_words = text[:2000].decode(errors="ignore").partition("\n")[0].replace(",", " ").replace(";", " ").split()
    if layout.has_usual_name(name) and options.header_score(first_words) < 3:
        last_row = min(text.rstrip().count(b"\n") + 1, 6)
        raise MalformedError(
            f"is named as a file of SAM, but up to row {last_row} it has no whole header of one. A table starts with "
            "a title, a code, its years, its ages and its shape. Correct it, or copy it again if it was cut short."
        )
    return None


def _convert(reading: Reading) -> None:
    stock = reading.constant("stock")
    if stock is None:
        reading.refuse_files(
            "is a Lowestoft file, which names no stock. Give --set stock=NAME.", [reading.parts[0].blocks[0].kind]
        )
    factors = {option: _factor(reading, option) for option in _UNITS}
    grids: dict[str, Grid] = {}
    surveys: list[Grid] = []
    files = [File(reading, source, part.blocks[0]) for source, part in enumerate(reading.parts)]
    for file in files:
        with suppress(FaultError):
            _read_file(file, files, grids, surveys)
    reading.stop_if_refused()
    catch = next((grids[column] for column in ("count", "landed") if column in grids), None)
    for column, grid in grids.items():
        with suppress(FaultError):
            _require_fit(column, grid, catch)
    options = _options(files, surveys, catch)
    reading.stop_if_refused()

    found = {
        "assessment_options": options,
        "indices_at_age": pl.concat(each.rows for each in surveys) if surveys else None,
    }
    if grids:
        cells = _side_by_side(grids, factors["count_unit"], factors["weight_unit"])
        if catch:
            found["catch_at_age"] = _placed(cells, [catch]).drop("weight_g").rename({"catch_weight_g": "weight_g"})
        if own := [grids[column] for column in _BIOLOGY if column in grids]:
            found["biology_at_age"] = _placed(cells, own)
    for table, rows in found.items():
        if rows is not None:
            reading.give(table, rows.with_columns(stock=pl.lit(stock)))


def _factor(reading: Reading, option: str) -> float:
    units = _UNITS[option]
    unit = (reading.constant(option) or next(iter(units))).lower()
    if unit not in units:
        message = f"cannot be read with --set {option}={unit}. Give one of: {', '.join(units)}."
        reading.refuse_files(message, [reading.parts[0].blocks[0].kind])
    reading.notes.append(f"{option.removesuffix('_unit')}s are read in {unit}; --set {option}= gives another unit")
    return units[unit]


def _read_file(file: File, files: Sequence[File], grids: dict[str, Grid], surveys: list[Grid]) -> None:
    kind = file.block.kind
    first = next(other for other in files if other.block.kind == kind)
    if kind in _NOT_IMPLEMENTED:
        file.refuse(None, _NOT_IMPLEMENTED[kind])
    if first is not file and (kind in layout.KINDS or kind == layout.CONFIGURATION):
        file.refuse(None, f"holds the {kind}, and so does {first.name}. Keep one of them in this folder.")
    if kind in layout.KINDS:
        grids[layout.KINDS[kind].column] = file.table()
    elif kind == layout.SURVEYS:
        _add_surveys(file, surveys)
    elif kind == layout.INDEX:
        present = {other.name.lower() for other in files}
        if absent := [
            each for each in layout.files_listed(layout.lines_of(file.block)) if each[1].lower() not in present
        ]:
            names = listed([name for _, name in absent])
            message = f"The index names files that are not beside it, or that hold no table: {names}"
            file.warn(absent[0][0], "listed_file_absent", message)


def _add_surveys(file: File, surveys: list[Grid]) -> None:
    before = len(surveys)
    for survey in file.surveys():
        if not survey.name or survey.name in (other.name for other in surveys):
            file.refuse(survey.header_rows[0] - 1, f"{quoted(survey.name)} is the name of another survey. Rename one.")
        surveys.append(survey)
    # SAM does not read the number of fleets, so real files often have a wrong one.
    for line in layout.lines_of(file.block)[1 : (file.block.header_row or 1) - 1]:
        if len(numbers := line.leading_numbers) == 1 and len(surveys) - before < numbers[0] - 100 < 100:
            message = f"{numbers[0] - 100:g} surveys are announced and {len(surveys) - before} found. Check the file"
            file.warn(line.number, "fewer_surveys_than_announced", message)


def _require_fit(column: str, grid: Grid, catch: Grid | None) -> None:
    """Refuse a table whose values cannot be right, or that lacks some of the years or ages of the catch."""
    file = grid.file
    if column in _SHARES and (over := grid.rows.filter(pl.col("value") > 1 + 1e-6)).height:
        file.refuse(
            over["row_number"][0], f"{over['value'][0]:g} is not a share. Write the {file.block.kind} from 0 to 1."
        )
    if catch is None:
        if column not in _BIOLOGY:
            file.refuse(None, f"holds the {file.block.kind}, but its folder has no numbers caught. Add cn.dat.")
        return
    for what, row_number, own, needed in zip(
        ("years", "ages"), grid.header_rows, (grid.years, grid.ages), (catch.years, catch.ages), strict=True
    ):
        # Numbers at more ages than the catch's would have another plus group.
        is_unlike = own != needed if column in ("landed", "discarded") else needed[0] < own[0] or needed[-1] > own[-1]
        if is_unlike:
            message = f"has the {what} {own[0]} to {own[-1]}, but {catch.file.name} has {needed[0]} to {needed[-1]}."
            file.refuse(row_number, f"{message} Give it all the {what} of the catch.")


def _options(files: Sequence[File], surveys: Sequence[Grid], catch: Grid | None) -> pl.DataFrame | None:
    says_biomass, records = False, None
    with suppress(FaultError):
        for file in (file for file in files if file.block.kind == layout.CONFIGURATION):
            if len(names := list(dict.fromkeys(survey.file.name for survey in surveys))) > 1:
                file.refuse(None, f"cannot tell the order of the surveys in {listed(names)}. Put them in one file.")
            configuration = Configuration(file, surveys)
            records, says_biomass = (
                configuration.records(catch.ages if catch else None),
                configuration.has("keyBiomassTreat"),
            )
    if biomass := [survey for survey in surveys if survey.ages[0] < 0 and not says_biomass]:
        message = f"No keyBiomassTreat says what {listed([quoted(each.name) for each in biomass])} measures"
        biomass[0].file.warn(
            biomass[0].header_rows[1],
            "biomass_index_assumed",
            f"{message}. Spawning biomass is assumed",
            "values_assumed",
        )
    return records


def _side_by_side(grids: Mapping[str, Grid], count_factor: float, weight_factor: float) -> pl.DataFrame:
    """Return a row for each year and age, in our units. The catch is made from its parts where it is not given."""
    frames = [grid.rows.select("year", "age", pl.col("value").alias(column)) for column, grid in grids.items()]
    absent = {kind.column: pl.lit(None, pl.Float64) for kind in layout.KINDS.values() if kind.column not in grids}
    cells = pl.concat(frames, how="align").with_columns(**absent)
    count, share, landed = pl.col("count"), pl.col("landed_share"), pl.col("landed")
    discarded = pl.col("discarded") if "discarded" in grids else 0
    cells = cells.with_columns(count=count if "count" in grids else landed + discarded).with_columns(
        landed_share=pl.coalesce(share, pl.coalesce(landed, count - pl.col("discarded")) / positive("count")),
        weight_g=pl.when((pl.col("weight_g") > 0) | (count > 0)).then("weight_g"),
    )
    parts = [(share.fill_null(1), "landed_weight_g"), (1 - share.fill_null(1), "discarded_weight_g")]
    mean = sum((pl.when(part > 0).then(part * positive(weight)).otherwise(0) for part, weight in parts), pl.lit(0))
    # No fish weighs nothing: a weight of 0 is that of fish that were not caught.
    return cells.with_columns(
        pl.col(*_SHARES).clip(0, 1),
        count=count * count_factor,
        weight_g=pl.col("weight_g") * weight_factor,
        landed_weight_g=positive("landed_weight_g") * weight_factor,
        catch_weight_g=(positive("catch_weight_g") if "catch_weight_g" in grids else mean) * weight_factor,
    )


def _placed(cells: pl.DataFrame, grids: Sequence[Grid]) -> pl.DataFrame:
    """Keep the years and ages of these tables, each at its line in the first of them that has it."""
    places = pl.concat(grid.rows.select(*PLACE, "year", "age") for grid in grids)
    return places.unique(["year", "age"], keep="first", maintain_order=True).join(
        cells, ["year", "age"], maintain_order="left"
    )


LOWESTOFT = Format(
    name="Lowestoft",
    tables=("catch_at_age", "biology_at_age", "indices_at_age", "assessment_options"),
    # Its files have no row of names. `lowestoft_part` knows them by their shape.
    opens_with=lambda _: False,
    blocks=lambda _: [],
    is_whole=lambda _: False,
    convert=_convert,
)
