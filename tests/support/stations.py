"""Workers without Celery, in this process. Their solvers are real processes."""

import sys
import textwrap
from contextlib import contextmanager

from app.services.attempts import Attempts
from app.services.backend import Backend
from app.services.sweeper import Sweeper
from tests.support.jobs import ListBroker
from tests.support.servers import settings_with
from workers.launcher import Launcher
from workers.station import Station

# Each solver runs the file afresh, so that one nursery serves every test.
NURSERY = """
import importlib, mmap, os, pathlib, resource, signal, subprocess, sys, time
import numpy as np
from app.model.result import PlanningError, Progress
from workers import assistant, nursery, work

resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
real_run, real_job = work.run, work.do_job

def do_job(channel):
    exec(pathlib.Path(sys.argv[1]).read_text(), globals())
    real_job(channel)

work.do_job = do_job
nursery.main(int(sys.argv[2]))
"""
RUN = """
def run(case, admission, observer):
    observer.on_progress(Progress(phase="building", seconds=0, iteration=os.getpid()))
{body}
work.run = run
"""


class ScriptedLauncher(Launcher):
    def __init__(self, folder):
        self._script = folder / "script.py"
        super().__init__([sys.executable, "-c", NURSERY, str(self._script)])

    def script(self, body, prelude=""):
        """Has solvers run the body in place of `run`."""
        body = textwrap.indent(textwrap.dedent(body), "    ")
        self._script.write_text(textwrap.dedent(prelude) + RUN.format(body=body))


@contextmanager
def station(database, launcher, attempts_class=Attempts, **values):
    settings, broker = settings_with(**values), ListBroker()
    backend = Backend(settings, database, broker, Sweeper(database, broker, settings))
    made = Station(backend, attempts_class(database, settings), launcher)
    try:
        yield made
    finally:
        made.stopping.set()
