"""A case as a scaled staircase, and the way back from its solutions to plans."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.two_stage import is_two_stage, planned_case, revealed_case
from app.planning.formulation.assembly import assemble, relay
from app.planning.formulation.assets.commitment.switching import Switching
from app.planning.formulation.assets.commitment.units import add_committed_units, add_start_costs
from app.planning.formulation.assets.contracts import add_delivery_contracts
from app.planning.formulation.assets.energy_stores import (
    add_energy_reservoirs,
    add_reservoir_groups,
    add_storage_units,
)
from app.planning.formulation.assets.future import add_future_costs
from app.planning.formulation.assets.hydro import add_rivers
from app.planning.formulation.assets.lines import add_lines
from app.planning.formulation.assets.markets import add_markets
from app.planning.formulation.assets.peak_contracts import add_peak_contracts
from app.planning.formulation.assets.renewables import add_fixed_injections, add_renewables
from app.planning.formulation.assets.reserves import add_reserves
from app.planning.formulation.assets.thermal import add_thermal_units
from app.planning.formulation.assets.zones import add_zones
from app.planning.formulation.builder import Builder
from app.planning.formulation.curves import DEFAULT_ACCURACY
from app.planning.formulation.expansion import Expansion
from app.planning.formulation.readout import Readout
from app.planning.formulation.rules import Tagged
from app.planning.formulation.staircase import Staircase
from app.planning.numerics.scaling import Scaling
from app.planning.numerics.solvers import Solver
from app.planning.plan import Key, Plan

# Groups, future costs, reserves and zones come last, since they add up what the others wrote.
_ASSETS = (
    add_lines,
    add_thermal_units,
    add_renewables,
    add_fixed_injections,
    add_markets,
    add_rivers,
    add_energy_reservoirs,
    add_storage_units,
    add_reservoir_groups,
    add_future_costs,
    add_reserves,
    add_zones,
)
_VALUES_PER_BATCH = 2_000_000


@dataclass(frozen=True)
class Formulation:
    """Methods work in the staircase's scaled units throughout; `plan` and `money` give the user's back."""

    case: Case
    graph: ScenarioGraph
    staircase: Staircase
    scaling: Scaling
    """It leaves integer columns as they are."""
    column_rules: list[Tagged]
    row_rules: list[Tagged]
    readout: Readout
    ahead: Readout | None
    """Of a two-stage case's plan, whose columns and rows are the first stage."""
    cut_rows: list[Ints]
    """Those of each future cost with many cuts. Few of them bind in any one scenario."""

    def lazy_groups(self, expansion: Expansion) -> Ints:
        """By row of the expansion, as a `LazyProgram` takes them: one for each future cost in each node."""
        future = np.full(self.staircase.first_row[-1], -1)
        for number, rows in enumerate(self.cut_rows):
            future[rows] = number
        future = future[expansion.rows.original]
        return np.where(future < 0, -1, future * len(expansion.tree.stage) + expansion.rows.node)

    @property
    def price_rows(self) -> dict[Key, tuple[Ints, Floats]]:
        """The rows whose duals, times the factors, are prices."""
        return self.readout.price_rows

    @property
    def ahead_price_rows(self) -> dict[Key, tuple[Ints, Floats]]:
        """The same for a two-stage case's plan, which alone has the reserves."""
        return self.ahead.price_rows if self.ahead else {}

    @property
    def priced(self) -> Bools:
        """By row: whether a plan reports its dual."""
        priced = np.zeros(self.staircase.first_row[-1], dtype=bool)
        for rows, _ in [*self.price_rows.values(), *self.ahead_price_rows.values()]:
            priced[rows] = True
        return priced

    @property
    def is_linear(self) -> bool:
        """Whether the staircase is the case itself, with no integers and no tangents."""
        return not (self.readout.tangents or self.staircase.integer.any())

    @property
    def dispatch_solver(self) -> Solver:
        """Who suits the program once its integers are fixed. Most rows of units are then slack, and cost
        the simplex method no pivot; only rivers may call for an interior point."""
        return "auto" if self.case.system.hydro_plants else "highs"

    @property
    def paths_per_batch(self) -> int:
        """How many paths a plan should hold, to keep memory flat."""
        return max(1, _VALUES_PER_BATCH // int(max(self.readout.matrix.shape)))

    def money(self, cost: float) -> float:
        return float(cost / self.scaling.cost)

    def plan(self, paths: Ints, weights: Floats, x: Floats, duals: Floats) -> Plan:
        """`x` and `duals` have a row per path; the duals are those of the path's own, unweighted, costs.

        The plan's cost is the true one, so with quadratics it lies a little above the program's.
        """
        decisions = self.readout.decisions(paths, x)
        cost = self.staircase.path_costs(paths, x) / self.scaling.cost + self.readout.above_tangents(
            decisions
        )
        return Plan(
            paths, weights, cost, decisions, self.readout.prices(duals), self._ahead(x[:1], duals[:1])
        )

    def costs(self, paths: Ints, x: Floats) -> Floats:
        """What `plan` would claim."""
        costs = self.staircase.path_costs(paths, x) / self.scaling.cost
        if self.readout.tangents:
            costs += self.readout.above_tangents(self.readout.decisions(paths, x))
        return costs

    def _ahead(self, x: Floats, duals: Floats) -> Plan | None:
        if not self.ahead:
            return None
        horizon, staircase = self.case.scenario_set.horizon, self.staircase
        path = np.zeros((1, len(horizon.steps_per_stage or self.graph.timeline.step_hours)), dtype=np.int64)
        shortfalls = [self.ahead.rows[key] for key in self.ahead.rows if key.kind == "reserves"]
        paid = [self.ahead.matrix[rows].indices for rows in shortfalls]
        cost = sum(float((staircase.cost.certain[columns] * x[0, columns]).sum()) for columns in paid)
        decisions, prices = self.ahead.decisions(path, x), self.ahead.prices(duals)
        return Plan(path, np.ones(1), np.array([self.money(cost)]), decisions, prices)


Extension = Callable[[Formulation], Formulation]
"""Appends columns and rows of a method's own. They may change from one solve to the next."""


def formulate(
    case: Case,
    graph: ScenarioGraph,
    *,
    accuracy: float = DEFAULT_ACCURACY,
    stage_by_stage: bool = False,
    priced_apart: bool = False,
    only_units: Collection[str] | None = None,
    foresight: bool = False,
    costless: bool = False,
) -> Formulation:
    """`accuracy` is that of the tangents under quadratic costs.

    - `stage_by_stage`: each stage's rows hold only its own columns and those of the stage before.
    - `priced_apart`: committed units are left out, and contracts cost their convex hulls. What remains is
      continuous, for a method that prices the rows of zones and reserves.
    - `only_units`: the other committed units are left out, for the caller to add to those rows.
    - `foresight`: a two-stage case has no plan to keep to.
    - `costless`: only the rules count, so cost curves and start costs need no columns.
    """
    if only_units is None:
        only_units = () if priced_apart else case.system.thermal_units

    def write(model: Builder, planned: dict[str, Switching], is_ahead: bool) -> dict[str, Switching]:
        switchings = add_committed_units(model, only_units, planned)
        if not costless:
            add_start_costs(model, switchings, planned, is_ahead)
        add_delivery_contracts(model, convex=priced_apart or stage_by_stage)
        add_peak_contracts(model, convex=priced_apart or stage_by_stage)
        for add in _ASSETS:
            add(model)
        return switchings

    model = Builder(revealed_case(case) if is_two_stage(case) else case, graph, accuracy, costless)
    ahead, planned = None, {}
    if is_two_stage(case) and not foresight:
        ahead = Builder.ahead(planned_case(case, graph))
        planned = write(ahead, {}, is_ahead=True)
        model.follow(ahead)
    write(model, planned, is_ahead=False)
    if stage_by_stage:
        relay(model)
    assembly = assemble(model)
    staircase = assembly.staircase
    scaling = Scaling.of(staircase.along(np.zeros(graph.timeline.stages, dtype=np.int64)))
    scaling = scaling.sparing(staircase.integer)
    return Formulation(
        case,
        graph,
        staircase.scaled(scaling),
        scaling,
        [replace(tagged, index=assembly.column_place[tagged.index]) for tagged in model.column_rules],
        [replace(tagged, index=assembly.row_place[tagged.index]) for tagged in model.row_rules],
        Readout.of(model, assembly, scaling),
        Readout.of(ahead, assembly, scaling) if ahead else None,
        [assembly.row_place[rows] for rows in model.cut_rows],
    )
