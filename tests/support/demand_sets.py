"""Tiny seeded cases with a demand set, and their optimum from a program that lists every path."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from app.model.checks import parse_case
from app.model.graph import ScenarioGraph
from app.planning.formulation.formulate import formulate
from app.planning.formulation.whole import Whole
from app.planning.plan import Key
from app.planning.uncertainty.paths import all_paths
from app.planning.uncertainty.tree import ScenarioTree
from tests.support.random_units import random_unit_case

SHAPES = ("band", "graph", "scenarios")
FREE = {"shortage": [{"cost_per_mwh": 0}], "surplus": [{"cost_per_mwh": 0}]}


def random_set(rng, shape, steps, size=12.0):
    def errors(*leading):
        return (size * rng.uniform(-1, 1, (*leading, steps))).round(2)

    if shape == "band":
        low, high = np.sort(errors(2), axis=0).tolist()
        return {"band": {"low_mw": low, "high_mw": high}}
    if shape == "scenarios":
        odds = rng.integers(1, 5, 6)
        rows = zip(errors(6).tolist(), (odds / odds.sum()).tolist(), strict=True)
        return {"scenarios": [{"error_mw": row, "probability": chance} for row, chance in rows]}
    count = int(rng.integers(2, 5))
    weights = rng.integers(0, 4, (count, steps))
    rows = zip(np.sort(errors(count), axis=0).tolist(), weights.tolist(), strict=True)
    nodes = [{"error_mw": row, "weight": weight} for row, weight in rows]
    budget = int(weights.sum(axis=1).min() + rng.integers(0, 5))
    return {"graph": {"nodes": nodes, "max_move": int(rng.integers(0, 3)), "budget": budget}}


def with_set(document, seed, shape, size=12.0):
    """Gives the first zone a penalty of up to six pieces that differs by step, and a demand set."""
    rng, scenario_set = np.random.default_rng([seed, 77]), document["scenario_set"]
    steps, (name, zone) = steps_of(document), next(iter(document["system"]["zones"].items()))
    penalty = {"cost_per_hour": int(rng.integers(0, 3))}
    for side, first in (("shortage", 40), ("surplus", -20)):
        count = int(rng.integers(1, 4))
        prices = first + np.cumsum(rng.uniform(0, 90, (count, steps)), axis=0).round(1)
        names = [f"{side} {piece}" for piece in range(count)]
        scenario_set.setdefault("series", {}).update(zip(names, prices.tolist(), strict=True))
        penalty[side] = [{"cost_per_mwh": each, "up_to_mw": size / 3 * n} for n, each in enumerate(names, 1)]
        del penalty[side][-1]["up_to_mw"]
    document["system"]["zones"][name] = {"demand_mw": zone["demand_mw"], "imbalance_penalty": penalty}
    scenario_set["uncertainty"] = {"kind": "demand_set", "zone": name, **random_set(rng, shape, steps, size)}
    return document


def random_robust_case(seed, shape, **units):
    return with_set(
        random_unit_case(seed, "deterministic", **{"steps": 4, "quadratics": False} | units), seed, shape
    )


def steps_of(document):
    return sum(run.get("count", 1) for run in document["scenario_set"]["horizon"]["steps"])


def every_path(given, steps):
    """The errors of each path. A band gives its corners and its middle."""
    if "scenarios" in given:
        return np.array([each["error_mw"] for each in given["scenarios"]])
    if band := given.get("band"):
        ends = np.array([band["low_mw"], band["high_mw"]])
        return np.array([*product(*ends.T), ends.mean(axis=0)])
    graph = given["graph"]
    return np.array(
        [
            [graph["nodes"][node]["error_mw"][step] for step, node in enumerate(path)]
            for path in product(range(len(graph["nodes"])), repeat=steps)
            if all(abs(one - other) <= graph["max_move"] for one, other in pairwise(path))
            and sum(graph["nodes"][node]["weight"][step] for step, node in enumerate(path)) <= graph["budget"]
        ]
    )


def lines_of(document):
    """For each step, the discounted slope and intercept of each piece of the penalty."""
    scenario_set = document["scenario_set"]
    penalty = document["system"]["zones"][scenario_set["uncertainty"]["zone"]]["imbalance_penalty"]
    timeline = ScenarioGraph.of(parse_case(document).scenario_set).timeline
    table = []
    for step, weight in enumerate(timeline.step_hours * timeline.discount[:-1]):
        table.append([])
        for sign, side in ((1, "shortage"), (-1, "surplus")):
            start, cost = 0.0, penalty["cost_per_hour"]
            for piece in penalty[side]:
                price, end = scenario_set["series"][piece["cost_per_mwh"]][step], piece.get("up_to_mw", 0)
                table[-1].append((weight * sign * price, weight * (cost - price * start)))
                start, cost = end, cost + price * (end - start)
    return np.array(table)


def path_penalties(document, lacking):
    lines, paths = lines_of(document), every_path(document["scenario_set"]["uncertainty"], len(lacking))
    return ((paths + lacking)[..., np.newaxis] * lines[..., 0] + lines[..., 1]).max(axis=2).sum(axis=1)


def explicit_optimum(document, attitude="worst_case", tail=None, relaxed=False):
    """The certain case with imbalance free of charge, and a penalty column for each step of each path."""
    given, steps, lines = document["scenario_set"]["uncertainty"], steps_of(document), lines_of(document)
    zones = dict(document["system"]["zones"])
    zones[given["zone"]] = zones[given["zone"]] | {"imbalance_penalty": FREE}
    scenario_set = document["scenario_set"] | {"uncertainty": None}
    case = parse_case(
        document | {"system": document["system"] | {"zones": zones}, "scenario_set": scenario_set}
    )
    graph = ScenarioGraph.of(case.scenario_set)
    whole = Whole.of(formulate(case, graph), ScenarioTree.of(*all_paths(graph)))
    (program, constant), readout = whole.expected_cost(), whole.formulation.readout
    short, spare = (
        readout.rows[Key("zones", given["zone"], f"{side}_mw")] for side in ("shortage", "surplus")
    )
    lacking, paths = readout.matrix[short] - readout.matrix[spare], every_path(given, steps)

    path, step, piece = np.indices((len(paths), *lines.shape[:2])).reshape(3, -1)
    slope, intercept = lines[step, piece].T
    terms = sparse.csr_array((np.ones(len(path)), (np.arange(len(path)), path * steps + step)))
    totals, count = sparse.kron(sparse.eye_array(len(paths)), np.ones((1, steps))), len(paths)
    matrix = sparse.block_array(
        [
            [program.matrix, None, None, None],
            [sparse.diags_array(-slope) @ lacking[step], terms, None, None],
            [None, -totals, sparse.eye_array(count), sparse.csr_array(np.ones((count, 1)))],
        ]
    )
    shares = np.ones(count)  # at which an excess over the level never pays
    if attitude != "worst_case":
        shares = np.array([each["probability"] for each in given["scenarios"]]) / (tail or 1.0)
    program = replace(
        program,
        cost=np.concatenate([program.cost, np.zeros(count * steps), shares, [1.0]]),
        lower=np.concatenate([program.lower, np.full(count * steps, -np.inf), np.zeros(count), [-1e6]]),
        upper=np.append(program.upper, np.full(count * (steps + 1) + 1, np.inf)),
        row_lower=np.concatenate([program.row_lower, intercept + slope * paths[path, step], np.zeros(count)]),
        row_upper=np.append(program.row_upper, np.full(len(path) + count, np.inf)),
    )
    found = milp(
        program.cost,
        constraints=LinearConstraint(matrix, program.row_lower, program.row_upper),
        bounds=Bounds(program.lower, program.upper),
        integrality=np.pad(whole.expansion.integer & (not relaxed), (0, count * (steps + 1) + 1)),
        options={"mip_rel_gap": 1e-9},
    )
    return found.fun + constant if found.status == 0 else None
