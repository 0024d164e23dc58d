"""Follows paths stage by stage, taking each stage's decisions from its own look-ahead.

A look-ahead starts from the basis of the one before it on the same path, and the first from that of the usual
outlook. So a path's decisions follow from its own past even where several are equally good.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.policy import Policy
from app.model.rules.rolling import Caution, RollingRule
from app.planning.context import RunContext
from app.planning.controller import Controller, TalliedPlan
from app.planning.formulation.formulate import formulate
from app.planning.methods.rolling_horizon import tallies
from app.planning.methods.rolling_horizon.fixed_plan import FixedPlan
from app.planning.methods.rolling_horizon.outlook import Outlook
from app.planning.methods.rolling_horizon.plans import decisions_taken
from app.planning.methods.rolling_horizon.programs import Programs
from app.planning.methods.rolling_horizon.simplex.arrays import Data, Layout, Start
from app.planning.methods.rolling_horizon.simplex.solver import Simplex, warm_up
from app.planning.numerics.program import Limits, Status

_COLUMNS_PER_BATCH = 20_000_000  # in all its look-aheads
_FORECASTS_PER_BATCH = 200_000
# Beyond so many rows an interior point is quicker. Head effects tie steps together, and fill the factors in.
_MOST_ROWS, _MOST_ROWS_WITH_HEAD = 20_000, 4_000


def controller(policy: Policy, case: Case, context: RunContext) -> Controller:
    assert isinstance(policy.rule, RollingRule)
    return RollingController(policy.rule, policy.case, case, context)


@dataclass(frozen=True)
class _Walk:
    """One path, in the staircase's units."""

    x: Floats
    duals: Floats
    tally: Counter[str]


class RollingController(Controller):
    def __init__(self, caution: Caution, policy_case: Case, case: Case, context: RunContext) -> None:
        context.off_the_clock(warm_up)
        self._limits = Limits(cancelled=lambda: context.interruption() is not None)
        outlook = self._outlook = Outlook(caution, policy_case, case)
        usual = Programs(formulate(outlook.case, outlook.usual_graph()))
        stairs, time = usual.staircase, outlook.timeline
        layout = Layout.of(stairs.matrix, stairs.stage_of_column, stairs.stage_of_row, stairs.cost.certain)
        self._layout, self._start, x = layout, Start.cold(layout), np.zeros(len(layout.member))
        has_head = any(each.hyperplanes or each.head_flow_limit for each in case.system.hydro_plants.values())
        self._simplex = partial(
            Simplex, self._limits.cancelled, _MOST_ROWS_WITH_HEAD if has_head else _MOST_ROWS
        )
        self._simplex().solve(layout, usual.data(0, 0, x), self._start, 0, x)
        self._fixed = None if caution.replan else FixedPlan(usual.formulation)
        self._misses = tallies.Misses(outlook, usual.formulation)
        most = min(_COLUMNS_PER_BATCH // len(x), _FORECASTS_PER_BATCH // time.slots) // time.stages
        self.paths_per_batch = max(1, min(most, Controller.paths_per_batch))

    def follow(self, graph: ScenarioGraph, paths: Ints, weights: Floats) -> Iterator[TalliedPlan]:
        outlook, simplex, walks = self._outlook, self._simplex(), []
        programs = Programs(formulate(outlook.case, outlook.graph_along(graph, paths)))
        for number, path in enumerate(paths):
            if (walk := self._walk(programs, simplex, outlook.outcomes(number), graph, path)) is None:
                break
            walks.append(walk)
        if count := len(walks):
            x, duals = np.array([walk.x for walk in walks]), np.array([walk.duals for walk in walks])
            counts = {
                name: np.array([walk.tally[name] for walk in walks], float) for name in self._misses.names
            }
            cost, decisions, prices = decisions_taken(outlook, programs.formulation, x, duals)
            yield TalliedPlan(paths[:count], weights[:count], cost, decisions, prices, tallies=counts)

    def notes(self, tallies: Mapping[str, float], paths: int) -> list[str]:
        return list(self._misses.notes(tallies))

    def _walk(
        self, programs: Programs, simplex: Simplex, outcomes: Ints, graph: ScenarioGraph, path: Ints
    ) -> _Walk | None:
        """None if the run was stopped."""
        start, tally = self._start.copy(), Counter[str]()
        x, duals, simplex.tally = np.zeros(len(self._layout.member)), np.zeros_like(start.duals), tally
        storages = []
        for stage, outcome in enumerate(outcomes.tolist()):
            data = programs.data(outcome, stage, x)
            if self._fixed and stage:
                status = self._fixed.project(simplex, data, stage, start.duals, x, duals)
            else:
                status = self._look_ahead(programs, simplex, data, start, stage, x)
                rows = programs.staircase.rows_of(stage)
                duals[rows] = start.duals[rows]
                storages.append(x[self._misses.columns])
            if status == "interrupted":
                return None
            if status != "optimal":
                raise programs.failure(data, stage, status, graph, path, self._limits)
        tally.update(self._misses.count(programs.formulation.graph, outcomes, np.array(storages)))
        return _Walk(x[: programs.columns], duals, tally)

    def _look_ahead(
        self, programs: Programs, simplex: Simplex, data: Data, start: Start, stage: int, x: Floats
    ) -> Status:
        status = simplex.solve(self._layout, data, start, stage, x)
        if status == "infeasible" and (status := programs.bend(data, stage, self._limits)) == "optimal":
            simplex.tally[tallies.BENT] += 1
            status = simplex.solve(self._layout, data, start, stage, x)
        return status
