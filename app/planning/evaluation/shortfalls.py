"""The misses that a plan is allowed, gathered over its batches."""

import numpy as np

from app.model.arrays import Floats
from app.model.result import Shortfall
from app.model.timeline import Timeline
from app.planning.evaluation import arrow
from app.planning.evaluation.audit.verdict import Rule
from app.planning.evaluation.columns import Columns
from app.planning.evaluation.tables import LongTable, Table

_NUMBERS = ("probability", "mean_amount", "largest_amount", "mean_cost")


class Tally:
    """Of one rule, by column. Sums are weighted, and divided by the total weight only at the end."""

    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        self.weight_ever = 0.0
        self.weight, self.amount, self.cost, self.largest = np.zeros((4, len(columns)))
        self.largest_in = np.zeros(len(columns), dtype=np.int64)

    def add(self, amount: Floats, cost: Floats, weights: Floats, first_scenario: int) -> None:
        used, weight = amount > 0, weights[:, np.newaxis]
        self.weight_ever += float(weights[used.any(axis=1)].sum())
        self.weight += (weight * used).sum(axis=0)
        self.amount += (weight * amount).sum(axis=0)
        self.cost += (weight * cost).sum(axis=0)
        largest = amount.max(axis=0)
        self.largest_in = np.where(
            largest > self.largest, first_scenario + amount.argmax(axis=0), self.largest_in
        )
        self.largest = np.maximum(self.largest, largest)


class ShortfallLog:
    def __init__(self) -> None:
        self._tallies: dict[Rule, Tally] = {}

    def tally(self, rule: Rule, columns: Columns) -> Tally:
        if rule not in self._tallies:
            self._tallies[rule] = Tally(columns)
        return self._tallies[rule]

    def summary(self, total_weight: float) -> list[Shortfall]:
        return [
            Shortfall(
                asset=rule.asset,
                rule=rule.name,
                unit=rule.unit,
                probability=min(1.0, tally.weight_ever / total_weight),
                first_step=int(tally.columns.step[(tally.largest > 0).argmax()]),
                largest_amount=float(tally.largest.max()),
                mean_cost=float(tally.cost.sum()) / total_weight,
            )
            for rule, tally in self._costliest_first()
        ]

    def table(self, timeline: Timeline, total_weight: float, labels: list[str]) -> Table:
        table, scenarios = LongTable(timeline, ("asset", "rule", "unit"), _NUMBERS), [np.empty(0, np.int64)]
        for rule, tally in self._costliest_first():
            used = np.flatnonzero(tally.largest)
            numbers = (
                np.minimum(1.0, tally.weight[used] / total_weight),
                tally.amount[used] / total_weight,
                tally.largest[used],
                tally.cost[used] / total_weight,
            )
            table.add(rule, tally.columns[used], dict(zip(_NUMBERS, numbers, strict=True)))
            scenarios.append(tally.largest_in[used])
        worst = np.concatenate(scenarios)
        data = table.build().append_column("scenario", arrow.numbers(worst))
        data = data.append_column("label", arrow.repeated(labels, worst))
        return Table("Every shortfall used, by step and block, with a scenario in which it is largest.", data)

    def _costliest_first(self) -> list[tuple[Rule, Tally]]:
        return sorted(self._tallies.items(), key=lambda entry: (-entry[1].cost.sum(), entry[0]))
