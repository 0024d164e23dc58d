"""A program whose matrix stays while its costs and bounds change."""

from app.planning.numerics import solvers
from app.planning.numerics.program import NO_LIMITS, Floats, Limits, LinearProgram, Solution


class KeptProgram:
    def __init__(self, program: LinearProgram, weights: tuple[Floats, Floats] | None = None) -> None:
        self._weights = weights

    def solve(
        self, program: LinearProgram, limits: Limits = NO_LIMITS, start: Solution | None = None
    ) -> Solution:
        return solvers.solve(program, limits=limits)
