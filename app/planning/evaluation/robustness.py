"""Audits a schedule that is fixed against a demand set."""

from dataclasses import dataclass, replace

import numpy as np

from app.model.arrays import Floats
from app.model.case import Case
from app.model.demand_set import DemandSet
from app.model.forecast_errors import Errors, Scenarios, errors_of, split
from app.model.graph import ScenarioGraph
from app.model.options.robust import RobustOptions
from app.model.robustness import Coverage, Robustness
from app.planning.evaluation.audit.demand_sets import Exposure, cvar, holds
from app.planning.evaluation.audit.tolerance import TOLERANCE
from app.planning.evaluation.audit.verdict import Rule, Verdict
from app.planning.evaluation.evaluation import EVERY_NODE, Evaluation, Findings
from app.planning.plan import Key, Plan


@dataclass(frozen=True)
class Claim:
    """What the method says of its plan, which meets the forecast."""

    plan: Plan
    objective: float
    worst_errors: Floats
    oracle_calls: int
    subproblem_rounds: int


def audit_schedule(case: Case, options: RobustOptions, claim: Claim) -> tuple[Findings, Robustness | None]:
    """Nothing but the zone's imbalance depends on demand, so one replay checks every rule for the set."""
    given, graph = case.scenario_set.uncertainty, ScenarioGraph.of(case.scenario_set)
    assert isinstance(given, DemandSet)
    evaluation = Evaluation(case, graph, EVERY_NODE)
    evaluation.add(claim.plan)
    findings, zone = evaluation.finish(), case.system.zones[given.zone]
    if not findings.audit.passed:
        return findings, None
    assert zone.imbalance_penalty is not None
    short, spare = (claim.plan.decisions[Key("zones", given.zone, f"{each}_mw")][0] for each in _SIDES)
    exposure, errors = Exposure(graph, zone.imbalance_penalty, short - spare), errors_of(given, len(short))
    forecast, worst = graph.values(zone.demand_mw)[0], exposure.worst(errors)
    penalties = {"forecast": float(exposure.costs(np.zeros((1, len(short)))).sum()), "worst_case": worst}
    chance = None
    if isinstance(errors, Scenarios):
        costs, probability = exposure.costs(errors.errors).sum(axis=1), errors.probability
        penalties["expected"] = float((probability * costs).sum())
        penalties["cvar"] = cvar(costs, probability, options.tail)
        if options.penalty_threshold is not None:
            chance = min(1.0, float(probability[costs > options.penalty_threshold].sum()))
    figures = Robustness(
        zone=given.zone,
        shape=given.shape,
        attitude=options.attitude,
        production_cost=findings.cost.mean - penalties["forecast"],
        penalty=penalties[options.attitude],
        forecast_penalty=penalties["forecast"],
        worst_penalty=worst,
        expected_penalty=penalties.get("expected"),
        cvar_penalty=penalties.get("cvar"),
        threshold_probability=chance,
        supply_mw=(forecast - exposure.lacking).tolist(),
        worst_demand_mw=(forecast + claim.worst_errors).tolist(),
        coverage=_coverage(given, errors, exposure, worst),
        oracle_calls=claim.oracle_calls,
        subproblem_rounds=claim.subproblem_rounds,
    )
    return _with_claim_judged(findings, figures, claim, errors, exposure), figures


_SIDES = ("shortage", "surplus")


def _with_claim_judged(
    findings: Findings, figures: Robustness, claim: Claim, errors: Errors, exposure: Exposure
) -> Findings:
    verdict, objective = Verdict(), figures.production_cost + figures.penalty
    on_path = exposure.costs(claim.worst_errors[np.newaxis])
    size = max(1.0, sum(map(abs, findings.cost.by_kind.values())) + float(np.abs(on_path).sum()))
    for name, miss in (
        ("claimed cost over the demand set", claim.objective - objective),
        ("penalty of the worst demand", on_path.sum() - figures.worst_penalty),
    ):
        verdict.compare(Rule("plan", name, "in money"), np.array([[abs(miss)]]), np.array([[size]]), None)
    if not holds(errors, claim.worst_errors):
        verdict.reject(Rule("plan", "worst demand in the set", "path"), 1, "the demand set")
    own, audit = verdict.audit("", 1, lambda scenario, step: "the demand set"), findings.audit
    update = {
        "passed": own.passed,
        "violations": own.violations,
        "checks": audit.checks + own.checks,
        "largest_error": max(audit.largest_error, own.largest_error),
    }
    cost = findings.cost.model_copy(update={"risk_adjusted": objective})
    return replace(findings, audit=audit.model_copy(update=update), cost=cost)


def _coverage(given: DemandSet, errors: Errors, exposure: Exposure, worst: float) -> Coverage | None:
    if given.past_errors is None:
        return None
    days, unseen = split(given.past_errors)
    is_within = exposure.costs(unseen).sum(axis=1) <= worst + TOLERANCE * abs(worst)
    return Coverage(
        days=len(days),
        covered_share=errors.covers(days).mean(),
        held_out_days=len(unseen),
        held_out_covered_share=errors.covers(unseen).mean() if len(unseen) else None,
        held_out_within_worst_penalty_share=is_within.mean() if len(unseen) else None,
    )
