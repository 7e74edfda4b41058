"""Which level of a sample and its subsamples gives the lengths that are raised."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from stocktake.reading.exchange.market import is_landed

_Key = tuple[str, int, str]  # A unit's scheme, year and path.


def with_measured_level(units: pl.DataFrame, records: dict[str, pl.DataFrame]) -> pl.DataFrame:
    """Drop the subsamples of a sample that was measured itself, and add `relatives`: the SAids above and below each.

    Such a subsample is most often a few fish from each length, taken for their ages, so it only makes the key.
    """
    samples = units.filter(pl.col("stage") == "SA").with_columns(is_landed=is_landed())
    rows = {
        (row["scheme"], row["year"], row["unit"]): row
        for row in samples.select("scheme", "year", "unit", "parent", "SAid", "is_landed").to_dicts()
    }

    def above(key: _Key) -> Iterator[_Key]:
        while (key := (*key[:2], rows[key]["parent"])) in rows:
            yield key

    below: dict[_Key, list[str]] = defaultdict(list)
    for key, row in rows.items():
        for parent in above(key):
            below[parent].append(row["SAid"])
    with_classes = set(records["FM"]["SAid"])
    with_lengths = set(records["BV"].filter(pl.col("measure").str.contains("(?i)length|width"))["SAid"])
    displaced = {
        subsample
        for key, subsamples in below.items()
        if rows[key]["is_landed"]
        if rows[key]["SAid"] in with_classes
        or (rows[key]["SAid"] in with_lengths and with_classes.isdisjoint(subsamples))
        for subsample in subsamples
    }
    relatives = pl.DataFrame(
        [
            (row["SAid"], [*below.get(key, []), *(rows[parent]["SAid"] for parent in above(key))])
            for key, row in rows.items()
        ],
        schema={"SAid": pl.String, "relatives": pl.List(pl.String)},
        orient="row",
    )
    is_displaced = (pl.col("stage") == "SA") & pl.col("SAid").is_in(
        pl.Series(list(displaced), dtype=pl.String).implode()
    )
    return units.filter(~is_displaced).join(relatives, on="SAid", how="left", maintain_order="left")
