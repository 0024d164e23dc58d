"""The forward pass and the backward pass, compiled.

Each runs until it meets a solve that it must leave to HiGHS, says where, and can be resumed from there.
"""

from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.compiling import inlined, kernel, routine, spliced
from app.planning.methods.sddp.lattice import Lattice
from app.planning.methods.sddp.memory import Memory, Signals, pull_back, reveal
from app.planning.methods.sddp.simplex.arrays import FUTURE_PRICE, Bases, Cuts, Stages
from app.planning.methods.sddp.simplex.basis import future_is_bounded
from app.planning.methods.sddp.simplex.solve import (
    close_node,
    lag_slopes,
    solve_outcome,
    state_slopes,
)
from app.planning.methods.sddp.simplex.workspace import COLUMNS, FIXED_ROWS, OWN_CUT, STAGE, Tableau

FORWARD, BACKWARD = 1, -1


class Trial(NamedTuple):
    """One forward and backward pass."""

    path: Ints
    state: Floats
    """The state that each stage starts from, followed by its lags."""
    cost: Floats
    slopes: Floats
    """By outcome of the stage in hand: its cost (NaN if unsolved, inf if infeasible) and slopes."""
    order: Ints
    edge_weight: Floats
    """The risk-adjusted probabilities that the latest cuts were made with."""
    signals: Signals


@kernel
def draw_path(
    lattice: Lattice, edge_weight: Floats, draws: Floats, path: Ints, first: int, node: int
) -> None:
    """From a node that enters the stage `first`."""
    for stage in range(first, len(path)):
        edge, left = lattice.first_edge[node], draws[stage]
        while edge + 1 < lattice.first_edge[node + 1] and left >= edge_weight[edge]:
            left -= edge_weight[edge]
            edge += 1
        path[stage] = lattice.edge_outcome[edge]
        node = lattice.node[lattice.first_outcome[stage] + path[stage]]


@kernel
def sweep(
    lattice: Lattice,
    stages: Stages,
    memory: Memory,
    cuts: Cuts,
    bases: Bases,
    tableau: Tableau,
    trial: Trial,
    way: int,
    start: int,
    end: int,
) -> int:
    """FORWARD, it solves the path's outcome of each stage, which gives the next its trial state.

    BACKWARD, it solves all outcomes of each stage at that state, and gives the nodes before it a cut each.
    Returns the stage at which some outcome was left unsolved, or `end` once all before that are done.
    """
    remembers = len(memory.intercept) > 0
    for stage in range(start, end, way):
        first, state, solved = lattice.first_outcome[stage], trial.state[stage], True
        tour = lattice.tour[first : lattice.first_outcome[stage + 1]]
        for outcome in trial.path[stage : stage + 1] if way == FORWARD else tour:
            if remembers:
                reveal(memory, trial.signals, stage, outcome, state[stages.states[stage] :])
            cost = solve_outcome(
                tableau, stages, cuts, bases, stage, lattice.node[first + outcome], outcome, state
            )
            trial.cost[outcome] = cost + lattice.fixed_cost[first + outcome]
            solved &= not np.isnan(cost)
            if way == BACKWARD and not np.isnan(cost):
                _find_slopes(stages, memory, cuts, tableau, trial, outcome)
        close_node(tableau, bases)
        if way == FORWARD:
            _hand_on(tableau, stages.states[stage + 1], stages.lags[stage + 1], trial.state[stage + 1])
        if not solved:
            return stage
        if way == BACKWARD:
            make_cuts(lattice, stages, cuts, trial, stage, tableau.size[OWN_CUT])
    return end


@inlined
def _hand_on(tableau: Tableau, states: int, lags: int, state: Floats) -> None:
    """The lags are right even if the stage was left unsolved."""
    for each in range(states):
        state[each] = tableau.value[1 + each]
    for lag in range(lags):
        state[states + lag] = tableau.lag[lag]


@spliced
def _find_slopes(
    stages: Stages, memory: Memory, cuts: Cuts, tableau: Tableau, trial: Trial, outcome: int
) -> None:
    stage, signals, slopes = tableau.size[STAGE], trial.signals, trial.slopes[outcome]
    state_slopes(tableau, stages, slopes)
    if len(memory.intercept):
        for row in range(tableau.size[FIXED_ROWS]):
            signals.fed_slope[row] = -tableau.dual[tableau.size[COLUMNS] + row]
        lag_slopes(tableau, cuts, signals.lag_slope)
        trial.cost[outcome] += pull_back(memory, signals, stage, outcome, slopes[stages.states[stage] :])


@kernel
def make_cuts(lattice: Lattice, stages: Stages, cuts: Cuts, trial: Trial, stage: int, number: int) -> None:
    """future >= sum over outcomes of weight * (cost + slopes @ (state - trial state))

    A node gets no cut while the cost of one of its outcomes is infinite, or is no bound yet.
    """
    states = stages.states[stage] + stages.lags[stage]
    for node in range(lattice.first_node[stage], lattice.first_node[stage + 1]):
        if not _all_bounded(lattice, cuts, trial, stage, node, number):
            continue
        if lattice.cvar_weight > 0:
            _reweight(lattice, trial, node)
        cut = cuts.known[node, number]
        cut[0], cut[1] = 0.0, -1.0
        for edge in range(lattice.first_edge[node], lattice.first_edge[node + 1]):
            outcome, weight = lattice.edge_outcome[edge], trial.edge_weight[edge] / FUTURE_PRICE
            cut[0] += weight * trial.cost[outcome]
            for state in range(states):
                cut[2 + state] += weight * trial.slopes[outcome, state]
        for state in range(states):
            cut[0] -= cut[2 + state] * trial.state[stage, state]


@inlined
def _all_bounded(lattice: Lattice, cuts: Cuts, trial: Trial, stage: int, node: int, own_cut: int) -> bool:
    is_last = stage == len(lattice.first_outcome) - 2
    for edge in range(lattice.first_edge[node], lattice.first_edge[node + 1]):
        outcome = lattice.edge_outcome[edge]
        child = lattice.node[lattice.first_outcome[stage] + outcome]
        if trial.cost[outcome] == np.inf or not (is_last or future_is_bounded(cuts, child, own_cut)):
            return False
    return True


@routine
def _reweight(lattice: Lattice, trial: Trial, node: int) -> None:
    """Mean-CVaR: the costliest outcomes fill the tail, and share the CVaR's weight."""
    first, end, order = lattice.first_edge[node], lattice.first_edge[node + 1], trial.order
    for edge in range(first, end):
        place, cost = edge - first, trial.cost[lattice.edge_outcome[edge]]
        while place > 0 and trial.cost[lattice.edge_outcome[order[place - 1]]] < cost:
            order[place] = order[place - 1]
            place -= 1
        order[place] = edge
    left = 1.0
    for edge in order[: end - first]:
        probability = lattice.edge_probability[edge]
        share = min(left, probability / lattice.tail_probability)
        trial.edge_weight[edge] = (1 - lattice.cvar_weight) * probability + lattice.cvar_weight * share
        left -= share
