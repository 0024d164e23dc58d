"""Ties the series that depend on their past to the rows that they flow into."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.base import HM3_PER_M3S_HOUR
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.run_of_river import power_mw
from app.model.stores import EnergyReservoir
from app.model.water import HydroPlant, Junction
from app.planning.formulation.formulate import Formulation
from app.planning.methods.sddp.memory import Feeds, Memory
from app.planning.methods.sddp.noise import Noise
from app.planning.plan import PRICES, Key


def lags_before(noise: Noise) -> list[list[tuple[int, int]]]:
    """For each stage and the end: the series and steps back of each earlier value still needed."""
    lags = noise.model.lags
    needed = np.zeros((len(lags) + 1, lags.shape[1] + 1, lags.shape[2]), dtype=bool)
    for step in reversed(range(len(lags))):
        needed[step, :-1] = (lags[step] != 0) | needed[step + 1, 1:]
    return [
        [(series, back) for series, back in np.argwhere(needed[step].T).tolist()]
        for step in noise.timeline.first_step
    ]


def _rivers(case: Case, noise: Noise) -> Iterator[tuple[str, EnergyReservoir, int]]:
    for column in noise.remembered.tolist():
        for name, reservoir in case.system.energy_reservoirs.items():
            if reservoir.run_of_river and reservoir.inflow_mw == noise.model.names[column]:
                yield name, reservoir, column


def _river_name(reservoir: str) -> str:
    return f"{reservoir}\x1frun of river"  # no name of the user's can hold this character


def with_rivers_apart(case: Case, graph: ScenarioGraph, noise: Noise) -> tuple[Case, ScenarioGraph]:
    """A run of river limits a column, and signals can feed only rows. So it becomes a plant of its own."""
    system, series, model = case.system, dict(graph.series), noise.model
    reservoirs, junctions = dict(system.energy_reservoirs), dict(system.junctions)
    plants = dict(system.hydro_plants)
    for name, reservoir, column in _rivers(case, noise):
        assert reservoir.run_of_river
        river, inflow = _river_name(name), graph.values(reservoir.inflow_mw)
        stored = series[f"{river} stored"] = graph.values(reservoir.run_of_river.storable_share) * inflow
        series[river] = power_mw(reservoir.run_of_river.losses, inflow - stored)
        reservoirs[name] = reservoir.model_copy(update={"run_of_river": None, "inflow_mw": f"{river} stored"})
        junctions[river] = Junction.model_construct(inflow_m3s=river)
        terms = model.intercept[:, column], model.lags[:, :, column], model.recent[:, column]
        is_positive = model.low[column] >= 0 or (
            model.noise == "log_normal" and all((each >= 0).all() for each in terms)
        )
        least = 0.0 if is_positive and inflow.min() >= 0 else -np.inf  # a relaxation, so the bound holds
        plants[river] = HydroPlant.model_construct(
            zone=reservoir.zone, upstream=river, mw_per_m3s=1.0, min_mw=least, min_m3s=least
        )
    assets = {"energy_reservoirs": reservoirs, "junctions": junctions, "hydro_plants": plants}
    return case.model_copy(update={"system": system.model_copy(update=assets)}), replace(graph, series=series)


def memory_of(noise: Noise, case: Case, formulation: Formulation) -> Memory:
    """`formulation` is of the case with its rivers apart."""
    model, first_step, series = noise.model, noise.timeline.first_step, noise.remembered
    before, order, number = (
        lags_before(noise),
        len(model.recent),
        {s: n for n, s in enumerate(series.tolist())},
    )
    lags = np.array(list(map(len, before)))
    source = np.zeros((len(model.intercept), len(series), order), dtype=np.int64)
    kept = np.zeros((len(before) - 1, lags.max()), dtype=np.int64)
    signal = np.zeros(model.intercept.shape, dtype=np.int64)
    for stage, (first, end) in enumerate(pairwise(first_step)):
        signal[first:end, series] = lags[stage] + np.arange((end - first) * len(series)).reshape(
            end - first, -1
        )
        place = {(column, first - 1 - back): at for at, (column, back) in enumerate(before[stage])}
        place |= {(column, step): signal[step, column] for step in range(first, end) for column in number}
        for step, back, column in np.argwhere(model.lags[first:end]) + np.array([first, 0, 0]):
            source[step, number[column], back] = place[column, step - 1 - back]
        kept[stage, : lags[stage + 1]] = [place[column, end - 1 - back] for column, back in before[stage + 1]]

    def by_value(table: Floats) -> Floats:
        """From step, something and series."""
        return np.ascontiguousarray(table[:, :, series].swapaxes(1, 2).reshape(-1, table.shape[1]))

    low, high = (limit[:, series].ravel() for limit in noise.safe_predictions())
    return Memory(
        first_step * len(series),
        lags,
        model.intercept[:, series].ravel(),
        by_value(model.lags),
        source.reshape(-1, order),
        by_value(noise.gain),
        by_value(noise.offset),
        low,
        high,
        kept,
        _feeds(noise, case, formulation, signal),
    )


def _feeds(noise: Noise, case: Case, formulation: Formulation, signal: Ints) -> Feeds:
    graph, timeline, staircase = formulation.graph, noise.timeline, formulation.staircase
    steps, step_of_slot = np.arange(timeline.steps), timeline.step_of_slot
    junction_rows = {tagged.rule.asset: tagged.index for tagged in formulation.row_rules}
    found: list[tuple[np.ndarray, ...]] = []

    def feed(
        column: int, rows: Ints, when: Ints, weight: Floats | float, river: EnergyReservoir | None = None
    ) -> None:
        share, losses = np.ones(len(rows)), None
        if river and river.run_of_river:
            share, losses = 1 - graph.values(river.run_of_river.storable_share)[0], river.run_of_river.losses
        bend, top = (losses.lossless_up_to_mw, losses.saturated_at_mw) if losses else (np.inf, np.inf)
        mean = graph.series[noise.model.names[column]][0, timeline.first_slot[when]]
        weight = weight * formulation.scaling.row[rows]
        counted = weight * power_mw(losses, share * mean)
        found.append(np.broadcast_arrays(rows, signal[when, column], weight, share, bend, top, counted))

    def balance(kind: str, name: str) -> Ints:
        return formulation.price_rows[Key(kind, name, PRICES[kind])][0]

    for column in noise.remembered.tolist():
        series, system = noise.model.names[column], case.system
        for name in (name for name, each in system.reservoirs.items() if each.inflow_m3s == series):
            feed(column, balance("reservoirs", name), steps, HM3_PER_M3S_HOUR * timeline.step_hours)
        for name in (name for name, each in system.junctions.items() if each.inflow_m3s == series):
            feed(column, junction_rows[f"system.junctions.{name}"], step_of_slot, -1.0)
        for name, reservoir in system.energy_reservoirs.items():
            if reservoir.inflow_mw == series:
                share = graph.values(reservoir.run_of_river.storable_share if reservoir.run_of_river else 1.0)
                hours = np.bincount(step_of_slot, share[0] * timeline.slot_hours)
                feed(column, balance("energy_reservoirs", name), steps, hours.astype(float))
    for name, reservoir, column in _rivers(case, noise):
        feed(column, junction_rows[f"system.junctions.{_river_name(name)}"], step_of_slot, -1.0, reservoir)

    rows, *rest = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(rows, kind="stable")
    first, local = (
        np.searchsorted(rows[order], staircase.first_row),
        rows - staircase.first_row[staircase.stage_of_row[rows]],
    )
    return Feeds(first, local[order], *(each[order] for each in rest))
