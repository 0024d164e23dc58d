"""Follows the choices that `commitment` made backward, now forward from the root."""

from app.planning.commitment.points import Branches
from app.planning.commitment.unit.arrays import OFF, ON, Fleet, Scratch
from app.planning.commitment.unit.commitment import start_allowance
from app.planning.compiling import inlined, routine


@routine
def choose_statuses(fleet: Fleet, work: Scratch, branches: Branches, unit: int, branch: int) -> bool:
    """Follows the choices, parents first, into `status`. Returns whether the branch is entered on."""
    first, step, spent = (
        branches.first_point[branch],
        branches.first_step[branch],
        start_allowance(fleet, unit)[1],
    )
    work.leaves_as[-1, 0] = fleet.was_on[unit]
    status, since, left = work.leaves_as[branches.parent[branch]]
    was_on, end = status == ON, 0
    for at in range(branches.length[branch]):
        if fleet.starts_allowed[unit, step + at] >= 0:
            left = fleet.starts_allowed[unit, step + at]
        if at == 0:
            end = work.entry_choice[left, branch, status, since]
        if at == end:
            status, since = ON + OFF - status, step + at + 1
            end, left = work.choice[left, status, first + at], left - spent * (status == ON)
        work.status[first + at] = status
    work.leaves_as[branch, 0], work.leaves_as[branch, 1], work.leaves_as[branch, 2] = status, since, left
    return bool(was_on)


@inlined
def next_spell(work: Scratch, first: int, start: int, length: int) -> tuple[int, int]:
    """Of the chosen statuses from `start` on: the first step on, and the first off after that."""
    while start < length and work.status[first + start] == OFF:
        start += 1
    end = start
    while end < length and work.status[first + end] == ON:
        end += 1
    return start, end
