"""How a stored policy is followed, whichever method learned it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from app.model.arrays import Floats, Ints
from app.model.graph import ScenarioGraph
from app.planning.plan import Plan


@dataclass(frozen=True)
class TalliedPlan(Plan):
    """A plan, with counts of what happened in making it."""

    tallies: dict[str, Floats] = field(default_factory=dict)
    """A number for each path. Their totals become statistics of the result."""


class Controller(Protocol):
    """Made by `controller(policy, case, context)` in the module that the method's registry entry names.

    The case gives the system, the initial state, and a horizon that is a run of the policy's stages: it may
    start later, and end sooner, than the one the policy was learned on. One that ends sooner has no
    final targets, final values or future costs. Subclass this for its defaults.
    """

    paths_per_batch: int = 50
    """How many paths `follow` takes at once: about a second's work. It may not depend on the threads."""

    def follow(self, graph: ScenarioGraph, paths: Ints, weights: Floats) -> Iterator[Plan]:
        """The decisions along the paths, in their order, in one plan or several.

        Several threads call it at once, each with a batch and a graph over the case's horizon. A stage's
        decisions must follow from what its path has shown so far alone, even where several are equally good.
        """
        ...

    def notes(self, tallies: Mapping[str, float], paths: int) -> list[str]:
        """What to tell the user, given the totals of the tallies over so many paths."""
        return []
