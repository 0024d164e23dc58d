import pytest

from app.planning.context import Observer
from tests.support.random_cases import random_case
from tests.support.random_features import FEATURES
from tests.support.solving import case_of, independent, solved


def informed(case, method="progressive-hedging", observer=None):
    return solved(case, method, observer, value_of_information=True, gap=1e-6, threads=1)


def dry_or_wet(shortage_tiers):
    """A lake of 50 MWh, two hours of 50 MW, and gas at 10 and then at 30. The second hour brings 0 or 80."""
    system = {
        "zones": {"grid": {"demand_mw": 50, "shortage_tiers": shortage_tiers}},
        "thermal_units": {"gas": {"zone": "grid", "max_mw": "most", "cost_per_mwh": "price"}},
        "energy_reservoirs": {
            "lake": {"zone": "grid", "max_output_mw": 50, "max_mwh": 100, "inflow_mw": "inflow"}
        },
    }
    return case_of(
        system,
        2,
        state={"energy_reservoirs": {"lake": {"storage_mwh": 50}}},
        series={"price": [10, 30], "most": [50, 20]},
        uncertainty=independent([{"inflow": 0}], [{"inflow": 0}, {"inflow": 80}]),
    )


@pytest.mark.parametrize("method", ["progressive-hedging", "l-shaped"])
def test_a_case_worked_by_hand(method):
    """The plan keeps all the water, for 500. Foresight does so only before a drought, for 250 on average.

    The mean of 40 keeps 10 MWh, for 100. A drought then costs 20 x 30 + 20 x 100, so that is 1,400 in all.
    """
    result = informed(dry_or_wet([{"cost_per_mwh": 100}]), method)
    value = result.value_of_information
    figures = result.objective, value.wait_and_see, value.perfect_information, value.stochastic_solution
    assert figures == pytest.approx((500, 250, 250, 900), abs=0.01)
    assert (value.scenarios, value.perfect_information_margin) == (2, None)
    (release,) = value.first_releases
    assert (release.asset, release.unit) == ("system.energy_reservoirs.lake", "MWh")
    spread = release.planned, release.mean, release.min, release.max, release.standard_deviation
    assert spread == pytest.approx((0, 25, 0, 50, 25), abs=0.01)


def test_a_mean_plan_that_runs_into_a_hard_rule_has_no_finite_cost():
    result = informed(dry_or_wet([]))
    assert result.value_of_information.stochastic_solution is None
    assert "unable to keep a hard rule" in result.notes[0]


@pytest.mark.parametrize("seed", range(1, 9))
def test_foresight_agrees_with_wait_and_see_and_the_mean_plan_is_no_better(seed):
    case = random_case(
        seed, ("tree", "independent", "fan", "markov")[seed % 4], risk=False, features=FEATURES
    )
    result = informed(case)
    value, dust = result.value_of_information, 1e-5 * abs(result.objective)
    assert value.wait_and_see == pytest.approx(solved(case, "wait-and-see").objective, rel=1e-6)
    assert value.stochastic_solution >= -dust


def test_with_too_many_scenarios_it_samples_and_says_so(monkeypatch):
    monkeypatch.setattr("app.planning.information.value.MOST_SCENARIOS", 1)
    result = informed(dry_or_wet([{"cost_per_mwh": 100}]))
    value = result.value_of_information
    assert "a sample of 100 scenarios" in result.notes[0]
    assert abs(value.perfect_information - 250) < value.perfect_information_margin < 51
    assert abs(value.stochastic_solution - 900) < value.stochastic_solution_margin < 270


def test_a_run_stopped_during_it_keeps_its_plan():
    phases = []
    observer = Observer(lambda progress: phases.append(progress.phase), lambda: "simulating" in phases)
    result = informed(dry_or_wet([]), observer=observer)
    assert (result.objective, result.value_of_information) == (pytest.approx(500), None)
    assert "the run was stopped first" in result.notes[0]
