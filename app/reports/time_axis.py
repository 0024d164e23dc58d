"""Charts along a horizon.

Plotly's dates know no time zone, so the axis counts hours from the start: every step has its true width,
also when clocks change. `static/charts.js` labels it in local time from the layout's `meta`, and gives its x
to each trace whose own `meta` is `steps` or `edges`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Any, Self
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from app.model.arrays import Floats
from app.reports.chart import BLUE, Layout, Trace, axis, drawn, layout, plain, tint

_MINUTES_A_WEEK = 7 * 24 * 60


@dataclass(frozen=True)
class TimeAxis:
    start: datetime
    edges: Floats
    """Hours from the start to each step, and to the end of the last."""
    time_zone: str

    @classmethod
    def of(cls, start: datetime, step_hours: ArrayLike, time_zone: str) -> Self:
        return cls(start.astimezone(UTC), np.cumsum(np.append(0.0, step_hours)), time_zone)

    @property
    def hours(self) -> Floats:
        return np.diff(self.edges)

    def at(self, hours: float) -> datetime:
        return (self.start + timedelta(seconds=round(3600 * hours))).astimezone(ZoneInfo(self.time_zone))

    def layout(self, unit: str, height: int = 320, y: Mapping[str, Any] = {}, **settings: Any) -> Layout:
        clock = {
            "start": self.start.timestamp(),
            "edges": self.edges.round(6).tolist(),
            "clocks": self._clocks,
        }
        x = axis(f"Time in {plain(self.time_zone)}", showgrid=False, zeroline=False, ticks="outside")
        settings = {"meta": clock, "hovermode": "x unified"} | settings
        return layout(x, axis(unit, fixedrange=True) | dict(y), height, **settings)

    def table(self, columns: Mapping[str, ArrayLike], at_ends: bool = False) -> pa.Table:
        """A row for each step. `at_ends` says that the values are those at its end."""
        when = {"end": self._written[1:]} if at_ends else {"start": self._written[:-1], "hours": self.hours}
        numbers = [np.asarray(values, dtype=float) for values in columns.values()]
        arrays = [*map(pa.array, when.values()), *(pa.array(each, mask=np.isnan(each)) for each in numbers)]
        return pa.table(arrays, names=[*when, *columns])

    @cached_property
    def _written(self) -> list[str]:
        return [self.at(edge).isoformat() for edge in self.edges.tolist()]

    @cached_property
    def _clocks(self) -> list[tuple[float, float, str]]:
        """From which hour each clock holds, its hours ahead of UTC, and its name."""

        def clock(minute: int) -> tuple[float, str]:
            local = self.at(minute / 60)
            return (local.utcoffset() or timedelta()) / timedelta(hours=1), local.tzname() or ""

        clocks, end = [(0.0, *clock(0))], round(60 * self.edges[-1])
        for before, after in pairwise([*range(0, end, _MINUTES_A_WEEK), end]):
            if clock(after) != clocks[-1][1:]:
                while after - before > 1:
                    middle = (before + after) // 2
                    before, after = (middle, after) if clock(middle) == clocks[-1][1:] else (before, middle)
                clocks.append((after / 60, *clock(after)))
        return clocks


def line(name: str, values: ArrayLike, at_edges: bool = False, **style: Any) -> Trace:
    """A value that holds through each step; or, `at_edges`, one at the start and then at each step's end."""
    meta = "edges" if at_edges else "steps"
    return {"type": "scatter", "mode": "lines", "name": plain(name), "y": drawn(values), "meta": meta} | style


def band(
    name: str,
    limits: Sequence[ArrayLike],
    ends: Sequence[str],
    colour: str = BLUE,
    opacity: float = 0.18,
    at_edges: bool = False,
) -> list[Trace]:
    """Shades between a low and a high line, which are called `ends` under the pointer."""
    low, high = (
        line(
            name, values, at_edges, line={"width": 0, "color": tint(colour, opacity)}, legendgroup=plain(name)
        )
        | {"hovertemplate": f"{plain(end)}: %{{y}}<extra></extra>"}
        for values, end in zip(limits, ends, strict=True)
    )
    return [low | {"showlegend": False}, high | {"fill": "tonexty", "fillcolor": tint(colour, opacity)}]
