"""Runs a back end here, or in a process of its own when that is the only way to stop it in time."""

import ctypes
import importlib
import logging
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from types import ModuleType
from typing import Any

from app.planning.numerics.backends import Claim, wire
from app.planning.numerics.backends.search import Found, Task, Tell
from app.planning.numerics.program import LinearProgram, Status, Stop

_log = logging.getLogger(__name__)
_PR_SET_PDEATHSIG = 1


def run(name: str, program: LinearProgram, careful: bool, stop: Stop) -> Claim:
    backend = _backend("run", name)
    if backend.runs_in_process(program):
        claim: Claim = backend.run(program, careful, stop)
    else:
        claim = _run_apart(("run", name, program, careful), stop, Claim)
    return claim


def search(name: str, task: Task, stop: Stop, tell: Tell) -> Found:
    """A search that is stopped in its own process is killed, and leaves only what it has told."""
    backend = _backend("search", name)
    if backend.runs_in_process(task):
        found: Found = backend.search(task, stop, tell)
    else:
        found = _run_apart(("search", name, task), stop, Found, tell)
    return found


def _backend(work: str, name: str) -> ModuleType:
    return importlib.import_module(f"{__package__}.{name}{'_search' if work == 'search' else ''}")


def _run_apart(
    request: tuple[object, ...], stop: Stop, ending: Callable[[Status], Any], tell: Tell | None = None
) -> Any:
    # Not `multiprocessing`: forking is unsafe among threads, and a daemonic worker may not use it at all.
    with (
        tempfile.TemporaryFile() as complaints,
        subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=complaints,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        ) as child,
        ThreadPoolExecutor(1) as pool,
    ):
        exchange = pool.submit(_exchange, child, request, tell)
        try:
            while wait([exchange], timeout=0.05).not_done:
                if stop():
                    return ending("interrupted")
        finally:
            child.kill()
        if (reply := exchange.result()) is not None:
            return reply
        complaints.seek(0)
        complaint = complaints.read().decode(errors="replace")
        _log.warning("A solver ended with code %d: %s", child.wait(), complaint)
        return ending("failed")


def _exchange(child: "subprocess.Popen[bytes]", request: tuple[object, ...], tell: Tell | None) -> object:
    """The child's answer, or None if it ends without one."""
    assert child.stdin
    assert child.stdout
    with suppress(BrokenPipeError), child.stdin:
        wire.write(child.stdin, *request)
    while True:
        try:
            is_final, message = wire.read(child.stdout)
        except EOFError:
            child.wait()
            return None
        if is_final:
            return message
        if tell:
            tell(message)


def _serve(parent: int) -> None:
    # Ctrl-C reaches the whole process group, and what it means is for the parent to decide.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        if os.getppid() != parent:
            return
    with os.fdopen(os.dup(1), "wb") as replies:
        os.dup2(2, 1)  # whatever a solver prints stays out of the reply
        work, name, *arguments = wire.read(sys.stdin.buffer)
        backend = _backend(work, name)
        if work == "search":
            answer = backend.search(*arguments, lambda: False, partial(wire.write, replies, False))
        else:
            answer = backend.run(*arguments, lambda: False)
        wire.write(replies, True, answer)


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
