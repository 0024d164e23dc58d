"""The worker's handle on one solver process."""

import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

from app.model.result import Progress
from app.services.attempts import Claim, Ending, Interrupted, Learned, Solved
from app.services.views import JobError
from app.store.parquet import Chunk
from workers import memory
from workers.channel import Channel, Message

# -P keeps a folder named `app` or `workers` in the current directory from being imported in place of ours.
COMMAND = (sys.executable, "-P", "-m", "workers.solver")
WATCH_SECONDS = 0.05
SENT_FROM_OUTSIDE = (signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGHUP)


class SolverProcess:
    """Threads of its own read its messages and watch its memory, so a slow database delays neither."""

    def __init__(self, claim: Claim, memory_limit_mb: int, command: Sequence[str] = COMMAND) -> None:
        self._claim = claim
        self._memory_limit_mb = memory_limit_mb
        self._ending: Ending | None = None
        self._progress: dict[str, Progress] = {}
        self._progress_lock = threading.Lock()
        self._finish = threading.Event()
        ours, theirs = socket.socketpair()
        with ours, theirs:
            self._process = subprocess.Popen(
                [*command, str(theirs.fileno())],
                stdin=subprocess.PIPE,
                bufsize=0,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )
            self._channel = Channel(ours.detach())
        self._reader = threading.Thread(target=self._converse, name="solver-reader", daemon=True)
        self._watcher = threading.Thread(target=self._watch, name="solver-watcher", daemon=True)
        self._reader.start()
        self._watcher.start()

    def wait(self, seconds: float) -> Ending | None:
        """How the solve ended, or None if it is still going."""
        self._watcher.join(seconds)
        if self._watcher.is_alive():
            return None
        return self._ending or _death(self._process.returncode)

    def take_progress(self) -> list[Progress]:
        """The latest report of each phase since the last call, oldest first."""
        with self._progress_lock:
            taken, self._progress = self._progress, {}
        return list(taken.values())

    def ask_to_stop(self) -> None:
        assert self._process.stdin is not None
        with suppress(BrokenPipeError):
            self._process.stdin.write(b"\n")

    def close(self) -> None:
        """Kills the process if it is still there."""
        self._finish.set()
        self._watcher.join()
        self._channel.close()
        assert self._process.stdin is not None
        self._process.stdin.close()

    def _converse(self) -> None:
        claim = self._claim
        job = {"method": claim.method, "method_reason": claim.method_reason, "options": claim.options}
        try:
            self._channel.send("job", claim.case.encode(), **job)
            self._channel.send("policy", (claim.policy or "").encode())
            self._ending = read_ending(self._channel.receive, self._note)
        except (EOFError, OSError):
            return  # the process died, and its exit status will say how
        except Exception as error:  # with no reader the solver would block for ever, its lease still renewed
            message = f"the solver's answer could not be read: {error!r}"
            self._ending = JobError(kind="solver_crashed", message=message[:2000])
        self._finish.set()

    def _note(self, progress: Progress) -> None:
        with self._progress_lock:
            self._progress.pop(progress.phase, None)
            self._progress[progress.phase] = progress

    def _watch(self) -> None:
        gauge, used_mb = memory.Gauge(self._process.pid), 0.0
        while used_mb <= self._memory_limit_mb and self._process.poll() is None:
            used_mb = gauge.resident_mb()
            if self._finish.wait(WATCH_SECONDS):
                break
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)  # and whatever it has started
        self._process.wait()
        self._reader.join()
        if self._ending is None and used_mb > self._memory_limit_mb:
            limit = f"{self._memory_limit_mb} MB (HEADRACE_MEMORY_LIMIT_MB)"
            message = f"the solver passed its memory limit of {limit}"
            self._ending = JobError(kind="memory_limit", message=message)


def read_ending(receive: Callable[[], Message], on_progress: Callable[[Progress], None]) -> Ending:
    """Gathers the solver's messages up to its last."""
    chunks: list[Chunk] = []
    learned, scenarios = None, None
    while True:
        kind, payload, fields = receive()
        if kind == "progress":
            on_progress(Progress.model_validate_json(payload))
        elif kind == "chunk":
            chunks.append(Chunk(parquet=payload, **fields))
        elif kind == "policy":
            learned = Learned(fields, payload.decode())
        elif kind == "scenarios":
            scenarios = payload.decode()
        elif kind == "result":
            return Solved(payload.decode() or None, chunks, fields["cancelled"], learned, scenarios)
        else:
            return JobError.model_validate_json(payload)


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
