"""A chart, and the style that all charts share. `static/charts.js` draws them with plotly.js."""

import math
import re
from base64 import b64encode
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from app.formats.exports import table_bytes
from app.model.arrays import Floats, Ints
from app.reports.numbers import NEGLIGIBLE
from app.reports.wording import raised, shortened

Trace = dict[str, Any]
Layout = dict[str, Any]

# Okabe and Ito's colours, with two of Tol's, stay apart under the common kinds of colour blindness.
BLUE, SKY, GREEN, YELLOW = "#0072b2", "#56b4e9", "#009e73", "#f0e442"
ORANGE, RED, PINK, WINE, INDIGO = "#e69f00", "#d55e00", "#cc79a7", "#882255", "#332288"
INK, GREY, RULE = "#1c2733", "#8794a1", "#e6eaee"
COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, RED, INDIGO, WINE)
"""For series that have no colour of their own."""
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
NUMBER = ",.6~r"
"""How a value under the pointer is written."""

_FONT = 'Inter, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif'
_DRAWN_DIGITS = 6
_LONGEST_NAME = 40
_MOST_STEPS = 3000


@dataclass(frozen=True)
class Chart:
    key: str
    """Unique on its page. It names the download, so it holds no text of the user's."""
    title: str
    reading: str
    """How to read it, in a sentence or two."""
    traces: list[Trace]
    layout: Layout
    data: pa.Table
    """What is drawn, unrounded."""

    @property
    def figure(self) -> dict[str, Any]:
        if self.steps_together == 1:
            return {"data": self.traces, "layout": self.layout}
        edges = np.array(self.layout["meta"]["edges"])
        kept = np.append(np.arange(0, len(edges) - 1, self.steps_together), len(edges) - 1)
        meta = self.layout["meta"] | {"edges": edges[kept].tolist()}
        return {
            "data": [_merged(each, edges, kept) for each in self.traces],
            "layout": self.layout | {"meta": meta},
        }

    @property
    def steps_together(self) -> int:
        """How many steps of a time axis are drawn as one, so that a long horizon does not stall a browser."""
        steps = len(self.layout.get("meta", {}).get("edges", ())) - 1
        return max(1, math.ceil(steps / _MOST_STEPS))

    @property
    def data_url(self) -> str:
        """The data as a link that needs no server."""
        return f"data:text/csv;base64,{b64encode(table_bytes(self.data, 'csv')).decode()}"


def _merged(trace: Trace, edges: Floats, kept: Ints) -> Trace:
    if trace.get("meta") not in ("steps", "edges"):
        return trace
    values = np.array(trace["y"], dtype=float)
    if trace["meta"] == "edges":
        return trace | {"y": drawn(values[kept])}
    return trace | {"y": drawn(np.add.reduceat(values * np.diff(edges), kept[:-1]) / np.diff(edges[kept]))}


def plain(text: str) -> str:
    """Users' text for a figure, where plotly would otherwise read tags, `%{x}` and `$x$` in it."""
    return re.sub(r"[&<>%$]", lambda found: f"&#{ord(found[0])};", shortened(text, _LONGEST_NAME))


def drawn(values: ArrayLike) -> list[float | None]:
    """Rounded to keep a page small. A missing or endless value leaves a gap."""
    exact = np.asarray(values, dtype=float)
    known = np.isfinite(exact)
    seen = np.where(known & (np.abs(exact) >= NEGLIGIBLE), exact, 0.0)
    size = np.floor(np.log10(np.abs(seen), out=np.zeros_like(seen), where=seen != 0))
    scale = 10.0 ** np.maximum(_DRAWN_DIGITS - 1 - size, 0)
    listed: list[float | None] = np.where(known, np.round(seen * scale) / scale, np.array(None)).tolist()
    return listed


def tint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def stroke(place: int) -> dict[str, Any]:
    """The line of one series among several, which differs from its neighbours in more than colour."""
    return {"color": COLOURS[place % len(COLOURS)], "dash": DASHES[place % len(DASHES)], "width": 2}


def axis(title: str = "", **settings: Any) -> dict[str, Any]:
    return {
        "title": {"text": raised(title), "standoff": 10},
        "automargin": True,
        "ticklabelstandoff": 4,
        "gridcolor": RULE,
        "zerolinecolor": GREY,
        "exponentformat": "B",
        "minexponent": 6,
        "separatethousands": True,
        "hoverformat": NUMBER,
    } | settings


def layout(x: dict[str, Any], y: dict[str, Any], height: int = 320, **settings: Any) -> Layout:
    return {
        "xaxis": x,
        "yaxis": y,
        "height": height,
        "margin": {"l": 8, "r": 28, "t": 8, "b": 8},
        "font": {"family": _FONT, "size": 12, "color": INK},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "colorway": list(COLOURS),
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {"bgcolor": "white", "bordercolor": RULE, "font": {"color": INK}, "namelength": -1},
    } | settings
