"""The one interface between our models and every solver."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Status = Literal["optimal", "infeasible", "unbounded", "interrupted", "failed"]
Stop = Callable[[], bool]


@dataclass(frozen=True)
class LinearProgram:
    """Minimise `cost @ x` with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`.

    A missing bound is `np.inf` or `-np.inf`.
    """

    cost: Floats
    lower: Floats
    upper: Floats
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats


@dataclass(frozen=True)
class Limits:
    seconds: float | None = None
    cancelled: Callable[[], bool] = lambda: False

    def start(self) -> Stop:
        """Starts the clock. The function returned says whether the solve must end now."""
        if self.seconds is None:
            return self.cancelled
        deadline = time.perf_counter() + self.seconds
        return lambda: time.perf_counter() >= deadline or self.cancelled()

    def running(self) -> Callable[[], "Limits"]:
        """Starts the clock for several solves. The function returned gives what is left for the next."""
        if self.seconds is None:
            return lambda: self
        deadline = time.perf_counter() + self.seconds
        return lambda: Limits(max(0.0, deadline - time.perf_counter()), self.cancelled)


NO_LIMITS = Limits()


@dataclass(frozen=True)
class Solution:
    """The numbers mean something only when the status is `optimal`."""

    status: Status
    x: Floats
    duals: Floats
    """By row: how much the optimum rises when both of the row's bounds rise by one."""
    objective: float
    bound: float
    """The value of `duals` in the dual program, which no feasible point can beat."""
    solver: str
    retries: int = 0

    @classmethod
    def without_optimum(cls, status: Status, program: LinearProgram, solver: str, retries: int = 0) -> Self:
        rows, columns = program.matrix.shape
        return cls(status, np.full(columns, np.nan), np.full(rows, np.nan), np.nan, -np.inf, solver, retries)
