"""The two ways to solve the scenarios. Each yields them in order, until all are done or the run is stopped."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.options.wait_and_see import WaitAndSeeOptions
from app.planning.context import RunContext
from app.planning.formulation.curves import accuracy_for
from app.planning.formulation.formulate import formulate
from app.planning.methods.wait_and_see.scenarios import solve_all
from app.planning.plan import Plan
from app.planning.reservoir.optimum import explained_optimum
from app.planning.reservoir.view import View, paths_per_batch


class Batch(NamedTuple):
    plan: Plan
    bounds: Floats
    """By path."""
    is_linear: bool
    retries: int = 0


def linear_programs(
    case: Case,
    graph: ScenarioGraph,
    paths: Ints,
    weights: Floats,
    options: WaitAndSeeOptions,
    context: RunContext,
) -> Iterator[Batch]:
    formulation = formulate(case, graph, accuracy=accuracy_for(options.gap), foresight=True)
    for run, solutions in solve_all(formulation, paths, options, context):
        x, duals = np.array([s.x for s in solutions]), np.array([s.duals for s in solutions])
        bounds = np.array([s.bound for s in solutions]) + formulation.staircase.fixed_costs(paths[run])
        yield Batch(
            formulation.plan(paths[run], weights[run], x, duals),
            np.array([formulation.money(bound) for bound in bounds]),
            formulation.is_linear,
            sum(s.retries for s in solutions),
        )


def dynamic_programs(
    case: Case,
    graph: ScenarioGraph,
    paths: Ints,
    weights: Floats,
    options: WaitAndSeeOptions,
    context: RunContext,
) -> Iterator[Batch]:
    """For one zone with at most one store (Guigues, 7.3)."""
    size = paths_per_batch(case)
    is_linear = not any(unit.quadratic_costs for unit in case.system.thermal_units.values())
    for first in range(0, len(paths), size):
        run = slice(first, first + size)
        yield Batch(*explained_optimum(case, View(graph, paths[run]), weights[run], context), is_linear)
        if context.interruption():
            return
