from contextlib import closing
from uuid import uuid4

import pytest

from app.api import server
from app.cli.commands import service
from app.services import actions, keys
from app.store.database import Database, sqlite_url

HERE = ("--data-dir", "data")


@pytest.fixture(autouse=True)
def no_database_set(monkeypatch):
    monkeypatch.delenv("HEADRACE_DATABASE_URL", raising=False)


def test_a_key_is_made_listed_backed_up_and_revoked(headrace, tmp_path):
    made = headrace("keys", "create", "Night shift", "--role", "submit", *HERE)
    [line] = headrace("keys", "list", *HERE).stdout.splitlines()
    key_id = line.split()[0]
    assert (line.split()[1], line.split()[4:]) == ("submit", ["active", "Night", "shift"])
    assert key_id in made.stderr
    assert headrace("backup", "copy.db", *HERE).stdout == "Wrote 2 rows to copy.db\n"
    assert "revoked" in headrace("keys", "revoke", key_id, *HERE).stdout
    assert headrace("keys", "revoke", uuid4(), *HERE).exit_code == 2
    with closing(Database(sqlite_url(tmp_path / "data" / "headrace.db"))) as database:
        assert keys.callers(database) == {keys.digest(made.stdout.strip()): None}
        record = actions.list_actions(database, None, None, 9).items
    assert [(each.status, each.caller.endswith("(command line)")) for each in record] == [
        (404, True),
        (200, True),
        (201, True),
    ]
    assert headrace("restore", "copy.db", "--data-dir", "new").exit_code == 0
    assert headrace("keys", "list", "--data-dir", "new").stdout == line + "\n"


def test_mistakes_are_named_and_make_nothing(headrace, tmp_path, monkeypatch):
    wrong_role = headrace("keys", "create", "a", "--role", "root", *HERE)
    assert (wrong_role.exit_code, "role: Input should be 'read'" in wrong_role.stderr) == (2, True)
    for command in (("keys", "list"), ("backup", "copy.db")):
        assert "there is no database in data" in headrace(*command, *HERE).stderr
    assert list(tmp_path.iterdir()) == []
    monkeypatch.setenv("HEADRACE_DATABASE_URL", sqlite_url(tmp_path / "other.db"))
    assert "leave one out" in headrace("keys", "list", *HERE).stderr
    assert "headrace migrate" in headrace("keys", "create", "a", "--role", "read").stderr


def test_the_api_refuses_to_listen_beyond_loopback_with_no_key(headrace, tmp_path, monkeypatch):
    monkeypatch.setenv("HEADRACE_DATABASE_URL", sqlite_url(tmp_path / "test.db"))
    monkeypatch.setenv("HEADRACE_BROKER_URL", f"redis+socket://{tmp_path}/none.sock")
    monkeypatch.setattr(server, "listen", lambda *_: pytest.fail("it listened"))
    monkeypatch.setattr(service, "_catch_stop_signals", lambda: None)
    monkeypatch.setattr("app.services.logs.configure_logging", lambda settings: None)
    headrace("migrate")
    refused = headrace("api", "--host", "0.0.0.0")
    assert (refused.exit_code, "needs an API key" in refused.stderr) == (1, True)
