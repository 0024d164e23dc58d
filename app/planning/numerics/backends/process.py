"""Runs a back end here, or in a process of its own when that is the only way to stop it in time."""

import ctypes
import importlib
import logging
import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait

from app.planning.numerics.backends import Claim
from app.planning.numerics.program import LinearProgram, Stop

_log = logging.getLogger(__name__)
_PR_SET_PDEATHSIG = 1


def run(name: str, program: LinearProgram, careful: bool, stop: Stop) -> Claim:
    backend = importlib.import_module(f"{__package__}.{name}")
    if not backend.runs_in_process(program):
        return _run_apart(pickle.dumps((backend.run, program, careful), pickle.HIGHEST_PROTOCOL), stop)
    claim: Claim = backend.run(program, careful, stop)
    return claim


def _run_apart(request: bytes, stop: Stop) -> Claim:
    # Not `multiprocessing`: forking is unsafe among threads, and a daemonic worker may not use it at all.
    with (
        subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        ) as child,
        ThreadPoolExecutor(1) as pool,
    ):
        exchange = pool.submit(child.communicate, request)
        try:
            while wait([exchange], timeout=0.05).not_done:
                if stop():
                    return Claim("interrupted")
        finally:
            child.kill()
        reply, complaint = exchange.result()
    if child.returncode != 0:
        _log.warning("A solver ended with code %d: %s", child.returncode, complaint.decode(errors="replace"))
        return Claim("failed")
    claim: Claim = pickle.loads(reply)
    return claim


def _serve(parent: int) -> None:
    # Ctrl-C reaches the whole process group, and what it means is for the parent to decide.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        if os.getppid() != parent:
            return
    with os.fdopen(os.dup(1), "wb") as replies:
        os.dup2(2, 1)  # whatever a solver prints stays out of the reply
        solve, program, careful = pickle.load(sys.stdin.buffer)
        pickle.dump(solve(program, careful, lambda: False), replies, pickle.HIGHEST_PROTOCOL)


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
