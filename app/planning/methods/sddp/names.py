"""The state by name, through which cuts pass from one formulation to another."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.timeline import Timeline
from app.planning.formulation.formulate import Formulation
from app.planning.methods.sddp.split import Split
from app.planning.plan import Key

SERIES, WATERWAYS = "series", "waterways"


class Variable(NamedTuple):
    kind: str
    name: str
    steps_back: int


@dataclass(frozen=True)
class Names:
    timeline: Timeline
    columns: dict[tuple[str, str], Ints]
    """By step: the column of each store's storage, and of the mean flow into each slow waterway."""

    @classmethod
    def of(cls, formulation: Formulation) -> "Names":
        system, readout, matrix = formulation.case.system, formulation.readout, formulation.staircase.matrix

        def held(kind: str, name: str, quantity: str) -> Ints:
            return np.asarray(readout.matrix[readout.rows[Key(kind, name, quantity)]].indices, np.int64)

        columns = {
            (kind, name): held(kind, name, f"storage_{each.unit}") for kind, name, each in system.stores()
        }
        is_rule = np.zeros(matrix.shape[0], dtype=bool)
        for tagged in formulation.row_rules:
            is_rule[tagged.index] = True
        for name in (name for name, each in system.waterways.items() if each.travel_hours > 0):
            # The only rows that hold a flow and are no water balance set its mean over each step.
            flow = held(WATERWAYS, name, "flow_m3s")
            rows = np.flatnonzero((np.diff(matrix[:, flow].indptr) > 0) & ~is_rule)
            columns[WATERWAYS, name] = np.setdiff1d(matrix[rows].indices, flow).astype(np.int64)
            assert len(columns[WATERWAYS, name]) == formulation.graph.timeline.steps
        return cls(formulation.graph.timeline, columns)

    def step(self, variable: Variable, stage: int) -> int:
        """The step that a variable at the end of a stage stands for; negative before the horizon."""
        return int(self.timeline.first_step[stage + 1]) - 1 - variable.steps_back

    def column(self, variable: Variable, stage: int) -> int | None:
        step = self.step(variable, stage)
        return None if variable.kind == SERIES or step < 0 else int(self.columns[variable[:2]][step])

    def handed_on(self, split: Split) -> list[list[Variable]]:
        """By stage: what each of its state columns is."""
        known = {
            column: (*asset, step)
            for asset, columns in self.columns.items()
            for step, column in enumerate(columns.tolist())
        }
        own, link, found = split.own.tocsc(), split.link, []
        for stage in range(self.timeline.stages):
            last, variables = self.timeline.first_step[stage + 1] - 1, []
            for column in split.state_columns(stage).tolist():
                if column not in known:  # a copy, whose one row in its own stage ties it to the stage before
                    known[column] = known[link.indices[link.indptr[own.indices[own.indptr[column]]]]]
                kind, name, step = known[column]
                variables.append(Variable(kind, name, int(last - step)))
            found.append(variables)
        return found


def flow_before_start(case: Case, name: str, hours_ago: Floats) -> float:
    """The mean flow that, entering a waterway between these two times, would bring what is in transit."""
    arrivals = case.scenario_set.initial_state.waterways[name].in_transit
    edges = np.cumsum([0.0, *(each.hours for each in arrivals)])
    volumes = np.cumsum([0.0, *(each.hours * each.flow_m3s for each in arrivals)])
    due = np.maximum(case.system.waterways[name].travel_hours - hours_ago, 0.0)
    return float(np.diff(np.interp(due, edges, volumes))[0] / (due[1] - due[0])) if due[1] > due[0] else 0.0
