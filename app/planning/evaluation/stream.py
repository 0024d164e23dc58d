"""Audits and sums up any number of paths, holding only a few numbers of each and a bounded few whole."""

from dataclasses import dataclass

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.planning.evaluation.archive import Archive
from app.planning.evaluation.audit.form import decision_columns, price_columns
from app.planning.evaluation.audit.information import check_shared_decisions, leaders_of
from app.planning.evaluation.audit.verdict import Rule, Verdict
from app.planning.evaluation.auditor import Auditor, Findings
from app.planning.evaluation.columns import Columns
from app.planning.evaluation.distribution import Running
from app.planning.evaluation.first_stage import FirstStage
from app.planning.evaluation.summaries import Summaries, with_step_means
from app.planning.evaluation.switching import Switching
from app.planning.plan import Key, Plan

KEPT_PATHS = 2_000
"""Quantiles by step come from at most this many paths. All else is worked out from every path."""


@dataclass(frozen=True)
class Batch:
    graph: ScenarioGraph
    paths: Ints
    weights: Floats
    pasts: Ints
    """Shaped like `paths`. Two paths, of any batches, share a past for as long as these are equal."""
    labels: list[str]


def representatives(probabilities: Floats, most: int = KEPT_PATHS) -> Floats:
    """The weight of each scenario in the quantiles: a draw from each of `most` equal shares of probability.

    The draws are random, as evenly spaced ones would meet the same branch of each fork of a regular tree.
    """
    if len(probabilities) <= most:
        return probabilities
    levels = (np.arange(most) + np.random.default_rng(0).random(most)) / most
    levels[0] = 0.0  # so that a run cut short has one
    drawn = np.searchsorted(np.cumsum(probabilities)[:-1] / probabilities.sum(), levels)
    return np.bincount(drawn, minlength=len(probabilities)) / most


@dataclass
class _Shifted(Verdict):
    """Passes comparisons on, for rows that begin at a later scenario."""

    onto: Verdict | None = None
    first: int = 0

    def compare(
        self, rule: Rule, miss: Floats, size: Floats, columns: Columns | None, first_scenario: int = 0
    ) -> None:
        if self.onto is not None:
            self.onto.compare(rule, miss, size, columns, self.first + first_scenario)


class Stream:
    """Paths with a common past are compared within each batch, with the path before it, and among those
    kept. That is all of them when they come in order of their pasts, or are no more than are kept."""

    def __init__(
        self,
        case: Case,
        graph: ScenarioGraph,
        kept_weights: Floats,
        certain_stages: int,
        foresight: bool = False,
    ) -> None:
        """`kept_weights` are for the first paths to come; those with none are not kept."""
        self._auditor, self._archive, self._foresight = Auditor(case, graph, foresight), Archive(), foresight
        self._kept_weights = kept_weights
        self._certain_stages = 0 if foresight and certain_stages < graph.timeline.stages else certain_stages
        system, layout = self._auditor.case.system, self._auditor.layout
        self._decisions = dict(decision_columns(system, layout))
        self._prices = dict(price_columns(system, layout))
        self._running = {key: Running() for key in self._decisions | self._prices}
        self._labels: list[str] = []
        self._openings = [np.empty(0, np.int64)]
        self._kept_pasts = [np.empty((0, layout.timeline.stages), np.int64)]
        self._kept_openings: list[str] = []
        self._last: tuple[Ints, dict[Key, Floats]] | None = None

    @property
    def has_failed(self) -> bool:
        return not self._auditor.verdict.audit("", 0, lambda scenario, step: "").passed

    def add(self, batch: Batch, plan: Plan) -> None:
        """The plan may cover only the first of the batch's paths."""
        self._auditor.turn_to(batch.graph)
        if (sound := self._auditor.replay(plan)) is None:
            return
        first, count = len(self._labels), len(sound.paths)
        pasts, arrays = batch.pasts[:count], sound.decisions | sound.prices
        asked = batch.paths[:count], batch.weights[:count]
        if not all(map(np.array_equal, (sound.paths, sound.weights), asked)):
            self._auditor.verdict.reject(Rule("plan", "the paths asked for", "batch"), 1, batch.labels[0])
        if self._foresight:  # no two paths need agree on anything
            pasts = np.broadcast_to(np.arange(first, first + count)[:, np.newaxis], pasts.shape)
        self._compare_pasts(first, pasts, sound.decisions)
        for key, columns in (self._decisions | self._prices).items():
            self._running[key].add(with_step_means(self._auditor.layout, arrays[key], columns), sound.weights)
        self._labels += batch.labels[:count]
        self._openings.append(pasts[:, 0].copy())
        if len(kept := np.flatnonzero(self._kept_weights[first : first + count])):
            self._archive.add({key: values[kept] for key, values in arrays.items()})
            self._kept_pasts.append(pasts[kept])
            openings = [batch.graph.stages[0].labels[each] for each in sound.paths[kept, 0]]
            self._kept_openings += [batch.labels[each] for each in kept] if self._foresight else openings

    def finish(self) -> Findings:
        auditor, layout = self._auditor, self._auditor.layout
        kept = np.flatnonzero(self._kept_weights[: len(self._labels)])
        pasts, initial = np.concatenate(self._kept_pasts), auditor.case.scenario_set.initial_state
        weights = self._kept_weights[kept] / (self._kept_weights[kept].sum() or 1.0)
        summaries, switching = Summaries(layout, weights), Switching(layout, weights)
        first_stage = self._first_stage(kept)
        # A violation is named by its row, which is its scenario only if the first paths are those kept.
        leaders = leaders_of(pasts) if len(kept) and kept[-1] == len(kept) - 1 else pasts[:, :0]
        for key, columns in self._decisions.items() if len(kept) else ():
            values = self._archive.read(key, len(columns))
            check_shared_decisions(auditor.verdict, key, values, columns, leaders, auditor.floors)
            summaries.add_decision(key, values, columns, self._running[key])
            summaries.add_to_schedule(key, values[0], columns, self._certain_stages)
            first_stage.add(key, values, columns)
            if key.quantity == "on":
                switching.add(key.name, values, initial.thermal_units[key.name].on)
        for key, columns in self._prices.items() if len(kept) else ():
            summaries.add_price(key, self._archive.read(key, len(columns)), columns, self._running[key])
        tables, labels = {"first_stage": first_stage.table(), "commitment": switching.table()}, self._labels
        coverage = "every scenario solved" if self._foresight else "every simulated path"
        return auditor.findings(coverage, summaries, tables, pasts[:0], labels, lambda row, step: labels[row])

    def _compare_pasts(self, first: int, pasts: Ints, decisions: dict[Key, Floats]) -> None:
        auditor, before = self._auditor, self._last
        self._last = pasts[-1:].copy(), {key: values[-1:].copy() for key, values in decisions.items()}
        if before is not None:
            first, pasts = first - 1, np.vstack([before[0], pasts])
        leaders, verdict = leaders_of(pasts), _Shifted(onto=auditor.verdict, first=first)
        for key, columns in self._decisions.items() if leaders.shape[1] else ():
            values = decisions[key] if before is None else np.vstack([before[1][key], decisions[key]])
            check_shared_decisions(verdict, key, values, columns, leaders, auditor.floors)

    def _first_stage(self, kept: Ints) -> FirstStage:
        group = np.unique(np.concatenate(self._openings), return_inverse=True)[1]
        rows = np.sort(np.unique(group[kept], return_index=True)[1])
        probability = np.bincount(group, self._auditor.probabilities())[group[kept[rows]]].astype(float)
        labels = [self._kept_openings[row] for row in rows]
        return FirstStage(self._auditor.layout.timeline, rows, kept[rows], labels, probability)
