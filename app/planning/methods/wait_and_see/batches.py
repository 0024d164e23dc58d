"""The two ways to solve the scenarios. Each yields them in order, until all are done or the run stops."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats
from app.model.case import Case
from app.model.options.wait_and_see import WaitAndSeeOptions
from app.planning.context import RunContext
from app.planning.evaluation.stream import Batch
from app.planning.formulation.curves import accuracy_for
from app.planning.formulation.formulate import formulate
from app.planning.formulation.infeasibility import cut_short
from app.planning.methods.wait_and_see.scenarios import solve_all
from app.planning.plan import Plan
from app.planning.policies.paths import Paths
from app.planning.reservoir.optimum import explained_optimum
from app.planning.reservoir.view import View, paths_per_batch

_PATHS_PER_FORMULATION = 400


class Solved(NamedTuple):
    batch: Batch
    plan: Plan
    bounds: Floats
    """By path."""
    is_linear: bool
    retries: int = 0


def linear_programs(
    case: Case, paths: Paths, options: WaitAndSeeOptions, context: RunContext
) -> Iterator[Solved]:
    formulation = None
    for number, batch in enumerate(paths.batches(_PATHS_PER_FORMULATION)):
        if (
            formulation is None or formulation.graph is not batch.graph
        ):  # a recipe's batches each have their own
            formulation = formulate(case, batch.graph, accuracy=accuracy_for(options.gap), foresight=True)
        left = len(batch.paths)
        for run, solutions in solve_all(formulation, batch.paths, options, context, is_first=number == 0):
            labels = [batch.labels[each] for each in run]
            part = Batch(batch.graph, batch.paths[run], batch.weights[run], batch.pasts[run], labels)
            x, duals = np.array([s.x for s in solutions]), np.array([s.duals for s in solutions])
            bounds = np.array([s.bound for s in solutions]) + formulation.staircase.fixed_costs(part.paths)
            yield Solved(
                part,
                formulation.plan(part.paths, part.weights, x, duals),
                np.array([formulation.money(bound) for bound in bounds]),
                formulation.is_linear,
                sum(s.retries for s in solutions),
            )
            left -= len(run)
        if left:
            return


def dynamic_programs(
    case: Case, paths: Paths, options: WaitAndSeeOptions, context: RunContext
) -> Iterator[Solved]:
    """For one zone with at most one store (Guigues, 7.3)."""
    if context.observer.cancelled():
        raise cut_short(cancelled=True)
    is_linear = not any(unit.quadratic_costs for unit in case.system.thermal_units.values())
    for batch in paths.batches(paths_per_batch(case)):
        plan, bounds = explained_optimum(case, View(batch.graph, batch.paths), batch.weights, context)
        yield Solved(batch, plan, bounds, is_linear)
        if context.interruption():
            return
