"""Small seeded cases whose tree loses its memory once or several times."""

from itertools import pairwise

import numpy as np

from tests.support.random_cases import _Draw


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
