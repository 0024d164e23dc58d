import pytest

from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from app.model.result import PlanningError
from app.planning.context import Observer
from app.planning.registry import admit
from tests.support.documents import backwards, in_other_money
from tests.support.merit_cases import merit_case
from tests.support.mixed_cases import mixed_case
from tests.support.solving import case_of, independent, report, solved


@pytest.mark.parametrize("seed", range(12))
def test_the_policy_is_audited_and_costs_no_less_than_the_optimum(seed):
    document = merit_case(seed, stores=3, kind=("fan", "tree", "independent", "markov")[seed % 4])
    for contract in document["system"]["peak_contracts"].values():
        contract["all_or_nothing"] = seed % 3 == 0
    result, bound = solved(document, "stabilized-dual"), solved(document, "extensive").lower_bound
    assert result.termination == "completed"
    assert result.objective >= bound - 1e-7 * abs(bound)


def test_the_penalised_value_is_never_given_as_a_bound():
    seen = []
    result = solved(merit_case(1, stores=2, kind="independent"), "stabilized-dual", Observer(seen.append))
    assert (result.lower_bound, result.gap, result.convergence) == (None, None, [])
    assert {progress.lower_bound for progress in seen} == {None}
    assert result.objective == result.cost.mean != result.statistics["penalised_dual_value"]


def lake_case(uncertainty, zone, lake=()):
    system = {
        "zones": {"z": {"demand_mw": "demand", **zone}},
        "thermal_units": {"gas": {"zone": "z", "max_mw": 10, "cost_per_mwh": "price"}},
        "energy_reservoirs": {
            "lake": {"zone": "z", "max_mwh": 20, "max_output_mw": 9, "inflow_mw": "inflow", **dict(lake)}
        },
    }
    state = {"energy_reservoirs": {"lake": {"storage_mwh": 8}}}
    series = {"price": [90, 10], "demand": 9, "inflow": 0}
    return case_of(system, 2, state=state, series=series, uncertainty=uncertainty)


def test_water_is_kept_for_a_hard_rule_that_only_some_paths_put_at_risk():
    peak = independent([{}], [{"demand": 5}, {"demand": 13}])
    result = solved(lake_case(peak, {}), "stabilized-dual")
    assert result.schedule["energy_reservoirs"]["lake"]["storage_mwh"] == pytest.approx([3])
    drought = independent([{}], [{"inflow": 0}, {"inflow": 8}])
    result = solved(lake_case(drought, {}, {"final_target": {"level_mwh": 5}}), "stabilized-dual")
    assert result.schedule["energy_reservoirs"]["lake"]["storage_mwh"] == pytest.approx([5])
    assert any("only the mean of 'inflow'" in note for note in result.notes)


@pytest.mark.parametrize(
    ("stock", "demand", "target"),
    [(100, [40, 40, 5], {"final_target": {"level_mwh": 42}}), (50, [40, 5, 41], {})],
    ids=["for a target", "for a peak that needs a sliver of it"],
)
def test_a_whole_call_is_kept_back(stock, demand, target):
    system = {
        "zones": {"z": {"demand_mw": "demand", "surplus_cost_per_mwh": 0}},
        "thermal_units": {"gas": {"zone": "z", "max_mw": 40, "cost_per_mwh": "price"}},
        "peak_contracts": {"ejp": {"zone": "z", "max_mw": 30, "all_or_nothing": True} | target},
    }
    state = {"peak_contracts": {"ejp": {"storage_mwh": stock}}}
    case = case_of(system, 3, state=state, series={"demand": demand, "price": [90, 80, 10]})
    assert solved(case, "stabilized-dual").objective == pytest.approx(solved(case, "extensive").objective)


def test_neither_the_order_of_the_assets_nor_a_large_currency_changes_the_search():
    document = mixed_case(32)
    usual, reordered = (solved(each, "stabilized-dual") for each in (document, backwards(document)))
    assert reordered.objective == pytest.approx(usual.objective, rel=1e-12)
    in_millions = solved(in_other_money(document, 2**-20), "stabilized-dual")
    assert in_millions.statistics["iterations"] == usual.statistics["iterations"]
    assert 2**20 * in_millions.objective == pytest.approx(usual.objective)


def test_two_stores_do_not_each_leave_a_peak_to_the_other():
    document = lake_case(None, {})
    for part in (document["system"], document["scenario_set"]["initial_state"]):
        part["energy_reservoirs"]["twin"] = part["energy_reservoirs"]["lake"]
    document["scenario_set"]["series"] |= {"demand": [16, 15], "price": [90, 10]}
    result = solved(document, "stabilized-dual")
    assert result.objective >= solved(document, "extensive").objective - 1e-6
    assert any("keeps enough to meet it alone" in note for note in result.notes)


def test_a_simulated_path_harsher_than_any_learned_from_is_allowed_for(monkeypatch):
    monkeypatch.setattr("app.planning.methods.stabilized_dual.problem._MOST_DRAWS", 3)
    source = {"kind": "gaussian", "series": "inflow", "covariance": [[0, 0], [0, 0.25]]}
    recipe = {"kind": "recipe", "sources": [source], "paths": 200, "known_steps": 1}
    result = solved(lake_case(recipe, {}, {"final_target": {"level_mwh": 5}}), "stabilized-dual")
    assert result.audit.scenarios == 200
    assert 6 < result.schedule["energy_reservoirs"]["lake"]["storage_mwh"][0] < 7  # two to four deviations
    assert any("allow for all of them" in note for note in result.notes)


@pytest.mark.parametrize(
    ("outcomes", "lake", "asset"),
    [
        ([{"demand": 5}, {"demand": 18.5}], {}, "system.zones.z"),
        (
            [{"inflow": 0}, {"inflow": 1}],
            {"final_target": {"level_mwh": 8.7}},
            "system.energy_reservoirs.lake",
        ),
    ],
)
def test_a_rule_that_cannot_be_kept_is_named(outcomes, lake, asset):
    with pytest.raises(PlanningError) as caught:
        solved(lake_case(independent([{}], outcomes), {}, lake), "stabilized-dual")
    assert [(each.asset, each.step) for each in caught.value.failure.violations] == [(asset, 1)]


def test_a_risk_measure_is_refused():
    document = merit_case(0, kind="fan")
    document["scenario_set"]["risk"] = {"cvar_weight": 0.5, "tail_probability": 0.2}
    with pytest.raises(InvalidInputError, match="stabilized-dual does not take a risk measure"):
        admit(parse_case(document), "stabilized-dual")


def test_a_run_cut_short_still_leaves_an_audited_policy_and_can_be_resumed():
    case, saved = parse_case(merit_case(2, stores=3, kind="independent")), []
    observer = Observer(cancelled=lambda: len(saved) >= 2, offer_checkpoint=lambda take: saved.append(take()))
    cut = report(case, "stabilized-dual", observer)
    assert (cut.result.termination, cut.result.statistics["iterations"]) == ("cancelled", 2)
    assert cut.policy is not None
    limited = solved(case, "stabilized-dual", Observer(resumed=saved[-1]), max_iterations=2)
    assert limited.termination == "iteration_limit"
    assert limited.statistics["penalised_dual_value"] == cut.result.statistics["penalised_dual_value"]
    whole, resumed = (solved(case, "stabilized-dual", Observer(resumed=each)) for each in (None, saved[-1]))
    value = whole.statistics["penalised_dual_value"]
    assert resumed.statistics["penalised_dual_value"] == pytest.approx(value, rel=1e-5)
