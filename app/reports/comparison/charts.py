"""The charts of a comparison. Each job keeps its colour and its dashes throughout."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from app.model.result import Band, Result
from app.reports.chart import Chart, axis, drawn, layout, plain, stroke
from app.reports.result.stores import largest_first
from app.reports.result.study import time_axis_of
from app.reports.time_axis import line

MOST_CHARTS = 4
_MOST_POINTS = 400


class Entry(NamedTuple):
    place: int
    label: str
    result: Result


def distributions(entries: Sequence[Entry]) -> Iterator[Chart]:
    sampled = [(entry, paths) for entry in entries if (paths := entry.result.paths)]
    if all(len(paths.total) < 2 for _, paths in sampled):
        return
    traces, tables = [], []
    for entry, paths in sampled:
        order = np.argsort(paths.total)
        cost, chance = np.array(paths.total)[order], np.array(paths.probability)[order]
        within = np.cumsum(chance)
        kept = np.unique(np.searchsorted(within[:-1], np.linspace(0, 1, _MOST_POINTS + 1)))
        kept = np.arange(len(cost)) if len(cost) <= _MOST_POINTS else np.union1d(kept, [len(cost) - 1])
        points = {"x": [float(cost[0]), *cost[kept].tolist()], "y": drawn(np.append(0, 100 * within[kept]))}
        style = {
            "line": stroke(entry.place) | {"shape": "hv"},
            "hovertemplate": "%{y:.3~r} % cost %{x} or less",
        }
        traces.append({"type": "scatter", "mode": "lines", "name": plain(entry.label)} | points | style)
        columns = {"cost": cost, "probability": chance, "cumulative_probability": within}
        tables.append(pa.table({"job": [entry.label] * len(cost)} | columns))
    reading = "The chance of costing no more than a sum. Further left is cheaper; a long top end is risk."
    shape = layout(axis("Cost"), axis("Chance, %", range=[0, 102], fixedrange=True), 360, showlegend=True)
    yield Chart(
        "cost-distributions", "Distributions of the cost", reading, traces, shape, pa.concat_tables(tables)
    )


def storage_charts(entries: Sequence[Entry]) -> Iterator[Chart]:
    stores = largest_first({name: (each.unit, each.mean) for name, each in entries[0].result.storage.items()})
    for number, name in enumerate(stores[:MOST_CHARTS], 1):
        bands = [entry.result.storage for entry in entries]
        yield _means(entries, bands, name, f"storage-{number}", f"Mean storage in {name}", at_ends=True)


def price_charts(entries: Sequence[Entry]) -> Iterator[Chart]:
    for number, name in enumerate(list(entries[0].result.zone_prices)[:MOST_CHARTS], 1):
        bands = [entry.result.zone_prices for entry in entries]
        yield _means(entries, bands, name, f"price-{number}", f"Mean price in {name}", at_ends=False)


def _means(
    entries: Sequence[Entry],
    bands: Sequence[Mapping[str, Band]],
    name: str,
    key: str,
    title: str,
    at_ends: bool,
) -> Chart:
    """Of the jobs that have the first one's steps, and the same asset."""
    time, unit = time_axis_of(entries[0].result), bands[0][name].unit
    means = [
        (entry, np.array(band[name].mean, dtype=float))
        for entry, band in zip(entries, bands, strict=True)
        if name in band and band[name].unit == unit and entry.result.steps == entries[0].result.steps
    ]
    before = [np.nan] * at_ends
    mode = "lines+markers" if at_ends and len(time.hours) < 12 else "lines"
    traces = [
        line(entry.label, np.append(before, mean), at_ends, line=stroke(entry.place), mode=mode)
        for entry, mean in means
    ]
    data = time.table({f"{entry.label} ({unit})": mean for entry, mean in means}, at_ends)
    reading = "Jobs with other steps, or without it, are left out." * (len(means) < len(entries))
    shape = time.layout(unit if at_ends else f"Money {unit}", 280, {"rangemode": "tozero"}, showlegend=True)
    return Chart(key, title, reading, traces, shape, data)
