"""There is nothing to learn beforehand: the rule is followed along the case's paths."""

from dataclasses import replace

from app.model.case import Case
from app.model.options.rolling_horizon import RollingHorizonOptions
from app.model.rules.rolling import Caution, RollingRule
from app.planning.answer import Answer
from app.planning.context import Arrays, RunContext, Work
from app.planning.methods.rolling_horizon.controller import RollingController
from app.planning.policies.paths import Paths
from app.planning.policies.simulation import following, simulate


def solve(case: Case, options: RollingHorizonOptions, context: RunContext) -> Answer:
    context.report("building")
    answer = simulate(case, *_prepared(case, options, context), context, shared=True)
    rule = RollingRule(kind="rolling", **options.model_dump(include=set(Caution.model_fields)))
    notes = [] if options.gap is None else ["The option gap had no effect: rolling-horizon proves no bound."]
    return replace(answer, rule=rule, notes=[*notes, *answer.notes])


def helper(case: Case, options: RollingHorizonOptions, context: RunContext, setup: Arrays) -> Work:
    return following(*_prepared(case, options, context), context.observer.cancelled)


def _prepared(
    case: Case, options: RollingHorizonOptions, context: RunContext
) -> tuple[RollingController, Paths]:
    paths = Paths.of(case, seed=options.seed, stop=lambda: context.interruption() is not None)
    return RollingController(options, case, case, context), paths
