"""A drawing of the zones, with what each holds and the lines between them."""

from collections import Counter, defaultdict

from app.model.checks.wording import counted, printable
from app.model.power import Line
from app.model.system import System
from app.reports.numbers import figure
from app.web.cases.drawing.rivers import MOST_PARTS, reached
from app.web.cases.drawing.shapes import Drawing, Link, Node, draw
from app.web.cases.kinds import KINDS

TITLE = "The zones and the lines between them"
MOST_ZONES = 60
MOST_ACROSS = 1400


def draw_zones(system: System) -> Drawing:
    if len(system.zones) > MOST_ZONES or len(system.zones) + len(system.lines) > MOST_PARTS:
        return Drawing(TITLE)
    holds: dict[str, Counter[str]] = defaultdict(Counter)
    for key, kind in KINDS.items():
        for asset in getattr(system, key).values():
            if zone := getattr(asset, "zone", None):
                holds[zone][kind.noun] += 1
    order = _order(system)
    nodes = [Node("zones", name, [counted(n, noun) for noun, n in holds[name].items()]) for name in order]
    links = []
    for name, line in system.lines.items():
        first, second = sorted((order.index(line.from_zone), order.index(line.to_zone)))
        links += [Link(first, len(nodes), "lines"), Link(len(nodes), second, "lines")]
        nodes.append(Node("lines", name, _limits(line)))
    drawing = draw(TITLE, nodes, links, sideways=True)
    return drawing if drawing.width <= MOST_ACROSS else draw(TITLE, nodes, links)


def _limits(line: Line) -> list[str]:
    ways = [(line.max_mw, line.to_zone), (line.reverse_max_mw, line.from_zone)]
    limits = [(mw, f" to {printable(zone, 12)}") for mw, zone in ways]
    if line.reverse_max_mw in (None, line.max_mw):
        limits = [(line.max_mw, "")]
    return [(f"{figure(mw)} MW" if isinstance(mw, float) else "varying") + way for mw, way in limits if mw]


def _order(system: System) -> list[str]:
    """Outwards from a zone at the rim of each grid. Lines are drawn in this order, so they form no cycle."""
    beside = defaultdict(list)
    for line in system.lines.values():
        beside[line.from_zone].append(line.to_zone)
        beside[line.to_zone].append(line.from_zone)
    order: list[str] = []
    for name in system.zones:
        if name not in order:
            *_, farthest = reached(name, beside)
            order += reached(farthest, beside)
    return order
