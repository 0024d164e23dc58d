"""Every rule on a plan as a whole, each with an audit of a plan that breaks it alone."""

from dataclasses import replace

import numpy as np

from app.model.graph import ScenarioGraph
from app.model.options.robust import RobustOptions
from app.model.two_stage import planned_case, revealed_case
from app.planning.evaluation.pieces import PieceAudit
from app.planning.evaluation.robustness import Claim, audit_schedule
from app.planning.evaluation.stream import Stream
from app.planning.plan import Key
from app.planning.policies.paths import Paths
from tests.support.worked.plans import evaluate, make_case, make_plan

ON, OUTPUT, STORAGE = "thermal_units.t.on", "thermal_units.t.output_mw", "energy_reservoirs.e.storage_mwh"
PATHS = [[0, 0], [0, 1]]
TWO_WAYS = {"kind": "independent", "stages": [{"outcomes": [{}]}, {"outcomes": [{}, {}]}]}
FREE = {"shortage": [{"cost_per_mwh": 1}], "surplus": [{"cost_per_mwh": 0}]}


def _idle(uncertainty, **unit):
    """Two steps of 10 hours in which nothing need be done, and all that can be done is free."""
    system = {
        "zones": {"z": {"imbalance_penalty": FREE}},
        "thermal_units": {"t": {"zone": "z", "max_mw": 9} | unit},
        "energy_reservoirs": {"e": {"zone": "z", "max_mwh": 200, "max_output_mw": 9}},
    }
    state = {"energy_reservoirs": {"e": {"storage_mwh": 50}}}
    state["thermal_units"] = {"t": {"on": False, "hours": 1}} if unit else {}
    return make_case(system, initial_state=state, uncertainty=uncertainty)


def _plan(case, decisions=(), paths=PATHS, **changes):
    return replace(make_plan(case, {STORAGE: 50} | dict(decisions), 0, paths), **changes)


STAGED = _idle(TWO_WAYS, commitment={})
GOOD = _plan(STAGED)


def _staged(plan=GOOD, **changes):
    return evaluate(STAGED, replace(plan, **changes), coverage="every node").audit


def _sampled(**changes):
    return evaluate(STAGED, replace(GOOD, **changes)).audit


def _with_array(key, values):
    return _sampled(decisions=GOOD.decisions | {Key(*key.split(".")): values})


def _streamed(paths=PATHS, decisions=()):
    asked = Paths.of(STAGED)
    batch = asked.batch(0, 2)
    stream = Stream(STAGED, batch.graph, asked.kept_weights, asked.certain_stages)
    stream.add(batch, _plan(STAGED, decisions, paths, weights=batch.weights))
    return stream.finish().audit


TWO_STAGE = _idle({"kind": "two_stage", "paths": [{}, {}]}, commitment={})
PLANNED = planned_case(TWO_STAGE, ScenarioGraph.of(TWO_STAGE.scenario_set))
AHEAD = _plan(PLANNED, paths=[[0, 0]])


def _two_stage(*aheads, decisions=()):
    return evaluate(
        TWO_STAGE, *(_plan(revealed_case(TWO_STAGE), decisions, ahead=each) for each in aheads)
    ).audit


FORGETTING = _idle(TWO_WAYS)


def _in_pieces(leaves=PATHS, start=50, onward=(1.0,), claim=0.0, first_stage=1):
    audit = PieceAudit(FORGETTING, ScenarioGraph.of(FORGETTING.scenario_set))
    plan = _plan(FORGETTING, {STORAGE: start}, leaves)
    later = replace(audit.add(range(1, 2), plan, np.zeros((len(leaves), 0)), []), first_stage=first_stage)
    first = audit.add(range(1), _plan(FORGETTING, paths=[[0, 0]]), np.array([onward]), [later] * len(onward))
    audit.check_claim(first, claim)
    return audit.audit()


BAND = _idle({"kind": "demand_set", "zone": "z", "band": {"low_mw": -1, "high_mw": 2}})


def _robust(objective=40.0, worst=(2, 2)):
    claim = Claim(_plan(BAND, paths=None), objective, np.array(worst, float), 0, 0)
    return audit_schedule(BAND, RobustOptions(), claim)[0].audit


GOOD_PLANS = [_staged, _sampled, _streamed, lambda: _two_stage(AHEAD, AHEAD), _in_pieces, _robust]
ON_PLANS = [
    ("claimed cost", lambda: _staged(cost=np.array([0, 0.01]))),
    ("output_mw given", lambda: _with_array(OUTPUT, None)),
    ("output_mw of shape (2, 2)", lambda: _with_array(OUTPUT, np.zeros(2))),
    ("finite output_mw", lambda: _with_array(OUTPUT, np.full((2, 2), np.nan))),
    ("no reserve_mw", lambda: _with_array("thermal_units.t.reserve_mw", np.zeros((2, 2)))),
    ("on is 0 or 1", lambda: _with_array(ON, np.full((2, 2), 0.01))),
    ("paths of 2 outcomes", lambda: _sampled(paths=np.zeros((2, 3), dtype=int))),
    ("possible path", lambda: _sampled(paths=np.array([[0, 0], [0, 2]]))),
    ("weights >= 0", lambda: _sampled(weights=np.array([2.0, -1.0]))),
    ("a path with weight", lambda: _sampled(weights=np.zeros(2))),
    ("weights", lambda: _staged(weights=np.array([0.49, 0.51]))),
    ("every node", lambda: _staged(_plan(STAGED, paths=[[0, 0]]))),
    ("non-anticipativity of on", lambda: _staged(_plan(STAGED, {ON: [[0, 0], [1, 0]]}))),
    ("non-anticipativity of on", lambda: _streamed(decisions={ON: [[0, 0], [1, 0]]})),
    ("the paths asked for", lambda: _streamed([[0, 0], [0, 0]])),
    ("no ahead", lambda: _staged(ahead=AHEAD)),
    ("ahead given", lambda: _two_stage(None)),
    ("one path", lambda: _two_stage(_plan(PLANNED, paths=[[0, 0], [0, 0]]))),
    ("on as planned", lambda: _two_stage(AHEAD, decisions={ON: 1})),
    ("on as planned", lambda: _two_stage(_plan(PLANNED, {ON: 1}, [[0, 0]]))),
    ("same on in every batch", lambda: _two_stage(AHEAD, _plan(PLANNED, {ON: 1}, [[0, 0]]))),
    ("claimed cost", lambda: _in_pieces(claim=-0.01)),
    ("every leaf once", lambda: _in_pieces(leaves=[[0, 0]])),
    ("pieces that meet at a memory loss", lambda: _in_pieces(first_stage=0)),
    ("blend weights >= 0", lambda: _in_pieces(onward=(2.0, -1.0))),
    ("blend weights", lambda: _in_pieces(start=100, onward=(0.5,))),
    ("storage_mwh handed on at stage 1", lambda: _in_pieces(start=51)),
    ("claimed cost over the demand set", lambda: _robust(objective=39.0)),
    ("penalty of the worst demand", lambda: _robust(worst=(2, -1))),
    ("worst demand in the set", lambda: _robust(worst=(3, 1))),
]
