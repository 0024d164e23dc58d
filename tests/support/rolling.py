"""Small synthetic cases with normal noise, for `rolling-horizon`."""

import numpy as np

from app.model.checks import parse_case
from app.model.rules.rolling import refusals
from app.planning.registry import admit
from app.planning.run import run
from tests.support.random_cases import random_case
from tests.support.random_features import FEATURES
from tests.support.solving import case_of, report

GAS, OIL, SHORTAGE = 30, 90, 500


def rolled(document, **options):
    return report(document, "rolling-horizon", **{"threads": 1} | options)


def followed(policy, document, **options):
    case = parse_case(document)
    return run(case, admit(case, "simulate", {"threads": 1} | options, policy))


def autoregressive(series, intercept, lags, covariance, **fields):
    season = {"intercept": intercept, "lags": lags, "covariance": covariance}
    parameters = {"series": series, "period": "hour", "seasons": [season]}
    return {"kind": "autoregressive", "parameters": parameters, **fields}


def recipe(*sources, paths=4, known_steps=1):
    return {"kind": "recipe", "sources": list(sources), "paths": paths, "known_steps": known_steps}


def lake(steps=6, paths=4, demand=100.0, zone_cost=2000.0, **reservoir):
    """Inflow is 20 + half the step before's + noise with a deviation of 10. The minimum zone is 50."""
    system = {
        "zones": {"z": {"demand_mw": "demand", "shortage_tiers": [{"cost_per_mwh": SHORTAGE}]}},
        "thermal_units": {
            "gas": {"zone": "z", "max_mw": 40, "cost_per_mwh": GAS},
            "oil": {"zone": "z", "max_mw": 30, "cost_per_mwh": OIL},
        },
        "energy_reservoirs": {
            "lake": {
                "zone": "z",
                "max_mwh": 400,
                "max_output_mw": 150,
                "inflow_mw": "inflow",
                "min_zones": [{"level_mwh": 50, "cost_per_mwh_hour": zone_cost}],
            }
            | reservoir
        },
    }
    state = {"energy_reservoirs": {"lake": {"storage_mwh": 100}}, "recent_values": {"inflow": [40]}}
    uncertainty = recipe(autoregressive(["inflow"], [20], [[0.5]], [[100]], floor=0), paths=paths)
    return case_of(
        system, steps, state=state, series={"demand": demand, "inflow": 40}, uncertainty=uncertainty
    )


def noisy_random_case(seed, paths=3):
    """Every continuous asset, with normal noise on each series that the method lets be uncertain."""
    document = random_case(seed, "none", risk=False, features=FEATURES)
    scenario_set, sources = document["scenario_set"], []
    for name, values in scenario_set["series"].items():
        low, high = min(np.hstack(values)), max(np.hstack(values))
        lead = np.arange(len(values))
        covariance = ((high - low) / 4) ** 2 * 0.6 ** abs(lead - lead[:, np.newaxis])
        source = {"kind": "gaussian", "series": name, "covariance": covariance.tolist()}
        sources.append(source | {"floor": float(low), "ceiling": float(high)})
    scenario_set["uncertainty"] = recipe(*sources, paths=paths, known_steps=0)
    case = parse_case(document)
    uncertainty = case.scenario_set.uncertainty

    def is_taken(source):
        alone = uncertainty.model_copy(update={"sources": [source]})
        scenarios = case.scenario_set.model_copy(update={"uncertainty": alone})
        return not list(refusals(case.model_copy(update={"scenario_set": scenarios})))

    taken = [source for source, read in zip(sources, uncertainty.sources, strict=True) if is_taken(read)]
    scenario_set["uncertainty"]["sources"] = taken
    return document
