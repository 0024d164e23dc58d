from contextlib import ExitStack, closing, contextmanager

import pytest

from app.services.backend import migrate
from tests.support.deployment import Deployment
from tests.support.servers import (
    REDIS_URL,
    empty_schema,
    redis_queue,
    settings_with,
    throwaway_postgres,  # noqa: F401
)


@contextmanager
def _deployment(request, folder):
    with ExitStack() as stack:
        settings = {}
        if request.param == "production":
            database_url = empty_schema(request.getfixturevalue("throwaway_postgres"))
            migrate(settings_with(database_url=database_url))
            queue = stack.enter_context(redis_queue())
            settings = {"database_url": database_url, "broker_url": REDIS_URL, "queue": queue}
        yield stack.enter_context(closing(Deployment(folder, embedded=not settings, **settings)))


@pytest.fixture(params=["embedded", "production"])
def deployment(request, tmp_path):
    """Not started yet."""
    with _deployment(request, tmp_path) as made:
        yield made


@pytest.fixture(scope="module", params=["embedded", "production"])
def service(request, tmp_path_factory):
    """Running, with one slot, and shared by tests that leave it idle."""
    with _deployment(request, tmp_path_factory.mktemp("service")) as made:
        made.start()
        yield made
