from contextlib import closing

import pytest

from tests.support.servers import database, database_url, throwaway_postgres  # noqa: F401
from tests.support.stations import ScriptedLauncher


@pytest.fixture(scope="session")
def launcher(tmp_path_factory):
    with closing(ScriptedLauncher(tmp_path_factory.mktemp("nursery"))) as made:
        yield made
