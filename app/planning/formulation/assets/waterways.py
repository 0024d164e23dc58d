"""Water that moves without yielding power: rivers, canals, spillways and pumps."""

import numpy as np

from app.model.arrays import Floats
from app.model.base import HM3_PER_M3S_HOUR
from app.model.state import Arrival
from app.model.water import Channel, Waterway
from app.planning.formulation.builder import Builder
from app.planning.formulation.linear import Linear, total
from app.planning.formulation.rules import Firmness, Rule


def add_waterways(model: Builder) -> None:
    for name, waterway in model.system.waterways.items():
        arriving = flow = channel_flow(model, f"system.waterways.{name}", waterway)
        if waterway.travel_hours > 0:
            arriving = _delayed(model, waterway, flow, model.state.waterways[name].in_transit)
        model.water[waterway.upstream].append(-flow)
        model.water[waterway.downstream].append(arriving)
        model.record("waterways", name, flow_m3s=flow)


def add_pumps(model: Builder) -> None:
    for name, pump in model.system.pumps.items():
        flow = model.variable(0, model.values(pump.max_m3s))
        model.water[pump.intake].append(-flow)
        model.water[pump.outlet].append(flow)
        model.supply[pump.zone].append(-pump.mw_per_m3s * flow)
        model.record("pumps", name, power_mw=pump.mw_per_m3s * flow, flow_m3s=flow)


def channel_flow(model: Builder, asset: str, channel: Channel) -> Linear:
    """A flow within its limits, less a priced deficit, plus a priced excess: no rows are needed."""
    lower = model.values(channel.min_m3s)
    below, above = channel.below_min_cost_per_hm3, channel.above_max_cost_per_hm3
    rule = Rule(asset, "m3/s", Firmness.CHOSEN, below="min_m3s" if below is None else None, above="max_m3s")
    parts = [model.variable(lower, model.values(channel.max_m3s), rule=rule)]
    for price, sign, room in ((below, -1.0, lower), (above, 1.0, model.values(None))):
        if price is not None:
            miss = model.variable(0, room)
            model.pay_hourly(miss, HM3_PER_M3S_HOUR * model.values(price))
            parts.append(sign * miss)
    model.pay_hourly(total(parts), HM3_PER_M3S_HOUR * model.values(channel.cost_per_hm3))
    return total(parts)


def _delayed(model: Builder, waterway: Waterway, flow: Linear, in_transit: list[Arrival]) -> Linear:
    """The flow that reaches the downstream end, by slot."""
    steps, edges = model.steps, model.timeline.elapsed_hours
    mean_flow = model.variable(0, np.inf, steps)  # one number a step is all that later stages need to know
    model.require(mean_flow - model.over_steps([flow]) * (1 / steps.hours), 0, 0, None, steps)
    earlier = Linear.of_values(np.array([arrival.flow_m3s for arrival in in_transit]))
    earlier_edges = np.cumsum([0.0, *(arrival.hours for arrival in in_transit)])
    arrived = _between(mean_flow, edges + waterway.travel_hours, edges) + _between(
        earlier, earlier_edges, edges
    )

    late = arrived.take(np.array([len(steps)]))
    model.pay(late, -HM3_PER_M3S_HOUR * waterway.final_value_per_hm3, model.end)
    return arrived.take(model.step_of_slot) * (1 / steps.hours[model.step_of_slot])


def _between(rates: Linear, rate_edges: Floats, edges: Floats) -> Linear:
    """What stepwise rates add up to between each pair of edges, and after the last."""
    cuts = np.union1d(rate_edges, edges)
    middle, hours = (cuts[:-1] + cuts[1:]) / 2, np.diff(cuts)
    source, target = np.searchsorted(rate_edges, middle) - 1, np.searchsorted(edges, middle) - 1
    real = (source >= 0) & (source < len(rates)) & (hours > 1e-9)  # shorter pieces are rounding
    return (rates.take(source[real]) * hours[real]).sum_into(target[real], len(edges))
