"""`plan track`: the precision and the length of acoustic tracks, which need no data but a covariance model."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import polars as pl
from pydantic import Field

from stocktake.contract.errors import DataError, NotEstimableError, UsageError
from stocktake.contract.outcomes import Plan
from stocktake.contract.planning import Cv, Planner, Positive, Records, Request, narrowed, require_no_errors
from stocktake.domains.acoustic.effort import effort_advice
from stocktake.domains.acoustic.plan.ground import Ground, given_ground, surveyed_ground
from stocktake.domains.acoustic.plan.lines import Track, across_nmi, parallel, variances, zigzag
from stocktake.domains.acoustic.plan.waypoints import read_track, waypoints
from stocktake.domains.acoustic.settings import AcousticSettings

_PATTERNS = {"parallel": parallel, "zigzag": zigzag}
_USUAL_TRANSECTS = 8
# Of the number of transects that is sought.
_SHARES_SHOWN = (0.5, 0.7, 1, 1.4, 2)
_MOST_SAMPLES = 1_000_000
_SCHEMA = pl.Schema(
    {"track": pl.String()}
    | dict.fromkeys(["bearing_deg", "spacing_nmi", "miles"], pl.Float64())
    | {"samples": pl.Int64()}
    | dict.fromkeys(["cv", "cv_equal_weights", "cv_without_autocorrelation"], pl.Float64())
)
# Its name, bearing and spacing.
_Label = tuple[str, float | None, float | None]


class _Judged(NamedTuple):
    lines: Track | None
    track: str
    bearing_deg: float | None
    spacing_nmi: float | None
    miles: float
    samples: int
    cv: float  # NaN where it misses a stratum.
    cv_equal_weights: float
    cv_without_autocorrelation: float


class TrackRequest(Request):
    survey: str | None = None
    series: str | None = None
    year: int | None = None
    spacing: list[Positive] = Field(default_factory=list)
    bearing: list[float] = Field(default_factory=list)
    track: Path | None = None
    miles: Positive | None = None
    target_cv: Cv | None = None
    mean_density: Positive | None = None
    coordinates: Literal["degrees", "nmi"] | None = None
    waypoints: bool = False


def plan(records: Records, request: TrackRequest) -> Plan:
    request.require_one_at_most("miles", "target_cv")
    ground = _ground(records, request)
    total = request.mean_density * ground.area.area if request.mean_density else ground.total
    if not total or total < 0:
        raise UsageError(
            "A CV needs a density to set the error against. Give --mean-density, in the unit of the samples."
        )

    def judged(label: _Label, track: Track) -> _Judged:
        if track.miles / ground.step_nmi > _MOST_SAMPLES:
            raise UsageError(
                f"A track of {track.miles:,.0f} nmi is over {_MOST_SAMPLES:,} samples. Plan a shorter one."
            )
        samples_nmi = track.samples(ground.step_nmi)
        try:
            found = variances(
                samples_nmi, ground.strata, ground.cell_nmi, records.settings.of(AcousticSettings).max_cells
            )
        except NotEstimableError as error:
            raise DataError(f"A stratum cannot be planned for: {error}") from None
        return _Judged(track, *label, track.miles, len(samples_nmi), *np.sqrt(found or [np.nan] * 3) / total)

    found = list(_tracks(ground, request, judged))
    if ground.last:
        miles, sample_count, *errors = ground.last
        found.insert(0, _Judged(None, "last", None, None, miles, sample_count, *np.array(errors) / total))
    rows = [each[1:] for each in found]
    table = pl.DataFrame(rows, _SCHEMA, orient="row").fill_nan(None).with_row_index()
    best, reason = _best(table, request)
    notes = [*ground.notes, "Miles include the legs between transects, and not those to and from port."]
    notes += ["A track with no CV misses a stratum."] * table["cv"].has_nulls()
    table = table.with_columns(is_best=pl.col("index").eq_missing(best)).drop("index")
    chosen = None if best is None else found[best].lines
    if request.waypoints and chosen is None:
        why = "The last track is still the best" if best is not None else "--waypoints lists one track"
        raise UsageError(f"{why}. Choose a new one with --miles or --target-cv.")
    return Plan(
        table=table,
        summary=table.filter(pl.col("is_best") | (pl.col("track") == "last")).select(
            plan=pl.when("is_best").then(pl.lit("optimal")).otherwise("track"), miles="miles", cv="cv"
        ),
        curve=table.drop_nulls(["cv", "spacing_nmi"]).select(
            plan=pl.format("{} {}°", "track", pl.col("bearing_deg").round().cast(pl.Int64)), effort="miles", cv="cv"
        ),
        places=waypoints(chosen, ground.projection) if request.waypoints and chosen else None,
        notes=notes + [reason] * (best is not None) + _with_hauls(ground, table),
    )


def _with_hauls(ground: Ground, table: pl.DataFrame) -> list[str]:
    """Say, for each species of the series, what its hauls add to the error of the track."""
    notes = []
    best, last = (table.filter(**row)["cv"].first() for row in ({"is_best": True}, {"track": "last"}))
    for (species, measure), stages in ground.stages.partition_by("species", "measure", as_dict=True).items():
        for advice in effort_advice(stages, f"the {measure} of {species}"):
            if isinstance(best, float) and isinstance(last, float):
                shares, cv = dict(stages.select("stage", "share").rows()), stages["cv"][0]
                planned = cv * np.sqrt(1 + shares["track"] * ((best / last) ** 2 - 1))
                advice += f" Its CV was {cv:.1%}, and with the best track and the same hauls it would be {planned:.1%}."
            notes.append(advice)
    return notes


def _ground(records: Records, request: TrackRequest) -> Ground:
    surveys = records.query(
        "select survey, bool_or(is_sampled) as is_sampled from (select survey, true as is_sampled from "
        "raw.acoustic_samples union select survey, false from raw.acoustic_strata) group by all"
    )
    if surveys.is_empty():
        raise UsageError(
            "There is nothing to plan from. Load acoustic_strata, with acoustic_samples or acoustic_models."
        )
    survey, is_sampled = narrowed(surveys, {"survey": request.survey}).row(0)
    if is_sampled:
        wanted = vars(request) | {"survey": survey}
        (key,) = records.groups(wanted, 1)
        return surveyed_ground(records.query, key)
    faulty = (
        "select count(*) from qc.findings where severity = 'error' and table_name like 'acoustic%' and scope[1] = ?"
    )
    require_no_errors([("acoustic", survey)] * records.query(faulty, survey).item())
    return given_ground(records.query, survey, request.year, request.series, request.coordinates)


def _tracks(ground: Ground, request: TrackRequest, judge: Callable[[_Label, Track], _Judged]) -> Iterator[_Judged]:
    if request.track:
        yield judge((request.track.name, None, None), read_track(request.track, ground.projection))
        if not (request.spacing or request.bearing):
            return
    if any(spacing < ground.cell_nmi for spacing in request.spacing):
        raise UsageError(f"--spacing is below the side of a cell. Give at least {ground.cell_nmi:g} nmi.")
    for name, bearing_deg in product(_PATTERNS, request.bearing or [0.0, 90.0]):
        yield from _pattern(ground, request, judge, name, bearing_deg)


def _pattern(
    ground: Ground, request: TrackRequest, judge: Callable[[_Label, Track], _Judged], name: str, bearing_deg: float
) -> list[_Judged]:
    """Judge a pattern of track at the spacings asked for, or else at spacings that divide the area evenly."""
    width_nmi = across_nmi(ground.area, bearing_deg)
    most = max(int(width_nmi / ground.cell_nmi), 1)

    def laid(spacing_nmi: float) -> Track:
        return _PATTERNS[name](ground.area, spacing_nmi, bearing_deg)

    @cache
    def judged(spacing_nmi: float) -> _Judged | None:
        return judge((name, bearing_deg, spacing_nmi), track) if (track := laid(spacing_nmi)).lines else None

    def is_precise(count: int) -> bool:
        return bool((found := judged(width_nmi / count)) and found.cv <= (request.target_cv or 0))

    def is_too_long(count: int) -> bool:
        return bool((track := laid(width_nmi / count)).lines and track.miles > miles * (1 + 1e-9))

    miles = request.miles or (ground.last[0] if ground.last else 0)
    if request.spacing:
        spacings_nmi = request.spacing
    else:
        middle = _USUAL_TRANSECTS
        if request.target_cv:
            middle = _first(is_precise, most)
        elif miles:
            middle = _first(is_too_long, most) - 1
        counts = {min(max(round(middle * share), 1), most) for share in _SHARES_SHOWN}
        spacings_nmi = [width_nmi / count for count in counts]
    return list(filter(None, map(judged, sorted(spacings_nmi, reverse=True))))


def _first(holds: Callable[[int], bool], most: int) -> int:
    """Return the least count for which the test holds, or most + 1. Doubling first spares the densest tracks."""
    high = 1
    while high < most and not holds(high):
        high = min(2 * high, most)
    return bisect_left(range(high + 1), True, high // 2 + 1, key=holds)


def _best(table: pl.DataFrame, request: TrackRequest) -> tuple[int | None, str]:
    """Return the row of the best track, and the reason. The last survey's track competes too."""
    known = table.drop_nulls("cv")
    if known.is_empty():
        raise DataError("No track crosses every stratum. Give a closer --spacing, or check the track's coordinates.")
    if request.target_cv:
        if (reaching := known.filter(pl.col("cv") <= request.target_cv)).is_empty():
            raise UsageError(
                f"--target-cv {request.target_cv:g} is out of reach: the best of these tracks gives "
                f"{min(known['cv']):.3g}. Ask for more than that, or give a closer --spacing."
            )
        return reaching.sort("miles")["index"][
            0
        ], f"The best is the shortest with a CV of {request.target_cv:g} or less."
    if not (miles := request.miles or next(iter(table.filter(pl.col("track") == "last")["miles"]), None)):
        return None, ""
    if (affordable := known.filter(pl.col("miles") <= miles * (1 + 1e-9))).is_empty():
        raise UsageError(
            f"--miles {miles:g} is too few: the shortest of these tracks is {np.ceil(min(known['miles'])):.0f}."
        )
    return affordable.sort("cv", "index")["index"][0], f"The best has the lowest CV within {miles:,.0f} miles."


def _remarks(found: Plan) -> list[str]:
    return ["The best is the track of the last survey."] if found.table.filter("is_best", track="last").height else []


TRACK = Planner(
    TrackRequest,
    plan,
    title="Acoustic track",
    effort="ship miles",
    example_sql="select survey, series, flags from results.acoustic_total "
    "order by year desc, estimate desc, survey, series limit 1",
    reads_results=True,
    remarks=_remarks,
)
