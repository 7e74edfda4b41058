"""Columns that are not read, and whose names and values suggest that they should have been."""

import re
from collections.abc import Mapping

import polars as pl

from stocktake.contract.tables import Table
from stocktake.contract.wording import listed, quoted
from stocktake.reading.cells.caveats import Caveat
from stocktake.reading.cells.names import normalised

_RAISES = re.compile(
    r"sub_?sampl|sous_?ech|rais(e|ing)|elevation|expan(d|sion)|multipl|sub_?factor"
    r"|(sampl\w*|measured|echantillon\w*)_?(frac|factor|ratio|rate|prop|share|pct|percent|w(eigh|g)?t)"
    r"|(frac|prop|share|pct|percent|taux)\w*(sampl|measured|echantillon)"
    r"|^(fraction|frac|factor|facteur|coef|coeff|coefficient|ratio|proportion|rf)$"
)
_CLASS_WIDTH = re.compile(r"^(class|bin)_?(width|size)|length_?(interval|code|step)|lngt_?code|largeur_de_classe")
_SPLITS = re.compile(
    r"(?<![a-z])(cat|category|categorie|grade|calibre|fraction|fate|part|sort|tri|layer)(?![a-z])"
    r"|size_?(cat|group|class|grade)|catidentifier|discard|(length|measure\w*)_?(type|kind)|lenmeastype"
)
# Tables of what was caught, landed or heard. In the others a further column only describes its row.
_OF_AMOUNTS = (
    *("survey_catches", "survey_lengths", "catch_at_length"),
    *("sales", "landing_totals", "boxes", "box_fish", "acoustic_samples"),
)


def ignored_column_caveats(table: Table, ignored: Mapping[str, str], cells: pl.LazyFrame) -> list[Caveat]:
    """Warn of ignored columns that seem to split or raise the records. `ignored` has their labels."""
    doubts = {
        label: doubt
        for position, label in ignored.items()
        if (doubt := _doubt(table, normalised(label), cells.select(position)))
    }
    if not doubts:
        return []
    message = (
        listed([f"{quoted(label)} is not read, but looks as if it {doubt}" for label, doubt in doubts.items()], 5, "; ")
        + f". If it does, give it the name of the column of {table.name} that has its meaning, or use --map. "
        + f"If not, --map {quoted(f'{next(iter(doubts))}=')} says that it can be ignored."
    )
    return [Caveat("column_ignored", message, "values_assumed", column=next(iter(doubts)))]


def _doubt(table: Table, name: str, cells: pl.LazyFrame) -> str | None:
    def values() -> pl.Series:
        return cells.drop_nulls().unique().collect().to_series()

    if "class_width_mm" in table.columns and _CLASS_WIDTH.search(name) and len(values()):
        return "gives the width of the length classes"
    if (
        table.name in _OF_AMOUNTS
        and _RAISES.search(name)
        and values().cast(pl.Float64, strict=False).ne_missing(1).any()
    ):
        return "raises the records"
    if table.name in _OF_AMOUNTS and _SPLITS.search(name) and len(values()) > 1:
        return "splits the records into parts"
    return None
