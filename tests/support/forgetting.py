"""Small seeded cases whose tree loses its memory once or several times."""

from itertools import pairwise

import numpy as np

from tests.support.random_cases import _Draw
from tests.support.solving import case_of


def forgetting_case(seed, losses=1, hard=False, branches=2, features=()):
    """Each node has up to `branches` children, and each subtree two or more roots."""
    draw = _Forgetting(seed, hard)
    draw.losses, draw.branches = losses, branches
    return draw.case("memory_loss", False, features)


class _Forgetting(_Draw):
    def memory_loss(self):
        stages = len(self.spans)
        cuts = self.rng.choice(np.arange(1, stages), min(self.losses, stages - 1), replace=False)
        edges = [0, *sorted(cuts.tolist()), stages]
        return {
            "subtrees": [{"nodes": self.subtree(self.spans[first:end])} for first, end in pairwise(edges)]
        }

    def subtree(self, spans):
        nodes, parents = [], [None]
        for span in spans:
            level = []
            while len(level) < 2:
                level = [
                    each | {"parent": parent}
                    for parent in parents
                    for each in self.outcomes(span, self.branches)
                ]
            parents = [f"node{len(nodes) + number}" for number in range(len(level))]
            nodes += [node | {"name": name} for node, name in zip(level, parents, strict=True)]
        return nodes


def two_seasons(first, second, load=40, start_mwh=300, hard=False):
    """A lake and a gas unit that makes up to 20 MW, over two subtrees of two steps of ten hours.

    Each subtree is a fan of inflows in MW. The first step is known.
    """
    tiers = [] if hard else [{"cost_per_mwh": 500}]
    curve = [{"output_mw": mw, "cost_per_hour": 10 * mw + mw**2} for mw in range(0, 21, 2)]
    system = {
        "zones": {"grid": {"demand_mw": load, "shortage_tiers": tiers}},
        "thermal_units": {"gas": {"zone": "grid", "max_mw": 20, "cost_curve": curve}},
        "energy_reservoirs": {
            "lake": {"zone": "grid", "max_mwh": 600, "max_output_mw": 60, "inflow_mw": "inflow"}
        },
    }

    def node(name, parent, inflow):
        return {"name": name, "parent": parent, "series": {"inflow": inflow}}

    early = [node("now", None, 30), *(node(f"a{n}", "now", inflow) for n, inflow in enumerate(first))]
    late = [node(f"b{n}", None, inflow) for n, inflow in enumerate(second)]
    late += [node(f"c{n}", f"b{n}", inflow) for n, inflow in enumerate(second)]
    uncertainty = {"kind": "memory_loss", "subtrees": [{"nodes": early}, {"nodes": late}]}
    state = {"energy_reservoirs": {"lake": {"storage_mwh": start_mwh}}}
    return case_of(system, 4, 10, state, uncertainty=uncertainty)


def wide_seasons():
    """Twelve leaves, and then five."""
    return two_seasons(list(range(3, 62, 5)), [4, 11, 19, 26, 45])
