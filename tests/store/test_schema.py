from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import inspect, text
from sqlalchemy.exc import DBAPIError

from app.store import schema
from app.store.database import Database, DatabaseUnavailableError
from app.store.models.base import Base
from tests.support.deployment import run_headrace


def test_migrations_match_the_models(database):
    with database.read() as session:
        context = MigrationContext.configure(session.connection(), opts={"compare_server_default": True})
        assert compare_metadata(context, Base.metadata) == []
        for name, table in Base.metadata.tables.items():  # which Alembic does not compare
            key = inspect(session.connection()).get_pk_constraint(name)["constrained_columns"]
            assert key == table.primary_key.columns.keys()


def test_an_empty_database_is_refused_until_migrated(database_url):
    with closing(Database(database_url)) as database:
        with pytest.raises(schema.SchemaError, match="headrace migrate"):
            schema.check_schema(database)
        schema.migrate(database)
        schema.migrate(database)
        schema.check_schema(database)


def test_two_hosts_may_migrate_at_once(database_url):
    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(lambda _: run_headrace("migrate", database_url=database_url), range(2)))
    assert [(run.returncode, run.stderr) for run in runs] == [(0, "")] * 2


def test_a_migration_that_fails_leaves_nothing_behind(database_url):
    with closing(Database(database_url)) as database:
        with database.write() as session:
            session.execute(text("CREATE TABLE job_events (in_the_way INTEGER)"))
        with pytest.raises((DBAPIError, DatabaseUnavailableError), match="already exists"):
            schema.migrate(database)
        assert inspect(database.engine).get_table_names() == ["job_events"]


@pytest.mark.parametrize("step", [schema.migrate, schema.check_schema])
def test_a_newer_schema_is_refused(database, step):
    with database.write() as session:
        session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(schema.SchemaError, match="newer release"):
        step(database)
