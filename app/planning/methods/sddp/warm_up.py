"""Compiles or loads every kernel before the clock starts, by running the smallest possible case."""

import numpy as np

from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.options.sddp import SddpOptions
from app.planning.compiling import is_cached
from app.planning.context import RunContext
from app.planning.formulation.formulate import formulate
from app.planning.methods.sddp import sweeps
from app.planning.methods.sddp.lane import Lane
from app.planning.methods.sddp.policy import Policy
from app.planning.methods.sddp.simulation import blank_walk, walk_paths

_SMALLEST = {
    "format_version": 1,
    "system": {"zones": {"zone": {"surplus_cost_per_mwh": 1}}},
    "scenario_set": {"horizon": {"start": "2000-01-01T00:00Z", "steps": [{"count": 2, "hours": 1}]}},
}


def warm_up(context: RunContext) -> None:
    if not is_cached(sweeps.simulate_stage):
        context.report("compiling")
    case = Case.model_validate(_SMALLEST)
    policy = Policy.untrained(formulate(case, ScenarioGraph.of(case.scenario_set)), SddpOptions())
    lane = Lane(policy)
    lane.iterate(policy.pool.count, np.zeros(2), None, lambda: False)
    sweeps.make_cuts(policy.lattice, policy.stages, policy.pool.cuts, lane.trial, 0, 0)
    walk_paths(policy, blank_walk(policy, np.zeros((1, 2), dtype=np.int64)), np.zeros(1, dtype=bool))
