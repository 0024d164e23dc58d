"""What is drawn, against the case and against figures that were worked out elsewhere."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from app.examples import example_document
from app.model.graph import ScenarioGraph
from app.planning.registry import METHODS, admit
from app.planning.run import run
from app.reports.report import report_html
from app.reports.result import Study, account_of, reader_of
from tests.support.accounts import chart_of, lines_of, section_of, study_of
from tests.support.demand_sets import random_robust_case
from tests.support.forgetting import forgetting_case
from tests.support.merit_cases import merit_case
from tests.support.random_cases import random_case
from tests.support.random_features import FEATURES
from tests.support.random_units import random_unit_case
from tests.support.rolling import lake
from tests.support.solving import case_of, independent, report

GAS = {"zone": "z", "max_mw": 100, "cost_per_mwh": 10}


def mean_demand(case, zone):
    """By step, from the chance of each outcome of each stage."""
    graph = ScenarioGraph.of(case.scenario_set)
    timeline, values, at_node = graph.timeline, graph.values(case.system.zones[zone].demand_mw), np.ones(1)
    means = values[0].copy()
    for number, stage in enumerate(graph.stages):
        chance = np.bincount(stage.edge_outcome, at_node[stage.edge_source] * stage.edge_probability)
        at_node, slots = (
            np.bincount(stage.node, chance),
            timeline.stage_of_step[timeline.step_of_slot] == number,
        )
        if len(values) > 1:
            means[slots] = chance @ values[: len(chance), slots]
    return np.bincount(timeline.step_of_slot, means * timeline.slot_hours) / timeline.step_hours


def stacked(chart):
    return np.sum([each["y"] for each in chart.traces if "stackgroup" in each], axis=0)


@pytest.mark.parametrize("seed", range(10))
def test_the_stack_meets_the_cases_demand_and_holds_the_results_energy(seed):
    study = study_of(random_case(seed, features=FEATURES), "extensive")
    demands = {zone: mean_demand(study.case, zone) for zone in study.case.system.zones}
    for zone, demand in [*demands.items(), ("", sum(demands.values()))]:
        chart = chart_of(replace(study, zone=zone), "generation")
        assert lines_of(chart)["Demand"] == pytest.approx(demand, rel=1e-5)
        assert stacked(chart) == pytest.approx(demand, abs=2e-3)
    data = chart.data.to_pydict()
    energy = {name[:-3]: np.dot(data["hours"], mw) for name, mw in data.items() if name.endswith("_mw")}
    assert dict.fromkeys(study.result.energy_mwh, 0) | energy == pytest.approx(
        study.result.energy_mwh, abs=1e-3
    )


CASES = {
    "extensive": lambda: (random_unit_case(1, "two_stage"), {}),
    "lagrangian": lambda: (random_unit_case(2, "tree", quadratics=False), {"gap": 0.1}),
    "robust": lambda: (random_robust_case(0, "band"), {"gap": 0.1}),
    "progressive-hedging": lambda: (example_document("first-plan"), {"value_of_information": True}),
    "single-reservoir": lambda: (merit_case(0, future=False), {}),
    "l-shaped": lambda: (forgetting_case(0), {}),
    "sddp": lambda: (lake(), {"max_iterations": 3}),
    "rolling-horizon": lambda: (lake(), {}),
    "stabilized-dual": lambda: (merit_case(1, 2, "fan"), {}),
    "wait-and-see": lambda: (random_unit_case(1, "two_stage"), {}),
}


@pytest.mark.parametrize("method", METHODS)
def test_every_method_has_a_report_whose_stack_balances(method):
    if method == "simulate":
        learned = report(lake(), "rolling-horizon", threads=1).policy
        found = run(learned.case, admit(learned.case, method, {"threads": 1}, learned))
        study = Study(found.result, learned.case, reader_of(found.tables))
    else:
        document, options = CASES[method]()
        study = study_of(document, method, **options)
    page = report_html(study).decode().partition("</main>")[0]
    figures = re.findall(r'<script type="application/json">(.*?)</script>', page)
    assert len(figures) == page.count('href="data:text/csv;base64,') >= 3
    assert all(json.loads(each, parse_constant=pytest.fail)["data"] for each in figures)
    assert section_of(study, "now").listings
    chart = chart_of(study, "generation")
    assert stacked(chart) == pytest.approx(lines_of(chart)["Demand"], abs=2e-3)


def test_an_uncertain_first_step_gives_a_decision_for_each_outcome():
    system = {"zones": {"z": {"demand_mw": "d"}}, "thermal_units": {"gas": GAS}}
    few = case_of(system, 1, uncertainty=independent([{"d": 20, "p": 0.25}, {"d": 60, "p": 0.75}]))
    (table,) = section_of(study_of(few), "now").listings
    assert table.columns[1:] == ["outcome 0 (25 %)", "outcome 1 (75 %)"]
    assert table.rows == [["gas: output MW", "20", "60"]]
    many = case_of(system, 1, uncertainty=independent([{"d": 10 * each} for each in range(1, 8)]))
    assert section_of(study_of(many), "now").listings[0].rows == [["gas: output MW", "40", "10", "70"]]


def test_shortfalls_and_costs_are_drawn_as_worked_by_hand():
    zone = {"demand_mw": "d", "shortage_tiers": [{"cost_per_mwh": 1000}]}
    outcomes = independent([{"d": 50}], [{"d": 50, "p": 0.75}, {"d": 120, "p": 0.25}])
    study = study_of(case_of({"zones": {"z": zone}, "thermal_units": {"gas": GAS}}, 2, uncertainty=outcomes))
    (caution,) = account_of(study).cautions
    assert (
        caution.text
        == "Shortage in z, by up to 20 MW, with a chance of 25 %. It adds 5,000 to the mean cost."
    )
    assert lines_of(chart_of(study, "shortfalls-1"))["z: shortage"].tolist() == [0, 5]
    bars = chart_of(study, "cost-distribution").traces[0]
    assert bars["y"] == [75, *[0] * 10, 25]
    assert (bars["x"][0] + bars["x"][-1]) / 2 == pytest.approx((1000 + 21_500) / 2)
    assert chart_of(study, "cost-by-kind").traces[0]["x"] == [5000, 1125]


def test_a_run_that_was_cut_short_or_had_foresight_says_so():
    short = account_of(study_of(lake(paths=20, demand=120), "sddp", max_iterations=1))
    assert short.cautions[0].title == "The job was cut short"
    assert re.search(r"An estimate from simulation\. .* to .* with 95 % confidence", short.stats[0].note)
    assert short.stats[1].value == "Not proven"
    cautious = example_document("first-plan")
    cautious["scenario_set"]["risk"] = {"cvar_weight": 0.5, "tail_probability": 0.2}
    knowing = account_of(study_of(cautious, "wait-and-see"))
    assert "The proven bound, with risk, is" in knowing.stats[1].note
    assert knowing.cautions[0].title == "This is not a plan to follow"
    assert "What to do now" not in [section.title for section in knowing.sections]


def test_a_fan_starts_from_the_state_and_shows_its_limits():
    document = example_document("first-plan")
    zones = [{"level_hm3": name, "cost_per_hm3_hour": 1} for name in ("guide", "risky")]
    document["system"]["reservoirs"]["lake"] |= {"min_hm3": 5, "min_zones": zones}
    document["scenario_set"]["series"]["guide"] = [10, 20, 30, 40]
    for stage in document["scenario_set"]["uncertainty"]["stages"]:
        for outcome in stage["outcomes"]:
            outcome["series"]["risky"] = outcome["series"]["inflow"] / 10
    study = study_of(document)
    chart, band = chart_of(study, "storage-1"), study.result.storage["lake"]
    lines = lines_of(chart)
    assert lines["Mean"] == pytest.approx([80, *band.mean], rel=1e-5)
    assert lines["5 to 95 %"] == pytest.approx([80, *band.p95], rel=1e-5)
    assert lines["Minimum zone 1"][1:].tolist() == [10, 20, 30, 40]
    assert (set(lines["Minimum"]), set(lines["Maximum"])) == ({5}, {120})
    assert "minimum zone 2" in chart.reading
    assert chart.data["end"][0].as_py() == "2027-01-11T00:00:00+00:00"


def test_of_many_stores_the_largest_are_drawn_and_any_can_be_chosen():
    stores = {f"s{size}": {"zone": "z", "max_mwh": size, "max_output_mw": 0} for size in range(1, 201)}
    state = {"energy_reservoirs": {name: {"storage_mwh": each["max_mwh"]} for name, each in stores.items()}}
    for store in stores.values():
        store["max_spill_mw"] = 0
    study = study_of(case_of({"zones": {"z": {}}, "energy_reservoirs": stores}, 2, state=state), "extensive")
    section = section_of(study, "storage")
    assert [chart.title for chart in section.small_charts] == [
        f"Storage in s{n}" for n in range(200, 196, -1)
    ]
    assert len(section.wide_listings[0].rows) == len(section.choice.names) == 200
    assert [each.title for each in section_of(replace(study, store="s7"), "water-values").small_charts] == [
        "Water value of s7"
    ]


@pytest.mark.parametrize("seed", range(3))
def test_the_bars_of_the_commitment_chart_are_the_schedule(seed):
    study = study_of(random_unit_case(seed, "deterministic", quadratics=False), "extensive")
    (bars,), edges = chart_of(study, "commitment").traces, study.time.edges
    middles = (edges[:-1] + edges[1:]) / 2
    for name, unit in study.result.schedule["thermal_units"].items():
        runs = [
            (a, a + b)
            for a, b, of in zip(bars["base"], bars["x"], bars["hovertext"], strict=True)
            if of == name
        ]
        assert [any(a < at < b for a, b in runs) for at in middles] == unit.get("on", [0] * len(middles))


def test_the_worst_demand_path_is_set_against_the_forecast():
    study = study_of(random_robust_case(1, "band"), "robust", gap=0.1)
    robustness, lines = study.result.robustness, lines_of(chart_of(study, "worst-demand"))
    assert lines["Forecast"] == pytest.approx(mean_demand(study.case, robustness.zone), rel=1e-5)
    assert lines["Worst demand"] == pytest.approx(robustness.worst_demand_mw, rel=1e-5)


def test_a_periodic_policy_is_drawn_past_the_end_of_its_case():
    store = {"zone": "z", "max_mwh": "room", "max_output_mw": 10, "inflow_mw": 5}
    system = {
        "zones": {"z": {"demand_mw": 20}},
        "thermal_units": {"gas": GAS},
        "energy_reservoirs": {"s": store},
    }
    state, horizon = {"energy_reservoirs": {"s": {"storage_mwh": 0}}}, {"discount_rate_per_year": 10}
    document = case_of(system, 2, 4380, state, series={"room": [7, 9]}, horizon=horizon)
    study = study_of(document, "sddp", cycle_stages=2, max_iterations=3)
    limit = lines_of(chart_of(study, "storage-1"))["Maximum"]
    assert len(limit) == len(study.result.steps) + 1 > 3
    assert limit[1:3].tolist() == [7, 9]


def test_a_surplus_alone_is_not_called_a_shortfall():
    system = {"zones": {"z": {"demand_mw": 10, "surplus_cost_per_mwh": 1}}}
    system["fixed_injections"] = {"mill": {"zone": "z", "power_mw": 15}}
    [caution] = account_of(study_of(case_of(system, 1), "extensive")).cautions
    assert caution[:2] == ("This plan has a surplus", "Surplus in z, by up to 5 MW. It adds 5 to the cost.")
