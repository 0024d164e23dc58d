"""Renewables, which may be curtailed, and fixed injections, which may not."""

from app.planning.formulation.builder import Builder
from app.planning.formulation.linear import Linear


def add_renewables(model: Builder) -> None:
    for name, plant in model.system.renewables.items():
        available = model.available(plant.max_mw, plant.availability)
        output = model.variable(model.available(plant.min_mw, plant.availability), available)
        model.pay_hourly(output, model.values(plant.cost_per_mwh))
        model.pay_hourly(-output + available, model.values(plant.curtailment_cost_per_mwh))
        model.supply[plant.zone].append(output)
        model.record("renewables", name, output_mw=output)


def add_fixed_injections(model: Builder) -> None:
    for injection in model.system.fixed_injections.values():
        model.supply[injection.zone].append(Linear.of_values(model.values(injection.power_mw)))
