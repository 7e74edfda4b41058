"""`export lowestoft`: what a stock's assessment reads, as the files of SAM and FLR."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import polars as pl

from stocktake.contract.errors import DataError, NotEstimableError, UsageError
from stocktake.contract.query import Query
from stocktake.contract.settings import Settings
from stocktake.contract.wording import listed, quoted
from stocktake.domains.assessment.method.options import CORRELATIONS, RECRUITMENTS
from stocktake.domains.assessment.method.series import Series, read_records
from stocktake.domains.assessment.method.stock import CATCH, NO_KEY, Fleet, IntArray, Stock
from stocktake.domains.assessment.settings import AssessmentSettings
from stocktake.reading.exchange.lowestoft_layout import KINDS
from stocktake.stats.bootstrap import FloatArray

_THOUSAND = 1000  # Fish are written in thousands, and grams as kg.
_COUNTS = ("count", "landed", "discarded")
_OF_THE_CATCH = (*_COUNTS, "landed_share", "catch_weight_g", "landed_weight_g", "discarded_weight_g")
_TOTAL_LANDED = 1  # The code of the table that opens FLR's index.


def lowestoft_files(query: Query, settings: Settings, stock: str | None) -> tuple[dict[str, str], list[str]]:
    """Return the text of each file, and notes. Where there are several stocks, each has a folder."""
    stocks = query("from assessment.stocks where has_ages order by stock")
    if stocks.is_empty():
        raise UsageError("No stock has a catch at age. Estimate landings with aged fish, or load catch_at_age.")
    if stock is not None and stock not in stocks["stock"]:
        raise UsageError(
            f"--stock: {quoted(stock)} has no catch at age. Those that have: {listed(stocks['stock'].to_list())}."
        )
    chosen = stocks if stock is None else stocks.filter(stock=stock)
    meanings = dict(query("select flag, meaning from meta.flags").rows())
    files: dict[str, str] = {}
    notes, refusals = ["Numbers are in thousands, and weights in kg."], []
    for records, folder in zip(read_records(query, chosen), _plain_names(chosen["stock"]), strict=True):
        name = records.parameters["stock"]
        try:
            series = Series(
                records, settings.of(AssessmentSettings).of(name).model_copy(update={"covariance": "added"})
            )
        except NotEstimableError as error:
            refusals.append(f"{name} is not written, as {error}")
            continue
        own, own_notes = _files_of(series, folder)
        files |= {f"{folder}/" * (chosen.height > 1) + file: text for file, text in own.items()}
        own_notes += [message for _, message in series.warnings]
        own_notes += [f"{flag}: {meanings[flag]}" for flag in sorted(series.flags | series.fit_flags)]
        notes += [f"{name}: {note}" for note in own_notes]
    if not files:
        raise DataError("\n".join(refusals))
    return files, notes + refusals


def _table_files(stock: Stock, title: str) -> tuple[dict[str, str], list[str]]:
    """Return the tables by year and age, with FLR's index of them, and notes on those that are not whole."""
    years = slice(*np.searchsorted(stock.years, [stock.catch.first_year, stock.catch.last_year + 1]))
    ages, everything = slice(stock.catch.columns[0], stock.catch.columns[-1] + 1), slice(None)
    tables, index, notes = _tables(stock), [f"{title}: files for FLR", "1", "laton.dat"], []
    landed_t = np.where(tables["landed"] == 0, 0, tables["landed"] * tables["landed_weight_g"])[years, ages].sum(axis=1)
    files = {"laton.dat": _table(f"{title}: tonnes landed", _TOTAL_LANDED, stock, years, ages, landed_t[:, None], 5)}
    for what, kind in KINDS.items():
        values, name = tables[kind.column], f"{kind.names[0]}.dat"
        if np.isnan(values).all():
            notes.append(f"{name} is not written, as nothing gives the {what}. See biology_at_age.")
            continue
        if np.isnan(values[years, ages]).any():
            notes.append(f"{name} has NA where nothing gives the {what}.")
        # SAM wants the biology of every year and age of the model, and FLR just those of the catch.
        sams_span = (
            years if kind.column in _OF_THE_CATCH else everything,
            ages if kind.column in _COUNTS else everything,
        )
        files[name], for_flr = (
            _table(f"{title}: {what}", kind.code or 0, stock, *span, values[span])
            for span in (sams_span, (years, ages))
        )
        if kind.code:
            index.append(name if files[name] == for_flr else f"{kind.names[0]}.flr")
            files[index[-1]] = for_flr
    return files | {"index.flr": _text(index)}, notes


def _files_of(series: Series, title: str) -> tuple[dict[str, str], list[str]]:
    files, notes = _table_files(stock := series.stock, title)
    names = dict(
        zip([each.name for each in stock.surveys], _plain_names(each.name for each in stock.surveys), strict=True)
    )
    notes += [f"the survey {quoted(own)} is written as {plain}." for own, plain in names.items() if own != plain]
    if stock.surveys:
        surveys = [line for survey in stock.surveys for line in _survey(stock, survey, names[survey.name])]
        files["survey.dat"] = _text([f"{title}: surveys", str(100 + len(stock.surveys)), *surveys])
        files["model.cfg"] = _text(_configuration(stock))
    else:
        notes.append("survey.dat is not written, as no index follows this stock.")
    if (covariances := _covariances(stock, names)).height:
        files["covariances_at_age.csv"] = covariances.write_csv()
    origins = [
        (names.get(fleet, CATCH), year, source)
        for fleet, sources in series.sources.items()
        for year, source in zip(stock.years.tolist(), sources, strict=True)
        if source
    ]
    files["origins.csv"] = pl.DataFrame(origins, ["fleet", "year", "source"], orient="row").write_csv()
    return files, notes


def _tables(stock: Stock) -> dict[str, FloatArray]:
    """Return the values of each kind of table, at every year and age of the model."""
    biology, count = stock.biology, np.full(stock.biology.m_per_year.shape, np.nan)
    count[:, stock.catch.columns] = stock.catch.values
    share = biology.landed_share
    discarded_g = (biology.catch_weight_g - share * biology.landed_weight_g) / np.where(share < 1, 1 - share, np.inf)
    tables = vars(biology) | {"count": count, "landed": count * share, "discarded": count * (1 - share)}
    tables["discarded_weight_g"] = np.maximum(discarded_g, 0)
    return {
        name: values / _THOUSAND if name.endswith("_g") or name in _COUNTS else values
        for name, values in tables.items()
    }


def _table(title: str, code: int, stock: Stock, years: slice, ages: slice, values: FloatArray, shape: int = 1) -> str:
    return _text(
        [title, f"1 {code}", _ends(stock.years[years]), _ends(stock.ages[ages]), str(shape), *map(_row, values)]
    )


def _survey(stock: Stock, survey: Fleet, name: str) -> list[str]:
    own = (stock.years >= survey.first_year) & (stock.years <= survey.last_year)
    season = survey.season[own].mean()
    header = [name, _ends(stock.years[own]), f"1 1 {season:.6g} {season:.6g}", _ends(_ages_of(stock, survey))]
    return header + [f"1\t{_row(values)}" for values in survey.values[own]]


def _covariances(stock: Stock, names: dict[str, str]) -> pl.DataFrame:
    frames = []
    for fleet in stock.fleets:
        cells, ages = np.nonzero(fleet.is_measured[:, :, None] & fleet.is_measured[:, None]), _ages_of(stock, fleet)
        pairs = {"year": stock.years[cells[0]], "age_1": ages[cells[1]], "age_2": ages[cells[2]]}
        rows = pl.DataFrame(pairs | {"log_covariance": fleet.log_covariance[cells]})
        frames.append(rows.select(pl.lit(names.get(fleet.name), pl.String).alias("survey"), pl.all()))
    return pl.concat(frames)


def _configuration(stock: Stock) -> Iterator[str]:
    """Yield the lines of a model.cfg with which SAM fits our model, but for the measured covariances."""
    own, fleets = stock.configuration, stock.fleets

    def by_fleet(keys: Sequence[IntArray], columns: Sequence[IntArray | slice]) -> IntArray:
        matrix = np.full((len(fleets), len(stock.ages)), NO_KEY)
        for row, (fleet_keys, fleet_columns) in enumerate(zip(keys, columns, strict=True)):
            matrix[row, fleet_columns] = fleet_keys
        return _from_zero(matrix)

    columns, is_scaled = [fleet.columns for fleet in fleets], (own.catch_scale_keys != NO_KEY).any(axis=1)
    options = {
        "minAge": stock.ages[0],
        "maxAge": stock.ages[-1],
        "maxAgePlusGroup": [int(fleet.has_plus_group) for fleet in fleets],
        "keyLogFsta": by_fleet([own.f_state_keys], [slice(None)]),
        "corFlag": CORRELATIONS.index(own.f_correlation),
        "keyLogFpar": by_fleet([fleet.catchability_keys for fleet in fleets], columns),
        "keyVarF": by_fleet([own.f_variance_keys], [slice(None)]),
        "keyVarLogN": _from_zero(own.n_variance_keys),
        "keyVarObs": by_fleet([fleet.variance_keys for fleet in fleets], columns),
        "stockRecruitmentModelCode": RECRUITMENTS.index(own.recruitment),
        "noScaledYears": is_scaled.sum(),
        "keyScaledYears": stock.years[is_scaled],
        "keyParScaledYA": _from_zero(own.catch_scale_keys[is_scaled]),
        "fbarRange": stock.ages[own.mean_f_columns][[0, -1]],
        "keyBiomassTreat": [0 if fleet.is_biomass else -1 for fleet in fleets],
    }
    yield "# Rows are the catch and then the surveys. Columns are ages. Read it with loadConf(patch = TRUE)."
    for option, values in options.items():
        yield from ["", f"${option}", *(" ".join(map(str, row)) for row in np.atleast_2d(values).tolist())]


def _from_zero(keys: IntArray) -> IntArray:
    """Number the keys from 0 with no gaps, as SAM needs them."""
    return np.where(keys == NO_KEY, NO_KEY, np.searchsorted(np.unique(keys[keys != NO_KEY]), keys))


def _ages_of(stock: Stock, fleet: Fleet) -> IntArray:
    return np.array([-1]) if fleet.is_biomass else stock.ages[fleet.columns]


def _plain_names(names: Iterable[str]) -> list[str]:
    """Return names that differ, that start with a letter as SAM needs, and that can be those of folders."""
    plain: list[str] = []
    for name in names:
        own = re.sub(r"[^\w-]+", "_", name)[:45]
        own = own if re.match(r"[A-Za-z]", own) else f"S_{own}"
        while own.casefold() in map(str.casefold, plain):
            own += "_2"
        plain.append(own)
    return plain


def _ends(values: IntArray) -> str:
    return f"{values[0]} {values[-1]}"


def _row(values: FloatArray) -> str:
    return "\t".join("NA" if np.isnan(value) else f"{value:.12g}" for value in values)


def _text(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)
