"""Sends each unit to the program that suits it."""

from functools import cached_property

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.planning.commitment.points import Branches, Points
from app.planning.commitment.unit.arrays import FREE, ON, Answers, Fleet, Scratch, Statuses
from app.planning.commitment.unit.level_spells import SpellTables, solve_by_spells
from app.planning.commitment.unit.level_tree import TreeTables, solve_on_tree
from app.planning.commitment.unit.levels import Levels
from app.planning.commitment.unit.solve import solve_units

NO_LEVEL_BIAS, NO_START_BIAS = np.zeros((0, 0, 0)), np.zeros((0, 0))


class UnitPrograms:
    """It holds scratch, so use one for each thread."""

    def __init__(self, fleet: Fleet, levels: Levels, points: Points, late: Bools) -> None:
        self.fleet, self.levels, self.points, self.late = fleet, levels, points, late
        self.work = self._scratch(points.steps if levels.counts.any() else int(fleet.reach[:, ON].max()))

    def solve(
        self,
        units: Ints,
        prices: Floats,
        statuses: Statuses,
        bias: Floats,
        answers: Answers,
        level_bias: Floats = NO_LEVEL_BIAS,
        start_bias: Floats = NO_START_BIAS,
    ) -> None:
        """`bias`, by unit and point, is added to the cost of being on; `level_bias` to that of each level,
        and for a unit without levels `start_bias` to that of starting."""
        late = self.late[units]
        for branches, group in ((self.points.shared, units[~late]), (self.points.branches, units[late])):
            has_levels = self.levels.counts[group] > 0
            left = group[~has_levels]
            while len(left):
                solve_units(
                    self.fleet, branches, self.work, left, prices, statuses, bias, start_bias, answers
                )
                left = left[np.isnan(answers.value[left])]
                if self.work.spells.near.shape[1] == self.points.branches.length.max():
                    break
                if len(left):
                    self.work = self._scratch(2 * self.work.spells.near.shape[1])
            if has_levels.any():
                fleet, levels, work = self.fleet, self.levels, self.work
                asked = group[has_levels], prices, statuses, bias, level_bias, answers
                if _forks(branches):
                    solve_on_tree(fleet, levels, branches, work, self._tree_tables, *asked)
                else:
                    solve_by_spells(fleet, levels, branches, work, self._spell_tables, *asked)

    def statuses_in(self, answers: Answers, units: Ints) -> Statuses:
        """Where those units are on, and at which level if they have any."""
        vector, points = answers.vector[units], len(self.points)
        statuses = vector[:, -points:].astype(np.int8)
        for level in range(1, self.levels.output.shape[1]):
            is_at = vector[:, :points] == self.levels.output[units, level, np.newaxis]
            statuses[is_at & (level <= self.levels.counts[units, np.newaxis])] = FREE + level
        return statuses

    def _scratch(self, reach: int) -> Scratch:
        lengths = self.points.branches.length
        return Scratch.empty(self.fleet, len(lengths), int(lengths.max()), min(reach, int(lengths.max())))

    @cached_property
    def _spell_tables(self) -> SpellTables:
        return SpellTables.empty(self.levels)

    @cached_property
    def _tree_tables(self) -> TreeTables:
        return TreeTables.empty(self.fleet, self.levels, len(self.points.branches.length))


def _forks(branches: Branches) -> bool:
    return bool((branches.parent >= 0).any())
