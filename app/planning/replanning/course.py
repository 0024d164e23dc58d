"""What a plan expects to happen, step by step."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from app.model.arrays import Bools, Floats
from app.model.case import Case
from app.planning.plan import Key
from app.planning.replanning.horizon import edges_of

# Scenarios that differ by less than this share agree, but for a solver's rounding.
AGREEMENT = 1e-6


@dataclass(frozen=True)
class Course:
    case: Case
    means: dict[Key, Floats]
    """Over the scenarios. Storage is that at the end of each step."""
    uncertain: dict[Key, Bools]
    """Whether the scenarios differ."""

    @classmethod
    def of(cls, case: Case, operation: pa.Table, zone_prices: pa.Table) -> "Course":
        """From two tables of the result. A two-stage plan's `schedule` is not used: nobody pays for its
        dispatch, so it may waste any amount of water."""
        course = cls(case, {}, {})
        for table in (operation, zone_prices):
            rows = table.filter(table["block"].is_null())
            if table is operation:
                keys = list(map(Key, *(rows[name].to_pylist() for name in Key._fields)))
            else:
                keys = [Key("zones", zone, "price_per_mwh") for zone in rows["zone"].to_pylist()]
            mean, low, high = (np.array(rows[name].to_pylist(), float) for name in ("mean", "min", "max"))
            differs = high - low > AGREEMENT * np.maximum(np.abs(mean), 1.0)
            steps = len(course.edges) - 1
            for first in range(0, len(keys), steps):
                course.means[keys[first]] = mean[first : first + steps]
                course.uncertain[keys[first]] = differs[first : first + steps]
        return course

    @cached_property
    def edges(self) -> Floats:
        return edges_of(self.case.scenario_set.horizon)

    def storage(self, key: Key, seconds: Floats) -> Floats:
        """Within a step, storage changes at an even rate."""
        levels = self.means[key]
        state = self.case.scenario_set.initial_state
        # A group has no state of its own.
        first = state.storage(key.kind, key.name) if hasattr(state, key.kind) else levels[0]
        found: Floats = np.interp(seconds, self.edges, np.append(first, levels))
        return found
