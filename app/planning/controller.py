"""How a stored policy is followed, whichever method learned it."""

from collections.abc import Iterator
from typing import Protocol

from app.model.arrays import Floats, Ints
from app.model.graph import ScenarioGraph
from app.planning.plan import Plan


class Controller(Protocol):
    """Made by `controller(policy, case, context)` in the module that the method's registry entry names.

    The case gives the system, the initial state, and a horizon that is a run of the policy's stages: it may
    start later, and end sooner, than the one the policy was learned on.
    """

    def follow(self, graph: ScenarioGraph, paths: Ints, weights: Floats) -> Iterator[Plan]:
        """The decisions along the paths, in their order. Those of a stage depend on no later value.

        It is called for batch after batch, each with a graph of its own over the case's horizon.
        """
        ...
