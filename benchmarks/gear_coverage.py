"""How often fitted curves, and totals from them, cover the truth: `python -m benchmarks.gear_coverage [REPEATS]`."""

import sys
import tempfile

import polars as pl

from benchmarks._support import estimate_all, print_table
from stocktake import Project
from stocktake.simulate._paired_tows import CURVES, simulate

TOW_COUNTS = (100, 20)
TRUTH = pl.DataFrame(
    [
        {"gear": gear, "parameter": parameter, "truth": value}
        for gear, curve in CURVES.items()
        for parameter, value in zip(["efficiency_max", "slope_per_mm", "l50_mm"], curve, strict=True)
    ]
)


def estimated(project: Project, tow_counts: list[int], repeats: int, seed: int, settings: str = "") -> None:
    """As in the paper, only the 72 mm dredge's maximum is known."""
    (project.path / "stocktake.toml").write_text(f'[survey]\ngear_curves = "fitted"\n{settings}')
    (project.path / "gears.csv").write_text(f"gear,efficiency_max\n50mm,\n72mm,{CURVES['72mm'][0]}\n")
    project.load(project.path / "gears.csv")
    estimate_all(project, [simulate(str(count), count, repeats, seed) for count in tow_counts])


def curve_coverage(project: Project) -> pl.DataFrame:
    fits = project.sql("select split_part(species, ' ', 1) as tows, * from results.gear_parameters")
    return (
        fits.join(TRUTH, ["gear", "parameter"])
        .filter((pl.col("gear") != "72mm") | (pl.col("parameter") != "efficiency_max"))
        .group_by("tows", "method", "gear", "parameter")
        .agg(
            identified=pl.col("estimate").is_not_null().mean(),
            median_error=(pl.col("estimate") / pl.col("truth") - 1).median(),
            coverage=pl.col("truth").is_between("ci_low", "ci_high").mean(),
        )
        .sort(pl.all())
    )


def total_coverage(project: Project) -> pl.DataFrame:
    return project.sql(
        """
        select
            survey as tows, method, count(*) as estimated, median(gear_variance_share) as gear_share,
            avg((true_total between bounds.ci_low and bounds.ci_high)::integer) as coverage
        from results.survey_intervals as bounds
        inner join raw.survey_truths using (survey, year, species, measure)
        inner join results.survey_total using (survey, year, species, measure)
        where bounds.ci_level = 0.95
        group by all order by all
        """
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        estimated(Project(folder), list(TOW_COUNTS), int(sys.argv[1]) if len(sys.argv) > 1 else 200, seed=2)
        print_table(curve_coverage(Project(folder)))
        print_table(total_coverage(Project(folder)))
