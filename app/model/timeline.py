"""A horizon laid out as arrays of stages, steps and slots. A slot is one block of one step."""

import calendar
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from app.model.arrays import Floats, Ints, plain_numbers
from app.model.base import SeriesValues
from app.model.scenario_set import Horizon, Steps

HOURS_PER_YEAR = 8760.0


@dataclass(frozen=True)
class Timeline:
    start: datetime
    step_hours: Floats
    slot_hours: Floats
    first_slot: Ints
    """By step, with the number of slots appended."""
    first_step: Ints
    """By stage, with the number of steps appended."""
    discount_rate_per_year: float

    @classmethod
    def of(cls, horizon: Horizon) -> "Timeline":
        start = horizon.start.astimezone(UTC)
        blocks: list[Floats] = []
        elapsed = 0.0
        for run in horizon.steps:
            local = (start + timedelta(hours=elapsed)).astimezone(ZoneInfo(horizon.time_zone))
            blocks.append(_block_hours(run, local))
            elapsed += float(blocks[-1].sum())
        blocks_per_step = np.concatenate([np.full(len(run), run.shape[1]) for run in blocks])
        steps_per_stage = horizon.steps_per_stage or [1] * len(blocks_per_step)
        return cls(
            start=start,
            step_hours=np.concatenate([run.sum(axis=1) for run in blocks]),
            slot_hours=np.concatenate([run.ravel() for run in blocks]),
            first_slot=np.cumsum(np.append(0, blocks_per_step)),
            first_step=np.cumsum([0, *steps_per_stage]),
            discount_rate_per_year=horizon.discount_rate_per_year,
        )

    @property
    def stages(self) -> int:
        return len(self.first_step) - 1

    @property
    def steps(self) -> int:
        return len(self.step_hours)

    @property
    def slots(self) -> int:
        return len(self.slot_hours)

    @property
    def step_of_slot(self) -> Ints:
        return np.repeat(np.arange(self.steps), np.diff(self.first_slot))

    @property
    def stage_of_step(self) -> Ints:
        return np.repeat(np.arange(self.stages), np.diff(self.first_step))

    @property
    def elapsed_hours(self) -> Floats:
        """At the start of each step, and at the end of the last."""
        return np.cumsum(np.append(0.0, self.step_hours))

    @property
    def discount(self) -> Floats:
        """The factor at the start of each step, and at the end of the last."""
        return np.power(1 + self.discount_rate_per_year, -self.elapsed_hours / HOURS_PER_YEAR)

    @property
    def step_offsets(self) -> NDArray[np.timedelta64]:
        """From the start of the horizon to that of each step."""
        return np.round(self.elapsed_hours[:-1] * 3_600_000).astype("timedelta64[ms]")

    def step_starts(self) -> list[datetime]:
        return [self.start + offset for offset in self.step_offsets.tolist()]


def _block_hours(run: Steps, local_start: datetime) -> Floats:
    """The hours of a run, with a row per step and a column per block."""
    if run.block_hours is not None:
        return np.tile(run.block_hours, (run.count, 1))
    if run.calendar is None:
        hours = np.full(run.count, run.hours, dtype=float)
    else:
        ends = [advance(local_start, run.calendar, count + 1).timestamp() for count in range(run.count)]
        hours = np.diff([local_start.timestamp(), *ends]) / 3600
    shares = np.array(run.block_shares or [1.0])
    return np.outer(hours, shares / shares.sum())


def advance(local: datetime, unit: str, count: int) -> datetime:
    """The same time on the clock, some days, weeks or months later."""
    if unit != "month":
        return local + timedelta(days=count * (7 if unit == "week" else 1))
    year, month = divmod(local.year * 12 + local.month - 1 + count, 12)
    last_day = calendar.monthrange(year, month + 1)[1]
    return local.replace(year=year, month=month + 1, day=min(local.day, last_day))


def spread(values: SeriesValues, blocks: Ints) -> Floats:
    """A value for every slot of some steps, given how many blocks each step has."""
    if not isinstance(values, list):
        return np.full(blocks.sum(), values, dtype=float)
    if len(values) == len(blocks) and (by_step := plain_numbers(values)) is not None:
        return by_step.copy() if blocks.sum() == len(blocks) else np.repeat(by_step, blocks)
    flat: list[float] = []
    for entry, count in zip(values, blocks.tolist(), strict=True):
        flat += entry if isinstance(entry, list) else [entry] * count
    return np.array(flat, dtype=float)
