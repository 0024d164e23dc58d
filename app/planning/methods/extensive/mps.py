"""The extensive form as an MPS file, in the case's own units, for another solver."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.planning.formulation.curves import DEFAULT_GAP, accuracy_for
from app.planning.formulation.expansion import Copies
from app.planning.formulation.formulate import Formulation
from app.planning.formulation.rules import Tagged
from app.planning.methods.extensive.attempt import Attempt
from app.planning.numerics.mps import NamedProgram, mps_lines
from app.planning.numerics.scaling import Scaling
from app.planning.uncertainty.paths import all_paths
from app.planning.uncertainty.tree import ScenarioTree

_KEY = "A name has a number, any meaning, its step or block (t), and its node of the scenario tree (n)."
_TANGENTS = "Tangents stand in for quadratic costs, so the optimum is a little below the true one."


def extensive_mps(case: Case) -> Iterator[str]:
    graph = ScenarioGraph.of(case.scenario_set)
    attempt = Attempt(case, graph, ScenarioTree.of(*all_paths(graph)), accuracy_for(DEFAULT_GAP))
    formulation, expansion, objective = attempt.whole.formulation, attempt.whole.expansion, attempt.objective
    scaling, (rows, columns) = formulation.scaling, objective.program.matrix.shape
    # The risk measure's own rows and columns come last, and are in scaled money.
    risk_rows, risk_columns = rows - len(expansion.rows.node), columns - len(expansion.columns.node)
    unscaling = Scaling(
        1 / np.pad(scaling.row[expansion.rows.original], (0, risk_rows), constant_values=scaling.cost),
        np.pad(
            1 / scaling.column[expansion.columns.original], (0, risk_columns), constant_values=scaling.cost
        ),
        1 / scaling.cost,
    )
    named = NamedProgram(
        unscaling.apply(objective.program),
        formulation.money(objective.constant),
        np.pad(expansion.integer, (0, risk_columns)),
        _names("x", _column_meanings(formulation), expansion.columns, risk_columns),
        _names("r", _rule_meanings(formulation.row_rules), expansion.rows, risk_rows),
    )
    tangents = [_TANGENTS] if formulation.readout.tangents else []
    return mps_lines(named, ["The extensive form of a Headrace case. Minimise.", _KEY, *tangents])


def _names(letter: str, meanings: dict[int, str], copies: Copies, for_risk: int) -> list[str]:
    pairs = zip(copies.original.tolist(), copies.node.tolist(), strict=True)
    names = [f"{letter}{original}{meanings.get(original, '')}.n{node}" for original, node in pairs]
    return names + [f"{letter}risk{number}" for number in range(for_risk)]


def _rule_meanings(rules: list[Tagged]) -> dict[int, str]:
    meanings = {}
    for tagged in rules:
        rule = tagged.rule
        words = _plain(rule.asset.removeprefix("system.")), _plain(rule.below or rule.above or "")
        for index, slot in zip(tagged.index.tolist(), tagged.slot.tolist(), strict=True):
            meanings[index] = f".{'.'.join(words)}.t{slot}"
    return meanings


def _column_meanings(formulation: Formulation) -> dict[int, str]:
    """A column is named for a decision only if it is that decision, whole and in its unit."""
    readout, meanings = formulation.readout, dict[int, str]()
    matrix = readout.matrix
    for key, rows in readout.rows.items():
        if key in readout.offsets:
            continue
        words = f".{key.kind}.{_plain(key.name)}.{key.quantity}"
        first = matrix.indptr[rows.start : rows.stop + 1]
        for time in np.flatnonzero(np.diff(first) == 1).tolist():
            column = int(matrix.indices[first[time]])
            if matrix.data[first[time]] == formulation.scaling.column[column]:
                meanings.setdefault(column, f"{words}.t{time}")
    return meanings


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^\w.]+", "_", letters)[:80]
