"""Times mpi-sppy's progressive hedging, with HiGHS, on a tree that `benchmarks.hedging` wrote as arrays.

python peer_sppy.py TREE.npz SECONDS

The terms favour it. It need find no plan, only weights whose bound is within the gap of the known optimum.
Working out that bound is off the clock, as if another core did it. It hedges the same few variables as
Headrace does, and from the same first penalties.
"""

# mypy: disable-error-code="import-not-found, import-untyped"

import json
import sys
import time
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo
from mpisppy.extensions.extension import Extension
from mpisppy.opt.ph import PH
from mpisppy.scenario_tree import ScenarioNode
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

TREE = dict(np.load(sys.argv[1]))
MATRIX = sparse.csr_array((TREE["data"], TREE["indices"], TREE["indptr"]))


def node_names(path: int) -> list[str]:
    """Down to the leaf. mpi-sppy names a node by its rank among its siblings."""
    nodes, names = TREE["nodes"], ["ROOT"]
    for parents, children in pairwise(nodes.T):
        names.append(
            f"{names[-1]}_{np.unique(children[parents == parents[path]]).searchsorted(children[path])}"
        )
    return names


def finite(bound: float) -> float | None:
    return float(bound) if np.isfinite(bound) else None


def scenario(name: str) -> Any:
    path, model = int(name.removeprefix("scenario")), pyo.ConcreteModel(name)
    lower, upper, row_lower, row_upper = (
        TREE[key][path] for key in ("lower", "upper", "row_lower", "row_upper")
    )
    model.x = pyo.Var(
        range(len(lower)), bounds=lambda _, column: (finite(lower[column]), finite(upper[column]))
    )

    def total(columns: Any, factors: Any) -> Any:
        return pyo.quicksum(
            float(factor) * model.x[int(column)] for column, factor in zip(columns, factors, strict=True)
        )

    model.rows = pyo.ConstraintList()
    for row, (first, end) in enumerate(pairwise(MATRIX.indptr)):
        activity = total(MATRIX.indices[first:end], MATRIX.data[first:end])
        model.rows.add((finite(row_lower[row]), activity, finite(row_upper[row])))
    priced = np.flatnonzero(TREE["cost"][path])
    model.cost = pyo.Objective(expr=total(priced, TREE["cost"][path, priced]))
    reach, names = TREE["reach"][path], node_names(path)
    model._mpisppy_probability = reach[-1]
    model._mpisppy_node_list = [
        ScenarioNode(
            names[level],
            reach[level] / reach[max(0, level - 1)],
            level + 1,
            0.0,
            [model.x[int(column)] for column in columns],
            model,
            parent_name=names[level - 1] if level else None,
        )
        for level, columns in enumerate(TREE["states"])
    ]
    model.path = path
    return model


def penalties(model: Any) -> list[tuple[int, float]]:
    pairs = zip(TREE["states"].ravel(), TREE["penalty"][model.path].ravel(), strict=True)
    return [(id(model.x[int(column)]), float(penalty)) for column, penalty in pairs]


def lower_bound(hedging: Any) -> float:
    bound = 0.0
    for model in hedging.local_scenarios.values():
        path = model.path
        cost = TREE["cost"][path].copy()
        for index, variable in model._mpisppy_data.nonant_indices.items():
            cost[variable.index()] += pyo.value(model._mpisppy_model.W[index])
        rows = LinearConstraint(MATRIX, TREE["row_lower"][path], TREE["row_upper"][path])
        found = milp(cost, constraints=rows, bounds=Bounds(TREE["lower"][path], TREE["upper"][path]))
        bound += model._mpisppy_probability * found.fun
    return bound


class Referee(Extension):  # type: ignore[misc]
    started = time.perf_counter()

    def miditer(self) -> None:
        paused = time.perf_counter()
        seconds, gap = paused - self.started, (TREE["optimum"] - lower_bound(self.opt)) / TREE["size"]
        print(json.dumps({"seconds": seconds, "gap": float(gap), "iterations": self.opt._PHIter}), flush=True)
        if gap <= TREE["gap"] or seconds > float(sys.argv[2]):
            sys.exit()
        self.started += time.perf_counter() - paused


def main() -> None:
    paths = range(len(TREE["nodes"]))
    options = {
        "solver_name": "appsi_highs",
        "PHIterLimit": 10_000,
        "defaultPHrho": 1.0,
        "convthresh": 0.0,
        "linearize_proximal_terms": True,
        "proximal_linearization_tolerance": 0.1,
        "iter0_solver_options": {},
        "iterk_solver_options": {},
        "verbose": False,
        "display_progress": False,
        "display_timing": False,
    }
    names = sorted({name for path in paths for name in node_names(path)})
    scenarios = [f"scenario{path}" for path in paths]
    PH(options, scenarios, scenario, all_nodenames=names, rho_setter=penalties, extensions=Referee).ph_main()


if __name__ == "__main__":
    main()
