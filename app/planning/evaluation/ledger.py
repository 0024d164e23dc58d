"""The few numbers that are kept of every path replayed."""

from collections import defaultdict

import numpy as np
import pyarrow as pa

from app.model.arrays import Floats
from app.planning.evaluation.arrow import numbers, text
from app.planning.evaluation.audit.replay import Replay
from app.planning.evaluation.costs import join_costs
from app.planning.evaluation.fingerprints import fingerprints, spelled
from app.planning.evaluation.measures import energy_mwh, risks
from app.planning.evaluation.tables import Table


class Ledger:
    def __init__(self, uncertain_series: list[str]) -> None:
        self.paths, self._uncertain = 0, uncertain_series
        self._weights = [np.empty(0)]
        self._fingerprints = [np.empty(0, np.uint64)]
        self._costs: list[dict[str, Floats]] = []
        self._risks: dict[str, list[Floats]] = defaultdict(list)
        self._energy: dict[str, float] = defaultdict(float)

    def add(self, replay: Replay) -> None:
        plan = replay.plan
        self.paths += len(plan.paths)
        self._weights.append(plan.weights.copy())
        self._fingerprints.append(fingerprints(replay.graph, plan.paths, self._uncertain))
        self._costs.append(replay.costs)
        for name, values in risks(replay).items():
            self._risks[name].append(values)
        for name, values in energy_mwh(replay).items():
            self._energy[name] += float((plan.weights * values).sum())

    def weights(self) -> Floats:
        """As they were given."""
        return np.concatenate(self._weights)

    def costs_by_kind(self) -> dict[str, Floats]:
        return join_costs(self._costs)

    def energy_mwh(self, total_weight: float) -> dict[str, float]:
        return {name: total / total_weight + 0.0 for name, total in self._energy.items()}

    def table(self, totals: Floats, by_kind: dict[str, Floats], weights: Floats, labels: list[str]) -> Table:
        figures = {"probability": weights, "total": totals} | by_kind
        figures |= {name: np.concatenate(parts) for name, parts in self._risks.items()}
        data = pa.table(
            {"scenario": numbers(np.arange(len(totals))), "label": text(labels)}
            | {name: numbers(values) for name, values in figures.items()}
            | {"fingerprint": spelled(np.concatenate(self._fingerprints))}
        )
        return Table("Each scenario replayed: its discounted cost by kind, its shortage and its spill.", data)
