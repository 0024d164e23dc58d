from statistics import NormalDist

import numpy as np
import pytest

from app.model.checks import parse_case
from app.model.decision import DecisionRequest
from app.model.faults import InvalidInputError
from app.model.policy import Policy
from app.model.result import PlanningError
from app.model.rules.rolling import Caution
from app.planning.context import Observer, RunContext
from app.planning.controller import Controller
from app.planning.methods.rolling_horizon.controller import RollingController
from app.planning.plan import Key
from app.planning.policies import journal
from app.planning.policies.deciding import decision_case
from app.planning.registry import admit
from app.planning.uncertainty.process import Process
from tests.support.crew import solve_with_crew
from tests.support.random_cases import random_case
from tests.support.random_features import FEATURES
from tests.support.rolling import autoregressive, followed, lake, noisy_random_case, rolled
from tests.support.solving import solved

OUTPUT, STORAGE = (Key("energy_reservoirs", "lake", each) for each in ("output_mw", "storage_mwh"))


def walked(case, graph, numbers, **caution):
    context = RunContext(admit(case, "rolling-horizon").options, Observer())
    known = Process.of(case.scenario_set).known_stages
    paths = np.outer(numbers, np.arange(len(graph.stages)) >= known)
    (plan,) = RollingController(Caution(**caution), case, case, context).follow(
        graph, paths, np.ones(len(paths))
    )
    return plan


def drawn(document, count):
    case = parse_case(document)
    return case, Process.of(case.scenario_set).graph(0, count)


@pytest.mark.parametrize("replan", [True, False])
@pytest.mark.parametrize("seed", range(5))
def test_with_no_noise_it_finds_the_optimum(seed, replan):
    document = random_case(seed, "none", risk=False, features=FEATURES[: seed % 5])
    result = rolled(document, replan=replan).result
    assert result.objective == pytest.approx(solved(document, "extensive").objective, rel=1e-7)
    assert result.lower_bound is None


@pytest.mark.parametrize("seed", range(4))
def test_a_paths_future_and_company_never_change_its_decisions(seed):
    case, graph = drawn(noisy_random_case(seed), 3)
    time, caution = graph.timeline, {"replan": seed != 3, "constraints": "cvar" if seed % 2 else "chance"}
    before = walked(case, graph, [0, 1], **caution)
    step = time.first_step[-2]
    for values in graph.series.values():
        if len(values) > 1:
            values[1, time.first_slot[step] :] = values[2, time.first_slot[step] :]
    after = walked(case, graph, [1], **caution)
    assert after.cost[0] != before.cost[1]
    for key, values in before.decisions.items():
        end = step if key.quantity.startswith("storage") else time.first_slot[step]
        assert (after.decisions[key][0, :end] == values[1, :end]).all()


def test_nor_do_they_under_log_normal_noise_whose_margins_follow_the_path():
    document = lake()
    source = autoregressive(["inflow"], [20], [[0.5]], [[0.2]], noise="log_normal")
    document["scenario_set"]["uncertainty"]["sources"] = [source]
    case, graph = drawn(document, 3)
    before = walked(case, graph, [0, 1])
    graph.series["inflow"][1, 3:] = graph.series["inflow"][2, 3:]
    after = walked(case, graph, [1])
    assert after.cost[0] != before.cost[1]
    assert (after.decisions[OUTPUT][0, :3] == before.decisions[OUTPUT][1, :3]).all()
    assert rolled(document).result.objective >= solved(document, "wait-and-see").objective


def test_the_numbers_do_not_depend_on_the_threads_or_workers():
    one, three = (rolled(lake(paths=120), threads=threads) for threads in (1, 3))
    assert one.tables == three.tables
    assert solve_with_crew(lake(paths=120), "rolling-horizon", {"threads": 1}).cost == one.result.cost
    assert one.result.objective_interval.low < one.result.objective < one.result.objective_interval.high
    assert (one.result.audit.scenarios, one.result.objective_kind) == (120, "estimate")


@pytest.mark.parametrize(("seed", "replan"), [(4, True), (5, True), (39, False), (43, False)])
def test_every_asset_passes_the_audit_under_noise_and_foresight_is_no_dearer(seed, replan):
    document = noisy_random_case(seed)
    ours = rolled(document, replan=replan).result.objective
    assert ours >= solved(document, "wait-and-see").objective - 1e-6 * abs(ours)


@pytest.mark.parametrize(
    ("constraints", "depth"), [("chance", NormalDist().inv_cdf(0.95)), ("cvar", 2.0627128)]
)
def test_two_steps_by_hand(constraints, depth):
    # All water but the zone and its margin is used, and at once, since the first step's is the dearer power.
    document = lake(steps=2, demand=[200.0, 80.0])
    document["system"]["energy_reservoirs"]["lake"]["min_output_mw"] = 40
    schedule = rolled(document, risk_level=0.05, constraints=constraints).result.schedule
    spare = 100 + 40 + (20 + 0.5 * 40) - 40 - (50 + depth * 10)
    assert schedule["energy_reservoirs"]["lake"]["output_mw"] == [pytest.approx(spare)]


def test_the_general_solvers_take_large_programs_to_the_same_decisions(monkeypatch):
    document = lake(demand=[130.0, 90.0, 120.0, 100.0, 140.0, 95.0])
    document["scenario_set"]["horizon"]["discount_rate_per_year"] = 5.0  # which breaks all ties
    compiled = rolled(document).result
    monkeypatch.setattr("app.planning.methods.rolling_horizon.controller._MOST_ROWS", 0)
    general = rolled(document).result
    assert general.objective == pytest.approx(compiled.objective, rel=1e-7)
    assert [each.statistics["programs_handed_over"] for each in (compiled, general)] == [0, 24]


def test_the_fixed_plan_is_projected_as_in_the_paper():
    document = lake(steps=5)
    del document["system"]["thermal_units"]
    document["scenario_set"]["series"]["demand"] = demand = np.full(5, 40.0).tolist()
    document["scenario_set"]["initial_state"]["energy_reservoirs"]["lake"]["storage_mwh"] = 60
    case, graph = drawn(document, 30)
    plan, inflow = walked(case, graph, range(30), replan=False, risk_level=0.5), graph.series["inflow"]
    storage = np.full(30, 60.0)
    for step in range(5):  # with no margins, the first plan meets all demand from the mean inflow of 40
        release = np.clip(storage + inflow[:, step] - 50, 0, demand[step])
        storage += inflow[:, step] - release
        assert plan.decisions[OUTPUT][:, step] == pytest.approx(release)
        assert plan.decisions[STORAGE][:, step] == pytest.approx(storage)
    assert (plan.decisions[OUTPUT] < 39).any()


def test_the_fixed_plan_never_gives_more_than_it_planned():
    case, graph = drawn(lake(), 20)
    fixed, rolling = (walked(case, graph, range(20), replan=replan) for replan in (False, True))
    gas = fixed.decisions[Key("thermal_units", "gas", "output_mw")]
    assert (gas.std(axis=0) < 1e-9).all()
    assert (np.isclose(fixed.decisions[OUTPUT], fixed.decisions[OUTPUT].max(axis=0)).mean(axis=0) > 0.6).all()
    assert fixed.cost.mean() > rolling.cost.mean()


def test_water_that_the_forecast_has_no_use_for_is_kept():
    case, graph = drawn(lake(demand=10.0, steps=12), 5)
    plan = walked(case, graph, range(5))
    kept = np.minimum(100 + (graph.series["inflow"] - 10).cumsum(axis=1), 400)
    assert plan.decisions[STORAGE] == pytest.approx(kept)


def test_a_raised_zone_above_the_lake_is_priced_and_reported():
    result = rolled(lake(max_mwh=100, steps=8), risk_level=0.01).result
    assert 0 < result.statistics["later_limits_missed"] < result.statistics["later_limits"] == 4 * 28
    assert "system.energy_reservoirs.lake.min_zones[0] in" in " ".join(result.notes)
    assert rolled(lake(demand=50.0)).result.statistics["later_limits_missed"] == 0


def test_a_later_hard_rule_gives_way_but_never_todays():
    result = rolled(lake(max_mwh=100, final_target={"level_mwh": 90}), risk_level=0.01).result
    assert result.statistics["look_aheads_with_a_hard_rule_missed"] == 4 * 5
    assert "no plan could keep every later hard rule" in " ".join(result.notes)
    document = lake(demand=[80.0, 80.0, 80.0, 95.0, 80.0, 80.0], max_output_mw=20)
    del document["system"]["zones"]["z"]["shortage_tiers"]
    with pytest.raises(PlanningError, match="stage 3 cannot keep every hard rule") as caught:
        rolled(document)
    (violation,) = caught.value.failure.violations
    assert (violation.asset, violation.step, violation.amount) == ("system.zones.z", 3, pytest.approx(5))
    assert "path 0" in violation.scenario


def test_a_stored_policy_decides_as_it_did_when_simulated():
    document = lake(
        demand=[130.0, 90.0, 120.0, 100.0, 140.0, 95.0], final_target={"level_mwh": 80, "cost_per_mwh": 400}
    )
    document["scenario_set"]["horizon"]["discount_rate_per_year"] = 5.0
    report = rolled(document, risk_level=[0.05, 0.2])
    policy = Policy.model_validate_json(report.policy.model_dump_json())
    assert followed(policy, document).result.objective == report.result.objective
    case, graph = drawn(document, 2)
    plan, inflow = walked(case, graph, [1], risk_level=[0.05, 0.2]), graph.series["inflow"][1].tolist()
    for step in range(1, 6):
        state = {"energy_reservoirs": {"lake": {"storage_mwh": float(plan.decisions[STORAGE][0, step - 1])}}}
        request = {"time": f"2030-01-01T0{step}:00Z", "state": state, "observed": {"inflow": inflow[step]}}
        result = followed(policy, decision_case(policy, DecisionRequest(**request)).document()).result
        output = result.schedule["energy_reservoirs"]["lake"]["output_mw"]
        assert output == [pytest.approx(plan.decisions[OUTPUT][0, step])]


def test_a_policy_is_followed_on_paths_that_it_could_not_forecast():
    document = lake(steps=3)
    policy, scenario_set = rolled(document).policy, document["scenario_set"]
    paths = [{"series": {"inflow": [40, 25, last], "demand": [100, 100, 3 * last]}} for last in (10, 70)]
    scenario_set["uncertainty"] = {"kind": "fan", "paths": paths}
    result = followed(policy, document).result
    assert (result.objective_kind, len(result.schedule["thermal_units"]["gas"]["output_mw"])) == ("exact", 2)
    document["system"]["thermal_units"]["gas"]["max_mw"] = "repaired"
    for path, most in zip(paths, (20, 40), strict=True):
        path["series"]["repaired"] = most
    with pytest.raises(InvalidInputError, match="has no later values of the series 'repaired'"):
        followed(policy, document)


def test_a_later_start_uses_recent_values_or_says_that_it_had_none():
    document = lake(demand=200.0, min_output_mw=35)
    document["scenario_set"]["uncertainty"]["sources"][0]["parameters"]["seasons"][0]["lags"] = [[0.3], [0.2]]
    document["scenario_set"]["initial_state"]["recent_values"] = {"inflow": [40, 40]}
    document["scenario_set"]["horizon"]["discount_rate_per_year"] = 5.0
    policy = rolled(document).policy

    def asked(**recent):
        state = {"energy_reservoirs": {"lake": {"storage_mwh": 100}}, "recent_values": recent}
        request = DecisionRequest(time="2030-01-01T04:00Z", state=state, observed={"inflow": 40})
        result = followed(policy, decision_case(policy, request).document()).result
        return result.schedule["energy_reservoirs"]["lake"]["output_mw"][0], "recent_values" in str(
            result.notes
        )

    usual, guessed = asked()
    assert guessed
    assert asked(inflow=[40, 20]) == (pytest.approx(usual - 0.2 * 20), False)


@pytest.mark.parametrize("seed", range(3))
def test_a_case_that_ends_sooner_pays_only_its_running_costs(seed):
    document = random_case(seed, "none", risk=False, features=FEATURES)
    whole, scenario_set = rolled(document), document["scenario_set"]
    steps = scenario_set["horizon"]["steps_per_stage"][0]
    scenario_set["horizon"] |= {"steps": scenario_set["horizon"]["steps"][:steps], "steps_per_stage": [steps]}
    scenario_set["series"] = {name: values[:steps] for name, values in scenario_set["series"].items()}
    first = followed(whole.policy, document).result.schedule["reservoirs"]["place0"]["storage_hm3"]
    assert first == pytest.approx(whole.result.schedule["reservoirs"]["place0"]["storage_hm3"][:steps])


@pytest.mark.parametrize("most_bytes", [1, journal.MOST_BYTES])
def test_a_resumed_run_follows_only_the_paths_that_were_not_saved(monkeypatch, most_bytes):
    monkeypatch.setattr(journal, "MOST_BYTES", most_bytes)
    monkeypatch.setattr(Controller, "paths_per_batch", 4)
    saved, walked_again, follow = [], [], RollingController.follow
    whole = rolled(lake(paths=14), observer=Observer(offer_checkpoint=lambda make: saved.append(make())))

    def counting(self, graph, paths, weights):
        walked_again.append(len(paths))
        return follow(self, graph, paths, weights)

    monkeypatch.setattr(RollingController, "follow", counting)
    resumed = rolled(lake(paths=14), observer=Observer(resumed=saved[1]))
    assert sum(walked_again) == (10 if most_bytes == 1 else 6)
    assert all(table.equals(resumed.tables[name]) for name, table in whole.tables.items())
    assert resumed.result.statistics == whole.result.statistics


def test_a_cancelled_run_keeps_the_paths_that_it_finished():
    seen = []
    observer = Observer(on_progress=seen.append, cancelled=lambda: any(each.iteration for each in seen))
    result = rolled(lake(paths=2000), observer=observer).result
    assert result.termination == "cancelled"
    assert 0 < result.audit.scenarios < 2000
    with pytest.raises(PlanningError, match="stopped before"):
        rolled(lake(), observer=Observer(cancelled=lambda: True))


def test_refusals_name_what_cannot_be_honoured():
    def refusal(change, **options):
        document = lake()
        document["scenario_set"]["uncertainty"]["known_steps"] = 0
        change(document["system"], document["scenario_set"]["uncertainty"]["sources"])
        with pytest.raises(InvalidInputError) as caught:
            admit(parse_case(document), "rolling-horizon", options)
        return str(caught.value)

    def curved(system, sources):
        curve = [{"output_mw": 0, "cost_per_hour": 0}, {"output_mw": 40, "cost_per_hour": 9}]
        system["thermal_units"]["gas"] |= {"cost_curve": curve, "availability": "share"}
        sources.append({"kind": "gaussian", "series": "share", "scenarios": [[1] * 6, [0.5] * 6]})
        sources[-1] |= {"floor": 0, "ceiling": 1}

    assert "options.risk_level: must be a number from 0.001 to 0.5" in refusal(
        lambda *_: None, risk_level=[0.1, 0.9]
    )
    assert "uncertain limits on a thermal unit with a cost curve ('gas')" in refusal(curved)
