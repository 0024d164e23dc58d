"""Reads decisions and prices, in the user's units, from the solutions of a scaled staircase."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from app.model.arrays import Floats, Ints
from app.model.system import System
from app.planning.formulation.assembly import Assembly, stack
from app.planning.formulation.builder import Builder, Grid, Kink
from app.planning.formulation.curves import curve_costs
from app.planning.numerics.scaling import Scaling
from app.planning.plan import Key


@dataclass(frozen=True)
class Readout:
    system: System
    slots: Grid
    matrix: sparse.csr_array
    rows: dict[Key, slice]
    offsets: dict[Key, Floats]
    """The part of a decision that no column holds, by slot, with one row or a row per outcome."""
    price_rows: dict[Key, tuple[Ints, Floats]]
    """A price is the factor times the row's dual."""
    on_columns: dict[str, Ints]
    kinks: list[Kink]
    tangents: dict[str, tuple[Floats, Floats]]

    @classmethod
    def of(cls, model: Builder, assembly: Assembly, scaling: Scaling) -> "Readout":
        decisions, column, row = model.decisions, assembly.column_place, assembly.row_place
        matrix = stack(list(decisions.values()), column)
        matrix.data *= scaling.column[matrix.indices]
        first = np.cumsum([0, *map(len, decisions.values())]).tolist()
        return cls(
            model.system,
            model.slots,
            matrix,
            {key: slice(first[number], first[number + 1]) for number, key in enumerate(decisions)},
            {key: value.constant for key, value in decisions.items() if value.constant.any()},
            {
                key: (row[rows], factor * scaling.row[row[rows]] / scaling.cost)
                for key, (rows, factor) in model.prices.items()
            },
            {key.name: column[value.column] for key, value in decisions.items() if key.quantity == "on"},
            [kink._replace(columns=column[kink.columns]) for kink in model.kinks],
            model.tangents,
        )

    def decisions(self, paths: Ints, x: Floats) -> dict[Key, Floats]:
        values = (self.matrix @ x.T).T
        decisions = {key: values[:, rows] for key, rows in self.rows.items()}
        for key, offset in self.offsets.items():
            decisions[key] += along(offset, paths, self.slots)
        for name in self.on_columns:
            key = Key("thermal_units", name, "on")
            decisions[key] = np.rint(decisions[key]) + 0.0
        _net_opposites(self.system, decisions)
        return decisions

    def prices(self, duals: Floats) -> dict[Key, Floats]:
        return {key: duals[:, rows] * factor for key, (rows, factor) in self.price_rows.items()}

    def above_tangents(self, decisions: dict[Key, Floats]) -> Floats | float:
        """By path: how much more the quadratics cost than the tangents that stood in for them."""
        missed: Floats | float = 0.0
        for name, curve in self.tangents.items():
            output = decisions[Key("thermal_units", name, "output_mw")]
            hourly = curve_costs(self.system.thermal_units[name], output) - np.interp(output, *curve)
            hourly *= decisions.get(Key("thermal_units", name, "on"), 1.0)
            missed = missed + (hourly * self.slots.hours * self.slots.discount).sum(axis=1)
        return missed


def along(values: Floats, paths: Ints, slots: Grid) -> Floats:
    """Values with one row or a row per outcome, as they are on each path."""
    return values if len(values) == 1 else values[paths[:, slots.stage], slots.slot]


def _net_opposites(system: System, decisions: dict[Key, Floats]) -> None:
    """Where going both ways at once is free, a solver may do it. Nobody wants to read that in a plan."""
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
