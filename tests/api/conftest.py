from contextlib import closing

import httpx
import pytest

from app.api.server import listen, serving
from app.services.attempts import Attempts
from app.services.backend import Backend
from app.services.sweeper import Sweeper
from app.store import schema
from app.store.database import Database
from tests.support.jobs import ListBroker, work_on
from tests.support.servers import settings_with


@pytest.fixture
def backend(tmp_path):
    """With no worker: tests move jobs along themselves."""
    settings, broker = settings_with(), ListBroker()
    with closing(Database(f"sqlite:///{tmp_path}/test.db")) as database:
        schema.migrate(database)
        yield Backend(settings, database, broker, Sweeper(database, broker, settings))


@pytest.fixture
def attempts(backend):
    return Attempts(backend.database, backend.settings)


@pytest.fixture
def client(backend):
    with (
        listen("127.0.0.1", 0) as listener,
        serving(backend, listener) as url,
        httpx.Client(base_url=url, timeout=60, trust_env=False) as opened,
    ):
        yield opened


@pytest.fixture
def finish(client, attempts):
    """Sees the job that a response names to its end, and gives its id."""

    def finished(response):
        assert response.status_code == 202, response.text
        assert response.headers["Location"] == f"/v1/jobs/{response.json()['id']}"
        assert work_on(attempts, response.json()["id"]) == "succeeded"
        return response.json()["id"]

    return finished


@pytest.fixture
def solve(client, finish):
    return lambda case, **request: finish(client.post("/v1/jobs", json={"case": case, **request}))
