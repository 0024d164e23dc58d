"""The iterations, with the bounds and the plans that they give.

With x the copies, and a plain mean over the groups through each node:

    x = argmin cost + weight x + penalty (x - consensus)^2 / 2,   group by group
    consensus = mean x,      weight += penalty (x - consensus)
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from app.model.arrays import Floats
from app.model.options.progressive_hedging import ProgressiveHedgingOptions
from app.planning.context import Arrays
from app.planning.formulation.sunk import at_stake, sunk_cost
from app.planning.formulation.whole import Whole, mean_cost
from app.planning.methods.progressive_hedging.groups import Groups
from app.planning.methods.progressive_hedging.penalty import Penalties, PenaltyRule
from app.planning.methods.progressive_hedging.recovery import Recovery
from app.planning.methods.progressive_hedging.split import Split
from app.planning.plan import Plan

_ROUGHEST, _FINEST = 4e-6, 5e-9  # the accuracy of a group's solve


@dataclass(frozen=True)
class Best:
    whole: Whole
    x: Floats
    duals: Floats
    cost: float

    def plans(self) -> Iterator[Plan]:
        return self.whole.plans(self.x, self.duals, self.whole.expansion.tree.probability)


@dataclass
class Position:
    """All that the next iteration follows from."""

    weights: Floats
    consensus: Floats
    penalties: Penalties

    def pack(self) -> Arrays:
        return {"weights": self.weights, "consensus": self.consensus, "penalties": np.array(self.penalties)}

    @classmethod
    def unpack(cls, arrays: Arrays) -> "Position":
        return cls(arrays["weights"], arrays["consensus"], Penalties(*arrays["penalties"]))


class Search:
    """Costs and bounds are in money. Any step may raise `StoppedError`."""

    position: Position

    def __init__(self, split: Split, groups: Groups, gap: float, options: ProgressiveHedgingOptions) -> None:
        self.split, self._groups = split, groups
        self._rule, self._recovery = PenaltyRule(split, options), Recovery(split, groups)
        formulation, expansion = split.whole.formulation, split.whole.expansion
        self._fixed_cost = float((expansion.tree.probability * expansion.fixed_cost).sum())
        self._sunk = sunk_cost(formulation.case, formulation.graph)
        self._accuracy = float(np.clip(gap / 25, _FINEST, _ROUGHEST))

    def start(self, resumed: Position | None) -> float:
        """Solves the groups with no weight and no penalty, and gives their bound."""
        split, bound = self.split, self._money(self._groups.alone(self._accuracy))
        consensus, apart, spread = self._agreement()
        penalties = self._rule.first(self.duals(), spread)
        self.position = resumed or Position(penalties.now[split.state] * apart, consensus, penalties)
        # A solve is accurate to a share of the gross cost, which may dwarf the net.
        pairs = zip(split.groups, self._groups.latest, strict=True)
        gross = sum(group.probability * np.abs(group.program.cost * own["x"]).sum() for group, own in pairs)
        net = at_stake(bound, self._sunk) / max(1.0, split.whole.formulation.money(gross))
        self._accuracy = max(_FINEST, self._accuracy * min(1.0, net))
        return bound

    def step(self) -> None:
        split, was = self.split, self.position
        self._groups.hedge(was.weights, was.penalties.now, was.consensus, self._accuracy)
        consensus, apart, spread = self._agreement()
        weights = was.weights + was.penalties.now[split.state] * apart
        weights -= split.mean(weights)[split.state]  # the bound rests on this, so rounding must not build up
        penalties = self._rule.next(was.penalties, spread, np.abs(consensus - was.consensus))
        self.position = Position(weights, consensus, penalties)

    def bound(self) -> float:
        return self._money(self._groups.bound(self.position.weights, self._accuracy))

    def duals(self) -> Floats:
        """Of the whole tree, from the groups' latest solutions."""
        return self.split.duals([own["duals"] for own in self._groups.latest])

    def plan(self) -> tuple[Best, float]:
        """Also gives how much more its quadratics cost than their tangents."""
        whole, duals = self.split.whole, self.duals()
        x = self._recovery.plan(self.position.consensus, self.position.penalties.now, duals, self._accuracy)
        costs = whole.expansion.weighted(whole.expansion.tree.probability).cost * x
        plan = Best(whole, x, duals, self._money(float(costs.sum())))
        cost = plan.cost if whole.formulation.is_linear else mean_cost(plan.plans())
        return replace(plan, cost=cost), cost - plan.cost

    def _agreement(self) -> tuple[Floats, Floats, Floats]:
        """The consensus, each copy's distance from it, and their root mean square."""
        split = self.split
        copies = split.copies([own["x"] for own in self._groups.latest])
        consensus = split.mean(copies)
        apart = copies - consensus[split.state]
        return consensus, apart, np.sqrt(split.mean(apart**2))

    def _money(self, cost: float) -> float:
        return self.split.whole.formulation.money(cost + self._fixed_cost)
