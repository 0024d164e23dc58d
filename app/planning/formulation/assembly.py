"""From what a builder collected to a staircase."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from app.model.arrays import Ints
from app.planning.formulation.builder import Bounded, Builder
from app.planning.formulation.linear import Linear
from app.planning.formulation.staircase import Staircase, Varying


@dataclass(frozen=True)
class Assembly:
    staircase: Staircase
    column_place: Ints
    row_place: Ints
    """Where each of the builder's columns and rows stands once they are in order of stage."""


def assemble(model: Builder) -> Assembly:
    stages, rows = model.timeline.stages, [bounds for bounds, _ in model.rows]
    column_place, first_column = _by_stage(model.columns, stages)
    row_place, first_row = _by_stage(rows, stages)
    integer = np.zeros(model.column_count, dtype=bool)
    for columns in model.integers:
        integer[column_place[columns]] = True
    staircase = Staircase(
        cost=Varying.of(model.column_count, [(column_place[index], cost) for index, cost in model.costs]),
        lower=Varying.of(model.column_count, [(column_place[c.index], c.lower) for c in model.columns]),
        upper=Varying.of(model.column_count, [(column_place[c.index], c.upper) for c in model.columns]),
        matrix=stack([expression for _, expression in model.rows], column_place)[np.argsort(row_place)],
        row_lower=Varying.of(model.row_count, [(row_place[row.index], row.lower) for row in rows]),
        row_upper=Varying.of(model.row_count, [(row_place[row.index], row.upper) for row in rows]),
        fixed_cost=Varying.of(stages, model.fixed_costs),
        first_column=first_column,
        first_row=first_row,
        integer=integer,
    )
    return Assembly(staircase, column_place, row_place)


def stack(expressions: Sequence[Linear], column_place: Ints) -> sparse.csr_array:
    """A matrix with a row for each entry of each expression."""
    first = np.cumsum([0, *map(len, expressions)])
    rows = np.concatenate([start + each.position for start, each in zip(first, expressions, strict=False)])
    columns = column_place[np.concatenate([each.column for each in expressions])]
    values = np.concatenate([each.coefficient for each in expressions])
    matrix = sparse.csr_array((values, (rows, columns)), shape=(first[-1], len(column_place)))
    matrix.eliminate_zeros()
    return matrix


def _by_stage(groups: Sequence[Bounded], stages: int) -> tuple[Ints, Ints]:
    stage = np.concatenate([np.empty(0, dtype=np.int64), *(group.stage for group in groups)])
    place = np.empty_like(stage)
    place[np.argsort(stage, kind="stable")] = np.arange(len(stage))
    return place, np.cumsum(np.append(0, np.bincount(stage, minlength=stages)))


def relay(model: Builder) -> None:
    """Hands old decisions on from stage to stage as copies, until no row looks more than one stage back."""
    while True:
        stage = np.concatenate([np.empty(0, dtype=np.int64), *(group.stage for group in model.columns)])
        distant = [bounds.stage[row.position] > stage[row.column] + 1 for bounds, row in model.rows]
        old = np.unique(
            np.concatenate([row.column[far] for (_, row), far in zip(model.rows, distant, strict=True)])
        )
        if not len(old):
            return
        step = model.timeline.first_step[stage[old] + 1]
        grid = model.steps.take(step)
        copy = model.variable(-np.inf, np.inf, grid)
        for number, ((bounds, row), far) in enumerate(zip(model.rows, distant, strict=True)):
            column = row.column.copy()
            column[far] = copy.column[np.searchsorted(old, column[far])]
            model.rows[number] = bounds, Linear(row.position, column, row.coefficient, row.constant)
        model.require(copy - Linear.of_columns(old), 0, 0, None, grid)
