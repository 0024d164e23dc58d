"""An hour of a system with one asset of each kind, in whose plan any one rule can be broken alone."""

from dataclasses import dataclass, field, replace

from app.model.graph import ScenarioGraph
from app.planning.evaluation.auditor import Auditor
from app.planning.evaluation.pieces import replayed_costs
from app.planning.plan import Key
from tests.support.worked.plans import make_case, make_plan

_ZONE = {"demand_mw": 500, "shortage_tiers": [{"cost_per_mwh": 90}], "surplus_cost_per_mwh": 7}
_CURVE = [{"output_mw": 0, "cost_per_hour": 0}, {"output_mw": 50, "cost_per_hour": 900}]

# The asset `x` of each kind: its fields, and those of its decisions that are not zero.
_ASSETS = {
    "zones": (_ZONE, {"shortage_mw": 380}),
    "lines": ({"from_zone": "x", "to_zone": "far", "max_mw": 50}, {}),
    "thermal_units": ({"zone": "x", "max_mw": 50, "cost_per_mwh": 3}, {"output_mw": 20}),
    "reserves": ({"required_mw": 0}, {}),
    "delivery_contracts": ({"zone": "x", "max_mw": 50, "cost_curve": _CURVE}, {"power_mw": 20}),
    "renewables": ({"zone": "x", "max_mw": 50}, {"output_mw": 20}),
    "markets": ({"zone": "x", "buy": [{"price_per_mwh": 9}], "sell": [{"price_per_mwh": 2}]}, {}),
    "reservoirs": ({"max_hm3": 9}, {"storage_hm3": 5 - 60 * 0.0036}),
    "junctions": ({}, {}),
    "waterways": ({"upstream": "x"}, {"flow_m3s": 20}),
    "hydro_plants": (
        {"zone": "x", "upstream": "x", "mw_per_m3s": 1},
        {"output_mw": 20, "flow_m3s": 20, "spill_m3s": 20},
    ),
    "pumps": ({"zone": "x", "intake": "x", "outlet": "top", "mw_per_m3s": 1, "max_m3s": 50}, {}),
    "energy_reservoirs": (
        {"zone": "x", "max_mwh": 200, "max_output_mw": 50},
        {"output_mw": 20, "storage_mwh": 80},
    ),
    "storage_units": (
        {"zone": "x", "max_mwh": 200, "max_charge_mw": 50, "max_discharge_mw": 50},
        {"storage_mwh": 100},
    ),
    "peak_contracts": ({"zone": "x", "max_mw": 50}, {"output_mw": 20, "storage_mwh": 80}),
    "reservoir_groups": ({"energy_reservoirs": ["x"]}, {"storage_mwh": 80}),
}
_IN_MWH = ("energy_reservoirs", "storage_units", "peak_contracts")
# The decisions that follow from the others, by the rule that says so. Members come before their group.
_FOLLOWING = [
    *((kind, "x", "energy balance", "storage_mwh") for kind in _IN_MWH),
    *(("reservoirs", name, "water balance", "storage_hm3") for name in ("x", "top")),
    ("reservoir_groups", "x", "sum of members", "storage_mwh"),
    *(("zones", name, "power balance", "shortage_mw") for name in ("x", "far")),
]


@dataclass
class Corruption:
    """Decisions are named by their quantity; those of another asset as `kind.name.quantity`."""

    kind: str
    rule: str
    fields: dict
    changes: dict
    good: dict = field(default_factory=dict)
    """Where the good plan is not the usual one."""
    history: dict = field(default_factory=dict)
    """Of a committed unit, unless it has been on at 20 MW for an hour."""

    @property
    def asset(self):
        return f"system.{self.kind}.{_name(self.kind)}"

    def plans(self):
        """The case, the good plan and the corrupted one. Each keeps its balances and claims its true cost."""
        case = self.case()
        usual = {f"{kind}.x.{key}": mw for kind, (_, own) in _ASSETS.items() for key, mw in own.items()}
        usual |= {"zones.far.shortage_mw": 400, "reservoirs.top.storage_hm3": 5}
        usual |= {"thermal_units.x.on": 1} if "commitment" in self.fields else {}
        good = _settled(case, make_plan(case, usual | self._named(self.good), 0))
        bad = {key: values.copy() for key, values in good.decisions.items()}
        for key, value in self._named(self.changes).items():
            bad[Key(*key.split("."))][:] = value
        bad = _settled(case, replace(good, decisions=bad), but=(self.kind, "x", self.rule))
        return case, good, bad

    def case(self):
        system = {kind: {_name(kind): fields} for kind, (fields, _) in _ASSETS.items()}
        system[self.kind] = {name: fields | self.fields for name, fields in system[self.kind].items()}
        system["zones"]["far"], system["reservoirs"]["top"] = _ZONE, {"max_hm3": 9}
        system["thermal_units"]["spare"] = {"zone": "far", "max_mw": 50}
        system["fixed_injections"] = {"base": {"zone": "far", "power_mw": 100}}
        system["waterways"]["ditch"] = {"upstream": "fork"}
        state = {kind: {"x": {"storage_mwh": 100}} for kind in _IN_MWH}
        state["reservoirs"] = {name: {"storage_hm3": 5} for name in ("x", "top")}
        if "commitment" in self.fields:
            state["thermal_units"] = {"x": {"on": True, "hours": 1, "output_mw": 20} | self.history}
        return make_case(system, [{"hours": 1}], initial_state=state)

    def _named(self, decisions):
        return {key if "." in key else f"{self.kind}.x.{key}": value for key, value in decisions.items()}


def _name(kind):
    return "fork" if kind == "junctions" else "x"


def _settled(case, plan, but=None):
    """The audit says by how much a balance is missed, and a step of that size shows in which direction."""

    graph = ScenarioGraph.of(case.scenario_set)

    def misses():
        auditor = Auditor(case, graph)
        auditor.replay(plan)
        violations = auditor.verdict.audit("", 1, lambda scenario, step: "").violations
        return {(each.asset, each.rule): each.amount for each in violations}

    found = misses()
    for kind, name, rule, quantity in _FOLLOWING:
        place = f"system.{kind}.{name}", rule
        if (kind, name, rule) != but and (amount := found.get(place)):
            plan.decisions[Key(kind, name, quantity)] += amount
            if place in (found := misses()):
                plan.decisions[Key(kind, name, quantity)] -= 2 * amount
                found = misses()
    return replace(plan, cost=replayed_costs(case, graph, plan))
