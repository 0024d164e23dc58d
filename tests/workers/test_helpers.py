"""A job spread over two workers, on both databases. Each task tells who did it."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil
import pytest

from app.services.jobs import cancel, read_job
from tests.support.jobs import eventually, queue_job, stored_rows
from tests.support.stations import station
from workers.slots import Slots

WORK = """
    from app.planning.context import RunContext
    from workers import crew

    crew.ALONE_SECONDS, crew.OVERDUE_SECONDS = 0, 0.5

    def square(task):
        time.sleep(0.01)
        return {{"square": task["n"] ** 2, "by": np.array(os.getpid())}}

    assistant.work_for = lambda case, admission, setup: {helper_work}
"""
# Rounds of tasks until it is cancelled. Its progress tells the last helper, and the rounds done.
RUN = """
    observer.crew.brief(case)
    context, helper, rounds = RunContext(admission.options, observer), 0, 0
    while not observer.cancelled():
        answers = list(context.map(square, [{"n": np.array(n)} for n in range(12)], {"scale": np.ones(2)}))
        assert [each["square"] for each in answers] == [n * n for n in range(12)]
        helper = next((int(each["by"]) for each in answers if each["by"] != os.getpid()), helper)
        rounds += 1
        context.report("solving", iteration=helper, objective=rounds)
    return real_run(case, admission, type(observer)())
"""


@pytest.fixture
def spread(database, launcher):
    @contextmanager
    def running(helper_work="square"):
        """The job must outlive whatever the test does to its helper."""
        launcher.script(RUN, WORK.format(helper_work=helper_work))
        job_id = queue_job(database)
        with (
            ThreadPoolExecutor(2) as pool,
            station(database, launcher) as own,
            station(database, launcher) as other,
        ):
            job = pool.submit(Slots(own).fill_one)
            eventually(lambda: own.backend.broker.messages == [job_id])
            Slots(own).fill_one()  # returns, as a worker does not help itself
            slots = Slots(other)
            yield job_id, slots, pool.submit(slots.fill_one)
            rounds = progress(database, job_id).objective
            eventually(lambda: progress(database, job_id).objective > rounds + 2)
            cancel(database, job_id)
            job.result(90)
        assert read_job(database, job_id).status == "succeeded"
        assert not {"job_helpers", "helper_tasks", "job_briefs"} & set(stored_rows(database))

    return running


def progress(database, job_id):
    return eventually(lambda: (now := read_job(database, job_id).progress) and now.objective and now)


def helper_of(database, job_id):
    return psutil.Process(eventually(lambda: progress(database, job_id).iteration))


def test_a_job_survives_a_helper_that_hangs_and_then_dies(database, spread):
    with spread() as (job_id, _, helping):
        helper = helper_of(database, job_id)
        helper.suspend()
        rounds = progress(database, job_id).objective
        eventually(lambda: progress(database, job_id).objective > rounds + 10)
        helper.kill()
        helping.result(90)


def test_a_helper_leaves_when_a_job_waits_for_its_slot(database, spread):
    with spread() as (job_id, _, helping):
        helper = helper_of(database, job_id)
        queue_job(database)
        helping.result(90)
        assert not helper.is_running()


def test_a_helper_that_fails_does_not_come_back(spread, caplog):
    with spread("lambda task: 1 / 0") as (_, slots, helping):
        helping.result(90)
        slots.fill_one()
    assert caplog.text.count("ZeroDivisionError") == 1


def test_a_worker_of_another_release_does_not_help(database, spread, caplog, monkeypatch):
    monkeypatch.setattr("workers.helping.RELEASE", "next")
    with spread() as (job_id, slots, helping):
        helping.result(90)
        slots.fill_one()
        assert not progress(database, job_id).iteration
    assert caplog.text.count("its worker has the release") == 1


def test_jobs_that_fill_every_worker_and_all_want_help_go_on_and_then_help_each_other(database, launcher):
    launcher.script(RUN, WORK.format(helper_work="square"))
    first, second = queue_job(database), queue_job(database)
    with (
        ThreadPoolExecutor(2) as pool,
        station(database, launcher) as one,
        station(database, launcher) as two,
    ):
        slots = []
        for job_id, worker in ((first, one), (second, two)):
            slots.append(pool.submit(Slots(worker).fill_one))
            eventually(lambda job_id=job_id, worker=worker: worker.backend.broker.messages == [job_id])
        for job_id in (first, second):
            alone = progress(database, job_id)
            eventually(
                lambda job_id=job_id, alone=alone: progress(database, job_id).objective > alone.objective
            )
            assert not alone.iteration
        cancel(database, first)
        slots[0].result(90)
        slots[0] = pool.submit(Slots(one).fill_one)
        helper_of(database, second)
        cancel(database, second)
        for slot in slots:
            slot.result(90)
    assert [read_job(database, each).status for each in (first, second)] == ["succeeded"] * 2
