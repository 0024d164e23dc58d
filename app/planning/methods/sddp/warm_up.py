"""Compiles or loads every kernel before the clock starts, by running the smallest possible case."""

import numpy as np

from app.model.case import Case
from app.model.options.sddp import SddpOptions
from app.planning.methods.sddp import sweeps
from app.planning.methods.sddp.deciding import in_use
from app.planning.methods.sddp.lane import Lane
from app.planning.methods.sddp.memory import pull_back, reveal
from app.planning.methods.sddp.outlook import Outlook
from app.planning.methods.sddp.problem import Problem
from app.planning.methods.sddp.simulation import walk_paths

_SMALLEST = {
    "format_version": 1,
    "system": {"zones": {"zone": {"surplus_cost_per_mwh": 1}}},
    "scenario_set": {"horizon": {"start": "2000-01-01T00:00Z", "steps": [{"count": 2, "hours": 1}]}},
}


def warm_up() -> None:
    options = SddpOptions()
    problem = Problem.untrained(Outlook.of(Case.model_validate(_SMALLEST), options), options)
    lane, pool = Lane(problem), problem.pool
    lane.begin(pool.count, np.zeros(2))
    lane.forward(0, 1)
    lane.backward()
    sweeps.make_cuts(problem.lattice, problem.stages, pool.cuts, lane.trial, 0, 0)
    for kernel in (reveal, pull_back):
        kernel(problem.memory, lane.trial.signals, 0, 0, np.zeros(0))
    walk_paths(problem, [in_use(pool.selected(stage)) for stage in (1, 2)], np.zeros((1, 2), dtype=np.int64))
