"""Trains a policy, then simulates and audits it."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.options.sddp import SddpOptions
from app.model.result import Interval, PlanningError, Termination
from app.planning.answer import Answer
from app.planning.context import RunContext
from app.planning.evaluation.evaluation import Evaluation, Findings
from app.planning.formulation.curves import accuracy_for
from app.planning.formulation.formulate import formulate
from app.planning.formulation.infeasibility import no_optimum
from app.planning.methods.sddp.fallback import StageError
from app.planning.methods.sddp.policy import Policy
from app.planning.methods.sddp.simulation import simulate
from app.planning.methods.sddp.stopping import Stopping
from app.planning.methods.sddp.training import Training
from app.planning.methods.sddp.warm_up import warm_up
from app.planning.numerics.program import Limits
from app.planning.uncertainty.estimates import CONFIDENCE, mean_interval

_MOST_REPAIRS = 100
_DEAD_ENDS_AT_ONCE = 20


def solve(case: Case, options: SddpOptions, context: RunContext) -> Answer:
    context.off_the_clock(lambda: warm_up(context))
    context.report("building")
    graph = ScenarioGraph.of(case.scenario_set)
    formulation = formulate(case, graph, accuracy=accuracy_for(options.gap), stage_by_stage=True)
    with ThreadPoolExecutor(context.threads) as threads:
        training = Training(Policy.untrained(formulation, options), context, threads)
        stopping = Stopping(training, options)
        try:
            termination = _train(training, stopping, options)
            findings = _simulate(training, *stopping.scenarios())
        except StageError as error:
            raise no_optimum(
                formulation, np.empty((0, 0), np.int64), error.solution.status, Limits()
            ) from None

    mean = findings.cost.mean
    exact = Interval(low=mean, high=mean, confidence=CONFIDENCE)
    return Answer(
        findings,
        termination,
        "exact" if stopping.enumerates and not stopping.risk else "estimate",
        training.bound if training.bound > -np.inf else None,
        sampled=not stopping.enumerates,
        interval=exact if stopping.enumerates else mean_interval(findings.costs),
        notes=_notes(stopping),
        statistics=training.statistics(),
    )


def _train(training: Training, stopping: Stopping, options: SddpOptions) -> Termination:
    while True:
        training.round((options.max_iterations or sys.maxsize) - training.iterations)
        if termination := stopping.reason():
            return termination


def _simulate(training: Training, paths: Ints, weights: Floats) -> Findings:
    """A path may find a dead end that training missed. Then the policy learns from it, and all start over."""
    policy, context = training.policy, training.context
    formulation = policy.formulation
    for _ in range(_MOST_REPAIRS):
        context.report("simulating", iteration=training.iterations)
        evaluation = Evaluation(formulation.case, formulation.graph, "every simulated path")
        training.weak_spots = []
        for places, walk in simulate(policy, paths, training.threads, context.threads):
            if walk.stuck.any():
                training.weak_spots = list(walk.state[walk.stuck][:_DEAD_ENDS_AT_ONCE])
                break
            evaluation.add(formulation.plan(walk.paths, weights[places], walk.x, walk.duals))
        if not training.weak_spots:
            return evaluation.finish()
        if context.observer.cancelled():
            break
        while training.weak_spots:
            training.round(interruptible=False)
    message = "Training ended before the policy kept every hard rule. Train for longer, or price the rules."
    raise PlanningError("no_plan", message)


def _notes(stopping: Stopping) -> list[str]:
    notes = []
    if stopping.enumerates:
        notes.append("The policy was run on every scenario, so its mean cost has no sampling error.")
    if stopping.risk:
        notes.append(
            "The bound is on the risk-adjusted cost, so it may lie above the objective, a plain mean."
        )
    if stopping.options.gap is not None and stopping.gap is None:
        notes.append("The option gap had no effect: sampled paths cannot estimate a nested risk measure.")
    if stopping.training.policy.causes and not stopping.enumerates:
        notes.append("The hard rules were kept on every simulated path; a rarer path might still break one.")
    return notes
