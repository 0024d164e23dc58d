"""Plans worked by hand pass at their known cost, and each broken rule is named."""

from dataclasses import replace

import numpy as np
import pytest

from app.model.system import System
from app.planning.evaluation.audit.batch import CHECKS
from app.planning.evaluation.costs import COST_KINDS
from app.planning.plan import DECISIONS
from tests.support.worked.assets import WORKED
from tests.support.worked.plans import evaluate, violations


@pytest.mark.parametrize("name", WORKED)
def test_a_worked_plan_passes_with_its_costs_and_shortfalls(name):
    worked = WORKED[name]
    findings = evaluate(*worked.build(), coverage="every node")
    assert violations(findings) == {}
    assert findings.audit.passed
    assert findings.audit.largest_error < 1e-12
    assert findings.cost.by_kind == pytest.approx(worked.costs)
    assert findings.cost.mean == pytest.approx(sum(worked.costs.values()))
    listed = {
        (each.asset.removeprefix("system."), each.rule): (
            each.first_step,
            each.largest_amount,
            each.mean_cost,
        )
        for each in findings.shortfalls
    }
    assert listed == {rule: pytest.approx(figures) for rule, figures in worked.shortfalls.items()}


def test_every_kind_of_asset_is_checked_and_has_a_worked_plan():
    kinds = set(System.model_fields) - {"name", "description", "fuels", "co2_price_per_tonne"}
    assert {*CHECKS, "thermal_units"} == kinds >= set(DECISIONS)
    assert {kind for worked in WORKED.values() for kind in worked.system} >= kinds
    assert {kind for worked in WORKED.values() for kind in worked.costs} == set(COST_KINDS)


# The case, the decision changed and its new values; then the rule, step, block and amount to be named,
# and the asset where it is another.
BREACHES = [
    ("zones", "zones.z.shortage_mw", [37, 0], "power balance", 0, None, 3),
    ("zones", "zones.z.shortage_mw", [104, 0], "shortage limit", 0, None, 4),
    ("zones", "zones.z.shortage_mw", [40, 2], "shortage limit", 1, None, 2),
    ("zones", "zones.z.shortage_mw", [40, -2], "shortage_mw >= 0", 1, None, 2),
    ("zones", "zones.z.surplus_mw", [-1, 65], "surplus_mw >= 0", 0, None, 1),
    ("zones", "zones.firm.shortage_mw", [0, 6], "shortage limit", 1, None, 6),
    ("zones", "zones.firm.surplus_mw", [7, 0], "surplus limit", 0, None, 7),
    ("thermal", "thermal_units.t.output_mw", [70, 53], "max_mw", 1, None, 3),
    ("thermal", "thermal_units.t.output_mw", [70, 8], "min_mw", 1, None, 2),
    ("reserves", "thermal_units.a.reserve_mw", [20, 25, 20, 20], "max_mw", 0, 1, 5),
    ("reserves", "thermal_units.a.reserve_mw", [20, 20, -1, 20], "reserve_mw >= 0", 1, 0, 1),
    ("reserves", "thermal_units.b.reserve_mw", [10, 10, 10, 7], "required_mw", 1, 1, 3, "reserves.west"),
    ("reserves", "reserves.west.shortfall_mw", [0, 2, 0, 0], "shortfall limit", 0, 1, 2),
    ("reserves", "reserves.east.shortfall_mw", [0, 4, 0, 0], "required_mw", 0, 1, 2),
    ("reserves", "reserves.east.shortfall_mw", [-1, 6, 0, 0], "shortfall_mw >= 0", 0, 0, 1),
    ("contract", "delivery_contracts.c.power_mw", [15, 43], "max_mw", 1, None, 3),
    ("contract", "delivery_contracts.c.power_mw", [8, 35], "min_mw", 0, None, 2),
    ("contract", "delivery_contracts.c.power_mw", [16, 35], "power balance", 0, None, 1, "zones.z"),
    ("renewables", "renewables.w.output_mw", [30, 34, 30, 30], "max_mw", 0, 1, 4),
    ("renewables", "renewables.w.output_mw", [30, 30, 7, 30], "min_mw", 1, 0, 1),
    ("markets", "markets.m.buy_mw", [33, 0], "buy limit", 0, None, 3),
    ("markets", "markets.m.buy_mw", [25, -1], "buy_mw >= 0", 1, None, 1),
    ("markets", "markets.m.sell_mw", [-2, 12], "sell_mw >= 0", 0, None, 2),
    ("markets", "markets.closed.sell_mw", [0, 4], "sell limit", 1, None, 4),
    ("lines", "lines.l.forward_mw", [101, 0], "max_mw", 0, None, 1),
    ("lines", "lines.l.reverse_mw", [0, 55], "reverse_max_mw", 1, None, 5),
    ("lines", "lines.l.forward_mw", [80, -3], "forward_mw >= 0", 1, None, 3),
    ("lines", "lines.l.reverse_mw", [-3, 40], "reverse_mw >= 0", 0, None, 3),
    ("lines", "lines.l.forward_loss_mw", [3, 0], "least forward loss", 0, None, 1),
    ("lines", "lines.l.forward_loss_mw", [10, 0], "most forward loss", 0, None, 2),
    ("lines", "lines.l.reverse_loss_mw", [0, 0.5], "least reverse loss", 1, None, 1.5),
    ("lines", "lines.l.reverse_loss_mw", [1, 2], "most reverse loss", 0, None, 1),
    ("lines", "lines.l.forward_loss_mw", [8, 0], "power balance", 0, None, 3, "zones.b"),
    ("burning line", "lines.l.reverse_mw", [0, 102], "reverse_max_mw", 1, None, 2),
    ("cascade", "hydro_plants.p.output_mw", [140, 55, 116, 116], "mw_per_m3s", 0, 1, 5),
    ("cascade", "hydro_plants.p.output_mw", [155, 60, 116, 116], "max_mw", 0, 0, 5),
    ("cascade", "hydro_plants.p.output_mw", [140, 6, 116, 116], "min_mw", 0, 1, 4),
    ("cascade", "hydro_plants.p.flow_m3s", [70, 30, 58, 83], "max_m3s", 1, 1, 3),
    ("cascade", "hydro_plants.p.flow_m3s", [70, 30, 9, 58], "min_m3s", 1, 0, 1),
    ("cascade", "hydro_plants.p.spill_m3s", [-1, 0, 5, 5], "spill_m3s >= 0", 0, 0, 1),
    ("cascade", "pumps.up.flow_m3s", [0, 12, 0, 0], "max_m3s", 0, 1, 2),
    ("cascade", "pumps.up.flow_m3s", [0, 10, -1, 0], "flow_m3s >= 0", 1, 0, 1),
    ("cascade", "pumps.up.power_mw", [0, 20, 0, 0], "mw_per_m3s", 0, 1, 10),
    ("cascade", "waterways.river.flow_m3s", [95, 25, 68, 68], "max_m3s", 0, 0, 5),
    ("cascade", "waterways.river.flow_m3s", [75, -2, 68, 68], "flow_m3s >= 0", 0, 1, 2),
    ("cascade", "waterways.canal.flow_m3s", [0, 0, 2, 0.5], "min_m3s", 1, 1, 1.5),
    # The step's volume is unchanged, which will not do for a junction.
    ("cascade", "waterways.river.flow_m3s", [75, 25, 72, 67], "water balance", 1, 0, 4, "junctions.fork"),
    ("cascade", "reservoirs.lake.storage_hm3", [10.72, 10.2], "water balance", 1, None, 0.02),
    ("cascade", "reservoirs.lake.storage_hm3", [21, 10.18], "max_hm3", 0, None, 1),
    ("cascade", "reservoirs.lake.storage_hm3", [10.72, 0.25], "min_hm3", 1, None, 0.75),
    ("curve", "hydro_plants.p.output_mw", [42, 7], "curve", 0, None, 2),
    ("curve", "hydro_plants.p.output_mw", [40, 11], "curve", 1, None, 1),
    ("curve", "hydro_plants.p.output_mw", [40, -1], "min_mw", 1, None, 1),
    ("curve", "hydro_plants.p.flow_m3s", [46, 5], "end of curve", 0, None, 6),
    ("curve", "hydro_plants.p.spill_m3s", [0, 27], "spillway.max_m3s", 1, None, 2),
    ("head", "hydro_plants.p.output_mw", [143, 136.9], "hyperplanes[0]", 0, None, 0.7),
    ("head", "hydro_plants.p.output_mw", [142.3, 151], "hyperplanes[1]", 1, None, 1),
    ("head", "hydro_plants.p.flow_m3s", [100, 102], "head_flow_limit", 1, None, 2),
    (
        "travel",
        "waterways.reach.flow_m3s",
        [300, 50, 66, 10, 5],
        "water balance",
        2,
        None,
        4,
        "junctions.mouth",
    ),
    ("energy reservoir", "energy_reservoirs.e.output_mw", [5, 16], "max_output_mw", 1, None, 1),
    ("energy reservoir", "energy_reservoirs.e.output_mw", [1.5, 13], "min_output_mw", 0, None, 0.5),
    ("energy reservoir", "energy_reservoirs.e.spill_mw", [0, 5], "max_spill_mw", 1, None, 2),
    ("energy reservoir", "energy_reservoirs.e.spill_mw", [-1, 2], "spill_mw >= 0", 0, None, 1),
    ("energy reservoir", "energy_reservoirs.e.spill_mw", [1, 2], "energy balance", 0, None, 8760),
    ("energy reservoir", "energy_reservoirs.e.storage_mwh", [52_800, 41_000], "max_mwh", 1, None, 1000),
    ("storage unit", "storage_units.b.charge_mw", [11, 5], "max_charge_mw", 0, None, 1),
    ("storage unit", "storage_units.b.charge_mw", [10, -1], "charge_mw >= 0", 1, None, 1),
    ("storage unit", "storage_units.b.charge_mw", [10, 4], "energy balance", 1, None, 8),
    ("storage unit", "storage_units.b.discharge_mw", [0, 15], "max_discharge_mw", 1, None, 3),
    ("storage unit", "storage_units.b.discharge_mw", [-2, 11], "discharge_mw >= 0", 0, None, 2),
    ("storage unit", "storage_units.b.storage_mwh", [-4, 20], "min_mwh", 0, None, 4),
    ("storage unit", "storage_units.b.storage_mwh", [90, 23], "final_target", 1, None, 3),
    ("group", "energy_reservoirs.e.storage_mwh", [500, 390], "final_target", 1, None, 10),
    ("group", "reservoir_groups.g.storage_mwh", [650, 280], "sum of members", 0, None, 10),
    ("group", "reservoir_groups.g.storage_mwh", [720, 280], "max_mwh", 0, None, 20),
    ("group", "reservoir_groups.g.storage_mwh", [640, 170], "min_mwh", 1, None, 30),
    ("peak contracts", "peak_contracts.part.output_mw", [12, 0, 5, 0], "max_mw", 0, 0, 2),
    ("peak contracts", "peak_contracts.part.output_mw", [10, -1, 5, 0], "output_mw >= 0", 0, 1, 1),
    ("peak contracts", "peak_contracts.part.output_mw", [10, 0, 5, 1], "energy balance", 1, None, 8),
    ("peak contracts", "peak_contracts.part.storage_mwh", [10, -3], "min_mwh", 1, None, 3),
    ("peak contracts", "peak_contracts.whole.output_mw", [20, 17, 0, 0], "all_or_nothing", 0, 1, 3),
    ("peak contracts", "peak_contracts.whole.output_mw", [20, 20, 20, 0], "all_or_nothing", 1, 0, 20),
    ("run of river", "energy_reservoirs.e.run_of_river_mw", [5, 5.4, 5.625], "run_of_river", 0, None, 1),
    ("run of river", "energy_reservoirs.e.run_of_river_mw", [4, 6, 5.625], "run_of_river", 1, None, 0.6),
    ("run of river", "energy_reservoirs.e.run_of_river_mw", [4, 5.4, 6], "run_of_river", 2, None, 0.375),
    ("run of river", "energy_reservoirs.e.run_of_river_mw", [-1, 5, 5], "run_of_river_mw >= 0", 0, None, 1),
    ("run of river", "energy_reservoirs.e.storage_mwh", [160, 300, 600], "energy balance", 0, None, 40),
    ("imbalance", "zones.z.shortage_mw", [24, 0], "power balance", 0, None, 1),
    ("levels", "thermal_units.t.output_mw", [50, 74, 80, 0, 50, 0], "levels", 1, None, 6),
    ("levels", "thermal_units.t.output_mw", [80, 80, 80, 0, 50, 0], "levels[0].min_hours", 0, None, 1),
    ("levels", "thermal_units.t.output_mw", [50, 80, 50, 0, 50, 0], "levels[1].min_hours", 2, None, 2),
    ("levels", "thermal_units.t.output_mw", [50, 80, 80, 0, 80, 0], "levels[1].min_hours", 5, None, 2),
    ("levels", "thermal_units.t.reserve_mw", [3, 0, 0, 0, 0, 0], "no reserve at fixed levels", 0, None, 3),
    ("starts", "thermal_units.t.on", [1, 0, 1, 0, 0, 0, 0, 0], "max_starts_per_day", 2, None, 1),
    ("starts", "thermal_units.t.on", [1, 0, 0, 1, 0, 1, 0, 1], "max_starts_per_day", 7, None, 1),
]


@pytest.mark.parametrize("breach", BREACHES, ids=lambda breach: f"{breach[1]}: {breach[3]}")
def test_a_broken_rule_is_named_with_its_place_and_amount(breach):
    name, decision, values, rule, step, block, amount, *other = breach
    findings = evaluate(*WORKED[name].build({decision: values}))
    asset = other[0] if other else decision.rpartition(".")[0]
    assert not findings.audit.passed
    assert violations(findings)[asset, rule, step, block] == pytest.approx(amount)


@pytest.mark.parametrize("name", WORKED)
def test_no_decision_can_be_changed_unnoticed(name):
    case, plan = WORKED[name].build()
    for key, values in plan.decisions.items():
        changed = values.copy()
        changed[0, -1] += 0.5
        assert not evaluate(case, replace(plan, decisions=plan.decisions | {key: changed})).audit.passed, key


@pytest.mark.parametrize("name", WORKED)
def test_dust_changes_neither_the_verdict_nor_the_shortfalls(name):
    case, plan = WORKED[name].build()
    rng = np.random.default_rng(0)
    dusty = {key: values + rng.uniform(-1e-8, 1e-8, values.shape) for key, values in plan.decisions.items()}
    findings = evaluate(case, replace(plan, decisions=dusty))
    assert violations(findings) == {}
    assert len(findings.shortfalls) == len(WORKED[name].shortfalls)


def test_a_false_cost_is_the_only_violation():
    case, plan = WORKED["thermal"].build()
    findings = evaluate(case, replace(plan, cost=plan.cost - 1))
    assert violations(findings) == {("plan", "claimed cost", None, None): pytest.approx(1)}
    assert findings.costs == pytest.approx(plan.cost)


def test_flowing_both_ways_is_listed_as_excess_loss():
    table = evaluate(*WORKED["burning line"].build()).tables["shortfalls"].data
    assert table["largest_amount"].to_pylist() == pytest.approx([4, 0.8])
