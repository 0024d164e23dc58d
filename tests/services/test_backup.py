from contextlib import closing

import pytest
from alembic import command
from sqlalchemy import select

from app.services import actions, keys
from app.services.attempts import Attempts
from app.services.backup import back_up, restore
from app.services.errors import SetupError
from app.services.results import read_table
from app.store import copying, schema
from app.store.database import Database, sqlite_url
from app.store.models.base import Base
from tests.support.jobs import queue_job, solved, statuses, stored_rows
from tests.support.servers import empty_schema, settings_with


def contents(database):
    with database.read() as session:
        return {
            table.name: session.execute(select(table).order_by(*table.primary_key)).all()
            for table in Base.metadata.sorted_tables
        }


@pytest.fixture(params=["sqlite", "postgresql"])
def empty(request, tmp_path):
    url = sqlite_url(tmp_path / "restored.db")
    if request.param == "postgresql":
        url = empty_schema(request.getfixturevalue("throwaway_postgres"))
    with closing(Database(url)) as opened:
        yield opened


def test_a_backup_of_either_database_restores_into_either_and_work_goes_on(database, empty, tmp_path):
    attempts = Attempts(database, settings_with())
    done, waiting = queue_job(database), queue_job(database)
    attempts.end(attempts.claim(done), solved(rows=250))
    key = keys.create_key(database, keys.KeyRequest(name="Émile", role="read"))
    actions.begin(database, keys.Caller("Émile", "read", key.id), None, "POST", "/v1/jobs")
    file = tmp_path / "backups" / "monday.db"
    file.parent.mkdir()
    rows = back_up(database, file)
    written = file.read_bytes()
    assert restore(empty, file) == rows == sum(map(len, contents(database).values()))
    assert contents(empty) == contents(database)
    assert (list(file.parent.iterdir()), file.read_bytes()) == ([file], written)
    assert file.stat().st_mode & 0o777 == 0o600

    assert keys.callers(empty)[keys.digest(key.secret)].name == "Émile"
    assert read_table(empty, done, "steps", 249, 5).items == [{"step": 249}]
    attempts = Attempts(empty, settings_with())
    for job in (waiting, queue_job(empty)):
        attempts.end(attempts.claim(job), solved())
        assert statuses(empty, job) == ["queued", "running", "succeeded"]


def test_a_backup_shows_one_instant_while_the_service_writes(database, tmp_path, monkeypatch):
    queue_job(database)
    before, copy_table = contents(database), copying._copy_table

    def meanwhile(*arguments):
        count = copy_table(*arguments)
        queue_job(database)
        return count

    monkeypatch.setattr(copying, "_copy_table", meanwhile)
    back_up(database, tmp_path / "backup.db")
    with closing(Database(sqlite_url(tmp_path / "backup.db"))) as backup:
        assert contents(backup) == before != contents(database)


def test_nothing_is_overwritten_and_a_bad_file_restores_nothing(database, tmp_path):
    file, bad = tmp_path / "backup.db", tmp_path / "bad.db"
    queue_job(database)
    back_up(database, file)
    before = stored_rows(database)
    with pytest.raises(SetupError, match="exists already"):
        back_up(database, file)
    with pytest.raises(SetupError, match="cannot write"):
        back_up(database, tmp_path / "no folder" / "backup.db")
    with pytest.raises(SetupError, match="not empty"):
        restore(database, file)
    with pytest.raises(SetupError, match="cannot read"):
        restore(database, bad)
    for damaged in (b"", b"no database" * 100, file.read_bytes()[:20_000]):
        bad.write_bytes(damaged)
        with pytest.raises(SetupError, match="damaged, or is no backup"):
            restore(database, bad)
    assert stored_rows(database) == before


def test_a_backup_of_an_earlier_schema_is_migrated(tmp_path):
    file = tmp_path / "old.db"
    with closing(Database(sqlite_url(file))) as old:
        with old.write() as session:
            command.upgrade(schema.alembic_config(session.connection()), "0002")
        key = keys.create_key(old, keys.KeyRequest(name="old", role="admin"))
    with closing(Database(sqlite_url(tmp_path / "new.db"))) as new:
        assert restore(new, file) == 1
        assert list(keys.callers(new)) == [keys.digest(key.secret)]
