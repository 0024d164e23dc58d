"""Hands the plan to the audit: in pieces, which prove its cost, and as whole paths, which describe it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.evaluation.evaluation import EVERY_NODE, Evaluation, Findings
from app.planning.evaluation.pieces import Piece, PieceAudit, replayed_costs
from app.planning.methods.l_shaped.blend import Blend
from app.planning.methods.l_shaped.recourse import Origin
from app.planning.methods.l_shaped.routes import all_routes, sampled_routes
from app.planning.numerics.program import Stop

MOST_PATHS = 2000
_LEAVES_FOLLOWED = 10


@dataclass(frozen=True)
class Proof:
    findings: Findings
    """Their mean cost is the audit's own upper bound."""
    sampled: bool
    notes: list[str]


class Prover:
    def __init__(self, blend: Blend) -> None:
        self._blend, self._auditor = blend, PieceAudit(blend.formulation.case, blend.formulation.graph)
        self._pieces: dict[tuple[int, int], Piece] = {}
        scenarios = math.prod(len(subtree.paths) for subtree in blend.subtrees)
        self._is_small = scenarios <= max(MOST_PATHS, len(blend.subtrees[0].paths))

    def catch_up(self, stop: Stop) -> None:
        """Audits the last subtree's plans as they come, so that little is left to do when a run must stop."""
        last = len(self._blend.subtrees) - 1
        for point in range(0 if self._is_small else len(self._blend.recourses[last].points)):
            if not stop():
                self._piece(last, point, np.empty(0, dtype=np.int64))

    def prove(self, seed: int) -> Proof:
        blend = self._blend
        if self._is_small:
            return Proof(self._replay(*all_routes(blend.subtrees), EVERY_NODE), False, [])
        routes, weights = sampled_routes(blend.subtrees, MOST_PATHS, np.random.default_rng(seed))
        followed = self._follow(routes)
        whole, pieces = self._replay_pieces()
        coverage = (
            f"every node of the first subtree; every node of the {pieces:,} later plans that its leaves "
            f"blend; later subtrees from {followed} leaves; and {len(routes):,} whole paths"
        )
        findings, audit = self._replay(routes, weights, coverage), self._auditor.audit()
        joint = {
            "passed": findings.audit.passed and audit.passed,
            "checks": findings.audit.checks + audit.checks,
            "largest_error": max(findings.audit.largest_error, audit.largest_error),
            "violations": audit.violations + findings.audit.violations,
        }
        by_kind = dict.fromkeys(findings.cost.by_kind, 0.0) | whole.costs
        findings = replace(
            findings,
            audit=findings.audit.model_copy(update=joint),
            cost=findings.cost.model_copy(update={"mean": sum(by_kind.values()), "by_kind": by_kind}),
            energy_mwh=whole.energy_mwh,
        )
        first_steps = blend.formulation.graph.timeline.first_step[blend.subtrees[0].stages.stop]
        note = (
            "The mean cost, its kinds and the energy are expectations over the whole tree. Bands and tables "
            f"are exact for the first {first_steps} steps. After that they come from {len(routes):,} sampled "
            "paths, as do the shortfalls and the spread of the cost."
        )
        return Proof(findings, True, [note])

    def _replay(self, routes: Ints, weights: Floats, coverage: str) -> Findings:
        formulation = self._blend.formulation
        evaluation = Evaluation(formulation.case, formulation.graph, coverage)
        for first in range(0, len(routes), formulation.paths_per_batch):
            batch = slice(first, first + formulation.paths_per_batch)
            plan = self._blend.plan(routes[batch], weights[batch])
            # A blend may fill a cost curve out of order, so the program's cost is only a ceiling.
            cost = np.minimum(plan.cost, replayed_costs(formulation.case, formulation.graph, plan))
            evaluation.add(replace(plan, cost=cost))
        return evaluation.finish()

    def _follow(self, routes: Ints) -> int:
        """Replays the blend itself on every later subtree, after a few routes. Counts their first leaves."""
        blend, one_a_leaf = self._blend, routes[np.unique(routes[:, 0], return_index=True)[1]]
        pool = one_a_leaf if len(one_a_leaf) >= _LEAVES_FOLLOWED else routes
        chosen = pool[np.unique(np.linspace(0, len(pool) - 1, _LEAVES_FOLLOWED).astype(int))]
        for route in chosen:
            path, x, weights = blend.paths(route[np.newaxis])[0], np.empty(0), np.ones((1, 1))
            for number, subtree in enumerate(blend.subtrees):
                own, onward = blend.on_every_leaf(number, weights)
                if number:
                    origin = Origin(x[subtree.entry], path[: subtree.stages.start], x)
                    self._auditor.check(subtree.stages, blend.piece(number, origin, own))
                x, weights = np.append(x, own[route[number]]), onward[route[number], np.newaxis]
        return len(np.unique(chosen[:, 0]))

    def _replay_pieces(self) -> tuple[Piece, int]:
        """The first subtree's piece, and how many later ones it rests on."""
        recourses, used = self._blend.recourses, [np.zeros(1, dtype=np.int64)]
        for recourse in recourses:
            shares = [share for point in used[-1] for share in recourse.points[point].shares.values()]
            onward = [np.flatnonzero(share.onward.any(axis=0)) for share in shares]
            used.append(np.unique(np.concatenate(onward)))
        for number in reversed(range(len(recourses))):
            for point in used[number].tolist():
                self._piece(number, point, used[number + 1])
        (claim,), first = recourses[0].points, self._pieces[0, 0]
        self._auditor.check_claim(first, self._blend.formulation.money(claim.cost + claim.above_tangents))
        return first, sum(map(len, used[1:]))

    def _piece(self, number: int, point: int, following: Ints) -> None:
        """Audits a point of a subtree, once. The points that it may blend must have been audited."""
        if (number, point) in self._pieces:
            return
        blend, points = self._blend, self._blend.recourses[number].points
        own, onward = blend.on_every_leaf(number, np.eye(1, len(points), point))
        self._pieces[number, point] = self._auditor.add(
            blend.subtrees[number].stages,
            blend.piece(number, points[point].origin, own),
            onward[:, following],
            [self._pieces[number + 1, each] for each in following.tolist()],
        )
