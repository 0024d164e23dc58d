"""One mixed case: what a method makes of it, held against the optimum and the table."""

from contextlib import nullcontext
from dataclasses import dataclass
from unittest.mock import patch

import numpy as np

from app.model.checks import parse_case
from app.model.result import Failure, PlanningError
from app.planning.registry import admit
from app.planning.run import run
from tests.support.demand_sets import explicit_optimum
from tests.support.method_table import SIMULATE, TABLE, refused_for
from tests.support.mixed_cases import mixed_case

CHANGES = ("order", 1e-3, "threads", 1e3, "order", 1e6, "threads")
HEURISTICS = ("rolling-horizon", "stabilized-dual")
# By default a small tree is one group, which would leave nothing to agree on.
OPTIONS = {
    "progressive-hedging": [{"group_size": 1, "gap": 1e-3}, {"group_size": 2, "gap": 1e-3}],
    "l-shaped": [{}, {"cuts": "multiple"}],
    "sddp": [{"noise_outcomes": 4}],
    "rolling-horizon": [{}, {"constraints": "cvar"}, {"replan": False}],
    "stabilized-dual": [{}, {"risk_factor": 0}],
    "lagrangian": [{}, {"gap": 1e-3}],
}


@dataclass(frozen=True)
class Optimum:
    """It lies between the two. Both are infinite when the case has no plan."""

    low: float
    high: float
    slack: float = 0.0

    def times(self, factor):
        return Optimum(self.low * factor, self.high * factor, self.slack * factor)


class Trial:
    def __init__(self, seed):
        self.seed, self.document = seed, mixed_case(seed)
        self.case, scenario_set = parse_case(self.document), self.document["scenario_set"]
        self.uncertainty = scenario_set.get("uncertainty", {"kind": "none"})
        self.kind, self.risk = self.uncertainty["kind"], "risk" in scenario_set
        self.takers = [method for method in TABLE if not refused_for(self.document, method)]
        self.change = CHANGES[seed % len(CHANGES)]

    def outcome(self, method, case=None, policy=None, threads=1):
        """A report, or why there is none."""
        case, options = case or self.case, OPTIONS.get(method, [{}])
        options = options[self.seed // 2 % len(options)] | {"threads": threads}
        if self.kind == "recipe" and method == "sddp":
            options["max_iterations"] = 30
        # Left alone, as it is under `auto`, `robust` solves every case this small as one program.
        by_prices = patch("app.planning.methods.robust.prices._FEW_DECISIONS", 0)
        with by_prices if method == "robust" else nullcontext():
            try:
                return run(case, admit(case, method, options, policy))
            except PlanningError as error:
                return error.failure

    def optimum(self, reference):
        """From the extensive form; for a demand set, from one that lists every path."""
        is_listed = self.kind == "demand_set" and "past_errors" not in self.uncertainty
        if isinstance(reference, Failure):
            assert reference.kind == "infeasible", reference
            assert not is_listed or explicit_optimum(self.document) is None
            return Optimum(np.inf, np.inf)
        result = reference.result
        low, high = result.lower_bound, result.objective
        if is_listed:
            low = explicit_optimum(self.document)
            high = high if "quadratic_costs" in repr(self.document) else low
        return Optimum(low, high, 2e-6 * sum(map(abs, result.cost.by_kind.values())))

    def check(self, method, outcome, optimum):
        if isinstance(outcome, Failure):
            self._check_failure(method, outcome, optimum)
            return
        result = outcome.result
        row = TABLE.get(result.method, SIMULATE)
        self.check_labels(row, result)
        if result.objective_kind != "relaxation":
            cost = result.cost.risk_adjusted if self.risk else result.objective
            assert optimum.low < np.inf
            assert cost is None or cost >= optimum.low - optimum.slack
        elif self.kind == "none":
            assert result.objective >= optimum.low - optimum.slack
        # With a recipe, `sddp` bounds the outcomes that it trained on, which are not the paths.
        if row.has_bound and not (result.method == "sddp" and self.kind == "recipe"):
            bounds = [result.lower_bound, *(each.lower_bound for each in result.convergence)]
            assert max(each for each in bounds if each is not None) <= optimum.high + optimum.slack
            self._check_termination(result, optimum)

    def _check_termination(self, result, optimum):
        """Tangents are placed by the gross cost, so they can miss a gap on a net cost that is far smaller."""
        if result.termination == "stalled" and "quadratic_costs" in repr(self.document):
            assert result.objective - result.lower_bound < 50 * optimum.slack
        else:
            assert result.termination in ("optimal", "gap")

    def _check_failure(self, method, failure, optimum):
        """A case with a plan may fail only a rule of thumb, which must not call it infeasible."""
        assert failure.violations, failure
        is_guessing = method in (*HEURISTICS, "simulate") or (method, self.kind) == ("sddp", "recipe")
        if optimum.low < np.inf:
            assert is_guessing, failure
            assert failure.kind == "no_plan" or method == "sddp", failure
        else:
            assert failure.kind == "infeasible" or (is_guessing and failure.kind == "no_plan"), failure

    def check_labels(self, row, result):
        kind = row.objective
        if kind == "simulated":
            kind = "estimate" if result.sampled or self.risk else "exact"
            assert result.objective_interval.low <= result.objective <= result.objective_interval.high
            assert result.audit.coverage == "every simulated path"
        assert result.audit.passed
        assert result.objective_kind == kind
        assert (result.lower_bound is not None) == row.has_bound
        if row.has_bound and kind in ("exact", "upper_bound"):
            assert result.gap == (result.objective - result.lower_bound) / max(1, abs(result.objective)) >= 0
        else:
            assert result.gap is None
