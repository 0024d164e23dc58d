"""The scenario graph as flat arrays that kernels can walk."""

from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.graph import ScenarioGraph
from app.model.uncertainty import Risk
from app.planning.formulation.linear import ranges
from app.planning.formulation.staircase import Staircase
from app.planning.methods.sddp.simplex.arrays import Stages
from app.planning.methods.sddp.tours import tour_of

ROOT = 0


class Lattice(NamedTuple):
    """Outcomes and nodes are numbered through all stages."""

    first_outcome: Ints
    first_node: Ints
    """Stage t is entered from the nodes `first_node[t]:first_node[t + 1]`; the first stage from the root."""
    node: Ints
    fixed_cost: Floats
    tour: Ints
    """For each stage, its own outcome numbers in the order in which to solve them."""
    first_edge: Ints
    edge_outcome: Ints
    """Numbered within its stage."""
    edge_probability: Floats
    cvar_weight: float
    tail_probability: float


def flatten(graph: ScenarioGraph, staircase: Staircase, stages: Stages, risk: Risk | None) -> Lattice:
    """The shifts of `stages` tell which outcomes are alike."""
    outcomes = np.array([stage.outcomes for stage in graph.stages])
    first_node = np.cumsum([0, 1, *(stage.nodes for stage in graph.stages)])
    outcome, stage_of = ranges(np.zeros_like(outcomes), outcomes)
    edges = np.concatenate([np.diff(stage.first_edge) for stage in graph.stages])
    lattice = Lattice(
        first_outcome=np.cumsum(np.append(0, outcomes)),
        first_node=first_node,
        node=first_node[stage_of + 1] + np.concatenate([stage.node for stage in graph.stages]),
        fixed_cost=staircase.fixed_cost.at(stage_of, outcome),
        tour=outcome,
        first_edge=np.cumsum(np.append(0, edges)),
        edge_outcome=np.concatenate([stage.edge_outcome for stage in graph.stages]),
        edge_probability=np.concatenate([stage.edge_probability for stage in graph.stages]),
        cvar_weight=risk.cvar_weight if risk else 0.0,
        tail_probability=risk.tail_probability if risk else 1.0,
    )
    for first, end, shifts in zip(
        lattice.first_outcome,
        lattice.first_outcome[1:],
        np.split(stages.shift, stages.first_shift[1:-1]),
        strict=False,
    ):
        table = shifts.reshape(end - first, len(shifts) // (end - first))
        lattice.tour[first:end] = tour_of(table, lattice.node[first:end] - lattice.node[first])
    return lattice
