"""Checks the imbalance penalties of zones."""

from itertools import pairwise

from app.model.checks.report import Spot
from app.model.checks.unreadable import UNREADABLE, named, numbered, rule
from app.model.checks.values import Term, Values
from app.model.power import ImbalancePenalty, ImbalancePiece, Zone
from app.model.system import System

_CONVEX = "; the penalty must be convex, so "


def check_imbalance(at: Spot, system: System, values: Values) -> None:
    for name, zone in named(system.zones):
        if (penalty := zone.imbalance_penalty) is not None and penalty is not UNREADABLE:
            _check_alone(at / "zones" / name, zone)
            _check_penalty(at / "zones" / name / "imbalance_penalty", penalty, values)


@rule
def _check_alone(at: Spot, zone: Zone) -> None:
    why = "cannot be given with imbalance_penalty, which prices every shortage and surplus; keep only one"
    if zone.shortage_tiers:
        (at / "shortage_tiers").fault(why)
    if zone.surplus_cost_per_mwh is not None and zone.surplus_cost_per_mwh is not UNREADABLE:
        (at / "surplus_cost_per_mwh").fault(why)


def _check_penalty(at: Spot, penalty: ImbalancePenalty, values: Values) -> None:
    shortage = _check_side(at / "shortage", penalty.shortage, values)
    surplus = _check_side(at / "surplus", penalty.surplus, values)
    if shortage and surplus:
        least = Term(shortage.at, f"minus {shortage.words}", -shortage.value)
        values.at_least(surplus, least, f"{_CONVEX}a surplus may not earn more than a shortage costs")


@rule
def _check_side(at: Spot, pieces: list[ImbalancePiece], values: Values) -> Term | None:
    """Gives the price next to balance."""
    for number, piece in numbered(pieces):
        end, is_last = piece.up_to_mw, number == len(pieces) - 1
        if is_last and end is not None and end is not UNREADABLE:
            (at / number / "up_to_mw").fault("must be left out: the last piece has no end")
        elif not is_last and end is None:
            (at / number / "up_to_mw").fault("is missing: only the last piece has no end")
    ends, prices = (
        [values.term(at / number, piece, key, depth=3) for number, piece in enumerate(pieces)]
        for key in ("up_to_mw", "cost_per_mwh")
    )
    for before, after in pairwise(ends):
        values.at_least(after, before, "; pieces are listed outwards from balance")
    for before, after in pairwise(prices):
        values.at_least(after, before, f"{_CONVEX}a piece further from balance is no cheaper")
    return prices[0] if prices else None
