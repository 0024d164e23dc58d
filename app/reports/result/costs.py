"""What the cost is made of, and how it spreads over the scenarios."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from app.model.checks.wording import counted
from app.reports.chart import BLUE, GREEN, INK, Chart, axis, drawn, layout, tint
from app.reports.numbers import NEGLIGIBLE, figure, money
from app.reports.result.study import Study
from app.reports.section import Listing, Section
from app.reports.wording import words

_NAMES = {
    "co2": "CO2",
    "no_load": "No-load",
    "storage": "Discharging",
    "final_value": "Value of what is left",
}
_QUANTILES = {
    "min": "Cheapest scenario",
    "p05": "5 % cost no more than",
    "p50": "Median",
    "p95": "95 % cost no more than",
    "max": "Costliest scenario",
}
_MOST_BINS = 40


def cost_section(study: Study) -> Section:
    cost = study.result.cost
    spread = list(_distribution(study))
    rows = [["Mean", money(cost.mean)], ["Standard deviation", figure(cost.standard_deviation, 6)]]
    rows += [[label, money(cost.quantiles[key])] for key, label in _QUANTILES.items()]
    if cost.risk_adjusted is not None:
        rows.append(["With risk", money(cost.risk_adjusted)])
    return Section(
        "cost",
        "Cost",
        "Costs are discounted to the start, in the money of the case. Revenue is negative.",
        small_charts=[*spread, *_by_kind(study)],
        listings=[Listing("Over the scenarios", (), rows, [1])] if spread else [],
    )


def cost_name(kind: str) -> str:
    return _NAMES.get(kind, words(kind))


def _distribution(study: Study) -> Iterator[Chart]:
    cost, paths = study.result.cost, study.result.paths
    low, high = cost.quantiles["min"], cost.quantiles["max"]
    if paths is None or high - low <= 1e-9 * max(1.0, abs(low), abs(high)):
        return
    bins = int(np.clip(2 * np.sqrt(len(paths.total)), 12, _MOST_BINS))
    chance, edges = np.histogram(paths.total, bins, weights=paths.probability)
    bars = {
        "type": "bar",
        "name": "Scenarios",
        "showlegend": False,
        "x": ((edges[:-1] + edges[1:]) / 2).tolist(),
        "y": drawn(100 * chance),
        "marker": {"color": tint(BLUE, 0.8)},
        "hovertemplate": "Around %{x}: %{y:.3~r} %<extra></extra>",
    }
    top = 105 * float(chance.max())
    marks = [
        {"type": "scatter", "mode": "lines", "name": name, "x": [x, x], "y": [0, top]}
        | {"line": {"color": INK, "width": 1.5, "dash": dash}, "hoverinfo": "x+name"}
        for name, x, dash in (
            ("Mean", cost.mean, "solid"),
            ("95 % cost no more", cost.quantiles["p95"], "dot"),
        )
    ]
    data = pa.table(
        {"scenario": range(len(paths.total)), "probability": paths.probability, "cost": paths.total}
    )
    reading = f"How likely each range of cost is, over {counted(len(paths.total), 'scenario')}."
    shape = layout(axis("Cost"), axis("Chance, %", fixedrange=True), bargap=0.08)
    yield Chart("cost-distribution", "Distribution of the cost", reading, [bars, *marks], shape, data)


def _by_kind(study: Study) -> Iterator[Chart]:
    by_kind = study.result.cost.by_kind
    dust = NEGLIGIBLE * max(1.0, sum(map(abs, by_kind.values())))
    kinds = sorted((kind for kind in by_kind if abs(by_kind[kind]) > dust), key=lambda kind: -by_kind[kind])
    if not kinds:
        return
    costs = [by_kind[kind] for kind in kinds]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [f"{cost_name(kind)}<br>{figure(by_kind[kind])}" for kind in kinds],
        "x": drawn(costs),
        "width": min(0.7, 0.2 * len(kinds)),
        "marker": {"color": [BLUE if cost > 0 else GREEN for cost in costs]},
        "hoverinfo": "x",
    }
    y = axis(type="category", autorange="reversed", fixedrange=True)
    title = "Mean cost by kind" if study.is_spread else "Cost by kind"
    where = ", on the forecast" if study.result.robustness else ""
    reading = f"They add up to {money(study.result.cost.mean)}{where}."
    height = max(320 if study.is_spread else 160, 70 + 38 * len(kinds))
    data = pa.table({"kind": list(by_kind), "mean_cost": list(by_kind.values())})
    yield Chart("cost-by-kind", title, reading, [bars], layout(axis("Cost"), y, height), data)
