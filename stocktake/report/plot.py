"""A chart as SVG within the page, which then needs no script and no network.

The report draws thousands of charts, for which a chart library is too slow.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal, Self

import numpy as np
from markupsafe import Markup, escape
from numpy.typing import ArrayLike

from stocktake.contract.wording import figure
from stocktake.report.axes import Axis, numbers, round_step
from stocktake.report.palette import CATEGORIES, ESTIMATE, GREY, INK, RULE
from stocktake.stats.bootstrap import FloatArray

WIDTH, HEIGHT = 400, 190
FULL_WIDTH = 2 * WIDTH + 100
CHARACTER_WIDTH = 6.4
_LONGEST_NAME = 24
_LINE_HEIGHT = 17
# Each shape is a path around its middle, about 8 pixels across.
SHAPES = {
    "diamond": "m0-5 5 5-5 5-5-5z",
    "arrow": "m0-5 4.5 8h-9z",
    "square": "m-4-4h8v8h-8z",
    "cross": "m-4-4 8 8m0-8-8 8",
    "ring": "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0z",
}


class Plot:
    """Marks on two axes. Each method takes values in the units of those axes, and leaves out the unknown ones."""

    def __init__(self, x: Axis, y: Axis, width: float = WIDTH, height: float = HEIGHT) -> None:
        self.x, self.y, self.width, self.height = x, y, width, height
        self.marks: list[str] = []
        self._legend: list[tuple[str, str, float]] = []  # Each entry's mark, its words, and the size of the mark.

    def line(self, x: ArrayLike, y: ArrayLike, colour: str = ESTIMATE, width: float = 1.8, dashes: str = "") -> Self:
        """Join the points in their order. The line breaks where a value is unknown."""
        path = "".join("M" + " ".join(f"{a:g} {b:g}" for a, b in run) for run in _runs(self._at(x, y)))
        return self._path(path, f'fill="none" stroke="{colour}" stroke-width="{width}"' + _dashed(dashes))

    def area(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, opacity: float = 0.7) -> Self:
        outlines = (
            [(a, top) for a, _, top in run] + [(a, bottom) for a, bottom, _ in reversed(run)]
            for run in _runs(self._at(x, low, high))
        )
        path = "".join("M" + " ".join(f"{a:g} {b:g}" for a, b in outline) + "z" for outline in outlines)
        return self._path(path, f'fill="{colour}" stroke="{colour}" opacity="{opacity}"')

    def rules(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str = ESTIMATE, width: float = 2) -> Self:
        """Draw a vertical line at each x."""
        path = "".join(f"M{a:g} {bottom:g}V{top:g}" for a, bottom, top in _known(self._at(x, low, high)))
        return self._path(path, f'stroke="{colour}" stroke-width="{width:g}"')

    def level(self, y: float, colour: str = INK, dashes: str = "") -> Self:
        return self.line([self.x.low, self.x.high], [y, y], colour, 1, dashes)

    def dots(
        self, x: ArrayLike, y: ArrayLike, colour: str = ESTIMATE, radius: ArrayLike = 3, opacity: float = 1
    ) -> Self:
        places = self._at(x, y)
        sized = np.column_stack([places, np.broadcast_to(numbers(radius).round(1), len(places))])
        values = sized[np.isfinite(sized).all(axis=1)].ravel().tolist()
        circles = '<circle cx="%g" cy="%g" r="%g"/>' * (len(values) // 3) % tuple(values)
        self.marks.append(f'<g fill="{colour}" fill-opacity="{opacity}">{circles}</g>' * bool(circles))
        return self

    def shapes(self, x: ArrayLike, y: ArrayLike, shape: str, colour: str, fill: str = "none") -> Self:
        path = "".join(f"M{a:g} {b:g}{SHAPES[shape]}" for a, b in _known(self._at(x, y)))
        return self._path(path, f'fill="{fill}" stroke="{colour}" stroke-width="1.5"')

    def boxes(self, x: ArrayLike, width: float, low: ArrayLike, high: ArrayLike, colour: str) -> Self:
        """Draw a box around each x. Its width is in the unit of that axis."""
        pixels = round(width * self.width / (self.x.high - self.x.low), 1)
        corners = _known(self._at(x, low, high))
        path = "".join(f"M{a - pixels / 2:.1f} {bottom:g}V{top:g}h{pixels:g}V{bottom:g}z" for a, bottom, top in corners)
        return self._path(path, f'fill="{colour}"')

    def texts(self, x: ArrayLike, y: ArrayLike, labels: Iterable[str], rise: float = 0, size: int = 11) -> Self:
        for (a, b), label in zip(self._at(x, y).tolist(), labels, strict=False):
            self.marks.append(_text(a, b + 4 - rise, label, "middle", f' font-size="{size}"' * (size != 11)))
        return self

    def legend(self, colours: Mapping[str, str]) -> Self:
        for name, colour in colours.items():
            self._legend.append((f'<path d="M0 0{SHAPES["square"]}" fill="{colour}"/>', name, 8))
        return self

    def legend_shape(self, shape: str, name: str) -> Self:
        self._legend.append(
            (f'<path d="M0 0{SHAPES[shape]}" fill="none" stroke="{INK}" stroke-width="1.5"/>', name, 10)
        )
        return self

    def legend_sizes(self, largest: float, radius: float, unit: str) -> Self:
        """Show what the areas of dots stand for, where the largest value has this radius."""
        top = round_step(largest / 2.5) if largest > 0 else 0
        for value in (top / 10, top) if top else ():
            size = radius * math.sqrt(value / largest)
            words = figure(value, 1) + f" {unit}" * (value == top)
            self._legend.append((f'<circle r="{size:.1f}" fill="{ESTIMATE}" fill-opacity=".55"/>', words, 2 * size))
        return self

    def svg(self) -> Markup:
        left = 10 + CHARACTER_WIDTH * max((len(_short(label)) for _, label in self.y.ticks), default=0)
        left += _LINE_HEIGHT * bool(self.y.title)
        legend, above = self._legend_marks()
        labels, below = self._x_labels()
        frame = [self._y_marks(left), f'<path d="M0 {self.height:g}H{self.width:g}" stroke="{GREY}"/>', labels]
        if self.x.title:
            frame.append(_text(self.width / 2, self.height + below + 12, self.x.title, "middle", ' font-size="12"'))
        size = (left + self.width + 18, above + self.height + below + _LINE_HEIGHT * bool(self.x.title))
        return document(size, (left, above), [*frame, *self.marks, legend])

    def _at(self, x: ArrayLike, *ys: ArrayLike) -> FloatArray:
        """Return the pixels of points, as one column for x and one for each y."""
        columns = [self.width * self.x.shares(x), *(self.height * (1 - self.y.shares(y)) for y in ys)]
        return np.column_stack(np.broadcast_arrays(*columns)).round(1)

    def _path(self, path: str, style: str) -> Self:
        self.marks.append(f'<path d="{path}" {style}/>' * bool(path))
        return self

    def _y_marks(self, left: float) -> str:
        every = math.ceil(len(self.y.ticks) * 13 / self.height) or 1
        places = (self.height * (1 - self.y.shares([value for value, _ in self.y.ticks]))).round(1).tolist()
        ticks = [(at, label) for at, (_, label) in zip(places, self.y.ticks, strict=True)][::every]
        grid = "".join(f"M0 {at:g}H{self.width:g}" for at, _ in ticks) * (not self.y.has_names)
        labels = "".join(_text(-6, at + 4, _short(label), "end") for at, label in ticks)
        title = _text(-self.height / 2, 12 - left, self.y.title, "middle", ' font-size="12" transform="rotate(-90)"')
        return f'<path d="{grid}" stroke="{RULE}"/>{labels}{title * bool(self.y.title)}'

    def _x_labels(self) -> tuple[str, float]:
        """Return the labels below the chart, and their height. Names that do not fit side by side stand upright."""
        places = (self.width * self.x.shares([value for value, _ in self.x.ticks])).round(1).tolist()
        ticks = list(zip(places, (_short(label) for _, label in self.x.ticks), strict=True))
        longest = CHARACTER_WIDTH * max((len(label) for _, label in ticks), default=0)
        room = (places[-1] - places[0]) / (len(places) - 1) if len(places) > 1 else self.width
        if self.x.has_names and longest + 2 > room and longest > 3 * CHARACTER_WIDTH:
            upright = ticks[:: math.ceil(11 / room)]
            turned = (
                _text(-self.height - 6, at + 4, label, "end", ' transform="rotate(-90)"') for at, label in upright
            )
            return "".join(turned), longest + 8
        shown = ticks[:: math.ceil((longest + 4) / room)]
        marks = "".join(f"M{at:g} {self.height:g}v4" for at, _ in shown)
        labels = "".join(_text(at, self.height + 16, label, "middle") for at, label in shown)
        return f'<path d="{marks}" stroke="{GREY}"/>{labels}', 20

    def _legend_marks(self) -> tuple[str, float]:
        """Return the legend above the chart, and the room that it takes there."""
        rows: list[list[tuple[float, str, str, float]]] = [[]]
        x = 0.0
        for mark, words, size in self._legend:
            length = size + 18 + CHARACTER_WIDTH * len(_short(words, 2 * _LONGEST_NAME))
            if x and x + length > self.width + 18:
                rows, x = [*rows, []], 0.0
            rows[-1].append((x, mark, _short(words, 2 * _LONGEST_NAME), size))
            x += length
        step = max([_LINE_HEIGHT, *(size + 2 for *_, size in self._legend)])
        entries = (
            f'<g transform="translate({x + size / 2:.1f} {-4 - step * (len(rows) - row - 0.5):.1f})">'
            f"{mark}{_text(size / 2 + 4, 4, words, 'start')}</g>"
            for row, own in enumerate(rows)
            for x, mark, words, size in own
        )
        return "".join(entries), 8 + step * len(rows) * bool(self._legend)


def document(size: tuple[float, float], origin: tuple[float, float], marks: Iterable[str]) -> Markup:
    """Return an SVG of this width and height, whose marks are measured from this origin."""
    (width, height), (left, top) = map(math.ceil, size), origin
    return Markup(
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="{-left:.0f} {-top:.0f} {width} {height}" font-family="sans-serif" font-size="11" fill="{INK}">'
        f"{''.join(marks)}</svg>"
    )


def panels(titled: Mapping[str, Markup]) -> Markup:
    """Return small charts side by side, each under its title. They wrap on a narrow screen."""
    each = (Markup("<div><p>{}</p>{}</div>").format(title, drawn) for title, drawn in titled.items())
    return Markup('<div class="panels">{}</div>').format(Markup().join(each))


def colours_of(present: Iterable[str], order: Sequence[str] = ()) -> dict[str, str]:
    """Return a colour for each name. A name in `order` has the same colour in every chart."""
    names = list(dict.fromkeys(present))
    ranked = [*order, *(name for name in names if name not in order)]
    return {name: CATEGORIES[place % len(CATEGORIES)] for place, name in enumerate(ranked) if name in names}


def radii(values: ArrayLike, largest: float, radius: float) -> FloatArray:
    """Return the radii of dots whose areas go with these values."""
    return radius * np.sqrt(np.maximum(numbers(values), 0) / (largest or 1))


def _text(x: float, y: float, words: str, anchor: Literal["start", "middle", "end"], style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{style}>{escape(words)}</text>'


def _short(label: str, most: int = _LONGEST_NAME) -> str:
    return label if len(label) <= most else label[: most - 1] + "…"


def _dashed(dashes: str) -> str:
    return f' stroke-dasharray="{dashes}"' * bool(dashes)


def _known(rows: FloatArray) -> list[list[float]]:
    return list(rows[np.isfinite(rows).all(axis=1)].tolist())


def _runs(rows: FloatArray) -> Iterator[list[list[float]]]:
    """Yield the stretches of rows that have no unknown value."""
    for run in np.split(rows, np.flatnonzero(~np.isfinite(rows).all(axis=1))):
        if known := _known(run):
            yield known
