from contextlib import closing

import pytest

from app.api.server import listen, serving
from app.store.models.base import Base
from app.web.site import create_site
from tests.api.conftest import attempts, finish, idle_backend, key_for, solve  # noqa: F401
from tests.support.browsing import Visitor, chromium, watched_page
from tests.support.deployment import Deployment


@pytest.fixture(scope="module")
def local_site(tmp_path_factory):
    """In this process, with no worker. Building one costs more than most tests do, so they take turns."""
    with idle_backend(tmp_path_factory.mktemp("local")) as backend, listen("127.0.0.1", 0) as listener:
        app = create_site(backend, on_loopback=True)
        with serving(backend, listener, lambda *_, **__: app) as url:
            yield app, url


@pytest.fixture
def backend(local_site):
    state = local_site[0].state
    with state.backend.database.write() as session:
        for table in reversed(Base.metadata.sorted_tables):
            session.execute(table.delete())
    state.keyring.changed()
    return state.backend


@pytest.fixture
def address(local_site, backend):
    return local_site[1]


@pytest.fixture
def visitor(address):
    with Visitor(address) as made:
        yield made


@pytest.fixture
def client(visitor):
    """For the API's fixtures."""
    return visitor


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """A real `headrace serve`. Tests share it, so none may give it a key or leave a job running."""
    with closing(Deployment(tmp_path_factory.mktemp("site"), embedded=True, lease_seconds=30)) as made:
        made.start()
        yield made


@pytest.fixture(scope="module")
def browser():
    """Not for the whole run: while Playwright is open, no other test could start an event loop."""
    with chromium() as made:
        yield made


@pytest.fixture
def page(browser, site):
    with watched_page(browser, str(site.client.base_url)) as made:
        yield made


@pytest.fixture
def local_page(browser, address):
    """On the site in this process, whose database is the test's own."""
    with watched_page(browser, address) as made:
        yield made
