"""Remakes the README's picture from the report of `make demo`: `python -m docs.draw_report [REPORT]`."""

import sys
from io import BytesIO
from pathlib import Path

from PIL import Image

from tests.browser import chromium_page

PICTURE = Path(__file__).with_name("report.png")
WIDTH, HEIGHT, GAP = 1100, 695, 12


def draw(report: Path) -> None:
    """The first screen, and beside it the first stock's."""
    picture = Image.new("RGB", (2 * WIDTH + GAP, HEIGHT), "lightgrey")
    with chromium_page(WIDTH, HEIGHT) as page:
        for left, anchor in [(0, ""), (WIDTH + GAP, "#survey")]:
            page.goto(report.resolve().as_uri() + anchor)
            picture.paste(Image.open(BytesIO(page.screenshot())), (left, 0))
    picture.quantize(method=Image.Quantize.MAXCOVERAGE).save(PICTURE, optimize=True)


if __name__ == "__main__":
    draw(Path(sys.argv[1] if len(sys.argv) > 1 else "demo/reports/index.html"))
