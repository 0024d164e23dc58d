"""Cuts in the user's units, on their way between a pool, a stored rule and another formulation.

Scaling is by powers of two, so the way there and back loses no digit.
"""

import hashlib
from dataclasses import dataclass, replace

import numpy as np

from app.model.arrays import Floats
from app.model.case import Case
from app.model.rules.cuts import Cuts, NodeCuts, StageCuts, StateVariable
from app.model.timeline import Timeline
from app.planning.methods.sddp.names import SERIES, Variable, flow_before_start
from app.planning.methods.sddp.simplex.arrays import FUTURE_PRICE


@dataclass(frozen=True)
class Sheet:
    """The cuts at the end of one stage."""

    variables: list[Variable]
    typical: Floats
    tables: list[Floats]
    """By node, limits first, with rows as in a pool: a constant, -1 (or 0 for a limit), and the slopes."""

    @classmethod
    def stored(cls, stage: StageCuts) -> "Sheet":
        tables = [
            np.vstack(
                [
                    np.insert(stage.table(node.limits), 1, 0.0, 1),
                    np.insert(stage.table(node.cuts), 1, -1.0, 1),
                ]
            )
            for node in stage.nodes
        ]
        variables = [Variable(each.kind, each.name, each.steps_back) for each in stage.state]
        return cls(variables, np.array([each.typical for each in stage.state], dtype=float), tables)

    def to_store(self, chances: Floats, future: bytes) -> StageCuts:
        state = [
            StateVariable.model_validate(variable._asdict() | {"typical": typical})
            for variable, typical in zip(self.variables, self.typical.tolist(), strict=True)
        ]
        nodes = []
        for table, chance in zip(self.tables, np.minimum(chances, 1).tolist(), strict=True):
            rows, is_limit = np.delete(table, 1, axis=1), table[:, 1] == 0
            nodes.append(
                NodeCuts(probability=chance, cuts=rows[~is_limit].tolist(), limits=rows[is_limit].tolist())
            )
        return StageCuts(state=state, nodes=nodes, seal=self.seal(future))

    def seal(self, future: bytes) -> str:
        digest = hashlib.sha256(future + repr(list(map(tuple, self.variables))).encode())
        for table in self.tables:
            digest.update(str(table.shape).encode() + (table + 0.0).tobytes())  # -0.0 is 0.0
        return digest.hexdigest()[:32]

    def scaled(self, money: float, units: Floats | float = 1.0) -> "Sheet":
        """With costs multiplied by `money`, and with each variable counted in its unit."""
        tables = [table.copy() for table in self.tables]
        for table in tables:
            factor = np.where(table[:, 1:2] != 0, money, 1.0)
            table[:, :1] *= factor
            table[:, 2:] *= factor * units
        return Sheet(self.variables, self.typical / units, tables)

    def over(self, variables: list[Variable], fixed: dict[Variable, float] | None = None) -> "Sheet":
        """For these variables, in their order. Any other of its own must be `fixed`."""
        place = {variable: number for number, variable in enumerate(self.variables)}
        picked = np.array([place.pop(variable, -1) for variable in variables], dtype=np.int64)
        tables = []
        for table in self.tables:
            slopes = np.pad(table[:, 2:], ((0, 0), (0, 1)))
            tables.append(np.hstack([table[:, :2], slopes[:, picked]]))
            for variable, number in place.items():
                tables[-1][:, 0] += (fixed or {})[variable] * slopes[:, number]
        return replace(self, variables=variables, typical=np.append(self.typical, 0.0)[picked], tables=tables)


def solver_money(cost_scale: float) -> float:
    """What a unit of money is in a cut of a formulation."""
    return cost_scale / FUTURE_PRICE


@dataclass(frozen=True)
class Alignment:
    """Where the stages of a case lie among those of a stored rule."""

    case: Case
    rule: Cuts
    first: int
    learned: Timeline
    own: Timeline

    @classmethod
    def of(cls, rule: Cuts, policy_case: Case, case: Case) -> "Alignment":
        own, first = Timeline.of(case.scenario_set.horizon), rule.first_stage(policy_case, case)
        return cls(case, rule, first, rule.timeline(policy_case, first + own.stages), own)

    def place(self, stage: int) -> int:
        return self.rule.place(self.first + stage)

    def money(self) -> Floats:
        """By stage: what a unit of the money in its cuts is worth to the case."""
        ends = self.learned.first_step[[self.place(stage) + 1 for stage in range(self.own.stages)]]
        worth: Floats = self.own.discount[self.own.first_step[1:]] / self.learned.discount[ends]
        return worth

    def before_start(self, variable: Variable, step: int, typical: float) -> float:
        """A variable's value in a step before the case's first, which is step -1 or earlier."""
        if variable.kind == SERIES:
            recent = self.case.scenario_set.initial_state.recent_values.get(variable.name, [])
            return recent[step] if len(recent) >= -step else typical  # which at the policy's start is its own
        start, clock = self.learned.first_step[self.first], self.learned.elapsed_hours
        edges = np.maximum(start + step + np.arange(2), 0)
        return flow_before_start(self.case, variable.name, clock[start] - clock[edges])
