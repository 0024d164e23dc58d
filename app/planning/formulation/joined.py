"""One program of units whose commitment is given and of everything else, joined at zones and reserves."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from app.model.arrays import Bools, Floats, Ints
from app.planning.formulation.fixed_units import FixedUnits
from app.planning.formulation.fleet import Fleet
from app.planning.formulation.whole import Whole
from app.planning.numerics.program import LinearProgram, Solution
from app.planning.plan import PRICES, Key, Plan


class Joined:
    """The columns and rows of `rest` come first. Costs are expected, and in money."""

    def __init__(self, rest: Whole, fleet: Fleet, on: Bools, levels: Ints, given: Bools) -> None:
        """`on` and `levels` are by unit and moment, and `given` marks the units that `rest` leaves out."""
        self.rest, self.fleet, self.given = rest, fleet, given
        system, moments = rest.formulation.case.system, fleet.moments
        self.keys = [
            Key(kind, name, PRICES[kind]) for kind in ("zones", "reserves") for name in getattr(system, kind)
        ]
        self.rows = np.array([self._rows(key) for key in self.keys])
        """By key and moment; -1 where there is none."""
        place = {(key.kind, key.name): number for number, key in enumerate(self.keys)}
        pools = {zone: place.get(("reserves", system.reserve_of(zone) or ""), -1) for zone in system.zones}
        zone_row = self.rows[[place["zones", unit.zone] for unit in fleet.units]]
        reserve_row = np.vstack([self.rows, np.full(len(moments), -1)])[[pools[u.zone] for u in fleet.units]]
        self.holds_reserve = reserve_row >= 0
        units = self.units = FixedUnits(fleet, on, levels, given, self.holds_reserve)

        base, constant = rest.expected_cost()
        self.first_column = len(base.cost)
        self.row_scale = rest.formulation.scaling.row[rest.expansion.rows.original]
        supplies, holds = (self._into(row[units.unit, units.moment]) for row in (zone_row, reserve_row))
        shift, own = supplies @ units.base + holds @ units.base_reserve, units.program
        coupling = supplies @ units.output + holds @ units.reserve
        self.program = LinearProgram(
            np.append(base.cost, own.cost),
            np.append(base.lower, own.lower),
            np.append(base.upper, own.upper),
            sparse.block_array([[base.matrix, coupling], [None, own.matrix]], format="csr"),
            np.append(base.row_lower - shift, own.row_lower),
            np.append(base.row_upper - shift, own.row_upper),
        )
        self.priced = np.append(rest.priced, np.zeros(len(own.row_lower), dtype=bool))
        self.lazy = np.append(rest.formulation.lazy_groups(rest.expansion), np.full(len(own.row_lower), -1))
        self.integer = np.append(rest.expansion.integer, np.zeros(len(own.cost), dtype=bool))
        at_base = fleet.costs(units.on, units.table(units.base), on_tangents=True)
        self.constant = constant + float((moments.probability * at_base).sum())

    def plans(self, solution: Solution) -> Iterator[Plan]:
        units, of_path = self.units, self.fleet.moments.of_path
        x = solution.x[self.first_column : len(self.program.cost)]
        output = units.table(units.base + units.output @ x)
        reserve = units.table(np.maximum(units.base_reserve + units.reserve @ x, 0))
        costs, first = self.fleet.costs(units.on, output), 0

        def decisions(moments: Ints) -> Iterator[tuple[Key, Floats]]:
            for unit in np.flatnonzero(self.given):
                name = self.fleet.names[unit]
                yield Key("thermal_units", name, "output_mw"), output[unit, moments]
                yield Key("thermal_units", name, "on"), units.on[unit, moments] * 1.0
                if self.holds_reserve[unit, moments[0, 0]]:
                    yield Key("thermal_units", name, "reserve_mw"), reserve[unit, moments]

        for plan in self.rest.expected_plans(solution.x, solution.duals):
            moments, first = of_path[first : first + len(plan.paths)], first + len(plan.paths)
            plan.decisions.update(decisions(moments))
            if plan.ahead:
                plan.ahead.decisions.update(decisions(of_path[-1:]))
            yield replace(plan, cost=plan.cost + costs[moments].sum(axis=1))

    def _rows(self, key: Key) -> Ints:
        formulation, moments = self.rest.formulation, self.fleet.moments
        rows = np.full(len(moments), -1)
        for half, prices in (
            (~moments.is_ahead, formulation.price_rows),
            (moments.is_ahead, formulation.ahead_price_rows),
        ):
            if key in prices:
                rows[half] = (
                    prices[key][0][moments.slot[half]] + self.rest.expansion.rows.shift[moments.node[half]]
                )
        return rows

    def _into(self, rows: Ints) -> sparse.csr_array:
        """Takes each entry's MW to its row, if it has one."""
        entries = np.flatnonzero(rows >= 0)
        scale = self.row_scale
        return sparse.csr_array(
            (scale[rows[entries]], (rows[entries], entries)), shape=(len(scale), len(rows))
        )
