from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime, timedelta, timezone

import psycopg
import pytest
from sqlalchemy import event, exc, text

from app.services.jobs import cancel
from app.services.listing import JobFilter, list_jobs
from app.store import database as module
from app.store import jobs, schema
from app.store.database import Database, DatabaseUnavailableError, now, parse_url
from tests.support.jobs import queue_job, small_case, submit
from tests.support.servers import empty_schema, unique_name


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
        assert session.scalar(text("PRAGMA fullfsync")) == 1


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


def test_a_reader_sees_one_instant(database):
    job_id = queue_job(database)
    with database.read() as session:
        assert jobs.most_urgent(session) == job_id
        cancel(database, job_id)
        assert jobs.most_urgent(session) == job_id


def test_nobody_waits_for_a_lock_for_ever(database, database_url, monkeypatch):
    job_id = queue_job(database)
    monkeypatch.setattr(module, "LOCK_WAIT_SECONDS", 0.05)
    with closing(Database(database_url)) as other:
        for holder in (database, other):
            with holder.write() as session:
                jobs.find(session, job_id, lock=True)
                with pytest.raises(DatabaseUnavailableError, match="lock"):
                    cancel(other, job_id)
        assert cancel(other, job_id).status == "cancelled"


def test_a_writer_of_sqlite_keeps_its_turn_past_its_commit_and_others_wait_without_a_connection(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(module, "LOCK_WAIT_SECONDS", 0.05)
    url, connections = f"sqlite:///{tmp_path}/a.db", []
    with closing(Database(url)) as first, closing(Database(url)) as second:
        event.listen(second.engine, "checkout", lambda *_: connections.append("taken"))

        def write_too(*_):
            with pytest.raises(DatabaseUnavailableError, match="locked"):
                schema.migrate(second)
            connections.append("none")

        event.listen(first.engine, "checkin", write_too)
        schema.migrate(first)
    assert connections == ["none"]


def test_many_may_open_a_new_database_at_once(database_url):
    def migrate(_):
        with closing(Database(database_url)) as database:
            schema.migrate(database)
            return queue_job(database)

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(migrate, range(4)))) == 4


def test_a_faulty_statement_is_no_outage_but_a_damaged_file_is(database, tmp_path):
    with pytest.raises(exc.DBAPIError), database.read() as session:
        session.execute(text("SELECT * FROM nothing_at_all"))
    (tmp_path / "bad.db").write_bytes(b"no database" * 100)
    with pytest.raises(DatabaseUnavailableError, match="not a database"):
        schema.migrate(Database(f"sqlite:///{tmp_path}/bad.db"))


@pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
def test_a_server_that_has_become_a_standby_is_an_outage_and_is_left(database):
    job_id = queue_job(database)
    with database.write() as session:
        session.execute(text("SET default_transaction_read_only = on"))
    assert database.is_read_only()
    with pytest.raises(DatabaseUnavailableError, match="read-only"):
        cancel(database, job_id)
    assert cancel(database, job_id).status == "cancelled"


def test_the_server_s_own_encoding_style_and_zone_change_nothing_or_are_refused(throwaway_postgres):
    last = datetime(9999, 12, 31, 23, tzinfo=UTC)
    case = small_case()
    case["system"]["name"] = "Øvre Łąka"
    with psycopg.connect(throwaway_postgres.render_as_string(False), autocommit=True) as server:
        for encoding in ("SQL_ASCII", "LATIN1"):
            name = unique_name()
            server.execute(f"CREATE DATABASE {name} TEMPLATE template0 LOCALE 'C' ENCODING '{encoding}'")
            options = {"options": "-cdatestyle=German -ctimezone=Pacific/Chatham"}
            url = throwaway_postgres.set(database=name, query=options).render_as_string(False)
            try:
                with closing(Database(url)) as database:
                    if encoding == "LATIN1":
                        with pytest.raises(schema.SchemaError, match="encoding LATIN1"):
                            schema.migrate(database)
                        continue
                    schema.migrate(database)
                    job_id = submit(database, {"case": case}).id
                    with database.write() as session:
                        jobs.mark_sent(session, job_id, last)
                        job = jobs.find(session, job_id)
                    assert (job.subject, job.sent_at) == ("Øvre Łąka", last)
            finally:
                server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_a_search_ignores_the_case_of_any_letter_and_takes_any_length(database):
    case = small_case()
    case["system"]["name"] = "Øvre Éclair"
    job_id = submit(database, {"case": case}).id
    assert [job.id for job in list_jobs(database, JobFilter(), None, 5, "øVRE é").items] == [job_id]
    assert not list_jobs(database, JobFilter(), None, 5, "%" * 30_000).items
