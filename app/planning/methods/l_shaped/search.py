"""Closes the gap between the cuts and the hull, subtree by subtree."""

from collections import defaultdict
from itertools import islice

import numpy as np

from app.model.arrays import Ints
from app.model.options.l_shaped import LShapedOptions
from app.model.result import PlanningError
from app.planning.context import Arrays, RunContext
from app.planning.formulation.infeasibility import explain, no_optimum
from app.planning.methods.l_shaped.blend import Blend
from app.planning.methods.l_shaped.choice import choose
from app.planning.methods.l_shaped.cover import covered
from app.planning.methods.l_shaped.proof import Prover
from app.planning.methods.l_shaped.recourse import START, Origin, Recourse
from app.planning.methods.l_shaped.starts import Starts
from app.planning.methods.l_shaped.visits import Outlook, Visit
from app.planning.methods.l_shaped.work import Work, status_of
from app.planning.numerics.program import Limits
from app.planning.uncertainty.paths import sample_paths

_FIRST_STATES = 4
_STATES_PER_PASS = 12
_LEEWAY = 0.04  # the share of the gap allowed that inexact solves may take up
_COLUMNS_EXPLAINED = 200_000


class Search:
    def __init__(self, work: Work, options: LShapedOptions, context: RunContext) -> None:
        self.work, self.subtrees, self._options, self._context = work, work.subtrees, options, context
        self.recourses = [
            Recourse(len(subtree.parts) if options.cuts == "multiple" and number else 1)
            for number, subtree in enumerate(self.subtrees)
        ]
        """The first subtree has one state, so its last cut is the bound, and its last point the plan."""
        self.prover = Prover(Blend(work.formulation, self.subtrees, self.recourses))
        self._suspicion = [np.zeros(len(subtree.paths)) for subtree in self.subtrees]
        self._origins: list[dict[bytes, Origin]] = [{} for _ in self.subtrees]
        self._starts = [Starts(recourse) for recourse in self.recourses]
        self._upper_before, self._has_stuck, self._leeway = np.inf, False, 0.0
        self._has_failed = self._insists = False

    @property
    def lower(self) -> float:
        cuts = self.recourses[0].cuts
        return self.work.formulation.money(cuts[-1].constant) if cuts else -np.inf

    @property
    def upper(self) -> float:
        points = self.recourses[0].points
        return self.work.formulation.money(points[-1].cost) + self.above_tangents if points else np.inf

    @property
    def above_tangents(self) -> float:
        """The part of the gap that only finer tangents can close."""
        return self.work.formulation.money(sum(point.above_tangents for point in self.recourses[0].points))

    @property
    def origins(self) -> dict[int, list[Origin]]:
        """By later subtree: the states from which it has been solved."""
        return {number: list(own.values()) for number, own in enumerate(self._origins) if number}

    def start(self, origins: dict[int, list[Origin]] | None) -> None:
        """Solves the later subtrees from the last to the second, by default from states of its own choice."""
        self._visit_backwards(origins or self._foreseen())

    def _visit_backwards(self, origins: dict[int, list[Origin]]) -> None:
        for number, own in sorted(origins.items(), reverse=True):
            for first in range(0, len(own), _STATES_PER_PASS):
                self._visit(number, own[first : first + _STATES_PER_PASS])

    def _foreseen(self) -> dict[int, list[Origin]]:
        """Plans with foresight give the first states, which are far likelier than any guess."""
        if len(self.subtrees) == 1:
            return {}
        rng = np.random.default_rng(self._options.seed)
        paths = np.unique(sample_paths(self.work.formulation.graph, _FIRST_STATES, rng), axis=0)
        found: dict[int, dict[bytes, Origin]] = defaultdict(dict)
        for path, answer in zip(paths, self._map([{"path": path} for path in paths]), strict=True):
            if status_of(answer) == "infeasible":
                raise self._infeasible(path[np.newaxis])
            for number, subtree in enumerate(self.subtrees):
                if number and status_of(answer) == "optimal":
                    origin = subtree.rounded(subtree.origin_on(path, answer["x"]))
                    found[number][origin.state.tobytes()] = origin
        return {number: list(own.values()) for number, own in found.items()}

    def solve_first(self) -> Visit:
        (visit,) = self._visit(0, [START])
        first = self.recourses[0]
        del first.cuts[:-1], first.points[:-1]
        return visit

    def learn(self, first: Visit, allowed: float) -> bool:
        """A pass forward through the later subtrees, and one back. Says whether it found anything new.

        `allowed` is the gap, in money, that may be left.
        """
        before, visits, chosen, last = self._known(), [first], {}, len(self.subtrees) - 1
        self._leeway = _LEEWAY * max(0.0, allowed) * self.work.formulation.scaling.cost / len(self.subtrees)
        for number in range(1, last + 1):
            chosen[number] = self._worst_leaves(visits, number, allowed)
            visits = self._visit(number, chosen[number])
        self._has_stuck |= last > 1 and self.upper >= self._upper_before
        self._upper_before = self.upper
        needs_cover = self._has_stuck or self.upper == np.inf
        wider = covered(self.subtrees, self.recourses, chosen, self._solve) if needs_cover else chosen
        # The last subtree has nothing to learn from a second solve.
        self._visit_backwards({n: own[len(chosen[n]) if n == last else 0 :] for n, own in wider.items()})
        return self._known() > before or self._begins_to_insist()

    def _begins_to_insist(self) -> bool:
        """Rather than stall, it hands the programs on which the interior point fails to the other solvers."""
        before, self._insists = self._insists, self._has_failed
        return self._insists and not before

    def _known(self) -> int:
        learned = sum(len(recourse.cuts) + len(recourse.points) for recourse in self.recourses)
        return learned + sum(map(len, self._origins))

    def _worst_leaves(self, visits: list[Visit], number: int, allowed: float) -> list[Origin]:
        """The origins from which to solve a subtree, given some visits to the one before."""
        visits, following = [visit for visit in visits if visit.is_solved], self.recourses[number]
        if not visits:
            return []
        blames = [blame for visit in visits if (blame := visit.blame(following)) is not None]
        if len(blames) < len(visits):
            blames, allowed = [visit.subtree.probability for visit in visits], 0.0
        states, caution = map(
            np.concatenate, zip(*(visit.trials(following) for visit in visits), strict=True)
        )
        allowed *= self.work.formulation.scaling.cost / (2 * (len(self.subtrees) - 1))
        picked = choose(states, np.concatenate(blames), following, _STATES_PER_PASS, allowed)
        subtree, leaves, origins = self.subtrees[number], len(blames[0]), {}
        for place in picked:
            visit, leaf = visits[place // leaves], place % leaves
            origin = subtree.rounded(subtree.origin_on(*visit.history_of(leaf, caution[place])))
            if origin.state.tobytes() in self._origins[number]:  # and still to blame
                origin = subtree.origin_on(*visit.history_of(leaf))
            origins[origin.state.tobytes()] = origin
        return list(origins.values())

    def _visit(self, number: int, origins: list[Origin]) -> list[Visit]:
        subtree = self.subtrees[number]
        outlook = Outlook.of(self.recourses[number + 1] if number + 1 < len(self.subtrees) else None)
        parts, visits = len(subtree.parts), []
        solved = self._solve(number, origins, outlook.cuts, *([outlook.hull] if outlook.hull else []))
        for origin, answers in zip(origins, solved, strict=True):
            outer, inner = answers[:parts], answers[parts:]
            self._check(number, outer)
            self._origins[number][origin.state.tobytes()] = origin
            self._starts[number].keep(origin.state, outer)
            visits.append(Visit(subtree, origin, outer, inner))
            visits[-1].teach(self.recourses[number], outlook)
        return visits

    def _solve(self, number: int, origins: list[Origin], *tails: Arrays) -> list[list[Arrays]]:
        """By origin: the answers of all parts with the first tail, and then with the next."""
        parts, starts = len(self.subtrees[number].parts), self._starts[number]
        common = {
            "subtree": np.array(number),
            "leeway": np.array(self._leeway),
            "is_reached": np.array(number == 0 and self.upper < np.inf),  # a hull never shrinks
            "insists": np.array(self._insists),
        }
        tasks = [
            common | {"part": np.array(part), "state": origin.state} | tail | start
            for origin in origins
            for tail in tails
            for part, start in enumerate(starts.near(origin.state, parts))
        ]
        answers = self._map(tasks)
        self._has_failed |= any(status_of(answer) == "failed" for answer in answers)
        left = iter(answers)
        return [list(islice(left, parts * len(tails))) for _ in origins]

    def _map(self, tasks: list[Arrays]) -> list[Arrays]:
        return list(self._context.map(self.work, tasks, self.work.setup))

    def _check(self, number: int, answers: list[Arrays]) -> None:
        """Raises if the answers show that the case has no optimum."""
        for part, answer in zip(self.subtrees[number].parts, answers, strict=True):
            self._suspicion[number][part.leaves] += answer.get("suspicion", 0.0)
            if status_of(answer) == "infeasible" and "slope" not in answer:
                raise self._infeasible(self._suspects())
            if status_of(answer) == "unbounded":
                raise no_optimum(self.work.formulation, self._suspects(), "unbounded", Limits())

    def _suspects(self) -> Ints:
        """The scenarios that had most to do with infeasibility, as many as can be explained at once."""
        most = max(2, _COLUMNS_EXPLAINED // int(self.work.formulation.staircase.first_column[-1]))
        paths, scores = np.empty((1, 0), dtype=np.int64), np.zeros(1)
        for subtree, suspicion in zip(self.subtrees, self._suspicion, strict=True):
            joint = np.add.outer(scores, suspicion / (suspicion.max() or 1.0)).ravel()
            kept = np.argsort(-joint, kind="stable")[:most]
            before, leaf = np.divmod(kept, len(suspicion))
            paths, scores = np.hstack([paths[before], subtree.paths[leaf]]), joint[kept]
        return paths

    def _infeasible(self, paths: Ints) -> PlanningError:
        error = explain(self.work.formulation, paths, Limits(cancelled=self._context.observer.cancelled))
        if error.failure.kind == "infeasible":
            return error
        message = (
            "No plan keeps every hard rule in all scenarios, though one does in any few. Price the rules."
        )
        return PlanningError("infeasible", message)
