"""The process that forks the solvers. It has the libraries loaded, so that a job starts in milliseconds.

A worker cannot do that itself: it has threads, and must load no solver. Each request brings two sockets: the
solver's channel, and a leash. The child's id, and later its exit status, go back along the leash. When the
worker lets go of it, or dies, the child is killed with all that it has started.
"""

import os
import select
import signal
import socket
import struct
import sys
import warnings
from contextlib import suppress
from importlib import import_module

from workers import solver

NUMBER = struct.Struct("i")
# macOS cannot fork once its numerical libraries are loaded, so there each child loads its own.
PRELOADED = ("workers.work", "app.planning.methods.extensive") if sys.platform == "linux" else ()


def main(descriptor: int) -> None:
    for stop in (signal.SIGINT, signal.SIGTERM):  # sent to a whole service, they are the worker's to act on
        signal.signal(stop, signal.SIG_IGN)
    for name in PRELOADED:
        with suppress(Exception):  # the child meets the same error, and reports it as its job's
            import_module(name)
    Nursery(socket.socket(fileno=descriptor)).serve()


class Nursery:
    def __init__(self, requests: socket.socket) -> None:
        self._requests = requests
        self._leashes: dict[int, socket.socket] = {}
        self._killed: set[int] = set()
        self._bell, self._ringer = socket.socketpair()
        self._ringer.setblocking(False)

    def serve(self) -> None:
        signal.signal(signal.SIGCHLD, lambda *_: None)
        signal.set_wakeup_fd(self._ringer.fileno(), warn_on_full_buffer=False)
        while True:
            held = {leash: pid for pid, leash in self._leashes.items() if pid not in self._killed}
            for ready in select.select([self._requests, self._bell, *held], [], [])[0]:
                if ready in held:
                    self._kill(held[ready])
                elif ready is self._bell:
                    ready.recv(4096)
                elif not self._fork():
                    for pid in self._leashes:
                        self._kill(pid)
                    return
            self._reap()

    def _fork(self) -> bool:
        """False once the worker has gone."""
        request, descriptors, _, _ = socket.recv_fds(self._requests, 1, 2)
        if not request:
            return False
        channel, leash = descriptors[0], socket.socket(fileno=descriptors[1])
        with warnings.catch_warnings(
            action="ignore"
        ):  # about the libraries' idle threads, which allow for it
            pid = os.fork()
        if pid == 0:
            try:
                self._let_go(leash)
                solver.main(channel)
            finally:
                os._exit(0)
        os.close(channel)
        self._leashes[pid] = leash
        with suppress(OSError):
            leash.sendall(NUMBER.pack(pid))
        return True

    def _let_go(self, leash: socket.socket) -> None:
        os.setsid()
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for inherited in (leash, self._requests, self._bell, self._ringer, *self._leashes.values()):
            inherited.close()

    def _kill(self, pid: int) -> None:
        self._killed.add(pid)
        os.kill(pid, signal.SIGKILL)

    def _reap(self) -> None:
        while self._leashes and (ended := os.waitpid(-1, os.WNOHANG))[0]:
            pid, status = ended
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(pid, signal.SIGKILL)  # whatever it had started
            self._killed.discard(pid)
            with self._leashes.pop(pid) as leash, suppress(OSError):
                leash.sendall(NUMBER.pack(os.waitstatus_to_exitcode(status)))


if __name__ == "__main__":
    main(int(sys.argv[1]))
