"""Slips that are planted in real records: `python -m benchmarks.slips [DATA…] [--seed N] [--rounds N]`.

Each round plants slips of every kind, loads the files, and runs the checks. A slip is found if a finding that the clean
records do not have stands on its own row. No two slips of a round share a total, a tow or a sample. A slip in a catch,
a lot or a density counts only if it moves a total by a tenth or more, which is worked out here and not by the product.
"""

import argparse
import shutil
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks._support import print_table
from benchmarks.coverage._projects import NewProject, project_maker
from stocktake import Project

DATA = Path(__file__).parents[2] / "shared" / "data"
JUDGING_SEED = 8  # The rules were tuned on seeds 1, 2 and 7.
_LEAST_EFFECT = 0.1
_TOW = ["survey", "year", "tow"]

Slip = Callable[[float], float]
Tables = dict[str, pl.DataFrame]


def _swapped(value: float) -> float:
    """Swap the first two digits."""
    text = list(f"{value:.10g}")
    places = [at for at, character in enumerate(text) if character.isdigit()][:2]
    text[places[0]], text[places[-1]] = text[places[-1]], text[places[0]]
    return float("".join(text))


AMOUNTS: dict[str, Slip] = {
    "times 10": lambda value: value * 10,
    "over 10": lambda value: value / 10,
    "times 1,000": lambda value: value * 1000,
    "swapped digits": _swapped,
    "9999": lambda _: 9999,
}
SIZES = {name: AMOUNTS[name] for name in ("times 10", "over 10", "swapped digits")}
POSITIONS: dict[str, Slip] = {
    "lost sign": lambda value: -value,
    "over 10": lambda value: value / 10,
    "swapped digits": _swapped,
    "one degree off": lambda value: value + 1,
    "ten degrees off": lambda value: value + 10,
}
AGES: dict[str, Slip] = {"struck twice": lambda age: float(f"{age:.0f}"[0] + f"{age:.0f}"), "99": lambda _: 99}


@dataclass(frozen=True)
class Target:
    """A column in which slips are planted."""

    kind: str
    table: str
    column: str
    slips: dict[str, Slip]
    apart_by: list[str]  # No two slips of a round share these.
    per_round: int
    shares: Callable[[Tables, str], pl.Series] | None = None  # Of each record in its total, where the effect decides.


def _catch_shares(tables: Tables, column: str) -> pl.Series:
    tows = tables["survey_tows"].join(tables["survey_strata"].select("stratum", "area_km2"), on="stratum")
    swept = pl.col("swept_area_ha") if "swept_area_ha" in tows else pl.col("distance_m") * pl.col("width_m")
    tows = tows.select(*_TOW, raising=pl.col("area_km2") / pl.len().over("year", "stratum") / swept)
    raised = pl.col(column) * pl.col("raising")
    catches = tables["survey_catches"].join(tows, on=_TOW, how="left", maintain_order="left")
    return catches.select(raised / raised.sum().over("year", "species")).to_series()


def _plain_shares(table: str) -> Callable[[Tables, str], pl.Series]:
    return lambda tables, column: tables[table].select(pl.col(column) / pl.col(column).sum().over("year")).to_series()


def _survey_targets(effort: str, catches: int, tows: int) -> list[Target]:
    return [
        *(
            Target("catch", "survey_catches", name, AMOUNTS, ["year", "species"], catches, _catch_shares)
            for name in ("count", "weight_kg")
        ),
        *(Target("position", "survey_tows", name, POSITIONS, ["year", "stratum"], tows) for name in ("lat", "lon")),
        Target("distance", "survey_tows", effort, AMOUNTS, ["year", "stratum"], tows),
        Target("depth", "survey_tows", "depth_m", SIZES, ["year", "stratum"], tows // 2),
    ]


TARGETS = {
    "goa-history": _survey_targets("swept_area_ha", catches=100, tows=30),
    "ebs-slope-ages": [
        *_survey_targets("distance_m", catches=10, tows=10),
        Target("length", "survey_lengths", "length_mm", SIZES, ["year", "species"], 12),
        Target("age", "specimens", "age", AGES, ["year", "species"], 6),
        Target("weight of a fish", "specimens", "weight_g", SIZES, ["year", "species"], 6),
    ],
    "sole-2006": [
        Target("lot", "CL", "landWt", AMOUNTS, ["year"], 1, _plain_shares("CL")),
        Target("length", "HL", "lenCls", SIZES, ["trpCode"], 2),
        Target("age", "CA", "age", AGES, ["quarter"], 2),
        Target("weight of a fish", "CA", "indWt", SIZES, ["quarter"], 2),
    ],
    "shelikof-pollock": [
        Target("density", "acoustic_samples", "density", AMOUNTS, ["year"], 2, _plain_shares("acoustic_samples")),
        *(Target("position", "acoustic_samples", name, POSITIONS, ["transect"], 5) for name in ("lat", "lon")),
    ],
}
ROUNDS = {"goa-history": 3, "ebs-slope-ages": 8, "sole-2006": 20, "shelikof-pollock": 20}


def plant(clean: Tables, targets: list[Target], random: np.random.Generator) -> tuple[Tables, list[dict[str, object]]]:
    """Return the tables with slips in them, and the kind, file and row of each slip."""
    tables, planted, used = dict(clean), [], set()
    for target in targets:
        rows = clean[target.table]
        values = rows[target.column].cast(pl.Float64).to_numpy()
        shares = target.shares(clean, target.column).to_numpy() if target.shares else None
        changed = tables[target.table][target.column].cast(pl.Float64)
        is_used = np.array(rows["sampType"] == "M") if target.table == "HL" else True  # Trips at sea are not read.
        for _ in range(target.per_round):
            name = str(random.choice(list(target.slips)))
            for index, wrong in _candidates(values, target.slips[name], shares, is_used, random):
                if (key := (target.table, *rows.select(target.apart_by).row(index))) not in used:
                    used.add(key)
                    changed[index] = max(round(wrong), 1) if target.column == "count" else wrong
                    planted.append({"kind": target.kind, "slip": name, "file": target.table, "row_number": index + 2})
                    break
        tables[target.table] = tables[target.table].with_columns(changed)
    return tables, planted


def _candidates(
    values: np.ndarray, slip: Slip, shares: np.ndarray | None, is_used: np.ndarray | bool, random: np.random.Generator
) -> Iterator[tuple[int, float]]:
    for index in random.permutation(np.flatnonzero(np.isfinite(values) & (values != 0) & is_used)):
        if (wrong := slip(values[index])) == values[index]:
            continue
        if shares is None or shares[index] * abs(wrong / values[index] - 1) >= _LEAST_EFFECT:
            yield int(index), wrong


def findings(name: str, tables: Tables, project: Project) -> pl.DataFrame:
    (inbox := project.path / "inbox").mkdir(exist_ok=True)
    for table, rows in tables.items():
        rows.write_csv(inbox / f"{table}.csv", float_scientific=False)
    for path in (DATA / name).glob("*.geojson"):
        shutil.copy(path, inbox)
    project.load(inbox)
    found = project.check().findings
    shutil.rmtree(project.path)
    return found.with_columns(pl.col("file").str.extract(r"(\w+)\.\w+$"))


def trials(name: str, rounds: int, seed: int, new_project: NewProject) -> tuple[pl.DataFrame, dict[str, object]]:
    """Return each slip with whether it was found, and the other warnings for each 1,000 records."""
    paths = sorted((DATA / name).glob("*.csv*"))
    clean = {path.name.partition(".")[0]: pl.read_csv(path, infer_schema_length=None) for path in paths}
    row, records = ["file", "row_number"], sum(rows.height for rows in clean.values())
    before, slips, others = findings(name, clean, new_project()), [], []
    for number in range(rounds):
        tables, planted = plant(clean, TARGETS[name], np.random.default_rng([seed, number]))
        found, places = findings(name, tables, new_project()), pl.DataFrame(planted).cast({"row_number": pl.Int32})
        new = found.join(before, on=[*row, "check_name", "value"], how="anti", nulls_equal=True)
        hit = new.select(*row, is_found=True).unique()
        slips.append(places.join(hit, on=row, how="left").with_columns(pl.col("is_found").fill_null(False)))
        others.append(found.filter(severity="warning").join(places, on=row, how="anti").height)
    noise = {"clean_per_1000": 1000 * before.height / records, "others_per_1000": 1000 * np.mean(others) / records}
    return pl.concat(slips).with_columns(data=pl.lit(name)), {"data": name, "records": records, **noise}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.slips", description=__doc__)
    parser.add_argument("data", nargs="*", metavar="DATA", help=f"any of {', '.join(TARGETS)}; by default all")
    parser.add_argument("--rounds", type=int, help="by default each data set's own")
    parser.add_argument("--seed", type=int, default=JUDGING_SEED)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        new_project = project_maker(Path(folder))
        results = [
            trials(name, options.rounds or ROUNDS[name], options.seed, new_project) for name in options.data or TARGETS
        ]
    slips = pl.concat(each for each, _ in results)
    for keys in (["data", "kind"], ["kind", "slip"]):
        print_table(slips.group_by(keys).agg(slips=pl.len(), found=pl.col("is_found").mean()).sort(keys))
    print_table(pl.DataFrame([noise for _, noise in results]))


if __name__ == "__main__":
    main()
