"""A drawing of each river: places that water can pass between, with what joins them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from app.model.checks.wording import printable
from app.model.system import System
from app.reports.numbers import figure
from app.web.cases.drawing.shapes import Drawing, Link, Node, draw

MOST_PARTS = 300


class _Passage(NamedTuple):
    node: Node
    upper: str
    lower: str | None


def draw_rivers(system: System, most: int | None = None) -> tuple[list[Drawing], int]:
    """The largest rivers, and how many there are in all."""
    places = {name: Node("junctions", name) for name in system.junctions} | {
        name: Node("reservoirs", name, _limit(lake.max, "hm³")) for name, lake in system.reservoirs.items()
    }
    passages = _passages(system)
    beside = defaultdict(list)
    for _, upper, lower in passages:
        beside[upper].append(lower or upper)
        beside[lower or upper].append(upper)
    rivers: list[list[str]] = []
    river_of: dict[str, int] = {}
    for name in (name for name in places if name not in river_of):
        rivers.append(list(reached(name, beside)))
        river_of |= dict.fromkeys(rivers[-1], len(rivers) - 1)
    within = defaultdict(list)
    for passage in passages:
        within[river_of[passage.upper]].append(passage)
    largest = sorted(range(len(rivers)), key=lambda number: -len(rivers[number]))[:most]
    return [_river([places[name] for name in rivers[n]], within[n]) for n in largest], len(rivers)


def reached(start: str, leads_to: dict[str, list[str]]) -> Iterator[str]:
    """Nearest first."""
    found, seen = [start], {start}
    for name in found:
        yield name
        fresh = dict.fromkeys(other for other in leads_to.get(name, ()) if other not in seen)
        seen.update(fresh)
        found += fresh


def _limit(value: float | str | None, unit: str) -> list[str]:
    return [f"{figure(value)} {unit}"] if isinstance(value, float) else []


def _passages(system: System) -> list[_Passage]:
    passages = []
    for name, plant in system.hydro_plants.items():
        words = _limit(plant.max_mw, "MW") or _limit(plant.max_m3s, "m³/s")
        words += [printable(plant.zone, 14)] if len(system.zones) > 1 else []
        node = Node("hydro_plants", name, [" · ".join(words)] if words else [])
        passages.append(_Passage(node, plant.upstream, plant.downstream))
    for name, way in system.waterways.items():
        node = Node("waterways", name, _limit(way.travel_hours or None, "h on the way"), is_dot=True)
        passages.append(_Passage(node, way.upstream, way.downstream))
    below: dict[str, list[str]] = defaultdict(list)
    for _, upper, lower in passages:
        below[upper] += [lower] if lower else []
    for name, pump in system.pumps.items():
        # The outlet is drawn above the intake, unless the river already runs the other way.
        upper, lower = pump.outlet, pump.intake
        if upper in reached(lower, below):
            upper, lower = lower, upper
        below[upper].append(lower)
        passages.append(
            _Passage(Node("pumps", name, [f"pumps to {printable(pump.outlet, 14)}"]), upper, lower)
        )
    return passages


def _river(places: list[Node], passages: list[_Passage]) -> Drawing:
    title = f"The river of {next((each for each in places if each.kind == 'reservoirs'), places[0]).name}"
    if len(places) + len(passages) > MOST_PARTS:
        return Drawing(title)
    nodes, links = list(places), []
    number = {place.name: index for index, place in enumerate(places)}
    outlets: dict[str, int] = {}
    for node, upper, lower in passages:
        if lower is None and upper not in outlets:
            outlets[upper] = len(nodes)
            nodes.append(Node("outlet", is_dot=True))
        end = outlets[upper] if lower is None else number[lower]
        links += [Link(number[upper], len(nodes), node.kind), Link(len(nodes), end, node.kind)]
        nodes.append(node)
    return draw(title, nodes, links)
