"""What a store's water can do in each step: displace the offers of a merit order, or be spilled."""

import numpy as np

from app.planning.compiling import inlined, kernel
from app.planning.reservoir.arrays import Clock, Flows, Outlets, Run
from app.planning.reservoir.concave import insert_outlet, slack
from app.planning.reservoir.merit_order import MeritOrder, entry, sort_offers


@kernel
def list_outlets(
    merit: MeritOrder, flows: Flows, clock: Clock, path: int, outlets: Outlets, run: Run
) -> bool:
    """Also writes the least release of each slot. False if some slot cannot be balanced."""
    value, width, use, end, slots = outlets.value, outlets.width, outlets.use, 0, len(clock.hours)
    for step in range(len(outlets.gain)):
        outlets.first[step], outlets.gain[step] = end, 0.0
        for slot in range(clock.first_slot[step], clock.first_slot[step + 1]):
            need, least = merit.need[path, slot], flows.min_output[path, slot]
            low, own = need - flows.max_output[path, slot], end
            end, high = _displace(merit, path, slot, low, max(need - least, 0.0), outlets, end, run)
            if need - least < -slack(need) or low > high + slack(need):
                return False
            run.release[path, slot], run.release[path, slots + slot] = max(need - high, least), 0.0
            outlets.gain[step] += clock.hours[slot] * (flows.inflow[path, slot] - run.release[path, slot])
            for each in range(own, end):
                value[each], use[each] = value[each] - flows.cost[path, slot], slot
            if flows.max_spill[path, slot] > 0:
                value[end], width[end] = 0.0 - flows.spill_cost[path, slot], flows.max_spill[path, slot]
                use[end] = slots + slot
                end += 1
            for each in range(own, end):
                value[each] *= clock.discount[slot]
                width[each] *= clock.hours[slot]
                insert_outlet(value, width, use, outlets.first[step], each)
    outlets.first[len(outlets.gain)] = end
    return True


@inlined
def _displace(
    merit: MeritOrder, path: int, slot: int, low: float, high: float, outlets: Outlets, end: int, run: Run
) -> tuple[int, float]:
    """Appends the offers between two loads, dearest first, and notes the price at each of the two.

    Returns the new end, and the higher load, cut to what the offers can give.
    """
    sort_offers(merit, path, slot)
    first, bottom, cheapest, dearest = end, 0.0, -np.inf, np.inf
    for offer in merit.order:
        cost = entry(merit.cost, offer, path, slot)
        top = bottom + entry(merit.width, offer, path, slot)
        if bottom < low:
            cheapest = cost
        if min(top, high) > max(bottom, low):
            outlets.value[end], outlets.width[end] = cost, min(top, high) - max(bottom, low)
            end += 1
        bottom = top
        if top > high:
            dearest = cost
            break
    run.cheapest[path, slot], run.dearest[path, slot] = cheapest, dearest
    _reverse(outlets, first, end)
    return end, min(bottom, high)


@inlined
def _reverse(outlets: Outlets, first: int, end: int) -> None:
    value, width = outlets.value, outlets.width
    for one in range(first, (first + end) // 2):
        other = first + end - 1 - one
        value[one], value[other] = value[other], value[one]
        width[one], width[other] = width[other], width[one]
