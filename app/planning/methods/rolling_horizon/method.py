"""There is nothing to learn beforehand: the rule is followed along the case's paths."""

from dataclasses import replace

from app.model.case import Case
from app.model.options.rolling_horizon import RollingHorizonOptions
from app.model.rules.rolling import Caution, RollingRule
from app.planning.answer import Answer
from app.planning.context import RunContext
from app.planning.methods.rolling_horizon.controller import RollingController
from app.planning.policies.paths import Paths
from app.planning.policies.simulation import simulate


def solve(case: Case, options: RollingHorizonOptions, context: RunContext) -> Answer:
    context.report("building")
    rule = RollingRule(kind="rolling", **options.model_dump(include=set(Caution.model_fields)))
    paths = Paths.of(case.scenario_set, seed=options.seed, stop=lambda: context.interruption() is not None)
    answer = simulate(case, RollingController(rule, case, case, context), paths, context)
    notes = [] if options.gap is None else ["The option gap had no effect: rolling-horizon proves no bound."]
    return replace(answer, rule=rule, notes=[*notes, *answer.notes])
