"""Takes out of a linear program what fixed columns have made idle, with a few array operations."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from app.planning.numerics.program import Bools, Floats, Ints, LinearProgram
from app.planning.numerics.tidy import tidy

_ROUNDING = 1e-10  # as a share of the size of a row's terms
_MOST_PASSES = 4


@dataclass(frozen=True)
class Presolved:
    program: LinearProgram
    rows: Ints
    """Those of the original that are left."""
    base: Floats
    spread: sparse.csr_array
    """A point x of this program is `base + spread @ x` in the original, and costs `constant` more there."""
    constant: float


def presolve(program: LinearProgram, priced: Bools) -> Presolved:
    """The duals of the `priced` rows keep their meaning, with zero for one that is dropped."""
    program = tidy(program)
    rows, columns = np.arange(len(priced)), np.arange(len(program.cost))
    cost, base = program.cost, np.zeros(len(program.cost))
    size = np.ones(len(rows))
    for _ in range(_MOST_PASSES):
        fixed = program.lower == program.upper
        base[columns[fixed]] = program.lower[fixed]
        size += abs(program.matrix) @ np.where(fixed, np.abs(program.lower), 0.0)
        program, columns = _without_columns(program, fixed), columns[~fixed]
        program, needed = _without_idle_rows(program, priced[rows], _ROUNDING * size)
        rows, size = rows[needed], size[needed]
        if not (program.lower == program.upper).any():
            break
    program, group, offset, share = _merge_twins(program)
    base[columns] = offset
    spread = sparse.csr_array((share, (columns, group)), shape=(len(base), len(program.cost)))
    return Presolved(program, rows, base, spread, float((cost * base).sum()))


def _without_columns(program: LinearProgram, fixed: Bools) -> LinearProgram:
    if not fixed.any():
        return program
    shift, kept = program.matrix @ np.where(fixed, program.lower, 0.0), np.flatnonzero(~fixed)
    return LinearProgram(
        program.cost[kept],
        program.lower[kept],
        program.upper[kept],
        program.matrix[:, kept],
        program.row_lower - shift,
        program.row_upper - shift,
    )


def _without_idle_rows(program: LinearProgram, priced: Bools, dust: Floats) -> tuple[LinearProgram, Bools]:
    """Drops the rows that cannot bind. Those that pin their columns, or have only one, become bounds."""
    matrix, lower, upper = program.matrix, program.lower.copy(), program.upper.copy()
    counts, column, entry = np.diff(matrix.indptr), matrix.indices, matrix.data
    row = np.repeat(np.arange(len(counts)), counts)
    low_end = np.where(entry > 0, lower[column], upper[column])
    high_end = np.where(entry > 0, upper[column], lower[column])
    least, most = (np.bincount(row, entry * end, len(counts)) for end in (low_end, high_end))
    idle = (least >= program.row_lower - dust) & (most <= program.row_upper + dust)
    open_rows = ~idle & ~priced & (least <= program.row_upper + dust) & (most >= program.row_lower - dust)
    at_least = open_rows & (least >= program.row_upper - dust)
    at_most = open_rows & ~at_least & (most <= program.row_lower + dust)
    single = open_rows & ~at_least & ~at_most & (counts == 1)

    for pinning, end in ((at_least[row], low_end), (at_most[row], high_end)):
        np.maximum.at(lower, column[pinning], end[pinning])
        np.minimum.at(upper, column[pinning], end[pinning])
    alone = single[row]
    ends = np.array([program.row_lower[single], program.row_upper[single]]) / entry[alone]
    np.maximum.at(lower, column[alone], np.where(entry[alone] > 0, *ends))
    np.minimum.at(upper, column[alone], np.where(entry[alone] > 0, *ends[::-1]))
    touching = np.isclose(lower, upper, rtol=_ROUNDING, atol=_ROUNDING)
    lower[touching] = upper[touching] = np.clip(upper, program.lower, program.upper)[touching]

    needed = ~(idle | at_least | at_most | single)
    sides = program.row_lower[needed], program.row_upper[needed]
    return LinearProgram(program.cost, lower, upper, matrix[needed], *sides), needed


def _merge_twins(program: LinearProgram) -> tuple[LinearProgram, Ints, Floats, Floats]:
    """Bounded columns that serve one row alone at the same price become one, which they share pro rata.

    Also returns by column its group g, and the offset and share that make it `offset + share * x[g]`.
    """
    by_column, width = program.matrix.tocsc(), program.upper - program.lower
    leader = np.arange(len(width))
    lone = np.flatnonzero((np.diff(by_column.indptr) == 1) & (width > 0) & (width < np.inf))
    row, entry = by_column.indices[by_column.indptr[lone]], by_column.data[by_column.indptr[lone]]
    traits = np.array([program.cost[lone] / entry, np.sign(entry), row])
    order = np.lexsort(traits)
    leads = np.ones(len(lone), dtype=bool)
    leads[1:] = (np.diff(traits[:, order]) != 0).any(axis=0)
    leader[lone[order]] = lone[order][leads][np.cumsum(leads) - 1]

    kept, group = np.unique(leader, return_inverse=True)
    twin = np.bincount(group)[group] > 1
    unit = np.ones(len(width))
    unit[lone] = np.abs(entry)
    merged_width = np.bincount(group, np.where(twin, width * unit / unit[leader], 0.0), len(kept))
    offset, share = np.where(twin, program.lower, 0.0), np.ones(len(width))
    share[twin] = width[twin] / merged_width[group[twin]]
    shift = program.matrix @ offset
    merged = LinearProgram(
        program.cost[kept],
        np.where(twin[kept], 0.0, program.lower[kept]),
        np.where(twin[kept], merged_width, program.upper[kept]),
        sparse.csr_array(by_column[:, kept]),
        program.row_lower - shift,
        program.row_upper - shift,
    )
    return merged, group, offset, share
