"""A lake beside a gas plant, and a controller so simple that its costs can be worked out by hand."""

import numpy as np

from app.model.checks import parse_case
from app.model.options import Options
from app.planning.context import Observer, RunContext
from app.planning.controller import Controller, TalliedPlan
from app.planning.plan import Key
from app.planning.policies.paths import Paths
from app.planning.policies.simulation import simulate
from tests.support.solving import case_of

DEMAND, GAS_MW, GAS_COST, SHORTAGE_COST, LAKE_MWH, START_MWH = 10.0, 6.0, 30.0, 500.0, 12.0, 5.0


def lake_case(uncertainty, steps=3, lake=(), **scenario_set):
    own = {"zone": "z", "max_mwh": LAKE_MWH, "max_output_mw": DEMAND, "inflow_mw": "inflow", **dict(lake)}
    system = {
        "zones": {"z": {"demand_mw": DEMAND, "shortage_tiers": [{"cost_per_mwh": SHORTAGE_COST}]}},
        "thermal_units": {"gas": {"zone": "z", "max_mw": GAS_MW, "cost_per_mwh": GAS_COST}},
        "energy_reservoirs": {"lake": own},
    }
    state = {"energy_reservoirs": {"lake": {"storage_mwh": START_MWH}}}
    given = {"uncertainty": uncertainty} if uncertainty else {}
    return case_of(system, steps, state=state, **given, **scenario_set)


def greedy_cost(inflows):
    storage, cost = START_MWH, 0.0
    for inflow in inflows:
        used = min(DEMAND, storage + inflow)
        storage = min(LAKE_MWH, storage + inflow - used)
        cost += GAS_COST * min(GAS_MW, DEMAND - used) + SHORTAGE_COST * max(0, DEMAND - used - GAS_MW)
    return cost


class Greedy(Controller):
    """Uses all the water it can, at once."""

    def __init__(self, paths_per_batch=7):
        self.paths_per_batch = paths_per_batch

    def most_output(self, inflow):
        return np.full(inflow.shape, DEMAND)

    def follow(self, graph, paths, weights):
        inflow = graph.series["inflow"][paths, np.arange(paths.shape[1])]
        most, level = self.most_output(inflow), START_MWH
        output, spill, storage = np.zeros((3, *inflow.shape))
        for step in range(inflow.shape[1]):
            output[:, step] = np.minimum(most[:, step], level + inflow[:, step])
            spill[:, step] = np.maximum(0, level + inflow[:, step] - output[:, step] - LAKE_MWH)
            level = storage[:, step] = level + inflow[:, step] - output[:, step] - spill[:, step]
        gas = np.minimum(GAS_MW, DEMAND - output)
        shortage = DEMAND - output - gas
        decisions = {
            Key("zones", "z", "shortage_mw"): shortage,
            Key("zones", "z", "surplus_mw"): 0 * shortage,
            Key("thermal_units", "gas", "output_mw"): gas,
            Key("energy_reservoirs", "lake", "output_mw"): output,
            Key("energy_reservoirs", "lake", "spill_mw"): spill,
            Key("energy_reservoirs", "lake", "storage_mwh"): storage,
        }
        price = np.where(shortage > 0, SHORTAGE_COST, GAS_COST * (gas > 0))
        prices = {
            Key("zones", "z", "price_per_mwh"): price,
            Key("energy_reservoirs", "lake", "value_per_mwh"): price,
        }
        cost = (GAS_COST * gas + SHORTAGE_COST * shortage).sum(axis=1)
        yield TalliedPlan(
            paths, weights, cost, decisions, prices, tallies={"dry_steps": (storage == 0).sum(axis=1)}
        )


def followed(document, controller=None, count=None, observer=None, timed=True, **options):
    case, options = parse_case(document), Options(**{"threads": 1} | options)
    paths = Paths.of(case, count, options.seed)
    return simulate(case, controller or Greedy(), paths, RunContext(options, observer or Observer()), timed)
