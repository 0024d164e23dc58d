"""Compiles or loads every kernel before the clock starts, by running the smallest possible case."""

from copy import deepcopy
from typing import Any

from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.planning.commitment.dual import Decomposition
from app.planning.commitment.merit_order import Scale, first_prices
from app.planning.commitment.relaxation import Relaxation
from app.planning.numerics.bundle.blocks import set_metric
from app.planning.uncertainty.paths import all_paths
from app.planning.uncertainty.tree import ScenarioTree

_SMALLEST: dict[str, Any] = {
    "format_version": 1,
    "system": {
        "zones": {"zone": {"demand_mw": 1}},
        "thermal_units": {"unit": {"zone": "zone", "max_mw": 2, "commitment": {}}},
        "storage_units": {"store": {"zone": "zone", "max_mwh": 1, "max_charge_mw": 1, "max_discharge_mw": 1}},
    },
    "scenario_set": {
        "horizon": {"start": "2000-01-01T00:00Z", "steps": [{"count": 2, "hours": 1}]},
        "initial_state": {
            "thermal_units": {"unit": {"on": False, "hours": 1}},
            "storage_units": {"store": {"storage_mwh": 0}},
        },
    },
}


def warm_up(case: Case) -> None:
    """The programs for fixed levels are compiled only for a case that may need them."""
    wanted = [_SMALLEST]
    if any(rules.levels for _, _, rules in case.system.committed_units()):
        wanted.append(_with_levels(forks=False))
        if case.scenario_set.uncertainty_kind not in ("none", "two_stage", "demand_set"):
            wanted.append(_with_levels(forks=True))
    for document in wanted:
        _run(Case.model_validate(document))


def _with_levels(forks: bool) -> dict[str, Any]:
    document = deepcopy(_SMALLEST)
    document["system"]["thermal_units"]["unit"]["commitment"]["levels"] = [{"output_mw": 1}]
    if forks:
        document["system"]["zones"]["zone"]["demand_mw"] = "load"
        paths = [{"series": {"load": [1, last]}} for last in (0, 1)]
        document["scenario_set"]["uncertainty"] = {"kind": "fan", "paths": paths}
    return document


def _run(case: Case) -> None:
    graph = ScenarioGraph.of(case.scenario_set)
    parts = Decomposition.of(case, graph, ScenarioTree.of(*all_paths(graph)), accuracy=1e-3)
    scale = Scale.of(parts)
    relaxation = Relaxation.of(parts, scale, first_prices(parts, scale, None), 1, map)
    relaxation.bundle.iterate()
    relaxation.share_on()
    set_metric(relaxation.bundle.families[0], relaxation.bundle.rows.weight)  # only large cases call it
