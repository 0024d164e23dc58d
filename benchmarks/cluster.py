"""A whole installation, with a PostgreSQL and a Redis of its own, so that any part may be killed."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import httpx
import psutil

HEADRACE = Path(sys.executable).with_name("headrace")
# PostgreSQL refuses to run as root.
_DATABASE_USER = "nobody" if os.geteuid() == 0 else None

Answer = TypeVar("Answer")


def program(name: str) -> str | None:
    """Debian keeps PostgreSQL's server programs off the path."""
    folders = [*map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)), os.environ["PATH"]]
    return shutil.which(name, path=os.pathsep.join(folders))


def until(probe: Callable[[], Answer | None], seconds: float = 120) -> Answer:
    """The first true answer. A request that fails is no answer."""
    deadline = time.monotonic() + seconds
    while True:
        with suppress(httpx.HTTPError):
            if answer := probe():
                return answer
        if time.monotonic() > deadline:
            raise TimeoutError("the installation did not get there")
        time.sleep(0.05)


class Cluster:
    def __init__(self, folder: Path, settings: dict[str, object]) -> None:
        self.folder, self.broker_socket = folder, folder / "redis.sock"
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self._port = probe.getsockname()[1]
        self.http = httpx.Client(base_url=f"http://127.0.0.1:{self._port}", timeout=30, trust_env=False)
        settings = {
            "database_url": f"postgresql://headrace@/postgres?host={folder}",
            "broker_url": f"redis+socket://{self.broker_socket}",
            **settings,
        }
        self._environment = {
            key: value for key, value in os.environ.items() if not key.startswith("HEADRACE_")
        }
        self._environment |= {f"HEADRACE_{key.upper()}": str(value) for key, value in settings.items()}
        self._environment["OPENBLAS_NUM_THREADS"] = "1"

    def set_up(self) -> None:
        if _DATABASE_USER:
            shutil.chown(self.folder, _DATABASE_USER)
        self._postgres("initdb", "--username=headrace", "--auth=trust", "--encoding=UTF8", "--no-sync")
        self.control_database("start")
        self.start("broker")
        subprocess.run([HEADRACE, "migrate"], env=self._environment, check=True, capture_output=True)
        self.start("api")

    def start(self, name: str) -> None:
        """`broker`, `api`, or any other name for a worker."""
        commands: dict[str, list[str | Path]] = {
            "broker": ["redis-server", "--port", "0", "--save", "", "--unixsocket", self.broker_socket],
            "api": [HEADRACE, "api", "--port", str(self._port)],
        }
        with (self.folder / f"{name}.log").open("a") as log:
            self.processes[name] = subprocess.Popen(
                commands.get(name, [HEADRACE, "worker"]),
                env=self._environment,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def kill(self, name: str) -> None:
        self.processes[name].kill()
        self.processes.pop(name).wait()

    def control_database(self, action: str) -> None:
        """`start`, `restart` or `stop`. It is stopped as by a crash, and recovers from its log."""
        options = f"-c listen_addresses='' -k {self.folder}"
        self._postgres(
            "pg_ctl", action, "-m", "immediate", "-o", options, "-l", str(self.folder / "postgres.log")
        )

    def family(self) -> list[psutil.Process]:
        """Every live process of Headrace in this installation, orphans too."""
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.environ().get("HEADRACE_BROKER_URL") == self._environment["HEADRACE_BROKER_URL"]:
                    found.append(process)
        return found

    def log(self, name: str) -> str:
        return (self.folder / f"{name}.log").read_text()

    def close(self) -> None:
        self.http.close()
        for name in list(self.processes):
            self.kill(name)
        with suppress(subprocess.CalledProcessError):
            self.control_database("stop")

    def _postgres(self, name: str, *arguments: str) -> None:
        command = [program(name) or name, "-D", str(self.folder / "data"), *arguments]
        subprocess.run(command, user=_DATABASE_USER, cwd=self.folder, check=True, capture_output=True)


@contextmanager
def cluster(workers: int, **settings: object) -> Iterator[Cluster]:
    """Ready for jobs. The workers are named `worker-0` and so on."""
    with tempfile.TemporaryDirectory(prefix="headrace-", dir="/tmp") as folder:  # short enough for sockets
        made = Cluster(Path(folder), settings)
        try:
            made.set_up()
            for number in range(workers):
                made.start(f"worker-{number}")
            until(lambda: made.http.get("/readyz").is_success)
            until(lambda: all("is ready" in made.log(f"worker-{number}") for number in range(workers)))
            yield made
        finally:
            made.close()
