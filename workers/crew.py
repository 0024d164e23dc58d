"""Shares a run's tasks between its own threads and its helpers. It lives in the job's solver process.

Tasks are begun in order, so that the run can use each answer as it comes. A task comes back if its helper
leaves or is overdue, so the run never depends on a helper and cannot deadlock.
"""

import json
import threading
import time
import traceback
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from app.model.case import Case
from app.planning.context import Arrays, RunContext, Work
from workers.arrays import decode, encode
from workers.channel import Channel

# A run that is over sooner would be done before a helper was ready.
ALONE_SECONDS = 0.5
# One task in hand and one waiting hide the time that they spend on the way.
TASKS_PER_THREAD = 2
OVERDUE_SECONDS, OVERDUE_TASKS = 2.0, 6
LOOK_SECONDS = 0.1


@dataclass
class _Round:
    work: Work
    tasks: Sequence[Arrays]
    context: RunContext
    waiting: deque[int]
    answers: "list[Future[Arrays]]"
    lent: dict[int, tuple[int, float]] = field(default_factory=dict)
    """By a loan's number: the task's place, and when it was lent."""
    running: int = 0

    def take_back(self, number: int) -> None:
        if number in self.lent:
            self.waiting.appendleft(self.lent.pop(number)[0])


class Crew:
    def __init__(self, channel: Channel) -> None:
        self._channel, self._changed = channel, threading.Condition()
        self._case: Case | None = None
        self._setup, self._asked_after = b"", time.monotonic() + ALONE_SECONDS
        self._round: _Round | None = None
        self._roster: dict[str, int] = {}
        self._helper_of: dict[int, str] = {}
        self._numbers, self._longest_seconds = count(1), 0.0
        self._counts: Counter[str] = Counter()

    @property
    def threads(self) -> int:
        return sum(self._roster.values())

    def brief(self, case: Case) -> None:
        self._case = case

    def statistics(self) -> dict[str, int]:
        return dict(self._counts) if self._counts["tasks_done_by_helpers"] else {}

    def map(
        self, work: Work, tasks: Sequence[Arrays], setup: Arrays, context: RunContext
    ) -> Iterator[Arrays]:
        now = _Round(work, tasks, context, deque(range(len(tasks))), [Future() for _ in tasks])
        with self._changed:
            self._round, self._setup = now, encode(setup)
            self._lend()
        threads = [threading.Thread(target=self._work, args=(now,)) for _ in range(context.threads)]
        for thread in threads:
            thread.start()
        try:
            for answer in now.answers:
                yield answer.result()
        finally:
            with self._changed:
                now.waiting.clear()
                now.lent.clear()
                self._changed.notify_all()
            for thread in threads:
                thread.join()

    def hear(self, kind: str, payload: bytes, fields: dict[str, Any]) -> None:
        """A message from the worker."""
        if kind == "brief" and self._case is not None:
            self._channel.send("brief", self._setup, case=json.dumps(self._case.document()))
        with self._changed:
            if kind == "roster":
                self._roster = fields["threads"]
                for number in [
                    each for each, helper in self._helper_of.items() if helper not in self._roster
                ]:
                    del self._helper_of[number]
                    if self._round is not None:
                        self._round.take_back(number)
            elif kind == "answer":
                self._accept(fields["number"], payload)
            self._lend()
            self._changed.notify_all()

    def _work(self, now: _Round) -> None:
        while (place := self._next(now)) is not None:
            started = time.monotonic()
            try:
                now.answers[place].set_result(now.work(now.tasks[place]))
            except BaseException as error:
                now.answers[place].set_exception(error)
            with self._changed:
                now.running -= 1
                self._longest_seconds = max(self._longest_seconds, time.monotonic() - started)

    def _next(self, now: _Round) -> int | None:
        with self._changed:
            while now.lent and not now.waiting:
                patience = (
                    0.0
                    if now.context.interruption()
                    else OVERDUE_SECONDS + OVERDUE_TASKS * self._longest_seconds
                )
                number, (_, lent_at) = next(iter(now.lent.items()))
                if time.monotonic() - lent_at >= patience:
                    now.take_back(number)
                else:
                    self._changed.wait(LOOK_SECONDS)
            if not now.waiting:
                return None
            if time.monotonic() >= self._asked_after:
                self._asked_after = float("inf")
                self._channel.send("help_wanted")
            now.running += 1
            return now.waiting.popleft()

    def _lend(self) -> None:
        now = self._round
        if now is None or now.context.interruption():
            return
        held = Counter(self._helper_of.values())
        while now.waiting:
            # In rounds of tasks: when a helper would finish one more, and when this process would.
            free = (
                helper
                for helper, threads in self._roster.items()
                if held[helper] < TASKS_PER_THREAD * threads
            )
            finishes = {helper: held[helper] // self._roster[helper] + 1 for helper in free}
            own_finish = -(-(len(now.waiting) + now.running) // now.context.threads)
            helper = min(finishes, key=finishes.__getitem__, default=None)
            if helper is None or finishes[helper] >= own_finish:
                return
            number, place = next(self._numbers), now.waiting.popleft()
            now.lent[number], self._helper_of[number] = (place, time.monotonic()), helper
            held[helper] += 1
            payload = self._setup + encode(now.tasks[place])
            self._counts["bytes_to_helpers"] += len(payload)
            self._channel.send("task", payload, helper=helper, number=number)

    def _accept(self, number: int, payload: bytes) -> None:
        self._helper_of.pop(number, None)
        if self._round is not None and number in self._round.lent:
            try:
                (arrays,) = decode(payload)
            except Exception:  # raised on this thread, it would leave the run waiting, and deaf to a cancel
                traceback.print_exc()
                self._round.take_back(number)
                return
            self._round.answers[self._round.lent.pop(number)[0]].set_result(arrays)
            self._counts.update(tasks_done_by_helpers=1, bytes_from_helpers=len(payload))
