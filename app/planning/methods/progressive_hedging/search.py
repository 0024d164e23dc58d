"""The iterations, with the bounds and the plans that they give.

With x the copies, and each mean taken over the groups through a node:

    x = argmin cost + weight x + penalty (x - consensus)^2 / 2,   group by group
    consensus = mean x,      weight += penalty (x - consensus)
"""

from dataclasses import dataclass, fields

import numpy as np

from app.model.arrays import Floats
from app.model.options.progressive_hedging import ProgressiveHedgingOptions
from app.planning.context import Arrays, RunContext
from app.planning.formulation.sunk import at_stake, sunk_cost
from app.planning.formulation.whole import mean_cost
from app.planning.methods.progressive_hedging.groups import Groups
from app.planning.methods.progressive_hedging.penalty import Penalty
from app.planning.methods.progressive_hedging.recovery import Recovery
from app.planning.methods.progressive_hedging.split import Split

_ROUGHEST, _FINEST = 1e-6, 1e-9  # the accuracy of a group's solve


@dataclass
class Position:
    """All that the next iteration follows from."""

    weights: Floats
    consensus: Floats
    penalty: Floats
    first_penalty: Floats

    def pack(self) -> Arrays:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @classmethod
    def unpack(cls, arrays: Arrays) -> "Position":
        return cls(*(arrays[each.name] for each in fields(cls)))


class Search:
    """Costs and bounds are in money. Any step may raise `StoppedError`."""

    position: Position
    duals: Floats
    """Of the whole tree, from the groups' latest solutions."""

    def __init__(
        self, split: Split, gap: float, options: ProgressiveHedgingOptions, context: RunContext
    ) -> None:
        self.split, self._gap = split, gap
        self._groups, self._penalty = Groups(split, context), Penalty(split, options)
        self.recovery = Recovery(split, self._groups)
        formulation, expansion = split.whole.formulation, split.whole.expansion
        self._fixed_cost = float((expansion.tree.probability * expansion.fixed_cost).sum())
        self._sunk = sunk_cost(formulation.case, formulation.graph)
        self._accuracy = float(np.clip(gap / 100, _FINEST, _ROUGHEST))

    def start(self, resumed: Position | None) -> float:
        """Solves the groups with no penalty, and gives their bound."""
        split = self.split
        weights = np.zeros(len(split.state)) if resumed is None else resumed.weights
        bound, answers = self._groups.priced(weights, self._accuracy)
        copies = self._keep(answers)
        consensus, penalty = split.mean(copies), self._penalty.first(self.duals)
        weights = penalty[split.state] * (copies - consensus[split.state])
        self.position = resumed or Position(weights, consensus, penalty, penalty)
        bound = self._money(bound)
        # A solve is accurate to a share of the gross cost, which may dwarf the net.
        pairs = zip(split.groups, answers, strict=True)
        gross = sum(
            group.probability * np.abs(group.program.cost * answer["x"]).sum() for group, answer in pairs
        )
        net = self.at_stake(bound) / max(1.0, split.whole.formulation.money(gross))
        self._accuracy = max(_FINEST, self._accuracy * min(1.0, net))
        return bound

    def step(self, iteration: int) -> None:
        split, was = self.split, self.position
        copies = self._keep(self._groups.hedged(was.weights, was.penalty, was.consensus, self._accuracy))
        consensus = split.mean(copies)
        apart = copies - consensus[split.state]
        weights = was.weights + was.penalty[split.state] * apart
        weights -= split.mean(weights)[split.state]  # the bound rests on this, so rounding must not build up
        spread, move = np.sqrt(split.mean(apart**2)), np.abs(consensus - was.consensus)
        penalty = self._penalty.next(was.penalty, was.first_penalty, iteration, spread, move)
        self.position = Position(weights, consensus, penalty, was.first_penalty)

    def bound(self) -> float:
        return self._money(self._groups.priced(self.position.weights, self._accuracy)[0])

    def plan(self) -> tuple[Floats, float, float]:
        """Decisions for every node, their true cost, and their cost on the tangents under any quadratics."""
        whole = self.split.whole
        x = self.recovery.plan(self.position.consensus, self.position.penalty, self.duals)
        on_tangents = self._money(
            float((whole.expansion.weighted(whole.expansion.tree.probability).cost * x).sum())
        )
        if whole.formulation.is_linear:
            return x, on_tangents, on_tangents
        return x, mean_cost(whole.plans(x, self.duals, whole.expansion.tree.probability)), on_tangents

    def at_stake(self, cost: float) -> float:
        return at_stake(cost, self._sunk)

    def _keep(self, answers: list[Arrays]) -> Floats:
        self._groups.latest = [{"x": answer["x"], "duals": answer["duals"]} for answer in answers]
        self.duals = self.split.duals([answer["duals"] for answer in answers])
        return self.split.copies([answer["x"] for answer in answers])

    def _money(self, cost: float) -> float:
        return self.split.whole.formulation.money(cost + self._fixed_cost)
