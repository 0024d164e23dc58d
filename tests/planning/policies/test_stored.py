"""What is done with a policy without running it: reading it, taking its values, and posing it a question."""

import copy

import pytest

from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from app.model.state import State
from app.planning.policies.deciding import decision_case, parse_decision
from app.planning.policies.documents import parse_policy
from app.planning.policies.final_values import with_final_values
from tests.support.following import lake_case
from tests.support.solving import independent, report, solved

VALUES, LATER_COSTS = [90.0, 80.0, 40.0, 20.0, 0.0], [400.0, 300.0, 200.0, 100.0, 0.0]
UNSURE = [{"inflow": 1.0}, {"inflow": 3.0}]
POLICY = {
    "format_version": 1,
    "method": "stabilized-dual",
    "options": {},
    "case": lake_case(
        independent([{"inflow": 2.0}], UNSURE, UNSURE, UNSURE),
        4,
        {"cost_per_mwh": "fee", "final_target": {"level_mwh": 11.0}},
        hours=4.0,
        series={"fee": [0.1, 0.2, 0.3, 0.4]},
    ),
    "rule": {
        "kind": "bellman_values",
        "cost_without_stores": LATER_COSTS,
        "energy_reservoirs": {
            "lake": [{"levels": [0.0, 12.0], "values": [each], "at_first_level": 0.0} for each in VALUES]
        },
    },
}


def stored(storage):
    return {"energy_reservoirs": {"lake": {"storage_mwh": storage}}}


def short(hours, lake=(), **more):
    return lake_case(None, hours, lake, series={"inflow": 2.0}, **more)


def faults(function, *arguments):
    with pytest.raises(InvalidInputError) as raised:
        function(*arguments)
    return {fault.path: fault.message for fault in raised.value.faults}


def changed(*changes):
    document = copy.deepcopy(POLICY)
    for path, value in changes:
        *parents, last = path.split(".")
        part = document
        for key in parents:
            part = part[key]
        part[last] = value
    return document


def test_a_document_comes_back_as_it_was_written():
    assert parse_policy(POLICY).document() == POLICY


@pytest.mark.parametrize(
    ("changes", "paths"),
    [
        ([("format_version", 2)], {"format_version"}),
        ([("method", "sddp")], {"method"}),
        ([("options.colour", 1)], {"options.colour"}),
        ([("rule.kind", "bellman")], {"rule.kind"}),
        ([("case", None)], {"case"}),
        ([("rule.energy_reservoirs", {})], {"rule.energy_reservoirs"}),
        (
            [
                ("case.system.thermal_units.gas.zone", "y"),
                ("rule.cost_without_stores", [1.0, "x"]),
                ("notes", 1),
            ],
            {"case.system.thermal_units.gas.zone", "rule.cost_without_stores[1]", "notes"},
        ),
    ],
)
def test_faults_have_their_paths(changes, paths):
    assert set(faults(parse_policy, changed(*changes))) == paths


@pytest.mark.parametrize("document", [None, [], "policy", {}, POLICY["case"]])
def test_what_is_no_policy_is_a_fault(document):
    assert faults(parse_policy, document)


@pytest.mark.parametrize(
    ("hours", "value", "later"),
    [(1, 80, 300), (4, 80, 300), (5, 70, 275), (8, 40, 200), (10, 30, 150), (15, 20, 100)],
)
def test_final_values_are_those_of_the_date(hours, value, later):
    case = with_final_values(parse_case(short(hours)), parse_policy(POLICY))
    assert parse_case(case.document()) == case
    for storage in (0.0, 7.0):
        cost = sum(each.at(State.model_validate(stored(storage))) for each in case.scenario_set.future_costs)
        assert cost == pytest.approx(later - value * storage)


def test_the_values_decide_whether_water_is_kept():
    """Gas costs 30. The lake holds 5 MWh, gains 6 an hour, and must give 4 an hour to avoid shortage."""
    left = {}
    for hours in (8, 12):
        case = parse_case(lake_case(None, hours, series={"inflow": 6.0}))
        result = solved(with_final_values(case, parse_policy(POLICY)), "extensive", threads=1)
        left[hours] = result.storage["lake"].mean[-1]
    assert left == pytest.approx({8: 12.0, 12: 0.0}, abs=1e-5)


def test_a_short_job_with_the_cuts_of_sddp_costs_what_the_whole_tree_does():
    stages = [[{"inflow": 5.0}], *[[{"inflow": 1.0}, {"inflow": 9.0}]] * 3]
    whole = lake_case(independent(*stages), 4, horizon={"discount_rate_per_year": 10.0}, hours=24.0)
    whole["system"]["energy_reservoirs"]["lake"]["max_mwh"] = 150.0
    policy, start = report(whole, "sddp", threads=1).policy, copy.deepcopy(whole)
    start["scenario_set"]["uncertainty"] = independent(*stages[:2])
    start["scenario_set"]["horizon"]["steps"][0]["count"] = 2
    result = solved(with_final_values(parse_case(start), policy), "extensive", threads=1)
    assert result.objective == pytest.approx(solved(whole, "extensive", threads=1).objective, rel=1e-5)


def renamed(document):
    document["system"]["energy_reservoirs"]["pond"] = document["system"]["energy_reservoirs"].pop("lake")
    document["scenario_set"]["initial_state"] = {"energy_reservoirs": {"pond": {"storage_mwh": 1.0}}}
    return document


def grouped(document):
    document["system"]["reservoir_groups"] = {"all": {"energy_reservoirs": ["lake"], **WORTH}}
    return document


WORTH = {"final_value": {"tranches": [{"value_per_mwh": 1.0}]}}


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (short(17), "the case ends at 2030-01-01T17:00:00Z, outside the policy"),
        (short(1, horizon={"start": "2029-12-31T23:00:00Z"}), "outside the policy"),
        (short(16), "learned nothing of the time after 2030-01-01T16:00:00Z"),
        (renamed(short(4)), "the policy values 'lake', which is not among"),
        (short(4, WORTH), "system.energy_reservoirs.lake.final_value would count"),
        (grouped(short(4)), "system.reservoir_groups.all.final_value would count"),
        (short(4, future_costs=[{"cuts": [{"constant": 1.0}]}]), "scenario_set.future_costs would count"),
    ],
)
def test_final_values_that_cannot_be_right_are_refused(document, words):
    assert words in faults(with_final_values, parse_case(document), parse_policy(POLICY))[""]


def test_a_rule_that_values_no_water_is_refused():
    policy = parse_policy(
        POLICY | {"method": "rolling-horizon", "case": short(9), "rule": {"kind": "rolling"}}
    )
    assert (
        "rolling-horizon puts no value on water"
        in faults(with_final_values, parse_case(short(4)), policy)[""]
    )


def asked(hour, storage=5.0, **observed):
    request = {"time": f"2030-01-01T{hour:02}:00:00Z", "state": stored(storage), "observed": observed}
    return decision_case(parse_policy(POLICY), parse_decision(request))


def test_a_question_takes_what_is_certain_from_the_policy_and_its_target_only_at_the_end():
    first, third, last = asked(0), asked(8, inflow=2.5), asked(12, inflow=2.5, fee=9.0)
    assert first.scenario_set.series == {"fee": [0.1], "inflow": [2.0]}
    assert third.scenario_set.series == {"fee": [0.3], "inflow": 2.5}
    assert last.scenario_set.series == {"fee": 9.0, "inflow": 2.5}
    assert [each.system.energy_reservoirs["lake"].final_target is None for each in (third, last)] == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("question", "path", "words"),
    [
        (lambda: asked(5, inflow=1.0), "time", "stage 1, which runs from 2030-01-01T04:00:00Z until"),
        (lambda: asked(16, inflow=1.0), "time", "outside the policy"),
        (lambda: asked(4), "observed.inflow", "is missing"),
        (lambda: asked(4, inflow=1.0, rain=1.0), "observed.rain", "is no series"),
        (lambda: asked(4, inflow=[1.0, 2.0]), "observed.inflow", "2"),
        (lambda: asked(4, 99.0, inflow=1.0), "state.energy_reservoirs.lake.storage_mwh", "12"),
        (lambda: parse_decision({"time": "2030-01-01T00:00:00", "state": {}}), "time", ""),
        (lambda: parse_decision({"time": 2030, "state": {}}), "time", ""),
    ],
)
def test_a_bad_question_is_answered_in_its_own_terms(question, path, words):
    assert words in faults(question)[path]
