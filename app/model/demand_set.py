"""A demand set: how far one zone's demand may stray from its forecast, once the whole schedule is fixed.

An error is demand less the zone's `demand_mw`. Each is one number for all steps, or a list with one a step.
"""

from typing import Literal

from pydantic import Field

from app.model.base import Input, Name, Number, Probability, Tally

Shape = Literal["band", "graph", "scenarios"]


class ErrorBand(Input):
    """Any error between the two, in each step, whatever it was in the others."""

    low_mw: Number | list[Number]
    high_mw: Number | list[Number]


class ErrorNode(Input):
    error_mw: Number | list[Number]
    weight: Tally | list[Tally] = 0
    """What a step spent at this node takes from the budget."""


class ErrorGraph(Input):
    """The paths that take one node in each step."""

    nodes: list[ErrorNode] = Field(min_length=1)
    """In order of their errors."""
    max_move: Tally
    """By how many places in that order the nodes of two successive steps may differ."""
    budget: Tally
    """The most that the weights along a path may add up to."""


class ErrorScenario(Input):
    name: Name | None = None
    probability: Probability | None = None
    error_mw: Number | list[Number]


class PastErrors(Input):
    """A record from which the set is built."""

    shape: Shape
    errors_mw: list[list[Number]] = Field(min_length=1)
    """A row for each past forecast, the oldest first, with its error in each step."""
    held_out_share: float = Field(default=0.25, strict=True, ge=0, lt=1)
    """The latest rows play no part in the set, and show how well it covers days that it has not seen."""
    coverage: Probability | None = None
    """The share of the other rows that a band or a graph must cover; by default 0.9."""

    @property
    def held_out(self) -> int:
        return int(self.held_out_share * len(self.errors_mw) + 1e-9)


class DemandSet(Input):
    """Exactly one of `band`, `graph`, `scenarios` and `past_errors` gives it."""

    kind: Literal["demand_set"]
    zone: Name
    """It must have an `imbalance_penalty`."""
    band: ErrorBand | None = None
    graph: ErrorGraph | None = None
    scenarios: list[ErrorScenario] | None = None
    past_errors: PastErrors | None = None

    @property
    def shape(self) -> Shape:
        if self.past_errors is not None:
            return self.past_errors.shape
        return "band" if self.band is not None else "graph" if self.graph is not None else "scenarios"
