"""The bundle method on blocks that are simplices of random points, whose dual optimum is that of an LP."""

import numpy as np
import pytest
from scipy.optimize import linprog

from app.planning.numerics.bundle.blocks import Blocks, blend, offer
from app.planning.numerics.bundle.method import Bundle
from app.planning.numerics.bundle.rows import Rows

BLOCKS, CORNERS, ROWS = 6, 40, 5


@pytest.mark.parametrize("adapts", [False, True])
@pytest.mark.parametrize("cuts", [4, 20])
@pytest.mark.parametrize("seed", range(5))
def test_the_bound_rises_to_the_optimum_and_never_past_it(seed, cuts, adapts):
    rng = np.random.default_rng(seed)
    vectors = rng.uniform(0, 10, (BLOCKS, CORNERS, ROWS))
    costs, target = (
        (vectors**2).sum(axis=2) * rng.uniform(0.5, 1.5, (BLOCKS, CORNERS)),
        rng.uniform(25, 35, ROWS),
    )
    # Each row may buy a little cheaply, more without limit, and dump without limit.
    own = np.tile([[5, 0, 3], [90, 0, np.inf], [-1, -np.inf, 0]], (ROWS, 1)).T
    row = np.repeat(np.arange(ROWS), 3)
    matrix = np.block(
        [
            [vectors.reshape(-1, ROWS).T, np.eye(ROWS)[:, row]],
            [np.kron(np.eye(BLOCKS), np.ones(CORNERS)), np.zeros((BLOCKS, len(row)))],
        ]
    )
    bounds = [(0, None)] * costs.size + list(zip(own[1], own[2], strict=True))
    optimum = linprog(
        np.append(costs, own[0]), A_eq=matrix, b_eq=np.append(target, np.ones(BLOCKS)), bounds=bounds
    ).fun

    rows = Rows.of(target, np.ones(ROWS), row, *map(np.ascontiguousarray, own))
    blocks = Blocks.empty(np.tile(np.arange(ROWS), (BLOCKS, 1)), rows.weight, cuts)

    def oracle(prices):
        best = np.arange(BLOCKS), (costs - vectors @ prices).argmin(axis=1)
        offer(blocks, prices, costs[best], vectors[best])
        return (costs[best] - vectors[best] @ prices).sum()

    bundle = Bundle(rows, [blocks], oracle, np.zeros(ROWS), 0.3, (10, 5), adapts)
    bundle.restart()
    for _ in range(200):
        bundle.iterate()
        assert bundle.value <= optimum + 1e-8
    assert bundle.value == pytest.approx(optimum, rel=1e-4)
    supply = np.empty((BLOCKS, ROWS))
    blend(blocks, supply)
    assert (np.abs(supply.sum(axis=0) - target + 1.5) <= 1.6).all()
