"""Where a scenario set lists alternatives, whatever its kind of uncertainty."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from app.services.editing import Document


class Alternatives(NamedTuple):
    """Outcomes whose probabilities add up to one."""

    label: str
    path: tuple[str | int, ...]
    """Of the list that holds them, within `uncertainty`."""
    places: list[int]
    """In that list. A tree's holds other nodes too."""
    outcomes: list[Document]

    @property
    def is_whole_list(self) -> bool:
        return self.path[-1] != "nodes"


def alternatives(scenario_set: Document) -> Iterator[Alternatives]:
    given = scenario_set.get("uncertainty") or {}
    match given.get("kind"):
        case "fan" | "two_stage":
            yield _whole("The paths", given["paths"], "paths")
        case "independent":
            for at, stage in enumerate(given["stages"]):
                yield _whole(f"Stage {at}", stage["outcomes"], "stages", at, "outcomes")
        case "markov":
            for at, stage in enumerate(given["stages"]):
                for place, state in enumerate(stage["states"]):
                    label = f"Stage {at}, {state.get('name') or f'state {place}'}"
                    yield _whole(label, state["outcomes"], "stages", at, "states", place, "outcomes")
        case "tree":
            yield from _siblings("", given["nodes"], "nodes")
        case "memory_loss":
            for at, subtree in enumerate(given["subtrees"]):
                yield from _siblings(f" in subtree {at}", subtree["nodes"], "subtrees", at, "nodes")
        case "recipe":
            fans = ((at, source) for at, source in enumerate(given["sources"]) if source["kind"] == "paths")
            yield from (_whole("The given paths", fan["paths"], "sources", at, "paths") for at, fan in fans)


def _whole(label: str, outcomes: list[Document], *path: str | int) -> Alternatives:
    return Alternatives(label, path, list(range(len(outcomes))), outcomes)


def _siblings(where: str, nodes: list[Document], *path: str | int) -> Iterator[Alternatives]:
    children = defaultdict(list)
    for place, node in enumerate(nodes):
        children[node.get("parent")].append(place)
    for parent, places in children.items():
        label = "The start" if parent is None else f"After {parent}"
        yield Alternatives(label + where, path, places, [nodes[place] for place in places])
