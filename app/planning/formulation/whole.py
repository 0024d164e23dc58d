"""A case over a whole tree as one program, with its integers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.planning.formulation.curves import DEFAULT_GAP
from app.planning.formulation.expansion import Expansion
from app.planning.formulation.formulate import Extension, Formulation, formulate
from app.planning.formulation.sunk import solve_past_sunk, sunk_cost
from app.planning.numerics.milp import OnBounds
from app.planning.numerics.parts import solve_in_parts
from app.planning.numerics.program import Limits, LinearProgram, Status
from app.planning.plan import Key, Plan
from app.planning.uncertainty.tree import ScenarioTree


@dataclass(frozen=True)
class Dispatched:
    status: Status
    """`optimal` means within the gap. An `interrupted` search may still have a plan."""
    on: Bools
    """By committed unit, path and step. A two-stage case has one more path, the last, for its plan."""
    cost: float = np.inf
    """Expected, in money, with true quadratics. Infinite when there is no plan."""
    bound: float = -np.inf
    """Proven for the program solved, so for the case only if no commitment was fixed."""
    plans: Callable[[], Iterator[Plan]] = lambda: iter(())
    missing: dict[Key, Floats] = field(default_factory=dict)
    """When `dispatch` is `infeasible`: the MW short, or if negative in excess, by path (as in `on`) and
    step, for each zone and reserve under the key of its price. Empty if some other rule is to blame."""
    levels: Ints | None = None
    """Laid out like `on`: each unit's fixed level, counted from 1, or else 0. A `Dispatcher` gives them."""


@dataclass(frozen=True)
class Whole:
    formulation: Formulation
    expansion: Expansion

    @classmethod
    def of(cls, formulation: Formulation, tree: ScenarioTree) -> "Whole":
        return cls(formulation, Expansion.of(formulation.staircase, tree))

    @property
    def weights(self) -> Floats:
        """By path."""
        tree = self.expansion.tree
        return tree.probability[tree.node_of[:, -1]]

    @property
    def priced(self) -> Bools:
        return self.formulation.priced[self.expansion.rows.original]

    def expected_cost(self) -> tuple[LinearProgram, float]:
        """The program, with its costs in money, and the cost that no decision changes."""
        weights = self.expansion.tree.probability / self.formulation.scaling.cost
        return self.expansion.weighted(weights), float((weights * self.expansion.fixed_cost).sum())

    def on_columns(self) -> Ints:
        """Laid out like `Dispatched.on`, for the units that were formulated."""
        formulation, expansion = self.formulation, self.expansion
        timeline = formulation.graph.timeline
        shift = expansion.columns.shift[expansion.tree.node_of[:, timeline.stage_of_step]]

        def table(columns: dict[str, Ints]) -> Ints:
            return np.array(list(columns.values()), dtype=np.int64).reshape(-1, 1, timeline.steps)

        columns = table(formulation.readout.on_columns) + shift
        if formulation.ahead:  # the root's columns keep their numbers
            columns = np.concatenate([columns, table(formulation.ahead.on_columns)], axis=1)
        return columns

    def start(self, on: Bools, columns: int) -> Floats:
        """A commitment as the start of a program with so many columns."""
        start = np.full(columns, np.nan)
        start[self.on_columns()] = on
        return start

    def plans(self, x: Floats, duals: Floats, node_weights: Floats) -> Iterator[Plan]:
        """From the solution of a program in which each node's scaled cost has that weight."""
        formulation, expansion, weights = self.formulation, self.expansion, self.weights
        tree, staircase = expansion.tree, formulation.staircase
        duals = duals[: len(expansion.rows.node)] / node_weights[expansion.rows.node]
        for first in range(0, len(weights), formulation.paths_per_batch):
            batch = slice(first, first + formulation.paths_per_batch)
            columns = expansion.columns.along(tree.node_of[batch], staircase.stage_of_column)
            rows = expansion.rows.along(tree.node_of[batch], staircase.stage_of_row)
            yield formulation.plan(tree.paths[batch], weights[batch], x[columns], duals[rows])

    def expected_plans(self, x: Floats, duals: Floats) -> Iterator[Plan]:
        """From a solution of `expected_cost`."""
        return self.plans(x, duals, self.expansion.tree.probability / self.formulation.scaling.cost)


def mean_cost(plans: Iterator[Plan]) -> float:
    return sum(float((plan.weights * plan.cost).sum()) for plan in plans)


def solve_linear(whole: Whole, limits: Limits) -> Dispatched:
    """Minimises the expected cost of a program with no integers."""
    (program, constant), on = whole.expected_cost(), np.zeros(whole.on_columns().shape, dtype=bool)
    found = solve_in_parts(program, whole.priced, limits=limits)
    if found.status != "optimal":
        return Dispatched(found.status, on)
    plans = list(whole.expected_plans(found.x, found.duals))
    return Dispatched("optimal", on, mean_cost(iter(plans)), found.bound + constant, lambda: iter(plans))


def solve_whole(
    case: Case,
    graph: ScenarioGraph,
    tree: ScenarioTree,
    start_on: Bools | None,
    *,
    accuracy: float,
    limits: Limits,
    gap: float = DEFAULT_GAP,
    on_bounds: OnBounds = lambda bound, objective: None,
    extend: Extension = lambda formulation: formulation,
) -> Dispatched:
    """Minimises the expected cost with every commitment free, from `start_on` if that is feasible.

    `gap` and `on_bounds` are of the program, in money, so they leave out the error of its tangents.
    """
    clock = limits.running()
    whole = Whole.of(extend(formulate(case, graph, accuracy=accuracy)), tree)
    if not whole.expansion.integer.any():
        return solve_linear(whole, clock())
    program, constant = whole.expected_cost()
    found = solve_past_sunk(
        program,
        whole.expansion.integer,
        sunk_cost(case, graph),
        gap=gap,
        constant=constant,
        start=None if start_on is None else whole.start(start_on, len(program.cost)),
        priced=whole.priced,
        solver=whole.formulation.dispatch_solver,
        limits=clock(),
        on_bounds=on_bounds,
    )
    columns = whole.on_columns()
    if (best := found.best) is None:
        return Dispatched(found.status, np.zeros(columns.shape, dtype=bool), bound=found.bound)
    dispatched = Dispatched(found.status, best.x[columns] > 0.5, bound=found.bound)
    cost = mean_cost(whole.expected_plans(best.x, best.duals))
    return replace(dispatched, cost=cost, plans=lambda: whole.expected_plans(best.x, best.duals))
