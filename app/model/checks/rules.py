"""Rules that several parts of a case share."""

import sys
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel

from app.model.base import LARGEST_NUMBER
from app.model.checks.report import Spot
from app.model.checks.schema import spelling
from app.model.checks.unreadable import UNREADABLE, rule
from app.model.checks.wording import listed, shown

SUM_TOLERANCE = 1e-6
ROUNDING = 1e-9


def exceeds(value: Any, limit: Any) -> Any:
    """Whether numbers or arrays are above a limit by more than rounding. NaN never is."""
    return value - limit > ROUNDING * abs(limit)


def field_of(at: Spot, model: BaseModel, attribute: str) -> Spot:
    return at / spelling(type(model), attribute)


def adds_to_one(at: Spot, subject: str, total: float, unseen: float = 0.0) -> None:
    """`unseen` is the most that entries which could not be placed might add."""
    tolerance = SUM_TOLERANCE + 8 * sys.float_info.epsilon  # so that three times 0.333333 passes
    if total > 1 + tolerance or total + unseen < 1 - tolerance:
        at.fault(f"{subject} must add up to 1, but add up to {shown(total)}", "sum")


def exactly_one(at: Spot, model: BaseModel, *fields: str) -> None:
    present = [field for field in fields if getattr(model, field) is not None]
    readable = [field for field in present if getattr(model, field) is not UNREADABLE]
    if not present:
        at.fault(f"needs one of {listed(fields, 'or')}")
    elif len(readable) > 1:
        at.fault(f"takes only one of {listed(fields, 'or')}, but has {listed(readable)}")


@rule
def refers(at: Spot, noun: str, name: str | None, choices: Collection[str]) -> None:
    if name and name not in choices:
        at.unknown(noun, name, choices)


@rule
def ends_differ(at: Spot, link: BaseModel, start: str, end: str) -> None:
    if getattr(link, start) == getattr(link, end):
        (at / end).fault(f"must differ from {start}, but both are {shown(getattr(link, end))}")


@rule
def in_order(at: Spot, entries: Sequence[BaseModel], attribute: str, must: str, why: str = "") -> bool:
    """`must` is "be above", "be at least" or "be at most" the value in the entry before."""
    faults_before = at.report.count
    for number, (earlier, entry) in enumerate(pairwise(entries), 1):
        before, value = getattr(earlier, attribute), getattr(entry, attribute)
        if before is None or value is None:
            continue
        wrong = {
            "be above": value <= before,
            "be at least": exceeds(before, value),
            "be at most": exceeds(value, before),
        }
        if wrong[must]:
            message = f"must {must} the one before ({shown(before)}), but is {shown(value)}{why}"
            field_of(at / number, entry, attribute).fault(message, "order")
    return at.report.count == faults_before


@rule
def tranche_ends(at: Spot, tranches: Sequence[BaseModel], attribute: str) -> None:
    in_order(at, tranches, attribute, "be above")
    for number, tranche in enumerate(tranches):
        end, last = getattr(tranche, attribute), number == len(tranches) - 1
        if last and end is not None and end is not UNREADABLE:
            field_of(at / number, tranche, attribute).fault("must be left out: the last tranche has no end")
        elif not last and end is None:
            field_of(at / number, tranche, attribute).fault("is missing: only the last tranche has no end")


def bends_one_way(at: Spot, x: Sequence[float], y: Sequence[float], shape: str, unit: str) -> bool:
    """Checks that a curve is "convex" or "concave". A concave one starts at the origin, which is implied."""
    implied = int(shape == "concave")
    xs, ys = np.array([0.0] * implied + [*map(float, x)]), np.array([0.0] * implied + [*map(float, y)])
    run, rise = np.diff(xs), np.diff(ys)
    if not has_finite_slopes(at, xs, ys, unit, implied):
        return False
    wrong = kinks(xs, -ys if implied else ys)
    for kink in wrong:
        before, after = rise[kink : kink + 2] / run[kink : kink + 2]
        turn = f"{'rises' if implied else 'falls'} from {shown(before)} to {shown(after)} {unit}"
        (at / (kink + 1 - implied)).fault(f"the curve must be {shape}, but its slope {turn} here", "bend")
    return not wrong


def has_finite_slopes(at: Spot, x: ArrayLike, y: ArrayLike, unit: str, implied: int = 0) -> bool:
    """The first `implied` points are not in the document."""
    if (steep := np.flatnonzero(abs(np.diff(y)) > LARGEST_NUMBER * np.diff(x))).size:
        (at / (int(steep[0]) + 1 - implied)).fault(f"makes the curve steeper than {LARGEST_NUMBER:g} {unit}")
    return not steep.size


def kinks(x: ArrayLike, y: ArrayLike) -> list[int]:
    """The pieces of a curve after which its slope falls by more than rounding."""
    xs, ys = np.asarray(x), np.asarray(y)
    # Distance from the chord of the neighbours, since slopes between close points magnify rounding.
    bulge = ys[1:-1] - ys[:-2] - (ys[2:] - ys[:-2]) * ((xs[1:-1] - xs[:-2]) / (xs[2:] - xs[:-2]))
    found: list[int] = np.flatnonzero(bulge > ROUNDING * abs(ys).max()).tolist()
    return found
