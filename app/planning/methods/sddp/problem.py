"""A case ready for SDDP, with the cuts learned for it."""

from dataclasses import dataclass, field, replace

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.options.sddp import SddpOptions
from app.model.result import PlanningError
from app.planning.formulation.curves import accuracy_for
from app.planning.formulation.formulate import Formulation, formulate
from app.planning.methods.sddp.cut_pool import CutPool
from app.planning.methods.sddp.deciding import Decider
from app.planning.methods.sddp.inflows import lags_before, memory_of, with_rivers_apart
from app.planning.methods.sddp.lattice import Lattice, flatten
from app.planning.methods.sddp.memory import Memory
from app.planning.methods.sddp.names import SERIES, Names, Variable
from app.planning.methods.sddp.outlook import Outlook
from app.planning.methods.sddp.sheets import Sheet, solver_money
from app.planning.methods.sddp.simplex.arrays import Stages
from app.planning.methods.sddp.simplex.packing import pack
from app.planning.methods.sddp.split import Split


@dataclass(frozen=True)
class Problem(Decider):
    outlook: Outlook
    formulation: Formulation
    memory: Memory
    lattice: Lattice
    pool: CutPool
    variables: list[list[Variable]]
    units: list[Floats]
    """Both for the state that each stage takes in, lags included."""
    start: Floats
    """The lags before the first stage."""
    causes: dict[tuple[int, int], tuple[int, Ints]] = field(default_factory=dict)
    """By node and feasibility cut: the outcome it guards against, and the later cuts it rests on."""

    @classmethod
    def untrained(cls, outlook: Outlook, options: SddpOptions) -> "Problem":
        case, graph, noise = outlook.case, outlook.graph, outlook.noise
        noise = noise if noise and len(noise.remembered) else None
        formulation = by_stages(*(with_rivers_apart(case, graph, noise) if noise else (case, graph)), options)
        staircase = formulation.staircase
        split, outcomes = Split.of(staircase), np.array([stage.outcomes for stage in graph.stages])
        memory = memory_of(noise, case, formulation) if noise else Memory.none(staircase.stages)
        stages, members = pack(split, outcomes, memory.lags, compiled=options.solver == "auto")
        lattice = flatten(graph, staircase, _likeness(stages, memory, outlook), case.scenario_set.risk)
        pool = CutPool(lattice, stages, select=options.cut_selection == "level-1")
        pool.start_from(_floors(staircase.least_costs(), outlook))

        variables = [[], *Names.of(formulation).handed_on(split)]
        units = [formulation.scaling.column[split.state_columns(each)] for each in range(staircase.stages)]
        units = [
            np.append(*each) for each in zip([np.ones(0), *units], map(np.ones, memory.lags), strict=True)
        ]
        start = np.zeros(0)
        if noise:
            before = lags_before(noise)
            start = np.array([noise.model.recent[back, column] for column, back in before[0]], dtype=float)
            for state, lags in zip(variables, before, strict=True):
                state += [Variable(SERIES, noise.model.names[column], back) for column, back in lags]
        return cls(
            split, stages, members, outlook, formulation, memory, lattice, pool, variables, units, start
        )

    def node(self, stage: int, outcome: int) -> int:
        return int(self.lattice.node[self.lattice.first_outcome[stage] + outcome])

    def sheet(self, stage: int) -> Sheet:
        """The cuts in use at the end of a stage."""
        pool, units = self.pool, self.units[stage + 1]
        sheet = Sheet(
            self.variables[stage + 1], pool.typical(stage + 1)[: len(units)], pool.selected(stage + 1)
        )
        return sheet.scaled(1 / solver_money(self.formulation.scaling.cost), 1 / units)

    def adopt(self, sheets: dict[int, Sheet]) -> None:
        """By stage, cuts over the variables at its end, in the money of the horizon's start."""
        money, saved = solver_money(self.formulation.scaling.cost), dict[int, Floats]()
        for stage, sheet in sheets.items():
            tables = sheet.scaled(money, self.units[stage + 1]).tables
            saved |= dict(enumerate(tables, int(self.lattice.first_node[stage + 1])))
        self.pool.adopt(saved)

    def fork(self) -> "Problem":
        return replace(self, pool=self.pool.fork(), causes={})


def by_stages(case: Case, graph: ScenarioGraph, options: SddpOptions) -> Formulation:
    """Tangents to a quadratic cost span all outputs that any outcome allows. So that they tell nothing of
    what is to come, an uncertain availability gets two more outcomes, 0 and 1, which no path has."""
    curved = [unit.availability for unit in case.system.thermal_units.values() if unit.quadratic_costs]
    if spanned := {name for name in curved if isinstance(name, str) and len(graph.series[name]) > 1}:
        series = dict(graph.series)
        for name, values in ((name, values) for name, values in graph.series.items() if len(values) > 1):
            series[name] = np.vstack([values, values[-1:], values[-1:]])
            if name in spanned:
                series[name][-2:] = [[0.0], [1.0]]
        graph = replace(graph, series=series)
    return formulate(case, graph, accuracy=accuracy_for(options.gap), stage_by_stage=True)


def _floors(least: Floats, outlook: Outlook) -> Floats:
    """By stage: a cost that all the stages from there on cannot go below."""
    if loop := outlook.loop:
        ratio = outlook.discount[loop.stop] / outlook.discount[loop.start]
        least[loop.stop :] = 0.0
        least[loop.stop] = least[loop.start : loop.stop].sum() * ratio / (1 - ratio)
        if not np.isfinite(least[loop.stop]):
            message = "A horizon with no end needs a limit on every market and flow that earns money."
            raise PlanningError("unbounded", message)
    return np.cumsum(least[::-1])[::-1]


def _likeness(stages: Stages, memory: Memory, outlook: Outlook) -> Stages:
    """With roughly the shifts that each outcome has after the usual past."""
    if not (outlook.noise and len(memory.intercept)):
        return stages
    noise, feeds, shift = outlook.noise, memory.feeds, stages.shift.copy()
    usual = noise.usual[:, :, noise.remembered].swapaxes(1, 2).reshape(len(memory.intercept), -1)
    for stage in np.flatnonzero(stages.rows):
        own, count = slice(*feeds.first[stage : stage + 2]), noise.outcomes[stage]
        values = usual[memory.first_value[stage] + feeds.signal[own] - memory.lags[stage], :count]
        table = shift[slice(*stages.first_shift[stage : stage + 2])].reshape(count, -1)
        np.add.at(table.T, feeds.row[own], (feeds.weight * feeds.share)[own, np.newaxis] * values)
    return stages._replace(shift=shift)
