"""What the columns of an array stand for: slots, steps, or the end of the horizon."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.timeline import Timeline

WHOLE_STEP = -1


@dataclass(frozen=True)
class Columns:
    step: Ints
    block: Ints
    """`WHOLE_STEP` where the column is not one of several blocks."""
    stage: Ints
    hours: Floats
    discount: Floats
    _until: dict[int, "Columns"] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return len(self.step)

    def __getitem__(self, chosen: slice | Ints) -> "Columns":
        return Columns(
            self.step[chosen],
            self.block[chosen],
            self.stage[chosen],
            self.hours[chosen],
            self.discount[chosen],
        )

    def locate(self, column: int) -> tuple[int, int | None]:
        block = int(self.block[column])
        return int(self.step[column]), None if block == WHOLE_STEP else block

    def until(self, stage: int) -> "Columns":
        """Those that come before a stage. Every asset asks for the same few, so they are kept."""
        if stage not in self._until:
            self._until[stage] = self[: int(np.searchsorted(self.stage, stage))]
        return self._until[stage]


@dataclass(frozen=True)
class Layout:
    timeline: Timeline

    @cached_property
    def steps(self) -> Columns:
        line = self.timeline
        whole = np.full(line.steps, WHOLE_STEP)
        return Columns(np.arange(line.steps), whole, line.stage_of_step, line.step_hours, line.discount[:-1])

    @cached_property
    def slots(self) -> Columns:
        line, of_step = self.timeline, self.steps[self.timeline.step_of_slot]
        block = np.arange(line.slots) - line.first_slot[of_step.step]
        block[np.diff(line.first_slot)[of_step.step] == 1] = WHOLE_STEP
        return Columns(of_step.step, block, of_step.stage, line.slot_hours, of_step.discount)

    @cached_property
    def end(self) -> Columns:
        last = self.steps[-1:]
        return Columns(last.step, last.block, last.stage, last.hours, self.timeline.discount[-1:])

    @cached_property
    def has_blocks(self) -> bool:
        return self.timeline.slots > self.timeline.steps

    def of(self, unit: str) -> Columns:
        """Flows are by slot. What is stored is by step."""
        return self.slots if unit in ("MW", "m3/s") else self.steps

    def step_mean(self, by_slot: Floats) -> Floats:
        """The hour-weighted mean over each step's blocks."""
        if not self.has_blocks:
            return by_slot
        share = self.slots.hours / self.steps.hours[self.slots.step]
        return np.add.reduceat(by_slot * share, self.timeline.first_slot[:-1], axis=-1)

    def step_total(self, by_slot: Floats) -> Floats:
        """A rate summed over each step's hours."""
        return self.step_mean(by_slot) * self.steps.hours
