from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace

import httpx
import pytest

from app.api.server import listen, serving
from app.services.attempts import Attempts
from app.services.backend import Backend
from app.services.keys import KeyRequest, create_key
from app.services.sweeper import Sweeper
from app.store import schema
from app.store.database import Database
from tests.support.jobs import ListBroker, work_on
from tests.support.servers import settings_with


@contextmanager
def idle_backend(folder, **given):
    """With no worker: tests move jobs along themselves."""
    settings, broker = settings_with(**given), ListBroker()
    with closing(Database(f"sqlite:///{folder}/test.db")) as database:
        schema.migrate(database)
        yield Backend(settings, database, broker, Sweeper(database, broker, settings))


@pytest.fixture
def backend(tmp_path):
    with idle_backend(tmp_path) as made:
        yield made


@pytest.fixture
def attempts(backend):
    return Attempts(backend.database, backend.settings)


@pytest.fixture
def start_api(backend):
    """Gives a client of one more API on the same database, with these settings."""
    with ExitStack() as stack:

        def start(**settings):
            own = (
                replace(backend, settings=backend.settings.model_copy(update=settings))
                if settings
                else backend
            )
            url = stack.enter_context(serving(own, stack.enter_context(listen("127.0.0.1", 0))))
            return stack.enter_context(httpx.Client(base_url=url, timeout=60, trust_env=False))

        yield start


@pytest.fixture
def client(start_api):
    return start_api()


@pytest.fixture
def key_for(backend):
    """Makes a key, as the command line does, and gives the header that sends it."""

    def make(role, name="tester"):
        key = create_key(backend.database, KeyRequest(name=name, role=role))
        return {"Authorization": f"Bearer {key.secret}"}

    return make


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
