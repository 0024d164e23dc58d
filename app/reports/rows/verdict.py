"""What a result costs, and how far that can be trusted."""

from collections.abc import Iterator

from app.model.checks.wording import counted
from app.model.information import ValueOfInformation
from app.model.result import Result
from app.reports.numbers import figure, money, percent

ENDINGS = {
    "optimal": "solved to optimality",
    "gap": "reached the gap",
    "stalled": "the bound stopped rising",
    "completed": "followed the policy along every path",
    "iteration_limit": "reached the iteration limit; this is the best plan so far",
    "time_limit": "reached the time limit; this is the best plan so far",
    "cancelled": "cancelled; this is the best plan so far",
}
COST_KINDS = {
    "exact": "the plan's exact cost",
    "upper_bound": "a proven upper bound",
    "estimate": "an estimate from simulation",
    "relaxation": "of a relaxation: not a plan to follow",
}


def cost_kind(result: Result) -> str:
    return COST_KINDS[result.objective_kind] + ", risk included" * _includes_risk(result)


def _includes_risk(result: Result) -> bool:
    return result.objective_kind == "exact" and result.cost.risk_adjusted is not None


def verdict_rows(result: Result) -> Iterator[list[str]]:
    cost, audit, interval = result.cost, result.audit, result.objective_interval
    yield ["Method", ". ".join(filter(None, [result.method, result.method_reason]))]
    yield ["Ended", f"after {figure(result.seconds, 2)} s: {ENDINGS[result.termination]}"]
    yield ["Cost", f"{money(result.objective)} ({cost_kind(result)})"]
    if interval and interval.low < interval.high:
        confidence = f"({percent(interval.confidence)} confidence)"
        yield ["Interval", f"{money(interval.low)} to {money(interval.high)} {confidence}"]
    if cost.risk_adjusted is not None and not _includes_risk(result):
        yield ["With risk", money(cost.risk_adjusted)]
    if cost.quantiles["min"] < cost.quantiles["max"]:
        low, high = money(cost.quantiles["p05"]), money(cost.quantiles["p95"])
        yield ["Spread", f"nine in ten scenarios cost {low} to {high}"]
    yield ["Bound", "none" if result.lower_bound is None else f"{money(result.lower_bound)} (proven)"]
    if result.gap is not None:
        yield ["Gap", percent(result.gap)]
    replayed = f"{audit.coverage} ({counted(audit.scenarios, 'scenario')}, {counted(audit.checks, 'check')})"
    verdict = "passed" if audit.passed else "FAILED"
    yield ["Audit", f"{verdict} on {replayed}; largest error {audit.largest_error:.0e}"]


def information_rows(value: ValueOfInformation) -> list[list[str]]:
    def worth(amount: float | None, margin: float | None) -> str:
        if amount is None:
            return "planning on the mean breaks a hard rule"
        return figure(amount) + ("" if margin is None else f", give or take {figure(margin, 2)}")

    return [
        ["of perfect information", worth(value.perfect_information, value.perfect_information_margin)],
        ["of the stochastic solution", worth(value.stochastic_solution, value.stochastic_solution_margin)],
    ]


def release_rows(value: ValueOfInformation) -> list[list[str]]:
    """Each plant's planned release, then the mean, least and most with foresight."""
    return [
        [each.asset, *map(figure, (each.planned, each.mean, each.min, each.max)), each.unit]
        for each in value.first_releases
    ]


def notes_of(result: Result) -> list[str]:
    return list(dict.fromkeys([*result.notes, *(result.generation.notes if result.generation else [])]))
