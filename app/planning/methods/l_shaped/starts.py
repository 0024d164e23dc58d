"""Solutions of the last subtree, from which the interior point reaches those of nearby states sooner."""

from collections import deque

import numpy as np

from app.model.arrays import Floats
from app.planning.context import Arrays
from app.planning.methods.l_shaped.choice import nearest
from app.planning.methods.l_shaped.recourse import Recourse

_FEWEST_STATES = 8  # of fewer, the nearest is too far to help
_MOST_STATES = 24  # the latest lie where the gap is, and older ones would only fill memory


class Starts:
    def __init__(self, recourse: Recourse) -> None:
        self._recourse = recourse
        self._known: deque[tuple[Floats, list[Arrays]]] = deque(maxlen=_MOST_STATES)

    def keep(self, state: Floats, answers: list[Arrays]) -> None:
        """`answers` are by part. Only those that are worth starting from have `duals`."""
        starts = [{"x": each["x"], "duals": each["duals"]} if "duals" in each else {} for each in answers]
        if any(starts):
            self._known.append((state, starts))

    def near(self, state: Floats, parts: int) -> list[Arrays]:
        """What to add to the task of each part."""
        if len(self._known) < _FEWEST_STATES:
            return [{}] * parts
        return self._known[nearest(np.array([each for each, _ in self._known]), state, self._recourse)][1]
