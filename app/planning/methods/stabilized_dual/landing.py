"""Where the stores are likely to end, when a future cost joins several of them.

The dual needs a cost for each store alone, so each sees the joint one with the others held at these levels.
They are the optimum's on the path of means, which is therefore the optimum of the parted costs too.
"""

import numpy as np

from app.model.case import Case
from app.model.system import STORE_KINDS
from app.planning.formulation.formulate import formulate
from app.planning.numerics import solvers
from app.planning.numerics.program import Limits
from app.planning.plan import Key
from app.planning.reservoir.stores import Storage
from app.planning.reservoir.view import View


def has_joint_future(case: Case) -> bool:
    return any(len(future.stores()) > 1 for future in case.scenario_set.future_costs)


def likely_ends(case: Case, means: View, limits: Limits) -> Storage | None:
    """None if they do not matter, or if the linear program was stopped or has no optimum."""
    if not has_joint_future(case):
        return None
    formulation = formulate(case, means.graph)
    solution = solvers.solve(formulation.staircase.along(means.paths[0]), limits=limits)
    if solution.status != "optimal":
        return None
    decisions = formulation.readout.decisions(means.paths, solution.x[np.newaxis])
    return {
        (kind, name): decisions[Key(kind, name, f"storage_{store.unit}")][:, -1]
        for kind in STORE_KINDS
        for name, store in getattr(case.system, kind).items()
    }
