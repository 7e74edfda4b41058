"""What the methods of `Project` return. Their fields are public; the classes are not meant to be built by hand."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import polars as pl

# The domain, then the group's keys as text: ("survey", "GOA", "2023", "30060").
GroupName = tuple[str, ...]


@dataclass(frozen=True)
class LoadOutcome:
    loaded: list[str] = field(default_factory=list)  # Files whose records were read.
    unchanged: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)  # Files, sheets and folders that are no input.
    notes: list[str] = field(default_factory=list)  # All that was done, in words.


@dataclass(frozen=True)
class UnloadOutcome:
    unloaded: list[str]
    notes: list[str]


@dataclass(frozen=True)
class UndoOutcome:
    command: str  # What was taken back: "load" or "unload".
    files: list[str]
    notes: list[str]


@dataclass(frozen=True)
class ExportOutcome:
    paths: list[Path]
    notes: list[str]  # What was assumed or left out, in words.


@dataclass(frozen=True)
class CheckOutcome:
    findings: pl.DataFrame  # The open rows of qc.findings, errors first.
    accepted: pl.DataFrame  # The others: warnings that have been accepted.

    @property
    def errors(self) -> int:
        return int((self.findings["severity"] == "error").sum())

    @property
    def warnings(self) -> int:
        return self.findings.height - self.errors


@dataclass(frozen=True)
class EstimateOutcome:
    run_id: int | None  # None where nothing had changed.
    check: CheckOutcome
    published: list[GroupName]
    unchanged: list[GroupName]
    held_back: list[GroupName]
    withdrawn: list[GroupName]


@dataclass(frozen=True)
class RunOutcome:
    load: LoadOutcome
    estimate: EstimateOutcome
    report: Path


@dataclass(frozen=True)
class Plan:
    table: pl.DataFrame  # One row per stratum, per port and category, or per track.
    summary: pl.DataFrame  # Each plan's effort and CV.
    curve: pl.DataFrame  # plan, effort and cv, over a range of efforts.
    places: pl.DataFrame | None  # The squares drawn or the waypoints, where they were asked for.
    notes: list[str]  # What the plan rests on, in words.


@dataclass(frozen=True)
class InboxOutcome(LoadOutcome):
    left_out: list[str] = field(default_factory=list)  # Files that cannot be loaded as they stand.
    arriving: list[str] = field(default_factory=list)  # Files that were still being written.


@dataclass(frozen=True)
class NightOutcome:
    load: InboxOutcome
    check: CheckOutcome
    new: CheckOutcome  # The findings that were not open on the night before.
    gone: pl.DataFrame  # Those that were, and have since been mended or accepted.
    report: Path


@dataclass(frozen=True)
class RefreshOutcome:
    load: InboxOutcome
    estimate: EstimateOutcome
    report: Path
    quality_report: Path


@dataclass(frozen=True)
class Diff:
    old_run: int  # 0 stands for the time before the first.
    new_run: int
    changes: pl.DataFrame  # One row per figure that differs, the largest moves first, each with its causes.
    unchanged: int


@dataclass(frozen=True)
class Explanation:
    view: str
    figure: str  # Its keys, in words.
    estimate: pl.DataFrame  # Its row of the view.
    is_current: bool  # A stale estimate has no steps, since today's records would not add up to it.
    flags: pl.DataFrame
    steps: dict[str, pl.DataFrame]  # By title, in the order of the calculation.
    left_out: pl.DataFrame
    influences: pl.DataFrame  # The tows, days or cells that weigh most, with the estimate without each.
    files: pl.DataFrame
    settings: pl.DataFrame
    findings: pl.DataFrame  # On the records that it reads.


@dataclass(frozen=True)
class Status:
    tables: pl.DataFrame  # table_name, records and files of each table that has records.
    is_checked: bool  # False where records have changed since the checks ran.
    check: CheckOutcome
    current: list[GroupName]
    stale: list[GroupName]  # Published, but their inputs, settings or method have changed, or they are held back.
    unpublished: list[GroupName]
    held_back: list[GroupName]  # Those of the stale and the unpublished that an error touches.
    last_run_id: int | None
    missing_strata: pl.DataFrame  # survey, year, stratum and tows of each stratum that has tows and no area.
    notes: list[str] = field(default_factory=list)  # Which results are empty, and why.
