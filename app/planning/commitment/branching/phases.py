"""What a unit can offer at a point depends on its phase: just started, about to stop, steady or off."""

from dataclasses import dataclass

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.planning.commitment.points import Points
from app.planning.commitment.unit import arrays
from app.planning.commitment.unit.arrays import Fleet, Statuses

IDLE, STEADY, STOPPING, STARTED = range(4)
"""`STARTED + age` is that of a unit which started so many steps before."""
_AGES = 3
PHASES = STARTED + _AGES


@dataclass(frozen=True)
class Phases:
    """A phase is told apart only where the minimum up time keeps it from overlapping another. Then being in
    it is linear in being on and starting, which are what a unit's program can be paid for."""

    was_on: Bools
    earlier: Ints
    """By age and point: the point so many steps before, or -1."""
    following: Ints
    """By point: one of those in the next step, or -1."""
    is_told: Bools
    room: Floats
    """Both by unit, point and phase. `room` is the most output and reserve above the minimum."""

    @classmethod
    def of(cls, fleet: Fleet, points: Points) -> "Phases":
        previous, following = np.full((2, len(points)), -1)
        previous[points.of_path[:, 1:]] = points.of_path[:, :-1]
        following[previous[previous >= 0]] = np.flatnonzero(previous >= 0)
        ceiling, up = fleet.data[..., arrays.CEILING], fleet.data[..., arrays.RAMP_UP]
        room, is_told = np.zeros((*up.shape, PHASES)), np.ones((*up.shape, PHASES), dtype=bool)
        room[..., STEADY] = ceiling
        room[..., STOPPING] = np.minimum(ceiling, fleet.data[..., arrays.STOP_CEILING])
        room[..., STARTED] = np.minimum(up, fleet.data[..., arrays.START_CEILING])
        earlier = [np.arange(len(points))]

        def must_stay(age: int) -> Bools:
            since = np.maximum(points.step - age + 1, 0)
            return np.asarray((fleet.release[:, since] > points.step + 1) & (since > 0))

        is_told[..., STOPPING] = must_stay(0) & (following >= 0)
        for age in range(1, _AGES):
            earlier.append(np.where(earlier[-1] >= 0, previous[earlier[-1]], -1))
            room[..., STARTED + age] = np.minimum(ceiling, room[:, previous, STARTED + age - 1] + up)
            is_told[..., STARTED + age] = must_stay(age)
        room = np.maximum(np.where(is_told, room, ceiling[..., np.newaxis]), 0)
        return cls(fleet.was_on.astype(bool), np.array(earlier), following, is_told, room)

    def of_schedules(self, units: Ints, on: Bools) -> Statuses:
        """By schedule and point."""
        previous, is_told = self.earlier[1], self.is_told[units]
        starts = on & ~np.where(previous >= 0, on[:, previous], self.was_on[units, np.newaxis])
        phase = np.where(on, STEADY, IDLE).astype(np.int8)
        phase[on & ~on[:, self.following] & is_told[..., STOPPING]] = STOPPING
        for age, point in enumerate(self.earlier):
            phase[starts[:, point] & is_told[..., STARTED + age]] = STARTED + age
        return phase

    def biases(self, cost: Floats) -> tuple[Floats, Floats]:
        """The costs of being on and of starting that come to `cost` for each phase but `IDLE`."""
        extra = (cost - cost[..., STEADY, np.newaxis]) * self.is_told
        stopping = extra[..., STOPPING]
        on, start = cost[..., STEADY] + stopping, np.zeros(stopping.shape)
        for age, point in enumerate(self.earlier):
            np.add.at(start.T, point, extra[..., STARTED + age].T)
        # To stop is to be on, less being on next, plus starting next.
        has_next = self.following >= 0
        on[:, self.following[has_next]] -= stopping[:, has_next]
        start[:, self.following[has_next]] += stopping[:, has_next]
        return on, start
