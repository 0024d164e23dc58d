from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from sqlalchemy.exc import IntegrityError

from app.model.result import Progress
from app.services.attempts import Attempts, Checkpoint
from app.services.endings import HandedBack, Interrupted, Learned
from app.services.errors import ConflictError
from app.services.jobs import cancel, read_events, read_job
from app.services.results import read_result
from app.services.views import JobError
from tests.support.jobs import backdate, queue_job, small_case, solved, statuses, stored_rows, submit
from tests.support.servers import settings_with


@pytest.fixture
def attempts(database):
    return Attempts(database, settings_with(max_attempts=2))


@pytest.fixture
def job_id(database):
    return queue_job(database)


def test_of_many_workers_one_gets_the_claim(database, attempts, job_id):
    with ThreadPoolExecutor(8) as pool:
        claims = list(pool.map(attempts.claim, [job_id] * 8))
    assert sum(claim is not None for claim in claims) == 1
    assert statuses(database, job_id) == ["queued", "running"]


def test_a_job_ends_once(database, attempts, job_id):
    claim = attempts.claim(job_id)
    assert attempts.end(claim, solved()) == "succeeded"
    assert attempts.end(claim, solved()) is None
    assert attempts.claim(job_id) is None
    assert read_result(database, job_id) == solved().result
    assert statuses(database, job_id) == ["queued", "running", "succeeded"]


def test_result_and_status_commit_together(database, attempts, job_id):
    claim = attempts.claim(job_id)
    before = stored_rows(database)
    with pytest.raises(IntegrityError):
        attempts.end(claim, replace(solved(), chunks=solved().chunks * 2))
    assert stored_rows(database) == before
    assert read_job(database, job_id).status == "running"


def test_a_worker_that_lost_its_lease_changes_nothing(database, attempts, job_id):
    stale = attempts.claim(job_id)
    backdate(database, job_id, "lease_ends_at")
    attempts.expire_leases()
    assert attempts.renew(stale) == "lost"
    fresh = attempts.claim(job_id)
    assert attempts.renew(stale, [Progress(phase="solving", seconds=1)]) == "lost"
    assert attempts.end(stale, solved()) is None
    assert read_job(database, job_id).progress is None
    assert attempts.end(fresh, solved()) == "succeeded"


def test_renewing_saves_a_lease_that_no_sweeper_has_taken(database, attempts, job_id):
    claim = attempts.claim(job_id)
    backdate(database, job_id, "lease_ends_at")
    assert attempts.renew(claim) == "held"
    attempts.expire_leases()
    assert statuses(database, job_id) == ["queued", "running"]


def test_attempts_are_bounded(database, attempts, job_id):
    assert attempts.end(attempts.claim(job_id), Interrupted("of a test")) == "queued"
    attempts.claim(job_id)
    backdate(database, job_id, "lease_ends_at")
    attempts.expire_leases()
    job = read_job(database, job_id)
    assert (job.status, job.attempts, job.error.kind) == ("failed", 2, "attempts_exhausted")
    assert job.error.message == "attempt 2 of 2 ended because its worker stopped answering"


def test_handing_back_uses_no_attempt_and_still_voids_the_claim(database, attempts, job_id):
    for _ in range(4):
        handed_back = attempts.claim(job_id)
        assert attempts.end(handed_back, HandedBack()) == "queued"
    attempts.claim(job_id)
    assert read_job(database, job_id).attempts == 1
    assert attempts.end(handed_back, solved()) is None


def test_a_cancelled_queued_job_is_never_claimed(database, attempts, job_id):
    assert cancel(database, job_id).status == cancel(database, job_id).status == "cancelled"
    assert attempts.claim(job_id) is None
    assert statuses(database, job_id) == ["queued", "cancelled"]


@pytest.mark.parametrize(
    ("ending", "status", "has_result"),
    [
        (solved(cancelled=True), "cancelled", True),
        (solved(), "succeeded", True),
        (JobError(kind="no_plan", message="too soon"), "cancelled", False),
        (JobError(kind="infeasible", message="no way"), "failed", False),
        (Interrupted("of a test"), "cancelled", False),
        (HandedBack(), "cancelled", False),
    ],
)
def test_how_a_running_job_ends_after_a_cancel(database, attempts, job_id, ending, status, has_result):
    claim = attempts.claim(job_id)
    assert cancel(database, job_id).status == "running"
    assert attempts.renew(claim) == "cancel_requested"
    attempts.end(claim, ending)
    job = read_job(database, job_id)
    assert (job.status, job.has_result, job.finished_at is None) == (status, has_result, False)


def test_no_plan_without_a_cancel_is_a_failure_that_cannot_be_cancelled(database, attempts, job_id):
    assert attempts.end(attempts.claim(job_id), JobError(kind="no_plan", message="a\x00b")) == "failed"
    with pytest.raises(ConflictError, match="already failed"):
        cancel(database, job_id)
    assert read_job(database, job_id).error.message == "a\x00b"


def test_a_long_history_is_read_whole_and_in_order(database, attempts, job_id):
    reports = [Progress(phase="solving", seconds=1, iteration=number) for number in range(600)]
    attempts.end(attempts.claim(job_id), solved(), reports)
    first, ended_early = read_events(database, job_id, 0)
    rest, ended = read_events(database, job_id, first[-1].number)
    assert (ended_early, ended) == (False, True)
    assert [event.number for event in first + rest] == list(range(1, 604))
    assert read_job(database, job_id).progress == reports[-1]


@pytest.mark.parametrize("cancelled_first", [False, True])
@pytest.mark.parametrize("ending", [HandedBack(proved_long=True), Interrupted("of a test")])
def test_a_cancelled_job_that_has_a_checkpoint_and_no_worker_is_the_next_to_start(
    database, attempts, job_id, ending, cancelled_first
):
    claim = attempts.claim(job_id)
    attempts.keep(claim, Checkpoint(60, b"cuts"))
    if cancelled_first:
        cancel(database, job_id)
    attempts.end(claim, ending)
    submit(database, {"case": small_case(), "priority": 100})
    assert cancel(database, job_id).status == "queued"
    assert attempts.next_in_line(short_only=True) == job_id
    claim = attempts.claim_next()
    assert (claim.checkpoint, attempts.renew(claim)) == (Checkpoint(60, b"cuts"), "cancel_requested")
    assert attempts.end(claim, solved(cancelled=True)) == "cancelled"
    assert read_job(database, job_id).has_result


def test_a_cancelled_job_has_no_more_attempts_than_another(database, attempts, job_id):
    claim = attempts.claim(job_id)
    attempts.keep(claim, Checkpoint(60, b"cuts"))
    cancel(database, job_id)
    assert attempts.end(claim, Interrupted("of a test")) == "queued"
    assert attempts.end(attempts.claim(job_id), Interrupted("of a test")) == "cancelled"


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_what_a_database_could_not_hold_or_give_back_is_refused(database, attempts, monkeypatch):
    monkeypatch.setattr("app.services.attempts.MOST_BINARY_BYTES", 3)
    monkeypatch.setattr("app.services.endings.MOST_TEXT_BYTES", 99)
    large = "é" * 50
    for part in ({"result": large}, {"scenarios": large}, {"learned": Learned({}, large)}):
        claim = attempts.claim(queue_job(database))
        with pytest.raises(ValueError, match="over 3 bytes"):
            attempts.keep(claim, Checkpoint(1, b"cuts"))
        assert attempts.end(claim, replace(solved(), **part)) == "failed"
        assert "has 100 bytes" in read_job(database, claim.job_id).error.message
