from contextlib import closing

from app.services.backend import Backend, migrate
from app.store.database import Database
from tests.support.jobs import ListBroker
from tests.support.servers import empty_schema, settings_with


def troubles(url):
    with closing(Database(url)) as database:
        return Backend(settings_with(), database, ListBroker(), None).troubles()


def test_a_database_is_ready_only_if_it_answers_has_the_schema_and_takes_writes(throwaway_postgres, tmp_path):
    url = empty_schema(throwaway_postgres)
    assert ["headrace migrate" in trouble for trouble in troubles(url)] == [True]
    migrate(settings_with(database_url=url))
    assert troubles(url) == []
    standby = url.replace("options=", "options=-cdefault_transaction_read_only%3Don+")
    assert troubles(standby) == ["the database is read-only"]
    assert troubles(f"postgresql:///none?host={tmp_path}") == ["the database is unavailable"]
