"""The sources of a recipe, each laid along a horizon."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from app.model.arrays import Floats
from app.model.checks.wording import listed, shown
from app.model.generation import SeriesFit
from app.model.scenario_set import ScenarioSet
from app.model.timeline import Timeline, spread
from app.planning.uncertainty.draws import Draws
from app.planning.uncertainty.moments import Moments

_MOST_NAMED = 4


@dataclass(frozen=True)
class Setting:
    scenario_set: ScenarioSet
    timeline: Timeline
    known_steps: int

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.scenario_set.horizon.time_zone)

    def own(self, name: str, default: float = np.nan) -> Floats:
        """The scenario set's own values, by slot."""
        return spread(self.scenario_set.series.get(name, default), np.diff(self.timeline.first_slot))

    def known(self, name: str, default: float = np.nan) -> Floats:
        """By known step, for a series that has one value a step."""
        return self.own(name, default)[self.timeline.first_slot[: self.known_steps]]

    def by_slot(self, values: Floats) -> Floats:
        return values[..., self.timeline.step_of_slot]

    def starting_as_known(self, name: str, values: Floats) -> Floats:
        """Overwrites the slots of the known steps."""
        end = self.timeline.first_slot[self.known_steps]
        values[..., :end] = self.own(name)[:end]
        return values


class Sampler(ABC):
    is_random = True
    notes: Sequence[str] = ()
    turns: Sequence[str] = ()
    """The names of its paths, if it takes them in turn."""

    @abstractmethod
    def sample(self, draws: Draws) -> dict[str, Floats]:
        """Each series by path and slot."""

    @abstractmethod
    def moments(self) -> dict[str, Moments]: ...

    def weights(self, first: int, count: int) -> Floats:
        return np.ones(count)

    def fits(self) -> dict[str, SeriesFit]:
        return {}


def note(names: Sequence[str], what: str) -> list[str]:
    """One note on all the series that it concerns, if there are any."""
    words = [shown(name) for name in names]
    if len(words) > _MOST_NAMED:
        words[_MOST_NAMED - 1 :] = [f"{len(words) - _MOST_NAMED + 1} more"]
    return [f"{listed(words)}: {what}."] if words else []
