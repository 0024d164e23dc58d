"""A program as free-format MPS, using only what all solvers read alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from app.planning.numerics.program import Bools, LinearProgram


@dataclass(frozen=True)
class NamedProgram:
    """Names are distinct, have no spaces, and are neither `cost` nor `constant`."""

    program: LinearProgram
    constant: float
    integer: Bools
    column_names: Sequence[str]
    row_names: Sequence[str]


def mps_lines(named: NamedProgram, comments: Sequence[str] = ()) -> Iterator[str]:
    """Numbers keep every digit. Solvers disagree on the sign of a constant cost, so it is a fixed column."""
    program = named.program
    rows = list(zip(named.row_names, program.row_lower.tolist(), program.row_upper.tolist(), strict=True))
    yield from (f"* {comment}" for comment in comments)
    yield from ("NAME headrace", "ROWS", " N cost")
    yield from (f" {_sense(lower, upper)} {name}" for name, lower, upper in rows)
    yield "COLUMNS"
    yield from _columns(named)
    yield f" constant cost {named.constant!r}"
    yield "RHS"
    sides = ((name, upper if lower == -np.inf else lower) for name, lower, upper in rows)
    yield from (f" rhs {name} {side!r}" for name, side in sides if 0 < abs(side) < np.inf)
    yield "RANGES"
    yield from (f" range {name} {high - low!r}" for name, low, high in rows if 0 < high - low < np.inf)
    yield "BOUNDS"
    for name, lower, upper in zip(
        named.column_names, program.lower.tolist(), program.upper.tolist(), strict=True
    ):
        yield from _bounds(name, lower, upper)
    yield from (" FX bound constant 1.0", "ENDATA")


def _sense(lower: float, upper: float) -> str:
    if lower == -np.inf:
        return "N" if upper == np.inf else "L"
    return "E" if lower == upper else "G"


def _columns(named: NamedProgram) -> Iterator[str]:
    matrix = named.program.matrix.tocsc()
    costs, first = named.program.cost.tolist(), matrix.indptr.tolist()
    for is_integer, columns in groupby(range(len(costs)), named.integer.__getitem__):
        if is_integer:
            yield " marker 'MARKER' 'INTORG'"
        for column in columns:
            name, entries = named.column_names[column], slice(first[column], first[column + 1])
            if costs[column] or entries.start == entries.stop:  # a column exists only by being named here
                yield f" {name} cost {costs[column]!r}"
            for row, value in zip(
                matrix.indices[entries].tolist(), matrix.data[entries].tolist(), strict=True
            ):
                yield f" {name} {named.row_names[row]} {value!r}"
        if is_integer:
            yield " marker 'MARKER' 'INTEND'"


def _bounds(name: str, lower: float, upper: float) -> Iterator[str]:
    """Both ends are stated, as the defaults differ for integers and below zero."""
    if lower == upper:
        yield f" FX bound {name} {lower!r}"
    elif lower == -np.inf and upper == np.inf:
        yield f" FR bound {name}"
    else:
        yield f" MI bound {name}" if lower == -np.inf else f" LO bound {name} {lower!r}"
        yield f" PL bound {name}" if upper == np.inf else f" UP bound {name} {upper!r}"
