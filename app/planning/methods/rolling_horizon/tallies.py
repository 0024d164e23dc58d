"""Counts the later limits that look-aheads could not keep, and says so."""

from collections.abc import Iterator, Mapping

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.checks.wording import listed, shown
from app.model.graph import ScenarioGraph
from app.planning.formulation.formulate import Formulation
from app.planning.methods.rolling_horizon.outlook import Outlook

BENT = "look_aheads_with_a_hard_rule_missed"
_ROUNDING = 1e-6  # in the staircase's units
_MOST_NAMED = 8


class Misses:
    def __init__(self, outlook: Outlook, formulation: Formulation) -> None:
        self._outlook, readout, limits = outlook, formulation.readout, outlook.limits
        columns = [readout.matrix[readout.rows[limit.storage]].indices for limit in limits]
        self.columns: Ints = np.array(columns, dtype=np.int64).reshape(len(limits), outlook.timeline.steps)
        """Of storage, by limit and step."""
        self._has_margin = [outlook.has_margin(limit) for limit in limits]
        self._unit = formulation.scaling.column[self.columns]
        self.names = ["programs", "programs_handed_over", "pivots", "look_aheads", BENT]
        self.names += ["later_limits", "later_limits_missed", "limits_missed_one_step_ahead"]
        self.names += [_missing(limit.field) for limit in limits]

    def count(self, graph: ScenarioGraph, outcomes: Ints, storages: Floats) -> dict[str, int]:
        """`storages` has, for each of a path's look-aheads from the first, its values of `columns`."""
        stages = len(storages)
        first_unseen = self._outlook.timeline.first_step[1 : stages + 1, np.newaxis]
        is_next = np.arange(self._outlook.timeline.steps) == first_unseen
        counts = dict.fromkeys(self.names, 0) | {"look_aheads": stages}
        for number, limit in enumerate(self._outlook.limits):
            level = self._outlook.level(graph, limit, outcomes[:stages]) / self._unit[number]
            has_margin = self._has_margin[number][:stages]
            missed = has_margin & (limit.side * (level - storages[:, number]) > _ROUNDING)
            counts["later_limits"] += int(has_margin.sum())
            counts["later_limits_missed"] += int(missed.sum())
            counts["limits_missed_one_step_ahead"] += int((missed & is_next).sum())
            counts[_missing(limit.field)] = int(missed.any(axis=1).sum())
        return counts

    def notes(self, totals: Mapping[str, float]) -> Iterator[str]:
        look_aheads = int(totals.get("look_aheads", 0))
        missing = {limit.field: int(totals.get(_missing(limit.field), 0)) for limit in self._outlook.limits}
        named = [f"{field} in {count:,}" for field, count in missing.items() if count]
        if named:
            more = [f"{len(named) - _MOST_NAMED:,} more"] if len(named) > _MOST_NAMED else []
            limits, missed = int(totals["later_limits"]), int(totals["later_limits_missed"])
            yield (
                f"With their margins, {missed:,} of {limits:,} later limits on storage were out of reach or "
                "dearer to keep than their price, so risk_level does not hold for them. The look-ahead paid "
                "that price, which is no part of the cost reported. "
                f"Of {look_aheads:,} look-aheads, it missed {listed([*named[:_MOST_NAMED], *more])}."
            )
        if bent := int(totals.get(BENT, 0)):
            yield (
                f"In {bent:,} of {look_aheads:,} look-aheads no plan could keep every later hard rule, "
                "so they were missed by as little as possible. The decisions taken keep every hard rule."
            )
        if names := [shown(name) for name, law in self._outlook.forecasts.laws.items() if law.lacks_past]:
            yield f"initial_state.recent_values has too few values of {listed(names)}, so means stood in."


def _missing(field: str) -> str:
    return f"look_aheads_missing {field}"
