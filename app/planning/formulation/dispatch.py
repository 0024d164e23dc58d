"""The cheapest dispatch of a given commitment, or of the best commitment near it."""

from functools import cached_property

import numpy as np

from app.model.arrays import Bools, Floats
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.two_stage import is_two_stage
from app.planning.formulation.balance import Balance
from app.planning.formulation.curves import DEFAULT_GAP
from app.planning.formulation.fleet import Fleet
from app.planning.formulation.formulate import formulate
from app.planning.formulation.joined import Joined
from app.planning.formulation.moments import Moments
from app.planning.formulation.whole import Dispatched, Whole, mean_cost
from app.planning.numerics.milp import at_values, solve_milp
from app.planning.numerics.parts import solve_in_parts
from app.planning.numerics.program import NO_LIMITS, Limits, LinearProgram, Solution, Status
from app.planning.plan import Key
from app.planning.uncertainty.tree import ScenarioTree

__all__ = ["Dispatched", "Dispatcher", "dispatch"]


def dispatch(
    case: Case,
    graph: ScenarioGraph,
    tree: ScenarioTree,
    on: Bools,
    *,
    free: Bools | None = None,
    accuracy: float,
    limits: Limits = NO_LIMITS,
    gap: float | None = None,
) -> Dispatched:
    """See `Dispatcher.dispatch`. To dispatch one case many times, keep a `Dispatcher`."""
    clock = limits.running()
    return Dispatcher(case, graph, tree, accuracy).dispatch(on, free=free, limits=clock(), gap=gap)


class Dispatcher:
    """Holds all that does not depend on the commitment. `tree` has every path, and risk plays no part."""

    def __init__(self, case: Case, graph: ScenarioGraph, tree: ScenarioTree, accuracy: float) -> None:
        self._case, self._graph, self._tree, self._accuracy = case, graph, tree, accuracy
        self._moments = Moments.of(tree, graph.timeline, is_two_stage(case))
        self._fleet = Fleet(case, graph, self._moments, accuracy)

    def dispatch(
        self, on: Bools, *, free: Bools | None = None, limits: Limits = NO_LIMITS, gap: float | None = None
    ) -> Dispatched:
        """`on` is laid out like `Dispatched.on`. It is trusted to keep the rules that concern it alone:
        minimum times, `must_run`, `must_off`, and agreement between paths.

        The entries marked `free` are chosen anew, to within `gap`, and contracts with them. If no choice is
        feasible, `missing` is that of `on`.
        """
        clock = limits.running()
        if free is not None:
            improved = self._improve(on, free, clock(), DEFAULT_GAP if gap is None else gap)
            if improved.status != "infeasible":
                return improved
        joined = self._join(self._without_units, on, np.ones(len(on), dtype=bool))
        if not joined.units.is_possible:
            return Dispatched("infeasible", on)
        balance, solver = Balance(joined), joined.rest.formulation.dispatch_solver
        solution = solve_in_parts(balance.program, joined.priced, solver, clock())
        if solution.status != "optimal":
            return Dispatched(solution.status, on)
        missing = balance.missing(solution.x)
        if any(amounts.any() for amounts in missing.values()):
            return Dispatched("infeasible", on, missing=missing)
        bound = solution.bound + joined.constant
        if joined.integer.any() or balance.has_set_prices(solution.duals):
            exact = solve_in_parts(_on_their_pieces(joined, solution.x), joined.priced, solver, clock())
            if exact.status == "optimal":
                solution = exact
            elif joined.integer.any():
                return Dispatched(exact.status, on)
        return _dispatched("optimal", joined, solution, on, bound)

    def _improve(self, on: Bools, free: Bools, limits: Limits, gap: float) -> Dispatched:
        clock, chosen = limits.running(), np.asarray(free.any(axis=(1, 2)))
        rest = self._formulate({self._fleet.names[unit] for unit in np.flatnonzero(chosen)})
        joined = self._join(rest, on, ~chosen)
        if not joined.units.is_possible:
            return Dispatched("infeasible", on)
        columns, start = rest.on_columns(), rest.start(on[chosen], len(joined.integer))
        fixed = ~np.isnan(start)
        fixed[columns[free[chosen]]] = False
        found = solve_milp(
            at_values(joined.program, fixed, start),
            joined.integer,
            gap=gap,
            constant=joined.constant,
            start=start,
            priced=joined.priced,
            solver=rest.formulation.dispatch_solver,
            limits=clock(),
        )
        if found.best is None:
            return Dispatched(found.status, on)
        on = on.copy()
        on[chosen] = found.best.x[columns] > 0.5
        return _dispatched(found.status, joined, found.best, on, found.bound)

    @cached_property
    def _without_units(self) -> Whole:
        return self._formulate(set())

    def _formulate(self, units: set[str]) -> Whole:
        formulation = formulate(self._case, self._graph, accuracy=self._accuracy, only_units=units)
        return Whole.of(formulation, self._tree)

    def _join(self, rest: Whole, on: Bools, given: Bools) -> Joined:
        moments = self._moments
        return Joined(
            rest, self._fleet, on[:, moments.path, self._graph.timeline.step_of_slot[moments.slot]], given
        )


def _dispatched(status: Status, joined: Joined, solution: Solution, on: Bools, bound: float) -> Dispatched:
    return Dispatched(status, on, mean_cost(joined.plans(solution)), bound, lambda: joined.plans(solution))


def _on_their_pieces(joined: Joined, x: Floats) -> LinearProgram:
    """The program with each contract held to the convex run of its curve on which its amount lies."""
    rest, moments = joined.rest, joined.fleet.moments
    readout, values = rest.formulation.readout, np.zeros(len(joined.integer))
    paid = np.flatnonzero(~moments.is_ahead)
    if readout.kinks:
        plans = list(rest.expected_plans(x, np.zeros(len(joined.priced))))
    for kink in readout.kinks:
        key = Key("delivery_contracts", kink.contract, "power_mw")
        power = np.concatenate([plan.decisions[key] for plan in plans])[
            moments.path[paid], moments.slot[paid]
        ]
        columns = kink.columns[moments.slot[paid]] + rest.expansion.columns.shift[moments.node[paid]]
        values[columns] = power >= kink.output_mw * (1 - 1e-12)
    return at_values(joined.program, joined.integer, values)
