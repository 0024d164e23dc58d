import pytest

from app.model.checks import parse_scenario_set
from app.model.graph import ScenarioGraph
from tests.support.faulty_cases import sound_case


def graph_of(stages, uncertainty, **series):
    horizon = {"start": "2030-01-01T00:00:00Z", "steps": [{"count": stages, "hours": 1}]}
    return ScenarioGraph.of(
        parse_scenario_set({"horizon": horizon, "uncertainty": uncertainty, "series": series})
    )


def sound_graph(kind):
    return ScenarioGraph.of(parse_scenario_set(sound_case(kind)["scenario_set"]))


def edges(stage):
    columns = (
        stage.edge_source.tolist(),
        stage.edge_outcome.tolist(),
        stage.edge_probability.round(12).tolist(),
    )
    return [(source, stage.labels[outcome], odds) for source, outcome, odds in zip(*columns, strict=True)]


def outcome(value, **fields):
    return {"series": {"x": value}, **fields}


def test_without_uncertainty_there_is_one_path():
    graph = graph_of(3, None, x=[1, 2, 3])
    assert graph.tree_widths() == [1, 1, 1]
    assert graph.values("x").tolist() == [[1, 2, 3]]
    assert graph.values(7.0).tolist() == [[7, 7, 7]]
    assert graph.describe([0, 0, 0]) == "all scenarios"


def test_independent_stages_fill_a_row_per_outcome():
    graph = sound_graph("independent")
    assert graph.series["inflow"].tolist() == [[10, 4, 5, 3, 3], [10, 20, 20, 9, 11], [10, 20, 20, 30, 30]]
    assert graph.series["demand"].tolist() == [[50, 60, 70, 90, 40]]
    assert edges(graph.stages[1]) == [(0, "dry", 0.4), (0, "wet", 0.6)]
    assert graph.stages[2].edge_probability == pytest.approx([1 / 3] * 3)
    assert graph.tree_widths() == [1, 2, 6]
    assert graph.describe([0, 1, 1]) == "stage 1: wet, stage 2: mean"


def test_an_outcome_that_leaves_a_series_out_takes_the_base_value():
    stages = [{"outcomes": [outcome(9), {}]}, {"outcomes": [{}, outcome(8)]}]
    assert graph_of(2, {"kind": "independent", "stages": stages}, x=[1, 2]).series["x"].tolist() == [
        [9, 2],
        [1, 8],
    ]


def test_scenarios_are_counted_exactly_beyond_64_bits():
    stages = [{"outcomes": [{}] * 82}] * 20
    assert graph_of(20, {"kind": "independent", "stages": stages}).tree_widths()[-1] == 82**20


def test_fan_paths_share_a_start_but_never_rejoin():
    paths = [
        outcome([0.0, 1, 5], name="a", probability=0.1),
        outcome([-0.0, 2, 5], name="b", probability=0.6),
        outcome([0.0, 1, 6], name="c", probability=0.3),
    ]
    graph = graph_of(3, {"kind": "fan", "paths": paths})
    assert graph.tree_widths() == [1, 2, 3]
    assert edges(graph.stages[1]) == [(0, "a", 0.4), (0, "b", 0.6)]
    assert edges(graph.stages[2]) == [(0, "a", 0.25), (0, "c", 0.75), (1, "b", 1)]
    assert graph.series["x"].tolist() == [[0, 1, 5], [0, 2, 6], [0, 2, 5]]


def test_equal_fan_paths_are_one_scenario_however_they_are_written():
    graph = graph_of(2, {"kind": "fan", "paths": [outcome(4), outcome([4, [4]]), {}, outcome(5)]}, x=4)
    assert edges(graph.stages[0]) == [(0, "path 0", 0.75), (0, "path 3", 0.25)]
    assert graph.tree_widths() == [2, 2]


def test_tree_nodes_may_come_in_any_order():
    nodes = [
        outcome(3, name="b1", parent="b"),
        outcome(4, name="a1", parent="a"),
        outcome(1, name="a", probability=0.3),
        outcome(5, name="a2", parent="a"),
        outcome(2, name="b", probability=0.7),
    ]
    graph = graph_of(2, {"kind": "tree", "nodes": nodes})
    assert graph.tree_widths() == [2, 3]
    assert edges(graph.stages[1]) == [(0, "a1", 0.5), (0, "a2", 0.5), (1, "b1", 1)]
    assert graph.series["x"].tolist() == [[1, 4], [2, 5], [2, 3]]
    assert graph.describe([1, 2]) == "stage 0: b"


def test_markov_odds_are_the_transition_times_the_outcome():
    graph = sound_graph("markov")
    assert graph.stages[2].node.tolist() == [0, 0, 1]
    assert graph.stages[2].edge_probability == pytest.approx([0.4, 0.4, 0.2, 0.15, 0.15, 0.7])
    assert graph.tree_widths() == [1, 3, 9]


def test_markov_states_that_cannot_be_reached_are_left_out():
    states = [{"name": name, "outcomes": [outcome(value)]} for value, name in enumerate("abc")]
    transitions = [[0, 0.25, 0.75]], [[0, 0, 1], [0.5, 0.5, 0], [0, 1, 0]]
    graph = graph_of(
        2, {"kind": "markov", "stages": [{"transition": t, "states": states} for t in transitions]}
    )
    assert edges(graph.stages[0]) == [(0, "b", 0.25), (0, "c", 0.75)]
    assert edges(graph.stages[1]) == [(0, "a", 0.5), (0, "b", 0.5), (1, "b", 1)]
    assert graph.series["x"].tolist() == [[1, 0], [2, 1]]
    assert graph.tree_widths() == [2, 3]
