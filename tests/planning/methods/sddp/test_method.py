import pytest

from app.planning.context import Observer
from tests.planning.methods.sddp.support import wet_and_dry_spells
from tests.support import textbook
from tests.support.solving import case_of, independent, report, solved
from tests.support.weather import weather_case


def numbers(found):
    result = found.result.model_dump(exclude={"seconds": True, "options": True, "convergence": True})
    return result, [row.lower_bound for row in found.result.convergence], found.tables


@pytest.mark.parametrize(
    ("method", "options"),
    [("sddp", {"max_iterations": 140, "simulation_paths": 600}), ("wait-and-see", {"max_scenarios": 60})],
)
def test_threads_change_no_number(method, options):
    case = weather_case()
    one, three = (numbers(report(case, method, threads=threads, **options)) for threads in (1, 3))
    assert one == three


@pytest.mark.parametrize(
    ("case", "options"),
    [
        (wet_and_dry_spells(9, paths=300), {"max_iterations": 140, "noise_outcomes": 5}),
        (wet_and_dry_spells(4, paths=9), {"max_iterations": 4, "retrain_iterations": 2}),
        (textbook.problem_8(), {"max_iterations": 20, "cycle_stages": 1, "simulation_paths": 20}),
    ],
    ids=["lags", "retrained", "periodic"],
)
def test_threads_change_no_cut(case, options):
    one, three = (report(case, "sddp", threads=threads, **options) for threads in (1, 3))
    assert (numbers(one), one.policy.rule) == (numbers(three), three.policy.rule)


def test_the_seed_changes_the_sample():
    one, other = (solved(textbook.problem_7(True), "sddp", max_iterations=9, seed=seed) for seed in (1, 2))
    assert one.objective != other.objective
    assert (one.termination, one.statistics["iterations"]) == ("iteration_limit", 9)


def test_a_sampled_cost_is_an_estimate_with_an_interval_and_no_gap():
    result = solved(textbook.problem_7(True), "sddp", stall_iterations=20, stall_tolerance=0.01)
    assert (result.termination, result.objective_kind, result.gap) == ("stalled", "estimate", None)
    assert result.objective_interval.low < result.objective < result.objective_interval.high
    bounds = [row.lower_bound for row in result.convergence]
    assert bounds == sorted(bounds)


def test_a_statistical_gap_stops_training():
    loose, tight = (solved(textbook.problem_7(True), "sddp", gap=gap) for gap in (0.9, 0.08))
    assert loose.termination == tight.termination == "gap"
    assert loose.statistics["iterations"] < tight.statistics["iterations"]
    assert tight.lower_bound > 0.88 * tight.objective


def test_with_risk_a_statistical_gap_is_not_pretended():
    case = textbook.problem_7(True)
    case["scenario_set"]["risk"] = {"cvar_weight": 0.5, "tail_probability": 0.3}
    result = solved(case, "sddp", gap=0.9, max_iterations=60)
    assert result.termination == "iteration_limit"
    assert result.lower_bound > result.objective
    assert any("gap had no effect" in note for note in result.notes)


def test_a_time_limit_returns_an_audited_policy():
    result = solved(textbook.problem_7(True), "sddp", time_limit_seconds=1e-6)
    assert (result.termination, result.audit.passed, result.audit.scenarios) == ("time_limit", True, 1000)


def test_cancelling_returns_the_policy_so_far():
    seen = []
    observer = Observer(seen.append, lambda: any((progress.iteration or 0) >= 10 for progress in seen))
    result = solved(textbook.problem_7(True), "sddp", observer)
    assert (result.termination, result.statistics["iterations"]) == ("cancelled", 10)
    assert result.lower_bound == result.convergence[-1].lower_bound


def test_an_uncertain_first_stage_gives_its_decisions_by_outcome():
    found = report(textbook.problem_1(), "sddp")
    assert not any(values for assets in found.result.schedule.values() for values in assets.values())
    assert len(set(found.tables["first_stage"]["label"].to_pylist())) == 3


@pytest.mark.parametrize("iterations", [1, 200])
def test_a_hard_target_is_kept_on_every_path_however_short_the_training(iterations):
    lake = {"zone": "grid", "max_mwh": 100, "max_output_mw": 30, "inflow_mw": "inflow"}
    system = {
        "zones": {"grid": {"demand_mw": 30}},
        "thermal_units": {"gas": {"zone": "grid", "max_mw": 30, "cost_per_mwh": 50}},
        "energy_reservoirs": {name: lake | {"final_target": {"level_mwh": 80}} for name in ("east", "west")},
    }
    state = {"energy_reservoirs": {"east": {"storage_mwh": 60}, "west": {"storage_mwh": 70}}}
    uncertainty = independent(*[[{"inflow": inflow} for inflow in (1, 6, 12)]] * 24)
    result = solved(
        case_of(system, 24, state=state, uncertainty=uncertainty), "sddp", max_iterations=iterations
    )
    assert result.statistics["feasibility_cuts"] > 0
    assert min(result.storage["east"].p05[-1], result.storage["west"].p05[-1]) >= 80 - 1e-6
