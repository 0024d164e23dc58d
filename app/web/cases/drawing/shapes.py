"""What a drawing is made of, and how it is put on the page."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from app.web.cases.drawing.layers import lay_out

MARGIN, GAP = 6.0, 14.0
LONGEST_LABEL = 24
LINE_HEIGHT = 15
# Generous means for the system's sans serif, at the sizes in cases.css.
_LABEL_LETTER, _DETAIL_LETTER = 7.6, 6.1


@dataclass
class Node:
    kind: str
    """Of the asset, or `outlet` where water leaves the system."""
    name: str = ""
    details: Sequence[str] = ()
    is_dot: bool = False
    """Whether it is only a mark, whose name shows under the pointer."""
    x: float = 0.0
    y: float = 0.0

    @property
    def label(self) -> str:
        half = LONGEST_LABEL // 2
        return self.name if len(self.name) <= LONGEST_LABEL else f"{self.name[:half]}…{self.name[1 - half :]}"

    @property
    def width(self) -> float:
        lines = [_LABEL_LETTER * len(self.label), *(_DETAIL_LETTER * len(line) for line in self.details)]
        return 10 if self.is_dot else round(max(lines)) + 22

    @property
    def height(self) -> float:
        return 10 if self.is_dot else LINE_HEIGHT * (bool(self.name) + len(self.details)) + 10


@dataclass(frozen=True)
class Link:
    start: int
    end: int
    kind: str


@dataclass(frozen=True)
class Drawing:
    title: str
    nodes: Sequence[Node] = ()
    """None if there are too many to be read."""
    paths: list[tuple[str, str]] = field(default_factory=list)
    """The kind and the SVG outline of each link."""
    width: float = 0
    height: float = 0


def draw(title: str, nodes: Sequence[Node], links: Sequence[Link], sideways: bool = False) -> Drawing:
    """Links lead down the page, or to the right."""
    sizes = [(node.height, node.width) if sideways else (node.width, node.height) for node in nodes]
    layout = lay_out([breadth for breadth, _ in sizes], [(link.start, link.end) for link in links], GAP)
    depths, spacing = [0.0] * (max(layout.layer) + 1), 26 if sideways else 18
    for layer, (_, depth) in zip(layout.layer, sizes, strict=False):
        depths[layer] = max(depths[layer], depth)
    tops = list(accumulate((depth + spacing for depth in depths), initial=MARGIN))

    def point(across: float, along: float) -> tuple[float, float]:
        across, along = round(across + MARGIN, 1), round(along, 1)
        return (along, across) if sideways else (across, along)

    def outline(route: list[int]) -> str:
        """Straight through each layer and curved only between them, so that it passes no box."""
        stops = [(layout.centre[node], layout.layer[node]) for node in route]
        words = ["M{},{}".format(*point(stops[0][0], tops[stops[0][1]] + depths[stops[0][1]] / 2))]
        for (here, _), (there, layer) in pairwise(stops):
            top, bend = tops[layer], tops[layer] - spacing / 2
            words.append("L{},{}".format(*point(here, top - spacing)))
            words.append(
                "C{},{} {},{} {},{}".format(*point(here, bend), *point(there, bend), *point(there, top))
            )
            words.append("L{},{}".format(*point(there, top + depths[layer] / 2)))
        return "".join(words)

    for node, centre, layer in zip(nodes, layout.centre, layout.layer, strict=False):
        node.x, node.y = point(centre, tops[layer] + depths[layer] / 2)
    reach = max(*layout.centre, *(c + size[0] / 2 for c, size in zip(layout.centre, sizes, strict=False)))
    paths = [(link.kind, outline(route)) for link, route in zip(links, layout.routes, strict=True)]
    return Drawing(title, nodes, paths, *point(reach + MARGIN, tops[-1] - spacing + MARGIN))
