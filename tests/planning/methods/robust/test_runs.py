"""Refusals, endings, checkpoints and the audit."""

import io
from dataclasses import replace

import numpy as np
import pytest

from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from app.model.result import PlanningError
from app.planning.context import Observer
from app.planning.methods.robust import method, prices
from app.planning.registry import METHODS, admit
from tests.support.demand_sets import random_robust_case
from tests.support.solving import solved

ALGORITHMS = ("prices", "cutting_planes", "regularised")


@pytest.fixture
def document(monkeypatch):
    monkeypatch.setattr(prices, "_FEW_DECISIONS", 0)
    monkeypatch.setattr("app.planning.commitment.search._PATIENCE", 1)
    document = random_robust_case(0, "graph", extras=False, units=4)
    document["system"].pop("reserves", None)
    return document


def refusals(document, name="robust", **options):
    with pytest.raises(InvalidInputError) as raised:
        admit(parse_case(document), name, options)
    return {fault.path: fault.message for fault in raised.value.faults}


def test_auto_chooses_it_and_the_others_refuse_the_kind(document):
    assert admit(parse_case(document)).method.name == "robust"
    for name in METHODS.keys() - {"robust", "simulate"}:
        message = refusals(document, name)["method"]
        assert "'demand_set'" in message
        assert message.endswith("use robust")


@pytest.mark.parametrize(
    ("options", "path", "words"),
    [
        ({"attitude": "expected"}, "options.attitude", "needs probabilities"),
        ({"attitude": "cvar"}, "options.attitude", "needs probabilities"),
        ({"penalty_threshold": 1}, "options.penalty_threshold", "needs probabilities"),
        ({"tail_probability": 0.2}, "options.tail_probability", "needs probabilities"),
        ({"recovery": "hybrid"}, "options.recovery", "cutting_planes and regularised"),
        ({"algorithm": "regularised", "recovery": "pseudo_schedule"}, "options.recovery", "committed units"),
    ],
)
def test_options_that_the_case_cannot_honour_are_refused(document, options, path, words):
    assert words in refusals(document, **options)[path]


def test_a_run_starts_from_the_prices_of_an_earlier_one(document):
    cold = solved(document, "robust")
    warm = solved(document, "robust", start_prices=cold.dual_prices.model_dump())
    assert warm.convergence[0].lower_bound > cold.convergence[0].lower_bound
    assert warm.objective == pytest.approx(cold.objective, rel=0.005)


def test_the_report_takes_only_units_that_meet_in_one_balance(document):
    system = document["system"]
    system["markets"] = {"m": {"zone": next(iter(system["zones"])), "buy": [{"price_per_mwh": 90}]}}
    system["zones"]["other"], system["reserves"] = {}, {"r": {"required_mw": 1}}
    message = refusals(document, algorithm="cutting_planes")["options.algorithm"]
    assert all(words in message for words in ("one zone", "reserves", "without max_mw", "use prices"))
    assert solved(document, "robust", gap=0.05).audit.passed


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_case_with_no_plan_names_the_rule(document, algorithm):
    lake = {"zone": next(iter(document["system"]["zones"])), "max_mwh": 9, "max_output_mw": 1}
    document["system"]["energy_reservoirs"] = {"lake": lake | {"final_target": {"level_mwh": 5}}}
    document["scenario_set"]["initial_state"]["energy_reservoirs"] = {"lake": {"storage_mwh": 1}}
    with pytest.raises(PlanningError, match=r"energy_reservoirs\.lake") as raised:
        solved(document, "robust", algorithm=algorithm)
    assert raised.value.failure.kind == "infeasible"


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_cancelled_run_gives_its_best_plan_and_resumes_from_its_checkpoint(document, algorithm):
    costs, files = [], []

    def save(snapshot):
        files.append(io.BytesIO())
        np.savez(files[-1], **snapshot())

    def hear(progress):
        costs.extend([progress.objective] * (progress.objective is not None))

    options = {"algorithm": algorithm, "gap": 1e-6, "threads": 1}
    stopped = solved(document, "robust", Observer(hear, lambda: bool(costs), save), **options)
    assert stopped.termination == "cancelled"
    assert stopped.objective == pytest.approx(costs[-1])

    saved = dict(np.load(io.BytesIO(files[-1].getvalue()), allow_pickle=False))
    at_once = solved(document, "robust", Observer(cancelled=lambda: True, resumed=saved), **options)
    assert at_once.objective == pytest.approx(stopped.objective)
    resumed, whole = (
        solved(document, "robust", Observer(resumed=saved), **options),
        solved(document, "robust", **options),
    )
    assert resumed.objective <= stopped.objective + 1e-6
    assert max(resumed.lower_bound, whole.lower_bound) <= min(resumed.objective, whole.objective) + 1e-6
    assert resumed.robustness.subproblem_rounds > stopped.robustness.subproblem_rounds


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_threads_change_no_number(document, algorithm, monkeypatch):
    monkeypatch.setattr("app.planning.commitment.dual.Decomposition.is_small", False)
    one, three = (solved(document, "robust", algorithm=algorithm, threads=count) for count in (1, 3))
    assert (one.lower_bound, one.robustness, one.schedule) == (
        three.lower_bound,
        three.robustness,
        three.schedule,
    )


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        (lambda claim: {"objective": claim.objective - 1}, "claimed cost over the demand set"),
        (lambda claim: {"worst_errors": claim.worst_errors + 1e-9}, "worst demand in the set"),
        (lambda claim: {"worst_errors": 0 * claim.worst_errors}, "penalty of the worst demand"),
    ],
)
def test_the_audit_withholds_a_false_claim(document, change, rule, monkeypatch):
    audit = method.audit_schedule
    monkeypatch.setattr(
        method,
        "audit_schedule",
        lambda case, options, claim: audit(case, options, replace(claim, **change(claim))),
    )
    with pytest.raises(PlanningError, match=rule) as raised:
        solved(document, "robust", gap=0.5)
    assert raised.value.failure.kind == "audit_failed"
