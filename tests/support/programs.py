"""Synthetic linear programs."""

import itertools

import numpy as np
from scipy import sparse

from app.planning.numerics.program import LinearProgram

INF = np.inf


def program(cost, lower, upper, matrix=(), row_lower=(), row_upper=()):
    cost, lower, upper, row_lower, row_upper = (
        np.array(values, float) for values in (cost, lower, upper, row_lower, row_upper)
    )
    matrix = sparse.csr_array(np.array(matrix, float).reshape(row_lower.size, cost.size))
    return LinearProgram(cost, lower, upper, matrix, row_lower, row_upper)


def planted(seed, rows=20, columns=40, density=0.2, unlimited=INF):
    """A program built around a chosen point and duals that satisfy the optimality conditions; its optimum."""
    rng = np.random.default_rng(seed)
    matrix = sparse.random_array((rows, columns), density=density, format="csr", rng=rng)
    matrix.data = rng.choice([-1, 1], matrix.nnz) * rng.uniform(0.2, 5, matrix.nnz)
    x = rng.uniform(-10, 10, columns)
    lower, upper, reduced_costs = _bounds_and_prices(rng, x, unlimited)
    row_lower, row_upper, duals = _bounds_and_prices(rng, matrix @ x, unlimited)
    cost = reduced_costs + matrix.T @ duals
    return LinearProgram(cost, lower, upper, matrix, row_lower, row_upper), float(cost @ x)


def _bounds_and_prices(rng, values, unlimited):
    size = values.size
    place = rng.choice(["lower", "upper", "fixed", "between"], size, p=[0.3, 0.2, 0.15, 0.35])
    below, above = np.where(rng.random((2, size)) < 0.4, unlimited, rng.uniform(1, 10, (2, size)))
    lower = values - np.where((place == "lower") | (place == "fixed"), 0, below)
    upper = values + np.where((place == "upper") | (place == "fixed"), 0, above)
    signs = np.select([place == "lower", place == "upper", place == "fixed"], [1, -1, rng.normal(size=size)])
    return lower, upper, signs * rng.uniform(0.1, 5, size) * (rng.random(size) < 0.9)


def in_other_units(lp, seed, decades, money=1.0):
    """The same program with each row and column in a random unit. Its optimum is `money` times as large."""
    rng = np.random.default_rng(seed)
    row, column = (10 ** rng.uniform(-decades, decades, size) for size in lp.matrix.shape)
    matrix = sparse.csr_array(sparse.diags_array(row) @ lp.matrix @ sparse.diags_array(column))
    cost = money * lp.cost * column
    return LinearProgram(
        cost, lp.lower / column, lp.upper / column, matrix, lp.row_lower * row, lp.row_upper * row
    )


def hydro_thermal(branches, zones=4, plants=24, risk=False, money=1.0, seed=0):
    """Monthly dispatch on a tree, with `branches[t]` children for each node of stage t, in MW and MWh.

    With `risk`, each node's future costs half its children's mean plus half the mean of their worst fifth.
    """
    rng = np.random.default_rng(seed)
    parent, chance, reach, last = [-1], [1.0], [1.0], [0]
    for count in branches:
        first = len(parent)
        parent += [node for node in last for _ in range(count)]
        chance += [1 / count] * (len(parent) - first)
        reach += [reach[node] / count for node in parent[first:]]
        last = range(first, len(parent))
    nodes, hours = len(parent), 730.0
    link = sparse.csr_array((np.ones(nodes - 1), (np.arange(1, nodes), parent[1:])), shape=(nodes, nodes))

    # A node's columns, zone by zone within each kind: storage, hydro, spill, export, shortage, thermal.
    size = 4e4 * 0.4 ** (np.arange(zones) % 4)
    eye, none = np.eye(zones), np.zeros((zones, zones))
    water = np.hstack([eye, hours * eye, hours * eye, *[none] * (2 + plants)])
    power = np.hstack([none, eye, none, np.roll(eye, 1, axis=0) - eye, *[eye] * (1 + plants)])
    carry = np.zeros((2 * zones, water.shape[1]))
    carry[:zones, :zones] = -eye
    thermal = np.tile(size, plants) * rng.uniform(0.1, 0.7, zones * plants) / plants
    must_run = thermal * rng.choice([0, 0, 0, 0.3, 1], thermal.size)
    lower = np.concatenate([np.zeros(5 * zones), must_run])
    upper = np.concatenate(
        [4 * hours * size, size, INF * size, np.resize([99999, 3e3], zones), INF * size, thermal]
    )
    prices = np.append(np.repeat([0, 0, 1e-3, 5e-4, 6e3], zones), rng.uniform(10, 900, thermal.size))
    cost = money * hours * prices
    inflow = hours * size * rng.lognormal(-0.5, 0.5, (nodes, zones))
    inflow[0] += 0.5 * hours * size
    targets = np.hstack([inflow, size * rng.uniform(0.9, 1.1, (nodes, zones))]).ravel()
    each = sparse.eye_array(nodes)
    matrix = sparse.kron(each, np.vstack([water, power]), "csr") + sparse.kron(link, carry, "csr")
    lower, upper = np.tile(lower, nodes), np.tile(upper, nodes)
    if not risk:
        return LinearProgram(np.kron(reach, cost), lower, upper, sparse.csr_array(matrix), targets, targets)

    # Three more columns a node: its cost from here on, its threshold, and its excess over its parent's.
    mean = link.T @ sparse.diags_array(chance)
    has_children = sparse.diags_array(mean.sum(axis=1))
    blocks = [
        [matrix, None, None, None],
        [-sparse.kron(each, cost[None], "csr"), each - 0.5 * mean, -0.5 * has_children, -0.5 / 0.2 * mean],
        [None, -each.tocsr()[1:], link[1:], each.tocsr()[1:]],
    ]
    return LinearProgram(
        np.concatenate([np.zeros(lower.size), [1], np.zeros(3 * nodes - 1)]),
        np.concatenate([lower, np.full(2 * nodes, -INF), np.zeros(nodes)]),
        np.append(upper, np.full(3 * nodes, INF)),
        sparse.block_array(blocks, format="csr"),
        np.append(targets, np.zeros(2 * nodes - 1)),
        np.concatenate([targets, np.zeros(nodes), np.full(nodes - 1, INF)]),
    )


def knapsack(seed, items=10, rows=3):
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 1000, (rows, items)).astype(float)
    values = weights.mean(axis=0) + rng.integers(1, 100, items)
    lp = program(-values, np.zeros(items), np.ones(items), weights, [-np.inf] * rows, weights.sum(axis=1) / 2)
    return lp, np.ones(items, dtype=bool)


def best_of(lp):
    points = np.array(list(itertools.product([0, 1], repeat=len(lp.cost))))
    return (points @ lp.cost)[(points @ lp.matrix.T <= lp.row_upper).all(axis=1)].min()
