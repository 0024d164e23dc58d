"""The real supervisor and solver process, with `run` replaced by something that misbehaves."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress

import numpy as np
import psutil
import pytest

from app.services.attempts import Attempts, Checkpoint
from app.services.endings import HandedBack
from app.services.jobs import cancel, read_events, read_job
from app.store import jobs
from app.store.database import DatabaseUnavailableError
from tests.support.deployment import alive
from tests.support.jobs import eventually, queue_job, small_case, statuses, stored_rows, submit
from tests.support.stations import station
from workers import supervisor
from workers.arrays import encode
from workers.launcher import Launcher
from workers.slots import Slots

HANG = "time.sleep(600)"
INFEASIBLE = "raise PlanningError('infeasible', 'no way')"
COUNTING = """
    if observer.resumed:
        count, is_timed = observer.resumed["count"], observer.spent_seconds > 0
        raise PlanningError("infeasible", f"resumed at {count}, {is_timed}")
    while True:
        observer.offer_checkpoint(lambda: {"count": np.array(7)})
        time.sleep(0.01)
"""


@pytest.fixture
def database_url(tmp_path):
    return f"sqlite:///{tmp_path}/test.db"


@pytest.fixture
def supervised(database, launcher):
    @contextmanager
    def running(body, job_id=None, **values):
        launcher.script(body)
        job_id = job_id or queue_job(database)
        with ThreadPoolExecutor(1) as pool, station(database, launcher, **values) as worker:
            task = pool.submit(Slots(worker).fill_one)
            yield job_id, worker
            task.result(90)

    return running


@pytest.fixture
def outcome(database, supervised):
    def job(body, **values):
        with supervised(body, **values) as (job_id, _):
            pass
        return read_job(database, job_id)

    return job


def solver_pid(database, job_id):
    return eventually(lambda: read_job(database, job_id).progress).iteration


@pytest.mark.parametrize(
    ("body", "kind", "cause"),
    [
        ("os.kill(os.getpid(), signal.SIGSEGV)", "solver_crashed", "crashed with SIGSEGV"),
        ("os._exit(0)", "solver_crashed", "status 0 and no result"),
        ("print('noise'); 1 / 0", "solver_crashed", "ZeroDivisionError"),
        (
            f"observer.on_progress(Progress.model_construct(seconds=0)); {HANG}",
            "solver_crashed",
            "could not be read",
        ),
        ("raise MemoryError", "memory_limit", "more memory"),
        (f"hoard = b'x' * 400 * 2**20; {HANG}", "memory_limit", "limit of 300 MB"),
        (f"reserved = mmap.mmap(-1, 2**30); time.sleep(0.3); {INFEASIBLE}", "infeasible", "no way"),
    ],
)
def test_a_solver_s_end_fails_its_job_with_the_cause(outcome, body, kind, cause):
    job = outcome(body, memory_limit_mb=300)
    assert (job.status, job.attempts, job.error.kind) == ("failed", 1, kind)
    assert cause in job.error.message


def test_the_memory_cap_counts_what_the_solver_starts_and_ends_that_too(outcome):
    body = f"""
        hoard = "import time; hoard = b'x' * 120 * 2**20; {HANG}"
        children = [subprocess.Popen([sys.executable, "-c", hoard]) for _ in range(2)]
        observer.on_progress(Progress(phase="solving", seconds=0, iteration=children[0].pid))
        time.sleep(60)
    """
    job = outcome(body, memory_limit_mb=300)
    assert (job.status, job.error.kind) == ("failed", "memory_limit")
    with suppress(psutil.NoSuchProcess):
        child = psutil.Process(job.progress.iteration)
        eventually(lambda: not alive(child))


def test_a_solver_killed_on_its_last_attempt_fails_with_the_cause(outcome):
    job = outcome("os.kill(os.getpid(), signal.SIGKILL)", max_attempts=1)
    assert (job.status, job.error.kind) == ("failed", "attempts_exhausted")
    assert "SIGKILL" in job.error.message


def test_a_flood_of_progress_is_thinned_but_keeps_each_phase_and_the_last_word(database, outcome):
    body = f"""
        for number in range(20_000):
            observer.on_progress(Progress(phase="solving", seconds=1, iteration=number))
        {INFEASIBLE}
    """
    job = outcome(body)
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
def test_a_cancel_is_obeyed_or_enforced(database, supervised, body, grace, message):
    with supervised(body, cancel_grace_seconds=grace) as (job_id, _):
        pid = solver_pid(database, job_id)
        cancel(database, job_id)
    job = read_job(database, job_id)
    assert (job.status, job.has_result, psutil.pid_exists(pid)) == ("cancelled", False, False)
    assert message in job.error.message


def test_a_solver_that_hangs_past_its_time_limit_is_killed(database, outcome):
    job_id = submit(database, {"case": small_case(), "options": {"time_limit_seconds": 0.1}}).id
    job = outcome(HANG, job_id=job_id, cancel_grace_seconds=0.1)
    assert (job.status, job.error.kind) == ("failed", "solver_crashed")
    assert "silent for 0.5 s past its time limit" in job.error.message


def test_the_solver_is_stopped_when_the_lease_is_lost(database, supervised):
    with supervised(HANG) as (job_id, _):
        pid = solver_pid(database, job_id)
        with database.write() as session:
            jobs.find(session, job_id).claims += 1
    assert not psutil.pid_exists(pid)
    assert statuses(database, job_id) == ["queued", "running"]


def test_a_result_is_held_through_an_outage(outcome):
    outage = [DatabaseUnavailableError("down")] * 2

    class Flaky(Attempts):
        def renew(self, *arguments):
            raise DatabaseUnavailableError("down")

        def end(self, *arguments):
            if outage:
                raise outage.pop()
            return super().end(*arguments)

    job = outcome(INFEASIBLE, attempts_class=Flaky)
    assert (job.error.kind, job.attempts, job.progress.phase, outage) == ("infeasible", 1, "building", [])


def test_a_worker_cut_off_for_good_gives_up(outcome, monkeypatch):
    class CutOff(Attempts):
        def renew(self, *arguments):
            raise DatabaseUnavailableError("down")

    monkeypatch.setattr(supervisor, "OUTAGE_LEASES", 0)
    assert outcome(HANG, attempts_class=CutOff).status == "running"  # until a sweeper takes it


def test_a_stopping_worker_claims_nothing(database, launcher):
    job_id = queue_job(database)
    with station(database, launcher) as worker:
        worker.stopping.set()
        Slots(worker).fill_one()
    assert statuses(database, job_id) == ["queued"]


def test_a_solver_that_cannot_be_started_costs_an_attempt_and_no_more(database, tmp_path):
    for command in ([tmp_path / "none"], ["false"]):
        job_id = queue_job(database)
        with closing(Launcher(command)) as broken, station(database, broken, max_attempts=1) as worker:
            Slots(worker).fill_one()
        assert read_job(database, job_id).error.kind == "attempts_exhausted"


def test_a_killed_nursery_takes_its_solvers_along_and_is_replaced(database, supervised, outcome):
    with supervised(HANG) as (job_id, _):
        solver = psutil.Process(solver_pid(database, job_id))
        solver.parent().kill()
    eventually(lambda: not alive(solver))
    assert outcome(INFEASIBLE, job_id=job_id).error.kind == "infeasible"


def test_a_killed_solver_is_resumed_from_its_checkpoint(database, supervised, outcome):
    with supervised(COUNTING, checkpoint_seconds=0.1) as (job_id, _):
        eventually(lambda: "job_checkpoints" in stored_rows(database))
        psutil.Process(solver_pid(database, job_id)).kill()
    assert outcome(COUNTING, job_id=job_id).error.message == "resumed at 7, True"
    assert "job_checkpoints" not in stored_rows(database)


def test_a_shutdown_hands_the_job_back_with_a_last_checkpoint(database, supervised, outcome, monkeypatch):
    monkeypatch.setattr(supervisor, "PARTING_SHARE", 100)
    with supervised(COUNTING) as (job_id, worker):
        solver_pid(database, job_id)
        worker.stopping.set()
    job = outcome(COUNTING, job_id=job_id)
    assert (job.error.message, job.attempts) == ("resumed at 7, True", 1)


def test_a_checkpoint_of_another_release_is_not_used(database, monkeypatch, launcher):
    with station(database, launcher) as worker:
        claim = worker.attempts.claim(queue_job(database))
        worker.attempts.keep(claim, Checkpoint(1.0, b"old"))
        worker.attempts.end(claim, HandedBack())
        monkeypatch.setattr("app.services.attempts.RELEASE", "next")
        assert worker.attempts.claim_next().checkpoint is None


def test_short_jobs_pass_a_busy_worker_and_one_that_proves_long_gives_way(database, launcher):
    launcher.script(f"if admission.options.seed: {HANG}\nreturn real_run(case, admission, observer)")
    endless = {"case": small_case(), "options": {"seed": 1}}
    with (
        ThreadPoolExecutor(1) as pool,
        station(database, launcher, worker_slots=1, short_job_seconds=0.1) as worker,
    ):
        slots, first = Slots(worker), submit(database, endless).id
        pool.submit(slots.fill_one)
        solver_pid(database, first)
        with slots.express():
            second = submit(database, endless).id
            solver_pid(database, second)
            tiny = queue_job(database)
            eventually(lambda: read_job(database, tiny).status == "succeeded")
            assert read_job(database, first).status == "running"
            assert (statuses(database, second), read_job(database, second).attempts) == (
                ["queued", "running", "queued"],
                0,
            )


def with_checkpoint(database, launcher, arrays):
    with station(database, launcher) as worker:
        claim = worker.attempts.claim(queue_job(database))
        worker.attempts.keep(claim, Checkpoint(1.0, arrays))
        worker.attempts.end(claim, HandedBack())
    return claim.job_id


@pytest.mark.parametrize("arrays", [b"damaged", encode({"foreign": np.ones(1)})])
def test_a_checkpoint_that_cannot_be_used_costs_only_a_fresh_start(database, launcher, outcome, arrays):
    body = "observer.resumed and observer.resumed['own']\nreturn real_run(case, admission, observer)"
    job_id = with_checkpoint(database, launcher, arrays)
    assert outcome(body, job_id=job_id, max_attempts=1).status == "queued"
    job = outcome(body, job_id=job_id, max_attempts=1)
    assert (job.status, job.attempts) == ("succeeded", 1)


def test_a_crash_that_a_fresh_start_repeats_fails_the_job(database, launcher, outcome):
    job_id = with_checkpoint(database, launcher, encode({"own": np.ones(1)}))
    assert [outcome("1 / 0", job_id=job_id).status for _ in range(2)] == ["queued", "failed"]


@pytest.mark.parametrize("snapshot", ["{'names': np.array([None])}", "{'fine': np.ones(1)}"])
def test_a_checkpoint_that_cannot_be_made_or_stored_is_done_without(outcome, monkeypatch, snapshot):
    class Full(Attempts):
        def keep(self, *arguments):
            raise OverflowError("too long for a column")

    monkeypatch.setattr(supervisor, "BEAT_SECONDS", 0.01)
    body = f"""
        asked = []
        while not asked:
            observer.offer_checkpoint(lambda: asked.append(1) or {snapshot})
            time.sleep(0.1)
        {INFEASIBLE}
    """
    job = outcome(body, checkpoint_seconds=0.01, attempts_class=Full)
    assert (job.status, job.error.kind) == ("failed", "infeasible")


def test_a_shutdown_waits_for_the_best_plan_of_a_cancelled_job(database, supervised):
    body = """
        while not observer.cancelled():
            time.sleep(0.01)
        return real_run(case, admission, type(observer)())
    """
    with supervised(body) as (job_id, worker):
        solver_pid(database, job_id)
        cancel(database, job_id)
        worker.stopping.set()
    assert read_job(database, job_id).has_result


def test_the_express_slot_takes_the_smallest_job_first(database, launcher):
    larger = small_case([80] * 50)
    larger["scenario_set"]["horizon"]["steps"][0]["count"] = 50
    oldest, tiny = submit(database, {"case": larger}).id, queue_job(database)
    with station(database, launcher) as worker:
        assert (worker.attempts.next_in_line(), worker.attempts.next_in_line(short_only=True)) == (
            oldest,
            tiny,
        )


@pytest.mark.parametrize(("sign", "grace"), [("objective=1", 600), ("iteration=2", 600), ("", 16)])
def test_a_job_that_is_cancelled_between_attempts_has_time_to_take_up_its_plan_again(
    database, launcher, outcome, sign, grace
):
    body = f"""
        time.sleep(0.7)
        if observer.cancelled():
            raise PlanningError("no_plan", "stopped too soon")
        observer.on_progress(Progress(phase="solving", seconds=1, {sign}))
        while not observer.cancelled():
            time.sleep(0.01)
        report = real_run(case, admission, type(observer)())
        report.result.termination = "cancelled"
        return report
    """
    job_id = with_checkpoint(database, launcher, encode({"own": np.ones(1)}))
    assert cancel(database, job_id).status == "queued"
    job = outcome(body, job_id=job_id, cancel_grace_seconds=grace)
    assert (job.status, job.has_result) == ("cancelled", True)
