"""Solves a mixed-integer program, and accepts a point only once the LP at its integers checks out."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from app.planning.numerics import solvers
from app.planning.numerics.backends import process
from app.planning.numerics.backends.search import Found, Task
from app.planning.numerics.optimality import GAP
from app.planning.numerics.parts import solve_in_parts
from app.planning.numerics.program import NO_LIMITS, Bools, Floats, Limits, LinearProgram, Solution, Status
from app.planning.numerics.scaling import Scaling
from app.planning.numerics.tidy import has_impossible_bounds, tidy

_WRAP_UP_SECONDS, _WRAP_UP_SECONDS_PER_COLUMN = 0.2, 5e-6
_QUICK_ENTRIES = 60_000

OnBounds = Callable[[float, float], None]
"""Takes the lower bound and the best objective so far. Each is infinite until there is one."""


@dataclass(frozen=True)
class MilpSolution:
    status: Status
    """`optimal` means within the gap."""
    best: Solution | None
    """The optimum at the best integers found, with its duals. An `interrupted` search may have one."""
    bound: float
    """What the search proved. Like the objective of `best`, it counts the constant."""
    solver: str
    retries: int = 0


def solve_milp(
    program: LinearProgram,
    integer: Bools,
    *,
    gap: float,
    constant: float = 0.0,
    start: Floats | None = None,
    priced: Bools | None = None,
    solver: solvers.Solver = "auto",
    limits: Limits = NO_LIMITS,
    on_bounds: OnBounds = lambda bound, objective: None,
) -> MilpSolution:
    """Searches until (objective - bound) / max(1, |objective|) is at most `gap`.

    `start` has values for some integer columns and NaN elsewhere; it is ignored if no feasible point has
    them. The limits end the search, but the linear program at the best integers is always solved, since
    that is what makes a point fit to return. `priced` marks the rows whose duals are wanted from it.
    """
    if solver == "piqp":
        raise ValueError("PIQP does not solve programs with integers")
    program = tidy(program)
    priced = np.zeros(len(program.row_lower), dtype=bool) if priced is None else priced
    search = _Search(program, integer, constant, priced, solver, limits, on_bounds)
    if has_impossible_bounds(program):
        return MilpSolution("infeasible", None, np.inf, search.backend)
    return search.run(gap, start) if integer.any() else search.without_integers()


def before_wrap_up(limits: Limits, program: LinearProgram) -> Limits:
    """Keeps back time for the last linear program, and for what the caller then does with its answer."""
    if limits.seconds is None:
        return limits
    kept = _WRAP_UP_SECONDS + _WRAP_UP_SECONDS_PER_COLUMN * len(program.cost)
    return replace(limits, seconds=max(limits.seconds / 2, limits.seconds - kept))


def at_values(program: LinearProgram, columns: Bools, values: Floats) -> LinearProgram:
    """With those columns fixed. A value outside its column's bounds makes the program infeasible."""
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[columns] = np.maximum(lower[columns], values[columns])
    upper[columns] = np.minimum(upper[columns], values[columns])
    return replace(program, lower=lower, upper=upper)


class _Search:
    def __init__(
        self,
        program: LinearProgram,
        integer: Bools,
        constant: float,
        priced: Bools,
        solver: solvers.Solver,
        limits: Limits,
        on_bounds: OnBounds,
    ) -> None:
        self.program, self.integer, self.constant, self.priced = program, integer, constant, priced
        self.solver, self.on_bounds = solver, on_bounds
        self.backend = "scip" if solver == "ortools" else "highs"
        self.clock = limits.running()
        self.scaling = Scaling.of(program).sparing(integer)
        self.best = Found("interrupted")

    def run(self, gap: float, start: Floats | None) -> MilpSolution:
        """A point may lean on the tolerance for integers. If it then fails or costs more, search again."""
        begun = None if start is None else self._complete(start, gap)
        answer = MilpSolution("failed", None, -np.inf, self.backend, 1)
        for retries, careful in enumerate((False, True)):
            self.best = begun or Found("interrupted")
            found = self._ask(self.program, gap, careful, self._hear)
            if found.status not in ("optimal", "interrupted"):
                if not (begun or answer.best) and (verdict := self._confirm(found.status, careful)):
                    return MilpSolution(verdict, None, -np.inf, self.backend, retries)
                continue
            self._hear(found)
            points = [point for point in (self._polish(), answer.best) if point]
            best = min(points, key=lambda point: point.objective, default=None)
            bound = min(max(self.best.bound, answer.bound), best.objective if best else np.inf)
            if best or found.status == "interrupted":
                answer = MilpSolution(found.status, best, bound, self.backend, retries)
            if best and (found.status == "interrupted" or _is_within(gap, best.objective, bound)):
                break
        return answer

    def without_integers(self) -> MilpSolution:
        """HiGHS would give zero as the bound of its search."""
        solution = self._solve_linear(self.program, self.clock())
        if solution.status != "optimal":
            return MilpSolution(solution.status, None, -np.inf, solution.solver, solution.retries)
        self.on_bounds(solution.bound, solution.objective)
        return MilpSolution("optimal", solution, solution.bound, solution.solver, solution.retries)

    def _complete(self, start: Floats, gap: float) -> Found | None:
        fixed = at_values(self.program, ~np.isnan(start), start)
        found = (
            Found("infeasible") if has_impossible_bounds(fixed) else self._ask(fixed, gap, False, _unheard)
        )
        return None if found.x is None else Found("interrupted", found.x, found.objective)

    def _ask(self, program: LinearProgram, gap: float, careful: bool, tell: Callable[[Found], None]) -> Found:
        """The task is scaled, and the answer is in the caller's units."""
        scaling, limits = self.scaling, self.clock()
        stop = limits.start()
        if stop():
            return Found("interrupted")

        def unscaled(found: Found) -> Found:
            x = None if found.x is None else found.x * scaling.column
            return Found(found.status, x, found.objective / scaling.cost, found.bound / scaling.cost)

        start = None if self.best.x is None else self.best.x / scaling.column
        constant, absolute_gap = self.constant * scaling.cost, gap * scaling.cost
        task = Task(
            scaling.apply(program), self.integer, constant, gap, absolute_gap, start, limits.seconds, careful
        )
        return unscaled(process.search(self.backend, task, stop, lambda found: tell(unscaled(found))))

    def _hear(self, found: Found) -> None:
        best = self.best
        point = found if found.x is not None and found.objective <= best.objective else best
        self.best = Found("interrupted", point.x, point.objective, max(best.bound, found.bound))
        if self.best.bound > best.bound or self.best.objective < best.objective:
            self.on_bounds(min(self.best.bound, self.best.objective), self.best.objective)

    def _polish(self) -> Solution | None:
        if self.best.x is None:
            return None
        fixed = at_values(self.program, self.integer, np.rint(self.best.x) + 0.0)
        solution = self._solve_linear(fixed, NO_LIMITS)
        return solution if solution.status == "optimal" else None

    def _solve_linear(self, program: LinearProgram, limits: Limits) -> Solution:
        solution = solve_in_parts(program, self.priced, self.solver, limits)
        return replace(
            solution, objective=solution.objective + self.constant, bound=solution.bound + self.constant
        )

    def _confirm(self, claim: Status, careful: bool) -> Status | None:
        """`infeasible` needs a careful search to agree, where that is quick.

        `unbounded` needs a point, which a search without costs finds or rules out, and the relaxation.
        """
        if claim == "unbounded":
            costless = replace(self.program, cost=np.zeros_like(self.program.cost))
            if self._ask(costless, 0.0, careful, _unheard).status in ("infeasible", "unbounded"):
                claim = "infeasible"
        if claim == "infeasible":
            return claim if careful or self.program.matrix.nnz > _QUICK_ENTRIES else None
        if careful and claim == "failed":
            return None
        relaxed = solvers.solve(self.program, limits=self.clock()).status
        return relaxed if relaxed in ("infeasible", "unbounded") else None


def _is_within(gap: float, objective: float, bound: float) -> bool:
    return objective - bound <= (gap + 10 * GAP) * max(1.0, abs(objective))


def _unheard(found: Found) -> None:
    """The bounds of a restricted program say nothing of the whole."""
