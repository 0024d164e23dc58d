"""What a method may ask of whoever runs it."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, Literal

from numpy.typing import NDArray

from app.model.options import Options
from app.model.policy import Policy
from app.model.result import Progress

Arrays = dict[str, NDArray[Any]]
"""Plain numbers by name: the one form in which work and checkpoints may leave the process."""


@dataclass(frozen=True)
class Observer:
    """The caller's side of a run. Its functions are called often, from any thread, and must be quick."""

    on_progress: Callable[[Progress], None] = lambda progress: None
    cancelled: Callable[[], bool] = lambda: False
    offer_checkpoint: Callable[[Callable[[], Arrays]], None] = lambda snapshot: None
    """Calls the snapshot, there and then, only if a checkpoint is due."""
    resumed: Arrays | None = None
    """The last checkpoint of an earlier attempt at the same job."""


@dataclass
class RunContext:
    """The clock, the limits and the record of one run."""

    options: Options
    observer: Observer
    policy: Policy | None = None
    convergence: list[Progress] = field(default_factory=list)
    started: float = field(default_factory=time.perf_counter)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def seconds_left(self) -> float | None:
        limit = self.options.time_limit_seconds
        return None if limit is None else max(0.0, limit - self.seconds)

    @property
    def threads(self) -> int:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.options.threads or cores or 1

    def interruption(self) -> Literal["cancelled", "time_limit"] | None:
        if self.observer.cancelled():
            return "cancelled"
        return "time_limit" if self.seconds_left == 0 else None

    def report(self, phase: Any, **figures: Any) -> None:
        progress = Progress(phase=phase, seconds=self.seconds, **figures)
        if progress.lower_bound is not None:
            self.convergence.append(progress)
        self.observer.on_progress(progress)

    def map(self, work: Callable[[Arrays], Arrays], tasks: Sequence[Arrays]) -> Iterator[Arrays]:
        """Works on the tasks side by side, and gives the answers in order.

        Each answer must follow from the case, the options and its task alone, whoever works on it.
        """
        threads = ThreadPoolExecutor(self.threads)
        try:
            yield from threads.map(work, tasks)
        finally:
            threads.shutdown(cancel_futures=True)

    def off_the_clock(self, work: Callable[[], None]) -> None:
        """Runs one-off work, such as compiling, that the time limit and `seconds` leave out."""
        before = time.perf_counter()
        work()
        self.started += time.perf_counter() - before
