"""The two halves of a two-stage case, each as a case of its own."""

import numpy as np

from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.quantiles import quantile
from app.model.uncertainty import TwoStage


def is_two_stage(case: Case) -> bool:
    return isinstance(case.scenario_set.uncertainty, TwoStage)


def planned_case(case: Case, graph: ScenarioGraph) -> Case:
    """The deterministic case that the plan's own dispatch must satisfy. Its prices are not paid."""
    uncertainty, system = case.scenario_set.uncertainty, case.system
    assert isinstance(uncertainty, TwoStage)
    probability, demands = (
        graph.stages[1].edge_probability,
        {zone.demand_mw for zone in system.zones.values()},
    )
    series = {}
    for name, values in graph.series.items():
        if len(values) == 1:
            planned = values[0]
        elif name in demands and uncertainty.demand_quantile is not None:
            planned = quantile(values, probability, uncertainty.demand_quantile)
        else:  # clipped, since rounding must not take a mean out of a field's range
            planned = np.clip(np.average(values, axis=0, weights=probability), values.min(0), values.max(0))
        series[name] = [step.tolist() for step in np.split(planned, graph.timeline.first_slot[1:-1])]
    covered = {"shortage_tiers": [], "surplus_cost_per_mwh": 0.0, "imbalance_penalty": None}
    zones = {name: zone.model_copy(update=covered) for name, zone in system.zones.items()}
    scenario_set = case.scenario_set.model_copy(update={"series": series, "uncertainty": None, "risk": None})
    return case.model_copy(
        update={"system": system.model_copy(update={"zones": zones}), "scenario_set": scenario_set}
    )


def revealed_case(case: Case) -> Case:
    """The case that each path's dispatch must satisfy: the reserve is there to be used."""
    return case.model_copy(update={"system": case.system.model_copy(update={"reserves": {}})})
