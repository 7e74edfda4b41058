"""Every result at age that the views cannot give: those through keys, the indices, the means and the covariances."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.rows import Parts, Rows, stacked
from stocktake.contract.settings import Settings
from stocktake.domains.survey.method.at_age import AtAge, placed
from stocktake.domains.survey.method.designs import Design, Draws, labels_of
from stocktake.domains.survey.method.keys import AgedFish
from stocktake.domains.survey.method.means import means_at_age
from stocktake.stats.age_keys import summing
from stocktake.stats.bootstrap import FloatArray

GROUP = ["survey", "year", "species"]
_KEYS = {"survey": pl.String, "year": pl.Int32, "species": pl.String}
_TEXT, _NUMBER = pl.String, pl.Float64
_SCHEMAS: dict[str, dict[str, Any]] = {
    "figures": dict.fromkeys(["per", "measure", "pool", "breakdown", "sex", "key_flags"], _TEXT)
    | dict.fromkeys(["age", "estimate", "variance", "key_cv2", "n_positive", "high_beta"], _NUMBER),
    "covariances": {"per": _TEXT, "age_1": pl.Int32, "age_2": pl.Int32, "covariance": _NUMBER},
    "keys": dict.fromkeys(["per", "measure", "sex"], _TEXT)
    | dict.fromkeys(["length_mm", "age", "share", "filled_share"], _NUMBER),
    "means": dict.fromkeys(["per", "measure", "unit", "ci_method"], _TEXT)
    | dict.fromkeys(["age", "n", "estimate", "se", "ci_low", "ci_high", "unsampled_share"], _NUMBER),
    "samples": {"per": _TEXT, "is_keyed": pl.Boolean, "aged": _NUMBER, "effective_sample_size": _NUMBER},
}


@dataclass(frozen=True)
class Ages:
    """In each frame, `per` is NULL for the totals."""

    figures: pl.DataFrame  # At each age, in the survey and in each pool. Totals are here only if they take a key.
    covariances: pl.DataFrame  # Of the abundance and its indices, from the sampling alone.
    keys: pl.DataFrame  # The share of each age in each sex and length, for each measure that takes a key.
    means: pl.DataFrame
    samples: pl.DataFrame  # One row per group, from the design that has the most tows.


def ages(query: Query, settings: Settings) -> Ages:
    fish, classes = (Parts(query(f"from survey.{name} order by all"), GROUP) for name in ("aged_fish", "age_classes"))
    tows = Parts(query("from survey.age_tows order by pool, stratum, square, tow"), GROUP)
    found: dict[str, list[Rows]] = defaultdict(list)
    draws = Draws(settings, "", 0)
    for group in query("from survey.key_scales order by all").to_dicts():
        if (draws.survey, draws.year) != (group["survey"], group["year"]):
            draws = Draws(settings, group["survey"], group["year"])
        for name, rows in _of_group(group, fish.of(group), classes.of(group), tows.of(group), draws):
            found[name].append({key: group[key] for key in GROUP} | rows)
    frames = {
        name: stacked([rows for rows in found[name] if np.broadcast(*rows.values()).size], _KEYS | schema)
        for name, schema in _SCHEMAS.items()
    }
    tidy = [pl.col("^(per|pool|sex)$").replace("", None), pl.col("^(age|n|n_positive)$").cast(pl.Int32)]
    return Ages(**{name: frame.with_columns(tidy) for name, frame in frames.items()})


def _of_group(
    group: Mapping[str, Any], aged: pl.DataFrame, classes: pl.DataFrame, tows: pl.DataFrame, draws: Draws
) -> Iterator[tuple[str, Rows]]:
    every_age, lengths_mm = (
        pl.concat([aged[name], classes[name]]).drop_nulls().unique().sort().to_numpy()
        for name in ("age", "key_length_mm")
    )
    fish = AgedFish(aged, every_age, lengths_mm, group["key_width_mm"], draws.settings, [group[key] for key in GROUP])
    designs = {key: Design(rows, draws) for key, rows in tows.partition_by("per", "quantity", as_dict=True).items()}
    measures = classes.partition_by("per", "measure", "quantity", as_dict=True)
    main: tuple[str, AtAge] | None = None
    for (per, measure, quantity), rows in sorted(measures.items()):
        if not (design := designs.get((per, quantity))) or (catches := placed(rows, design)).is_empty():
            continue
        numbers = placed(measures.get((per, "abundance", "abundance"), rows.clear()), design)
        at_age, labels = AtAge(fish, design, catches, numbers), {"per": per, "measure": measure}
        if not at_age.parts[:, :-1].any() and not at_age.keyed:
            continue
        if per or at_age.keyed:
            yield from (("figures", labels | each) for each in _figures(at_age, in_detail=not per))
        if at_age.keyed:
            yield "keys", labels | _key(at_age)
        if measure == "abundance":
            yield "covariances", labels | _covariances(at_age)
            if not main or design.tows.height > main[1].design.tows.height:
                main = per, at_age
    if main:
        per, at_age = main
        yield from (("means", {"per": per} | each) for each in means_at_age(at_age, draws.settings.intervals.level))
        sample = {"is_keyed": bool(at_age.keyed), "aged": float(aged["aged"].sum())}
        yield "samples", {"per": per, **sample, "effective_sample_size": _effective_size(at_age)}


def _age_labels(at_age: AtAge) -> FloatArray:
    return np.append(at_age.fish.ages, np.nan)


def _figures(at_age: AtAge, in_detail: bool) -> Iterator[Rows]:
    catches, design, ages = at_age.catches, at_age.design, _age_labels(at_age)
    high_beta = (catches["high_beta_density"] / catches["density"]).to_numpy()
    sexes = catches["sex"].fill_null("")
    for sex in [None, *(sorted(set(sexes)) if in_detail and catches["sex"].count() else [])]:
        is_counted = np.ones(catches.height) if sex is None else (sexes == sex).to_numpy().astype(float)
        totals, variances, positives = design.by_pool(at_age.by_tow(is_counted))
        high_betas = design.by_pool(at_age.by_tow(is_counted * high_beta))[0] if high_beta.any() else 0 * totals
        deviations = at_age.deviations if sex is None else at_age.deviations_of(is_counted)
        total, variance = totals.sum(axis=0), (deviations**2).sum(axis=0)
        of_key = np.maximum(variance - variances.sum(axis=0), 0) / np.where(total > 0, total, 1) ** 2
        labels = {
            "breakdown": "age" if sex is None else "sex_age",
            "sex": sex or "",
            "key_flags": " ".join(at_age.flags),
        }
        columns = {"age": ages, "estimate": total, "variance": variance, "key_cv2": of_key}
        columns |= {"n_positive": positives.sum(axis=0), "high_beta": high_betas.sum(axis=0)}
        yield labels | {"pool": ""} | {name: values[total > 0] for name, values in columns.items()}
        if in_detail and sex is None:
            # A stratum has the variance of its own tows, and the relative error that the key adds to the whole survey.
            columns = {
                "pool": np.array(design.pools.to_list())[:, None],
                "age": ages,
                "estimate": totals,
                "key_cv2": of_key,
            }
            columns |= {"variance": variances + of_key * totals**2, "n_positive": positives, "high_beta": high_betas}
            yield labels | {
                name: np.broadcast_to(each, totals.shape)[:, total > 0].ravel() for name, each in columns.items()
            }


def _key(at_age: AtAge) -> Rows:
    catches = at_age.catches
    labels = labels_of(catches["sex"], catches["length_mm"])
    first, in_classes = np.unique(labels, return_index=True)[1], summing(labels, labels.max() + 1)
    numbers, lengths_mm = in_classes @ at_age.parts, catches["length_mm"].to_numpy()[first]
    totals, filled = numbers.sum(axis=1), in_classes @ (at_age.gap_share * catches["part"].to_numpy())
    rows, columns = np.nonzero(numbers * np.isfinite(lengths_mm)[:, None])
    return {
        "sex": np.array(catches["sex"].fill_null("").gather(first).to_list())[rows],
        "length_mm": lengths_mm[rows],
        "age": _age_labels(at_age)[columns],
        "share": numbers[rows, columns] / totals[rows],
        "filled_share": np.minimum(filled / totals, 1)[rows],
    }


def _covariances(at_age: AtAge) -> Rows:
    is_caught = at_age.parts[:, :-1].any(axis=0)
    deviations, ages = at_age.deviations[:, :-1][:, is_caught], at_age.fish.ages[is_caught]
    first, second = np.meshgrid(ages, ages, indexing="ij")
    return {"age_1": first.ravel(), "age_2": second.ravel(), "covariance": (deviations.T @ deviations).ravel()}


def _effective_size(at_age: AtAge) -> float:
    """Return Σ p (1 - p) / Σ var(p) over the shares at age, which assessments take as the input sample size."""
    totals, deviations = at_age.parts[:, :-1].sum(axis=0), at_age.deviations[:, :-1]
    if not totals.any():
        return np.nan
    shares = totals / totals.sum()
    variance = (((deviations - deviations.sum(axis=1, keepdims=True) * shares) / totals.sum()) ** 2).sum()
    return float(shares @ (1 - shares) / variance) if variance > 1e-20 else np.nan
