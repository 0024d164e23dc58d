"""The decisions that were taken along some paths, and what they cost."""

from dataclasses import replace

import numpy as np

from app.model.arrays import Floats
from app.planning.formulation.formulate import Formulation, formulate
from app.planning.methods.rolling_horizon.outlook import Outlook
from app.planning.plan import Key
from app.planning.policies.fit import without_endings


def decisions_taken(
    outlook: Outlook, formulation: Formulation, x: Floats, duals: Floats
) -> tuple[Floats, dict[Key, Floats], dict[Key, Floats]]:
    """Costs, decisions and prices over the case's own horizon. `x` and `duals` have a row per path."""
    # A path's last look-ahead has seen all of it, and has no margin on what it has seen.
    last = np.array([outlook.outcomes(path)[-1] for path in range(len(x))])
    time, run = outlook.timeline, outlook.run
    plan = formulation.plan(np.tile(last[:, np.newaxis], time.stages), np.ones(len(x)), x, duals)
    if not outlook.ends_sooner:
        return plan.cost, plan.decisions, plan.prices

    def within(arrays: dict[Key, Floats]) -> dict[Key, Floats]:
        return {
            key: values[:, : run.slots if values.shape[1] == time.slots else run.steps]
            for key, values in arrays.items()
        }

    # The endings add columns only to the last stage, but put prices on earlier ones too.
    bare, decisions = formulate(without_endings(outlook.case), formulation.graph), within(plan.decisions)
    stairs, outcomes = bare.staircase, last[:, np.newaxis]
    columns = np.arange(stairs.first_column[run.stages])
    amounts = x[:, columns] * formulation.scaling.column[columns] / bare.scaling.column[columns]
    cost = (stairs.cost.at(columns, outcomes) * amounts).sum(axis=1)
    cost += stairs.fixed_cost.at(np.arange(run.stages), outcomes).sum(axis=1)
    readout = replace(bare.readout, slots=bare.readout.slots.take(np.arange(run.slots)))
    return cost / bare.scaling.cost + readout.above_tangents(decisions), decisions, within(plan.prices)
