"""Small seeded cases that pair any family of assets with any kind of uncertainty."""

from itertools import pairwise

import numpy as np

from tests.support import random_units
from tests.support.demand_sets import SHAPES, with_set
from tests.support.documents import fields_in
from tests.support.forgetting import _Forgetting
from tests.support.merit_cases import _MeritDraw
from tests.support.random_features import FEATURES, UNIT_FEATURES, add_features, add_unit_features
from tests.support.random_recipes import RECIPES, random_recipe

FAMILIES = ("continuous", "committed", "separate stores", "whole contracts", "one store")
KINDS = ("none", "fan", "tree", "independent", "markov", "memory_loss", "two_stage", "demand_set", *RECIPES)


def mixed_case(seed):
    """The two counts share no factor, so successive seeds go through every pair of a family and a kind.

    In about a third of the cases rules lose their prices, so that some have no plan.
    """
    family, kind = FAMILIES[seed % len(FAMILIES)], KINDS[seed % len(KINDS)]
    return _Mixed(seed, family, kind).mixed_case()


class _Mixed(_Forgetting, _MeritDraw):
    losses, branches = 2, 2

    def __init__(self, seed, family, kind):
        super().__init__([seed, 9], hard=False)
        self.seed, self.family, self.kind, self.hard = seed, family, kind, self.chance(0.3)
        self.is_in_days = kind in RECIPES  # a model of a series needs steps of one period
        per_stage = self.pick([[1, 1, 1], [1, 2], [2, 1, 1], [1, 1, 2], [1, 1, 1, 1]])
        self.spans = list(pairwise(np.cumsum([0, *per_stage]).tolist()))
        has_blocks = family != "committed" and kind != "demand_set"
        self.blocks = [int(self.pick([1, 1, 2, 3])) if has_blocks else 1 for _ in range(sum(per_stage))]
        self.hours = [24 if self.is_in_days else self.pick([1, 2, 4.5, 6, 12]) for _ in self.blocks]
        self.horizon = {
            "start": "2030-01-01T00:00:00Z",
            "steps": list(map(self.step, self.hours, self.blocks)),
        }
        self.horizon |= {"steps_per_stage": per_stage} | self.maybe(discount_rate_per_year=lambda: 9.0)
        self.certain, self.recent = {}, {}

    def mixed_case(self):
        if self.family in ("separate stores", "one store"):
            document = self.merit_case(
                1 if self.family == "one store" else self.pick([2, 3]), self.kind, True
            )
            for contract in document["system"]["peak_contracts"].values():
                contract["all_or_nothing"] = self.family == "separate stores" and self.chance()
                contract["max_mwh"] = 250
        else:
            features = [each for each in FEATURES if self.chance(0.6)]
            features += ["all_or_nothing"] * (self.family != "continuous" and self.chance(0.6))
            document = self.any_assets(features)
        if self.kind == "demand_set":
            return self.with_demand_set(document)
        self.state["recent_values"] = self.recent
        if self.kind != "two_stage" and self.chance(0.25):
            risk = {"cvar_weight": self.pick([0.3, 0.8, 1.0]), "tail_probability": self.pick([0.0, 0.2, 0.5])}
            document["scenario_set"]["risk"] = risk
        return document

    def step(self, hours, blocks):
        shares = [[1.0], [0.25, 0.75], [0.5, 0.125, 0.375]][blocks - 1]
        if self.chance():
            return {"block_hours": [hours * share for share in shares]}
        length = {"calendar": "day"} if self.is_in_days and self.chance() else {"count": 1, "hours": hours}
        return length | ({"block_shares": shares} if blocks > 1 else {})

    def any_assets(self, features):
        self.state = {"reservoirs": {}, "energy_reservoirs": {}, "storage_units": {}, "waterways": {}}
        system = self.power() | self.rivers() | self.energy_stores()
        system["reservoir_groups"] = self.some("group", lambda: self.group(system), most=1)
        system["delivery_contracts"] = self.some("import", self.delivery, 1)
        if self.family != "continuous" and ("all_or_nothing" not in features or self.chance()):
            system["delivery_contracts"]["discount"] = self.discount()
        if self.family == "committed":
            system["thermal_units"] |= self.committed_units()
        # So that the case is no merit order by chance.
        system["reserves"] = self.some("reserve", self.reserve, most=1, least=int(not system["markets"]))
        extras = add_features(self, system, features, lambda low, high: self.quantity(low, high, varies=0.6))
        self.keep_used(system)
        return {"format_version": 1, "system": system, "scenario_set": self.scenarios(self.kind) | extras}

    def zone(self):
        zone = super().zone()
        # A two-stage plan may not be short.
        return zone | {"demand_mw": self.quantity(10, 35, varies=0.8)} if self.kind == "two_stage" else zone

    def thermal(self):
        unit = super().thermal()
        if "cost_curve" not in unit and self.chance(0.25):
            square = {"cost_per_hour": 5, "cost_per_mwh": self.number(0, 9), "cost_per_mw2h": 0.2}
            unit["quadratic_costs"] = [square, {"cost_per_mwh": 14}][: self.pick([1, 2])]
        return unit

    def committed_units(self):
        draw = random_units._Draw(self.seed, "tree", len(self.hours))
        draw.hours, draw.numbers, draw.zones = self.hours, self.numbers, self.zones
        units = {name: draw.unit(name, None) for name in ("coal", "peaker", "oil")[: self.pick([2, 3])]}
        clock = add_unit_features(draw, units, [each for each in UNIT_FEATURES if self.chance()])
        self.horizon |= {} if self.is_in_days else clock
        self.state["thermal_units"] = draw.state["thermal_units"]
        for name, values in draw.series.items():
            if name in draw.uncertain:
                self.ranges[name] = min(values), max(values), False
            else:
                self.certain[name] = values
        return units

    def discount(self):
        costs = np.cumsum([0, 10 * self.number(50, 90), 15 * self.number(10, 40), 15 * self.number(20, 80)])
        points = zip([0, 10, 25, 40], costs.tolist(), strict=True)
        curve = [{"output_mw": mw, "cost_per_hour": cost} for mw, cost in points]
        return self.at_zone(cost_curve=curve, max_mw=self.quantity(20, 40), min_mw=self.quantity(0, 12))

    def reserve(self):
        price = {} if self.hard and self.chance() else {"shortfall_cost_per_mwh": self.quantity(5, 150)}
        zones = self.maybe(zones=lambda: self.zones[:2])
        return {"required_mw": self.quantity(2, 30 if price else 8)} | price | zones

    def plant(self, upstream, downstream, lakes):
        plant = super().plant(upstream, downstream, lakes)
        return plant | self.maybe(0.5 * self.hard, min_m3s=lambda: self.quantity(0, 3), min_mw=lambda: 1)

    def group(self, system):
        return super().group(system) | self.maybe(self.hard, min_mwh=lambda: 100, max_mwh=lambda: 5000)

    def uses(self):
        """The field that each series fills."""
        return {value: path[-1] for path, value in fields_in(self.system) if value in self.ranges}

    def outcomes(self, span, most=3):
        return super().outcomes(span, most if self.kind in ("fan", "two_stage") else 2)

    def scenarios(self, kind):
        series = self.values(self.ranges, 0, len(self.blocks)) | self.certain
        self.uncertain = [name for name in self.ranges if self.chance(0.6)] or list(self.ranges)
        scenario_set = {"horizon": self.horizon, "initial_state": self.state, "series": series}
        if kind in RECIPES:
            return scenario_set | {"uncertainty": random_recipe(self, kind, series)}
        if kind in ("none", "demand_set"):
            return scenario_set
        if kind == "two_stage":
            del self.horizon["steps_per_stage"]
        return scenario_set | {"uncertainty": {"kind": kind} | getattr(self, kind)()}

    def two_stage(self):
        paths = self.outcomes((0, len(self.blocks)))
        return {"paths": paths} | self.maybe(demand_quantile=lambda: self.pick([0.3, 0.9]))

    def with_demand_set(self, document):
        shape = SHAPES[self.seed // len(KINDS) % len(SHAPES)]
        document = with_set(document, self.seed, shape)
        scenario_set, used = document["scenario_set"], repr(document["system"])
        scenario_set["series"] = {
            key: each for key, each in scenario_set["series"].items() if repr(key) in used
        }
        del self.horizon["steps_per_stage"]
        if self.chance(0.25):
            errors = self.rng.normal(0, 8, (12, len(self.blocks))).round(2).tolist()
            del scenario_set["uncertainty"][shape]
            scenario_set["uncertainty"]["past_errors"] = {"shape": shape, "errors_mw": errors}
        return document
