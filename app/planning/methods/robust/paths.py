"""The costliest paths of a state-space graph, by dynamic programming over node and budget."""

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.forecast_errors import Graph
from app.planning.compiling import inlined, kernel, routine


def costliest_paths(graph: Graph, costs: Floats, most: int, above: float = np.inf) -> Ints:
    """Nodes by path and step. The first path is the costliest.

    Each other costs more than `above`, and is the costliest through a node that those before it miss.
    """
    costs, weights = np.ascontiguousarray(costs.T), np.ascontiguousarray(graph.weights.T)
    (steps, nodes), move = costs.shape, graph.max_move
    ahead, behind = np.empty((2, steps, nodes, graph.usable_budget + 1))
    paths = np.empty((most, steps), dtype=np.int64)
    _fill(costs, weights, move, 1, behind)
    _fill(costs, weights, move, -1, ahead)
    through, spent = np.empty((steps, nodes)), np.empty((steps, nodes), dtype=np.int64)
    return paths[: _trace_all(costs, weights, move, behind, ahead, through, spent, above, paths)]


@kernel
def _fill(costs: Floats, weights: Ints, move: int, heading: int, best: Floats) -> None:
    """best[t, i, b] = costs[t, i] + the highest best[t - heading, j, b - weights[t, i]] for j near i."""
    steps, nodes, room = best.shape
    for count in range(steps):
        step = count if heading > 0 else steps - 1 - count
        for node in range(nodes):
            own, weight = best[step, node], min(weights[step, node], room)
            for budget in range(room):
                own[budget] = -np.inf if count or budget < weight else 0.0
            own = own[weight:]
            for other in range(max(0, node - move), min(nodes, node + move + 1) if count else 0):
                before = best[step - heading, other]
                for budget in range(len(own)):
                    own[budget] = max(own[budget], before[budget])
            for budget in range(len(own)):
                own[budget] += costs[step, node]


@kernel
def _trace_all(
    costs: Floats,
    weights: Ints,
    move: int,
    behind: Floats,
    ahead: Floats,
    through: Floats,
    spent: Ints,
    above: float,
    paths: Ints,
) -> int:
    steps, nodes, room = behind.shape
    for step in range(steps):
        for node in range(nodes):
            through[step, node], weight = -np.inf, weights[step, node]
            for budget in range(weight, room):  # both halves count the node itself
                total = behind[step, node, budget] + ahead[step, node, room - 1 - budget + weight]
                if total - costs[step, node] > through[step, node]:
                    through[step, node], spent[step, node] = total - costs[step, node], budget
    for count in range(len(paths)):
        step, node = _highest(through)
        if count and through[step, node] <= above:
            return count
        path, budget = paths[count], spent[step, node]
        path[step] = node
        _trace(behind, weights, move, step, -1, budget, path)
        _trace(ahead, weights, move, step, 1, room - 1 - budget + weights[step, node], path)
        for step in range(steps):
            through[step, path[step]] = -np.inf
    return len(paths)


@inlined
def _highest(table: Floats) -> tuple[int, int]:
    row = column = 0
    for step in range(table.shape[0]):
        for node in range(table.shape[1]):
            if table[step, node] > table[row, column]:
                row, column = step, node
    return row, column


@routine
def _trace(best: Floats, weights: Ints, move: int, step: int, heading: int, budget: int, path: Ints) -> None:
    while 0 <= step + heading < len(path):
        node = path[step]
        budget -= weights[step, node]
        step += heading
        path[step] = node
        for other in range(max(0, node - move), min(best.shape[1], node + move + 1)):
            if best[step, other, budget] > best[step, path[step], budget]:
                path[step] = other


def warm_up() -> None:
    costliest_paths(Graph(np.zeros((2, 2)), np.zeros((2, 2), dtype=np.int64), 1, 0), np.zeros((2, 2)), 1)
