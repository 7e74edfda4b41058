"""Helpers that the tests share."""

import hashlib
import os
import textwrap
from pathlib import Path
from typing import NamedTuple

import polars as pl
import pytest

ROOT = Path(__file__).parent.parent

# Two strata of two tows, each sweeping 0.01 km². Cod: 10 × 200 + 20 × 300 = 8,000 fish; 10 × 400 + 20 × 600 = 16 t.
SMALL_SURVEY = {
    "survey_strata.csv": """
        survey,stratum,area_km2
        S,A,10
        S,B,20""",
    "survey_tows.csv": """
        survey,year,tow,stratum,swept_area_m2
        S,2023,1,A,10000
        S,2023,2,A,10000
        S,2023,3,B,10000
        S,2023,4,B,10000""",
    "survey_catches.csv": """
        survey,year,tow,species,count,weight_kg
        S,2023,1,cod,1,2
        S,2023,2,cod,3,6
        S,2023,3,cod,6,12
        S,2023,1,dab,5,1
        S,2023,4,dab,7,2""",
}


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def shared(relative):
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"../shared/{relative} is absent")
    return path


def text_of(content):
    return textwrap.dedent(content).lstrip("\n") + "\n"


def write_files(folder, files):
    """Each content is indented text, bytes or a frame."""
    paths = []
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, pl.DataFrame):
            content.write_csv(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else text_of(content).encode())
        paths.append(path)
    return paths


def load(project, files, **options):
    return project.load(*write_files(project.path / "data", files), **options)


def one(project, view, **keys):
    """The one row of a view that has these keys."""
    where = " and ".join(f"{key} is not distinct from ?" for key in keys) or "true"
    (row,) = project.sql(f"from {view} where {where}", *keys.values()).to_dicts()
    return row


def frames(**tables):
    """Files from lists of records."""
    return {f"{name}.csv": pl.DataFrame(records, infer_schema_length=None) for name, records in tables.items()}


def warehouse_path(project):
    return project.path / "warehouse" / "stocktake.duckdb"


def warehouse_digest(project):
    return hashlib.sha256(warehouse_path(project).read_bytes()).hexdigest()


def case(name):
    """The files of a folder of tests/cases, which are small invented inputs, by their names."""
    folder = ROOT / "tests" / "cases" / name
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in sorted(folder.rglob("*.*"))}


def edited(files, name, old, new):
    assert old.encode() in files[name]
    return files | {name: files[name].replace(old.encode(), new.encode())}


def estimates(project, view, key, **keys):
    """The estimates of a view of results, by one of its keys."""
    where = " and ".join(f"{name} = ?" for name in keys) or "true"
    return dict(project.sql(f"select {key}, estimate from results.{view} where {where}", *keys.values()).rows())


def findings(project, check_name):
    return project.sql("from qc.findings where check_name = ? order by file, row_number", check_name).to_dicts()
