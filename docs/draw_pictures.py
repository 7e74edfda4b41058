"""Remakes the manual's pictures from the report of `make demo`: `python -m docs.draw_pictures [INDEX]`."""

import sys
from io import BytesIO
from pathlib import Path

from PIL import Image

from tests.browser import chromium_page
from tests.report_page import page_path, parsed

FOLDER = Path(__file__).with_name("pictures")
WIDTH, HEIGHT, GAP = 1100, 820, 12
# Each page of methods, with the stock and the start of the caption of its chart.
CHARTS = {
    "survey": ("scallop", "Biomass by stratum"),
    "ages": ("whiting", "Age-length key"),
    "gear": ("scallop", "Catch of"),
    "weight": ("scallop", "Specimens"),
    "acoustic": ("sardine", "Kriged density"),
    "echoes": ("sardine", "Kriged abundance by length"),
    "landings": ("monkfish", "Share of the variance"),
    "discards": ("monkfish", "Share of each age that was landed"),
    "cohort": ("monkfish", "Fishing mortality, "),
    "recruitment": ("saint-brieuc", "Recruits observed"),
    "assessment": ("pouting", "Spawning biomass"),
}


def draw(index: Path) -> None:
    FOLDER.mkdir(exist_ok=True)
    for name, (stock, caption) in CHARTS.items():
        figures = parsed(page_path(index, stock)).select("figure.chart")
        svg = next(figure.svg for figure in figures if figure.figcaption.text.startswith(caption))
        svg["style"] = "background: white"
        # The parser of HTML writes every name in lower case, which a file of SVG does not allow.
        (FOLDER / f"{name}.svg").write_text(str(svg).replace(" viewbox=", " viewBox=") + "\n", encoding="utf-8")
    picture = Image.new("RGB", (2 * WIDTH + GAP, HEIGHT), "lightgrey")
    with chromium_page(WIDTH, HEIGHT) as page:
        for left, path in [(0, index), (WIDTH + GAP, page_path(index, "scallop"))]:
            page.goto(path.resolve().as_uri())
            picture.paste(Image.open(BytesIO(page.screenshot())), (left, 0))
    picture.quantize(method=Image.Quantize.MAXCOVERAGE).save(FOLDER / "report.png", optimize=True)


if __name__ == "__main__":
    draw(Path(sys.argv[1] if len(sys.argv) > 1 else "demo/reports/index.html"))
