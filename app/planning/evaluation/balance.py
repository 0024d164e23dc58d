"""The table of all that enters and leaves each zone, as means over the paths."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from app.model.arrays import Floats
from app.planning.evaluation.audit.replay import Asset, Replay, Values
from app.planning.evaluation.columns import Layout
from app.planning.evaluation.measures import ENERGY_KINDS
from app.planning.evaluation.tables import LongTable, Table


class ZoneBalances:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._sums: dict[tuple[str, str], Floats] = defaultdict(lambda: np.zeros(len(layout.slots)))

    def add(self, replay: Replay) -> None:
        weights = replay.plan.weights
        for zone, kind, power in _terms(replay):
            if isinstance(power, np.ndarray) and len(power) > 1:
                self._sums[zone, kind] += np.einsum("p,ps->s", weights, power)
            else:
                self._sums[zone, kind] += weights.sum() * np.ravel(power)

    def table(self, total_weight: float) -> Table:
        table = LongTable(self._layout.timeline, ("zone", "kind"), ["mean_mw"])
        for names in sorted(self._sums):
            table.add(names, self._layout.slots, {"mean_mw": self._sums[names] / total_weight + 0.0})
        return Table("Each zone's mean demand, supply and other uses by kind, by block.", table.build())


def _terms(replay: Replay) -> Iterator[tuple[str, str, Values]]:
    system = replay.case.system
    for name, zone in system.zones.items():
        yield name, "demand", replay.by_slot(zone.demand_mw)
    for injection in system.fixed_injections.values():
        yield injection.zone, "fixed_injections", replay.by_slot(injection.power_mw)
    for key, values in replay.plan.decisions.items():
        if key.kind != "lines" and (kind := ENERGY_KINDS.get((key.kind, key.quantity))):
            yield key.name if key.kind == "zones" else getattr(system, key.kind)[key.name].zone, kind, values
    for name, line in system.lines.items():
        asset, ends = Asset(replay, "lines", name), (line.from_zone, line.to_zone)
        for way, (sender, receiver) in (("forward", ends), ("reverse", ends[::-1])):
            flow, loss = asset[f"{way}_mw"], asset[f"{way}_loss_mw"]
            yield sender, "exports", flow
            yield receiver, "imports", flow
            yield sender, "losses", line.sender_loss_share * loss
            yield receiver, "losses", (1 - line.sender_loss_share) * loss
