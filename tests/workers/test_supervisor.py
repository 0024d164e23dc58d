"""The real supervisor and solver process, with `run` replaced by something that misbehaves."""

import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import psutil
import pytest

from app.services.attempts import Attempts
from app.services.jobs import cancel, read_events, read_job
from app.store import jobs
from app.store.database import DatabaseUnavailableError
from tests.support.deployment import alive
from tests.support.jobs import eventually, queue_job, statuses
from tests.support.servers import settings_with
from workers import supervisor

SOLVER = """
import mmap, os, resource, signal, subprocess, sys, time, types
from app.model.result import PlanningError, Progress
from workers import solver

resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

def run(case, admission, observer):
    observer.on_progress(Progress(phase="building", seconds=0, iteration=os.getpid()))
{body}

sys.modules["app.planning.run"] = types.SimpleNamespace(run=run)
solver.main(int(sys.argv[1]))
"""
HANG = "time.sleep(600)"
INFEASIBLE = "raise PlanningError('infeasible', 'no way')"


@pytest.fixture
def database_url(tmp_path):
    return f"sqlite:///{tmp_path}/test.db"


@contextmanager
def supervised(database, body, attempts_class=Attempts, **values):
    settings = settings_with(**values)
    job_id, stopping = queue_job(database), threading.Event()
    command = [sys.executable, "-c", SOLVER.format(body=textwrap.indent(textwrap.dedent(body), "    "))]
    with ThreadPoolExecutor(1) as pool:
        attempts = attempts_class(database, settings)
        task = pool.submit(supervisor.run_job, job_id, attempts, settings, stopping, command)
        try:
            yield job_id, stopping
            task.result(90)
        finally:
            stopping.set()


def outcome(database, body, **values):
    with supervised(database, body, **values) as (job_id, _):
        pass
    return read_job(database, job_id)


def solver_pid(database, job_id):
    return eventually(lambda: read_job(database, job_id).progress).iteration


@pytest.mark.parametrize(
    ("body", "kind", "cause"),
    [
        ("os.kill(os.getpid(), signal.SIGSEGV)", "solver_crashed", "crashed with SIGSEGV"),
        ("os._exit(0)", "solver_crashed", "status 0 and no result"),
        ("print('noise'); 1 / 0", "solver_crashed", "ZeroDivisionError"),
        (f"observer.on_progress(Progress.model_construct()); {HANG}", "solver_crashed", "could not be read"),
        ("raise MemoryError", "memory_limit", "more memory"),
        (f"hoard = b'x' * 400 * 2**20; {HANG}", "memory_limit", "limit of 300 MB"),
        (f"reserved = mmap.mmap(-1, 2**30); time.sleep(0.3); {INFEASIBLE}", "infeasible", "no way"),
    ],
)
def test_a_solver_s_end_fails_its_job_with_the_cause(database, body, kind, cause):
    job = outcome(database, body, memory_limit_mb=300)
    assert (job.status, job.attempts, job.error.kind) == ("failed", 1, kind)
    assert cause in job.error.message


def test_the_memory_cap_counts_what_the_solver_starts_and_ends_that_too(database):
    body = f"""
        hoard = "import time; hoard = b'x' * 120 * 2**20; {HANG}"
        children = [subprocess.Popen([sys.executable, "-c", hoard]) for _ in range(2)]
        observer.on_progress(Progress(phase="solving", seconds=0, iteration=children[0].pid))
        time.sleep(60)
    """
    job = outcome(database, body, memory_limit_mb=300)
    assert (job.status, job.error.kind) == ("failed", "memory_limit")
    with suppress(psutil.NoSuchProcess):
        child = psutil.Process(job.progress.iteration)
        eventually(lambda: not alive(child))


def test_a_solver_killed_on_its_last_attempt_fails_with_the_cause(database):
    job = outcome(database, "os.kill(os.getpid(), signal.SIGKILL)", max_attempts=1)
    assert (job.status, job.error.kind) == ("failed", "attempts_exhausted")
    assert "SIGKILL" in job.error.message


def test_a_flood_of_progress_is_thinned_but_keeps_each_phase_and_the_last_word(database):
    body = f"""
        for number in range(20_000):
            observer.on_progress(Progress(phase="solving", seconds=1, iteration=number))
        {INFEASIBLE}
    """
    job = outcome(database, body)
    reports = [event.data for event in read_events(database, job.id, 0)[0] if event.kind == "progress"]
    assert (reports[0]["phase"], reports[-1]["iteration"]) == ("building", 19_999)
    assert len(reports) < 200


@pytest.mark.parametrize(
    ("body", "grace", "message"),
    [
        (
            "while not observer.cancelled(): time.sleep(0.01)\nraise PlanningError('no_plan', 'obeyed')",
            60,
            "obeyed",
        ),
        (HANG, 0.1, "was killed"),
    ],
)
def test_a_cancel_is_obeyed_or_enforced(database, body, grace, message):
    with supervised(database, body, cancel_grace_seconds=grace) as (job_id, _):
        pid = solver_pid(database, job_id)
        cancel(database, job_id)
    job = read_job(database, job_id)
    assert (job.status, job.has_result, psutil.pid_exists(pid)) == ("cancelled", False, False)
    assert message in job.error.message


def test_the_solver_is_stopped_when_the_lease_is_lost(database):
    with supervised(database, HANG) as (job_id, _):
        pid = solver_pid(database, job_id)
        with database.write() as session:
            jobs.find(session, job_id).claims += 1
    assert not psutil.pid_exists(pid)
    assert statuses(database, job_id) == ["queued", "running"]


def test_a_result_is_held_through_an_outage(database):
    outage = [DatabaseUnavailableError("down")] * 2

    class Flaky(Attempts):
        def renew(self, *arguments):
            raise DatabaseUnavailableError("down")

        def end(self, *arguments):
            if outage:
                raise outage.pop()
            return super().end(*arguments)

    job = outcome(database, INFEASIBLE, attempts_class=Flaky)
    assert (job.error.kind, job.attempts, job.progress.phase, outage) == ("infeasible", 1, "building", [])


def test_a_worker_cut_off_for_good_gives_up(database, monkeypatch):
    class CutOff(Attempts):
        def renew(self, *arguments):
            raise DatabaseUnavailableError("down")

    monkeypatch.setattr(supervisor, "OUTAGE_LEASES", 0)
    assert outcome(database, HANG, attempts_class=CutOff).status == "running"  # until a sweeper takes it


def test_a_stopping_worker_claims_nothing(database):
    job_id, stopping = queue_job(database), threading.Event()
    stopping.set()
    supervisor.run_job(job_id, Attempts(database, settings_with()), settings_with(), stopping)
    assert statuses(database, job_id) == ["queued"]


def test_a_solver_that_cannot_be_started_costs_an_attempt_and_no_more(database, tmp_path):
    job_id, settings = queue_job(database), settings_with()
    supervisor.run_job(job_id, Attempts(database, settings), settings, threading.Event(), [tmp_path / "none"])
    job = read_job(database, job_id)
    assert (job.status, job.attempts) == ("queued", 1)
