"""Small seeded cases of one zone with separate stores."""

from tests.support.random_cases import _Draw


def merit_case(seed, stores=1, kind="none", hard=False, future=True):
    """With `hard`, rules lose their prices, so some cases have no plan."""
    return _MeritDraw(seed, hard).merit_case(stores, kind, future)


class _MeritDraw(_Draw):
    def merit_case(self, stores, kind, future):
        self.state = {"reservoirs": {}, "energy_reservoirs": {}, "peak_contracts": {}}
        self.zones = ["grid"]
        zone = self.zone()
        if self.hard:
            zone = {key: value for key, value in zone.items() if key == "demand_mw" or self.chance()}
        system = {
            "zones": {"grid": zone},
            "fuels": {"gas": {"price_per_gj": self.quantity(2, 8), "co2_tonnes_per_gj": 0.05}},
            "co2_price_per_tonne": self.quantity(0, 60),
            "thermal_units": self.some("unit", self.thermal, most=4, least=1),
            "renewables": self.some("wind", self.renewable, 1),
            "fixed_injections": self.some("fixed", lambda: self.at_zone(power_mw=self.quantity(-10, 10)), 1),
            "delivery_contracts": self.some("import", self.delivery, 1),
            "hydro_plants": {},
        } | {each: {} for each in self.state}
        for number in range(stores):
            self.pick([self.valley, self.valley, self.lake, self.contract])(system, f"store{number}")
        self.keep_used(system)
        scenario_set = self.scenarios(kind)
        if future and self.chance(0.3):
            scenario_set["future_costs"] = [
                self.future(each, name) for each in self.state for name in system[each]
            ]
        return {"format_version": 1, "system": system, "scenario_set": scenario_set}

    def keep_used(self, system):
        """A series that nothing uses would be refused."""
        self.system = system
        self.ranges = {name: each for name, each in self.ranges.items() if repr(name) in repr(system)}

    def delivery(self):
        points = [{"output_mw": mw, "cost_per_hour": cost} for mw, cost in ((0, 10), (10, 400), (30, 2400))]
        return self.at_zone(cost_curve=points, min_mw=self.quantity(0, 12), max_mw=self.quantity(12, 30))

    def valley(self, system, name):
        river = {
            "storable_share": self.quantity(0.5, 1),
            "losses": {"lossless_up_to_mw": 3, "saturated_at_mw": 9},
        }
        system["energy_reservoirs"][name] = (
            self.at_zone(max_output_mw=self.quantity(20, 120), inflow_mw=self.quantity(0, 50, varies=0.8))
            | self.maybe(
                spill_cost_per_mwh=lambda: self.quantity(0, 5), cost_per_mwh=lambda: self.quantity(0, 9)
            )
            | self.maybe(0.3, run_of_river=lambda: river, availability=lambda: self.quantity(0.8, 1))
            | self.maybe(0.4 * self.hard, min_output_mw=lambda: 15, max_spill_mw=lambda: self.quantity(0, 9))
            | self.store("mwh", 400, 60)
        )
        self.state["energy_reservoirs"][name] = {"storage_mwh": self.number(80, 320)}

    def lake(self, system, name):
        system["reservoirs"][name] = self.store("hm3", 2, 15000) | {
            "inflow_m3s": self.quantity(0, 40, varies=0.8)
        }
        system["hydro_plants"][f"{name} plant"] = self.at_zone(
            upstream=name,
            mw_per_m3s=self.number(0.5, 1.4),
            max_m3s=self.quantity(30, 60),
            spillway={"cost_per_hm3": self.quantity(0, 300)},
        ) | self.maybe(max_mw=lambda: self.quantity(20, 60), cost_per_mwh=lambda: self.quantity(0, 3))
        self.state["reservoirs"][name] = {"storage_hm3": self.number(0.5, 1.7)}

    def contract(self, system, name):
        rules = self.store("mwh", 200, 100)
        self.ranges.pop(rules.pop("max_mwh"), None)
        fields = self.at_zone(max_mw=self.quantity(10, 30), cost_per_mwh=self.quantity(0, 40))
        system["peak_contracts"][name] = fields | rules
        self.state["peak_contracts"][name] = {"storage_mwh": self.number(125, 170)}

    def future(self, kind, name):
        scale = 250 if kind == "reservoirs" else 1
        cuts = [
            {"constant": self.number(0, 9000), kind: {name: scale * self.number(0, 60)}} for _ in range(4)
        ]
        return {"cuts": cuts}
