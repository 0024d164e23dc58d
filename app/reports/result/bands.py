"""A value over time, with its spread over the scenarios."""

import numpy as np

from app.model.arrays import Floats
from app.model.result import Band
from app.reports.chart import BLUE, Trace
from app.reports.numbers import NEGLIGIBLE
from app.reports.time_axis import band, line

SPREAD = "The line is the mean. Nine in ten scenarios lie within the shading, step by step."


def columns_of(values: Band, unit: str) -> dict[str, Floats]:
    """To download, each with its unit."""
    names = ("mean", "p05", "p50", "p95")
    return {f"{name} ({unit})": np.array(getattr(values, name), dtype=float) for name in names}


def fan(values: Band, name: str, colour: str = BLUE, start: float | None = None) -> list[Trace]:
    """With a `start`, which may be NaN, the values are those at the ends of the steps."""
    before, at_edges = [] if start is None else [start], start is not None
    mean, low, high = (
        np.array([*before, *row], dtype=float) for row in (values.mean, values.p05, values.p95)
    )
    style = {"color": colour, "width": 2}
    if not ((high - low > NEGLIGIBLE) | (np.abs(mean - low) > NEGLIGIBLE)).any():
        return [line(name, mean, at_edges, line=style)]
    shading = band("5 to 95 %", [low, high], ["5 %", "95 %"], colour, at_edges=at_edges)
    return [*shading, line("Mean", mean, at_edges, line=style)]
