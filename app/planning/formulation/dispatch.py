"""The cheapest dispatch of a given commitment, or of the best commitment near it."""

from dataclasses import replace

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.two_stage import is_two_stage
from app.planning.formulation.balance import Balance
from app.planning.formulation.curves import DEFAULT_GAP
from app.planning.formulation.fleet import Fleet
from app.planning.formulation.formulate import Extension, formulate
from app.planning.formulation.joined import Joined
from app.planning.formulation.moments import Moments
from app.planning.formulation.sunk import gap_past_sunk, solve_past_sunk, sunk_cost
from app.planning.formulation.whole import Dispatched, Whole, mean_cost
from app.planning.numerics.milp import MilpSolution, at_values
from app.planning.numerics.parts import solve_in_parts
from app.planning.numerics.program import NO_LIMITS, Limits, LinearProgram, Solution, Status
from app.planning.plan import Key
from app.planning.uncertainty.tree import ScenarioTree


class Dispatcher:
    """Holds all that does not depend on the commitment. `tree` has every path, and risk plays no part."""

    def __init__(
        self,
        case: Case,
        graph: ScenarioGraph,
        tree: ScenarioTree,
        accuracy: float,
        extend: Extension | None = None,
    ) -> None:
        self._extend = extend
        self._case, self._graph, self._tree, self._accuracy = case, graph, tree, accuracy
        self._moments = Moments.of(tree, graph.timeline, is_two_stage(case))
        self._fleet = Fleet(case, graph, self._moments, accuracy)
        self._sunk = sunk_cost(case, graph)
        self._rests: dict[bool, Whole] = {}
        self._has_calls = any(contract.all_or_nothing for contract in case.system.peak_contracts.values())

    def dispatch(
        self,
        on: Bools,
        *,
        levels: Ints | None = None,
        free: Bools | None = None,
        limits: Limits = NO_LIMITS,
        gap: float | None = None,
    ) -> Dispatched:
        """`on` is laid out like `Dispatched.on`. It is trusted to keep the rules that concern it alone:
        minimum times, starts per day, `must_run`, `must_off`, and agreement between paths. So are `levels`,
        laid out like `Dispatched.levels`, to keep their least times and the ramps between them.

        Levels that are not given, and the calls of all-or-nothing contracts, are chosen to within `gap`. So
        are the entries marked `free`, with all levels of their units, and delivery contracts with them. If
        no choice is feasible, `missing` is that of `on`.
        """
        clock, gap = limits.running(), DEFAULT_GAP if gap is None else gap
        choosing = np.zeros(len(on), dtype=bool)
        if levels is None or ((levels > 0) != on)[self._fleet.has_levels].any():
            levels, choosing = np.zeros(on.shape, np.int64), self._fleet.has_levels
        if free is not None:
            improved = self._improve(on, levels, free.any(axis=(1, 2)) | choosing, free, clock(), gap)
            if improved.status != "infeasible":
                return self.with_levels(improved)
        found = self._dispatch(on, levels, choosing, clock(), gap)
        return self.with_levels(found) if choosing.any() else replace(found, levels=levels)

    def with_levels(self, found: Dispatched) -> Dispatched:
        """Reads the levels from its plans."""
        fleet, levels = self._fleet, np.zeros(found.on.shape, np.int64)
        if fleet.has_levels.any() and (plans := list(found.plans())):
            plans += [plans[0].ahead] if plans[0].ahead else []
            for unit in np.flatnonzero(fleet.has_levels):
                key = Key("thermal_units", fleet.names[unit], "output_mw")
                output = np.concatenate([plan.decisions[key] for plan in plans])
                levels[unit] = np.abs(output[..., np.newaxis] - fleet.level_mw[unit]).argmin(axis=2)
        return replace(found, levels=levels)

    def _dispatch(self, on: Bools, levels: Ints, choosing: Bools, limits: Limits, gap: float) -> Dispatched:
        """`choosing` marks the units whose levels are still to be chosen."""
        clock = limits.running()
        if (chooses := bool(choosing.any())) not in self._rests:
            self._rests[chooses] = self._formulate(choosing)
        joined = self._join(self._rests[chooses], on, levels, ~choosing)
        if not joined.units.is_possible:
            return Dispatched("infeasible", on)
        if chooses:
            start = joined.rest.start(on[choosing], len(joined.integer))
            joined.program = at_values(joined.program, ~np.isnan(start), start)
        balance = Balance(joined)
        solution = _solve(joined, balance.program, clock())
        if solution.status != "optimal":
            return Dispatched(solution.status, on)
        missing = balance.missing(solution.x)
        if any(amounts.any() for amounts in missing.values()):
            return Dispatched("infeasible", on, missing=missing)
        bound = solution.bound + joined.constant
        if chooses:
            return self._complete(joined, balance, on, clock(), gap)
        if self._has_calls:
            return self._make_calls(joined, balance, on, solution, clock(), gap)
        if joined.integer.any() or balance.has_set_prices(solution.duals):
            exact = _solve(joined, _on_their_pieces(joined, solution.x), clock())
            if exact.status == "optimal":
                solution = exact
            elif joined.integer.any():
                return Dispatched(exact.status, on)
        return _dispatched("optimal", joined, solution, on, bound)

    def _make_calls(
        self, joined: Joined, balance: Balance, on: Bools, blend: Solution, limits: Limits, gap: float
    ) -> Dispatched:
        """Dropping the blend's partial calls is often close enough, and far quicker than a search."""
        clock = limits.running()
        rounded = _solve(joined, _on_their_pieces(joined, blend.x), clock())
        if rounded.status != "optimal":
            return self._complete(joined, balance, on, clock(), gap)
        plan = _dispatched("optimal", joined, rounded, on, blend.bound + joined.constant)
        if gap_past_sunk(rounded.objective + joined.constant, plan.bound, self._sunk) <= gap:
            return plan
        found = self._complete(joined, balance, on, clock(), gap)
        return found if found.cost < plan.cost else plan

    def _complete(
        self, joined: Joined, balance: Balance, on: Bools, limits: Limits, gap: float
    ) -> Dispatched:
        """Chooses levels and calls, where a blend of them is known to meet every row."""
        clock = limits.running()
        found = self._search(joined, joined.program, None, clock(), gap)
        if found.best is not None:
            return _dispatched(found.status, joined, found.best, on, found.bound)
        if found.status == "infeasible":
            nearest = self._search(joined, balance.program, None, clock(), gap).best
            return Dispatched("infeasible", on, missing=balance.missing(nearest.x) if nearest else {})
        return Dispatched(found.status, on)

    def _search(
        self, joined: Joined, program: LinearProgram, start: Floats | None, limits: Limits, gap: float
    ) -> MilpSolution:
        return solve_past_sunk(
            program,
            np.pad(joined.integer, (0, len(program.cost) - len(joined.integer))),
            self._sunk,
            gap=gap,
            constant=joined.constant,
            start=start,
            priced=joined.priced,
            solver=joined.rest.formulation.dispatch_solver,
            limits=limits,
        )

    def _improve(
        self, on: Bools, levels: Ints, chosen: Bools, free: Bools, limits: Limits, gap: float
    ) -> Dispatched:
        clock, rest = limits.running(), self._formulate(chosen)
        joined = self._join(rest, on, levels, ~chosen)
        if not joined.units.is_possible:
            return Dispatched("infeasible", on)
        columns, start = rest.on_columns(), rest.start(on[chosen], len(joined.integer))
        fixed = ~np.isnan(start)
        fixed[columns[free[chosen]]] = False
        found = self._search(joined, at_values(joined.program, fixed, start), start, clock(), gap)
        if found.best is None:
            return Dispatched(found.status, on)
        on = on.copy()
        on[chosen] = found.best.x[columns] > 0.5
        return _dispatched(found.status, joined, found.best, on, found.bound)

    def _formulate(self, chosen: Bools) -> Whole:
        units = {self._fleet.names[unit] for unit in np.flatnonzero(chosen)}
        formulation = formulate(self._case, self._graph, accuracy=self._accuracy, only_units=units)
        return Whole.of(formulation, self._tree)

    def _join(self, rest: Whole, on: Bools, levels: Ints, given: Bools) -> Joined:
        if self._extend:
            rest = Whole.of(self._extend(rest.formulation), self._tree)
        path, step = self._moments.path, self._graph.timeline.step_of_slot[self._moments.slot]
        return Joined(rest, self._fleet, on[:, path, step], levels[:, path, step], given)


def _solve(joined: Joined, program: LinearProgram, limits: Limits) -> Solution:
    return solve_in_parts(
        program, joined.priced, joined.rest.formulation.dispatch_solver, limits, joined.lazy
    )


def _dispatched(status: Status, joined: Joined, solution: Solution, on: Bools, bound: float) -> Dispatched:
    return Dispatched(status, on, mean_cost(joined.plans(solution)), bound, lambda: joined.plans(solution))


def _on_their_pieces(joined: Joined, x: Floats) -> LinearProgram:
    """The program with each contract held to the convex run of its curve on which its amount lies, and
    with only the calls that `x` makes in full."""
    rest, moments = joined.rest, joined.fleet.moments
    readout, values = rest.formulation.readout, np.floor(x[: len(joined.integer)] + 1e-9)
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
