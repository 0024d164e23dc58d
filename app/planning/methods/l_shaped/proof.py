"""Hands the plan to the audit: in pieces, which prove its cost, and as whole paths, which describe it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.evaluation.evaluation import EVERY_NODE, Evaluation, Findings
from app.planning.evaluation.pieces import Piece, PieceAudit, replayed_costs
from app.planning.methods.l_shaped.blend import Blend
from app.planning.methods.l_shaped.recourse import Origin
from app.planning.plan import Plan

MOST_PATHS = 2000
_LEAVES_FOLLOWED = 10


@dataclass(frozen=True)
class Proof:
    findings: Findings
    sampled: bool
    notes: list[str]


def prove(blend: Blend, seed: int) -> Proof:
    """The findings' mean cost is the audit's own upper bound."""
    scenarios = math.prod(len(subtree.paths) for subtree in blend.subtrees)
    if scenarios <= max(MOST_PATHS, len(blend.subtrees[0].paths)):
        return Proof(_replay(blend, *_all_routes(blend), EVERY_NODE), False, [])
    routes, weights = _sampled_routes(blend, np.random.default_rng(seed))
    auditor = PieceAudit(blend.formulation.case, blend.formulation.graph)
    followed = _follow(blend, auditor, routes)
    whole, pieces = _replay_pieces(blend, auditor)
    coverage = (
        f"every node of the first subtree; every node of the {pieces:,} later plans that its leaves blend, "
        f"and the blends; later subtrees from {followed} leaves; and {len(routes):,} whole paths"
    )
    findings, audit = _replay(blend, routes, weights, coverage), auditor.audit()
    joint = {
        "passed": findings.audit.passed and audit.passed,
        "checks": findings.audit.checks + audit.checks,
        "largest_error": max(findings.audit.largest_error, audit.largest_error),
        "violations": audit.violations + findings.audit.violations,
    }
    by_kind = {kind: whole.costs.get(kind, 0.0) for kind in findings.cost.by_kind} | whole.costs
    findings = replace(
        findings,
        audit=findings.audit.model_copy(update=joint),
        cost=findings.cost.model_copy(update={"mean": sum(by_kind.values()), "by_kind": by_kind}),
        energy_mwh=whole.energy_mwh,
    )
    first_steps = blend.formulation.graph.timeline.first_step[blend.subtrees[0].stages.stop]
    note = (
        f"The mean cost, its kinds and the energy are expectations over the whole tree. Bands and tables are "
        f"exact for the first {first_steps} steps. After that they come from {len(routes):,} sampled paths, "
        "as do the shortfalls and the spread of the cost."
    )
    return Proof(findings, True, [note])


def _all_routes(blend: Blend) -> tuple[Ints, Floats]:
    routes, weights = np.empty((1, 0), dtype=np.int64), np.ones(1)
    for subtree in blend.subtrees:
        before, leaf = np.divmod(np.arange(len(routes) * len(subtree.paths)), len(subtree.paths))
        routes, weights = np.column_stack([routes[before], leaf]), weights[before] * subtree.probability[leaf]
    return routes, weights


def _sampled_routes(blend: Blend, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Every leaf of the first subtree, each followed by a stratified sample of the later ones."""
    first, *later = blend.subtrees
    leaves, repeats = len(first.paths), max(1, MOST_PATHS // len(first.paths))
    routes = [np.repeat(np.arange(leaves), repeats)]
    for subtree in later:
        strata = rng.permuted(np.tile(np.arange(repeats), (leaves, 1)), axis=1)
        draws = (strata + rng.random(strata.shape)).ravel() / repeats
        routes.append(np.searchsorted(np.cumsum(subtree.probability)[:-1], draws, side="right"))
    distinct, same = np.unique(np.column_stack(routes), axis=0, return_inverse=True)
    return distinct, np.bincount(same.ravel(), first.probability[routes[0]] / repeats)


def _replay(blend: Blend, routes: Ints, weights: Floats, coverage: str) -> Findings:
    formulation = blend.formulation
    evaluation = Evaluation(formulation.case, formulation.graph, coverage)
    for first in range(0, len(routes), formulation.paths_per_batch):
        batch = slice(first, first + formulation.paths_per_batch)
        plan = blend.plan(routes[batch], weights[batch])
        # A blend may fill a cost curve out of order, so the program's cost is only a ceiling.
        cost = np.minimum(plan.cost, replayed_costs(formulation.case, formulation.graph, plan))
        evaluation.add(replace(plan, cost=cost))
    return evaluation.finish()


def _follow(blend: Blend, auditor: PieceAudit, routes: Ints) -> int:
    """Replays the blended plan itself on every later subtree, after a few routes spread over the sample."""
    one_a_leaf = routes[np.unique(routes[:, 0], return_index=True)[1]]
    pool = one_a_leaf if len(one_a_leaf) >= _LEAVES_FOLLOWED else routes
    chosen = pool[np.unique(np.linspace(0, len(pool) - 1, _LEAVES_FOLLOWED).astype(int))]
    for route in chosen:
        path, x, weights = blend.paths(route[np.newaxis])[0], np.empty(0), np.ones((1, 1))
        for number, subtree in enumerate(blend.subtrees):
            own, onward = _on_every_leaf(blend, number, weights)
            if number:
                origin = Origin(x[subtree.entry], path[: subtree.stages.start], x)
                auditor.check(subtree.stages, _piece_plan(blend, number, origin, own))
            x, weights = np.append(x, own[route[number]]), onward[route[number], np.newaxis]
    return len(np.unique(chosen[:, 0]))


def _replay_pieces(blend: Blend, auditor: PieceAudit) -> tuple[Piece, int]:
    """The first subtree's piece, and how many later ones it rests on."""
    used = [np.zeros(1, dtype=np.int64)]
    for recourse in blend.recourses[:-1]:
        shares = [share for point in used[-1] for share in recourse.points[point].shares.values()]
        used.append(np.unique(np.concatenate([np.flatnonzero(share.onward.any(axis=0)) for share in shares])))
    following: list[Piece] = []
    columns = np.empty(0, dtype=np.int64)
    for number in reversed(range(len(blend.subtrees))):
        points, pieces = blend.recourses[number].points, []
        for point in used[number]:
            own, onward = _on_every_leaf(blend, number, np.eye(1, len(points), point))
            plan = _piece_plan(blend, number, points[point].origin, own)
            pieces.append(auditor.add(blend.subtrees[number].stages, plan, onward[:, columns], following))
        following, columns = pieces, used[number]
    (claim,) = blend.recourses[0].points
    auditor.check_claim(following[0], blend.formulation.money(claim.cost + claim.above_tangents))
    return following[0], sum(map(len, used[1:]))


def _on_every_leaf(blend: Blend, number: int, weights: Floats) -> tuple[Floats, Floats]:
    leaves = np.arange(len(blend.subtrees[number].paths))
    return blend.decisions(number, leaves, np.repeat(weights, len(leaves), axis=0))


def _piece_plan(blend: Blend, number: int, origin: Origin, own: Floats) -> Plan:
    """After the subtree its paths go on anyhow, and with no decisions."""
    subtree, formulation = blend.subtrees[number], blend.formulation
    routes = np.zeros((len(own), len(blend.subtrees)), dtype=np.int64)
    routes[:, number] = np.arange(len(own))
    paths, x = blend.paths(routes), np.zeros((len(own), formulation.staircase.first_column[-1]))
    paths[:, : subtree.stages.start] = origin.path
    x[:, : subtree.columns.start], x[:, subtree.columns] = origin.x, own
    return Plan(paths, subtree.probability, np.zeros(len(own)), formulation.readout.decisions(paths, x), {})
