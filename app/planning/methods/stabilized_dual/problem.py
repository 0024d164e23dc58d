"""From a case and its paths to the dual that is maximised."""

from dataclasses import dataclass, replace

import numpy as np

from app.model.arrays import Floats
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.planning.formulation.curves import DEFAULT_ACCURACY
from app.planning.methods.stabilized_dual.dual import Dual
from app.planning.methods.stabilized_dual.landing import likely_ends
from app.planning.methods.stabilized_dual.risk import Deviation
from app.planning.methods.stabilized_dual.safety import safe_levels
from app.planning.methods.stabilized_dual.spreads import Spreads
from app.planning.numerics.program import NO_LIMITS, Limits
from app.planning.policies.paths import Paths
from app.planning.reservoir.levels import Limit
from app.planning.reservoir.stores import Stock, most_output, stocks_of
from app.planning.reservoir.supply import Supply
from app.planning.reservoir.view import View

_MOST_DRAWS, _FEWEST_DRAWS, _MOST_NUMBERS = 2000, 50, 10_000_000
_FIRST_DRAW = 1_000_000
"""No simulation goes this far, so a sampled cost is never that of the paths learned from."""


@dataclass(frozen=True)
class Problem:
    dual: Dual
    spreads: Spreads
    safe_levels: Floats
    knows_ends: bool

    @classmethod
    def of(cls, case: Case, paths: Paths, risk_factor: float, limits: Limits = NO_LIMITS) -> "Problem":
        sample, weights = _sample(paths)
        spreads = Spreads.of(case, sample, weights)
        means = {name: View(sample.graph, sample.paths[:1]).by_slot(name) for name in sample.graph.series}
        means |= {name: spread.mean[np.newaxis] for name, spread in spreads.series.items()}
        view = View.of_one_path(ScenarioGraph.of_paths(case.scenario_set, means, ["the means"]))
        ends = likely_ends(case, view, limits)
        stocks = [_in_whole_calls(stock) for stock in stocks_of(case, view, ends)]
        supply = Supply.of(case.system, view, most_output(stocks), DEFAULT_ACCURACY)
        dual = Dual(supply, stocks, Deviation.of(supply, spreads), risk_factor)
        return cls(dual, spreads, safe_levels(case, sample), ends is not None)


def _sample(paths: Paths) -> tuple[View, Floats]:
    """All the scenarios, or draws of its own where they are too many."""
    if paths.sampled:
        graph = paths.batch(0, 1).graph
        count = _MOST_NUMBERS // (graph.timeline.slots * max(len(graph.series), 1))
        batch = paths.batch(_FIRST_DRAW, _FIRST_DRAW + min(max(count, _FEWEST_DRAWS), _MOST_DRAWS))
    else:
        batch = paths.batch(0, paths.count)
    return View(batch.graph, batch.paths), batch.weights


def _in_whole_calls(stock: Stock) -> Stock:
    """Where all of a contract's calls are of one size, what is left after the last has no use."""
    calls = stock.view.step_totals(stock.flows.max_output)
    if not stock.all_or_nothing or not 0 < calls.min() == calls.max():
        return stock
    *priced, floor, ceiling = stock.by_step
    usable = np.floor((stock.initial - floor.level) / calls.max() + 1e-9) * calls.max()
    level = np.maximum(floor.level, stock.initial - np.maximum(usable, 0.0))
    return replace(stock, by_step=[*priced, Limit(level, floor.cost), ceiling])
