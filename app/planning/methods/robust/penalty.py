"""The penalty of a schedule over a demand set, exactly.

It depends on the schedule only through `lacking`: the forecast less the supply, by step. It is always the
highest of some weighted sums of *terms*, each of which is convex in the `lacking` of one step.
"""

from dataclasses import dataclass

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.forecast_errors import Band, Errors, Graph, Scenarios
from app.model.graph import ScenarioGraph
from app.model.imbalance import affine_pieces
from app.model.options.robust import Attitude
from app.model.power import ImbalancePenalty
from app.planning.methods.robust.paths import costliest_paths
from app.planning.uncertainty.risk import tail_weights

_GRAPH_PATHS, _SCENARIO_PATHS = 6, 4  # offered at once


@dataclass(frozen=True)
class Tariff:
    """What an imbalance costs in each step, discounted: the highest of some lines."""

    slopes: Floats
    intercepts: Floats
    """Both by piece and step."""
    outer_kinks: Floats
    """The imbalances, each by step, beyond which the first piece holds, and the last."""

    @classmethod
    def of(cls, penalty: ImbalancePenalty, graph: ScenarioGraph) -> "Tariff":
        weight = graph.timeline.step_hours * graph.timeline.discount[:-1]

        def values(quantity: float | str) -> Floats:
            return np.asarray(graph.values(quantity)[0])

        surplus, shortage = (
            values((side[-2].up_to_mw or 0.0) if len(side) > 1 else 0.0)
            for side in (penalty.surplus, penalty.shortage)
        )
        slopes, intercepts = affine_pieces(penalty, values)
        return cls(slopes * weight, intercepts * weight, np.array([-surplus, shortage]))

    def __call__(self, imbalance: Floats) -> tuple[Floats, Floats]:
        """Costs and their slopes, for rows of imbalances by step."""
        lines = self.slopes[:, np.newaxis] * imbalance + self.intercepts[:, np.newaxis]
        return lines.max(axis=0), self.slopes[lines.argmax(axis=0), np.arange(lines.shape[2])]


class Penalty:
    """The worst of a list of scenarios. A term is the cost of one of `errors`, which are by row and step."""

    shares: Floats | None = None
    """For a CVaR: the most weight that each scenario may have."""

    def __init__(self, tariff: Tariff, errors: Floats) -> None:
        self.tariff, self.errors, self.calls = tariff, errors, 0

    def __call__(self, lacking: Floats) -> tuple[float, Floats]:
        """The penalty, and a subgradient."""
        self.calls += 1
        costs, slopes = self.terms(lacking)
        weights = self._weights(costs)
        return float((weights * costs).sum()), (weights * slopes).sum(axis=0)

    @property
    def box(self) -> Floats:
        """Beyond these ends of `lacking`, every term of a step is on the same outer piece."""
        return np.subtract(self.tariff.outer_kinks, [self.errors.max(axis=0), self.errors.min(axis=0)])

    def terms(self, lacking: Floats) -> tuple[Floats, Floats]:
        """Their costs and slopes, by row and step."""
        return self.tariff(self.errors + lacking)

    def paths(self, costs: Floats, above: float) -> Ints:
        """A term's row, by path and step: those that make up the penalty, and some more above a cost."""
        totals = costs.sum(axis=1)
        order = np.argsort(-totals, kind="stable")
        needed = 1 if self.shares is None else np.count_nonzero(self._weights(costs))
        count = max(needed, min(np.count_nonzero(totals > above), needed + _SCENARIO_PATHS))
        return np.repeat(order[:count, np.newaxis], costs.shape[1], axis=1)

    def worst_errors(self, lacking: Floats) -> Floats:
        path = self.paths(self.terms(lacking)[0], np.inf)[0]
        return np.asarray(self.errors[path, np.arange(len(path))])

    def _weights(self, costs: Floats) -> Floats:
        weights = np.zeros(costs.shape)
        weights[self.paths(costs, np.inf)[0], np.arange(costs.shape[1])] = 1.0
        return weights


class _WorstPath(Penalty):
    def __init__(self, tariff: Tariff, graph: Graph) -> None:
        super().__init__(tariff, graph.errors)
        self.graph = graph

    def paths(self, costs: Floats, above: float) -> Ints:
        return costliest_paths(self.graph, costs, _GRAPH_PATHS, above)


class _WorstEnd(Penalty):
    """A band's steps are independent, so each has one term: the dearer of its two ends."""

    def terms(self, lacking: Floats) -> tuple[Floats, Floats]:
        costs, slopes = super().terms(lacking)
        end = costs.argmax(axis=0)[np.newaxis]
        return np.take_along_axis(costs, end, axis=0), np.take_along_axis(slopes, end, axis=0)

    def worst_errors(self, lacking: Floats) -> Floats:
        return np.asarray(np.choose(super().terms(lacking)[0].argmax(axis=0), self.errors))


class _Mean(Penalty):
    """Each step has one term: the mean over the scenarios."""

    def __init__(self, tariff: Tariff, scenarios: Scenarios) -> None:
        super().__init__(tariff, scenarios.errors)
        self.probability = scenarios.probability[:, np.newaxis]

    def terms(self, lacking: Floats) -> tuple[Floats, Floats]:
        costs, slopes = ((self.probability * each).sum(axis=0)[np.newaxis] for each in super().terms(lacking))
        return costs, slopes


class _Tail(Penalty):
    def __init__(self, tariff: Tariff, scenarios: Scenarios, tail: float) -> None:
        super().__init__(tariff, scenarios.errors)
        self.shares: Floats = scenarios.probability / tail

    def _weights(self, costs: Floats) -> Floats:
        return tail_weights(costs.sum(axis=1), self.shares)[:, np.newaxis]


def penalty_of(tariff: Tariff, errors: Errors, attitude: Attitude, tail: float = 1.0) -> Penalty:
    if attitude == "forecast":
        return Penalty(tariff, np.zeros_like(errors.errors[:1]))
    if isinstance(errors, Band):
        return _WorstEnd(tariff, errors.errors)
    if isinstance(errors, Graph):
        return _WorstPath(tariff, errors)
    if attitude == "worst_case":
        return Penalty(tariff, errors.errors)
    return _Mean(tariff, errors) if attitude == "expected" or tail == 1 else _Tail(tariff, errors, tail)
