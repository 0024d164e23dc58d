"""A process that the embedded service keeps running beside itself."""

import logging
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

log = logging.getLogger(__name__)

RESTART_SECONDS = 1.0
STOP_SECONDS = 20


def module_command(module: str, *arguments: str) -> list[str]:
    """-P keeps a folder of the same name in the current directory from being imported in place of ours."""
    return [sys.executable, "-P", "-m", module, *arguments]


@contextmanager
def companion(
    name: str, command: Sequence[str], environment: Mapping[str, str] | None = None
) -> Iterator[None]:
    """Starts the process again if it dies.

    It must stop when its standard input closes, as that also happens when this process is killed outright.
    It has a session of its own, so that Ctrl-C reaches only this process, which stops things in order.
    """

    def start() -> subprocess.Popen[bytes]:
        return subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, start_new_session=True)

    def keep(process: subprocess.Popen[bytes]) -> None:
        while not leaving.wait(RESTART_SECONDS):
            if process.poll() is not None:
                log.warning("the %s ended with status %d; starting it again", name, process.returncode)
                _stop(process)
                try:
                    process = start()
                except OSError as error:
                    log.error("cannot start the %s: %s", name, error)
        _stop(process)

    leaving = threading.Event()
    keeper = threading.Thread(target=keep, args=(start(),), name=f"{name}-keeper", daemon=True)
    keeper.start()
    try:
        yield
    finally:
        leaving.set()
        keeper.join()


def _stop(process: subprocess.Popen[bytes]) -> None:
    assert process.stdin is not None
    process.stdin.close()
    try:
        process.wait(STOP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
