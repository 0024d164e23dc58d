"""A program whose matrix stays while its costs, its bounds and a diagonal quadratic term change."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from app.planning.numerics import solvers
from app.planning.numerics.interior.factor import Factor
from app.planning.numerics.interior.iterate import Iterate, Problem, arrange, cold_start, warm_start
from app.planning.numerics.interior.ordering import Core
from app.planning.numerics.interior.pattern import analyse
from app.planning.numerics.interior.steps import advance
from app.planning.numerics.interior.work import Settings, Work
from app.planning.numerics.optimality import bound_of, certify
from app.planning.numerics.program import NO_LIMITS, Floats, Limits, LinearProgram, Solution, Status, Stop
from app.planning.numerics.scaling import Scaling
from app.planning.numerics.tidy import has_impossible_bounds, tidy

NAME = "interior"
_QUICK = Settings(
    gap=5e-9,
    miss=3e-9,
    noise=3e-9,
    proximity=1e-10,
    softness=5e-8,
    reach=0.97,
    refinements=0,
    is_wary=False,
    boldness=1.0,
)
_CAREFUL = Settings(
    gap=1e-11,
    miss=1e-10,
    noise=1e-9,
    proximity=1e-9,
    softness=1e-9,
    reach=0.9,
    refinements=2,
    is_wary=True,
    boldness=1.0,
)
_BOLD = _QUICK._replace(boldness=4.0)  # quicker still, but it may lose its way where there is little room
_HASTY_MISS = 3e-8
_MOST_STEPS = 400
_PATIENCE = 30  # steps in which the error must halve
# A point that hovers within so many tolerances gets no better. It is still certified before it is used.
_ROUNDING_ERROR = 30
_ENTRIES_PER_CALL = 200_000  # of the factor, between two looks at the clock


@dataclass(frozen=True)
class Estimate:
    """A point near the optimum, on the solver's word alone."""

    status: Status
    x: Floats
    duals: Floats
    steps: int = 0


class KeptProgram:
    """Solves with the compiled interior point, which lets other threads work.

    It keeps only what follows from the matrix. So one object serves all threads, and an answer depends on
    nothing but the arguments. With `curvature`, the objective gains `curvature @ x**2 / 2`.
    """

    def __init__(
        self, program: LinearProgram, weights: tuple[Floats, Floats] | None = None, core: Core | None = None
    ) -> None:
        """`weights` say how much each column and row counts: on a tree, its node's probability."""
        program = tidy(program)
        counts = np.ones(sum(program.matrix.shape)) if weights is None else np.concatenate(weights)
        self._weights = np.maximum(counts / counts.max(initial=1e-300), 1e-9)
        self._scaling = Scaling.of(replace(program, cost=program.cost / self._weights[: len(program.cost)]))
        self._matrix = self._scaling.apply(program).matrix
        self._pattern = analyse(self._matrix, core)

    def solve(
        self,
        program: LinearProgram,
        limits: Limits = NO_LIMITS,
        start: Solution | Estimate | None = None,
        curvature: Floats | None = None,
    ) -> Solution:
        """Verified like `solvers.solve`, which takes over a linear program that is not solved here."""
        clock = limits.running()
        found = self.attempt(program, clock(), start, curvature)
        if found.status != "failed" or curvature is not None:
            return found
        other = solvers.solve(program, limits=clock())
        return replace(other, retries=other.retries + found.retries + 1)

    def attempt(
        self,
        program: LinearProgram,
        limits: Limits = NO_LIMITS,
        start: Solution | Estimate | None = None,
        curvature: Floats | None = None,
        leeway: float = 0.0,
    ) -> Solution:
        """As `solve`, but a program with no optimum is simply `failed`, which is quicker to find.

        The objective may lie `leeway` above the bound. The point is still feasible, and the bound proven.
        """
        scaling, stop = self._scaling, limits.start()
        scaled, bend = self._scaled(program, curvature)
        leeway *= scaling.cost
        bold = [_BOLD._replace(leeway=leeway / 2, miss=_HASTY_MISS), _BOLD] if leeway else [_BOLD]
        warm = [([_QUICK], start)] * (start is not None)
        ladder = [(bold, start), *warm, ([_QUICK], None), ([_CAREFUL], None)]
        tries = (near for aims, first in ladder for near in self._run(scaled, bend, aims, first, stop))
        for retries, near in enumerate(tries):
            if near.status == "interrupted":
                return Solution.without_optimum("interrupted", program, NAME, retries)
            # A convex program's optimum is also that of its tangent there, whose bound is then its own.
            tangent = replace(scaled, cost=scaled.cost + bend * near.x)
            if found := certify(tangent, near.x, near.duals, np.clip(scaling.row, 1e-4, 1), leeway):
                below = float((bend * near.x**2).sum()) / 2
                objective, bound = ((each - below) / scaling.cost for each in (found.objective, found.bound))
                return Solution(
                    "optimal", *self._unscaled(found.x, found.duals), objective, bound, NAME, retries
                )
        return Solution.without_optimum("failed", program, NAME, retries)

    def estimate(
        self,
        program: LinearProgram,
        accuracy: float,
        limits: Limits = NO_LIMITS,
        start: Solution | Estimate | None = None,
        curvature: Floats | None = None,
    ) -> Estimate:
        """Stops within this share of the optimum."""
        scaled, bend = self._scaled(program, curvature)
        stop, steps = limits.start(), 0
        for settings, first in [(_BOLD, start), (_QUICK, start), (_CAREFUL, None)]:
            loose = settings._replace(gap=accuracy, miss=max(settings.miss, 10 * accuracy))
            if curvature is not None:  # its duals are not asked for a bound
                loose = loose._replace(noise=100 * accuracy)
            (near,) = self._run(scaled, bend, [loose], first, stop)
            steps += near.steps
            if near.status != "failed":
                break
        return Estimate(near.status, *self._unscaled(near.x, near.duals), steps)

    def bound(self, program: LinearProgram, near: Estimate) -> float:
        """What these duals prove of a linear program, however far they are from the best."""
        scaling, (scaled, _) = self._scaling, self._scaled(program, None)
        return (
            bound_of(scaled, near.x / scaling.column, near.duals * scaling.cost / scaling.row) / scaling.cost
        )

    def _scaled(self, program: LinearProgram, curvature: Floats | None) -> tuple[LinearProgram, Floats]:
        row, column, cost = self._scaling.row, self._scaling.column, self._scaling.cost
        scaled = LinearProgram(
            cost * column * program.cost,
            program.lower / column,
            program.upper / column,
            self._matrix,
            program.row_lower * row,
            program.row_upper * row,
        )
        return scaled, np.zeros(len(column)) if curvature is None else cost * column**2 * curvature

    def _unscaled(self, x: Floats, duals: Floats) -> tuple[Floats, Floats]:
        scaling = self._scaling
        return x * scaling.column + 0.0, duals * scaling.row / scaling.cost + 0.0

    def _run(
        self,
        scaled: LinearProgram,
        bend: Floats,
        aims: list[Settings],
        start: Solution | Estimate | None,
        stop: Stop,
    ) -> Iterator[Estimate]:
        """Goes on from each aim that it reaches to the next, for as long as it is asked."""
        pattern, scaling, columns = self._pattern, self._scaling, len(bend)
        unknowns = np.zeros(len(pattern.order))
        if has_impossible_bounds(scaled):
            yield Estimate("failed", unknowns[:columns], unknowns[columns:])
            return
        problem = arrange(pattern, scaled, bend, self._weights)
        if start is None or start.status != "optimal":
            point = cold_start(pattern, scaled, problem)
        else:
            x, duals = start.x / scaling.column, start.duals * scaling.cost / scaling.row
            point = warm_start(pattern, scaled, problem, x, duals)
        for settings in aims:
            status, steps = self._iterate(problem, point, settings, stop)
            unknowns[pattern.order] = np.where(pattern.is_row, point.dual, point.value)
            x, duals = np.split(np.nan_to_num(unknowns).clip(-1e30, 1e30), [columns])
            yield Estimate(status, x.clip(scaled.lower, scaled.upper), duals, steps)
            if status != "optimal":
                return

    def _iterate(
        self, problem: Problem, point: Iterate, settings: Settings, stop: Stop
    ) -> tuple[Status, int]:
        factor, work = Factor.blank(self._pattern), Work.blank(point)
        at_once = int(np.clip(_ENTRIES_PER_CALL // (len(factor.below) + 1), 1, _PATIENCE // 2))
        steps, least, improved = 0, np.inf, 0
        while steps < min(_MOST_STEPS, improved + _PATIENCE):
            if stop():
                return "interrupted", steps
            taken, error = advance(self._pattern, problem, point, factor, work, settings, at_once)
            steps += taken
            if not 1 < error < np.inf:
                return "optimal" if error <= 1 else "failed", steps
            if error < least / 2:
                least, improved = error, steps
            if error < _ROUNDING_ERROR and steps >= improved + 2:
                return "optimal", steps
        return "failed", steps


def warm_up() -> None:
    """Compiles or loads the kernels. A method calls this off the clock."""
    one = np.ones(1)
    program = LinearProgram(one, 0 * one, 2 * one, sparse.csr_array(np.ones((1, 1))), one, one)
    KeptProgram(program).solve(program)
