"""Altair charts as SVG within the page, which then needs no script and no network."""

import hashlib
import json
import re
from collections.abc import Sequence

import altair as alt
import polars as pl
import vl_convert
from markupsafe import Markup

from stocktake.report.palette import CATEGORIES, INK, RULE

WIDTH, HEIGHT = 400, 190
FULL_WIDTH = 2 * WIDTH + 100
_LEGEND_CHARACTERS = 48

_CONFIG = {
    # Labels for screen readers would double the weight. The caption and the tables serve them.
    "aria": False,
    "background": "transparent",
    "view": {"stroke": None},
    "axis": {"gridColor": RULE, "labelFontSize": 11, "titleFontSize": 12, "titleFontWeight": "normal", "tickCount": 5},
    "axisX": {"grid": False, "labelSeparation": 4},
    "legend": {"labelFontSize": 11, "titleFontWeight": "normal"},
    "text": {"color": INK},
}
# Vega escapes the text that it draws, so these patterns meet only its own markup.
_TAG = re.compile(r"<[^>]+>")
_UNUSED = re.compile(r'<path class="(?:back|fore)ground"[^>]*/>| (?:class|role|aria-\w+|pointer-events)="[^"]*"')
_SPARE_DIGITS = re.compile(r"\d+\.\d{3,}(?:e-\d+)?")
_IDENTIFIER = re.compile(r'(\bid="|url\(#)')


def chart_of(rows: pl.DataFrame) -> alt.Chart:
    """Start a chart. Its rows go in as one JSON text, which Altair does not walk through value by value."""
    values = rows.drop("flags", strict=False).write_json()
    return alt.Chart(alt.InlineData(values, format=alt.JsonDataFormat(type="json")))


def colour_by(column: str, rows: pl.DataFrame, order: Sequence[str] = ()) -> alt.Color:
    """Colour a chart by a column. A name in `order` has the same colour in every chart."""
    present = rows[column].unique(maintain_order=True).to_list()
    colours = dict(zip(order or present, CATEGORIES, strict=False))
    shown = [name for name in colours if name in present]
    scale = alt.Scale(domain=shown, range=[colours[name] for name in shown])
    columns = len(shown) if sum(map(len, shown)) <= _LEGEND_CHARACTERS else 3
    return alt.Color(f"{column}:N", scale=scale, legend=alt.Legend(title=None, orient="top", columns=columns))


def svg(layers: Sequence[alt.Chart | alt.LayerChart], width: int = WIDTH, height: int = HEIGHT) -> Markup:
    return rendered(alt.LayerChart(layer=list(layers), width=width, height=height))


def rendered(chart: alt.LayerChart | alt.FacetChart) -> Markup:
    specification = json.dumps(chart.to_dict(validate=False) | {"config": _CONFIG})
    # A legend finds its gradient by an identifier, which must not be that of another chart on the page.
    prefix = "chart" + hashlib.sha256(specification.encode()).hexdigest()[:8]

    def tidied(tag: re.Match[str]) -> str:
        rounded = _SPARE_DIGITS.sub(lambda number: f"{round(float(number[0]), 2):g}", _UNUSED.sub("", tag[0]))
        return _IDENTIFIER.sub(rf"\1{prefix}", rounded)

    return Markup(_TAG.sub(tidied, vl_convert.vegalite_to_svg(specification, allowed_base_urls=[])))
