"""Small seeded cases that mix every kind of asset and uncertainty."""

from itertools import count, pairwise

import numpy as np

from tests.support.random_features import add_features

KINDS = ("none", "independent", "markov", "fan", "tree")


def random_case(seed, kind=None, hard=False, risk=None, features=()):
    """With `hard`, rules lose their prices, so some states, and some whole cases, have no plan.

    `features` are some of `random_features.FEATURES`, each of which the case is then sure to have.
    """
    return _Draw(seed, hard).case(kind or KINDS[seed % len(KINDS)], risk, features)


class _Draw:
    def __init__(self, seed, hard):
        self.rng, self.hard, self.ranges = np.random.default_rng(seed), hard, {}
        self.numbers = count()

    def number(self, low, high):
        return round(float(self.rng.uniform(low, high)), 3)

    def chance(self, probability=0.5):
        return bool(self.rng.random() < probability)

    def pick(self, choices):
        return choices[self.rng.integers(len(choices))]

    def quantity(self, low, high, by_block=True, varies=0.3):
        if not self.chance(varies):
            return self.number(low, high)
        name = f"series {next(self.numbers)}"
        self.ranges[name] = low, high, by_block
        return name

    def some(self, prefix, make, most=2, least=0):
        return {f"{prefix}{n}": make() for n in range(self.rng.integers(least, most + 1))}

    def maybe(self, probability=0.5, **fields):
        return {key: make() for key, make in fields.items()} if self.chance(probability) else {}

    def case(self, kind, risk, features):
        self.state = {"reservoirs": {}, "energy_reservoirs": {}, "storage_units": {}, "waterways": {}}
        system = self.power()
        system |= self.rivers() | self.energy_stores()
        system["reservoir_groups"] = self.some("group", lambda: self.group(system), most=1)
        extras = add_features(self, system, features, lambda low, high: self.quantity(low, high, varies=0.6))
        scenario_set = self.scenarios(kind) | extras
        if self.chance(0.4) if risk is None else risk:
            weight, tail = self.number(0.1, 0.9), self.pick([0.0, 0.2, 0.5, 1.0])
            scenario_set["risk"] = {"cvar_weight": weight, "tail_probability": tail}
        return {"format_version": 1, "system": system, "scenario_set": scenario_set}

    def power(self):
        zones = self.some("zone", self.zone, most=3, least=1)
        self.zones = list(zones)
        return {
            "zones": zones,
            "lines": {f"line{n}": self.line(*pair) for n, pair in enumerate(pairwise(zones))},
            "fuels": {"gas": {"price_per_gj": self.quantity(2, 8), "co2_tonnes_per_gj": 0.05}},
            "co2_price_per_tonne": self.quantity(0, 60),
            "thermal_units": self.some("unit", self.thermal, most=4, least=1),
            "renewables": self.some("wind", self.renewable),
            "fixed_injections": self.some("fixed", lambda: self.at_zone(power_mw=self.quantity(-10, 10)), 1),
            "markets": self.some("market", self.market, most=1),
        }

    def at_zone(self, **fields):
        return {"zone": self.pick(self.zones), **fields}

    def zone(self):
        tiers = [
            {"cost_per_mwh": self.quantity(200, 300), "max_share": self.quantity(0, 0.3), "max_mw": 15},
            {"cost_per_mwh": self.quantity(500, 900)},
        ]
        return {
            "demand_mw": self.quantity(60, 160, varies=0.8),
            "shortage_tiers": tiers,
            "surplus_cost_per_mwh": self.pick([0, self.number(0, 30)]),
        }

    def line(self, one, other):
        def losses():
            return [{"up_to_mw": self.number(5, 20), "fraction": 0.01}, {"fraction": self.number(0.02, 0.1)}]

        return (
            {"from_zone": one, "to_zone": other, "max_mw": self.quantity(0, 60)}
            | self.maybe(
                reverse_max_mw=lambda: self.quantity(0, 60), cost_per_mwh=lambda: self.quantity(0, 3)
            )
            | self.maybe(losses=losses, sender_loss_share=lambda: self.number(0, 1))
            | self.maybe(0.3, reverse_losses=losses)
        )

    def thermal(self):
        def curve():
            first, second = self.number(5, 20), self.number(20, 40)
            costs = np.cumsum([self.number(0, 50), 30 * first, 60 * second]).tolist()
            return [{"output_mw": p, "cost_per_hour": c} for p, c in zip([0, 30, 90], costs, strict=True)]

        return (
            self.at_zone(max_mw=self.quantity(30, 90), cost_per_mwh=self.quantity(5, 90))
            | self.maybe(min_mw=lambda: self.quantity(0, 25), availability=lambda: self.quantity(0.3, 1))
            | self.maybe(cost_curve=curve)
            | self.maybe(fuel=lambda: "gas", heat_rate_gj_per_mwh=lambda: self.number(6, 11))
        )

    def renewable(self):
        return self.at_zone(max_mw=60, availability=self.quantity(0, 1, varies=0.9)) | self.maybe(
            min_mw=lambda: 5, cost_per_mwh=lambda: self.quantity(-5, 5), curtailment_cost_per_mwh=lambda: 4
        )

    def market(self):
        def tiers(first, second):
            limited = {"price_per_mwh": self.quantity(*first), "max_mw": self.quantity(0, 20)}
            return [limited, {"price_per_mwh": self.quantity(*second)} | self.maybe(max_mw=lambda: 30)]

        return self.at_zone(buy=tiers((50, 70), (80, 120)), sell=tiers((30, 50), (1, 20)))

    def store(self, unit, size, price):
        def level(low, high):
            return self.quantity(low * size, high * size, by_block=False)

        def priced(low, high):
            return [{f"level_{unit}": level(low, high), f"cost_per_{unit}_hour": self.number(0, price / 50)}]

        def target():
            hard = self.hard and self.chance(0.7)
            cost = {} if hard else {f"cost_per_{unit}": self.number(0, 3 * price)}
            return {f"level_{unit}": level(0.2, 0.6), "exact": not hard and self.chance(0.3)} | cost

        def value():
            tranches = [
                {f"up_to_{unit}": 0.3 * size, f"value_per_{unit}": self.number(price, 2 * price)},
                {f"up_to_{unit}": 0.6 * size, f"value_per_{unit}": self.number(price / 2, price)},
                {f"value_per_{unit}": self.number(0, price / 2)},
            ]
            return {"tranches": tranches[self.rng.integers(3) :], f"reference_{unit}": self.number(0, size)}

        return (
            {f"max_{unit}": level(0.9, 1.1), f"min_{unit}": self.number(0, 0.1 * size)}
            | self.maybe(0.3, min_zones=lambda: priced(0.2, 0.5) + priced(0.1, 0.3))
            | self.maybe(0.3, flood_limits=lambda: priced(0.6, 0.8))
            | self.maybe(0.4, final_target=target)
            | self.maybe(final_value=value)
        )

    def channel(self):
        fields = self.maybe(cost_per_hm3=lambda: self.quantity(0, 300))
        if self.chance():
            fields |= {"max_m3s": self.quantity(20, 60), "above_max_cost_per_hm3": self.quantity(0, 9000)}
        if self.chance(0.4):
            fields["min_m3s"] = self.quantity(2, 18)
            if not (self.hard and self.chance()):
                fields["below_min_cost_per_hm3"] = self.quantity(0, 40000)
        return fields

    def rivers(self):
        places = [f"place{n}" for n in range(self.rng.integers(1, 5))]
        lakes = [place for number, place in enumerate(places) if number == 0 or self.chance(0.6)]
        rivers = {"reservoirs": {}, "junctions": {}, "hydro_plants": {}, "waterways": {}, "pumps": {}}
        for number, place in enumerate(places):
            inflow = {"inflow_m3s": self.quantity(0, 40, varies=0.8)}
            if place in lakes:
                rivers["reservoirs"][place] = self.store("hm3", 4, 15000) | inflow
                self.state["reservoirs"][place] = {"storage_hm3": self.number(1, 3.5)}
            else:
                rivers["junctions"][place] = inflow
            below = [*places[number + 1 :], None]
            rivers["hydro_plants"][f"plant{number}"] = self.plant(place, self.pick(below), lakes)
            if self.chance(0.6):
                name = f"river{number}"
                rivers["waterways"][name] = self.waterway(name, place, self.pick(below))
            if number and self.chance(0.3):
                ends = {"intake": place, "outlet": places[0]}
                rivers["pumps"][f"pump{number}"] = self.at_zone(
                    **ends, mw_per_m3s=7, max_m3s=self.quantity(0, 5)
                )
        return rivers

    def plant(self, upstream, downstream, lakes):
        plant = self.at_zone(upstream=upstream, downstream=downstream, spillway=self.channel())
        plant |= {"max_m3s": self.quantity(30, 60)} | self.maybe(max_mw=lambda: self.quantity(20, 60))
        plant |= self.maybe(
            availability=lambda: self.quantity(0.5, 1), cost_per_mwh=lambda: self.quantity(0, 3)
        )
        up, down = float(upstream in lakes), float(downstream in lakes)
        head = {"mw_per_upstream_hm3": 0.8 * up, "mw_per_downstream_hm3": -0.2 * down}
        shapes = [
            {"mw_per_m3s": self.number(0.5, 1.4)},
            {
                "curve": [
                    {"flow_m3s": 20, "output_mw": 25},
                    {"flow_m3s": 50, "output_mw": self.number(35, 55)},
                ]
            },
            {"hyperplanes": [{"mw_per_m3s": 1.2}, {"constant_mw": 8, "mw_per_m3s": 0.7, **head}]},
        ]
        limit = {"constant_m3s": 30, "m3s_per_upstream_hm3": 4 * up, "m3s_per_downstream_hm3": -down}
        return plant | self.pick(shapes) | self.maybe(0.3, head_flow_limit=lambda: limit)

    def waterway(self, name, upstream, downstream):
        waterway = {"upstream": upstream, "downstream": downstream} | self.channel()
        if self.chance(0.6):
            hours = self.pick([6.0, self.number(1, 25)])
            waterway |= {"travel_hours": hours, "final_value_per_hm3": self.number(0, 9000)}
            arrivals = [
                {"hours": hours / 3, "flow_m3s": self.number(0, 30)} for _ in range(self.rng.integers(3))
            ]
            self.state["waterways"][name] = {"in_transit": arrivals}
        return waterway

    def energy_stores(self):
        def reservoir():
            fields = self.at_zone(
                max_output_mw=self.quantity(20, 70), inflow_mw=self.quantity(0, 50, varies=0.8)
            )
            fields |= self.maybe(spill_cost_per_mwh=lambda: self.quantity(0, 5), cost_per_mwh=lambda: 1)
            return fields | self.store("mwh", 900, 60) | self.maybe(0.3 * self.hard, min_output_mw=lambda: 15)

        def battery():
            limits = {"max_charge_mw": self.quantity(5, 20), "max_discharge_mw": self.quantity(15, 25)}
            fields = self.at_zone(
                **limits, cycle_efficiency=self.pick([1, 0.75]), cost_per_mwh=self.pick([0, 2])
            )
            return fields | self.store("mwh", 100, 60)

        stores = {
            "energy_reservoirs": self.some("valley", reservoir),
            "storage_units": self.some("battery", battery, 1),
        }
        for kind, size in (("energy_reservoirs", 900), ("storage_units", 100)):
            self.state[kind] = {
                name: {"storage_mwh": self.number(0.2 * size, 0.8 * size)} for name in stores[kind]
            }
        return stores

    def group(self, system):
        members = {
            "mwh_per_hm3": {name: self.number(100, 400) for name in system["reservoirs"]},
            "energy_reservoirs": list(system["energy_reservoirs"]),
        }
        rules = self.store("mwh", 600, 40)
        self.ranges.pop(rules["max_mwh"], None)
        return members | {key: rule for key, rule in rules.items() if key not in ("min_mwh", "max_mwh")}

    def scenarios(self, kind):
        per_stage = [int(self.pick([1, 1, 2])) for _ in range(self.rng.integers(2, 5))]
        self.blocks = [int(self.pick([1, 1, 2, 3])) for _ in range(sum(per_stage))]
        steps = [{"block_hours": [self.pick([2, 3, 4.5, 6]) for _ in range(count)]} for count in self.blocks]
        horizon = {"start": "2030-01-01T00:00:00Z", "steps": steps, "steps_per_stage": per_stage}
        horizon |= self.maybe(discount_rate_per_year=lambda: 9.0)
        edges = np.cumsum([0, *per_stage]).tolist()
        self.spans = list(pairwise(edges))
        series = self.values(self.ranges, 0, edges[-1])
        self.uncertain = [name for name in self.ranges if self.chance(0.6)]
        scenario_set = {"horizon": horizon, "initial_state": self.state, "series": series}
        return scenario_set | (
            {} if kind == "none" else {"uncertainty": {"kind": kind} | getattr(self, kind)()}
        )

    def values(self, names, first, end):
        def entry(low, high, by_block, count):
            return [self.number(low, high) for _ in range(count)] if by_block else self.number(low, high)

        return {
            name: [entry(*self.ranges[name], count) for count in self.blocks[first:end]] for name in names
        }

    def outcomes(self, span, most=3):
        odds = self.rng.uniform(0.2, 1, self.rng.integers(1, most + 1))
        return [
            {"probability": p, "series": self.values(self.uncertain, *span)}
            for p in (odds / odds.sum()).tolist()
        ]

    def independent(self):
        return {"stages": [{"outcomes": self.outcomes(span)} for span in self.spans]}

    def markov(self):
        stages, before = [], 1
        for span in self.spans:
            states = [{"outcomes": self.outcomes(span, most=2)} for _ in range(self.rng.integers(1, 3))]
            odds = self.rng.random((before, len(states))) * (self.rng.random((before, len(states))) < 0.8)
            odds[odds.sum(axis=1) == 0, 0] = 1
            stages.append({"states": states, "transition": (odds / odds.sum(axis=1, keepdims=True)).tolist()})
            before = len(states)
        return {"stages": stages}

    def tree(self):
        nodes, parents = [], [None]
        for span in self.spans:
            level = [
                outcome | {"parent": parent} for parent in parents for outcome in self.outcomes(span, most=2)
            ]
            parents = [f"node{len(nodes) + number}" for number in range(len(level))]
            nodes += [node | {"name": name} for node, name in zip(level, parents, strict=True)]
        return {"nodes": nodes}

    def fan(self):
        paths, shared = self.outcomes((0, len(self.blocks)), most=4), self.spans[0][1]
        for path in paths:
            for name, values in path["series"].items():
                values[:shared] = paths[0]["series"][name][:shared]
        return {"paths": paths}
