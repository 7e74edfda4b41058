"""InterCatch: a country's catch in strata. An SI line gives a stratum's weight, and SD lines its numbers at age."""

import re
from collections.abc import Sequence

import polars as pl

from stocktake.contract.wording import listed, quoted
from stocktake.reading.exchange.format import Block, Format, MalformedError, cell
from stocktake.reading.exchange.intercatch_raising import PART, STRATUM, added_by_age, raised_from_like_strata
from stocktake.reading.exchange.reading import PLACE, Reading, Wanted, whole_sum

# What an export writes in InfoGeneral, so that it is known again if it comes back.
WRITTEN_BY = "written by stocktake"
_COMMON = "RecordType Country Year SeasonType Season Fleet AreaType FishingArea DepthRange"
_CATCH = f"{_COMMON} Species Stock CatchCategory ReportingCategory"
_HEADERS = {
    "HI": f"{_COMMON} UnitEffort Effort AreaQualifier",
    "SI": f"{_CATCH} DataToFrom Usage SamplesOrigin QualityFlag UnitCATON CATON OffLandings varCATON InfoFleet "
    "InfoStockCoordinator InfoGeneral",
    "SD": f"{_CATCH} Sex CANUMtype AgeLength PlusGroup SampledCatch NumSamplesLngt NumLngtMeas NumSamplesAge "
    "NumAgeMeas unitMeanWeight unitCANUM UnitAgeOrLength UnitMeanLength Maturity NumberCaught MeanWeight MeanLength "
    "varNumLanded varWgtLanded varLgtLanded",
}
_UNKNOWN = r"^(NA|-9([.,]0*)?)$"
_LINE = {
    "country": Wanted("Country"),
    "year": Wanted("Year", "integer", "value"),
    "season_type": Wanted("SeasonType", needs="value"),
    "season": Wanted("Season", "integer"),
    "metier": Wanted("Fleet"),
    "area": Wanted("FishingArea"),
    "depth": Wanted("DepthRange"),
    "species": Wanted("Species", needs="value"),
    "stock": Wanted("Stock"),
    "catch": Wanted("CatchCategory", needs="value"),
    "reporting": Wanted("ReportingCategory"),
}
_FIELDS = {
    "SI": _LINE
    | {"unit": Wanted("UnitCATON"), "weight": Wanted("CATON", "number"), "remark": Wanted("InfoGeneral")}
    | {"usage": Wanted("Usage"), "to_from": Wanted("DataToFrom")},
    "SD": _LINE
    | {
        "sex": Wanted("Sex"),
        "kind": Wanted("CANUMtype", needs="value"),
        "class": Wanted("AgeLength", "number", "value"),
    }
    | {"plus_group": Wanted("PlusGroup", "number"), "maturity": Wanted("Maturity")}
    | {"number_unit": Wanted("unitCANUM"), "number": Wanted("NumberCaught", "number", "value")}
    | {"weight_unit": Wanted("unitMeanWeight"), "mean_weight": Wanted("MeanWeight", "number")},
}
_FRACTIONS = {"L": "landed", "D": "discarded", "B": "bms", "C": "unsorted"}
_LANDED_SHARES = {"landed": 1.0, "bms": 1.0, "discarded": 0.0}
_SEASONS = {"quarter": 4, "month": 12}
_MOST_PRODUCT_GAP = 0.05


def _opens_with(fields: Sequence[str]) -> bool:
    is_line = len(fields) >= 9 and fields[0] in ("hi", "si", "sd") and fields[3] in (*_SEASONS, "year")
    return is_line and re.fullmatch(r"\d{4,5}", fields[2]) is not None


def _blocks(rows: pl.DataFrame) -> list[Block]:
    kind = cell(0).str.to_uppercase()
    if (strangers := rows.filter(~kind.is_in(list(_HEADERS)).fill_null(False))).height:
        raise MalformedError(
            f"is an InterCatch file, but row {strangers[0, 'row_number']} is no HI, SI or SD line. Correct it."
        )
    return [
        # Writers leave out the remarks that end an SI line where they are empty.
        Block(name, header.split(), None, own, may_lack=3 * (name == "SI"))
        for name, header in _HEADERS.items()
        if (own := rows.filter(kind == name)).height
    ]


def _convert(reading: Reading) -> None:
    if not reading.has("SI"):
        reading.refuse_files("is an InterCatch file with no SI line, so it gives no catch. Export it again.")
    weights, classes = (reading.take(kind, fields, _UNKNOWN) for kind, fields in _FIELDS.items())
    reading.stop_if_refused()
    _require_whole_strata(reading, weights, classes)
    weights, classes = _with_strata(reading, weights, "SI"), _with_strata(reading, classes, "SD")
    weights, ages = _weights(reading, weights), _ages(reading, classes)
    reading.stop_if_refused()
    _warn_of_products(reading, weights, ages)
    sums = pl.col(PLACE).first(), pl.col("weight_kg").sum(), pl.col("is_from_stocktake").any()
    reading.give("submitted_catches", weights.group_by(STRATUM).agg(*sums))
    ages = added_by_age(pl.concat([ages, raised_from_like_strata(reading, weights, ages)]), STRATUM)
    reading.give(
        "catch_at_age", ages.with_columns(landed_share=pl.col("fraction").replace_strict(_LANDED_SHARES, default=None))
    )
    names = sorted(weights["stock"].unique())
    reading.note(
        True, f"the catch is of {listed(names)}. It is added to a stock of the same name, which --set stock=NAME gives"
    )


def _require_whole_strata(reading: Reading, weights: pl.DataFrame, classes: pl.DataFrame) -> None:
    """Refuse lines that repeat or overlap, which would count a catch twice, and numbers that have no weight."""
    key = list(_LINE)
    again = "repeats an earlier {} line of its stratum. Remove one of them."
    reading.refuse(weights.filter(~pl.struct(*key, "usage", "to_from").is_first_distinct()), lambda: again.format("SI"))
    repeats = classes.filter(~pl.struct(*key, "sex", "kind", "class", "maturity").is_first_distinct())
    reading.refuse(repeats, lambda: again.format("SD"))
    orphans = classes.join(weights, on=key, how="anti", nulls_equal=True).sort(PLACE).unique(key, keep="first")
    reading.refuse(
        orphans, lambda: "has no SI line with its codes, so its stratum has no weight. Add one, or correct them."
    )
    for rows, column, field, total in [(weights, "reporting", "ReportingCategory", "A"), (classes, "sex", "Sex", "N")]:
        others = [name for name in (*key, "kind", "class") if name != column and name in rows.columns]
        is_total = pl.col(column).str.to_uppercase() == total
        reading.refuse(
            rows.filter(is_total & (~is_total).any().over(others)),
            lambda code: (
                f"{quoted(code)} means all, but other lines give parts of the same catch. Keep one or the other."
            ),
            column,
            field=field,
        )


def _with_strata(reading: Reading, rows: pl.DataFrame, kind: str) -> pl.DataFrame:
    season_type, catch = pl.col("season_type").str.to_lowercase(), pl.col("catch").str.to_uppercase()
    last = season_type.replace_strict(_SEASONS, default=None)
    is_known = (season_type == "year") | pl.col("season").is_between(1, last)
    advice = "is not a quarter from 1 to 4 or a month from 1 to 12, and SeasonType is not Year. Correct it."
    reading.refuse(rows.filter(~is_known.fill_null(False)), lambda: advice, field="Season")
    reading.refuse(
        rows.filter(~catch.is_in([*_FRACTIONS, "R"])),
        lambda code: f"{quoted(code)} is not known. Give L, D, B, C or R.",
        "catch",
        field="CatchCategory",
    )
    reading.warn(
        rows.filter(catch == "R", kind == "SI"),
        "logbook_discards_left_out",
        "{} SI line(s) of discards from logbooks (R) left out, since an estimate of discards (D) includes them",
        None,
        field="CatchCategory",
    )
    stock = reading.constant("stock")
    if stock and len(loaded := sorted(rows.select(pl.coalesce("stock", "species")).to_series().unique())) > 1:
        reading.refuse_files(f"holds {listed(loaded)}, which --set stock would add together. Leave the option out.")
    number = pl.col("season").cast(pl.String)
    return rows.filter(catch.is_in(list(_FRACTIONS))).select(
        pl.exclude("stock", "country", "season"),
        stock=pl.coalesce(pl.lit(stock, pl.String), "stock", "species"),
        country=pl.coalesce(pl.lit(reading.constant("country"), pl.String), "country", pl.lit("NA")),
        fraction=catch.replace_strict(_FRACTIONS),
        season=pl.when(season_type == "quarter")
        .then("Q" + number)
        .when(season_type == "month")
        .then("M" + number.str.zfill(2)),
    )


def _factor(reading: Reading, rows: pl.DataFrame, column: str, field: str, factors: dict[str, float]) -> pl.Expr:
    """Return what a unit multiplies by. These rows are refused if their unit is not one of those given."""
    factor = pl.col(column).str.to_lowercase().replace_strict(factors, default=None, return_dtype=pl.Float64)
    message = f"is not a known unit. Give {' or '.join(factors)}."
    reading.refuse(rows.filter(factor.is_null()), lambda: message, field=field)
    return factor


def _weights(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    is_unknown_discard = pl.col("weight").is_null() & (pl.col("fraction") == "discarded")
    message = "{} SI line(s) of discards have no CATON, and are left out. Those discards are unknown"
    reading.warn(rows.filter(is_unknown_discard), "discards_without_weight", message, "records_left_out", field="CATON")
    rows = rows.filter(~is_unknown_discard)
    is_wrong = (pl.col("weight") < 0).fill_null(True)
    reading.refuse(
        rows.filter(is_wrong), lambda: "is unknown or negative. Give the weight of this catch.", field="CATON"
    )
    kilograms = _factor(reading, rows, "unit", "UnitCATON", {"t": 1e3, "kg": 1.0})
    return rows.group_by(PART, maintain_order=True).agg(
        pl.col(PLACE).first(),
        weight_kg=(pl.col("weight") * kilograms).sum(),
        is_from_stocktake=pl.col("remark").eq_missing(WRITTEN_BY).any(),
    )


def _ages(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Return the numbers at age of each stratum, added over sexes."""
    kind = pl.col("kind").str.to_lowercase()
    reading.refuse(
        rows.filter(~kind.is_in(["age", "lngt"])), lambda: "is not known. Give Age or Lngt.", field="CANUMtype"
    )
    message = "{} SD line(s) are by length and not by age, and are left out"
    reading.warn(rows.filter(kind == "lngt"), "numbers_at_length_left_out", message, None, field="CANUMtype")
    rows = rows.filter(kind == "age")
    for is_wrong, field, what in [
        ((pl.col("class") % 1 != 0) | ~pl.col("class").is_between(0, 600), "AgeLength", "is not an age in whole years"),
        (pl.col("number") < 0, "NumberCaught", "is negative"),
        (pl.col("mean_weight") < 0, "MeanWeight", "is negative"),
    ]:
        reading.refuse(rows.filter(is_wrong), lambda what=what: f"{what}. Correct it.", field=field)
    count = pl.col("number") * _factor(reading, rows, "number_unit", "unitCANUM", {"n": 1.0, "k": 1e3, "m": 1e6})
    weighed = rows.filter(pl.col("mean_weight") > 0)
    grams = _factor(reading, weighed, "weight_unit", "unitMeanWeight", {"g": 1.0, "kg": 1e3})
    reading.stop_if_refused()
    # A plus group of 0 or less is how some writers say that there is none.
    plus_group = pl.when(pl.col("plus_group") > 0).then("plus_group")
    rows = rows.with_columns(
        age=pl.min_horizontal("class", plus_group).cast(pl.Int32),
        is_plus_group=pl.when(pl.col("class") >= plus_group).then(True),
        count=count,
        weight_g=pl.when(pl.col("mean_weight") > 0).then(pl.col("mean_weight") * grams),
        ages_from=pl.lit(None, pl.String),
    )
    return added_by_age(rows.filter(pl.col("count").sum().over(PART) > 0), PART)


def _warn_of_products(reading: Reading, weights: pl.DataFrame, ages: pl.DataFrame) -> None:
    kilograms = pl.when(pl.col("count") > 0).then(pl.col("count") * pl.col("weight_g") / 1000).otherwise(0.0)
    products = ages.group_by(PART).agg(product_kg=whole_sum(kilograms))
    gap = (pl.col("product_kg") - pl.col("weight_kg")).abs()
    reading.warn(
        weights.join(products, on=PART, nulls_equal=True).filter(gap > _MOST_PRODUCT_GAP * pl.col("weight_kg")),
        "sum_of_products_off",
        "in {} stratum(s), numbers times mean weights differ from CATON by over 5%. They are used as they stand: "
        "check the units, and that no SD line is missing",
        None,
        field="CATON",
    )


INTERCATCH = Format(
    name="InterCatch",
    tables=("catch_at_age", "submitted_catches"),
    opens_with=_opens_with,
    blocks=_blocks,
    is_whole=lambda _: True,
    convert=_convert,
)
