"""Against an independent calculation, R's survey package, and a textbook's key."""

import numpy as np
import polars as pl
import pytest

from tests.support import one, shared

EXAMPLES = ["auction-boxes-by-category", "auction-weight-by-category", "auction-weight-by-vessel"]


@pytest.fixture(scope="module")
def auctions(estimated):
    """Each example as a species of its own, and all three as the ports of one more."""
    files = {}
    for example in EXAMPLES:
        for path in shared(f"examples/{example}").glob("*.csv"):
            table = pl.read_csv(path, infer_schema=False)
            if "species" in table.columns:
                table = pl.concat([table.with_columns(species=pl.lit(example)), table])
            files[f"{example}/{path.name}"] = table
    return estimated(files, shared(f"examples/{EXAMPLES[0]}/stocktake.toml").read_text())


def expected(example, name):
    return pl.read_csv(shared(f"examples/{example}/expected/{name}.csv"))


def column(project, view, example, name, order="all"):
    return (
        project.sql(f"select {name} from results.{view} where species = ? order by {order}", example)
        .to_series()
        .to_list()
    )


def exactly(values):
    # Where the true term is 0, the reference holds its own rounding, of about 1e-12.
    return pytest.approx(list(values), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("example", EXAMPLES)
def test_examples_match_the_independent_calculation(auctions, example):
    for name, view, key in [
        ("total", "total", "all"),
        ("by_length", "by_length", "length_mm"),
        ("by_age", "by_age", "age"),
    ]:
        reference = expected(example, name)
        for figure in {"estimate", "se", key} - {"all"}:
            assert column(auctions, f"landings_{view}", example, figure, key) == exactly(reference[figure])
    covariance = column(auctions, "landings_age_covariance", example, "covariance", "age_1, age_2")
    assert covariance == exactly(expected(example, "age_covariance").sort("age_1", "age_2")["covariance"])


@pytest.mark.parametrize("example", EXAMPLES)
def test_each_stages_term_matches(auctions, example):
    for name, view, order in [
        ("total", "landings_variance", "stage"),
        ("by_age", "landings_variance_by_age", "stage, age"),
    ]:
        reference = expected(example, name).select(pl.col("^.*_term$"))
        terms = reference.select(sorted(reference.columns)).unpivot()
        assert column(auctions, view, example, "stage || '_term'", order) == terms["variable"].to_list()
        assert column(auctions, view, example, "variance_term", order) == exactly(terms["value"])


@pytest.mark.parametrize("example", EXAMPLES)
def test_the_sums_of_squares_view_holds_the_terms_at_length(auctions, example):
    found = auctions.sql(
        "select length_mm_1 as length_mm, split_part(stage, ' ', 1) || '_term' as variable, sum(term) as term "
        "from landings.sums_of_squares "
        "where species = ? and breakdown = 'length' and length_mm_1 = length_mm_2 group by all",
        example,
    )
    reference = expected(example, "by_length").unpivot(pl.selectors.ends_with("_term"), index="length_mm")
    both = reference.cast({"length_mm": pl.Float64}).join(found, on=["length_mm", "variable"], how="left")
    assert both["term"].fill_null(0).to_list() == exactly(both["value"])


def test_ports_of_different_designs_add_up(auctions):
    totals = pl.concat(expected(example, "total").select("estimate", "se") for example in EXAMPLES)
    total = one(auctions, "results.landings_total", species="cod")
    assert [total["estimate"], total["se"] ** 2] == exactly([totals["estimate"].sum(), (totals["se"] ** 2).sum()])
    for view in [
        "length",
        "age",
        "quarter",
        "category",
        "quarter_length",
        "quarter_age",
        "category_length",
        "category_age",
    ]:
        assert column(auctions, f"landings_by_{view}", "cod", "sum(estimate)") == exactly([total["estimate"]])
    for part in ("term", "component"):
        assert column(auctions, "landings_variance", "cod", f"sum(variance_{part})") == exactly([total["se"] ** 2])


@pytest.mark.parametrize(("view", "key"), [("length", "length_mm"), ("age", "age")])
def test_covariances_are_symmetric_and_positive_semi_definite(auctions, view, key):
    se = np.array(column(auctions, f"landings_by_{view}", "cod", "se", key))
    matrix = np.reshape(
        column(auctions, f"landings_{view}_covariance", "cod", "covariance", f"{key}_1, {key}_2"), (len(se), -1)
    )
    assert (matrix == matrix.T).all()
    assert np.linalg.eigvalsh(matrix).min() > -1e-9 * matrix.max()
    assert np.diag(matrix).tolist() == exactly(se**2)


@pytest.fixture(scope="module")
def textbooks(estimated):
    # Schools are boxes, and their pupils fish. Each also has one fish of another size, so that none is empty.
    schools = pl.read_csv(shared("data/textbook-multistage/apiclus2.csv"))
    districts = schools.group_by("dnum").agg(boxes=pl.col("fpc2").first())
    unsampled = pl.DataFrame({"dnum": range(1000, 1000 + 757 - districts.height), "boxes": 1})
    days = pl.concat([districts, unsampled], how="vertical_relaxed").with_columns(trip="dnum")
    snapper = {name: pl.read_csv(shared(f"data/snapper-alk/{name}.csv")) for name in ("lengths", "ages")}
    aged = snapper["ages"].rename({"n_aged": "count"})
    unaged = snapper["lengths"].join(aged.group_by("length_cm").agg(pl.col("count").sum()), on="length_cm")
    fish = pl.concat([aged, unaged.select("length_cm", count=pl.col("n_measured") - pl.col("count"))], how="diagonal")
    pupils = schools.select(box="snum", total=pl.col("enroll").fill_null(0), tested="api.stu")
    pupils = pupils.with_columns(filler=1).unpivot(index="box", value_name="count")
    pupils = pupils.select(
        "box", "count", length_cm=pl.col("variable").replace_strict({"total": 10, "tested": 20, "filler": 30})
    )

    def at(port, frame):
        return frame.with_columns(port=pl.lit(port), species=pl.lit(port), date=pl.lit("2024-01-15"))

    # A quarter has too few days for 757 districts, so they are trips, all of one weight, and each box weighs its share.
    return estimated(
        {
            "auctions.csv": "port,design\nschools,weight_by_trip\nsnapper,boxes_by_category",
            "sales_1.csv": at("schools", days.select("trip", weight_kg=1)),
            "boxes_1.csv": at("schools", schools.select(box="snum", trip="dnum", weight_kg=1 / pl.col("fpc2"))),
            "box_fish_1.csv": at("schools", pupils),
            "sales_2.csv": at("snapper", pl.DataFrame({"boxes": [1]})),
            "boxes_2.csv": at("snapper", pl.DataFrame({"box": [1], "fish_count": 1e15})),
            "box_fish_2.csv": at("snapper", fish.with_columns(box=1)),
        },
        '[landings]\nbox_divisor = "d"',
    )


@pytest.mark.parametrize(
    ("length_mm", "estimate", "se"), [(100, 2_639_272.93, 799_637.773648), (200, 2_196_969.185, 665_076.415251)]
)
def test_a_two_stage_sample_matches_r_survey(textbooks, length_mm, estimate, se):
    row = one(textbooks, "results.landings_by_length", species="schools", length_mm=length_mm)
    assert [row["estimate"], row["se"]] == exactly([estimate, se])
    assert row["degrees_of_freedom"] == pytest.approx(39)


def test_the_snapper_key_gives_the_published_proportions(textbooks):
    reference = pl.read_csv(shared("data/snapper-alk/expected.csv"))
    assert column(textbooks, "landings_by_age", "snapper", "estimate / 1e15", "age") == exactly(reference["proportion"])
    assert column(textbooks, "landings_by_age", "snapper", "se / 1e15", "age") == exactly(reference["se"])
