"""The first step's releases beside their spread with foresight (Carpentier, table 4.5)."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from app.model.arrays import Floats
from app.model.base import HM3_PER_M3S_HOUR
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.information import FirstRelease
from app.planning.evaluation.auditor import Findings
from app.planning.plan import Key, Plan

# By kind: the quantities that leave, the unit of their sum over time, and what an hour of them is in it.
_RELEASES = {
    "hydro_plants": (("flow_m3s", "spill_m3s"), "hm3", HM3_PER_M3S_HOUR),
    "energy_reservoirs": (("output_mw", "spill_mw"), "MWh", 1.0),
}


def first_releases(
    case: Case, graph: ScenarioGraph, findings: Findings, weights: Floats, foresight: Iterable[Plan]
) -> list[FirstRelease]:
    hours = graph.timeline.slot_hours[: graph.timeline.first_slot[1]]
    planned: dict[Key, float] = defaultdict(float)
    for row in findings.tables["first_stage"].data.drop_columns("start").to_pylist():
        if row["step"] == 0:
            planned[Key(row["kind"], row["name"], row["quantity"])] += (
                row["probability"] * row["hours"] * row["value"]
            )
    foreseen = defaultdict(list)
    for plan in foresight:
        for key, values in plan.decisions.items():
            if key.kind in _RELEASES and key.quantity in _RELEASES[key.kind][0]:
                foreseen[key].append((values[:, : len(hours)] * hours).sum(axis=1))

    releases = []
    for kind, (quantities, unit, factor) in _RELEASES.items():
        for name in getattr(case.system, kind):
            keys = [Key(kind, name, quantity) for quantity in quantities]
            amounts = factor * np.sum([np.concatenate(foreseen[key]) for key in keys], axis=0)
            mean = float((weights * amounts).sum())
            releases.append(
                FirstRelease(
                    asset=f"system.{kind}.{name}",
                    unit=unit,
                    planned=factor * sum(planned[key] for key in keys),
                    mean=mean,
                    min=amounts.min(),
                    max=amounts.max(),
                    standard_deviation=np.sqrt((weights * (amounts - mean) ** 2).sum()),
                )
            )
    return releases
