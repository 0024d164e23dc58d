"""The worker's handle on one solver process."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from app.model.result import Progress
from app.services.attempts import Checkpoint, Order
from app.services.endings import Ending, Interrupted, Learned, Solved
from app.services.views import JobError
from app.store.parquet import Chunk
from workers import memory
from workers.channel import Message
from workers.launcher import Launcher

WATCH_SECONDS = 0.05
SENT_FROM_OUTSIDE = (signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGHUP)


class SolverProcess:
    """Threads of its own talk to it and watch its memory, so that a slow database delays neither."""

    def __init__(self, launcher: Launcher, order: Order, role: Message, memory_limit_mb: int) -> None:
        self.mail: SimpleQueue[Message] = SimpleQueue()
        """What it says to other workers."""
        self._memory_limit_mb = memory_limit_mb
        self._ending: Ending | None = None
        self._progress: dict[str, Progress] = {}
        self._checkpoint: Checkpoint | None = None
        self._lock, self._finish = threading.Lock(), threading.Event()
        self._outbox: SimpleQueue[Message | None] = SimpleQueue()
        for message in (*opening(order), role):
            self._outbox.put(message)
        self._child, self._channel = launcher.launch()
        self._writer, self._reader, self._watcher = (
            threading.Thread(target=work, name=f"solver{work.__name__}", daemon=True)
            for work in (self._write, self._read, self._watch)
        )
        for thread in (self._writer, self._reader, self._watcher):
            thread.start()

    def wait(self, seconds: float) -> Ending | None:
        """How the solve ended, or None if it is still going."""
        self._watcher.join(seconds)
        if self._watcher.is_alive():
            return None
        return self._ending or _death(-signal.SIGKILL if self._child.status is None else self._child.status)

    def take_progress(self) -> list[Progress]:
        """The latest report of each phase since the last call, oldest first."""
        with self._lock:
            taken, self._progress = self._progress, {}
        return list(taken.values())

    def take_checkpoint(self) -> Checkpoint | None:
        with self._lock:
            taken, self._checkpoint = self._checkpoint, None
        return taken

    def tell(self, kind: str, payload: bytes = b"", **fields: Any) -> None:
        """Never waits."""
        self._outbox.put((kind, payload, fields))

    def close(self) -> None:
        """Kills the process if it is still there."""
        self._finish.set()
        self._watcher.join()
        self._outbox.put(None)
        self._writer.join()
        self._channel.close()

    def _write(self) -> None:
        with suppress(OSError):  # the process died, and its exit status will say how
            for kind, payload, fields in iter(self._outbox.get, None):
                self._channel.send(kind, payload, **fields)

    def _read(self) -> None:
        try:
            self._ending = read_ending(self._channel.receive, self._note)
        except (EOFError, OSError):
            return
        except Exception as error:  # with no reader the solver would block for ever, its lease still renewed
            message = f"the solver's answer could not be read: {error!r}"
            self._ending = JobError(kind="solver_crashed", message=message[:2000])
        self._finish.set()

    def _note(self, message: Message) -> None:
        kind, payload, fields = message
        with self._lock:
            if kind == "progress":
                progress = Progress.model_validate_json(payload)
                self._progress.pop(progress.phase, None)
                self._progress[progress.phase] = progress
            elif kind == "checkpoint":
                self._checkpoint = Checkpoint(fields["seconds"], payload)
            else:
                self.mail.put(message)

    def _watch(self) -> None:
        gauge, used_mb = None, 0.0
        while (
            used_mb <= self._memory_limit_mb
            and not self._finish.is_set()
            and not self._child.wait(WATCH_SECONDS)
        ):
            if self._child.pid is not None:
                gauge = gauge or memory.Gauge(self._child.pid)
                used_mb = gauge.resident_mb()
        self._child.kill()
        if self._child.pid is None:  # its end of the channel is still on the way to the nursery
            self._channel.hang_up()
        self._reader.join()
        if self._ending is None and used_mb > self._memory_limit_mb:
            limit = f"{self._memory_limit_mb} MB (HEADRACE_MEMORY_LIMIT_MB)"
            message = f"the solver passed its memory limit of {limit}"
            self._ending = JobError(kind="memory_limit", message=message)


def opening(order: Order) -> Iterator[Message]:
    job = {"method": order.method, "method_reason": order.method_reason, "options": order.options}
    yield "job", order.case.encode(), job
    yield "policy", (order.policy or "").encode(), {}


def read_ending(receive: Callable[[], Message], on_other: Callable[[Message], None]) -> Ending:
    """Gathers the solver's messages up to its last."""
    chunks: list[Chunk] = []
    learned, scenarios = None, None
    while True:
        kind, payload, fields = message = receive()
        if kind == "chunk":
            chunks.append(Chunk(parquet=payload, **fields))
        elif kind == "policy":
            learned = Learned(fields, payload.decode())
        elif kind == "scenarios":
            scenarios = payload.decode()
        elif kind == "result":
            return Solved(payload.decode() or None, chunks, fields["cancelled"], learned, scenarios)
        elif kind == "error":
            return JobError.model_validate_json(payload)
        else:
            on_other(message)


def _death(status: int) -> Ending:
    """A crash would only happen again. A kill says nothing about the case, so it earns another attempt."""
    if status >= 0:
        return JobError(
            kind="solver_crashed", message=f"the solver exited with status {status} and no result"
        )
    name = signal.Signals(-status).name if -status in set(signal.Signals) else f"signal {-status}"
    if -status in SENT_FROM_OUTSIDE:
        return Interrupted(f"its solver was killed by {name}, by an operator or for lack of memory")
    return JobError(kind="solver_crashed", message=f"the solver crashed with {name}")
