"""Small cases with plans worked by hand, and the means to audit them."""

import numpy as np

from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.planning.evaluation.evaluation import Evaluation
from app.planning.plan import DECISIONS, Key, Plan


def make_case(system, steps=({"count": 2, "hours": 10},), horizon=None, **scenario_set):
    horizon = {"start": "2030-01-01T00:00:00Z", "steps": list(steps)} | (horizon or {})
    document = {"format_version": 1, "system": system, "scenario_set": {"horizon": horizon} | scenario_set}
    return Case.model_validate(document)


def make_plan(case, decisions, cost, paths=None, weights=None, prices=None):
    """Decisions are keyed `kind.name.quantity`; those left out are zero."""
    timeline = ScenarioGraph.of(case.scenario_set).timeline
    paths = np.array([[0] * timeline.stages] if paths is None else paths)
    arrays = {
        Key(kind, name, quantity): np.zeros(
            (len(paths), timeline.steps if quantity.startswith("storage") else timeline.slots)
        )
        for kind, quantities in DECISIONS.items()
        for name in getattr(case.system, kind)
        for quantity in quantities
    }
    for name, unit in case.system.thermal_units.items():
        for quantity, applies in (("on", unit.commitment), ("reserve_mw", case.system.reserve_of(unit.zone))):
            if applies:
                arrays[Key("thermal_units", name, quantity)] = np.zeros((len(paths), timeline.slots))
    for name, reservoir in case.system.energy_reservoirs.items():
        if reservoir.run_of_river:
            arrays[Key("energy_reservoirs", name, "run_of_river_mw")] = np.zeros((len(paths), timeline.slots))
    for key, values in decisions.items():
        arrays[Key(*key.split("."))][:] = values
    return Plan(
        paths=paths,
        weights=np.ones(len(paths)) if weights is None else np.array(weights, dtype=float),
        cost=np.zeros(len(paths)) + cost,
        decisions=arrays,
        prices={Key(*key.split(".")): np.array(rows, dtype=float) for key, rows in (prices or {}).items()},
    )


def evaluate(case, *plans, coverage="every simulated path", foresight=False):
    evaluation = Evaluation(case, ScenarioGraph.of(case.scenario_set), coverage, foresight)
    for plan in plans:
        evaluation.add(plan)
    return evaluation.finish()


def violations(findings):
    """The amount of each violation, by asset (less `system.`), rule, step and block."""
    return {
        (each.asset.removeprefix("system."), each.rule, each.step, each.block): each.amount
        for each in findings.audit.violations
    }


def rows(findings, table, *columns, **where):
    chosen = [row for row in findings.tables[table].data.to_pylist() if row | where == row]
    return [tuple(row[column] for column in columns) for row in chosen]


def two_stage_case(uncertainty=None):
    """Two steps of 10 hours. A unit of 25 MW costs 2, and shortage 100. Load is 10, then 20 or 30."""
    second = [
        {"name": "mild", "probability": 0.9, "series": {"load": 20}},
        {"name": "cold", "probability": 0.1, "series": {"load": 30}},
    ]
    return make_case(
        {
            "zones": {"z": {"demand_mw": "load", "shortage_tiers": [{"cost_per_mwh": 100}]}},
            "thermal_units": {"t": {"zone": "z", "max_mw": 25, "cost_per_mwh": 2}},
        },
        series={"load": 10},
        uncertainty=uncertainty
        or {"kind": "independent", "stages": [{"outcomes": [{}]}, {"outcomes": second}]},
    )


def serve(case, paths, weights, output, shortage=0.0, prices=None):
    """A plan for `two_stage_case`, with a row of output and shortage for each path."""
    cost = (20 * np.array(output) + 1000 * np.array(shortage)).sum(axis=1)
    decisions = {"thermal_units.t.output_mw": output, "zones.z.shortage_mw": shortage}
    return make_plan(case, decisions, cost, paths, weights, prices)
