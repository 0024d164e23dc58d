"""Runs a stored policy on the case's scenarios, with the controller of the method that learned it."""

from dataclasses import replace
from importlib import import_module

from app.model.case import Case
from app.model.options.simulate import SimulateOptions
from app.planning.answer import Answer
from app.planning.context import Arrays, RunContext, Work
from app.planning.controller import Controller
from app.planning.policies.days import on_its_days
from app.planning.policies.fit import ends_sooner, without_endings
from app.planning.policies.paths import Paths
from app.planning.policies.simulation import following, simulate
from app.planning.registry import METHODS


def solve(case: Case, options: SimulateOptions, context: RunContext) -> Answer:
    context.report("building")
    case, notes = on_its_days(case)
    followed, controller, paths = _prepared(case, options, context)
    answer = simulate(followed, controller, paths, context, shared=True)
    if followed != case:
        notes.append(
            "The policy goes on after the case, whose final targets, values and future costs are left out."
        )
    if options.gap is not None:
        notes.append("The option gap had no effect: a simulation proves no bound.")
    if case.scenario_set.risk:
        notes.append("The objective is a plain mean. The case's risk measure does not change the policy.")
    return replace(answer, notes=[*notes, *answer.notes])


def helper(case: Case, options: SimulateOptions, context: RunContext, setup: Arrays) -> Work:
    _, controller, paths = _prepared(on_its_days(case)[0], options, context)
    return following(controller, paths, context.observer.cancelled)


def _prepared(case: Case, options: SimulateOptions, context: RunContext) -> tuple[Case, Controller, Paths]:
    policy = context.policy
    assert policy is not None
    case = without_endings(case) if ends_sooner(case, policy) else case
    count, seed = options.simulation_paths, options.seed
    paths = Paths.of(case, count, seed, lambda: context.interruption() is not None)
    return (
        case,
        import_module(str(METHODS[policy.method].controller)).controller(policy, case, context),
        paths,
    )
