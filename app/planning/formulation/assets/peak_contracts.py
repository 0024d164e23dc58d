"""Peak contracts: stores that nothing refills, which may have to be called in full or not at all."""

import numpy as np

from app.model.arrays import Floats
from app.planning.formulation.assets.storage import Storage
from app.planning.formulation.builder import Builder
from app.planning.formulation.linear import Linear


def add_peak_contracts(model: Builder, convex: bool) -> None:
    """With `convex`, each is divisible."""
    for name, contract in model.system.peak_contracts.items():
        full = model.values(contract.max_mw)
        output = model.variable(0, full)
        if contract.all_or_nothing and not convex:
            _call_in_full(model, output, full)
        Storage.add(model, "peak_contracts", name, contract).balance(model.over_steps([-output]))
        model.pay_hourly(output, model.values(contract.cost_per_mwh))
        model.supply[contract.zone].append(output)
        model.record("peak_contracts", name, output_mw=output)


def _call_in_full(model: Builder, output: Linear, full: Floats) -> None:
    """The matrix is the same in every outcome, so an uncertain `full` stands in the bounds alone."""
    called = model.binary(np.ones(len(model.steps), dtype=bool), model.steps).take(model.step_of_slot)
    most = full.max(axis=0)
    model.require(output - most * called, full - most, 0, None)
