from contextlib import closing
from datetime import UTC, datetime, timedelta, timezone

import pytest
from sqlalchemy import text

from app.store import database as module
from app.store import jobs
from app.store.database import Database, DatabaseUnavailableError, now, parse_url
from tests.support.jobs import queue_job
from tests.support.servers import empty_schema


def test_instants_come_back_in_utc(database):
    job_id = queue_job(database)
    noon = datetime(2027, 1, 1, 12, 0, 0, 123456, tzinfo=timezone(timedelta(hours=-5)))
    with database.write() as session:
        jobs.mark_sent(session, job_id, noon)
    with database.read() as session:
        assert jobs.find(session, job_id).sent_at.isoformat() == "2027-01-01T17:00:00.123456+00:00"


def test_postgresql_tells_the_time_whatever_this_host_thinks(throwaway_postgres, monkeypatch):
    monkeypatch.setattr(module, "datetime", None)
    with closing(Database(empty_schema(throwaway_postgres))) as database, database.read() as session:
        began = session.scalar(text("SELECT now()"))
        assert now(session) > began
        assert now(session).tzinfo is UTC


def test_sqlite_logs_ahead_and_syncs_each_commit(tmp_path):
    with closing(Database(f"sqlite:///{tmp_path}/a.db")) as database, database.read() as session:
        assert session.scalar(text("PRAGMA journal_mode")) == "wal"
        assert session.scalar(text("PRAGMA synchronous")) == 2


def test_a_database_out_of_reach_is_unavailable(tmp_path):
    database = Database(f"sqlite:///{tmp_path}/missing/a.db")
    with pytest.raises(DatabaseUnavailableError, match="unable to open"), database.read() as session:
        session.execute(text("SELECT 1"))


@pytest.mark.parametrize(
    "url", ["mysql://u:secret@h/d", "sqlite://", "secret", "postgresql://u:secret@h:x/d"]
)
def test_other_urls_are_refused_without_showing_a_password(url):
    with pytest.raises(ValueError, match="must be postgresql") as refusal:
        parse_url(url)
    assert "secret" not in str(refusal.value)


def test_a_postgresql_url_gets_the_driver_and_keeps_its_own_timeout():
    url = parse_url("postgres://u@h/d?connect_timeout=9")
    assert (url.drivername, url.query["connect_timeout"]) == ("postgresql+psycopg", "9")
