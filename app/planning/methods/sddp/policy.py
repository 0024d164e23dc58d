"""A case ready for SDDP, with the cuts learned for it."""

from dataclasses import dataclass, field

import numpy as np

from app.model.arrays import Ints
from app.model.options.sddp import SddpOptions
from app.planning.formulation.formulate import Formulation
from app.planning.methods.sddp.cut_pool import CutPool
from app.planning.methods.sddp.fallback import NodeSolver
from app.planning.methods.sddp.lattice import ROOT, Lattice, flatten
from app.planning.methods.sddp.simplex.arrays import NODE, OWN_CUT, Members, Stages, Tableau
from app.planning.methods.sddp.simplex.packing import pack
from app.planning.methods.sddp.simplex.solve import CLOSED
from app.planning.methods.sddp.split import Split

_MOST_WITNESSES = 500


@dataclass(frozen=True)
class Policy:
    formulation: Formulation
    split: Split
    stages: Stages
    members: Members
    lattice: Lattice
    pool: CutPool
    causes: dict[tuple[int, int], tuple[int, Ints]] = field(default_factory=dict)
    """By node and feasibility cut: the outcome it guards against, and the later cuts it rests on."""

    @classmethod
    def untrained(cls, formulation: Formulation, options: SddpOptions) -> "Policy":
        graph, staircase = formulation.graph, formulation.staircase
        split = Split.of(staircase)
        outcomes = np.array([stage.outcomes for stage in graph.stages])
        stages, members = pack(split, outcomes, compiled=options.solver == "auto")
        lattice = flatten(graph, staircase, stages, formulation.case.scenario_set.risk)
        pool = CutPool(lattice, stages, select=options.cut_selection == "level-1")
        pool.start_from(np.cumsum(staircase.least_costs()[::-1])[::-1])
        return cls(formulation, split, stages, members, lattice, pool)

    def tableau(self, own_cut: int = -1) -> Tableau:
        tableau = Tableau.empty(self.stages, self.pool.capacity)
        tableau.size[NODE], tableau.size[OWN_CUT] = CLOSED, own_cut
        return tableau

    def node(self, stage: int, outcome: int) -> int:
        return int(self.lattice.node[self.lattice.first_outcome[stage] + outcome])

    def node_solver(self, stage: int, node: int, own_cut: int = -1) -> NodeSolver:
        return NodeSolver(self.split, self.pool.cuts, stage, node, own_cut)

    def witnesses(self, root_cut: int) -> Ints:
        """Scenarios that admit no plan together, traced from a feasibility cut at the root."""
        lattice = self.lattice
        paths: list[tuple[list[int], int, list[int]]] = [([], ROOT, [root_cut])]
        for stage in range(len(self.stages.rows)):
            longer = []
            for path, node, cuts in paths:
                blocking: dict[int, set[int]] = {}
                for cut in cuts:
                    outcome, later = self.causes[node, cut]
                    blocking.setdefault(outcome, set()).update(later.tolist())
                branches = blocking or {int(lattice.edge_outcome[lattice.first_edge[node]]): set()}
                longer += [([*path, way], self.node(stage, way), sorted(branches[way])) for way in branches]
            paths = longer[:_MOST_WITNESSES]
        return np.array([path for path, _, _ in paths])
