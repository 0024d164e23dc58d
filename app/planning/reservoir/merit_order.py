"""All supply that needs no storage, as offers that are taken cheapest first."""

from typing import NamedTuple

from app.model.arrays import Floats, Ints
from app.planning.compiling import inlined, kernel


class MeritOrder(NamedTuple):
    cost: Floats
    """Per MWh, by offer, path and slot. Where nothing varies, either of the last two has one entry."""
    width: Floats
    """In MW, laid out like the cost."""
    need: Floats
    """By path and slot: demand less all that must run."""
    order: Ints
    """The offers as last sorted, at first by their cost in the first slot."""


@inlined
def entry(table: Floats, offer: int, path: int, slot: int) -> float:
    return float(table[offer, min(path, table.shape[1] - 1), min(slot, table.shape[2] - 1)])


@inlined
def sort_offers(merit: MeritOrder, path: int, slot: int) -> None:
    """Linear while the order stays. Ties go by number, so the order before leaves no trace."""
    if merit.cost.shape[1] == merit.cost.shape[2] == 1:
        return
    order = merit.order
    for end in range(1, len(order)):
        offer, place = order[end], end
        cost = entry(merit.cost, offer, path, slot)
        while place > 0:
            other = entry(merit.cost, order[place - 1], path, slot)
            if other < cost or (other == cost and order[place - 1] < offer):
                break
            order[place] = order[place - 1]
            place -= 1
        order[place] = offer


@kernel
def take_offers(merit: MeritOrder, wanted: Floats, taken: Floats, spent: Floats) -> None:
    """Fills what is wanted. Writes the MW of each offer that is taken, and the cost of an hour."""
    for path in range(wanted.shape[0]):
        for slot in range(wanted.shape[1]):
            sort_offers(merit, path, slot)
            left, cost = wanted[path, slot], 0.0
            for offer in merit.order:
                if left <= 0:
                    break
                amount = min(left, entry(merit.width, offer, path, slot))
                taken[offer, path, slot] = amount
                left -= amount
                cost += amount * entry(merit.cost, offer, path, slot)
            spent[path, slot] = cost


@kernel
def add_profits(merit: MeritOrder, prices: Floats, profits: Floats) -> None:
    """By path and slot: the most that the offers could earn in an hour at these prices."""
    for offer in range(len(merit.order)):
        for path in range(prices.shape[0]):
            for slot in range(prices.shape[1]):
                margin = max(prices[path, slot] - entry(merit.cost, offer, path, slot), 0.0)
                profits[path, slot] += margin * entry(merit.width, offer, path, slot)
