"""The charts of an uncertainty as a whole. Each is left out where it does not apply."""

import numpy as np
import pyarrow as pa

from app.model.demand_set import DemandSet
from app.reports.chart import BLUE, Chart, drawn
from app.web.cases.pictures.branching import heights
from app.web.cases.pictures.canvas import Canvas, Curves

MOST_NODES = 20_000


def demand_set_charts(canvas: Canvas) -> list[Chart]:
    given, zones = canvas.case.scenario_set.uncertainty, canvas.case.system.zones
    if not isinstance(given, DemandSet) or given.zone not in zones:
        return []
    demand = zones[given.zone].demand_mw
    if isinstance(demand, str) and demand not in canvas.case.scenario_set.series:
        return []
    forecast = canvas.by_step(canvas.slots(demand))
    errors = np.array([np.broadcast_to(row, forecast.shape) for row in _errors(given)])
    limits = {"Lowest": forecast + errors.min(axis=0), "Highest": forecast + errors.max(axis=0)}
    what = "past errors, from which the set is built" if given.past_errors else "the set's errors"
    curves = Curves("Forecast", forecast, limits, f"The forecast, and the range of {what}.")
    return [canvas.chart("demand-set", f"Demand in {given.zone}", "MW", curves)]


def tree_charts(canvas: Canvas) -> list[Chart]:
    is_tree = canvas.case.scenario_set.uncertainty_kind in ("tree", "memory_loss")
    if not is_tree or sum(stage.outcomes for stage in canvas.graph.stages) > MOST_NODES:
        return []
    hours, before = canvas.time.edges[canvas.timeline.first_step], np.array([0.5])
    x, y, rows = [], [], []
    for number, (stage, here) in enumerate(zip(canvas.graph.stages, heights(canvas.graph), strict=True)):
        edges = zip(stage.edge_source, stage.edge_outcome, stage.edge_probability, strict=True)
        for source, outcome, odds in edges:
            x += [hours[number], hours[number], hours[number + 1], np.nan]
            y += [before[source], here[outcome], here[outcome], np.nan]
            rows.append({"stage": number, "node": stage.labels[outcome], "probability_given_parent": odds})
        before = here if stage.nodes == stage.outcomes else np.array([0.5])
    trace = {"type": "scatter", "mode": "lines", "x": drawn(x), "y": drawn(y), "hoverinfo": "skip"}
    layout = canvas.time.layout("", y={"visible": False, "autorange": "reversed"}, showlegend=False)
    reading = "Where a line forks, the planner learns something new. Height means nothing."
    traces, data = [trace | {"line": {"color": BLUE, "width": 1.25}}], pa.Table.from_pylist(rows)
    return [Chart("tree", "How the scenarios branch", reading, traces, layout, data)]


def _errors(given: DemandSet) -> list[float | list[float]]:
    if given.band:
        return [given.band.low_mw, given.band.high_mw]
    if given.past_errors:
        return list(given.past_errors.errors_mw)
    if given.graph:
        return [node.error_mw for node in given.graph.nodes]
    return [scenario.error_mw for scenario in given.scenarios or []]
