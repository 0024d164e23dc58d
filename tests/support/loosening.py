"""The extensive form with one family of its bounds or constraints loosened, as a slip in its code would."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from app.model.graph import ScenarioGraph
from app.planning.formulation import assets
from app.planning.formulation.builder import Builder
from app.planning.formulation.formulate import formulate
from app.planning.formulation.rules import Tagged
from app.planning.formulation.whole import Whole
from app.planning.uncertainty.paths import all_paths
from app.planning.uncertainty.tree import ScenarioTree
from tests.support.call_sites import callers_in

ASSETS = Path(assets.__file__).parent


class Loosening:
    """A family is one side of all that one chain of calls in `assets` writes."""

    def __init__(self, case):
        graph = ScenarioGraph.of(case.scenario_set)
        self.whole = Whole.of(_traced(case, graph), ScenarioTree.of(*all_paths(graph)))
        self.program, self.constant = self.whole.expected_cost()
        formulation, expansion = self.whole.formulation, self.whole.expansion
        self.families = defaultdict(list)
        for tags, copies, sides in (
            (formulation.column_rules, expansion.columns, ("lower", "upper", "integer")),
            (formulation.row_rules, expansion.rows, ("row_lower", "row_upper")),
        ):
            for tagged in (tagged for tagged in tags if isinstance(tagged.rule, tuple)):
                index = np.flatnonzero(np.isin(copies.original, tagged.index))
                for side in sides:
                    binds = (
                        expansion.integer if side == "integer" else np.isfinite(getattr(self.program, side))
                    )
                    if binds[index].any():
                        self.families[tagged.rule, side] += index.tolist()

    def solve(self, family=None, by=1):
        """The least cost and its plans, with the family's limits moved by so many MW, hm3 or the like."""
        program, integer = self.program, self.whole.expansion.integer.copy()
        if family and family[1] == "integer":
            integer[self.families[family]] = False
        elif family:
            program = self._moved(family[1], self.families[family], by)
        found = milp(
            program.cost,
            constraints=LinearConstraint(program.matrix, program.row_lower, program.row_upper),
            bounds=Bounds(program.lower, program.upper),
            integrality=integer,
            options={"mip_rel_gap": 1e-8},
        )
        if found.status != 0:
            return np.inf, ()
        return found.fun + self.constant, self.whole.expected_plans(found.x, np.zeros(len(program.row_lower)))

    def _moved(self, side, index, by):
        scaling, expansion = self.whole.formulation.scaling, self.whole.expansion
        is_row = side.startswith("row")
        one = (
            scaling.row[expansion.rows.original] if is_row else 1 / scaling.column[expansion.columns.original]
        )
        limits = getattr(self.program, side).copy()
        limits[index] += one[index] * (by if side.endswith("upper") else -by)
        return replace(self.program, **{side: limits})


def _traced(case, graph):
    """Tags each column and row with the calls that wrote it, where a named rule would go."""
    variable, require = Builder.variable, Builder.require

    def traced_variable(model, *arguments, **keywords):
        made = variable(model, *arguments, **keywords)
        model.column_rules.append(Tagged(tuple(callers_in(ASSETS)), made.column, made.position))
        return made

    def traced_require(model, *arguments, **keywords):
        rows = require(model, *arguments, **keywords)
        model.row_rules.append(Tagged(tuple(callers_in(ASSETS)), rows, rows))
        return rows

    with patch.multiple(Builder, variable=traced_variable, require=traced_require):
        return formulate(case, graph)
