"""Checks that a committed unit can be on and off when it has to be.

These are necessary conditions on one unit alone, so a case that fails them has no plan. NaN, which stands for
a value that is absent or faulty, never forbids anything.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from app.model.arrays import Bools, Floats
from app.model.checks.commitment import committed
from app.model.checks.report import Spot
from app.model.checks.rules import exceeds
from app.model.checks.unreadable import named, rule
from app.model.checks.values import Values
from app.model.checks.wording import shown
from app.model.commitment import Commitment
from app.model.power import ThermalUnit
from app.model.state import State, UnitState
from app.model.system import System
from app.model.timeline import Timeline

HOURS_TOLERANCE = 1e-9
HISTORY = -1


class _Spell(NamedTuple):
    """Steps in which the unit has to be on, or off, with none between in which it has to be the other."""

    on: bool
    first: int
    last: int


def check_switching(
    at: Spot, system: System, state_at: Spot, state: State, timeline: Timeline, values: Values
) -> None:
    histories = {
        name: history
        for name, history in named(state.thermal_units)
        if not (state_at / "thermal_units" / name / "output_mw").faulty
    }
    for name, unit, commitment in committed(system):
        _check_unit(at / "thermal_units" / name, unit, commitment, histories.get(name), timeline, values)


@rule
def _check_unit(
    at: Spot,
    unit: ThermalUnit,
    commitment: Commitment,
    history: UnitState | None,
    timeline: Timeline,
    values: Values,
) -> None:
    least = values.term(at, unit, "min_mw")
    most = values.term(at, unit, "max_mw").times(values.term(at, unit, "availability"))
    must_run, must_off = (values.term(at / "commitment", commitment, key) for key in ("must_run", "must_off"))
    run, off, short = must_run.value == 1, must_off.value == 1, exceeds(least.value, most.value)
    if not np.any(run | off | short):
        return
    if np.any(run & off):
        must_run.at.fault(f"is true together with must_off{values.first(run & off)[1]}")
    elif np.any(run & short):
        (top, floor), where = values.first(run & short, most.value, least.value)
        must_run.at.fault(f"is true, but {most.words} ({top}) is below min_mw ({floor}){where}")
    elif history is not None:
        _Unit(at, unit, commitment, history, timeline, values).check(run, off, short)


@dataclass(frozen=True)
class _Unit:
    at: Spot
    unit: ThermalUnit
    commitment: Commitment
    history: UnitState
    timeline: Timeline
    values: Values

    def check(self, must_run: Any, must_off: Any, unavailable: Any) -> None:
        run, off = self._table(must_run).any(axis=0), self._table(must_off | unavailable)
        spells = self._spells(run, off.any(axis=0))
        always_off, told_off = off.all(axis=0), self._table(must_off).any(axis=0)
        for number, (before, spell) in enumerate(pairwise(spells)):
            cause = "must_run" if spell.on else "must_off" if told_off[spell.first] else "its availability"
            duty = f"{cause} has the unit {'on' if spell.on else 'off'} in step {spell.first}"
            began = spells[number - 1].last if number else None
            # Outages in two different outcomes need not meet in one scenario.
            apart = began is not None and began != HISTORY and not (spell.on or always_off[began])
            problem = self._too_soon(before, spell, None if apart else began) or self._blocked(before, spell)
            if problem:
                (self.at / "commitment" / problem[0]).fault(f"{problem[1]}, but {duty}")
                return

    def _table(self, value: Any) -> Any:
        return np.broadcast_to(value, np.broadcast_shapes(np.shape(value), (1, self.timeline.steps)))

    def _by_step(self, key: str) -> Floats:
        at, model = (self.at, self.unit) if key == "min_mw" else (self.at / "commitment", self.commitment)
        row: Floats = self._table(self.values.term(at, model, key).value)[0]
        return row

    def _spells(self, run: Bools, off: Bools) -> list[_Spell]:
        steps = np.append(HISTORY, np.flatnonzero(run | off))
        on = np.append(bool(self.history.on), run[steps[1:]])
        edges = [0, *(np.flatnonzero(on[1:] != on[:-1]) + 1).tolist(), len(steps)]
        return [_Spell(bool(on[a]), int(steps[a]), int(steps[b - 1])) for a, b in pairwise(edges)]

    def _minimum(self, on: bool) -> tuple[str, float]:
        key = "min_up_hours" if on else "min_down_hours"
        return key, getattr(self.commitment, key)

    def _too_soon(self, before: _Spell, spell: _Spell, began: int | None) -> tuple[str, str] | None:
        """`began` is the last step before `before` in which the unit had to be as in `spell`."""
        (key, needed), elapsed = self._minimum(before.on), self.timeline.elapsed_hours
        status = "on" if before.on else "off"
        if before.first == HISTORY:
            hours = self.history.hours + elapsed[spell.first]
            since = f"the unit starts {shown(self.history.hours)} hours into being {status}"
        elif began is not None:
            hours = elapsed[spell.first] - elapsed[began + 1]
            since = (
                f"the unit can be {status} only from step {began + 1}, and has to be in step {before.first}"
            )
        else:
            return None
        return (key, f"is {shown(needed)} and {since}") if hours < needed - HOURS_TOLERANCE else None

    def _blocked(self, before: _Spell, spell: _Spell) -> tuple[str, str] | None:
        """The limit that rules out every step in which the switch could be made."""
        steps = np.arange(before.last + 1, spell.first + 1)
        if before.first == HISTORY:
            held = self.history.hours + self.timeline.elapsed_hours[steps]
            steps = steps[held >= self._minimum(before.on)[1] - HOURS_TOLERANCE]
        least = self._by_step("min_mw")
        if spell.on:
            stuck = exceeds(least, self._by_step("startup_mw"))[steps].all()
            return ("startup_mw", "is below min_mw, so the unit cannot start in time") if stuck else None
        output = self.history.output_mw
        above = output - least[0] if before.first == HISTORY else 0.0
        fall = np.cumsum(self._by_step("ramp_down_mw_per_hour") * self.timeline.step_hours)
        steps = steps[~exceeds(above + least[0], fall + least[0])[steps]]
        if not steps.size:
            return "ramp_down_mw_per_hour", f"is too slow to stop in time from the initial {shown(output)} MW"
        lowest = np.append(output, (least + np.fmax(above - fall, 0))[:-1])
        if exceeds(lowest, self._by_step("shutdown_mw"))[steps].all():
            floor = shown(float(lowest[steps].min()))
            return (
                "shutdown_mw",
                f"is below the least output ({floor}) from which the unit could stop in time",
            )
        return None
