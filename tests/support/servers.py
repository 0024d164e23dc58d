"""Databases and brokers for tests. On a shared server a run touches only its own database and keys."""

import os
import socket
import threading
import uuid
from contextlib import closing, contextmanager, suppress

import psycopg
import pytest
import redis
from sqlalchemy import make_url

from app.services.settings import Settings
from app.store import schema
from app.store.database import Database
from tests.support.machine import require

POSTGRES_URL = os.environ.get("HEADRACE_TEST_POSTGRES_URL", "postgresql://postgres@127.0.0.1:5432/postgres")
REDIS_URL = os.environ.get("HEADRACE_TEST_REDIS_URL", "redis://127.0.0.1:6379/0")


def unique_name():
    return f"headrace_test_{uuid.uuid4().hex}"


def settings_with(**values):
    """Defaults for the rest, whatever the developer's environment says."""
    defaults = {name: field.default for name, field in Settings.model_fields.items()}
    return Settings(**defaults | values)


@pytest.fixture(scope="session")
def throwaway_postgres():
    try:
        server = psycopg.connect(POSTGRES_URL, autocommit=True, connect_timeout=5)
    except psycopg.OperationalError:
        server = None
    require(server is not None, "there is no PostgreSQL; set HEADRACE_TEST_POSTGRES_URL")
    name = unique_name()
    with server:
        server.execute(f"CREATE DATABASE {name}")
        yield make_url(POSTGRES_URL).set(database=name)
        server.execute(f"DROP DATABASE {name} WITH (FORCE)")


def empty_schema(database_url):
    """The URL of a new schema, in a session whose time zone is far from UTC."""
    name = unique_name()
    with psycopg.connect(database_url.render_as_string(hide_password=False), autocommit=True) as connection:
        connection.execute(f"CREATE SCHEMA {name}")
    options = f"-csearch_path={name} -ctimezone=Pacific/Chatham"
    return database_url.update_query_dict({"options": options}).render_as_string(hide_password=False)


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/test.db"
    return empty_schema(request.getfixturevalue("throwaway_postgres"))


@pytest.fixture
def database(database_url):
    with closing(Database(database_url)) as opened:
        schema.migrate(opened)
        yield opened


@contextmanager
def redis_queue():
    """A queue name of its own, whose keys are deleted afterwards."""
    queue = unique_name()
    with redis.Redis.from_url(REDIS_URL, socket_connect_timeout=5) as client:
        try:
            answers = client.ping()
        except redis.RedisError:
            answers = False
        require(answers, "there is no Redis; set HEADRACE_TEST_REDIS_URL")
        try:
            yield queue
        finally:
            forget(queue)


def forget(queue):
    with redis.Redis.from_url(REDIS_URL) as client:
        for key in client.scan_iter(f"{queue}:*"):
            client.delete(key)


class Relay:
    """Stands in front of a server, so that a test can cut its own connections and leave the server be."""

    def __init__(self, host, port):
        self._target = (host, port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.settimeout(0.05)
        self.port = self._listener.getsockname()[1]
        self._open = []
        self._lock = threading.Lock()
        self._down = self._closed = False
        self._thread = threading.Thread(target=self._accept, daemon=True)
        self._thread.start()

    @contextmanager
    def outage(self):
        self._cut()
        try:
            yield
        finally:
            self._down = False

    def close(self):
        self._closed = True
        self._thread.join()
        self._cut()
        self._listener.close()

    def _cut(self):
        with self._lock:
            self._down = True
            while self._open:
                with self._open.pop() as end, suppress(OSError):
                    end.shutdown(socket.SHUT_RDWR)

    def _accept(self):
        while not self._closed:
            with suppress(TimeoutError):
                self._join(self._listener.accept()[0])

    def _join(self, near):
        with self._lock:
            if self._down:
                near.close()
                return
            far = socket.create_connection(self._target)
            self._open += [near, far]
        for pair in ((near, far), (far, near)):
            threading.Thread(target=self._copy, args=pair, daemon=True).start()

    @staticmethod
    def _copy(source, sink):
        with suppress(OSError):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := source.recv(65536):
                sink.sendall(data)
            sink.shutdown(socket.SHUT_WR)
