"""Checks that a demand set fits the horizon and the system, and that it holds some path."""

import numpy as np

from app.model.checks.horizon import Layout
from app.model.checks.limits import MOST_GRAPH_STATES, MOST_RECORD_VALUES, fits
from app.model.checks.outcomes import check_distinct_names, check_probabilities
from app.model.checks.report import Spot
from app.model.checks.rules import exactly_one, refers
from app.model.checks.unreadable import numbered, rule
from app.model.checks.wording import counted, shown
from app.model.demand_set import DemandSet, ErrorScenario, PastErrors
from app.model.forecast_errors import Band, Graph, errors_of
from app.model.scenario_set import ScenarioSet
from app.model.system import System

_EMPTY = "so the set is empty"


def check_demand_set(at: Spot, scenario_set: ScenarioSet, given: DemandSet, layout: Layout | None) -> None:
    spot = at / "uncertainty"
    exactly_one(spot, given, "band", "graph", "scenarios", "past_errors")
    _check_risk(at / "risk", scenario_set)
    _check_scenarios(spot / "scenarios", given.scenarios)
    _check_record(spot / "past_errors", given.past_errors)
    if layout is None:
        return
    if max(layout.blocks) > 1:
        (at / "horizon" / "steps").fault("must have no load blocks: a demand set gives one error a step")
    _check_lengths(spot, given, len(layout.blocks))
    if not spot.faulty_within:
        _check_paths(spot, given, len(layout.blocks))


@rule
def check_demand_zone(at: Spot, given: DemandSet, system: System) -> None:
    refers(at, "zone", given.zone, system.zones)
    if given.zone in system.zones and system.zones[given.zone].imbalance_penalty is None:
        at.fault(f"the zone {shown(given.zone)} needs an imbalance_penalty, to price the errors of demand")


def _check_risk(at: Spot, scenario_set: ScenarioSet) -> None:
    if scenario_set.risk is not None and not at.faulty:
        at.fault("must be left out: with a demand set, the option attitude says how its paths are weighed")


@rule
def _check_scenarios(at: Spot, scenarios: list[ErrorScenario] | None) -> None:
    if scenarios == []:
        at.fault(f"has no entries, {_EMPTY}")
    elif scenarios:
        check_distinct_names(at, numbered(scenarios))
        check_probabilities(at, scenarios)


@rule
def _check_record(at: Spot, past: PastErrors | None) -> None:
    if past is None:
        return
    if past.held_out == len(past.errors_mw):
        (at / "held_out_share").fault(f"holds out every row, {_EMPTY}")
    if past.shape == "scenarios" and past.coverage is not None:
        (at / "coverage").fault("must be left out: every row that is not held out becomes a scenario")


@rule
def _check_lengths(at: Spot, given: DemandSet, steps: int) -> None:
    fields: list[tuple[Spot, object]] = []
    if given.band is not None:
        fields += [(at / "band" / key, getattr(given.band, key)) for key in ("low_mw", "high_mw")]
    for number, node in numbered(given.graph.nodes if given.graph else None):
        fields += [
            (at / "graph" / "nodes" / number / key, getattr(node, key)) for key in type(node).model_fields
        ]
    for number, scenario in numbered(given.scenarios):
        fields.append((at / "scenarios" / number / "error_mw", scenario.error_mw))
    for number, row in numbered(given.past_errors.errors_mw if given.past_errors else None):
        fields.append((at / "past_errors" / "errors_mw" / number, row))
    for spot, values in fields:
        if isinstance(values, list) and len(values) != steps:
            entries = counted(len(values), "entry", "entries")
            spot.fault(f"has {entries}, but the horizon has {counted(steps, 'step')}", "length")
    fits(at, len(fields) * steps, MOST_RECORD_VALUES, "values")


@rule
def _check_paths(at: Spot, given: DemandSet, steps: int) -> None:
    errors = errors_of(given, steps)
    if isinstance(errors, Band) and (wrong := np.flatnonzero(np.diff(errors.errors, axis=0) < 0)).size:
        low, high = map(shown, errors.errors[:, wrong[0]].tolist())
        (at / "band" / "high_mw").fault(f"is {high} in step {wrong[0]}, below low_mw ({low}), {_EMPTY}")
    if isinstance(errors, Graph):
        _check_graph(at / ("graph" if given.graph else "past_errors"), errors)


def _check_graph(at: Spot, graph: Graph) -> None:
    falls = np.diff(graph.errors, axis=0) < 0
    for before in np.flatnonzero(falls.any(axis=1)).tolist():
        step = int(falls[before].argmax())
        earlier, own = map(shown, graph.errors[before : before + 2, step].tolist())
        message = f"must be at least the one before ({earlier}), but is {own} in step {step}"
        (at / "nodes" / (before + 1) / "error_mw").fault(message, "order")
    states = graph.errors.size * (graph.usable_budget + 1)
    if not fits(at, states, MOST_GRAPH_STATES, "states (nodes x steps x budget)"):
        return
    if (least := graph.least_weight()) > graph.budget:
        (at / "budget").fault(
            f"is {graph.budget:,}, but the lightest path that keeps to max_move weighs {least:,}, {_EMPTY}"
        )
