"""Against a textbook's worked example, on which each bad input is also tried."""

import numpy as np
import polars as pl
import pytest

from tests.support import frames, one, shared

HAKE = {
    "linf_mm": 1300,
    "k_per_year": 0.1,
    "m_per_year": 0.28,
    "terminal_exploitation": 0.5,
    "weight_a": 1e-5,
    "weight_b": 3,
}
EXACT = {"terminal_length_mm": 840}
ERRORS = {"linf_se_mm": 40, "k_se": 0.005, "m_se": 0.02, "terminal_se": 0.05}


@pytest.fixture(scope="module")
def hake():
    rows = pl.read_csv(shared("data/senegal-hake/catch_at_length.csv"))
    return dict(zip(10 * rows["lower_cm"], 1000 * rows["catch_thousands"], strict=True))


@pytest.fixture(scope="module")
def analysed(new_project, hake):
    cases = {
        "hake": (EXACT, hake),
        "uncertain": (EXACT | ERRORS, hake),
        "terminal f": (EXACT | {"terminal_exploitation": None, "terminal_f": 0.28}, hake),
        "defaults": ({"terminal_exploitation": None, "weight_a": None}, hake),
        "wide": ({"terminal_length_mm": 780, "class_width_mm": 240}, hake),
        "gaps": (EXACT, {length: count for length, count in hake.items() if length != 300} | {360: 0, 900: 0}),
        "giants": (EXACT, hake | {840: 45_000, 1380: 1000}),
        "empty plus group": ({"terminal_length_mm": 900}, hake | {900: 0}),
        "no m": (EXACT | {"m_per_year": None}, hake),
        "one class": (EXACT, {840: 5}),
        "beyond linf": ({"terminal_length_mm": 1320}, hake),
        "correlation": (EXACT | {"linf_k_correlation": -1.2}, hake),
        "out of step": (EXACT, hake | {925: 1}),
        "between bounds": ({"terminal_length_mm": 850}, hake),
        "no stock": (None, hake),
    }
    project = new_project(
        frames(
            stocks=[HAKE | stock | {"species": name} for name, (stock, _) in cases.items() if stock],
            catch_at_length=[
                {"species": name, "year": 2000, "length_mm": length_mm, "count": count}
                for name, (_, catch) in cases.items()
                for length_mm, count in catch.items()
            ],
        )
    )
    return project, project.estimate()


def by_length(project, species, measure, figure="estimate"):
    query = f"select {figure} from results.cohort_by_length where species = ? and measure = ? order by length_mm"
    return project.sql(query, species, measure).to_series().to_list()


@pytest.mark.parametrize("species", ["hake", "terminal f", "giants"])
def test_senegal_hake_matches_its_table(analysed, species):
    expected = pl.read_csv(shared("data/senegal-hake/expected.csv"))
    for measure, values in {
        "number_entering": 1000 * expected["N_thousands"],
        "mean_abundance": 1000 * expected["mean_N_thousands"],
        "fishing_mortality": expected["F"],
        "total_mortality": expected["Z"],
        "biomass": expected["mean_biomass_t"],
    }.items():
        assert by_length(analysed[0], species, measure) == pytest.approx(values.to_list(), rel=1e-9)
    total = one(analysed[0], "results.cohort_total", species=species, measure="biomass")
    assert (total["estimate"], total["first_length_mm"]) == pytest.approx(
        (expected["mean_biomass_t"].sum(), 60), rel=1e-9
    )
    assert ("longer_than_linf" in total["flags"]) == (species == "giants")


def test_with_no_errors_given_there_is_no_interval(analysed):
    row = one(analysed[0], "results.cohort_total", species="hake", measure="biomass")
    assert (row["se"], row["ci_low"]) == (None, None)
    assert {"catch_taken_as_exact", "parameters_taken_as_exact", "small_plus_group"} <= set(row["flags"])


def plain_biomass_t(catch, linf=1300, k=0.1, m=0.28, exploitation=0.5):
    lengths = sorted(catch)
    entering, biomass = 0, 0
    for lower, upper in reversed(list(zip(lengths, [*lengths[1:], linf], strict=True))):
        x = ((linf - lower) / (linf - upper)) ** (m / 2 / k) if entering else None
        above, entering = entering, (entering * x + catch[lower]) * x if x else catch[lower] / exploitation
        z = m / (1 - catch[lower] / (entering - above))
        biomass += (entering - above) / z * 1e-5 * ((lower + upper) / 2) ** 3 / 1e6
    return biomass


def test_each_sources_variance_is_that_of_a_plain_calculation(analysed, hake):
    def variance(name, value, se):
        return (
            (plain_biomass_t(hake, **{name: value + 1e-4 * se}) - plain_biomass_t(hake, **{name: value - 1e-4 * se}))
            / 2e-4
        ) ** 2

    expected = {
        "catches": 0,
        "growth": variance("linf", 1300, 40) + variance("k", 0.1, 0.005),
        "natural_mortality": variance("m", 0.28, 0.02),
        "terminal": variance("exploitation", 0.5, 0.05),
    }
    found = analysed[0].sql("from results.cohort_variance where species = 'uncertain' and measure = 'biomass'")
    assert dict(found.select("source", "variance").rows()) == pytest.approx(expected, rel=1e-5)
    assert found["share"].sum() == pytest.approx(1)


def test_the_sensitivity_table_repeats_the_analysis(analysed, hake):
    rows = {
        name: one(analysed[0], "results.cohort_sensitivity", species="hake", parameter=name, factor=0.5)
        for name in ("m_per_year", "terminal_f")
    }
    assert rows["m_per_year"]["biomass_t"] == pytest.approx(plain_biomass_t(hake, m=0.14))
    assert rows["terminal_f"]["biomass_t"] == pytest.approx(plain_biomass_t(hake, exploitation=1 / 3))


def test_defaults_are_flagged_and_a_biomass_with_no_weights_is_unknown(analysed):
    assert by_length(analysed[0], "defaults", "number_entering") == by_length(analysed[0], "hake", "number_entering")
    row = one(analysed[0], "results.cohort_total", species="defaults", measure="biomass")
    assert row["estimate"] is None
    assert {"assumed_terminal", "lowered_terminal", "missing_weight"} <= set(row["flags"])


def test_classes_can_be_widened_and_too_wide_ones_are_flagged(analysed, hake):
    assert by_length(analysed[0], "wide", "biomass", "length_mm") == [60, 300, 540, 780]
    catch = np.multiply(*(by_length(analysed[0], "wide", name) for name in ("fishing_mortality", "mean_abundance")))
    assert catch == pytest.approx(np.add.reduceat(list(hake.values()), [0, 4, 8, 12]))
    assert "wide_class" in by_length(analysed[0], "wide", "biomass", "flags")[0]


def test_empty_classes_are_kept_with_no_fishing(analysed):
    assert by_length(analysed[0], "gaps", "total_mortality")[4:6] == [0.28, 0.28]
    assert [
        index
        for index, flags in enumerate(by_length(analysed[0], "gaps", "biomass", "flags"))
        if "empty_class" in flags
    ] == [4, 5]
    entering = by_length(analysed[0], "gaps", "number_entering")
    assert entering[4] / entering[6] == pytest.approx(((1300 - 300) / (1300 - 420)) ** (0.28 / 0.1))
    assert (
        analysed[0]
        .sql("from history.cohort_estimates where not isfinite(estimate + coalesce(se + ci_high, 0))")
        .is_empty()
    )


def test_what_cannot_be_analysed_is_refused_by_name_and_the_rest_goes_on(analysed):
    project, outcome = analysed
    messages = "\n".join(outcome.check.findings["message"])
    for words in [
        "empty plus group empty plus group 2000: the plus group is empty",
        "no m no m 2000: its natural mortality is missing",
        "one class one class 2000: its catch has a single length class",
        "is not below L∞ (1300 mm)",
        "-1.2 is not between -1 and 1",
        "the distance of this class from the first is not a multiple",
        "the distance to terminal_length_mm is not a multiple",
        '"no stock" has no growth in stocks',
    ]:
        assert words in messages
    # Each analysis that is published also gets its reference points.
    assert (len(outcome.published), len(outcome.held_back), outcome.check.errors) == (2 * 7, 7, 8)
    assert project.status().held_back == outcome.held_back
    assert project.estimate().held_back == outcome.held_back
