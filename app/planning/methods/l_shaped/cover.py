"""Adds to the states chosen for each subtree, until every leaf can reach a blend of those of the next.

Solving from them, last subtree first, then gives each a plan. Over many subtrees the chosen states alone give
none: they are the likely ones, and a plan must also go on after the driest run of outcomes.
"""

from collections.abc import Callable, Iterator

import numpy as np

from app.planning.context import Arrays
from app.planning.methods.l_shaped.recourse import START, Origin, Recourse
from app.planning.methods.l_shaped.subtrees import Subtree
from app.planning.methods.l_shaped.visits import Visit, hull_of

_MOST_STATES = 100

Solve = Callable[[int, list[Origin], Arrays], list[list[Arrays]]]
"""The answers of a subtree's parts from each origin, given what follows its leaves."""


def covered(
    subtrees: list[Subtree], recourses: list[Recourse], chosen: dict[int, list[Origin]], solve: Solve
) -> dict[int, list[Origin]]:
    """`chosen` is by later subtree, and so is the result."""
    found = {0: [START]} | {number: list(own) for number, own in chosen.items()}
    for number, subtree in enumerate(subtrees[:-1]):
        origins, targets, recourse = found[number], found[number + 1], recourses[number + 1]
        planned = [recourse.points[point].origin for point in recourse.cheapest_points()]
        while origins and recourse.is_bounded and 0 < len(targets) < _MOST_STATES:
            states = np.array([origin.state for origin in planned + targets])
            hull = hull_of(recourse, states, recourse.floor(states), np.zeros(len(states)))
            visits = [
                Visit(subtree, origin, answers, [])
                for origin, answers in zip(origins, solve(number, origins, hull), strict=True)
                if all("miss" in answer for answer in answers) and any(each["miss"].any() for each in answers)
            ]
            origins = [visit.origin for visit in visits]
            targets += _furthest(visits, subtrees[number + 1])
    return {number: found[number] for number in chosen}


def _furthest(visits: list[Visit], following: Subtree) -> Iterator[Origin]:
    """The leaves that miss the hull by most, in each part of the state and on either side."""
    if visits:
        miss = np.concatenate([answer["miss"] for visit in visits for answer in visit.outer])
        miss, leaves = np.hstack([miss, -miss]), len(visits[0].subtree.paths)
        for place in np.unique(miss.argmax(axis=0)[miss.max(axis=0) > 0]).tolist():
            yield following.origin_on(*visits[place // leaves].history_of(place % leaves))
