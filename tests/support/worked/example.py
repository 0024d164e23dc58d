"""A synthetic case with a plan and its costs worked by hand."""

from dataclasses import dataclass, field

from tests.support.worked.plans import make_case, make_plan

# Unless a case says otherwise, it has two steps of 10 hours, in which 1 m3/s carries 0.036 hm3.
BLOCKS = [{"count": 2, "block_hours": [2, 8]}]


@dataclass
class Worked:
    system: dict
    decisions: dict
    costs: dict
    scenario_set: dict = field(default_factory=dict)
    shortfalls: dict = field(default_factory=dict)
    """By asset and rule: the first step, the largest amount and the cost."""

    def build(self, changes=None):
        case = make_case(self.system, **self.scenario_set)
        return case, make_plan(case, self.decisions | (changes or {}), sum(self.costs.values()))


def one_zone(demand):
    return {"z": {"demand_mw": demand}}


def lakes(**storage):
    return {"reservoirs": {name: {"storage_hm3": hm3} for name, hm3 in storage.items()}}
