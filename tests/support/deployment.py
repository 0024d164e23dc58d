"""The service's own commands as real processes."""

import os
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import httpx
import psutil

from app.planning.methods.sddp.warm_up import warm_up
from tests.support.jobs import eventually, small_case
from workers.solver import NAME

HEADRACE = str(Path(sys.executable).with_name("headrace"))
LEASE_SECONDS = 4
SITECUSTOMIZE = """
import os, pathlib, signal, sys

def freeze_if_asked():
    work, flag = sys.modules.get("workers.work"), pathlib.Path(__file__).with_name("freeze")
    if work and flag.exists():
        flag.unlink()
        do_job = work.do_job
        work.do_job = lambda channel: (os.kill(os.getpid(), signal.SIGSTOP), do_job(channel))

os.register_at_fork(after_in_child=freeze_if_asked)
"""


def environment(**settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("HEADRACE_")}
    return inherited | {f"HEADRACE_{name.upper()}": str(value) for name, value in settings.items()}


def run_headrace(*arguments, **settings):
    command = [HEADRACE, *map(str, arguments)]
    return subprocess.run(command, env=environment(**settings), capture_output=True, text=True, timeout=90)


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Deployment:
    """`headrace serve`, or with a database URL in the settings `headrace api` and `headrace worker`."""

    def __init__(self, folder, *, embedded, **settings):
        self.folder = folder
        self.data_dir = folder / "data"
        self.embedded = embedded
        self.settings = {"lease_seconds": LEASE_SECONDS, "worker_slots": 1, "short_job_seconds": 0} | settings
        (folder / "site").mkdir()
        (folder / "site" / "sitecustomize.py").write_text(SITECUSTOMIZE)
        self.commands = []
        self.client = None

    def start(self, **variables):
        warm_up()  # on a new machine, compiling could outlast the wait for a job
        arguments = ["serve", "--data-dir", self.data_dir] if self.embedded else ["api"]
        front = self.launch(*arguments, "--port", 0, **variables)
        if not self.embedded:
            self.launch("worker", **variables)

        def address():
            assert front.poll() is None, front.log.read_text()
            return re.search(r"serving at (http://127\.0\.0\.1:\d+)\s", front.log.read_text())

        self.client = httpx.Client(base_url=eventually(address)[1], timeout=90, trust_env=False)

    def launch(self, *arguments, **variables):
        log = self.folder / f"{len(self.commands)}-{arguments[0]}.log"
        with log.open("w") as output:
            command = subprocess.Popen(
                [HEADRACE, *map(str, arguments)],
                env=environment(**self.settings) | {"PYTHONPATH": str(self.folder / "site")} | variables,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
        command.log = log
        self.commands.append(command)
        return command

    def running(self):
        return [command for command in self.commands if command.poll() is None]

    def processes(self, word=""):
        """Those that this deployment started, directly or not, with the word in their command line."""
        found = []
        for command in self.running():
            with suppress(psutil.NoSuchProcess):
                root = psutil.Process(command.pid)
                found += [root, *root.children(recursive=True)]
        return [process for process in found if alive(process) and word in _command_line(process)]

    def stop(self, signal_number):
        """Signals only the commands, checks that no process is left, and gives their exit statuses."""
        everything, commands = self.processes(), self.running()
        self.client.close()
        for command in commands:
            command.send_signal(signal_number)
        try:
            codes = [command.wait(60) for command in commands]
            eventually(lambda: not any(map(alive, everything)), seconds=40)
        finally:
            for process in filter(alive, everything):
                process.kill()
        return codes

    def close(self):
        if self.client is None:
            for command in self.running():
                command.kill()
                command.wait()
        else:
            self.stop(15)
        print(self.logs())  # pytest shows it if the test failed

    def logs(self):
        return "\n".join(command.log.read_text() for command in self.commands)

    def submit(self, case=None, **request):
        response = self.client.post("/v1/jobs", json={"case": case or small_case(), **request})
        assert response.status_code == 202, response.text
        return response.headers["Location"]

    def job(self, location):
        return self.client.get(location).raise_for_status().json()

    def finished(self, location):
        return eventually(lambda: (job := self.job(location))["finished_at"] and job)

    def solvers(self):
        return [process for process in self.processes() if _name(process) == NAME]

    def freeze_next_solver(self):
        """It will suspend itself as it starts: a job that is long, but costs nothing."""
        (self.folder / "site" / "freeze").touch()

    def frozen_solver(self):
        return eventually(lambda: [each for each in self.solvers() if _is_stopped(each)])[0]

    def submit_frozen(self):
        self.freeze_next_solver()
        return self.submit(), self.frozen_solver()


def _name(process):
    with suppress(psutil.Error):
        return process.name()


def _is_stopped(process):
    with suppress(psutil.Error):
        return process.status() == psutil.STATUS_STOPPED


def _command_line(process):
    try:
        return " ".join(process.cmdline())
    except psutil.Error:
        return ""
