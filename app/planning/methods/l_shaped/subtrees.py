"""A staircase cut wherever the scenarios forget their past."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.model.graph import ScenarioGraph
from app.planning.formulation.expansion import Copies
from app.planning.formulation.formulate import Formulation
from app.planning.formulation.staircase import Staircase, Varying
from app.planning.methods.l_shaped.recourse import Origin
from app.planning.numerics.scaling import TYPICAL_QUANTITY
from app.planning.uncertainty.paths import all_paths
from app.planning.uncertainty.tree import ScenarioTree

_ROWS_PER_PART = 2000  # below this, the overhead of a solve outweighs its work
_NEAR, _WIDEST = 1e-4, 16 * TYPICAL_QUANTITY


@dataclass(frozen=True)
class Part:
    """Some of a subtree's roots with all that follows them: a program of its own once the state is given."""

    leaves: slice
    probability: float
    tree: ScenarioTree
    """Its first stage is one node, which holds the state."""

    @property
    def leaf_probability(self) -> Floats:
        """Given the part."""
        return self.tree.probability[self.tree.node_of[:, -1]]


@dataclass(frozen=True)
class Subtree:
    stages: range
    paths: Ints
    """The outcomes of its stages, with a row per leaf."""
    probability: Floats
    parts: list[Part]
    staircase: Staircase
    """A stage for the state that it takes over, and then its own."""
    columns: slice
    """Its own, in the whole staircase."""
    first_row: int
    priced: Bools
    """By row of its own: whether a plan reports the dual."""
    entry: Ints
    exit: Ints
    """The columns of the whole staircase that hold the state before it, and after it."""
    entry_bounds: tuple[Floats, Floats]

    def origin_on(self, path: Ints, x: Floats) -> Origin:
        """Where a plan for one scenario enters the subtree."""
        return Origin(x[self.entry], path[: self.stages.start], x[: self.columns.start])

    def rounded(self, origin: Origin) -> Origin:
        """Makes a store that is all but empty or full quite so: slivers of a hull stall an interior point.

        Cuts and points may be made at any state, whether or not a plan leads there.
        """
        x, (lower, upper) = origin.x.copy(), self.entry_bounds
        near = _NEAR * np.minimum(upper - lower, _WIDEST)
        for bound in (lower, upper):
            x[self.entry] = np.where(np.abs(x[self.entry] - bound) <= near, bound, x[self.entry])
        return self.origin_on(origin.path, x)

    def columns_along(self, part: Part) -> Ints:
        """For each of a part's leaves, where its solution holds the subtree's own columns."""
        return _along(self.staircase.first_column, part.tree)[:, len(self.entry) :]

    def prices_along(self, part: Part) -> Ints:
        """The same for the duals of its priced rows."""
        return _along(np.append(0, np.cumsum(self.priced))[self.staircase.first_row], part.tree)

    def exits_of(self, part: Part) -> Ints:
        """The same for the state that each leaf hands on."""
        shift = Copies.of(self.staircase.first_column, part.tree).shift[part.tree.node_of[:, -1:]]
        exits: Ints = shift + self.exit - self.columns.start + len(self.entry)
        return exits


def _along(first: Ints, tree: ScenarioTree) -> Ints:
    return Copies.of(first, tree).along(tree.node_of, np.repeat(np.arange(len(first) - 1), np.diff(first)))


def split(formulation: Formulation, every_root_apart: bool) -> list[Subtree]:
    """The formulation must be stage by stage."""
    return [
        _subtree(formulation, stages, every_root_apart and stages.start > 0)
        for stages in _spans(formulation.graph)
    ]


def _spans(graph: ScenarioGraph) -> Iterator[range]:
    """A subtree ends where several histories meet in one node. To cut a single history gains nothing."""
    first = 0
    for number, stage in enumerate(graph.stages):
        if (stage.nodes == 1 and stage.outcomes > 1) or number == len(graph.stages) - 1:
            yield range(first, number + 1)
            first = number + 1


def _subtree(formulation: Formulation, stages: range, every_root_apart: bool) -> Subtree:
    whole, graph = formulation.staircase, formulation.graph
    paths, probability = all_paths(replace(graph, stages=graph.stages[stages.start : stages.stop]))
    entry = _state_before(whole, stages.start)
    staircase = _window(whole, stages, entry)
    first_row, end_row = whole.first_row[[stages.start, stages.stop]].tolist()
    parts = [
        Part(
            leaves,
            float(probability[leaves].sum()),
            ScenarioTree.of(np.pad(paths[leaves], ((0, 0), (1, 0))), probability[leaves]),
        )
        for leaves in _bundles(paths, 0 if every_root_apart else _ROWS_PER_PART / max(1, end_row - first_row))
    ]
    return Subtree(
        stages,
        paths,
        probability,
        parts,
        staircase,
        slice(*whole.first_column[[stages.start, stages.stop]].tolist()),
        first_row,
        formulation.priced[first_row:end_row],
        entry,
        _state_before(whole, stages.stop),
        (whole.lower.extremes()[0][entry], whole.upper.extremes()[1][entry]),
    )


def _bundles(paths: Ints, least_leaves: float) -> Iterator[slice]:
    first = 0
    for end in (np.flatnonzero(np.diff(paths[:, 0], append=-1)) + 1).tolist():
        if end - first >= least_leaves or end == len(paths):
            yield slice(first, end)
            first = end


def _state_before(whole: Staircase, stage: int) -> Ints:
    """The state is whatever a stage's rows use of the columns before it."""
    if stage == whole.stages:
        return np.empty(0, dtype=np.int64)
    used = whole.matrix[whole.rows_of(stage)].indices.astype(np.int64)
    return np.unique(used[used < whole.first_column[stage]])


def _window(whole: Staircase, stages: range, entry: Ints) -> Staircase:
    first_column = whole.first_column[stages.start : stages.stop + 1]
    first_row = whole.first_row[stages.start : stages.stop + 1]
    own, rows = np.arange(first_column[0], first_column[-1]), np.arange(first_row[0], first_row[-1])

    def taken(vector: Varying, entries: Ints, blanks: int = 0) -> Varying:
        certain, lookup = np.pad(vector.certain[entries], (blanks, 0)), vector.lookup[entries]
        return Varying(certain, np.pad(lookup, (blanks, 0), constant_values=-1), vector.by_outcome)

    return Staircase(
        cost=taken(whole.cost, own, len(entry)),
        lower=taken(whole.lower, own, len(entry)),
        upper=taken(whole.upper, own, len(entry)),
        matrix=whole.matrix[rows][:, np.append(entry, own)],
        row_lower=taken(whole.row_lower, rows),
        row_upper=taken(whole.row_upper, rows),
        fixed_cost=taken(whole.fixed_cost, np.array(stages), 1),
        first_column=np.append(0, first_column - first_column[0] + len(entry)),
        first_row=np.append(0, first_row - first_row[0]),
        integer=np.zeros(len(entry) + len(own), dtype=bool),
    )
