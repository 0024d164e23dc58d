from datetime import timedelta

import pytest

from app.services import sweeper as module
from app.services.attempts import Attempts
from app.services.broker import BrokerUnavailableError
from app.services.jobs import cancel, read_job
from app.services.sweeper import Sweeper
from app.store.database import DatabaseUnavailableError
from tests.support.jobs import ListBroker, backdate, queue_job, small_case, submit
from tests.support.servers import settings_with

SETTINGS = settings_with(lease_seconds=3000)


@pytest.fixture
def broker():
    return ListBroker()


@pytest.fixture
def sweeper(database, broker):
    return Sweeper(database, broker, SETTINGS)


def test_jobs_are_sent_once_and_in_order(database, broker, sweeper):
    first, cancelled, last = (queue_job(database) for _ in range(3))
    cancel(database, cancelled)
    sweeper.sweep()
    sweeper.sweep()
    assert broker.messages == [first, last]


def test_a_job_is_sent_once_the_broker_is_back(database, broker, sweeper):
    job_id = queue_job(database)
    broker.down = True
    with pytest.raises(BrokerUnavailableError):
        sweeper.sweep()
    broker.down = False
    sweeper.sweep()
    assert broker.messages == [job_id]


def test_a_backlog_is_left_alone_but_an_emptied_broker_is_refilled(database, broker, sweeper):
    waiting = [queue_job(database) for _ in range(3)]
    sweeper.sweep()
    Attempts(database, SETTINGS).claim(broker.messages.pop(0))
    for job_id in waiting:
        backdate(database, job_id, "sent_at")
    sweeper.sweep()
    assert broker.messages == waiting[1:]
    broker.messages.clear()
    sweeper.sweep()
    assert broker.messages == waiting[1:]
    assert read_job(database, waiting[1]).attempts == 0


def test_any_message_starts_the_most_urgent_job(database):
    jobs = [submit(database, {"case": small_case(), "priority": each}).id for each in (0, -1, 5, 0, 5)]
    attempts = Attempts(database, SETTINGS)
    assert [attempts.claim_next().job_id for _ in jobs] == [jobs[each] for each in (2, 4, 0, 3, 1)]
    assert attempts.claim_next() is None


def test_after_an_outage_workers_get_time_to_renew(database, broker, sweeper, monkeypatch):
    def sweep_after(seconds):
        earlier = module.now
        monkeypatch.setattr(module, "now", lambda session: earlier(session) + timedelta(seconds=seconds))
        sweeper.sweep()

    attempts = Attempts(database, SETTINGS)
    healthy, dead = (attempts.claim(queue_job(database)) for _ in range(2))
    sweep_after(0)
    sweep_after(1200)
    for claim in (healthy, dead):
        backdate(database, claim.job_id, "lease_ends_at")
    sweep_after(3600)
    assert attempts.renew(healthy) == "held"
    assert broker.messages == []
    sweep_after(1200)
    assert broker.messages == [dead.job_id]
    assert attempts.renew(healthy) == "held"


def test_workers_get_that_time_too_after_a_database_that_only_read(database, broker, sweeper, monkeypatch):
    def refuse():
        raise DatabaseUnavailableError("the disk is full")

    attempts, earlier = Attempts(database, SETTINGS), module.now
    claim = attempts.claim(queue_job(database))
    sweeper.sweep()
    backdate(database, claim.job_id, "lease_ends_at")
    monkeypatch.setattr(module, "now", lambda session: earlier(session) + timedelta(seconds=1200))
    with monkeypatch.context() as outage:
        outage.setattr(database, "write", refuse)
        with pytest.raises(DatabaseUnavailableError):
            sweeper.sweep()
    sweeper.sweep()
    assert attempts.renew(claim) == "held"
