from itertools import combinations

import numpy as np
import pytest

from app.planning.methods.progressive_hedging.partition import fitting_size, subtrees, visited
from app.planning.uncertainty.tree import ScenarioTree
from tests.support.solving import case_of, solved

# Carpentier's figure 5.3: the nodes of each scenario, and its probability.
NODES = np.array(
    [
        [0, 1, 3, 6, 10],
        [0, 1, 3, 6, 11],
        [0, 2, 4, 7, 12],
        [0, 2, 4, 8, 13],
        [0, 2, 4, 8, 14],
        [0, 2, 5, 9, 15],
    ]
)
PROBABILITY = np.array([0.15, 0.25, 0.15, 0.05, 0.15, 0.25])


def test_the_worked_example_has_the_thesis_groups_and_probabilities():
    tree = ScenarioTree.of(NODES, PROBABILITY)
    group = subtrees(tree, 3)
    assert group.tolist() == [1, 1, 0, 0, 0, 2]
    expected = [
        {0: 0.35, 2: 0.35, 4: 0.35, 7: 0.15, 8: 0.2, 12: 0.15, 13: 0.05, 14: 0.15},
        {0: 0.4, 1: 0.4, 3: 0.4, 6: 0.4, 10: 0.15, 11: 0.25},
        dict.fromkeys([0, 2, 5, 9, 15], 0.25),
    ]
    for number, shares in enumerate(expected):
        nodes, found = visited(tree, np.flatnonzero(group == number))
        assert dict(zip(tree.outcome[nodes].tolist(), found, strict=True)) == pytest.approx(shares)


def test_the_worked_example_relaxes_five_constraints():
    """Node 0 in three groups and node 2 in two, with one reservoir."""
    paths = [
        {"probability": probability, "series": {"inflow": nodes.tolist()}}
        for nodes, probability in zip(NODES, PROBABILITY, strict=True)
    ]
    system = {
        "zones": {"grid": {"demand_mw": 10}},
        "thermal_units": {"gas": {"zone": "grid", "max_mw": 10, "cost_per_mwh": 50}},
        "energy_reservoirs": {
            "lake": {"zone": "grid", "max_output_mw": 10, "max_mwh": 20, "inflow_mw": "inflow"}
        },
    }
    state = {"energy_reservoirs": {"lake": {"storage_mwh": 5}}}
    case = case_of(system, 5, state=state, uncertainty={"kind": "fan", "paths": paths})
    statistics = solved(case, "progressive-hedging", group_size=3).statistics
    assert [statistics[key] for key in ("groups", "shared_nodes", "relaxed_constraints")] == [3, 2, 5]


def random_tree(seed):
    paths = np.unique(np.random.default_rng(seed).choice(3, (40, 6), p=[0.7, 0.2, 0.1]), axis=0)
    return ScenarioTree.of(paths, np.ones(len(paths)))


@pytest.mark.parametrize("seed", range(5))
def test_scenarios_are_together_exactly_when_a_small_enough_subtree_holds_both(seed):
    tree, size = random_tree(seed), 1 + 2 * seed
    group, counts = subtrees(tree, size), np.bincount(tree.node_of.ravel())
    for one, other in combinations(range(len(group)), 2):
        common = tree.node_of[one][tree.node_of[one] == tree.node_of[other]]
        assert (group[one] == group[other]) == (counts[common] <= size).any()


@pytest.mark.parametrize("columns", [1, 2_000, 6_000, 15_000])
def test_the_automatic_size_is_the_largest_whose_groups_fit(columns):
    tree = random_tree(0)

    def largest(size):
        group = subtrees(tree, size)
        return columns * max(len(visited(tree, np.flatnonzero(group == each))[0]) for each in set(group))

    size = fitting_size(tree, np.full(6, columns))
    assert largest(size) <= 150_000
    assert size == len(tree.paths) or largest(size + 1) > 150_000
