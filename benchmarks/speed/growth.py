"""What ten times the usual size costs each domain. Loading and checks are left out, as they would flatter the ratio."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.speed import _data
from benchmarks.speed._measure import checked_project, stocktake
from stocktake.domains.acoustic.simulate import field
from stocktake.domains.gear import simulate


def _field(side_nmi: int) -> dict:
    scenario = field.Scenario(1.0, range_nmi=20, side_nmi=side_nmi, spacing_nmi=25)
    return field.simulate("S", scenario, 1, seed=1)


# Each has its usual size in words, and its tables at so many times that size.
CASES = {
    "survey": ("a year of 50 species, 26,000 lengths", lambda times: _data.measured_survey(times, 50)),
    "gear": ("200 paired tows", lambda times: simulate.simulate("S", 200 * times, 1, seed=1)),
    "weight": ("20,000 specimens of 20 species", lambda times: _data.specimens(20 * times)),
    "landings": (
        "one stock of 200,000 fish in 150 classes",
        lambda times: _data.auction(1, days=20, boxes=100 * times, fish=100, classes=150),
    ),
    "cohort": ("20 stocks", lambda times: _data.cohorts(20 * times)),
    "recruitment": ("5 stocks of 25 years", lambda times: _data.recruitments(5 * times)),
    "acoustic": ("100,000 cells, 4,000 samples", lambda times: _field(round(316.2 * times**0.5))),
}


def growth(folder: Path) -> Iterator[dict[str, object]]:
    for domain, (size, tables) in CASES.items():
        usual, tenfold = (
            stocktake(checked_project(folder, f"{domain} {times}", tables(times)), "estimate", domain)
            for times in (1, 10)
        )
        yield {
            "domain": domain,
            "usual size": size,
            "usual, s": f"{usual.seconds:.1f}",
            "ten times, s": f"{tenfold.seconds:.1f}",
            "ratio": f"{tenfold.seconds / usual.seconds:.1f}",
            "peak, GB": f"{tenfold.peak_gb:.2f}",
        }
