"""What must be known of a result before anything in it is used."""

from collections.abc import Iterator
from typing import NamedTuple

from app.model.checks.wording import counted
from app.model.result import Result
from app.reports.numbers import elapsed, figure, percent
from app.reports.result.shortfalls import asset_name, rule_name
from app.reports.rows.verdict import ENDINGS, cost_kind
from app.reports.wording import raised, words

CUT_SHORT = ("iteration_limit", "time_limit", "cancelled")
_FINEST_GAP = 1e-6
_PENALTIES = {
    "worst_case": "the worst demand in the set",
    "expected": "the mean over the demands",
    "cvar": "the costliest demands",
    "forecast": "the forecast demand only",
}


class Stat(NamedTuple):
    label: str
    value: str
    note: str


class Caution(NamedTuple):
    title: str
    text: str
    section: str
    """The key of the one that says more."""


def stats(result: Result, has_risk: bool) -> list[Stat]:
    audit = result.audit
    replayed = f"{counted(audit.checks, 'check')} on {counted(audit.scenarios, 'scenario')}"
    return [
        _cost(result),
        _gap(result, has_risk),
        Stat("Audit", "Passed" if audit.passed else "Failed", f"{replayed}, independent of the solver."),
        Stat("Run time", elapsed(result.seconds), f"{words(ENDINGS[result.termination])}."),
    ]


def _cost(result: Result) -> Stat:
    note, interval = f"{words(cost_kind(result))}.", result.objective_interval
    if interval and interval.low < interval.high:
        span = f"{figure(interval.low, 6)} to {figure(interval.high, 6)}"
        note += " Simulated, it is" * (result.objective_kind == "upper_bound")
        note += f" {span} with {percent(interval.confidence)} confidence."
    if robustness := result.robustness:
        note += f" It counts {_PENALTIES[robustness.attitude]}."
    if result.objective < 0:
        note += " Below zero, it is a net gain."
    is_mean = result.audit.scenarios > 1 and result.objective != result.cost.risk_adjusted
    return Stat("Expected cost" if is_mean else "Cost", figure(result.objective, 6), note)


def _gap(result: Result, has_risk: bool) -> Stat:
    if result.lower_bound is None:
        return Stat("Gap", "Not proven", "There is no bound on the best possible cost.")
    if result.gap is None:
        why = "an estimate" if result.objective_kind == "estimate" else "that of foresight"
        bound = f"The proven bound{', with risk,' * has_risk} is {figure(result.lower_bound, 6)}."
        return Stat("Gap", "Not proven", f"The cost is {why}. {bound}")
    gap = f"< {percent(_FINEST_GAP)}" if 0 < result.gap < _FINEST_GAP else percent(result.gap)
    return Stat("Gap", gap, f"No plan can cost less than {figure(result.lower_bound, 6)}.")


def cautions(result: Result) -> Iterator[Caution]:
    if result.termination in CUT_SHORT:
        text = f"{words(ENDINGS[result.termination])}. It passed the audit, but a cheaper one may exist."
        yield Caution("The job was cut short", text, "proof")
    if result.objective_kind == "relaxation":
        text = (
            "Each scenario was planned knowing its whole future, as no operator can. Use it as a yardstick."
        )
        yield Caution("This is not a plan to follow", text, "proof")
    if result.shortfalls:
        is_surplus = all(each.rule == "surplus" for each in result.shortfalls)
        title = "This plan has a surplus" if is_surplus else "This plan has shortfalls"
        yield Caution(title, _shortfalls(result), "shortfalls")


def _shortfalls(result: Result) -> str:
    (first, *others), is_spread = result.shortfalls, result.audit.scenarios > 1
    text = f"{rule_name(first)} in {asset_name(first.asset)}"
    text += f", by up to {figure(first.largest_amount)} {raised(first.unit)}"
    if is_spread:
        text += f", with a chance of {percent(first.probability)}"
    text += " against the forecast." if result.robustness else "."
    if others:
        text += f" That is the costliest of {len(others) + 1:,}."
    if (cost := sum(each.mean_cost for each in result.shortfalls)) > 0:
        text += f" {'They add' if others else 'It adds'} {figure(cost)} to the {'mean ' * is_spread}cost."
    return text
