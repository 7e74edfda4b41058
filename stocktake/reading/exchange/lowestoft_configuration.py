"""SAM's model.cfg. Each option is either used, or has a value that changes nothing, or is refused by name."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import polars as pl

from stocktake.contract.wording import counted, listed, quoted
from stocktake.reading.exchange.lowestoft_layout import Line
from stocktake.reading.exchange.lowestoft_values import FaultError, File, Grid

_OFF = ("-1", "NA")
# The options that are not implemented, with the values that switch them off.
_SWITCHED_OFF: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(["keyQpow", "keyCorObs", "predVarObsLink", "keyLogFmu", "keyLogFrho", "keyLogFseason"], _OFF),
    **dict.fromkeys(["fixVarToWeight", "fracMixF", "fracMixN", "fracMixObs", "logNMeanAssumption"], ("0",)),
    **dict.fromkeys(["stockWeightModel", "catchWeightModel", "matureModel", "mortalityModel"], ("0",)),
    **dict.fromkeys(["initState", "recruitmentAutocorrelation", "seasonFixedEffect"], ("0",)),
    **dict.fromkeys(["keyVarLogP", "constRecBreaks", "keyXtraSd"], ()),
    "obsCorStruct": ("ID",),
    "obsLikelihoodFlag": ("LN",),
    "seasonTimes": ("0", "1"),
    "isFishingSeason": ("1",),
}
# These act only through an option that is refused.
_IDLE = re.compile(r"key(StockWeight|CatchWeight|Mature|Mortality)(Mean|ObsVar)|hockeyStickCurve|seasonFirstYear")
_REMEDIES = {
    "fixVarToWeight": ' To fix variances, load covariances_at_age and set covariance = "alone" under [assessment].',
    "keyVarLogP": " It belongs to a larval index.",
}
_CODES = {"corFlag": (0, 1, 2), "stockRecruitmentModelCode": (0, 1, 2), "maxAgePlusGroup": (0, 1)}
_CODES |= {"keyBiomassTreat": (-1, 0)}
_BY_FLEET = ("keyLogFsta", "keyVarF", "keyLogFpar", "keyVarObs")
_SCALING = ("noScaledYears", "keyScaledYears", "keyParScaledYA")
_USED = ("minAge", "maxAge", "fbarRange", "keyVarLogN", *_CODES, *_BY_FLEET, *_SCALING)
_SCHEMA = {"row_number": pl.Int32, "option": pl.String, "survey": pl.String, "year": pl.Int32, "numbers": pl.String}
_Row = tuple[int, str, str | None, int | None, Sequence[int]]


class Configuration:
    """The first row of each matrix is for the catch, and the others for the surveys in the order of their file."""

    def __init__(self, file: File, surveys: Sequence[Grid]) -> None:
        self._file, self._surveys = file, surveys
        self._places: dict[str, int] = {}
        self._lines: dict[str, list[Line]] = {}
        for line in (line for line in file.lines if line.words):
            if line.words[0].startswith("$"):
                if (option := line.words[0][1:]) in self._places:
                    file.refuse(line.number, f"is also on row {self._places[option]}. Keep one of them.", option)
                self._places[option], self._lines[option] = line.number, []
                line = Line(line.number, " ".join(line.words[1:]))
            elif not self._lines:
                file.refuse(line.number, "comes before the first option. Start a comment with #.")
            self._lines[next(reversed(self._lines))] += [line] * bool(line.words)

    def has(self, option: str) -> bool:
        return option in self._lines

    def records(self, catch_ages: range | None) -> pl.DataFrame:
        """Return the rows of assessment_options. Every option that is at fault is named, and not only the first."""
        faults_before = len(self._file.reading.problems)
        for option in self._lines:
            with suppress(FaultError):
                self._require_implemented(option)
        if len(self._file.reading.problems) > faults_before:
            raise FaultError
        rows = [(*keys, " ".join(map(str, numbers))) for *keys, numbers in self._rows(catch_ages)]
        return pl.DataFrame(rows, _SCHEMA, orient="row").with_columns(source=self._file.source)

    def _require_implemented(self, option: str) -> None:
        if not (option in _USED or option in _SWITCHED_OFF or _IDLE.fullmatch(option)):
            message = (
                "is not an option that stocktake knows. Check its spelling, or remove it to fit a model without it."
            )
            self._file.refuse(self._places[option], message, option)
        allowed = _SWITCHED_OFF.get(option, tuple(map(str, _CODES.get(option, ()))))
        for line in self._lines[option] if option in _SWITCHED_OFF or option in _CODES else []:
            if others := [word for word in (word.strip("\"'") for word in line.words) if word not in allowed]:
                remedy = f"Set it to {' or '.join(allowed)}" if allowed else "Leave it empty"
                message = f"{quoted(others[0])} is not implemented. {remedy}, or fit this model in SAM."
                self._file.refuse(line.number, message + _REMEDIES.get(option, ""), option)

    def _rows(self, catch_ages: range | None) -> Iterator[_Row]:
        usual = (catch_ages[0], catch_ages[-1]) if catch_ages else (None, None)
        ages = [
            self._vector(name, 1)[0] if self.has(name) else own
            for name, own in zip(("minAge", "maxAge"), usual, strict=True)
        ]
        if ages[0] is None or ages[1] is None or not 0 <= ages[0] < ages[1]:
            self._file.refuse(self._places.get("minAge"), "needs a minAge from 0, and a maxAge above it. Give them.")
        age_count, fleets = ages[1] - ages[0] + 1, [None, *(survey.name for survey in self._surveys)]
        for option, age in zip(("minAge", "maxAge"), (ages[0], ages[1]), strict=True):
            yield self._places.get(option, 1), option, None, None, [age]
        sizes = {"corFlag": 1, "stockRecruitmentModelCode": 1, "fbarRange": 2, "keyVarLogN": age_count}
        for option in filter(self.has, sizes):
            yield self._places[option], option, None, None, self._vector(option, sizes[option])
        if self.has("fbarRange") and not ages[0] <= (own := self._vector("fbarRange", 2))[0] <= own[1] <= ages[1]:
            self._file.refuse(self._places["fbarRange"], "is not within minAge and maxAge. Correct it.", "fbarRange")
        if self.has(option := "maxAgePlusGroup"):
            # Early versions of SAM give one number, for the catch.
            for fleet, is_plus in zip(fleets, self._vector(option, 1, len(fleets)), strict=False):
                yield self._places[option], option, fleet, None, [is_plus]
        self._require_spawning_biomass()
        for option in filter(self.has, _BY_FLEET):
            fleet_names = listed(["the catch", *map(quoted, fleets[1:])])
            matrix = self._matrix(option, len(fleets), age_count, f"fleets of these files ({fleet_names})")
            for fleet, (row_number, keys) in zip(fleets, matrix, strict=True):
                if fleet is None or option in ("keyLogFpar", "keyVarObs"):
                    yield row_number, option, fleet, None, keys
                elif max(keys) >= 0:
                    message = "gives F to a second fleet. Several catch fleets are not implemented: add them into one."
                    self._file.refuse(row_number, message, option)
        yield from self._scales(age_count)

    def _require_spawning_biomass(self) -> None:
        if not self.has(option := "keyBiomassTreat"):
            return
        for survey, code in zip(self._surveys, self._vector(option, 1 + len(self._surveys))[1:], strict=True):
            if survey.ages[0] < 0 and code != 0:
                message = f"does not say what the biomass index {quoted(survey.name)} is. Give 0 for spawning biomass."
                self._file.refuse(self._places[option], message, option)

    def _scales(self, age_count: int) -> Iterator[_Row]:
        count = self._vector("noScaledYears", 1)[0] if self.has("noScaledYears") else 0
        if not count:  # SAM then reads neither of the other two.
            return
        if lacking := [option for option in _SCALING if not self.has(option)]:
            self._file.refuse(self._places["noScaledYears"], f"needs {lacking[0]}. Add it.", "noScaledYears")
        matrix = self._matrix("keyParScaledYA", count, age_count, "years of noScaledYears")
        for year, (row_number, keys) in zip(self._vector("keyScaledYears", count), matrix, strict=True):
            yield row_number, "keyParScaledYA", None, year, keys

    def _vector(self, option: str, *sizes: int) -> list[int]:
        numbers = [number for line in self._lines[option] for number in self._whole_numbers(option, line)]
        if len(numbers) not in sizes:
            message = f"has {counted(len(numbers), 'value')} where these files need {sizes[-1]}. Correct it."
            self._file.refuse(self._places[option], message, option)
        return numbers

    def _matrix(self, option: str, height: int, age_count: int, rows_are: str) -> list[tuple[int, list[int]]]:
        rows = [(line.number, self._whole_numbers(option, line)) for line in self._lines[option]]
        if len(rows) != height:
            message = f"has {counted(len(rows), 'row')} for the {height} {rows_are}. Give one row for each."
            more = " Several catch fleets, sums of fleets, tags and larval indices are not implemented."
            self._file.refuse(
                self._places[option], message + more * (len(rows) > height and option in _BY_FLEET), option
            )
        for row_number, keys in rows:
            if len(keys) != age_count:
                message = f"has {counted(len(keys), 'key')} for the {age_count} ages from minAge to maxAge. Correct it."
                self._file.refuse(row_number, message, option)
        return rows

    def _whole_numbers(self, option: str, line: Line) -> list[int]:
        if others := [word for word in line.words if not re.fullmatch(r"-1|\d{1,6}", word)]:
            self._file.refuse(line.number, f"{quoted(others[0])} is not a whole number from -1. Correct it.", option)
        return [int(word) for word in line.words]
