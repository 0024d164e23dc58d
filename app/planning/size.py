"""How large a case is, counted without building it."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from app.model.branching import tree_widths
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.power import ThermalUnit
from app.model.recipe import Recipe
from app.model.system import System
from app.model.timeline import Timeline
from app.model.two_stage import is_two_stage
from app.planning.plan import DECISIONS


@dataclass(frozen=True)
class Size:
    scenarios: int
    tree_variables: int
    """Roughly, with every scenario written out."""
    on_off_decisions: int
    """Over all nodes. The paths of a two-stage case share the plan's, unless a unit may start late."""

    @classmethod
    def of(cls, case: Case) -> "Size":
        if isinstance(recipe := case.scenario_set.uncertainty, Recipe):
            timeline = Timeline.of(case.scenario_set.horizon)
            widths = tree_widths(recipe, timeline)
        else:
            graph = ScenarioGraph.of(case.scenario_set)
            timeline, widths = graph.timeline, graph.tree_widths()
        slots = np.diff(timeline.first_slot[timeline.first_step]).tolist()
        tree_slots = sum(width * count for width, count in zip(widths, slots, strict=True))
        late = [commitment.late_start for _, _, commitment in case.system.committed_units()]
        if is_two_stage(case):
            decisions = len(late) * timeline.slots + sum(late) * tree_slots
            tree_slots += timeline.slots  # the plan's own dispatch
        else:
            decisions = len(late) * tree_slots
        return cls(widths[-1], tree_slots * _variables_per_slot(case.system), decisions)

    def __str__(self) -> str:
        scenarios = "1 scenario" if self.scenarios == 1 else f"{_count(self.scenarios)} scenarios"
        decisions = f", {_count(self.on_off_decisions)} on/off decisions" if self.on_off_decisions else ""
        return f"{scenarios}{decisions} and about {_count(self.tree_variables)} variables"


def path_variables(case: Case) -> int:
    """Roughly, of one scenario."""
    return Timeline.of(case.scenario_set.horizon).slots * _variables_per_slot(case.system)


def _variables_per_slot(system: System) -> int:
    penalties = [zone.imbalance_penalty for zone in system.zones.values()]
    return (
        sum(len(quantities) * len(getattr(system, kind)) for kind, quantities in DECISIONS.items())
        + sum(len(zone.shortage_tiers) for zone in system.zones.values())
        + sum(len(each.shortage + each.surplus) for each in penalties if each)
        + sum(store.run_of_river is not None for store in system.energy_reservoirs.values())
        + sum(_extra_variables(unit, system) for unit in system.thermal_units.values())
        + sum(len(contract.cost_curve) for contract in system.delivery_contracts.values())
        + sum(len(market.buy) + len(market.sell) for market in system.markets.values())
    )


def _extra_variables(unit: ThermalUnit, system: System) -> int:
    """Besides output: the pieces of its cost, its reserve, and its status, start, stop and levels."""
    commitment = unit.commitment
    switching = 3 + len(commitment.start_categories) + len(commitment.levels) if commitment else 0
    reserve = system.reserve_of(unit.zone) is not None
    return len(unit.cost_curve or unit.quadratic_costs or ()) + reserve + switching


def _count(number: int) -> str:
    return f"{number:,}" if number < 10**12 else f"{Decimal(number):.1e}"  # a float would overflow
