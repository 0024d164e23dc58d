"""The case taken apart: its blocks, and the dual function that they make together."""

from collections.abc import Callable, Iterable
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.two_stage import is_two_stage, planned_case
from app.planning.commitment.fleet import build_fleet
from app.planning.commitment.layout import Layout
from app.planning.commitment.levels import build_levels
from app.planning.commitment.points import Points
from app.planning.commitment.rest import NoDualError, Rest
from app.planning.commitment.storage import Stores, build_stores, is_plain, solve_stores
from app.planning.commitment.unit.arrays import Answers, Fleet, Statuses
from app.planning.commitment.unit.levels import Levels
from app.planning.commitment.unit.programs import NO_LEVEL_BIAS, NO_START_BIAS, UnitPrograms
from app.planning.formulation.formulate import formulate
from app.planning.numerics.bundle.blocks import Blocks, model_value, offer
from app.planning.uncertainty.tree import ScenarioTree

Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


@dataclass(frozen=True)
class Decomposition:
    layout: Layout
    fleet: Fleet
    levels: Levels
    statuses: Statuses
    late: Bools
    """By unit: whether it may be started late. Its program then leaves out the tie to the plan."""
    stores: Stores
    rest: Rest

    @classmethod
    def of(cls, case: Case, graph: ScenarioGraph, tree: ScenarioTree, accuracy: float) -> "Decomposition":
        system = case.system
        plan_graph = ScenarioGraph.of(planned_case(case, graph).scenario_set) if is_two_stage(case) else None
        layout = Layout.of(system, Points.of(graph, tree, plan_graph))
        tied = {store for future in case.scenario_set.future_costs for store in future.stores()}
        plain = [
            name
            for name, unit in system.storage_units.items()
            if is_plain(unit) and ("storage_units", name) not in tied
        ]
        others = {name: unit for name, unit in system.storage_units.items() if name not in plain}
        remainder = case.model_copy(update={"system": system.model_copy(update={"storage_units": others})})
        rest = Rest.of(formulate(remainder, graph, priced_apart=True, accuracy=accuracy), tree, layout)
        late = np.array(
            [rules.late_start and plan_graph is not None for _, _, rules in system.committed_units()]
        )
        fleet, statuses = build_fleet(case, layout, accuracy)
        levels = build_levels(case, layout.points, fleet)
        return cls(layout, fleet, levels, statuses, late, build_stores(case, layout, plain), rest)

    @property
    def points(self) -> Points:
        return self.layout.points

    @property
    def units(self) -> int:
        return len(self.statuses)

    @property
    def is_small(self) -> bool:
        """Whether handing the units to threads would take longer than solving them."""
        return self.statuses.size < 10_000

    def programs(self) -> UnitPrograms:
        return UnitPrograms(self.fleet, self.levels, self.points, self.late)

    def blank_answers(self) -> Answers:
        width = 2 * len(self.points) + self.fleet.reserved
        return Answers(np.zeros(self.units), np.zeros(self.units), np.zeros((self.units, width)))

    def blank_blocks(self, cuts: int) -> list[Blocks]:
        """Units, stores, spans, then each network."""
        fleet, point, weight = self.fleet, np.arange(len(self.points)), self.rest.rows.weight
        # A unit that counts towards no reserve holds none, so any rows will do for it.
        reserve_rows = np.maximum(fleet.first_reserve_row, 0)[:, np.newaxis] + point[: fleet.reserved]
        unit_rows = np.hstack([fleet.first_energy_row[:, np.newaxis] + point, reserve_rows])
        return [
            Blocks.empty(unit_rows, weight, cuts, extra=len(point)),
            Blocks.empty(self.stores.first_row[:, np.newaxis] + point, weight, 2 * cuts),
            self.rest.spans.copy(),
            *(Blocks.empty(network.rows[np.newaxis], weight, 4 * cuts) for network in self.rest.networks),
        ]


class Oracle:
    """Solves every block at some prices, with the units kept to `statuses`."""

    def __init__(
        self,
        parts: Decomposition,
        families: list[Blocks],
        statuses: Statuses,
        threads: int = 1,
        run: Map = map,
    ) -> None:
        self.parts, self.families, self.statuses, self.run = parts, families, statuses, run
        self.answers, self.no_bias = parts.blank_answers(), np.zeros(statuses.shape)
        self.scratches = [parts.programs() for _ in range(threads)]
        self.stores = deepcopy(parts.stores)  # they hold scratch
        self.solvers = [network.pricer() for network in parts.rest.networks]

    @property
    def spans(self) -> Blocks:
        return self.families[2]

    def __call__(
        self, prices: Floats, bias: Floats | None = None, start_bias: Floats = NO_START_BIAS
    ) -> float:
        rest, units, biases = (
            self.parts.rest,
            self.families[0],
            (self.no_bias if bias is None else bias, start_bias),
        )
        tasks = [partial(self._solve_units, share, *biases) for share in range(len(self.scratches))]
        tasks += [partial(self._solve_network, number) for number in range(len(rest.networks))]
        tasks += [partial(self._solve_stores)] * bool(len(self.stores.initial))
        value = sum(self.run(lambda task: task(prices), tasks))
        if not np.isfinite(self.answers.value).all():
            raise NoDualError
        offer(units, prices, self.answers.cost, self.answers.vector)
        return float(value + self.answers.value.sum() + model_value(self.spans, prices) + rest.constant)

    def commitment(
        self,
        units: Ints,
        prices: Floats,
        statuses: Statuses,
        bias: Floats,
        level_bias: Floats = NO_LEVEL_BIAS,
    ) -> Statuses:
        """Where the given units would be on, and at which levels, at some prices and a bias."""
        self.scratches[0].solve(units, prices, statuses, bias, self.answers, level_bias)
        if not np.isfinite(self.answers.value[units]).all():
            raise NoDualError
        return self.scratches[0].statuses_in(self.answers, units)

    def _solve_units(self, share: int, bias: Floats, start_bias: Floats, prices: Floats) -> float:
        units = np.arange(share, self.parts.units, len(self.scratches))
        self.scratches[share].solve(units, prices, self.statuses, bias, self.answers, start_bias=start_bias)
        return 0.0

    def _solve_stores(self, prices: Floats) -> float:
        blocks = self.families[1]
        cost, output = np.empty(len(blocks.rows)), np.empty(blocks.rows.shape)
        if not solve_stores(self.stores, self.parts.points.branches, prices, cost, output):
            raise NoDualError
        offer(blocks, prices, cost, output)
        return float(cost.sum() - (prices[blocks.rows] * output).sum())

    def _solve_network(self, number: int, prices: Floats) -> float:
        value, cost, supply = self.solvers[number](prices)
        offer(self.families[3 + number], prices, cost, supply)
        return value
