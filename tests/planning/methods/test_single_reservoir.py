import pytest

from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from app.model.result import PlanningError
from app.planning.registry import admit
from tests.support.faulty_cases import edited
from tests.support.merit_cases import merit_case
from tests.support.solving import case_of, solved


def three_hours(lake=(), unit=()):
    system = {
        "zones": {"z": {"demand_mw": "demand"}},
        "thermal_units": {
            "coal": {"zone": "z", "max_mw": 10, "cost_per_mwh": 20},
            "gas": {"zone": "z", "max_mw": 10, "cost_per_mwh": 50, **dict(unit)},
        },
        "energy_reservoirs": {"lake": {"zone": "z", "max_mwh": 20, "max_output_mw": 6, **dict(lake)}},
    }
    state = {"energy_reservoirs": {"lake": {"storage_mwh": 8}}}
    return case_of(system, 3, state=state, series={"demand": [8, 12, 19]})


def outcome(case, method):
    try:
        return solved(case, method)
    except PlanningError as error:
        return error.failure.violations


def test_the_water_displaces_the_dearest_plant():
    result = solved(three_hours(), "single-reservoir")
    assert result.schedule["energy_reservoirs"]["lake"]["output_mw"] == pytest.approx([0, 2, 6])
    assert result.schedule["thermal_units"]["gas"]["output_mw"] == pytest.approx([0, 0, 3])
    assert result.objective == result.lower_bound == pytest.approx(28 * 20 + 3 * 50)


@pytest.mark.parametrize("seed", range(40))
def test_it_finds_the_optimum_of_the_linear_program_or_the_same_reason_for_none(seed):
    case = parse_case(merit_case(seed, stores=int(seed % 10 > 0), hard=seed % 2 == 1))
    result, reference = outcome(case, "single-reservoir"), outcome(case, "extensive")
    if isinstance(reference, list):
        assert result == reference != []
    else:
        assert result.termination == "optimal"
        assert [result.objective, result.lower_bound] == pytest.approx([reference.objective] * 2, rel=1e-7)


@pytest.mark.parametrize("seed", range(8))
def test_the_water_value_lies_between_the_slopes_of_the_cost(seed):
    document = merit_case(seed)
    result = solved(document, "single-reservoir")
    (start,) = (each for kind in document["scenario_set"]["initial_state"].values() for each in kind.values())
    ((field, storage),), costs = start.items(), []
    for change in (-1e-3, 1e-3):
        start[field] = storage + change
        costs.append(solved(document, "single-reservoir").objective)
    (band,) = result.water_values.values()
    above, below = (result.objective - costs[1]) / 1e-3, (costs[0] - result.objective) / 1e-3
    assert above - 1e-4 <= band.mean[0] <= below + 1e-4


def test_quadratic_costs_are_met_within_the_gap():
    document = three_hours(unit={"cost_per_mwh": 5, "quadratic_costs": [{"cost_per_mw2h": 2}]})
    result, reference = (solved(document, method, gap=1e-5) for method in ("single-reservoir", "extensive"))
    assert result.gap <= 1e-5
    assert result.lower_bound <= reference.objective
    assert result.objective == pytest.approx(reference.objective, rel=2e-5)


SECOND_STORE = {
    "system.peak_contracts": {"days": {"zone": "z", "max_mw": 1}},
    "scenario_set.initial_state.peak_contracts": {"days": {"storage_mwh": 2}},
}
FAN = {"kind": "fan", "paths": [{"series": {"demand": mw}} for mw in (5, 9)]}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"system.zones.other": {}}, "takes one zone, not 2"),
        (SECOND_STORE, "takes one reservoir or peak contract, not 2"),
        ({"system.markets": {"m": {"zone": "z", "buy": [{"price_per_mwh": 9}]}}}, "system.markets"),
        ({"scenario_set.uncertainty": FAN}, "uncertainty of the kind 'fan'"),
    ],
)
def test_it_names_the_assumption_that_fails(changes, words):
    with pytest.raises(InvalidInputError, match=f"single-reservoir .*{words}.*; use extensive"):
        admit(parse_case(edited(three_hours(), changes)), "single-reservoir")
