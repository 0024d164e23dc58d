"""Trains a policy, then simulates and audits it."""

import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from app.model.arrays import Floats
from app.model.case import Case
from app.model.checks.wording import counted, listed, shown
from app.model.options.sddp import SddpOptions
from app.model.result import PlanningError, Termination
from app.model.rules.cuts import Cuts
from app.model.timeline import Timeline
from app.planning.answer import Answer
from app.planning.context import RunContext
from app.planning.methods.sddp.controller import CutController, DeadEndError
from app.planning.methods.sddp.outlook import Outlook, simulated_case
from app.planning.methods.sddp.problem import Problem
from app.planning.methods.sddp.saving import note_on_saved, rule_of, valid_sheets
from app.planning.methods.sddp.sheets import Alignment
from app.planning.methods.sddp.stopping import Stopping
from app.planning.methods.sddp.training import Training
from app.planning.methods.sddp.warm_up import warm_up
from app.planning.policies.paths import Paths
from app.planning.policies.simulation import simulate

_MOST_REPAIRS = 100
_MOST_REPAIRS_WITH_NOISE = 5  # whose paths may be harsher than any outcome that training has


def solve(case: Case, options: SddpOptions, context: RunContext) -> Answer:
    context.off_the_clock(warm_up)
    context.report("building")
    problem, policy, resumed = (
        Problem.untrained(Outlook.of(case, options), options),
        context.policy,
        context.observer.resumed,
    )
    saved = valid_sheets(problem, policy) if policy else {}
    earlier = policy.rule.iterations if saved and policy and isinstance(policy.rule, Cuts) else 0
    with ThreadPoolExecutor(context.threads) as threads:
        training = Training(problem, context, threads, earlier)
        if resumed:
            training.resume(resumed)
        elif saved:
            problem.adopt(saved)
        stopping = Stopping(training, options)
        termination = _train(training, stopping, options)
        answer = _simulate(training, stopping, case, options)
    notes = [note_on_saved(problem, saved)] if policy else []
    return replace(
        answer,
        termination=termination if answer.termination == "completed" else answer.termination,
        lower_bound=training.bound if training.bound > -np.inf else None,
        notes=[*answer.notes, *notes, *_notes(stopping, answer)],
        statistics=training.statistics() | answer.statistics,
    )


def _train(training: Training, stopping: Stopping, options: SddpOptions) -> Termination:
    while (left := (options.max_iterations or sys.maxsize) - training.iterations) > 0:
        training.round(left)
        if termination := stopping.reason():
            return termination
    return "iteration_limit"


def _simulate(training: Training, stopping: Stopping, case: Case, options: SddpOptions) -> Answer:
    """A path may find a dead end that training missed. Then the policy learns from it, and all start over."""
    problem, context, outlook = training.problem, training.context, training.problem.outlook
    simulated, cancelled = simulated_case(case, options.cycle_stages), context.observer.cancelled
    if outlook.noise or outlook.loop:
        paths = Paths.of(simulated, options.simulation_paths, options.seed)
    else:
        paths = Paths.through(outlook.graph, stopping.paths, options.seed)
    for left in reversed(range(_MOST_REPAIRS_WITH_NOISE if outlook.noise else _MOST_REPAIRS)):
        rule = rule_of(problem, training.earlier + training.iterations)
        hurried = bool(options.retrain_iterations) and cancelled()
        followed = options.model_copy(update={"retrain_iterations": 0}) if hurried else options
        alignment = Alignment.of(rule, case, simulated)
        controller = CutController(alignment, outlook, followed, cancelled, strict=not outlook.noise)
        try:
            answer = simulate(simulated, controller, paths, context, timed=False)
        except DeadEndError as error:
            if outlook.noise and not left:
                raise
            if cancelled():
                break
            training.weak_spots = _weak_spots(problem, error.states)
            while training.weak_spots:
                training.round(interruptible=False)
        except PlanningError:
            if not (cancelled() and followed.retrain_iterations):  # then no path was finished in time
                raise
        else:
            if hurried:
                note = "The run was cancelled, so the paths were followed without retraining."
                answer = replace(answer, termination="cancelled", notes=[*answer.notes, note])
            if outlook.loop:  # even a single scenario stops short of its end
                answer = replace(answer, horizon=simulated.scenario_set.horizon, objective_kind="estimate")
            return replace(answer, rule=rule)
    message = "Training ended before the policy kept every hard rule. Train for longer, or price the rules."
    raise PlanningError("no_plan", message)


def _weak_spots(problem: Problem, states: dict[int, Floats]) -> list[Floats]:
    count = max(map(len, states.values()), default=1)
    spots = np.tile(problem.pool.visits.state[:, problem.pool.count - 1], (count, 1, 1))
    for stage, values in states.items():
        spots[:, stage + 1, : values.shape[1]] = values / problem.units[stage + 1]
    if (loop := problem.outlook.loop) and loop.stop - 1 in states:
        order = [problem.variables[loop.stop].index(each) for each in problem.variables[loop.start]]
        spots[:, loop.start, : len(order)] = states[loop.stop - 1][:, order] / problem.units[loop.start]
    return list(spots)


def _notes(stopping: Stopping, answer: Answer) -> Iterator[str]:
    noise, options = stopping.training.problem.outlook.noise, stopping.options
    if noise:
        outcomes = counted(options.noise_outcomes, "outcome")
        yield f"The bound and any gap are for {outcomes} of each stage's noise. The paths are fresh draws."
        if bent := [
            shown(name) for name, is_bent in zip(noise.model.names, noise.bent, strict=True) if is_bent
        ]:
            yield f"To keep a floor or ceiling, some outcomes of {listed(bent)} follow the past less closely."
    if answer.horizon:
        timeline = Timeline.of(answer.horizon)
        yield (
            f"The bound is for a horizon with no end. The objective covers {timeline.stages:,} stages, "
            f"after which money is worth {timeline.discount[-1]:.2g} of today's."
        )
    if stopping.risk:
        yield "The bound is on the risk-adjusted cost, so it may lie above the objective, a plain mean."
    if options.gap is not None and stopping.gap is None:
        what = "a horizon with no end" if answer.horizon else "a nested risk measure"
        yield f"The option gap had no effect: sampled paths cannot estimate {what}."
    if stopping.training.feasibility_cuts and answer.sampled:
        yield "The hard rules were kept on every simulated path; a rarer path might still break one."
