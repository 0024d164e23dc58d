from copy import deepcopy

import numpy as np
import pytest

from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from app.model.forecast_errors import errors_of, split
from tests.support.solving import case_of

PENALTY = {
    "shortage": [{"up_to_mw": 5, "cost_per_mwh": 50}, {"cost_per_mwh": 90}],
    "surplus": [{"cost_per_mwh": 0}],
}
BAND = {"low_mw": -1, "high_mw": 1}
AT = "scenario_set.uncertainty"


def document(steps=3, **given):
    system = {"zones": {"z": {"demand_mw": 10, "imbalance_penalty": deepcopy(PENALTY)}, "bare": {}}}
    return case_of(system, steps, uncertainty={"kind": "demand_set", "zone": "z", **given})


def faults(case):
    with pytest.raises(InvalidInputError) as raised:
        parse_case(case)
    return {fault.path: fault.message for fault in raised.value.faults}


def graph(*weights, max_move=1, budget=0):
    nodes = [{"error_mw": place, "weight": weight} for place, weight in enumerate(weights)]
    return {"graph": {"nodes": nodes, "max_move": max_move, "budget": budget}}


def past(rows, shape="band", **more):
    return {"past_errors": {"shape": shape, "errors_mw": rows, **more}}


@pytest.mark.parametrize(
    ("given", "path", "words"),
    [
        ({}, "", "needs one of band, graph, scenarios or past_errors"),
        ({"band": BAND, **graph(0)}, "", "takes only one"),
        ({"band": BAND, "zone": "y"}, ".zone", "no zone called 'y'"),
        ({"band": BAND, "zone": "bare"}, ".zone", "needs an imbalance_penalty"),
        (
            {"band": {"low_mw": [0, 2, 0], "high_mw": 1}},
            ".band.high_mw",
            "step 1, below low_mw (2), so the set is empty",
        ),
        ({"band": {"low_mw": [0, 0], "high_mw": 1}}, ".band.low_mw", "has 2 entries"),
        ({"scenarios": []}, ".scenarios", "so the set is empty"),
        ({"scenarios": [{"error_mw": 0, "probability": 0.5}]}, ".scenarios", "add up to 1"),
        ({"scenarios": [{"error_mw": [0]}]}, ".scenarios[0].error_mw", "has 1 entry"),
        (graph(1, 2, budget=2), ".graph.budget", "weighs 3, so the set is empty"),
        (graph([0, 9, 0], 4, [9, 0, 9], budget=3), ".graph.budget", "keeps to max_move weighs 4"),
        (graph(0, [1, 1]), ".graph.nodes[1].weight", "has 2 entries"),
        (graph(*[10**6] * 9, budget=10**6), ".graph", "too large"),
        (
            {"graph": {"nodes": [{"error_mw": 1}, {"error_mw": 0}], "max_move": 1, "budget": 0}},
            ".graph.nodes[1].error_mw",
            "at least the one before",
        ),
        (past([[0, 0, 0], [0]]), ".past_errors.errors_mw[1]", "has 1 entry"),
        (past([[0, 0, 0]], "scenarios", coverage=0.5), ".past_errors.coverage", "must be left out"),
    ],
)
def test_a_faulty_set_is_refused_with_the_reason(given, path, words):
    assert words in faults(document(**given))[AT + path]


def test_a_graph_whose_moves_reach_its_light_nodes_is_not_empty():
    assert parse_case(document(**graph([0, 9, 0], 4, [9, 0, 9], max_move=2))).scenario_set.uncertainty


def test_the_rest_of_the_case_must_suit_it():
    case = document(band=BAND)
    case["system"]["zones"]["z"]["imbalance_penalty"]["shortage"][1]["cost_per_mwh"] = 40
    case["scenario_set"]["risk"] = {"cvar_weight": 1, "tail_probability": 0.1}
    case["scenario_set"]["horizon"]["steps"][0]["block_shares"] = [0.5, 0.5]
    found = faults(case)
    assert "must be convex" in found["system.zones.z.imbalance_penalty.shortage[1].cost_per_mwh"]
    assert "attitude" in found["scenario_set.risk"]
    assert "no load blocks" in found["scenario_set.horizon.steps"]


@pytest.mark.parametrize("junk", [None, "x", [], [[1]], {}, -1.5, True, float("nan")])
def test_junk_anywhere_is_a_fault_or_harmless(junk):
    def places(part):
        for key in part if isinstance(part, dict) else range(len(part)) if isinstance(part, list) else ():
            yield part, key
            yield from places(part[key])

    refused = 0
    for given in (
        {"band": BAND},
        graph(0, [1, 1, 1]),
        {"scenarios": [{"error_mw": [1, 2, 3]}]},
        past([[1, 2, 3]], "graph"),
    ):
        case = document(**deepcopy(given))
        for part, key in list(places(case["scenario_set"]["uncertainty"])):
            kept, part[key] = part[key], junk
            try:
                parse_case(case)
            except InvalidInputError:
                refused += 1
            part[key] = kept
    assert refused >= 20


@pytest.mark.parametrize(
    ("shape", "coverage"), [("band", 0.9), ("band", 0.5), ("graph", 0.9), ("graph", 1.0)]
)
def test_a_built_set_covers_its_share_of_days_seen_and_unseen(shape, coverage):
    rows = 40 + np.random.default_rng(0).normal(size=(1200, 8)).cumsum(axis=1)
    case = parse_case(document(8, **past(rows.tolist(), shape, coverage=coverage, held_out_share=0.5)))
    given = case.scenario_set.uncertainty
    errors, (seen, unseen) = errors_of(given, 8), split(given.past_errors)
    assert (unseen == rows[600:]).all()
    assert coverage <= errors.covers(seen).mean() <= coverage + 0.02
    assert errors.covers(unseen).mean() == pytest.approx(coverage, abs=0.06)


def test_a_graph_covers_a_day_by_its_nearest_nodes():
    errors = errors_of(parse_case(document(**graph(0, 1, 2, budget=3))).scenario_set.uncertainty, 3)
    days = {(0.2, 1.1, 1.9): True, (0, 2, 0): False, (1, 2, 1): False, (0, 0, -0.1): False}
    assert errors.covers(np.array([*days])).tolist() == [*days.values()]
