"""Tiny seeded cases with committed units, in which every rule on them comes into play at random."""

from functools import partial
from itertools import count, pairwise

import numpy as np

from tests.support.random_features import add_features, add_unit_features
from tests.support.random_unit_extras import draw_extras

STRUCTURES = ("deterministic", "tree", "two_stage")


def random_unit_case(
    seed,
    structure,
    units=3,
    steps=5,
    extras=True,
    *,
    ramps=True,
    late_starts=True,
    quadratics=True,
    features=(),
):
    """A case's document. Every one is valid, and nearly every one is feasible.

    Without `extras` there is one zone with committed units and perhaps a reserve. Turning off `ramps`
    (with start-up and shutdown levels), `late_starts` or `quadratics` leaves the rest of the case as it was.
    `features` are some of `FEATURES`, `UNIT_FEATURES` and `all_or_nothing`, from `random_features`.
    """
    document = _Draw(seed, structure, steps).case(units, extras, features)
    dropped = [] if ramps else ["ramp_up_mw_per_hour", "ramp_down_mw_per_hour", "startup_mw", "shutdown_mw"]
    for unit in document["system"]["thermal_units"].values():
        for key in dropped + ([] if late_starts else ["late_start"]):
            unit.get("commitment", {}).pop(key, None)
        if not quadratics:
            unit.pop("quadratic_costs", None)
    return document


class _Draw:
    def __init__(self, seed, structure, steps):
        self.rng = np.random.default_rng([seed, STRUCTURES.index(structure)])
        self.structure, self.steps = structure, steps
        self.series, self.uncertain, self.ceilings, self.numbers = {}, {}, {}, count()
        lengths = self.pick([[1], [1], [0.25], [2], [0.25, 0.5, 1, 2]])
        self.hours = [self.pick(lengths) for _ in range(steps)]
        self.state = {"thermal_units": {}}

    def number(self, low, high):
        return round(float(self.rng.uniform(low, high)), 2)

    def chance(self, probability=0.5):
        return bool(self.rng.random() < probability)

    def pick(self, choices):
        return choices[self.rng.integers(len(choices))]

    def maybe(self, probability=0.5, **fields):
        return {key: make() for key, make in fields.items()} if self.chance(probability) else {}

    def named(self, values):
        name = f"series {next(self.numbers)}"
        self.series[name] = values
        return name

    def drawn(self, draw, uncertain):
        name = self.named([draw() for _ in range(self.steps)])
        if uncertain:
            self.uncertain[name] = draw
        return name

    def quantity(self, low, high, varies=0.25, uncertain=False):
        if not self.chance(varies):
            return self.number(low, high)
        return self.drawn(lambda: self.number(low, high), uncertain)

    def by_step(self, quantity):
        return self.series[quantity] if isinstance(quantity, str) else [quantity] * self.steps

    def duration(self):
        """Often a whole number of steps, where rounding matters, and sometimes longer than the horizon."""
        whole = sum(self.hours[: self.rng.integers(1, 4)])
        return self.pick([0, whole, whole, self.number(0, 0.7 * sum(self.hours)), 1.5 * sum(self.hours)])

    def case(self, units, extras, features):
        self.zones = ["north", "south"] if extras and self.chance() else ["north"]
        thermal = {f"unit{n}": self.unit(f"unit{n}", "north" if n == 0 else None) for n in range(units)}
        capacity = sum(min(self.by_step(unit["max_mw"])) for unit in thermal.values())
        system = {"thermal_units": thermal, "zones": {name: self.zone(capacity) for name in self.zones}}
        system["fuels"] = {"gas": {"price_per_gj": self.quantity(1, 3, 0.5), "co2_tonnes_per_gj": 0.05}}
        system["co2_price_per_tonne"] = self.number(0, 20)
        if extras:
            system |= draw_extras(self, thermal)
        horizon = add_unit_features(self, thermal, features)
        gained = add_features(self, system, features, partial(self.quantity, varies=0.6, uncertain=True))
        system["reserves"] = self.reserves(thermal)
        if self.structure == "two_stage" and self.chance(0.9):
            self.make_coverable(system)
        scenario_set = self.scenario_set() | gained
        scenario_set["horizon"] |= horizon
        return {"format_version": 1, "system": system, "scenario_set": scenario_set}

    def zone(self, capacity):
        share = capacity / len(self.zones)
        high = 0.6 if self.structure == "two_stage" else 0.9
        return {
            "demand_mw": self.quantity(0.1 * share, high * share, varies=1, uncertain=True),
            "shortage_tiers": [{"cost_per_mwh": self.number(200, 600)}],
            "surplus_cost_per_mwh": self.pick([0, self.number(0, 80)]),
        }

    def unit(self, name, zone):
        size = self.number(40, 100)
        least = 0 if self.chance(0.2) else self.quantity(0.15 * size, 0.45 * size)
        unit = {"zone": zone or self.pick(self.zones), "min_mw": least}
        unit |= {"max_mw": self.quantity(0.8 * size, size)} | self.running_costs(size)
        commitment = self.switching_costs() | self.ramps(size, max(self.by_step(least)))
        commitment |= self.maybe(0.7, min_up_hours=self.duration)
        commitment |= self.maybe(0.7, min_down_hours=self.duration)
        commitment |= self.maybe(0.4, late_start=lambda: True)
        history = {"on": self.chance(0.6), "hours": self.pick([self.duration(), self.duration(), 100])}
        if history["on"]:
            history["output_mw"] = self.number(self.by_step(least)[0], 0.8 * size)
        self.state["thermal_units"][name] = history
        unit["commitment"] = commitment
        self.force(unit, history, size)
        return unit

    def running_costs(self, size):
        def curve():
            slopes = np.cumsum([self.number(0, 15) for _ in range(3)])
            outputs = [0, round(0.5 * size, 2), round(0.7 * size, 2), size]
            costs = np.cumsum([self.number(0, 60), *(slopes * np.diff(outputs))]).tolist()
            return [{"output_mw": p, "cost_per_hour": c} for p, c in zip(outputs, costs, strict=True)]

        def quadratic():
            terms = {"cost_per_hour": self.number(-20, 60), "cost_per_mwh": self.number(0, 10)}
            return terms | {"cost_per_mw2h": self.pick([0, self.number(0.02, 0.3), self.number(0.02, 0.3)])}

        shapes = [
            {},
            {"cost_curve": curve()},
            {"quadratic_costs": [quadratic(), quadratic()][: self.pick([1, 2])]},
        ]
        fuel = self.maybe(0.3, fuel=lambda: "gas", heat_rate_gj_per_mwh=lambda: self.number(6, 10))
        return {"cost_per_mwh": self.quantity(5, 50, uncertain=self.chance())} | self.pick(shapes) | fuel

    def switching_costs(self):
        step = float(np.mean(self.hours))

        def categories():
            hours = np.cumsum([self.pick([step, 2 * step, 0.6 * step]) for _ in range(self.pick([1, 2, 3]))])
            costs = np.cumsum([self.number(0, 200 * step) for _ in hours])
            return [{"hours_off": h, "cost": c} for h, c in zip(hours.tolist(), costs.tolist(), strict=True)]

        def cooling():
            return {
                "cold_cost": self.number(0, 400 * step),
                "time_constant_hours": self.number(step, 4 * step),
            }

        return (
            self.maybe(0.8, no_load_cost_per_hour=lambda: self.quantity(0, 400, uncertain=self.chance()))
            | self.maybe(start_cost=lambda: self.number(0, 300 * step))
            | self.maybe(start_categories=categories)
            | self.maybe(0.4, cooling=cooling)
        )

    def ramps(self, size, least):
        def ramp():
            return self.quantity(0.1 * size / np.mean(self.hours), 0.5 * size / np.mean(self.hours))

        def level():
            return least if self.chance(0.25) else self.quantity(least, size)

        return (
            self.maybe(0.6, ramp_up_mw_per_hour=ramp)
            | self.maybe(0.6, ramp_down_mw_per_hour=ramp)
            | self.maybe(startup_mw=level)
            | self.maybe(shutdown_mw=level)
        )

    def force(self, unit, history, size):
        """Adds must-run and must-off steps and outages, of kinds that the unit can always obey."""
        commitment = unit["commitment"]
        start = np.cumsum([0, *self.hours[:-1]])
        held = commitment.get("min_up_hours" if history["on"] else "min_down_hours", 0) - history["hours"]
        free = start >= held
        may_be_on, may_be_off = (
            (True, free & self.has_come_down(unit, history)) if history["on"] else (free, True)
        )
        some = self.rng.random(self.steps) < 0.4
        match self.pick(["nothing", "nothing", "nothing", "run", "off", "outage", "derating"]):
            case "run":
                always = history["on"] and self.chance(0.3)
                commitment["must_run"] = always or self.named((some & may_be_on).astype(int).tolist())
            case "off":
                commitment["must_off"] = self.named((some & may_be_off).astype(int).tolist())
            case "outage" if np.all(may_be_off):
                unit["availability"] = self.drawn(lambda: self.pick([0, 0.1, 0.7, 1, 1, 1, 1]), True)
            case "outage" | "derating":
                above = history.get("output_mw", 0) - self.by_step(unit["min_mw"])[0]
                lowest = (max(above, 0) + max(self.by_step(unit["min_mw"]))) / (0.8 * size)
                unit["availability"] = self.quantity(min(1, lowest + 0.01), 1, 0.8, uncertain=True)

    def has_come_down(self, unit, history):
        """For each step, whether a unit that starts on could be off by then."""
        commitment, least = unit["commitment"], self.by_step(unit["min_mw"])
        fall = np.cumsum(np.multiply(self.by_step(commitment.get("ramp_down_mw_per_hour", 1e6)), self.hours))
        above = np.maximum(history["output_mw"] - least[0] - fall, 0)
        before = np.append(history["output_mw"], (above + least)[:-1])
        return (above == 0) & (before <= self.by_step(commitment.get("shutdown_mw", 1e6)))

    def reserves(self, thermal):
        split = [[zone] for zone in self.zones]
        reserves = {}
        for number, zones in enumerate(self.pick([[], [None], [None], split, split[:1]])):
            units = {name: unit for name, unit in thermal.items() if unit["zone"] in (zones or self.zones)}
            firm = sum(self.firm_reserve(name, unit) for name, unit in units.items())
            if firm > 1 and self.chance():
                reserve = {"required_mw": self.quantity(0.2 * firm, 0.9 * firm, 0.5, self.chance(0.3))}
            else:
                reserve = {"required_mw": self.quantity(2, 30, 0.5, self.chance(0.3))}
                reserve["shortfall_cost_per_mwh"] = self.quantity(5, 150)
            reserves[f"reserve{number}"] = reserve | ({"zones": zones} if zones else {})
        return reserves

    def is_firm(self, name, unit):
        """Whether a committed unit can be on, and whole, in every step."""
        history, commitment = self.state["thermal_units"][name], unit["commitment"]
        held_off = not history["on"] and history["hours"] < commitment.get("min_down_hours", 0)
        return not (held_off or "must_off" in commitment or "availability" in unit)

    def firm_reserve(self, name, unit):
        """About what a unit can hold in every step, if it is run for that alone."""
        if "commitment" not in unit or "levels" in unit["commitment"] or not self.is_firm(name, unit):
            return 0
        history, commitment = self.state["thermal_units"][name], unit["commitment"]
        least = self.by_step(unit["min_mw"])
        floor = max(least) + (history["output_mw"] - least[0] if history["on"] else 0)
        top = min(self.by_step(unit["max_mw"]) + self.by_step(commitment.get("startup_mw", 1e6)))
        ramp = min(self.by_step(commitment.get("ramp_up_mw_per_hour", 1e6))) * min(self.hours)
        return max(0, min(top - floor, ramp))

    def make_coverable(self, system):
        """A two-stage plan may not be short, so demand is lowered to what the units can surely give."""
        for name, zone in system["zones"].items():
            units = {key: unit for key, unit in system["thermal_units"].items() if unit["zone"] == name}
            reach = sum(self.reach(key, unit) for key, unit in units.items()) + np.zeros(self.steps)
            held = sum(
                max(self.by_step(reserve["required_mw"]))
                for reserve in system["reserves"].values()
                if "shortfall_cost_per_mwh" not in reserve
            )
            self.ceilings[zone["demand_mw"]] = np.maximum(reach - 1.2 * held, 0).round(2)

    def reach(self, name, unit):
        """The most that a unit can surely give in each step."""
        top = min(self.by_step(unit["max_mw"]))
        if "commitment" not in unit:
            return top
        if not self.is_firm(name, unit):
            return 0
        history, commitment = self.state["thermal_units"][name], unit["commitment"]
        least = self.by_step(unit["min_mw"])
        if "levels" in commitment:
            return commitment["levels"][0]["output_mw"]
        rise = np.multiply(self.by_step(commitment.get("ramp_up_mw_per_hour", 1e6)), self.hours)
        above = history["output_mw"] - least[0] if history["on"] else 0
        first = top if history["on"] else min(top, self.by_step(commitment.get("startup_mw", top))[0])
        above = min(above + rise[0], first - least[0]) + np.cumsum([0, *rise[1:]])
        return least + np.minimum(above, top - max(least))

    def scenario_set(self):
        horizon = {"start": "2030-01-07T00:00:00Z", "steps": [{"hours": hours} for hours in self.hours]}
        horizon |= self.maybe(0.3, discount_rate_per_year=lambda: 10.0)
        scenario_set = {"horizon": horizon, "initial_state": self.state, "series": self.series}
        if self.structure == "tree":
            cuts = self.rng.permutation(np.arange(1, self.steps))[: self.pick([1, 2])]
            edges = [0, *sorted(cuts.tolist()), self.steps]
            horizon["steps_per_stage"] = np.diff(edges).tolist()
            scenario_set["uncertainty"] = {"kind": "tree", "nodes": self.nodes(edges)}
        elif self.structure == "two_stage":
            paths = self.outcomes(self.pick([2, 3]), self.steps)
            for name, ceiling in self.ceilings.items():
                for series in [self.series, *(path["series"] for path in paths)]:
                    series[name] = np.minimum(series[name], ceiling).tolist()
            quantile = self.maybe(0.4, demand_quantile=lambda: self.pick([0.3, 0.5, 0.9, 1.0]))
            scenario_set["uncertainty"] = {"kind": "two_stage", "paths": paths} | quantile
        return scenario_set

    def outcomes(self, number, steps):
        odds = self.rng.uniform(0.2, 1, number)
        return [
            {
                "probability": probability,
                "series": {name: [draw() for _ in range(steps)] for name, draw in self.uncertain.items()},
            }
            for probability in (odds / odds.sum()).tolist()
        ]

    def nodes(self, edges):
        """Two to eight scenarios. Now and then even the first stage is uncertain."""
        nodes, parents = [], [None]
        for stage, (first, end) in enumerate(pairwise(edges)):
            widths = [[1, 1, 1, 1, 2] if len(edges) > 2 else [2], [2], [1, 2]][stage]
            level = [
                outcome | {"parent": parent}
                for parent in parents
                for outcome in self.outcomes(self.pick(widths), end - first)
            ]
            parents = [f"node{len(nodes) + number}" for number in range(len(level))]
            nodes += [node | {"name": name} for node, name in zip(level, parents, strict=True)]
        return nodes
