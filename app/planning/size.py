"""How large a case is, counted without building it."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.system import System
from app.planning.plan import DECISIONS


@dataclass(frozen=True)
class Size:
    scenarios: int
    tree_variables: int
    """Roughly, with every scenario written out."""

    @classmethod
    def of(cls, case: Case) -> "Size":
        graph = ScenarioGraph.of(case.scenario_set)
        widths = graph.tree_widths()
        slots = np.diff(graph.timeline.first_slot[graph.timeline.first_step]).tolist()
        tree_slots = sum(width * count for width, count in zip(widths, slots, strict=True))
        return cls(widths[-1], tree_slots * _variables_per_slot(case.system))

    def __str__(self) -> str:
        return f"{_count(self.scenarios)} scenarios and about {_count(self.tree_variables)} variables"


def _variables_per_slot(system: System) -> int:
    return (
        sum(len(quantities) * len(getattr(system, kind)) for kind, quantities in DECISIONS.items())
        + sum(len(zone.shortage_tiers) for zone in system.zones.values())
        + sum(len(unit.cost_curve or ()) for unit in system.thermal_units.values())
        + sum(len(market.buy) + len(market.sell) for market in system.markets.values())
    )


def _count(number: int) -> str:
    return f"{number:,}" if number < 10**12 else f"{Decimal(number):.1e}"  # a float would overflow
