"""Checks how the places of the river network are joined."""

from collections import defaultdict
from collections.abc import Collection
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np

from app.model.checks.report import Spot
from app.model.checks.rules import ends_differ, exceeds, refers
from app.model.checks.unreadable import UNREADABLE, named, rule
from app.model.checks.values import Values
from app.model.checks.wording import chain, printable, shown
from app.model.system import System
from app.model.water import Junction, Pump

ENDS = {
    "hydro_plants": ("upstream", "downstream"),
    "waterways": ("upstream", "downstream"),
    "pumps": ("intake", "outlet"),
}
MOST_LOOPS = 20


class _Link(NamedTuple):
    kind: str
    number: int
    name: str


def check_river(at: Spot, system: System, values: Values) -> None:
    places = _places(system)
    for kind, ends in ENDS.items():
        for name, link in named(getattr(system, kind)):
            ends_differ(at / kind / name, link, *ends)
            for end in ends:
                refers(at / kind / name / end, "reservoir or junction", getattr(link, end), places)
    _check_loops(at, system)
    _check_junctions(at / "junctions", system, values)
    _check_pumps(at / "pumps", system)


def _places(system: System) -> Collection[str]:
    if system.reservoirs is UNREADABLE or system.junctions is UNREADABLE:
        return cast("Collection[str]", UNREADABLE)
    return dict.fromkeys([*system.reservoirs, *system.junctions])


def _check_loops(at: Spot, system: System) -> None:
    sources: dict[str, dict[str, _Link]] = defaultdict(dict)
    for kind in ("hydro_plants", "waterways"):
        for number, (name, link) in enumerate(named(getattr(system, kind))):
            start, end = link.upstream, link.downstream
            if isinstance(start, str) and isinstance(end, str) and start != end:
                sources[end][start] = _Link(kind, number, name)
    for _ in range(MOST_LOOPS):
        if not (loop := _find_loop(sources)):
            return
        links = [sources[end].pop(start) for start, end in pairwise(loop)]
        route = chain([shown(place) for place in loop])
        through = chain([f"{kind}.{printable(name)}" for kind, _, name in links]).replace(" -> ", ", ")
        kind, _, name = max(links)  # the last one written is the likeliest mistake
        message = f"the river runs in a loop: {route} (through {through}); only a pump may send water back"
        (at / kind / name / "downstream").fault(message)


def _find_loop(sources: dict[str, dict[str, _Link]]) -> list[str]:
    try:
        TopologicalSorter(sources).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


@rule
def _linked(at: Spot, system: System, end: int) -> set[str | None]:
    """The places where links start (0) or end (1), and those that a misspelt name may stand for."""
    return at.report.mentioned | {
        getattr(link, ends[end]) for kind, ends in ENDS.items() for link in getattr(system, kind).values()
    }


def _check_junctions(at: Spot, system: System, values: Values) -> None:
    drained, fed = _linked(at, system, 0), _linked(at, system, 1)
    for name, junction in named(system.junctions):
        if drained is not None and name not in drained:
            _check_dead_end(at / name, junction, fed is not None and name in fed, values)
        if fed is not None and name not in fed:
            inflow = values.term(at / name, junction, "inflow_m3s")
            if np.any(inflow.value < 0):
                (value,), where = values.first(inflow.value < 0, inflow.value)
                inflow.at.fault(f"is {value}{where}, but nothing brings water to the junction")


def _check_dead_end(at: Spot, junction: Junction, fed: bool, values: Values) -> None:
    inflow = values.term(at, junction, "inflow_m3s").value  # a negative one is itself a way out
    if np.any(inflow > 0) or (fed and np.all(inflow == 0)):
        at.fault(
            "gets water but has no way out; start a waterway here, with no downstream if the water leaves"
        )


def _check_pumps(at: Spot, system: System) -> None:
    best: dict[tuple[str, str], tuple[float, str]] = {}
    for name, plant in named(system.hydro_plants):
        rate, top, foot = plant.mw_per_m3s, plant.upstream, plant.downstream
        if isinstance(rate, float) and isinstance(top, str) and isinstance(foot, str):
            best[top, foot] = max(best.get((top, foot), (0.0, "")), (rate, name))
    for name, pump in named(system.pumps):
        _check_pump(at / name / "mw_per_m3s", pump, best)


@rule
def _check_pump(at: Spot, pump: Pump, best: dict[tuple[str, str], tuple[float, str]]) -> None:
    rate, plant = best.get((pump.outlet, pump.intake), (0.0, ""))
    if exceeds(rate, pump.mw_per_m3s):
        at.fault(
            f"is {shown(pump.mw_per_m3s)}, but the plant {shown(plant)} yields {shown(rate)} from the same "
            "water, so together they would make energy from nothing"
        )
