"""Follows Bellman values along paths."""

from collections.abc import Iterator

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.policy import Policy
from app.model.rules.bellman import BellmanValues, Worth
from app.model.runs import first_stage
from app.model.timeline import Timeline
from app.planning.context import RunContext
from app.planning.controller import Controller
from app.planning.methods.stabilized_dual.order import by_name
from app.planning.methods.stabilized_dual.walk import Walk
from app.planning.plan import Plan
from app.planning.reservoir.plans import plan_of
from app.planning.reservoir.stores import stocks_of
from app.planning.reservoir.view import View, paths_per_batch
from app.planning.reservoir.warm_up import SMALLEST

_NOTHING = Worth(levels=[0.0, 1.0], values=[0.0], at_first_level=0.0)


def controller(policy: Policy, case: Case, context: RunContext) -> Controller:
    assert isinstance(policy.rule, BellmanValues)
    context.off_the_clock(warm_up)
    first_step = Timeline.of(policy.case.scenario_set.horizon).first_step
    return MeritOrderController(policy.rule, case, int(first_step[first_stage(policy.case, case)]))


def warm_up() -> None:
    """Compiles or loads the kernels by following the smallest policy."""
    worths = {name: [_NOTHING] * 3 for name in SMALLEST.system.energy_reservoirs}
    rule = BellmanValues(kind="bellman_values", cost_without_stores=[0.0] * 3, energy_reservoirs=worths)
    view = View.of_one_path(ScenarioGraph.of(SMALLEST.scenario_set))
    next(MeritOrderController(rule, SMALLEST).follow(view.graph, view.paths, np.ones(1)))


class MeritOrderController(Controller):
    def __init__(self, rule: BellmanValues, case: Case, steps_done: int = 0) -> None:
        """`steps_done` of the policy's steps lie before the case's first."""
        self.rule, self.case, self.steps_done = rule, by_name(case), steps_done
        self.paths_per_batch = paths_per_batch(case)

    def follow(self, graph: ScenarioGraph, paths: Ints, weights: Floats) -> Iterator[Plan]:
        view = View(graph, paths)
        stocks = stocks_of(self.case, view)
        walk = Walk(self.case, view, stocks)
        worths = [getattr(self.rule, each.kind)[each.name] if each.kind else None for each in stocks]
        for step in range(view.graph.timeline.steps):
            walk.take_step(step, [each[self.steps_done + step + 1] if each else _NOTHING for each in worths])
        runs = zip(walk.release, walk.storage, walk.water_values, strict=True)
        yield plan_of(self.case, walk.supply, stocks, weights, runs, walk.prices)
