"""Small problems with published optima, restated for our model.

Problems 1 to 8 are from the SDDP.jl manual (Oscar Dowson and contributors), and problem 9 is the `hydro`
example of mpi-sppy (Lawrence Livermore National Security and others). Steps last an hour unless said.
"""

from math import sin

from tests.support.solving import case_of, independent, outcomes

UNLIMITED = 1e6
HOURS_FOR_ONE_HM3 = 1 / 0.0036


def _one_reservoir(steps, start, reservoir, demand=0, price=None, system=(), **scenario_set):
    lake = {"zone": "grid", "inflow_mw": "inflow", "max_output_mw": UNLIMITED} | reservoir
    plants = {"plant": {"zone": "grid", "max_mw": UNLIMITED, "cost_per_mwh": price}} if price else {}
    assets = {"zones": {"grid": {"demand_mw": demand}}, "energy_reservoirs": {"lake": lake}}
    state = {"energy_reservoirs": {"lake": {"storage_mwh": start}}}
    return case_of(assets | {"thermal_units": plants} | dict(system), steps, state=state, **scenario_set)


def _three_weeks(**scenario_set):
    return _one_reservoir(3, 200, {"max_mwh": 200}, demand=150, price="price", **scenario_set)


def _wet_to_dry(price, odds=None):
    draws = [
        {"inflow": inflow, "price": price * factor} for inflow, factor in ((0, 1.5), (50, 1), (100, 0.75))
    ]
    return [draw | {"p": p} for draw, p in zip(draws, odds, strict=True)] if odds else draws


def problem_1():
    stage = [{"inflow": inflow} for inflow in (0, 50, 100)]
    return _three_weeks(series={"price": [50, 100, 150]}, uncertainty=independent(stage, stage, stage))


def problem_2():
    return _three_weeks(uncertainty=independent(*map(_wet_to_dry, (50, 100, 150))))


def problem_3():
    def states(price):
        climates = ((1 / 6, 1 / 3, 1 / 2), (1 / 2, 1 / 3, 1 / 6))
        return [{"outcomes": outcomes(_wet_to_dry(price, odds))} for odds in climates]

    stay = [[0.75, 0.25], [0.25, 0.75]]
    stages = [{"transition": [[1, 0]], "states": states(50)}]
    stages += [{"transition": stay, "states": states(price)} for price in (100, 150)]
    return _three_weeks(uncertainty={"kind": "markov", "stages": stages})


def problem_4():
    uncertainty = independent([{"inflow": 6}], [{"inflow": 2}, {"inflow": 10}])
    return _one_reservoir(2, 0, {"max_mwh": 8}, demand=6, price=5, uncertainty=uncertainty)


def problem_5(random_inflows, markov_prices, risk=None):
    """A step is as long as 1 m3/s takes to fill 1 hm3. Inflow passes a junction that may turn it away."""
    curve = [{"flow_m3s": flow, "output_mw": power} for flow, power in ((50, 55), (60, 65), (70, 70))]
    plant = {"zone": "grid", "curve": curve, "spillway": {"cost_per_hm3": 1000}}
    system = {
        "zones": {"grid": {}},
        "markets": {"spot": {"zone": "grid", "sell": [{"price_per_mwh": "price"}]}},
        "reservoirs": {dam: {"max_hm3": 200} for dam in ("upper", "lower")},
        "junctions": {f"{dam} intake": {"inflow_m3s": dam} for dam in ("upper", "lower")},
        "waterways": {
            f"{dam} to {end}": {"upstream": f"{dam} intake", "downstream": end}
            for dam in ("upper", "lower")
            for end in (dam, None)
        },
        "hydro_plants": {
            "upper": plant | {"upstream": "upper", "downstream": "lower"},
            "lower": plant | {"upstream": "lower"},
        },
    }
    prices = [([[1]], [1]), ([[0.6, 0.4]], [2, 1]), ([[0.6, 0.4], [0.3, 0.7]], [3, 4])]
    stages = []
    for stage, (transition, levels) in enumerate(
        prices if markov_prices else [([[1]], [p]) for p in (1, 2, 3)]
    ):
        inflows = [(0, 0), (20, 0), (50, 20)] if random_inflows and stage else [(0, 0)]
        draws = [
            [{"upper": upper, "lower": lower, "price": price / HOURS_FOR_ONE_HM3} for upper, lower in inflows]
            for price in levels
        ]
        stages.append({"transition": transition, "states": [{"outcomes": outcomes(draw)} for draw in draws]})
    state = {"reservoirs": {dam: {"storage_hm3": 200} for dam in ("upper", "lower")}}
    return case_of(
        system, 3, HOURS_FOR_ONE_HM3, state, uncertainty={"kind": "markov", "stages": stages}, risk=risk
    )


def problem_6():
    stage = [{"inflow": k / 30} for k in range(10)]
    return _one_reservoir(
        5,
        0.5,
        {"max_mwh": 1, "max_output_mw": 0.5, "max_spill_mw": 0},
        system={"markets": {"spot": {"zone": "grid", "sell": [{"price_per_mwh": "price"}]}}},
        series={"price": [1 - sin(3 * t) for t in range(1, 6)]},
        uncertainty=independent(*[stage] * 5),
    )


_WEEKLY = {
    "inflow": "3 2 3 2 3 2 3 2 3 2 3 2 3 2 3 2 3 2 3 3 3 2 3 2 3 2 3 2 3 2 3 2 3 2 3 2 3 2 3 3 2 3 2 3 2 3 "
    "2 3 2 3 3 3",
    "demand": "7 7.1 7.2 7.3 7.4 7.6 7.8 8.1 8.3 8.6 8.9 9.2 9.5 9.8 10.1 10.4 10.7 10.9 11.2 11.4 11.6 11.7 "
    "11.8 11.9 12 12 12 11.9 11.8 11.7 11.6 11.4 11.2 10.9 10.7 10.4 10.1 9.8 9.5 9.2 8.9 8.6 8.3 8.1 7.8 "
    "7.6 7.4 7.3 7.2 7.1 7 7",
    "price": "10.2 10.4 10.6 10.9 11.2 11.5 11.9 12.3 12.7 13.1 13.6 14 14.5 14.9 15.3 15.8 16.2 16.6 17 "
    "17.4 17.7 18 18.3 18.5 18.7 18.9 19 19.1 19.2 19.2 19.2 19.2 19.1 19 18.9 18.8 18.6 18.5 18.4 18.2 "
    "18.1 17.9 17.8 17.7 17.6 17.5 17.5 17.5 17.5 17.6 17.7 17.8",
}


def problem_7(random_inflows):
    series = {name: [float(value) for value in text.split()] for name, text in _WEEKLY.items()}
    shifts = ((-2, 0.3), (0, 0.4), (5, 0.3))
    stages = [[{"inflow": inflow + shift, "p": p} for shift, p in shifts] for inflow in series["inflow"]]
    uncertainty = independent(*stages) if random_inflows else None
    reservoir = {"max_mwh": 320, "max_output_mw": 12}
    return _one_reservoir(52, 300, reservoir, "demand", "price", series=series, uncertainty=uncertainty)


def problem_8():
    """One year that repeats for ever, so each energy is spread over 8,760 hours."""
    draws = ((0, 7.5), (5, 5), (10, 2.5))
    uncertainty = independent(
        [{"inflow": inflow / 8760, "demand": demand / 8760} for inflow, demand in draws]
    )
    horizon = {"steps": [{"hours": 8760}], "discount_rate_per_year": 1 / 0.9 - 1}
    reservoir = {"min_mwh": 5, "max_mwh": 15, "spill_cost_per_mwh": 10}
    return _one_reservoir(1, 10, reservoir, "demand", 1, horizon=horizon, uncertainty=uncertainty)


def problem_9():
    """Steps last as long as the problem's factor from power to storage, and prices are divided by that."""
    lengths = (0.6048, 0.6048, 1.2096)
    price = [1.1 ** (-hours / 8760) / length for hours, length in zip((168, 168, 336), lengths, strict=True)]
    target = {"level_mwh": 60.48, "cost_per_mwh": 4166.67}
    zone = {"demand_mw": "demand", "shortage_tiers": [{"cost_per_mwh": "shortage"}]}
    return _one_reservoir(
        3,
        60.48,
        {"max_mwh": 100, "max_output_mw": 100, "final_target": target},
        system={
            "zones": {"grid": zone},
            "thermal_units": {"plant": {"zone": "grid", "max_mw": 100, "cost_per_mwh": "price"}},
        },
        horizon={"steps": [{"hours": length} for length in lengths]},
        series={"demand": [90, 160, 110], "price": price, "shortage": [10 * each for each in price]},
        uncertainty=independent(
            *[[{"inflow": v} for v in stage] for stage in ([50], [10, 50, 90], [40, 50, 60])]
        ),
    )
