"""A case and one graph of its scenarios, made ready to be decided stage by stage with stored cuts."""

from dataclasses import dataclass, field, replace

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.graph import ScenarioGraph, Stage
from app.model.options.sddp import SddpOptions
from app.model.result import Violation
from app.planning.formulation.formulate import Formulation
from app.planning.formulation.infeasibility import explain
from app.planning.formulation.staircase import Varying
from app.planning.methods.sddp.answering import Questions, Walk
from app.planning.methods.sddp.deciding import Decider, in_use
from app.planning.methods.sddp.names import SERIES, Names, Variable
from app.planning.methods.sddp.problem import by_stages
from app.planning.methods.sddp.sheets import Alignment, Sheet, solver_money
from app.planning.methods.sddp.simplex.arrays import FUTURE_PRICE, Cuts
from app.planning.methods.sddp.simplex.packing import pack
from app.planning.methods.sddp.split import Split
from app.planning.numerics.program import Limits
from app.planning.plan import Plan

_STEEP = 1e4  # in scaled units, where an ordinary slope is about one


@dataclass(frozen=True)
class Course(Decider):
    """Outcome 0 of every stage is the policy's own. The scaling and each stage's first basis come from it, so
    that ties are broken by nothing that a path has yet to show. The graph's outcomes follow it."""

    alignment: Alignment
    formulation: Formulation
    names: Names
    shift: int
    """1, or 0 if the graph starts with the policy's outcome anyway."""
    columns: list[list[Variable]]
    lags: list[list[Variable]]
    """Both by stage: what it decides of the state that it hands on, and what else its cuts depend on."""
    money: Floats
    ready: dict[int, Cuts] = field(default_factory=dict)
    """The stored cuts of the stages met so far."""

    @classmethod
    def of(
        cls,
        alignment: Alignment,
        graph: ScenarioGraph,
        usual: dict[str, Floats],
        sheets: list[Sheet],
        options: SddpOptions,
    ) -> "Course":
        shift = int(any((values[0] != usual[name]).any() for name, values in graph.series.items()))
        graph = _led_by(usual, graph) if shift else graph
        formulation = by_stages(alignment.case, graph, options)
        names, first_column = Names.of(formulation), formulation.staircase.first_column
        named = (
            (stage, names.column(each, stage))
            for stage, sheet in enumerate(sheets)
            for each in sheet.variables
        )
        own = [column for stage, column in named if column is not None and column >= first_column[stage]]
        split = Split.of(formulation.staircase, own)
        columns = names.handed_on(split)
        lags = [
            [each for each in sheet.variables if each not in held]
            for sheet, held in zip(sheets, columns, strict=True)
        ]
        outcomes = np.array([stage.outcomes for stage in graph.stages])
        packed = pack(split, outcomes, np.array([0, *map(len, lags)]), compiled=options.solver == "auto")
        money = alignment.money() * solver_money(formulation.scaling.cost)
        return cls(split, *packed, alignment, formulation, names, shift, columns, lags, money)

    def cuts(self, stage: int, sheet: Sheet) -> Cuts:
        units = self.formulation.scaling.column[self.split.state_columns(stage)]
        sheet = sheet.over(self.columns[stage] + self.lags[stage])
        return in_use(
            sheet.scaled(self.money[stage], np.append(units, np.ones(len(self.lags[stage])))).tables
        )

    def stored_cuts(self, stage: int, sheet: Sheet) -> Cuts:
        """Kept for the next batch, unless later cycles would hold the same cuts many times over."""
        cuts = self.ready.get(stage) or self.cuts(stage, sheet)
        if stage <= len(self.alignment.rule.stages):
            self.ready[stage] = cuts
        return cuts

    def ask(self, walk: Walk, stage: int, nodes: Ints, sheet: Sheet) -> Questions:
        questions, typical = (
            self.questions(walk, stage, nodes),
            dict(zip(sheet.variables, sheet.typical, strict=True)),
        )
        for place, variable in enumerate(self.lags[stage]):
            questions.lag[:-1, place] = self.value(walk, stage, variable, typical[variable])
            questions.lag[-1, place] = typical[variable]
        return questions

    def value(self, walk: Walk, stage: int, variable: Variable, typical: float) -> Floats:
        """By path, at the end of a stage, in the user's units."""
        step, timeline = self.names.step(variable, stage), self.names.timeline
        if step < 0:
            return np.full(len(walk.x), self.alignment.before_start(variable, step, typical))
        if variable.kind != SERIES:
            column = self.names.columns[variable[:2]][step]
            return np.asarray(walk.x[:, column] * self.formulation.scaling.column[column])
        table, slots = (
            self.formulation.graph.series[variable.name],
            slice(*timeline.first_slot[step : step + 2]),
        )
        outcomes = walk.paths[:, np.searchsorted(timeline.first_step, step, side="right") - 1]
        shares = timeline.slot_hours[slots] / timeline.step_hours[step]
        return np.asarray((table[np.minimum(outcomes, len(table) - 1), slots] * shares).sum(axis=1))

    def state(self, walk: Walk, stage: int, sheet: Sheet) -> Floats:
        """By path and variable of the sheet."""
        values = [self.value(walk, stage, *each) for each in zip(sheet.variables, sheet.typical, strict=True)]
        return np.reshape(values, (-1, len(walk.x))).T if values else np.zeros((len(walk.x), 0))

    def come_close(self, walk: Walk, stage: int, cuts: Cuts, questions: Questions, row: int) -> None:
        """For a path too harsh to keep the limits: passes them by as little as it can."""
        node, rows = questions.node[row], np.array([row])
        table = cuts.known[node, : cuts.selected_count[node]].copy()
        is_limit, questions = table[:, 1] == 0, questions._replace(node=0 * questions.node)
        excess = np.vstack([_STEEP * table[is_limit], np.zeros(table.shape[1])])
        excess[:, 1], walk.stuck[row] = -1.0, False
        self.decide(walk, stage, in_use([excess]), questions, rows)
        if not walk.stuck[row]:
            table[is_limit, 0] -= walk.future[row, stage] / FUTURE_PRICE / _STEEP * (1 + 1e-9) + 1e-9
            self.decide(walk, stage, in_use([table]), questions, rows)

    def broken_rules(self, walk: Walk, stage: int, row: int, limits: Limits) -> list[Violation]:
        """What a path that is stuck must miss in a stage, after its earlier decisions."""
        staircase = self.formulation.staircase
        program, columns = staircase.along(walk.paths[row]), staircase.stage_of_column
        elsewhere = staircase.stage_of_row != stage

        def certain(values: Floats, where: np.ndarray, instead: Floats | float) -> Varying:
            return Varying.of(
                len(values), [(np.arange(len(values)), np.where(where, instead, values)[np.newaxis])]
            )

        alone = replace(
            staircase,
            lower=certain(program.lower, columns < stage, walk.x[row]),
            upper=certain(program.upper, columns < stage, walk.x[row]),
            row_lower=certain(program.row_lower, elsewhere, -np.inf),
            row_upper=certain(program.row_upper, elsewhere, np.inf),
        )
        return explain(
            replace(self.formulation, staircase=alone), walk.paths[[row]], limits
        ).failure.violations

    def plan(self, walk: Walk, weights: Floats) -> Plan:
        plan = self.formulation.plan(walk.paths, weights, walk.x, walk.duals)
        return replace(plan, paths=walk.paths - self.shift)


def _led_by(usual: dict[str, Floats], graph: ScenarioGraph) -> ScenarioGraph:
    width = max(stage.outcomes for stage in graph.stages)
    series = {
        name: values[:1]
        if (values == usual[name]).all()
        else np.vstack([usual[name], np.broadcast_to(values[:width], (width, values.shape[1]))])
        for name, values in graph.series.items()
    }
    stages = [
        Stage(
            ["", *each.labels],
            np.append(0, each.node),
            each.first_edge,
            each.edge_outcome + 1,
            each.edge_probability,
        )
        for each in graph.stages
    ]
    return ScenarioGraph(graph.timeline, stages, series)
