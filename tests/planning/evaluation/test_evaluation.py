"""The summaries and tables of a result."""

import json
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pydantic import TypeAdapter

from app.model.graph import ScenarioGraph
from app.model.result import Result
from app.planning.evaluation.archive import Archive
from app.planning.evaluation.evaluation import Evaluation
from app.planning.plan import Key
from tests.support.worked.assets import WORKED
from tests.support.worked.plans import evaluate, make_case, make_plan, rows, serve, two_stage_case

CASE = two_stage_case()
PRICE = "zones.z.price_per_mwh"
MILD = serve(CASE, [[0, 0]], [9], [[10, 20]], prices={PRICE: [[2, np.nan]]})
COLD = serve(CASE, [[0, 1]], [1], [[10, 25]], [[0, 5]], prices={PRICE: [[2, 100]]})


def test_cost_over_unequal_scenarios():
    findings = evaluate(CASE, MILD, COLD)
    assert findings.weights.tolist() == [0.9, 0.1]
    assert findings.paths.tolist() == [[0, 0], [0, 1]]
    assert findings.costs.tolist() == [600, 5700]
    assert (findings.cost.mean, findings.cost.standard_deviation) == pytest.approx((1110, 1530))
    assert findings.cost.by_kind == pytest.approx({"thermal": 610, "shortage": 500})
    assert list(findings.cost.quantiles.values()) == [600, 600, 600, 600, 600, 5700, 5700]
    assert rows(findings, "costs", "scenario", "label", "probability", "total", "thermal", "shortage") == [
        (0, "stage 1: mild", 0.9, 600, 600, 0),
        (1, "stage 1: cold", 0.1, 5700, 700, 5000),
    ]


def test_shortfalls_gather_across_batches():
    shedding = serve(CASE, [[0, 0]], [30], [[10, 18]], [[0, 2]])
    findings = evaluate(CASE, shedding, COLD, MILD, foresight=True)
    (shortfall,) = findings.shortfalls
    assert (shortfall.probability, shortfall.first_step, shortfall.largest_amount) == (31 / 40, 1, 5)
    assert shortfall.mean_cost == 1625
    columns = ("step", "probability", "mean_amount", "largest_amount", "mean_cost", "scenario", "label")
    assert rows(findings, "shortfalls", *columns) == [(1, 31 / 40, 1.625, 5, 1625, 1, "stage 1: cold")]


def test_the_schedule_stops_where_uncertainty_starts():
    findings = evaluate(CASE, MILD, COLD)
    assert findings.schedule["thermal_units"] == {"t": {"output_mw": [10]}}
    assert rows(findings, "schedule", "step", "value", name="t") == [(0, 10)]
    assert rows(findings, "first_stage", "probability", "step", "value", name="t") == [(1, 0, 10)]
    assert rows(findings, "operation", "mean", "min", "p75", "p95", name="t", step=1) == [(20.5, 20, 20, 25)]


def test_foresight_gives_no_schedule_unless_there_is_one_path():
    findings = evaluate(CASE, MILD, COLD, foresight=True)
    assert findings.schedule == {}
    assert rows(findings, "first_stage", "label", name="t") == [("stage 1: mild",), ("stage 1: cold",)]
    certain = evaluate(*WORKED["thermal"].build(), foresight=True)
    assert certain.schedule["thermal_units"]["t"]["output_mw"] == [70, 15]


def test_an_uncertain_first_stage_is_tabled_by_outcome():
    first = [{"name": "low", "series": {"load": 4}}, {"name": "high", "series": {"load": 8}}]
    case = two_stage_case({"kind": "independent", "stages": [{"outcomes": first}, {"outcomes": [{}, {}]}]})
    findings = evaluate(case, serve(case, [[1, 0], [0, 0], [1, 1]], [1, 2, 5], [[8, 10], [4, 10], [8, 10]]))
    assert findings.audit.passed
    assert findings.schedule == {}
    assert rows(findings, "first_stage", "label", "probability", "value", name="t") == [
        ("low", 0.25, 4),
        ("high", 0.75, 8),
    ]


def test_blocks_are_averaged_by_their_hours_and_tabled_one_by_one():
    case, plan = WORKED["cascade"].build()
    prices = {Key("zones", "z", "price_per_mwh"): np.array([[60.0, 10, 5, np.inf]])}
    prices[Key("reservoirs", "lake", "value_per_hm3")] = np.array([[7.0, 8]])
    findings = evaluate(case, replace(plan, prices=prices))
    assert findings.schedule["hydro_plants"]["p"]["output_mw"] == pytest.approx([76, 116])
    assert findings.zone_prices["z"].mean == [pytest.approx(20), None]
    assert (findings.water_values["lake"].unit, findings.water_values["lake"].p50) == ("per hm3", [7, 8])
    assert (findings.storage["lake"].unit, findings.storage["lake"].mean) == ("hm3", [10.72, 10.18])
    output = {"name": "p", "quantity": "output_mw", "step": 0}
    assert rows(findings, "schedule", "block", "hours", "value", **output) == [(0, 2, 140), (1, 8, 60)]
    assert rows(findings, "operation", "block", "p50", **output) == [(None, 76), (0, 140), (1, 60)]
    assert rows(findings, "zone_prices", "block", "mean", step=1) == [(None, None), (0, 5), (1, None)]
    assert rows(findings, "water_values", "start", "max", step=1) == [
        (datetime(2030, 1, 1, 10, tzinfo=UTC), 8)
    ]


def test_a_price_is_averaged_over_the_scenarios_that_have_one():
    band = evaluate(CASE, MILD, COLD).zone_prices["z"]
    assert band.mean == band.p05 == band.p95 == [2, 100]


def test_a_step_takes_its_series_from_the_outcome_of_its_stage():
    outcomes = [
        {"series": {"load": [1, [2, 3]], "top": [9, 9]}},
        {"series": {"load": [4, [5, 6]], "top": [9, 4]}},
    ]
    case = make_case(
        {
            "zones": {"z": {"demand_mw": "load", "shortage_tiers": [{"cost_per_mwh": 1}]}},
            "reservoirs": {
                "r": {"max_hm3": 9, "flood_limits": [{"level_hm3": "top", "cost_per_hm3_hour": 10}]}
            },
        },
        [{"count": 2, "hours": 1}, {"block_hours": [1, 2]}],
        {"steps_per_stage": [1, 2]},
        series={"load": 7, "top": 9},
        initial_state={"reservoirs": {"r": {"storage_hm3": 5}}},
        uncertainty={"kind": "independent", "stages": [{"outcomes": [{}]}, {"outcomes": outcomes}]},
    )
    decisions = {"zones.z.shortage_mw": [[7, 4, 5, 6], [7, 1, 2, 3]], "reservoirs.r.storage_hm3": 5}
    assert evaluate(case, make_plan(case, decisions, [28 + 30, 16], [[0, 1], [0, 0]])).audit.passed


def test_a_label_is_short_however_many_stages_there_are():
    stages = [{"outcomes": [{"name": "wet"}, {"name": "dry"}]}] * 120
    case = make_case(
        {"zones": {"z": {}}},
        [{"count": 120, "hours": 1}],
        uncertainty={"kind": "independent", "stages": stages},
    )
    findings = evaluate(case, make_plan(case, {}, 0, [[0] * 119 + [1]]))
    assert rows(findings, "costs", "label") == [("scenario 0: stage 0: wet, ..., stage 119: dry",)]


@pytest.mark.parametrize("name", WORKED)
def test_findings_are_plain_json_and_survive_parquet(name):
    case, plan = WORKED[name].build()
    signed = {key: np.where(values == 0, -0.0, values) for key, values in plan.decisions.items()}
    findings = evaluate(case, replace(plan, decisions=signed))
    models = [findings.audit, findings.cost, *findings.shortfalls, *findings.storage.values()]
    tables = [table.data.to_pylist() for table in findings.tables.values()]
    everything = [findings.schedule, [model.model_dump() for model in models], tables]
    assert "-0.0," not in json.dumps(everything, allow_nan=False, default=str).replace("]", ",").replace(
        "}", ","
    )
    for table in findings.tables.values():
        table.data.validate(full=True)
        pq.write_table(table.data, sink := pa.BufferOutputStream())
        assert pq.read_table(pa.BufferReader(sink.getvalue())).to_pylist() == table.data.to_pylist()


def test_status_is_written_as_integers_and_all_else_as_floats():
    findings = evaluate(*WORKED["committed"].build({"thermal_units.small.on": [1 - 1e-9, 1e-9, -1e-9, 0, 0]}))
    adapter = TypeAdapter(Result.model_fields["schedule"].annotation)
    written = adapter.dump_json(adapter.validate_python(findings.schedule))
    assert b'"small":{"output_mw":[25.0,0.0,0.0,0.0,0.0],"on":[1,0,0,0,0]}' in written
    assert adapter.dump_json(adapter.validate_json(written)) == written


def test_how_likely_a_unit_is_to_be_on_to_start_and_to_stop():
    stages = [{"outcomes": [{}]}, {"outcomes": [{}] * 10}, {"outcomes": [{}]}]
    case = make_case(
        {"zones": {"z": {}}, "thermal_units": {"Kölsch": {"zone": "z", "max_mw": 1, "commitment": {}}}},
        [{"count": 3, "hours": 1}],
        uncertainty={"kind": "independent", "stages": stages},
        initial_state={"thermal_units": {"Kölsch": {"on": False, "hours": 1}}},
    )
    on = [[1, 1, 1]] * 5 + [[1, 0, 1]] * 3 + [[1, 0, 0]] * 2
    findings = evaluate(
        case, make_plan(case, {"thermal_units.Kölsch.on": on}, 0, [[0, n, 0] for n in range(10)])
    )
    columns = ("probability_on", "probability_start", "probability_stop")
    assert rows(findings, "commitment", *columns, name="Kölsch") == [
        (1, 1, 0),
        pytest.approx((0.5, 0, 0.5)),
        pytest.approx((0.8, 0.3, 0)),
    ]
    assert findings.schedule["thermal_units"]["Kölsch"]["on"] == [1]


def test_reserve_prices_are_by_step_and_block():
    case, plan = WORKED["reserves"].build()
    prices = {Key("reserves", "east", "price_per_mwh"): np.array([[0.0, 50, 0, 0]])}
    findings = evaluate(case, replace(plan, prices=prices))
    assert {name: band.mean for name, band in findings.reserve_prices.items()} == {
        "west": [None, None],
        "east": [40, 0],
    }
    assert rows(findings, "reserve_prices", "block", "mean", reserve="east", step=0) == [
        (None, 40),
        (0, 0),
        (1, 50),
    ]
    assert findings.water_values == {}


def test_making_tables_does_not_wait_for_pandas_to_load():
    script = """
import sys
from tests.support.worked.assets import WORKED
from tests.support.worked.plans import evaluate
assert evaluate(*WORKED["reserves"].build()).audit.passed
assert not {"pandas", "pyarrow.compute"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[3], check=True)


def test_the_caller_may_reuse_its_arrays():
    evaluation = Evaluation(CASE, ScenarioGraph.of(CASE.scenario_set), "every simulated path")
    plan = serve(CASE, [[0, 1]], [1], [[10, 25]], [[0, 5]], prices={PRICE: [[2, 100]]})
    evaluation.add(plan)
    for array in (plan.paths, plan.weights, *plan.decisions.values(), *plan.prices.values()):
        array[:] = 0
    findings, expected = evaluation.finish(), evaluate(CASE, COLD)
    assert findings.audit == expected.audit
    assert findings.tables == expected.tables


def test_the_archive_is_exact_and_keeps_only_what_differs():
    rng, key, archive = np.random.default_rng(0), Key("zones", "z", "price_per_mwh"), Archive()
    values = np.where(rng.random((1000, 121)) < 0.1, rng.normal(size=(1000, 121)), 5.0)
    values[[0, 600]], values[7, 7] = 5.0, np.nan
    tracemalloc.start()
    archive.add({key: np.asfortranarray(values[:600])})
    archive.add({key: values[600:]})
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < values.nbytes / 5
    np.testing.assert_array_equal(archive.read(key, 121), values)
