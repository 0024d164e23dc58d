"""Tells when a resumed run has its plan again. A cancel that came sooner would lose that plan."""

import time
from collections.abc import Iterable

from app.model.result import Progress
from app.services.attempts import Claim


class Resumption:
    def __init__(self, claim: Claim, most_seconds: float) -> None:
        self._ends = time.monotonic() + (most_seconds if claim.checkpoint else 0.0)
        self._iterations: set[int] = set()

    def hear(self, reports: Iterable[Progress]) -> None:
        """A method that gives no objective as it goes has resumed once it moves on."""
        for report in reports if not self.is_over() else ():
            if report.iteration is not None:
                self._iterations.add(report.iteration)
            if report.objective is not None or len(self._iterations) > 1:
                self._ends = 0.0

    def is_over(self) -> bool:
        return time.monotonic() >= self._ends
