"""Dispatches and audits a case with a given commitment."""

import numpy as np
import pytest

from app.model.checks import parse_case
from app.model.graph import ScenarioGraph
from app.planning.evaluation.evaluation import Evaluation
from app.planning.formulation.dispatch import Dispatcher
from app.planning.formulation.whole import solve_whole
from app.planning.numerics.program import NO_LIMITS
from app.planning.uncertainty.paths import all_paths
from app.planning.uncertainty.tree import ScenarioTree
from tests.support.solving import case_of

ACCURACY = 1e-4


class Problem:
    def __init__(self, document):
        self.case = parse_case(document)
        self.graph = ScenarioGraph.of(self.case.scenario_set)
        self.parts = self.case, self.graph, ScenarioTree.of(*all_paths(self.graph))

    def whole(self, start=None, limits=NO_LIMITS, **options):
        return self.audited(
            solve_whole(*self.parts, start, accuracy=ACCURACY, limits=limits, gap=0, **options)
        )

    def dispatch(self, on, gap=0, **options):
        dispatcher = Dispatcher(*self.parts, ACCURACY)
        return self.audited(dispatcher.dispatch(np.array(on, dtype=bool), gap=gap, **options))

    def audited(self, found):
        if found.cost < np.inf:
            evaluation = Evaluation(self.case, self.graph, "every node")
            for plan in found.plans():
                evaluation.add(plan)
            findings = evaluation.finish()
            assert findings.audit.passed, findings.audit.violations
            assert findings.cost.mean == pytest.approx(found.cost)
        return found


def one_unit_case(load, rules=(), history=(), unit=(), system=(), hours=1.0, **scenario_set):
    """Coal makes 40 to 100 MW at 10 a MWh, a market sells at 50, and surplus is free."""
    coal = {"zone": "grid", "min_mw": 40, "max_mw": 100, "cost_per_mwh": 10, "commitment": dict(rules)}
    system = {
        "zones": {"grid": {"demand_mw": "load", "surplus_cost_per_mwh": 0}},
        "thermal_units": {"coal": coal | dict(unit)},
        "markets": {"spot": {"zone": "grid", "buy": [{"price_per_mwh": 50}]}},
    } | dict(system)
    state = {"thermal_units": {"coal": {"on": False, "hours": 100} | dict(history)}}
    series = {"load": load} | scenario_set.pop("series", {})
    return case_of(system, len(load), hours, state, series=series, **scenario_set)
