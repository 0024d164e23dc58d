"""The worker's side of the nursery: has solver processes forked, watches them, and kills them."""

import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress

from workers.channel import Channel
from workers.nursery import NUMBER

# -P keeps a folder named `app` or `workers` in the current directory from being imported in place of ours.
COMMAND = (sys.executable, "-P", "-m", "workers.nursery")
KILL_SECONDS = 5.0


class Child:
    """One solver process. Its id is unknown until the nursery, which may still be loading, has forked it."""

    def __init__(self, leash: socket.socket) -> None:
        self._leash = leash
        self.pid: int | None = None
        self.status: int | None = None

    def wait(self, seconds: float) -> bool:
        """Whether it has ended."""
        self._leash.settimeout(seconds)
        with suppress(TimeoutError):
            while self.status is None:
                self._hear()
        return self.status is not None

    def kill(self) -> None:
        with self._leash:
            with suppress(OSError):
                self._leash.shutdown(socket.SHUT_WR)
            if self.pid is not None and not self.wait(KILL_SECONDS):
                self._kill_unaided()

    def _hear(self) -> None:
        try:
            heard = self._leash.recv(NUMBER.size)
        except ConnectionError:
            heard = b""
        if not heard:
            self._kill_unaided()
        elif self.pid is None:
            (self.pid,) = NUMBER.unpack(heard)
        else:
            (self.status,) = NUMBER.unpack(heard)

    def _kill_unaided(self) -> None:
        """The nursery has died, or hangs."""
        self.status = -signal.SIGKILL
        if self.pid is not None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.pid, signal.SIGKILL)


class Launcher:
    """Keeps a nursery, and starts another if it has died."""

    def __init__(self, command: Sequence[str] = COMMAND) -> None:
        self._command, self._lock = command, threading.Lock()
        self._nursery: tuple[subprocess.Popen[bytes], socket.socket] | None = None

    def prepare(self) -> None:
        with self._lock:
            self._requests()

    def launch(self) -> tuple[Child, Channel]:
        (channel, their_channel), (leash, their_leash) = socket.socketpair(), socket.socketpair()
        with self._lock, channel, their_channel, leash, their_leash:
            socket.send_fds(self._requests(), [b"\n"], [their_channel.fileno(), their_leash.fileno()])
            return Child(leash.dup()), Channel(channel.detach())

    def close(self) -> None:
        with self._lock:
            self._dismiss()

    def _requests(self) -> socket.socket:
        if self._nursery is None or self._nursery[0].poll() is not None:
            self._dismiss()
            ours, theirs = socket.socketpair()
            with ours, theirs:
                process = subprocess.Popen(
                    [*self._command, str(theirs.fileno())],
                    stdin=subprocess.DEVNULL,
                    pass_fds=[theirs.fileno()],
                    start_new_session=True,
                )
                self._nursery = process, ours.dup()
        return self._nursery[1]

    def _dismiss(self) -> None:
        if self._nursery is not None:
            process, requests = self._nursery
            self._nursery = None
            requests.close()
            process.kill()
            process.wait()
