"""The system of `quebec-4` under a Markov chain, which has far too many scenarios to write out."""

import numpy as np

from app.examples import example_document
from app.examples.quebec_4 import SITES
from app.examples.spring_flood import WEEKS, seasonal_shape

STATES = {"dry": 0.6, "normal": 1.0, "wet": 1.45}
TRANSITION = [[0.88, 0.11, 0.01], [0.07, 0.86, 0.07], [0.01, 0.11, 0.88]]


def weather_case():
    random = np.random.default_rng(0)
    normal = np.outer(seasonal_shape(), [site.mean_inflow_m3s for site in SITES])

    def state(name, flows):
        rows = [{f"inflow-{n}": m3s for n, m3s in enumerate(row, start=1)} for row in flows.round(2).tolist()]
        return {"name": name, "outcomes": [{"series": row} for row in rows]}

    def noise():
        return np.exp(0.15 * random.standard_normal((3, 1)) + 0.08 * random.standard_normal((3, 4)) - 0.01445)

    stages = [{"transition": [[1.0]], "states": [state("normal", normal[:1])]}]
    for week in range(1, WEEKS):
        states = [state(name, factor * normal[week] * noise()) for name, factor in STATES.items()]
        stages.append({"transition": TRANSITION[1:2] if week == 1 else TRANSITION, "states": states})
    case = example_document("quebec-4")
    scenario_set = case["scenario_set"]
    del scenario_set["series"], scenario_set["initial_state"]["recent_values"]
    scenario_set["uncertainty"] = {"kind": "markov", "stages": stages}
    return case
