"""The compiled part of deciding a stage.

A stage may have many optima, and a simplex that went on from its last solve would choose among them by the
other paths. So every solve starts from a copy of one tableau, which was solved for a usual state.
"""

from typing import NamedTuple

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.planning.compiling import inlined, kernel
from app.planning.methods.sddp.simplex.arrays import (
    CLOSED,
    COLUMNS,
    FIXED_ROWS,
    FUTURE_PRICE,
    Bases,
    Cuts,
    Members,
    Stages,
    Tableau,
)
from app.planning.methods.sddp.simplex.functions import part
from app.planning.methods.sddp.simplex.solve import solve_outcome


class Walk(NamedTuple):
    """Paths being simulated, a row each."""

    paths: Ints
    x: Floats
    duals: Floats
    # By stage: its cost with the future's, and the future's alone by the cuts.
    cost: Floats
    future: Floats
    stuck: Bools
    """Whether the policy led to a state from which some hard rule could not be kept."""

    def only(self, rows: Ints) -> "Walk":
        return Walk._make(array[rows] for array in self)


class Questions(NamedTuple):
    """A row for each path of a walk, and a last one that must not depend on the paths: the usual case."""

    outcome: Ints
    node: Ints
    state: Floats
    fed: Floats
    lag: Floats


@kernel
def decide_rows(
    stages: Stages,
    members: Members,
    cuts: Cuts,
    bases: Bases,
    tableau: Tableau,
    live: Ints,
    blank: Ints,
    anchor: Ints,
    questions: Questions,
    walk: Walk,
    stage: int,
    first_row: int,
    rows: Ints,
) -> int:
    """Returns how many rows it got through. `live` is the tableau's memory, and the next two are copies."""
    anchored = CLOSED
    for done, path in enumerate(rows):
        node = questions.node[path]
        if node != anchored:
            _copy(blank, live)
            _answer(stages, cuts, bases, tableau, questions, stage, node, len(questions.node) - 1)
            _copy(live, anchor)
            anchored = node
        _copy(anchor, live)
        cost = _answer(stages, cuts, bases, tableau, questions, stage, node, path)
        if np.isnan(cost):
            return done
        walk.cost[path, stage], walk.future[path, stage] = cost, FUTURE_PRICE * tableau.value[0]
        columns, fixed = tableau.size[COLUMNS], tableau.size[FIXED_ROWS]
        for variable in range(1, columns + fixed):
            part(members, tableau.function[variable], tableau.value[variable], walk.x[path])
        for row in range(fixed):
            walk.duals[path, first_row + row] = -tableau.dual[columns + row]
    return len(rows)


@inlined
def _answer(
    stages: Stages,
    cuts: Cuts,
    bases: Bases,
    tableau: Tableau,
    asked: Questions,
    stage: int,
    node: int,
    row: int,
) -> float:
    bases.nonbasic[node, 0] = -1
    for variable in range(bases.value.shape[1]):
        bases.value[node, variable] = 0.0
    for each in range(stages.most_rows):
        tableau.fed[each] = asked.fed[row, each]
    for lag in range(asked.lag.shape[1]):
        tableau.lag[lag] = asked.lag[row, lag]
    return solve_outcome(tableau, stages, cuts, bases, stage, node, asked.outcome[row], asked.state[row])


@inlined
def _copy(source: Ints, target: Ints) -> None:
    for place in range(len(source)):
        target[place] = source[place]
