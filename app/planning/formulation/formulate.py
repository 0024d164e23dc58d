"""A case as a scaled staircase, and the way back from its solutions to plans."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.planning.formulation.assembly import assemble, relay, stack
from app.planning.formulation.assets.energy_stores import (
    add_energy_reservoirs,
    add_reservoir_groups,
    add_storage_units,
)
from app.planning.formulation.assets.hydro import add_rivers
from app.planning.formulation.assets.lines import add_lines
from app.planning.formulation.assets.markets import add_markets
from app.planning.formulation.assets.renewables import add_fixed_injections, add_renewables
from app.planning.formulation.assets.thermal import add_thermal_units
from app.planning.formulation.assets.zones import add_zones
from app.planning.formulation.builder import Builder
from app.planning.formulation.rules import Tagged
from app.planning.formulation.staircase import Staircase
from app.planning.numerics.scaling import Scaling
from app.planning.plan import Key, Plan

# Groups and zones come last, since they add up what the others wrote.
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
    column_rules: list[Tagged]
    row_rules: list[Tagged]
    decision_matrix: sparse.csr_array
    decision_rows: dict[Key, slice]
    price_rows: dict[Key, tuple[Ints, Floats]]

    @property
    def paths_per_batch(self) -> int:
        """How many paths a plan should hold, to keep memory flat."""
        return max(1, _VALUES_PER_BATCH // int(max(self.decision_matrix.shape)))

    def money(self, cost: float) -> float:
        return float(cost / self.scaling.cost)

    def plan(self, paths: Ints, weights: Floats, x: Floats, duals: Floats) -> Plan:
        """`x` and `duals` have a row per path; the duals are those of the path's own, unweighted, costs."""
        values = (self.decision_matrix @ x.T).T
        decisions = {key: values[:, rows] for key, rows in self.decision_rows.items()}
        _net_opposites(self.case, decisions)
        prices = {key: duals[:, rows] * factor for key, (rows, factor) in self.price_rows.items()}
        return Plan(
            paths, weights, self.staircase.path_costs(paths, x) / self.scaling.cost, decisions, prices
        )


def formulate(case: Case, graph: ScenarioGraph, *, stage_by_stage: bool = False) -> Formulation:
    """With `stage_by_stage`, each stage's rows hold only its own columns and those of the stage before."""
    model = Builder(case, graph)
    for add in _ASSETS:
        add(model)
    if stage_by_stage:
        relay(model)
    assembly = assemble(model)
    scaling = Scaling.of(assembly.staircase.along(np.zeros(graph.timeline.stages, dtype=np.int64)))

    decision_matrix = stack(list(model.decisions.values()), assembly.column_place)
    decision_matrix.data *= scaling.column[decision_matrix.indices]
    first = np.cumsum([0, *map(len, model.decisions.values())]).tolist()
    row_place = assembly.row_place
    return Formulation(
        case,
        graph,
        assembly.staircase.scaled(scaling),
        scaling,
        [replace(tagged, index=assembly.column_place[tagged.index]) for tagged in model.column_rules],
        [replace(tagged, index=row_place[tagged.index]) for tagged in model.row_rules],
        decision_matrix,
        {key: slice(first[number], first[number + 1]) for number, key in enumerate(model.decisions)},
        {
            key: (row_place[rows], factor * scaling.row[row_place[rows]] / scaling.cost)
            for key, (rows, factor) in model.prices.items()
        },
    )


def _net_opposites(case: Case, decisions: dict[Key, Floats]) -> None:
    """Where going both ways at once is free, a solver may do it. Nobody wants to read that in a plan."""
    system = case.system
    pairs = [("markets", name, "buy_mw", "sell_mw") for name in system.markets]
    pairs += [("zones", name, "shortage_mw", "surplus_mw") for name in system.zones]
    pairs += [
        ("lines", name, "forward_mw", "reverse_mw")
        for name, line in system.lines.items()
        if not any(tranche.fraction for tranche in [*line.losses, *(line.reverse_losses or ())])
    ]
    pairs += [
        ("storage_units", name, "charge_mw", "discharge_mw")
        for name, unit in system.storage_units.items()
        if unit.cycle_efficiency == 1
    ]
    for kind, name, one_way, other_way in pairs:
        one, other = decisions[Key(kind, name, one_way)], decisions[Key(kind, name, other_way)]
        both = np.minimum(one, other)
        one -= both
        other -= both
