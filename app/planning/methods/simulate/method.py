"""Runs a stored policy on the case's scenarios, with the controller of the method that learned it."""

from dataclasses import replace
from importlib import import_module

from app.model.case import Case
from app.model.options.simulate import SimulateOptions
from app.planning.answer import Answer
from app.planning.context import RunContext
from app.planning.policies.fit import ends_sooner, without_endings
from app.planning.policies.paths import Paths
from app.planning.policies.simulation import simulate
from app.planning.registry import METHODS


def solve(case: Case, options: SimulateOptions, context: RunContext) -> Answer:
    policy, notes = context.policy, []
    assert policy is not None
    if ends_sooner(case, policy) and (bare := without_endings(case)) != case:
        case = bare
        notes.append(
            "The policy goes on after the case, so final targets, values and future costs are left out."
        )
    if options.gap is not None:
        notes.append("The option gap had no effect: a simulation proves no bound.")
    if case.scenario_set.risk:
        notes.append("The objective is a plain mean. The case's risk measure does not change the policy.")
    context.report("building")
    paths = Paths.of(
        case.scenario_set, options.simulation_paths, options.seed, lambda: bool(context.interruption())
    )
    controller = import_module(str(METHODS[policy.method].controller)).controller(policy, case, context)
    answer = simulate(case, controller, paths, context)
    return replace(
        answer, notes=[*notes, *answer.notes], statistics={"policy": policy.method, **answer.statistics}
    )
