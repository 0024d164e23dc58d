"""Generation against demand, by kind and by plant."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from app.model.arrays import Floats
from app.reports import chart as style
from app.reports.chart import COLOURS, GREY, INK, Chart, Trace, plain, tint
from app.reports.numbers import amount, percent
from app.reports.result.study import Study
from app.reports.section import Choice, Listing, Section
from app.reports.time_axis import line

# From the axis outwards, each with its name, its colour and a hatching that tells it from its like.
SUPPLY = {
    "fixed_injections": ("Fixed injections", GREY, ""),
    "thermal": ("Thermal", style.ORANGE, ""),
    "delivery_contracts": ("Delivery contracts", style.WINE, ""),
    "run_of_river": ("Run of river", style.SKY, ""),
    "renewable": ("Renewable", style.GREEN, ""),
    "hydro": ("Hydro", style.BLUE, ""),
    "discharging": ("Discharging", style.INDIGO, ""),
    "purchases": ("Purchases", style.PINK, ""),
    "imports": ("Imports", style.YELLOW, ""),
    "peak_contracts": ("Peak contracts", style.WINE, "."),
    "shortage": ("Shortage", style.RED, "x"),
}
USES = {
    "exports": ("Exports", style.YELLOW, "/"),
    "sales": ("Sales", style.PINK, "/"),
    "charging": ("Charging", style.INDIGO, "/"),
    "pumping": ("Pumping", style.BLUE, "/"),
    "losses": ("Losses", GREY, "/"),
    "surplus": ("Surplus", style.RED, "/"),
}
_PLANTS = ("thermal_units", "hydro_plants", "energy_reservoirs", "renewables")
# Among more plants than this, the largest few are too little of the whole to tell anything.
_MOST_PLANTS = 80
_DUST_MW = 1e-4


def power_section(study: Study) -> Section:
    zones = list(study.case.system.zones)
    zone = study.zone if study.zone in zones and len(zones) > 1 else ""
    kinds: dict[str, Floats] = defaultdict(lambda: np.zeros(len(study.result.steps)))
    for (place, kind), power in study.by_step("balance", ["zone", "kind"], "mean_mw").items():
        if place == zone or not (zone or kind in ("imports", "exports")):
            kinds[kind] += power
    kinds = {kind: power for kind, power in kinds.items() if kind == "demand" or _is_seen(power)}
    return Section(
        "generation",
        "Generation",
        charts=[_stack(study, kinds, zone), *_by_plant(study, zone)],
        listings=_energy(study, kinds),
        choice=Choice("zone", "Zone", "All zones", zones, zone) if len(zones) > 1 else None,
    )


def _is_seen(power: Floats) -> bool:
    return bool(np.abs(power).max() >= _DUST_MW)


def _layers(name: str, power: Floats, colour: str, hatching: str) -> Iterator[Trace]:
    """What is above zero and what is below are stacked apart, so that neither hides the other."""
    sides = {"above": np.maximum(power, 0), "below": np.minimum(power, 0)}
    for place, side in enumerate(side for side in sides if _is_seen(sides[side])):
        fill: dict[str, Any] = {"fillcolor": tint(colour, 0.85)}
        if hatching:
            fill["fillpattern"] = {"shape": hatching, "fgcolor": "white", "bgcolor": colour, "size": 6}
        edge = {"width": 0, "color": colour}
        yield line(name, sides[side], stackgroup=side, line=edge, legendgroup=plain(name), **fill) | {
            "showlegend": not place
        }


def _stack(study: Study, kinds: Mapping[str, Floats], zone: str) -> Chart:
    traces: list[Trace] = []
    columns = {"demand_mw": kinds["demand"]}
    for sign, known in ((1, SUPPLY), (-1, USES)):
        for kind, (name, colour, hatching) in known.items():
            if kind in kinds:
                traces += _layers(name, sign * kinds[kind], colour, hatching)
                columns[f"{kind}_mw"] = kinds[kind]
    reading = "Supply is stacked up to the line of demand."
    if any(trace["stackgroup"] == "below" for trace in traces):
        reading = "Supply is stacked above zero and its other uses below. What is left is demand, the line."
    if study.is_spread:
        reading += " All are means over the scenarios."
    if study.result.robustness:
        reading += " Demand is the forecast."
    traces.append(line("Demand", kinds["demand"], line={"color": INK, "width": 2}))
    title = f"Generation against demand in {zone}" if zone else "Generation against demand"
    layout = study.time.layout("MW", 380, showlegend=True)
    return Chart("generation", title, reading, traces, layout, study.time.table(columns))


def _by_plant(study: Study, zone: str) -> Iterator[Chart]:
    plants = [
        (kind, name)
        for kind in _PLANTS
        for name, plant in getattr(study.case.system, kind).items()
        if zone in ("", plant.zone)
    ]
    if not 1 < len(plants) <= _MOST_PLANTS:
        return
    means = study.by_step("operation", ["kind", "name", "quantity"], "mean")
    names = [name for _, name in plants]
    output = {
        name if names.count(name) == 1 else f"{name} ({kind.replace('_', ' ')})": means[
            kind, name, "output_mw"
        ]
        + means.get((kind, name, "run_of_river_mw"), 0.0)
        for kind, name in plants
    }
    order = sorted(
        filter(lambda name: _is_seen(output[name]), output), key=lambda name: -output[name] @ study.time.hours
    )
    layers = [(name, output[name], colour) for name, colour in zip(order, COLOURS, strict=False)]
    if rest := order[len(COLOURS) :]:
        label = rest[0] if len(rest) == 1 else f"{len(rest)} others"
        layers.append((label, np.sum([output[name] for name in rest], axis=0), "#c5ced6"))
    traces = [
        line(
            name,
            power,
            stackgroup="plants",
            fillcolor=tint(colour, 0.85),
            line={"width": 0.5, "color": "white"},
        )
        for name, power, colour in layers
    ]
    if traces:
        reading = "The plant that gives most is at the bottom, and the others follow in the order of the key."
        data = study.time.table({f"{name} (MW)": power for name, power in output.items()})
        title = "Mean output by plant" if study.is_spread else "Output by plant"
        yield Chart("plants", title, reading, traces, study.time.layout("MW", showlegend=True), data)


def _energy(study: Study, kinds: Mapping[str, Floats]) -> list[Listing]:
    listings = []
    for title, known in (("Energy supplied", SUPPLY), ("Energy used", {"demand": ("Demand",)} | USES)):
        totals = {known[kind][0]: float(kinds[kind] @ study.time.hours) for kind in known if kind in kinds}
        whole = sum(totals.values()) or 1.0
        rows = [
            [name, amount(mwh), percent(mwh / whole)]
            for name, mwh in sorted(totals.items(), key=lambda each: -each[1])
        ]
        listings.append(Listing(title, ["Kind", "MWh", "Share"], rows, (1, 2), shown=len(SUPPLY)))
    return [each for each in listings if each.rows]
