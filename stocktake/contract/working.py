"""What a domain tells `explain` about one of its estimates."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import polars as pl

# A group's records and the earlier results that it reads, by table.
Inputs = Mapping[str, pl.DataFrame]


@dataclass(frozen=True)
class Working:
    steps: dict[str, pl.DataFrame]  # By title, in the order of the calculation.
    left_out: pl.DataFrame = field(default_factory=pl.DataFrame)
    units: pl.DataFrame = field(default_factory=pl.DataFrame)  # Tows, days or cells, those that weigh most first.
    without: Callable[[Inputs, Mapping[str, Any]], Inputs] = lambda inputs, _: inputs  # Takes out a row of `units`.
