"""The programs that are solved side by side. A task and its answer are plain arrays.

A task with a `path` asks for that scenario's plan with foresight. Any other names a `subtree`, a `part` and
a `state`, and has the cuts of the next subtree. With its hull as well it asks for a point, and without
for a cut; the last subtree gives both at once.
"""

import threading
from typing import get_args

import numpy as np

from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.options.l_shaped import LShapedOptions
from app.planning.context import Arrays
from app.planning.formulation.formulate import formulate
from app.planning.methods.l_shaped.problem import Problem
from app.planning.methods.l_shaped.solving import PartSolver, solve_once
from app.planning.methods.l_shaped.subtrees import split
from app.planning.numerics.program import Limits, Status, Stop

_STATUSES: tuple[Status, ...] = get_args(Status)
_MANY_NODES = 15_000  # a first subtree this large needs the memory that later ones would keep


def status_of(answer: Arrays) -> Status:
    return _STATUSES[int(answer["status"])]


class Work:
    def __init__(
        self, case: Case, graph: ScenarioGraph, options: LShapedOptions, accuracy: float, stop: Stop
    ) -> None:
        self.formulation = formulate(case, graph, accuracy=accuracy, stage_by_stage=True)
        self.subtrees = split(self.formulation, every_root_apart=options.cuts == "multiple")
        self.setup, self.stop = {"accuracy": np.array(accuracy)}, stop
        self._limits, self._lock = Limits(cancelled=stop), threading.Lock()
        self._is_tight = sum(part.tree.nodes for part in self.subtrees[0].parts) > _MANY_NODES
        self._solvers: dict[tuple[int, int], PartSolver] = {}

    def __call__(self, task: Arrays) -> Arrays:
        status, answer = ("interrupted", {}) if self.stop() else self._answer(task)
        return answer | {"status": np.array(_STATUSES.index(status))}

    def _answer(self, task: Arrays) -> tuple[Status, Arrays]:
        if "path" in task:
            solution = solve_once(self.formulation.staircase.along(task["path"]), self._limits)
            return solution.status, {"x": solution.x}
        problem = Problem(self.formulation, self._solver(int(task["subtree"]), int(task["part"])), task)
        return problem.point() if "hull_states" in task else problem.cut()

    def _solver(self, subtree: int, part: int) -> PartSolver:
        with self._lock:
            if subtree == 0 and self._is_tight:
                self._solvers = {key: solver for key, solver in self._solvers.items() if key[0] == 0}
            if (subtree, part) not in self._solvers:
                whole = self.subtrees[subtree]
                self._solvers[subtree, part] = PartSolver(whole, whole.parts[part], self._limits)
            return self._solvers[subtree, part]
