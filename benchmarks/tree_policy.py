"""The rival in Guigues's table 1: Bellman values from the prices of a scenario tree, averaged over each step.

His paper only names the method, so this is our reading of it. It covers what france-year needs: steps without
blocks or discounting, and stores with fixed limits, no running costs and a free spillway.
"""

import numpy as np

from app.model.arrays import Floats
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.rules.bellman import BellmanValues, Worth
from app.planning.formulation.formulate import formulate
from app.planning.formulation.whole import Whole
from app.planning.methods.extensive.objective import expected_cost
from app.planning.numerics import solvers
from app.planning.numerics.program import Limits
from app.planning.plan import Key
from app.planning.reservoir.stores import Stock, stocks_of
from app.planning.reservoir.view import View
from app.planning.uncertainty.paths import all_paths
from app.planning.uncertainty.tree import ScenarioTree

_LEVELS = 401


def tree_values(case: Case) -> BellmanValues:
    """The case's uncertainty is the tree."""
    graph, (zone,) = ScenarioGraph.of(case.scenario_set), case.system.zones
    tree = ScenarioTree.of(*all_paths(graph))
    whole = Whole.of(formulate(case, graph), tree)
    solution = solvers.solve(expected_cost(whole.expansion).program, "auto", Limits())
    if solution.status != "optimal":
        raise RuntimeError(f"the tree's program is {solution.status}")
    plans = whole.plans(solution.x, solution.duals, tree.probability)
    prices = np.vstack([plan.prices[Key("zones", zone, "price_per_mwh")] for plan in plans])
    tables: dict[str, dict[str, list[Worth]]] = {}
    for stock in stocks_of(case, View(graph, tree.paths)):
        tables.setdefault(stock.kind, {})[stock.name] = _mean_worths(stock, tree, prices)
    nothing = [0.0] * (graph.timeline.steps + 1)
    return BellmanValues(kind="bellman_values", cost_without_stores=nothing, **tables)


def _mean_worths(stock: Stock, tree: ScenarioTree, prices: Floats) -> list[Worth]:
    """Goes back through the tree on a grid of levels. The last row of `after` is the root's."""
    levels = np.linspace(stock.bounds[0][0], stock.bounds[1][0], _LEVELS)
    inflow, most = map(stock.view.step_totals, (stock.flows.inflow, stock.flows.max_output))
    stage, path, chance = tree.stage, tree.path_through, tree.conditional_probability
    after = np.zeros((tree.nodes + 1, _LEVELS))
    after[tree.first_node[-2] : -1] = -stock.ending.cost(levels[:, np.newaxis])
    for node in range(tree.nodes - 1, -1, -1):
        at = path[node], stage[node]
        kept_up_to = levels[(np.diff(after[node]) / np.diff(levels) > prices[at]).sum()]
        at_hand = levels + inflow[at]
        output = np.clip(at_hand - kept_up_to, 0, most[at])
        worth = prices[at] * output + np.interp(at_hand - output, levels, after[node])
        after[tree.parent[node]] += chance[node] * worth
    means = np.add.reduceat(after[:-1] * tree.probability[:, np.newaxis], tree.first_node[:-1])
    return [
        Worth(
            levels=levels.tolist(),
            values=np.minimum.accumulate(np.diff(mean) / np.diff(levels)).tolist(),
            at_first_level=float(mean[0]),
        )
        for mean in (after[-1], *means)
    ]
