"""The compiled part of deciding a stage.

A stage may have many optima, and a simplex that went on from its last solve would choose among them by the
other paths. So every solve starts from one basis, which was optimal at a usual state.
"""

from typing import NamedTuple

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.planning.compiling import inlined, kernel
from app.planning.methods.sddp.simplex.arrays import FUTURE_PRICE, Bases, Cuts, Members, Stages
from app.planning.methods.sddp.simplex.functions import part
from app.planning.methods.sddp.simplex.solve import close_node, solve_outcome
from app.planning.methods.sddp.simplex.workspace import CLOSED, COLUMNS, FIXED_ROWS, NODE, Tableau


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
    blank: Bases,
    anchors: Bases,
    questions: Questions,
    walk: Walk,
    stage: int,
    first_row: int,
    rows: Ints,
) -> int:
    """Returns how many rows it got through. `blank` has no bases, and `anchors` gets the usual ones."""
    done, anchored, usual = 0, CLOSED, len(questions.node) - 1
    while done < len(rows):
        node = questions.node[rows[done]]
        path = rows[done] if node == anchored else usual
        _copy(anchors if node == anchored else blank, bases, node)
        _reset(tableau, questions, path)
        cost = solve_outcome(
            tableau, stages, cuts, bases, stage, node, questions.outcome[path], questions.state[path]
        )
        if node != anchored:
            close_node(tableau, bases)
            _copy(bases, anchors, node)
            anchored = node
            continue
        if np.isnan(cost):
            return done
        walk.cost[path, stage], walk.future[path, stage] = cost, FUTURE_PRICE * tableau.value[0]
        columns, fixed = tableau.size[COLUMNS], tableau.size[FIXED_ROWS]
        for variable in range(1, columns + fixed):
            part(members, tableau.function[variable], tableau.value[variable], walk.x[path])
        for row in range(fixed):
            walk.duals[path, first_row + row] = -tableau.dual[columns + row]
        done += 1
    return done


@inlined
def _reset(tableau: Tableau, asked: Questions, row: int) -> None:
    tableau.size[NODE] = CLOSED
    for each in range(asked.fed.shape[1]):
        tableau.fed[each] = asked.fed[row, each]
    for lag in range(asked.lag.shape[1]):
        tableau.lag[lag] = asked.lag[row, lag]


@inlined
def _copy(source: Bases, target: Bases, node: int) -> None:
    for column in range(source.nonbasic.shape[1]):
        target.nonbasic[node, column] = source.nonbasic[node, column]
    for variable in range(source.value.shape[1]):
        target.value[node, variable] = source.value[node, variable]
