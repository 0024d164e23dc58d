"""What a method may ask of whoever runs it."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

from numpy.typing import NDArray

from app.model.case import Case
from app.model.options import Options
from app.model.policy import Policy
from app.model.result import Progress

Arrays = dict[str, NDArray[Any]]
"""Plain numbers by name: the one form in which work and checkpoints may leave the process."""

Work = Callable[[Arrays], Arrays]


class Crew(Protocol):
    """Other workers, who may come and go at any time, and take some of a run's tasks."""

    @property
    def threads(self) -> int:
        """How many they have between them just now."""
        ...

    def brief(self, case: Case) -> None:
        """Names the case that they are to work on."""
        ...

    def map(
        self, work: Work, tasks: Sequence[Arrays], setup: Arrays, context: "RunContext"
    ) -> Iterator[Arrays]:
        """As `RunContext.map`, with the context's threads beside theirs."""
        ...


@dataclass(frozen=True)
class Observer:
    """The caller's side of a run. Its functions are called often, from any thread, and must be quick."""

    on_progress: Callable[[Progress], None] = lambda progress: None
    cancelled: Callable[[], bool] = lambda: False
    offer_checkpoint: Callable[[Callable[[], Arrays]], None] = lambda snapshot: None
    """Calls the snapshot, there and then, only if a checkpoint is due."""
    resumed: Arrays | None = None
    """The last checkpoint of an earlier attempt at the same job."""
    spent_seconds: float = 0.0
    """What had been used of the time limit by then."""
    crew: Crew | None = None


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
        return self.observer.spent_seconds + time.perf_counter() - self.started

    @property
    def seconds_left(self) -> float | None:
        limit = self.options.time_limit_seconds
        return None if limit is None else max(0.0, limit - self.seconds)

    @property
    def threads(self) -> int:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.options.threads or cores or 1

    @property
    def all_threads(self) -> int:
        """With those of other workers. It may change from one moment to the next."""
        return self.threads + (self.observer.crew.threads if self.observer.crew else 0)

    def interruption(self) -> Literal["cancelled", "time_limit"] | None:
        if self.observer.cancelled():
            return "cancelled"
        return "time_limit" if self.seconds_left == 0 else None

    def report(self, phase: Any, **figures: Any) -> None:
        progress = Progress(phase=phase, seconds=self.seconds, **figures)
        if progress.lower_bound is not None:
            self.convergence.append(progress)
        self.observer.on_progress(progress)

    def map(self, work: Work, tasks: Sequence[Arrays], setup: Arrays | None = None) -> Iterator[Arrays]:
        """Works on the tasks side by side, and gives the answers in order.

        Each answer must follow from the case, the options and its task alone, whoever works on it. With a
        `setup`, other workers may take tasks: they get the same `work` from the function
        `helper(case, options, context, setup)` of the method's module, once for each distinct setup.
        """
        if setup is not None and self.observer.crew is not None:
            yield from self.observer.crew.map(work, tasks, setup, self)
            return
        threads = ThreadPoolExecutor(self.threads)
        try:
            yield from threads.map(work, tasks)
        finally:
            threads.shutdown(cancel_futures=True)

    def off_the_clock(self, work: Callable[[], None]) -> None:
        """Loads or compiles kernels, which the time limit and `seconds` leave out. Reports compiling."""
        before = time.perf_counter()
        from app.planning.numerics.compile_watch import on_first_compile  # other methods need no numba

        with on_first_compile(lambda: self.report("compiling")):
            work()
        self.started += time.perf_counter() - before
