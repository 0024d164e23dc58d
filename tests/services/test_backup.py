import resource
from contextlib import closing

import pytest
from alembic import command
from sqlalchemy import select

from app.model.checks import parse_case
from app.services import actions, cases, keys, sessions
from app.services.attempts import Attempts
from app.services.backup import back_up, restore
from app.services.errors import NotFoundError, SetupError
from app.services.exports import check_export, read_mps
from app.services.results import read_scenarios, read_table
from app.store import copying, schema
from app.store.database import Database, sqlite_url
from app.store.models.base import Base
from tests.support.jobs import (
    create_case,
    queue_job,
    small_case,
    solved,
    statuses,
    stored_rows,
    work_on,
    written,
)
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
    saved = file.read_bytes()
    assert restore(empty, file) == rows == sum(map(len, contents(database).values()))
    assert contents(empty) == contents(database)
    assert (list(file.parent.iterdir()), file.read_bytes()) == ([file], saved)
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


def test_cases_and_exports_are_restored_and_nobody_is_signed_in(database, tmp_path):
    case = create_case(database, "Winter", parse_case(small_case()))
    export = written(database, check_export(database, {"case": small_case()}).queue).id
    work_on(Attempts(database, settings_with()), str(export))
    sessions.begin(database, keys.create_key(database, keys.KeyRequest(name="Ada", role="read")).id)
    back_up(database, tmp_path / "backup.db")
    with closing(Database(sqlite_url(tmp_path / "new.db"))) as new:
        restore(new, tmp_path / "backup.db")
        assert contents(new) == contents(database) | {"sessions": []} != contents(database)
        assert cases.read_info(new, case.id) == cases.read_info(database, case.id)
        assert "".join(read_mps(new, export)).endswith("ENDATA\n")
        with pytest.raises(NotFoundError, match="makes an MPS file"):
            read_scenarios(new, export)


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_a_backup_that_does_not_fit_is_reported_and_leaves_nothing(database, tmp_path):
    for _ in range(10):
        queue_job(database)
    folder = tmp_path / "backups"
    folder.mkdir()
    back_up(database, tmp_path / "whole.db")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, ((tmp_path / "whole.db").stat().st_size - 4096, before[1]))
    try:
        with pytest.raises(SetupError, match="no backup was written"):
            back_up(database, folder / "monday.db")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert not list(folder.iterdir())
