"""Stores counted in MWh: energy reservoirs, pumped storage and batteries, and totals over reservoirs."""

import numpy as np

from app.model.run_of_river import power_mw
from app.planning.formulation.assets.storage import Storage
from app.planning.formulation.builder import Builder
from app.planning.formulation.linear import total
from app.planning.formulation.rules import Firmness, Rule
from app.planning.plan import Key


def add_energy_reservoirs(model: Builder) -> None:
    for name, reservoir in model.system.energy_reservoirs.items():
        asset = f"system.energy_reservoirs.{name}"
        output = model.variable(
            model.available(reservoir.min_output_mw, reservoir.availability),
            model.available(reservoir.max_output_mw, reservoir.availability),
            rule=Rule(asset, "MW", Firmness.CHOSEN, below="min_output_mw"),
        )
        spill = model.variable(
            0,
            model.values(reservoir.max_spill_mw),
            rule=Rule(asset, "MW", Firmness.CHOSEN, above="max_spill_mw"),
        )
        inflow = model.values(reservoir.inflow_mw)
        if river := reservoir.run_of_river:
            stored = model.values(river.storable_share) * inflow
            offered, inflow = power_mw(river.losses, inflow - stored), stored
            used = model.variable(np.minimum(offered, 0), offered)
            model.supply[reservoir.zone].append(used)
            model.record("energy_reservoirs", name, run_of_river_mw=used)
        gain = model.over_steps([-output - spill + inflow])
        Storage.add(model, "energy_reservoirs", name, reservoir).balance(gain)
        model.pay_hourly(output, model.values(reservoir.cost_per_mwh))
        model.pay_hourly(spill, model.values(reservoir.spill_cost_per_mwh))
        model.supply[reservoir.zone].append(output)
        model.record("energy_reservoirs", name, output_mw=output, spill_mw=spill)


def add_storage_units(model: Builder) -> None:
    for name, unit in model.system.storage_units.items():
        charge = model.variable(0, model.values(unit.max_charge_mw))
        discharge = model.variable(0, model.values(unit.max_discharge_mw))
        gain = model.over_steps([unit.cycle_efficiency * charge - discharge])
        Storage.add(model, "storage_units", name, unit).balance(gain)
        model.pay_hourly(discharge, model.values(unit.cost_per_mwh))
        model.supply[unit.zone].append(discharge - charge)
        model.record("storage_units", name, charge_mw=charge, discharge_mw=discharge)


def add_reservoir_groups(model: Builder) -> None:
    for name, group in model.system.reservoir_groups.items():
        members = [
            factor * model.decisions[Key("reservoirs", member, "storage_hm3")]
            for member, factor in group.mwh_per_hm3.items()
        ]
        members += [
            model.decisions[Key("energy_reservoirs", member, "storage_mwh")]
            for member in group.energy_reservoirs
        ]
        Storage.add(model, "reservoir_groups", name, group).equal(total(members), Firmness.CHOSEN)
