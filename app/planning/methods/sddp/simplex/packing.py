"""Packs a staircase into the arrays of the compiled simplex, all stages at once."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from app.model.arrays import Bools, Floats, Ints
from app.planning.formulation.linear import ranges
from app.planning.formulation.staircase import Staircase
from app.planning.methods.sddp.simplex.arrays import (
    FUTURE_PRICE,
    Adjacency,
    Entries,
    Functions,
    Members,
    Stages,
)
from app.planning.methods.sddp.simplex.functions import merge_members
from app.planning.methods.sddp.split import Split

# A pivot visits every variable, so past this many HiGHS, which visits only those that move, is as quick.
MOST_VARIABLES = 8_000
# Low, high and cost of the one member in each of SLACK, FREE_FUTURE and NO_FUTURE.
_SHARED = np.array([[0, np.inf, 0], [-np.inf, np.inf, FUTURE_PRICE], [0, 0, 0]]).T


@dataclass(frozen=True)
class _Merger:
    """Which variable each column of the staircase becomes part of."""

    variable: Ints
    factor: Floats
    """The variable is the sum of `factor * column`."""
    leads: Bools
    """Whether the column lends its entries to the variable."""
    columns: Ints
    first_variable: Ints
    logical: Ints
    """By row of the staircase."""


def pack(split: Split, outcomes: Ints, lags: Ints, compiled: bool) -> tuple[Stages, Members]:
    staircase = split.staircase
    merger, rows = _merge_columns(split), np.diff(staircase.first_row)
    row_stage, first_row = staircase.stage_of_row, staircase.first_row

    member, stage = ranges(np.zeros_like(rows), rows * outcomes)
    outcome, row = np.divmod(member, rows[stage])
    shift = -_right_hand_side(staircase, first_row[stage] + row, outcome)
    functions, members, function, varies = _functions(staircase, merger, outcomes)

    variable_stage = np.repeat(np.arange(staircase.stages), np.diff(merger.first_variable))
    fits = compiled & (rows + merger.columns <= MOST_VARIABLES)
    broken = np.concatenate([[0], np.cumsum(functions.last < 0)])
    fits[
        variable_stage[broken[function + 1 + varies * (outcomes[variable_stage] - 1)] > broken[function]]
    ] = False

    own, link = split.own.tocoo(), split.link.tocoo()
    kept = merger.leads[own.col]
    own_row, own_column = own.row[kept], own.col[kept]

    def entries(row: Ints, column: Ints, value: Floats) -> Entries:
        local_row = row - first_row[row_stage[row]]
        return Entries(
            np.searchsorted(row, first_row), local_row.astype(np.uint32), column.astype(np.uint32), value
        )

    local = merger.variable[own_column] - merger.first_variable[row_stage[own_row]]
    matrix = entries(own_row, local, own.data[kept] / merger.factor[own_column])
    owners = np.append(merger.variable[own_column], merger.logical[own_row])
    stages = Stages(
        rows=rows * fits,
        columns=merger.columns * fits,
        states=split.states,
        lags=lags,
        most_rows=int(rows.max()),
        matrix=matrix,
        adjacency=_adjacency(matrix, owners, merger.first_variable[-1]),
        link=entries(link.row, split.state_number[link.col], link.data),
        first_shift=np.cumsum(np.append(0, rows * outcomes)),
        shift=shift,
        first_variable=merger.first_variable,
        function=function,
        varies=varies,
        functions=functions,
    )
    return stages, members


def _adjacency(matrix: Entries, owners: Ints, variables: int) -> Adjacency:
    """`owners` are the variable of each entry's column, and then that of each entry's row."""
    order = np.argsort(owners, kind="stable")
    first = np.searchsorted(owners[order], np.arange(variables + 1)).astype(np.uint32)
    return Adjacency(first, np.append(matrix.row, matrix.column)[order], np.tile(matrix.value, 2)[order])


def _merge_columns(split: Split) -> _Merger:
    """A column alone in its row joins that row's logical, and parallel columns join each other."""
    staircase, own = split.staircase, sparse.csc_array(split.own)
    stage, is_state, counts = staircase.stage_of_column, split.state_number >= 0, np.diff(own.indptr)
    first_entry = np.where(counts > 0, own.indptr[:-1], own.nnz)
    top_row, top_value = np.append(own.indices, 0)[first_entry], np.append(own.data, 1.0)[first_entry]
    alone = (counts == 1) & ~is_state
    factor = np.where(is_state, 1.0, np.where(alone, -top_value, top_value))

    # Parallel columns, and only they, have the same product with random numbers once they start alike.
    owner = np.repeat(np.arange(len(counts)), counts)
    noise = np.random.default_rng(0).random(own.shape[0]) + 1
    signature = np.bincount(owner, own.data / factor[owner] * noise[own.indices], minlength=len(counts))
    others = np.flatnonzero(~alone & ~is_state)
    others = others[np.lexsort((signature[others], stage[others]))]
    leads = is_state.copy()
    leads[others] = (np.diff(signature[others], prepend=np.nan) != 0) | (
        np.diff(stage[others], prepend=-1) != 0
    )

    groups = np.bincount(stage[others[leads[others]]], minlength=staircase.stages)
    columns = 1 + split.states[1:] + groups
    first_variable = np.cumsum(np.append(0, columns + np.diff(staircase.first_row)))
    first_logical = first_variable[:-1] + columns
    logical = (first_logical - staircase.first_row[:-1])[staircase.stage_of_row] + np.arange(own.shape[0])

    variable = np.where(is_state, first_variable[stage] + 1 + split.state_number, logical[top_row])
    variable[others] = (first_logical - np.cumsum(groups))[stage[others]] + np.cumsum(leads[others]) - 1
    return _Merger(variable, factor, leads, columns, first_variable, logical)


def _right_hand_side(staircase: Staircase, rows: Ints, outcomes: Ints) -> Floats:
    """A finite bound of each row. The row's slack covers the way to the other."""
    lower, upper = staircase.row_lower.at(rows, outcomes), staircase.row_upper.at(rows, outcomes)
    return np.where(np.isfinite(lower), lower, np.where(np.isfinite(upper), upper, 0.0))


def _slack_range(staircase: Staircase, rows: Ints, outcomes: Ints) -> tuple[Floats, Floats]:
    side = _right_hand_side(staircase, rows, outcomes)
    return staircase.row_lower.at(rows, outcomes) - side, staircase.row_upper.at(rows, outcomes) - side


def _functions(
    staircase: Staircase, merger: _Merger, outcomes: Ints
) -> tuple[Functions, Members, Ints, Ints]:
    """A variable has one function, or one for each outcome if a cost or bound in it is uncertain."""
    varies = np.zeros(merger.first_variable[-1], dtype=np.int64)
    for vector in (staircase.cost, staircase.lower, staircase.upper):
        varies[merger.variable[vector.lookup >= 0]] = 1
    uncertain = np.flatnonzero((staircase.row_lower.lookup >= 0) | (staircase.row_upper.lookup >= 0))
    for ends in _slack_range(staircase, uncertain, np.arange(outcomes.max())[:, np.newaxis]):
        varies[merger.logical[uncertain[(ends != ends[0]).any(axis=0)]]] = 1
    copies = np.where(varies, np.repeat(outcomes, np.diff(merger.first_variable)), 1)
    function = _SHARED.shape[1] + np.cumsum(copies) - copies

    outcome, column = ranges(np.zeros_like(merger.variable), copies[merger.variable])
    factor = merger.factor[column]
    lower, upper = staircase.lower.at(column, outcome) * factor, staircase.upper.at(column, outcome) * factor
    row_outcome, row = ranges(np.zeros_like(merger.logical), copies[merger.logical])
    slack_low, slack_high = _slack_range(staircase, row, row_outcome)

    shared = np.arange(_SHARED.shape[1])
    owner = np.concatenate(
        [shared, function[merger.variable[column]] + outcome, function[merger.logical[row]] + row_outcome]
    )
    low = np.concatenate([_SHARED[0], np.where(factor > 0, lower, upper), slack_low])
    high = np.concatenate([_SHARED[1], np.where(factor > 0, upper, lower), slack_high])
    cost = np.concatenate([_SHARED[2], staircase.cost.at(column, outcome) / factor, np.zeros(len(row))])
    column = np.concatenate([np.full(len(shared), -1), column, np.full(len(row), -1)])
    factor = np.concatenate([np.ones(len(shared)), factor, np.ones(len(row))])

    # Among equal costs, what can fall without limit goes first and what can rise without limit last.
    order = np.lexsort((np.isinf(high).astype(int) - np.isinf(low), cost, owner))
    first = np.searchsorted(owner[order], np.arange(len(shared) + copies.sum() + 1))
    members = Members(first, column[order], factor[order], low[order], high[order], np.empty(len(order)))
    first_point = first + 3 * np.arange(len(first))
    functions = Functions(
        first_point[:-1].copy(), np.empty(len(first) - 1, dtype=np.int64), *np.zeros((3, first_point[-1]))
    )
    merge_members(members, cost[order], functions)
    functions.last[owner[low > high]] = -1
    return functions, members, function, varies
