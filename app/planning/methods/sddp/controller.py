"""Follows stored cuts along the paths of any scenario set."""

import threading
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.checks.wording import counted
from app.model.graph import ScenarioGraph
from app.model.options.sddp import SddpOptions
from app.model.policy import Policy
from app.model.result import PlanningError
from app.model.rules.cuts import Cuts
from app.model.timeline import spread
from app.planning.context import RunContext
from app.planning.controller import Controller, TalliedPlan
from app.planning.formulation.linear import ranges
from app.planning.methods.sddp.answering import Walk
from app.planning.methods.sddp.course import Course
from app.planning.methods.sddp.deciding import DEAD_ENDS_AT_ONCE, pasts_of
from app.planning.methods.sddp.outlook import Outlook
from app.planning.methods.sddp.problem import Problem
from app.planning.methods.sddp.recognising import nodes_along
from app.planning.methods.sddp.retraining import Retraining
from app.planning.methods.sddp.sheets import Alignment, Sheet
from app.planning.methods.sddp.simulation import LARGEST_BATCH
from app.planning.methods.sddp.warm_up import warm_up
from app.planning.numerics.program import Limits

_ASSET_SLOTS_PER_BATCH = 3_000_000
_RETRAINED_AT_ONCE = 4
_PAST_LIMITS = "paths_past_limits"


class DeadEndError(PlanningError):
    """The policy led to a state from which some hard rule could not be kept."""

    states: dict[int, Floats]
    """At the end of each of the rule's stages, with a row for each of some paths that were stuck."""


def controller(policy: Policy, case: Case, context: RunContext) -> Controller:
    assert isinstance(policy.rule, Cuts)
    context.off_the_clock(warm_up)
    options = SddpOptions.model_validate(policy.options | {"cycle_stages": policy.rule.cycle_stages})
    alignment, outlook = Alignment.of(policy.rule, policy.case, case), Outlook.of(policy.case, options)
    if outlook.loop and (options.retrain_iterations or len(policy.rule.stages) != outlook.loop.stop):
        raise _not_as_learned()
    return CutController(alignment, outlook, options, lambda: bool(context.interruption()))


def _not_as_learned() -> PlanningError:
    return PlanningError(
        "no_plan", "The policy's rule is not one that sddp learns from its case and options."
    )


class CutController(Controller):
    def __init__(
        self,
        alignment: Alignment,
        outlook: Outlook,
        options: SddpOptions,
        stop: Callable[[], bool],
        strict: bool = False,
    ) -> None:
        """If `strict`, passing a limit is a dead end, as it is among the outcomes that were trained on."""
        self.alignment, self.outlook, self.options, self.strict = alignment, outlook, options, strict
        self.stop = stop
        self.places = [alignment.place(stage) for stage in range(alignment.own.stages)]
        stored = {place: Sheet.stored(each) for place, each in enumerate(alignment.rule.stages)}
        assets = sum(len(each) for _, each in alignment.case.system if isinstance(each, dict))
        self.paths_per_batch = max(
            8, min(_ASSET_SLOTS_PER_BATCH // (assets * alignment.own.slots), LARGEST_BATCH)
        )
        self.trained: Problem | None = None
        if options.retrain_iterations:
            self.trained, self.paths_per_batch = Problem.untrained(outlook, options), _RETRAINED_AT_ONCE
            if any(set(each.variables) != set(self.trained.variables[at + 1]) for at, each in stored.items()):
                raise _not_as_learned()
            stored = {place: each.over(self.trained.variables[place + 1]) for place, each in stored.items()}
            self.trained.adopt(stored)
        last = Sheet([], np.zeros(0), [np.zeros((0, 2))] * outlook.graph.stages[-1].nodes)
        self.sheets = [stored.get(place, last) for place in self.places]
        self._latest: tuple[ScenarioGraph, Course] | None = None
        self._building = threading.Lock()

    def follow(self, graph: ScenarioGraph, paths: Ints, weights: Floats) -> Iterator[TalliedPlan]:
        course, nodes = self._course(graph), nodes_along(self.outlook, self.places, graph, paths)
        for rows in np.arange(len(paths)).reshape(len(paths) if self.trained else 1, -1):
            walk = course.blank_walk(paths[rows] + course.shift)
            if (passed := self._walk(course, walk, nodes[rows])) is None:
                return
            yield TalliedPlan(**vars(course.plan(walk, weights[rows])), tallies={_PAST_LIMITS: passed})

    def notes(self, tallies: Mapping[str, float], paths: int) -> list[str]:
        if not (passed := int(tallies.get(_PAST_LIMITS, 0))):
            return []
        return [
            f"On {counted(passed, 'path')} the policy could not stay where the hard rules can be kept in "
            "every outcome it was trained on. It stayed as close as it could."
        ]

    def _course(self, graph: ScenarioGraph) -> Course:
        with self._building:
            if self._latest is None:
                self._latest = graph, self._build(graph)
        return self._latest[1] if self._latest[0] is graph else self._build(graph)

    def _build(self, graph: ScenarioGraph) -> Course:
        learned, own = self.outlook.graph, self.alignment.case.scenario_set.series
        edges = learned.timeline.first_slot[learned.timeline.first_step]
        slots, _ = ranges(edges[self.places], np.diff(edges)[self.places])
        blocks = np.diff(graph.timeline.first_slot)
        usual = {
            name: learned.series[name][0, slots]
            if name in learned.series
            else spread(own.get(name, 1.0), blocks)
            for name in graph.series
        }
        return Course.of(self.alignment, graph, usual, self.sheets, self.options)

    def _walk(self, course: Course, walk: Walk, nodes: Ints) -> Floats | None:
        """Returns 1 for each path that passed a limit; or nothing, if it was stopped while retraining."""
        pasts, passed = pasts_of(walk.paths), np.zeros(len(nodes))
        retraining = Retraining(self.trained, self.options.seed) if self.trained else None
        for stage, (place, sheet) in enumerate(zip(self.places, self.sheets, strict=True)):
            questions, cuts = (
                course.ask(walk, stage, nodes[:, stage], sheet),
                course.stored_cuts(stage, sheet),
            )
            if retraining and place + 1 < self.outlook.stages:
                for _ in range(self.options.retrain_iterations):
                    if self.stop():
                        return None
                    course.decide(
                        walk, stage, course.cuts(stage, retraining.sheet(place)), questions, np.arange(1)
                    )
                    retraining.iterate(place, int(nodes[0, stage]), course.state(walk, stage, sheet)[0])
                cuts, walk.stuck[:] = course.cuts(stage, retraining.sheet(place)), False
            course.decide_once(
                walk, stage, cuts, questions, pasts[:, stage], DEAD_ENDS_AT_ONCE if self.strict else None
            )
            for row in () if self.strict else np.flatnonzero(walk.stuck).tolist():
                passed[row] = 1.0
                course.come_close(walk, stage, cuts, questions, row)
            if walk.stuck.any():
                raise self._dead_end(course, walk, nodes, stage)
        return passed

    def _dead_end(self, course: Course, walk: Walk, nodes: Ints, stage: int) -> DeadEndError:
        rows = np.flatnonzero(walk.stuck)[:DEAD_ENDS_AT_ONCE]
        walk, nodes = walk.only(rows), nodes[rows]
        message = (
            f"In stage {stage} the policy reached a state from which no decision keeps every hard rule. "
            "Price the rules, or train for longer and on outcomes as harsh as these."
        )
        broken = None if self.strict else course.broken_rules(walk, stage, 0, Limits(cancelled=self.stop))
        error = DeadEndError("no_plan", message, broken)
        end = max(stage, min(len(self.places), len(self.alignment.rule.stages)))
        for later, sheet in enumerate(self.sheets[stage + 1 : end], stage + 1):  # on from the nearest miss
            questions = course.ask(walk, later, nodes[:, later], sheet)
            course.decide(walk, later, course.stored_cuts(later, sheet), questions, np.arange(len(rows)))
        error.states = {self.places[each]: course.state(walk, each, self.sheets[each]) for each in range(end)}
        return error
