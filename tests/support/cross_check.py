"""Gives a trial's case to every method: as it is, written another way, and to follow a policy on."""

import re
from copy import deepcopy

import pytest

from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from app.model.result import Failure
from app.planning.registry import admit
from tests.support.documents import backwards, in_other_money
from tests.support.method_table import SIMULATE, TABLE, has_uncertain_limits, refused_for
from tests.support.trial import HEURISTICS


def check_all(trial):
    outcomes = {method: trial.outcome(method) for method in trial.takers}
    optimum = trial.optimum(outcomes.get("robust") or outcomes["extensive"])
    trial.check("auto", trial.outcome("auto"), optimum)
    for method, outcome in outcomes.items():
        trial.check(method, outcome, optimum)
        check_change(trial, method, outcome, optimum)
        if not isinstance(outcome, Failure) and outcome.policy:
            check_policy(trial, outcome, optimum)
    check_foreign_policy(trial, optimum)
    return optimum


def check_refusals(trial):
    for method in TABLE.keys() - trial.takers:
        with pytest.raises(InvalidInputError) as refused:
            admit(trial.case, method)
        (fault,) = refused.value.faults
        reasons, advice = fault.message.rsplit("; use ", 1)
        assert all(word in reasons for word in refused_for(trial.document, method)), fault
        assert set(re.split(", | or ", advice)) == set(trial.takers), fault
    assert admit(trial.case).method.name in set(trial.takers) - {"wait-and-see"}


def check_policy(trial, learned, optimum):
    """Followed on its own case, a policy does again what it did."""
    if trial.kind == "demand_set":
        if "band" in trial.uncertainty or "graph" in trial.uncertainty:
            return
        followed = trial.outcome("simulate", policy=learned.policy).result
        trial.check_labels(SIMULATE, followed)
        if "scenarios" in trial.uncertainty:
            worst = followed.cost.quantiles["max"]
            assert worst == pytest.approx(learned.result.objective, abs=optimum.slack)
        return
    followed = trial.outcome("simulate", policy=learned.policy)
    trial.check("simulate", followed, optimum)
    assert followed.result.paths.total == pytest.approx(learned.result.paths.total, abs=optimum.slack)


def check_foreign_policy(trial, optimum):
    """A policy that was learned with no uncertainty at all is followed on any."""
    if trial.kind in ("none", "two_stage", "demand_set"):
        return
    certain = deepcopy(trial.document)
    del certain["scenario_set"]["uncertainty"], certain["scenario_set"]["initial_state"]["recent_values"]
    certain["scenario_set"].pop("risk", None)
    for method in ("sddp", *HEURISTICS):
        would_peek = method == "rolling-horizon" and has_uncertain_limits(trial.document)
        if would_peek or refused_for(certain, method):
            continue
        learned = trial.outcome(method, parse_case(certain))
        if not isinstance(learned, Failure):
            trial.check("simulate", trial.outcome("simulate", policy=learned.policy), optimum)


def check_change(trial, method, before, optimum):
    if trial.change == "threads":
        assert _numbers(trial.outcome(method, threads=3)) == _numbers(before)
        return
    factor = 1 if trial.change == "order" else trial.change
    changed = backwards(trial.document) if factor == 1 else in_other_money(trial.document, factor)
    after = trial.outcome(method, parse_case(changed))
    trial.check(method, after, optimum.times(factor))
    assert isinstance(after, Failure) == isinstance(before, Failure)
    if isinstance(before, Failure):
        return
    one, other = before.result, after.result
    if method in ("rolling-horizon", "sddp") and trial.kind == "recipe":
        return  # plans that tie in a look-ahead cost more or less on the path that then comes
    if method == "stabilized-dual" and factor != 1:  # rounding decides between stores that tie
        value = other.statistics["penalised_dual_value"] / factor
        assert value == pytest.approx(one.statistics["penalised_dual_value"], abs=optimum.slack)
    else:
        open_gap = sum(
            each.objective / scale - each.lower_bound / scale
            for each, scale in ((one, 1), (other, factor))
            if each.lower_bound is not None and each.objective_kind != "estimate"
        )
        assert other.objective / factor == pytest.approx(one.objective, abs=open_gap + optimum.slack)


def _numbers(outcome):
    if isinstance(outcome, Failure):
        return outcome
    result = outcome.result.model_dump(exclude={"seconds", "options", "convergence", "statistics"})
    return result, {name: repr(table.to_pydict()) for name, table in outcome.tables.items()}
