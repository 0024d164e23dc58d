import itertools
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from app.model.checks import parse_case
from app.model.graph import ScenarioGraph
from app.planning.context import Observer
from app.planning.evaluation import stream
from app.planning.plan import Key
from app.planning.policies import paths as paths_module
from app.planning.uncertainty.paths import sample_paths
from tests.support.following import DEMAND, Greedy, followed, greedy_cost, lake_case
from tests.support.solving import independent, solved

INFLOWS, ODDS = [0.0, 6.0, 25.0], [0.2, 0.5, 0.3]
STAGE = [{"inflow": inflow, "p": p} for inflow, p in zip(INFLOWS, ODDS, strict=True)]


def stagewise(steps, **more):
    return lake_case(independent(*[STAGE] * steps), steps, **more)


def column(answer, name):
    return answer.findings.tables["costs"].data[name].to_pylist()


def test_every_scenario_gives_the_exact_mean():
    answer = followed(stagewise(3))
    routes = list(itertools.product(range(3), repeat=3))
    costs = [greedy_cost([INFLOWS[each] for each in route]) for route in routes]
    mean = np.dot(costs, [np.prod([ODDS[each] for each in route]) for route in routes])
    assert answer.findings.audit.passed
    assert (answer.termination, answer.objective_kind, answer.sampled) == ("completed", "exact", False)
    assert column(answer, "total") == pytest.approx(costs)
    assert (answer.interval.low, answer.interval.high) == pytest.approx((mean, mean))
    energy = answer.findings.energy_mwh
    assert energy["demand"] == pytest.approx(3 * DEMAND)
    assert energy["thermal"] + energy["hydro"] + energy["shortage"] == pytest.approx(3 * DEMAND)


def test_a_sample_is_that_of_the_seed_and_has_students_interval():
    document = stagewise(8)
    answer = followed(document, count=60, seed=5)
    drawn = sample_paths(ScenarioGraph.of(parse_case(document).scenario_set), 60, np.random.default_rng(5))
    costs = [greedy_cost(np.array(INFLOWS)[path]) for path in drawn]
    assert answer.findings.audit.passed
    assert (answer.objective_kind, answer.sampled, answer.findings.audit.scenarios) == ("estimate", True, 60)
    assert column(answer, "total") == pytest.approx(costs)
    expected = stats.t.interval(0.95, 59, np.mean(costs), stats.sem(costs))
    assert (answer.interval.low, answer.interval.high) == pytest.approx(expected)


def test_threads_change_no_number_and_batches_no_path():
    one, three = (followed(stagewise(8), count=100, threads=threads) for threads in (1, 3))
    assert all(
        table.data.equals(three.findings.tables[name].data) for name, table in one.findings.tables.items()
    )
    assert one.statistics == three.statistics
    assert one.statistics["dry_steps"] > 0
    assert (
        followed(stagewise(8), Greedy(33), 100)
        .findings.tables["costs"]
        .data.equals(one.findings.tables["costs"].data)
    )


@pytest.mark.parametrize("paths_per_batch", [1, 50])
@pytest.mark.parametrize("count", [20, 81])
def test_a_controller_that_peeks_fails_the_audit(paths_per_batch, count):
    class Peeking(Greedy):
        def most_output(self, inflow):
            return np.where(inflow[:, -1:] > 0, DEMAND, 4.0) + 0 * inflow

    audit = followed(stagewise(4), Peeking(paths_per_batch), count).findings.audit
    assert {violation.rule.split()[0] for violation in audit.violations} == {"non-anticipativity"}


def test_a_fault_on_a_path_that_is_not_kept_fails_the_audit(monkeypatch):
    monkeypatch.setattr(paths_module, "KEPT_PATHS", 5)

    class Lying(Greedy):
        batches = 0

        def follow(self, *batch):
            self.batches += 1
            for plan in super().follow(*batch):
                yield replace(plan, cost=plan.cost - (self.batches == 4) * (np.arange(len(plan.cost)) == 2))

    (violation,) = followed(stagewise(8), Lying(), 200).findings.audit.violations
    assert (violation.rule, violation.scenario.partition(":")[0]) == ("claimed cost", "scenario 23")


def test_a_controller_may_not_choose_its_paths():
    class Choosy(Greedy):
        def follow(self, graph, paths, weights):
            return super().follow(graph, np.full_like(paths, 2), weights)

    assert followed(stagewise(8), Choosy(), 20).findings.audit.violations[0].rule == "the paths asked for"


def test_means_and_extremes_by_step_come_from_every_path(monkeypatch):
    whole = followed(stagewise(8), count=100).findings.tables["operation"].data
    monkeypatch.setattr(paths_module, "KEPT_PATHS", 3)
    streamed = followed(stagewise(8), count=100).findings.tables["operation"].data
    for name in ("mean", "min", "max"):
        assert streamed[name].to_pylist() == pytest.approx(whole[name].to_pylist())


def test_representatives_follow_the_probabilities():
    probabilities = np.random.default_rng(1).dirichlet(np.ones(500))
    weights = stream.representatives(probabilities, 50)
    assert np.count_nonzero(weights) <= 50
    assert np.abs(np.cumsum(weights) - np.cumsum(probabilities)).max() <= 1 / 50


def test_memory_grows_by_a_few_numbers_a_path(monkeypatch):
    monkeypatch.setattr(paths_module, "KEPT_PATHS", 100)

    def peak(count):
        tracemalloc.start()
        followed(stagewise(100), Greedy(50), count)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert (peak(2300) - peak(300)) / 2000 < 1000  # a path's decisions and prices take 6,400 bytes


@pytest.mark.parametrize(("steps", "has_interval"), [(8, True), (4, False)])
def test_a_cancelled_run_answers_for_the_first_paths(steps, has_interval):
    answer = followed(stagewise(steps), count=100, observer=Observer(cancelled=lambda: True))
    assert (answer.termination, answer.sampled, answer.findings.audit.passed) == ("cancelled", True, True)
    assert column(answer, "total") == column(followed(stagewise(steps), count=100), "total")[:7]
    assert (answer.interval is not None) == has_interval
    assert "stopped after 7 of" in answer.notes[0]


def test_the_time_limit_applies_unless_the_method_spent_it_on_training():
    assert followed(stagewise(8), count=30, time_limit_seconds=1e-9).termination == "time_limit"
    assert followed(stagewise(8), count=30, time_limit_seconds=1e-9, timed=False).termination == "completed"


def test_a_path_has_one_fingerprint_however_it_is_written():
    routes = list(itertools.product(INFLOWS, repeat=2))[::-1]
    fan = lake_case({"kind": "fan", "paths": [{"series": {"inflow": list(route)}} for route in routes]}, 2)
    as_fan, as_stages = followed(fan), followed(stagewise(2))
    costs = [
        dict(zip(column(each, "fingerprint"), column(each, "total"), strict=True))
        for each in (as_fan, as_stages)
    ]
    assert len(costs[0]) == 9
    assert costs[0] == costs[1]
    assert set(solved(fan, "extensive", threads=1).paths.fingerprint) == set(costs[0])


def test_a_controller_may_commit_units():
    class Committed(Greedy):
        def follow(self, *batch):
            for plan in super().follow(*batch):
                on = {Key("thermal_units", "gas", "on"): np.ones(plan.paths.shape)}
                yield replace(plan, decisions=plan.decisions | on, cost=plan.cost + 3 * 7.0)

    document = stagewise(3)
    document["system"]["thermal_units"]["gas"]["commitment"] = {"no_load_cost_per_hour": 7.0}
    document["scenario_set"]["initial_state"]["thermal_units"] = {"gas": {"on": False, "hours": 5.0}}
    findings = followed(document, Committed()).findings
    assert findings.audit.passed
    assert findings.tables["commitment"].data["probability_start"].to_pylist() == [1, 0, 0]
