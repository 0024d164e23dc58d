"""What is asked of a solver for mixed-integer programs, and what it answers.

Each such module has `search(task, stop, tell) -> Found` for a task with at least one integer column, and may
call `tell` whenever either bound improves.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from app.planning.numerics.program import Bools, Floats, LinearProgram, Status


@dataclass(frozen=True)
class Task:
    program: LinearProgram
    integer: Bools
    constant: float
    relative_gap: float
    absolute_gap: float
    """The search ends when either gap is met."""
    start: Floats | None
    seconds: float | None
    careful: bool
    """Tighter tolerances and fewer short cuts."""


@dataclass(frozen=True)
class Found:
    """Not yet checked. `optimal` means within the gap, and the objective and bound count the constant.

    `unbounded` stands also for "unbounded or infeasible".
    """

    status: Status
    x: Floats | None = None
    objective: float = np.inf
    bound: float = -np.inf


Tell = Callable[[Found], None]
