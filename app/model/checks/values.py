"""The value of every series in every step and outcome, and comparisons between quantities."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel

from app.model.arrays import Bools, Floats
from app.model.checks.outcomes import Placed
from app.model.checks.report import Spot
from app.model.checks.rules import exceeds, field_of
from app.model.checks.unreadable import UNREADABLE
from app.model.checks.wording import shown
from app.model.faults import field_path
from app.model.graph import ScenarioGraph


class Term(NamedTuple):
    """One side of a comparison."""

    at: Spot
    words: str
    value: Any
    """A number, or an array with a column per slot. NaN where it is absent, faulty or not known yet."""

    def times(self, factor: "Term") -> "Term":
        if isinstance(factor.value, float) and factor.value == 1:
            return self
        return Term(self.at, f"{self.words} x {factor.words}", self.value * factor.value)


class Values:
    """Without a graph no series is known, and only plain numbers are compared."""

    def __init__(self, graph: ScenarioGraph | None = None, stages: Sequence[Sequence[Placed]] = ()) -> None:
        """Outcomes are named as in `stages`, and otherwise as in the graph."""
        self.series = graph.series if graph else {}
        self._stages = stages
        if graph:
            self._labels = [stage.labels for stage in graph.stages]
            self._first_slot = graph.timeline.first_slot
            self._step_of_slot = graph.timeline.step_of_slot
            self._stage_of_slot = graph.timeline.stage_of_step[self._step_of_slot]
            self._outcomes = np.array(list(map(len, stages or self._labels)))[self._stage_of_slot]

    def forget_stages_without_outcomes(self, uncertain: Iterable[str]) -> None:
        """Where the outcomes were faulty, the scenario set's own values may not be those that apply."""
        for name in uncertain:
            if name in self.series:
                self.series[name][:, self._outcomes == 0] = np.nan

    def term(self, at: Spot, model: BaseModel, attribute: str, depth: int = 1) -> Term:
        """A field, named in messages by the last `depth` parts of its path."""
        if model is UNREADABLE:
            return Term(at, attribute, math.nan)
        at, quantity = field_of(at, model, attribute), getattr(model, attribute)
        value = self.series.get(quantity, math.nan) if isinstance(quantity, str) else quantity
        value = float(value) if isinstance(value, int) else value  # a switch may be true, or 1
        known = isinstance(value, float | np.ndarray) and not at.faulty
        return Term(at, field_path(*at.path[-depth:]), value if known else math.nan)

    def at_most(self, low: Term, high: Term, why: str = "", last_step: bool = False) -> None:
        """Reports at `low` if it is ever above `high`."""
        self._compare(low, "above", high, exceeds(low.value, high.value), why, last_step)

    def at_least(self, high: Term, low: Term, why: str = "", last_step: bool = False) -> None:
        """Reports at `high` if it is ever below `low`."""
        self._compare(high, "below", low, exceeds(low.value, high.value), why, last_step)

    def _compare(self, term: Term, side: str, other: Term, wrong: Any, why: str, last_step: bool) -> None:
        if last_step and isinstance(wrong, np.ndarray):
            wrong[:, : self._first_slot[-2]] = False
        if wrong is not False and np.any(wrong):
            (value, limit), where = self.first(wrong, term.value, other.value)
            term.at.fault(f"{term.words} ({value}) is {side} {other.words} ({limit}){where}{why}")

    def first(self, wrong: Any, *values: Any) -> tuple[list[str], str]:
        """The values at the first fault, and words for where that is and how often it recurs."""
        if not isinstance(wrong, np.ndarray):
            return [shown(value) for value in values], ""
        # A stage with fewer outcomes than the widest repeats its last.
        wrong = wrong & (np.arange(len(wrong))[:, np.newaxis] < np.maximum(self._outcomes, 1))
        slot = int(wrong.any(axis=0).argmax())
        row = int(wrong[:, slot].argmax())
        figures = [shown(float(np.broadcast_to(value, wrong.shape)[row, slot])) for value in values]
        return figures, self._where(wrong, row, slot)

    def _where(self, wrong: Bools, row: int, slot: int) -> str:
        step = self._step_of_slot[slot]
        first, end = self._first_slot[step : step + 2]
        where = f" in step {step}"
        if not wrong[row, first:end].all():
            where += f", block {slot - first}"
        if len(wrong) > 1 and self._outcomes[slot] > 1:
            stage = self._stage_of_slot[slot]
            where += f", {self._stages[stage][row].label if self._stages else self._labels[stage][row]}"
        count = int(np.logical_or.reduceat(wrong, self._first_slot[:-1], axis=1).sum())
        if count > 1:
            where += f" (the first of {count:,} {'steps and outcomes' if len(wrong) > 1 else 'steps'})"
        return where

    def differs_by_block(self, values: Floats) -> Bools:
        """Whole steps in which the blocks do not all have the same value."""
        starts = self._first_slot[:-1]
        differs: Bools = np.fmax.reduceat(values, starts, axis=1) > np.fmin.reduceat(values, starts, axis=1)
        return differs[:, self._step_of_slot]
