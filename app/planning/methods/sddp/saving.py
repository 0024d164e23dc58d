"""From a pool to a stored rule, and back into the pool of a later run."""

from app.model.policy import Policy
from app.model.rules.cuts import Cuts
from app.planning.methods.sddp.problem import Problem
from app.planning.methods.sddp.sheets import Alignment, Sheet


def rule_of(problem: Problem, iterations: int) -> Cuts:
    outlook = problem.outlook
    stages = [
        problem.sheet(stage).to_store(outlook.chances[stage + 1], outlook.futures[stage + 1])
        for stage in range(_stages_with_cuts(problem))
    ]
    periodic = {"cycle_stages": outlook.cycle, "loop_stages": len(outlook.loop)} if outlook.loop else {}
    return Cuts(kind="cuts", iterations=min(iterations, 1_000_000), stages=stages, **periodic)


def _stages_with_cuts(problem: Problem) -> int:
    return problem.outlook.stages - (problem.outlook.loop is None)


def valid_sheets(problem: Problem, policy: Policy) -> dict[int, Sheet]:
    """By stage, the saved cuts that bound this very future. Others might lie above it."""
    assert isinstance(policy.rule, Cuts)
    outlook, saved = problem.outlook, policy.rule.stages
    alignment, timeline, valid = (
        Alignment.of(policy.rule, policy.case, outlook.case),
        outlook.graph.timeline,
        {},
    )
    if policy.rule.cycle_stages is None and alignment.first + timeline.stages > alignment.learned.stages:
        return {}
    money = alignment.money()
    for stage in range(_stages_with_cuts(problem)):
        place = alignment.place(stage)
        if (
            place < len(saved)
            and (sheet := Sheet.stored(saved[place])).seal(outlook.futures[stage + 1]) == saved[place].seal
        ):
            last, variables = int(timeline.first_step[stage + 1]) - 1, problem.variables[stage + 1]
            fixed = {
                variable: alignment.before_start(variable, last - variable.steps_back, typical)
                for variable, typical in zip(sheet.variables, sheet.typical.tolist(), strict=True)
                if variable.steps_back > last
            }
            valid[stage] = sheet.over(variables, fixed).scaled(money[stage])
    return valid


def note_on_saved(problem: Problem, valid: dict[int, Sheet]) -> str:
    stages = _stages_with_cuts(problem)
    if len(valid) == stages:
        return "Training went on from the saved cuts, which all hold for this case."
    reason = (
        "the system, the risk, the end or a later stage differs from the policy's, or the cuts were edited"
    )
    if valid:
        return f"The saved cuts were left out at {stages - len(valid):,} of {stages:,} stages: {reason}."
    return f"No saved cut is known to hold for this case, so training started afresh: {reason}."
