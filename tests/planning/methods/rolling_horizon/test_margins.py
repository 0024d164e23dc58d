"""Each later limit against futures drawn, by the recipe's own sampler, after the same past."""

import copy

import numpy as np
import pytest

from app.model.checks import parse_case
from app.model.rules.rolling import Caution
from app.model.run_of_river import power_mw
from app.planning.methods.rolling_horizon.errors import Errors, Sum
from app.planning.methods.rolling_horizon.forecasts import Forecasts
from app.planning.methods.rolling_horizon.outlook import Outlook
from app.planning.uncertainty.process import Process
from tests.support.recipes import outages, process_of
from tests.support.rolling import autoregressive, recipe
from tests.support.solving import case_of

STEPS, SEEN, DRAWS = 7, 3, 60_000
RISKS = [0.02, 0.1, 0.19]
RISK = np.array([0.02, 0.1, 0.19, 0.19])
LOSSES = {"lossless_up_to_mw": 5, "saturated_at_mw": 45}


def valley(zone, inflow, losses):
    return {
        "zone": zone,
        "max_mwh": 5000,
        "max_output_mw": 200,
        "inflow_mw": inflow,
        "run_of_river": {"storable_share": 0.7} | ({"losses": losses} if losses else {}),
        "min_zones": [{"level_mwh": 500, "cost_per_mwh_hour": 1}],
        "flood_limits": [{"level_mwh": 4000, "cost_per_mwh_hour": 1}],
    }


def document(noise):
    """Correlated PAR(2) series, a Gaussian one, blocks, a junction and a group."""
    demands = {"alone": 300, "gaussian": "load", "tied": "heat", "straight": "load", "two": "load"}
    valleys = {
        "a": valley("alone", "north", LOSSES),
        "b": valley("gaussian", "south", LOSSES),
        "c": valley("tied", "north", LOSSES),
        "d": valley("straight", "south", None),
        "e": valley("two", "north", LOSSES),
        "f": valley("two", "south", LOSSES),
    }
    group = {"mwh_per_hm3": {"lake": 300}, "energy_reservoirs": ["a", "b"]}
    system = {
        "zones": {name: {"demand_mw": demand} for name, demand in demands.items()},
        "renewables": {"wind": {"zone": "straight", "max_mw": "north", "availability": 0.4}},
        "energy_reservoirs": valleys,
        "junctions": {"fork": {"inflow_m3s": "north"}},
        "reservoirs": {
            "lake": {
                "max_hm3": 50,
                "inflow_m3s": "south",
                "final_target": {"level_hm3": 5, "cost_per_hm3": 1},
            }
        },
        "hydro_plants": {
            "upper": {"zone": "alone", "upstream": "fork", "downstream": "lake", "mw_per_m3s": 1},
            "lower": {"zone": "alone", "upstream": "lake", "mw_per_m3s": 1},
        },
        "reservoir_groups": {"all": group | {"min_zones": [{"level_mwh": 900, "cost_per_mwh_hour": 1}]}},
    }
    state = {
        "energy_reservoirs": {name: {"storage_mwh": 2000} for name in valleys},
        "reservoirs": {"lake": {"storage_hm3": 20}},
        "recent_values": {"north": [90, 120], "south": [100, 70], "heat": [300, 310]},
    }
    sizes = [1, 1, 1] if noise == "normal" else [45, 40, 300]
    rivers = autoregressive(
        ["north", "south", "heat"],
        [30, 60, 150],
        [[0.5, 0.6, 0.5], [0.2, -0.2, 0.0]],
        (np.array([[225, 90, -40], [90, 144, 0], [-40, 0, 25]]) / np.outer(sizes, sizes)).tolist(),
        floor=0,
        noise=noise,
    )
    scenarios = 300 + np.random.default_rng(1).normal(0, 1.5, (30, STEPS)).cumsum(axis=1)
    load = {"kind": "gaussian", "series": "load", "scenarios": scenarios.tolist()}
    horizon = {"steps": [{"count": STEPS, "block_hours": [0.25, 0.75]}]}
    return case_of(
        system, STEPS, state=state, horizon=horizon, uncertainty=recipe(rivers, load, known_steps=0)
    )


@pytest.fixture(scope="module")
def drawn():
    return futures_of("normal")


@pytest.fixture(scope="module")
def skewed():
    return futures_of("log_normal")


def futures_of(noise):
    """The case, one path's graph, and by series the futures of that path's first steps."""
    case = parse_case(given := document(noise))
    graph = Process.of(case.scenario_set).graph(0, 2)
    later = copy.deepcopy(given)
    later["scenario_set"]["series"] = {name: values[1, ::2].tolist() for name, values in graph.series.items()}
    later["scenario_set"]["uncertainty"]["known_steps"] = SEEN
    futures = Process.of(parse_case(later).scenario_set).sample(0, DRAWS)
    return case, graph, {name: values[:, ::2] for name, values in futures.items()}


def look_ahead(drawn, constraints):
    """The system that the program is written for, and its series by step."""
    case, graph, _ = drawn
    outlook = Outlook(Caution(risk_level=RISKS, constraints=constraints), case, case)
    ahead = outlook.graph_along(graph, np.ones((1, STEPS), dtype=np.int64))
    outcome = outlook.outcomes(0)[SEEN - 1]
    return outlook.case.system, lambda field: ahead.series[field][outcome, ::2]


def assert_tight(excess, constraints, risk=RISK):
    """`excess` is by how much each draw breaks a limit that the look-ahead only just keeps."""
    if constraints == "chance":
        error = np.sqrt(risk * (1 - risk) / DRAWS)
        assert (abs((excess > 0).mean(axis=0) - risk) < 4 * error).all()
    else:
        edge = np.quantile(excess, 1 - risk, axis=0).diagonal()
        error = np.maximum(excess - edge, 0).std(axis=0) / (risk * np.sqrt(DRAWS))
        assert (abs(tail_means(excess, risk)) < 4 * error).all()


def tail_means(excess, risk):
    worst = np.sort(excess, axis=0)[::-1]
    return np.array([worst[: round(share * DRAWS), step].mean() for step, share in enumerate(risk)])


def surprise(drawn, planned, **weights):
    return sum(weight * (drawn[2][name] - planned(name)) for name, weight in weights.items()).cumsum(axis=1)


def net_demand(drawn, system, planned, zone):
    """Less what the look-ahead provides for."""
    original, futures = drawn[0].system, drawn[2]
    demand = original.zones[zone].demand_mw
    excess = futures.get(demand, demand) - planned(system.zones[zone].demand_mw)
    for each in original.energy_reservoirs.values():
        if each.zone == zone:
            flows = 0.3 * futures[each.inflow_mw], 0.3 * planned(each.inflow_mw)
            real, counted_on = (power_mw(each.run_of_river.losses, flow) for flow in flows)
            excess = excess - real + counted_on
    return excess - 0.4 * (futures["north"] - planned("north")) * (zone == "straight")


@pytest.mark.parametrize("constraints", ["chance", "cvar"])
def test_each_limit_on_storage_holds_at_its_level(drawn, constraints):
    system, planned = look_ahead(drawn, constraints)
    for name, series in (("a", "north"), ("b", "south")):
        apart, reservoir = surprise(drawn, planned, **{series: 0.7}), system.energy_reservoirs[name]
        for excess in (
            500 - planned(reservoir.min_zones[0].level) - apart,
            planned(reservoir.flood_limits[0].level) + apart - 4000,
        ):
            assert abs(excess[:, :SEEN]).max() < 1e-9
            assert_tight(excess[:, SEEN:], constraints)
    apart = surprise(drawn, planned, north=0.7 + 300 * 0.0036, south=0.7 + 300 * 0.0036)
    assert_tight(
        (900 - planned(system.reservoir_groups["all"].min_zones[0].level) - apart)[:, SEEN:], constraints
    )
    apart = surprise(drawn, planned, north=0.0036, south=0.0036)
    assert_tight(
        (5 - planned(system.reservoirs["lake"].final_target.level) - apart)[:, -1:], constraints, RISK[-1:]
    )


@pytest.mark.parametrize("constraints", ["chance", "cvar"])
@pytest.mark.parametrize("zone", ["alone", "gaussian", "tied", "straight"])
def test_demand_is_met_at_its_level(drawn, constraints, zone):
    excess = net_demand(drawn, *look_ahead(drawn, constraints), zone)
    assert abs(excess[:, :SEEN]).max() < 1e-9
    assert_tight(excess[:, SEEN:], constraints)


def test_with_two_loss_curves_in_a_zone_demand_is_met_at_least_as_surely(drawn):
    excess = net_demand(drawn, *look_ahead(drawn, "chance"), "two")[:, SEEN:]
    assert (((excess > 0).mean(axis=0) < RISK) & (excess.max(axis=0) > 0)).all()
    assert (tail_means(net_demand(drawn, *look_ahead(drawn, "cvar"), "two")[:, SEEN:], RISK) < 0).all()


def test_log_normal_forecasts_and_their_variances_are_exact(skewed):
    case, graph, futures = skewed
    forecasts = Forecasts.of(case.scenario_set, graph.timeline, case.scenario_set.initial_state.recent_values)
    expected = {name: forecasts.along(name, values[1:]) for name, values in graph.series.items()}
    weights = {"north": 1.0, "south": -0.5, "load": 3.0}
    total = Sum({name: each * graph.timeline.slot_hours for name, each in weights.items()}, True)
    errors = sum(each * (futures[name] - expected[name][0, SEEN - 1, ::2]) for name, each in weights.items())
    errors, deviation = errors.cumsum(axis=1)[:, SEEN:], Errors(forecasts, expected).of(total).deviation
    assert errors.mean(axis=0) / errors.std(axis=0) == pytest.approx(0, abs=4 / DRAWS**0.5)
    assert deviation[0, SEEN - 1, SEEN:] == pytest.approx(errors.std(axis=0), rel=0.015)


def assert_near(excess, constraints):
    """Sums of log-normal values are only nearly log-normal."""
    if constraints == "chance":
        assert (excess > 0).mean(axis=0) == pytest.approx(RISK, abs=0.015)
    else:
        assert tail_means(excess, RISK) / excess.std(axis=0) == pytest.approx(0, abs=0.08)


@pytest.mark.parametrize("constraints", ["chance", "cvar"])
def test_under_log_normal_noise_limits_hold_exactly_one_step_ahead_and_nearly_later(skewed, constraints):
    system, planned = look_ahead(skewed, constraints)
    apart, reservoir = surprise(skewed, planned, north=0.7), system.energy_reservoirs["a"]
    for excess in (
        500 - planned(reservoir.min_zones[0].level) - apart,
        planned(reservoir.flood_limits[0].level) + apart - 4000,
        net_demand(skewed, system, planned, "alone"),
    ):
        assert abs(excess[:, :SEEN]).max() < 1e-9
        assert_tight(excess[:, SEEN : SEEN + 1], constraints, RISK[:1])
        assert_near(excess[:, SEEN:], constraints)
    apart = surprise(skewed, planned, north=0.7 + 300 * 0.0036, south=0.7 + 300 * 0.0036)
    level = planned(system.reservoir_groups["all"].min_zones[0].level)
    assert_near((900 - level - apart)[:, SEEN:], constraints)
    for zone in ("gaussian", "tied", "straight"):
        assert_near(net_demand(skewed, system, planned, zone)[:, SEEN:], constraints)


def test_the_forecast_of_outages_is_the_markov_chains():
    law = process_of(outages(groups=4, check_every_hours=2), steps=8, step={"hours": 1})
    seen = np.array([[1, 1, 0.75, 0.75, 0.25, 0.25, 1, 1]])
    forecast = Forecasts.of(law.scenario_set, law.timeline, {}).along("share", seen)[0]
    moves = np.array([[0.4, 0.6], [0.2, 0.8]])  # from out of service and from in it, at each check
    for now, share in enumerate(seen[0]):
        checks = [later // 2 - now // 2 for later in range(now, 8)]
        expected = [[1 - share, share] @ np.linalg.matrix_power(moves, count)[:, 1] for count in checks]
        assert forecast[now, now:] == pytest.approx(expected)
