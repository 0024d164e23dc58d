"""What the extensive form minimises: the expected cost, or its nested mean-CVaR."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from app.model.arrays import Bools, Floats
from app.model.uncertainty import Risk
from app.planning.formulation.expansion import Expansion
from app.planning.numerics.milp import at_values
from app.planning.numerics.program import LinearProgram, Solution


@dataclass(frozen=True)
class Objective:
    program: LinearProgram
    """The expansion's columns and rows come first."""
    constant: float
    node_weights: Callable[[Solution], Floats]
    """How much each node's own cost counts at the optimum."""


def expected_cost(expansion: Expansion) -> Objective:
    probability = expansion.tree.probability
    constant = float((probability * expansion.fixed_cost).sum())
    return Objective(expansion.weighted(probability), constant, lambda _: probability)


def nested_risk(expansion: Expansion, risk: Risk) -> Objective:
    """With w the CVaR weight, a the tail probability, and p the probabilities of the children c of node n:

    value[n]  = cost[n] + future[n]
    future[n] = (1 - w) * sum p[c] * value[c] + w * (threshold[n] + sum p[c] * excess[c] / a)
    excess[c] >= value[c] - threshold[n],  excess[c] >= 0

    The objective is the root's future. With a = 0 there is no excess, and the threshold is the worst child.
    """
    tree, base = expansion.tree, expansion.program
    weight, tail = risk.cvar_weight, risk.tail_probability
    nodes, columns = tree.nodes, len(base.cost)
    # The root is row 0 of `family`, so that node n is row n + 1.
    family = sparse.csr_array((np.ones(nodes), (tree.parent + 1, np.arange(nodes))), shape=(nodes + 1, nodes))
    has_children = np.flatnonzero(np.diff(family.indptr))
    mean = family @ sparse.diags_array(tree.conditional_probability)
    own = sparse.eye_array(nodes + 1, format="csc")[:, has_children]
    future = sparse.hstack([(1 - weight) * mean, weight * own, weight / (tail or 1.0) * mean], format="csr")

    identity = sparse.eye_array(nodes)
    value = sparse.eye_array(nodes, future.shape[1])
    cost = sparse.csr_array((base.cost, (expansion.columns.node, np.arange(columns))), shape=(nodes, columns))
    above_threshold = sparse.hstack([-identity, family.T @ own, identity])
    matrix = sparse.block_array(
        [[base.matrix, None], [-cost, value - future[1:]], [None, above_threshold]], format="csr"
    )
    matrix.eliminate_zeros()
    free = np.full(nodes + len(has_children), np.inf)
    program = LinearProgram(
        cost=np.concatenate([np.zeros(columns), future[[0]].toarray()[0]]),
        lower=np.concatenate([base.lower, -free, np.zeros(nodes)]),
        upper=np.concatenate([base.upper, free, np.full(nodes, np.inf if tail else 0.0)]),
        matrix=matrix,
        row_lower=np.concatenate([base.row_lower, expansion.fixed_cost, np.zeros(nodes)]),
        row_upper=np.concatenate([base.row_upper, expansion.fixed_cost, np.full(nodes, np.inf)]),
    )
    return Objective(program, 0.0, lambda solution: solution.duals[len(base.row_lower) :][:nodes])


def tie_break(expansion: Expansion, program: LinearProgram, x: Floats, weightless: Bools) -> LinearProgram:
    """The least expected cost of the nodes that `program` gives no weight, at no more risk than `x` has.

    Nothing else makes them fill their cost curves in order, or claim the savings of a warm start.
    """
    extra = (0, len(x) - len(expansion.integer))
    fixed = at_values(program, np.pad(expansion.integer | ~weightless[expansion.columns.node], extra), x)
    terms = program.cost * x
    return LinearProgram(
        np.pad(expansion.weighted(expansion.tree.probability).cost, extra),
        fixed.lower,
        fixed.upper,
        sparse.vstack([program.matrix, sparse.csr_array(program.cost[np.newaxis])], format="csr"),
        np.append(program.row_lower, -np.inf),
        np.append(program.row_upper, terms.sum() + 1e-10 * np.abs(terms).sum()),
    )
